"""One section of a run, as a file of its own."""

from __future__ import annotations

from pathlib import Path

from geoslope.errors import InputError
from geoslope.model.section import Section
from geoslope_io.files import PathLike, replacing
from geoslope_io.results import read_results
from geoslope_io.writers.section_file import write_section
from geoslope_io.writers.sheet_dxf import write_drawing
from geoslope_io.writers.slides import Slide


def export(results: PathLike, section_id: str, to: PathLike, *, scenario: str | None = None) -> None:
    """Write one section as a section file (.toml) or a drawing (.dxf). x is the offset from the centreline."""
    suffix = Path(to).suffix.lower()
    if suffix not in (".toml", ".dxf"):
        raise InputError(f"{to}: cannot tell what to write. End the name with .toml or .dxf.")
    keys, solutions = read_results(results)._stored(section_id, scenario)
    if suffix == ".toml":
        write_section(Section(**keys), to)
    else:
        with replacing(to) as path:
            write_drawing(path, Section(**keys), [Slide(**slide) for slide in solutions.values()])
