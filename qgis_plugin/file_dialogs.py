"""Asking where to write a file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from .widgets import choose

PROJECTS = "geoslope project (*.toml)"


def ask_where(parent: QWidget, title: str, start: Path, *filters: str) -> Path | None:
    """Each filter has one suffix, which is added to a name that has none of them."""
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(start), ";;".join(filters))
    suffixes = {each: re.findall(r"\*(\.\w+)", each)[0] for each in filters}
    if not name or Path(name).suffix.lower() in suffixes.values():
        return Path(name) if name else None
    path = Path(name + suffixes.get(chosen, suffixes[filters[0]]))
    return path if may_replace(parent, [path]) else None


def may_replace(parent: QWidget, paths: Sequence[Path]) -> bool:
    """For files that the file dialog has not asked about."""
    taken = [path.name for path in paths if path.exists()]
    more = f" and {len(taken) - 1} more" * (len(taken) > 1)
    return not taken or choose(parent, f"Replace {taken[0]}{more}?", ["No", "Replace"]) == "Replace"


def as_file_name(text: str) -> str:
    return re.sub(r"[^\w+.-]+", "_", text)
