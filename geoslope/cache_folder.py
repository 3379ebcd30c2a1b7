"""Where compiled functions are kept."""

from __future__ import annotations

import os
import secrets
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# Characters that numba adds to the folder's path: a hashed subfolder, and a function's file while it is written.
LONGEST_NAME = 140


def cache_folder(package: Path, name: str, chosen: str) -> Path | None:
    """The first place that takes numba's files, or None. `chosen` is the user's `NUMBA_CACHE_DIR`, if any."""
    return next((root / name for root in _roots(package, chosen) if _takes_files(root / name)), None)


def _roots(package: Path, chosen: str) -> Iterator[Path]:
    if chosen:
        yield Path(chosen)
    yield package / "__pycache__"
    own = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    with suppress(RuntimeError):  # The user has no home.
        yield Path(own or "~/.cache").expanduser() / "geoslope"


def _takes_files(folder: Path) -> bool:
    """Found by trying, with a path as long as numba's, as Windows may refuse one of 260 characters.

    There `os.access` calls every folder writable, and `tempfile`, with which numba tries a folder, believes it and
    keeps trying.
    """
    probe = folder / secrets.token_hex(8).ljust(LONGEST_NAME, "-")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch(exist_ok=False)
    except OSError:
        return False
    with suppress(OSError):  # A virus scanner may hold it.
        probe.unlink()
    return True
