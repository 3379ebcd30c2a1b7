"""Section files."""

from __future__ import annotations

from pathlib import Path

from geoslope.errors import InputError, Notice
from geoslope.model.section import Section
from geoslope_io.files import PathLike, blaming
from geoslope_io.readers.text import read_toml


def read_section(path: PathLike) -> Section:
    """Read a section file. Repairs and assumptions are in the section's `warnings`."""
    notices: list[Notice] = []
    keys = read_toml(Path(path), notices)
    with blaming(path):
        if "terrain" in keys or "sections" in keys:
            raise InputError("is a project file, not a section file. Use `geoslope run`.")
        return Section(**keys)._noting(notices)
