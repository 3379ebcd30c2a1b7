"""Sections of a run, as files of their own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from geoslope.errors import InputError
from geoslope_io.files import PICTURES, PathLike, replacing
from geoslope_io.results.origin import warn_if_outdated
from geoslope_io.results.reader import ResultsReader, open_results
from geoslope_io.writers.section_file import write_section


def export(results: PathLike, section_id: str | Sequence[str], to: PathLike, *, scenario: str | None = None) -> None:
    """Write sections of a run as a section file, a drawing or a figure. x is the offset from the centreline.

    Parameters
    ----------
    results : str or path
        The folder of a run, or its GeoPackage.
    section_id : str or sequence of str
        Such as "0+420". Several go on sheets in one drawing.
    to : str or path
        A section file (.toml), a drawing (.dxf) or a figure (.png, .svg or .pdf).
    scenario : str, optional
        The default is the first.

    Examples
    --------
    >>> import geoslope_io
    >>> project = geoslope_io.example("road")
    >>> _ = project.write_text(project.read_text().replace("spacing = 10", "chainages = [420]"))
    >>> results = geoslope_io.run(project)
    >>> geoslope_io.export(results.folder, "0+420", "cut.toml")
    >>> geoslope_io.read_section("cut.toml").name
    '0+420'
    """
    suffix, ids = Path(to).suffix.lower(), [section_id] if isinstance(section_id, str) else list(section_id)
    if suffix not in (".toml", ".dxf", *PICTURES):
        raise InputError(f"{to}: cannot tell what to write. End the name with .toml, .dxf, .png, .svg or .pdf.")
    if not ids or (len(ids) > 1 and suffix != ".dxf"):
        raise InputError(f"{to}: give one section; only a .dxf file can hold several.")
    with open_results(results) as reader:
        warn_if_outdated(reader)
        scenario = reader.scenarios[0] if scenario is None else scenario
        if suffix == ".dxf":
            _write_drawing(reader, list(dict.fromkeys(ids)), scenario, Path(to))
            return
        stored = reader.stored(ids[0], scenario)
        if suffix == ".toml":
            write_section(stored.section(), to)
            return
        from geoslope_io.drawing.figures import save_section

        which = f", {scenario}" * (len(reader.scenarios) > 1)
        slides = [replace(slide, label=slide.label + which) for slide in stored.slides.values()]
        save_section(stored.section(), slides, Path(to))


def _write_drawing(reader: ResultsReader, ids: list[str], scenario: str, to: Path) -> None:
    from geoslope_io.drawing.sheets.section_sheets import lone_section
    from geoslope_io.results.cross_sections import stored_section
    from geoslope_io.results.drawings import write_sections
    from geoslope_io.results.stationery import stored_stationery
    from geoslope_io.writers.sheet_dxf import write_drawing

    stationery = stored_stationery(reader)
    if len(ids) == 1:
        reader.stored(ids[0], scenario)
        drawn = stored_section(reader, ids[0], scenario, is_alone=True)
        with replacing(to) as path:
            write_drawing(path, stationery, lone_section(stationery, drawn, scenario * (len(reader.scenarios) > 1)))
        return
    for name in ids:
        reader.section_rows(name, scenario)  # It refuses a name that is not known.
    if not any(scenario in reader.models(name) for name in ids):
        raise InputError(f"{reader.path}: none of these sections has a model; their rows' messages say why.")
    write_sections(reader, ids, scenario, stationery, to)
