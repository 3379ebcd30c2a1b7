"""What Windows asks of a path. On other systems, every path passes as it is."""

from __future__ import annotations

import ntpath
import os
import re
from pathlib import Path

from geoslope.errors import InputError

IS_WINDOWS = os.name == "nt"
# Unless an administrator has lifted the limit. A folder's path must also leave room for a name of twelve characters.
LONGEST_PATH = 259
_LONGEST_FOLDER = LONGEST_PATH - 12
_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\..*)?", re.IGNORECASE)


def long_path(path: Path, room: int) -> Path:
    """The same place, spelt so that the limit does not apply if `room` more characters might pass it."""
    if not IS_WINDOWS:
        return path
    whole = ntpath.abspath(path)
    if len(whole) + room <= _LONGEST_FOLDER or whole.startswith(("\\\\?\\", "\\\\.\\")):
        return path
    return Path("\\\\?\\UNC" + whole[1:] if whole.startswith("\\\\") else "\\\\?\\" + whole)


def is_too_long(path: Path) -> bool:
    return IS_WINDOWS and len(ntpath.abspath(path)) > LONGEST_PATH


def require_valid_name(path: Path) -> None:
    """Windows would write to a device, or after a colon to a hidden part of another file, and report no error."""
    if not IS_WINDOWS:
        return
    if mark := re.search(r'[<>:"|?*]', path.name):
        raise InputError(f"{path}: Windows allows no {mark[0]} in a name. Choose another name.")
    if device := _DEVICE.fullmatch(path.name):
        raise InputError(f"{path}: Windows keeps the name {device[1]} for a device. Choose another name.")
