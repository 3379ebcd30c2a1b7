"""Sections of a run, as files of their own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from geoslope.errors import InputError
from geoslope_io.files import PICTURES, PathLike, replacing
from geoslope_io.results.models import StoredSection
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
        if len(ids) > 1:
            _write_sheets(reader, ids, scenario, Path(to))
        else:
            _write_one(
                reader.stored(ids[0], scenario), scenario or reader.scenarios[0], len(reader.scenarios), Path(to)
            )


def _write_one(stored: StoredSection, scenario: str, scenarios: int, to: Path) -> None:
    section, slides = stored.section(), list(stored.slides.values())
    if scenarios > 1:
        slides = [replace(slide, label=f"{slide.label}, {scenario}") for slide in slides]
    if to.suffix.lower() == ".toml":
        write_section(section, to)
    elif to.suffix.lower() == ".dxf":
        from geoslope_io.writers.sheet_dxf import write_drawing

        with replacing(to) as path:
            write_drawing(path, section, slides)
    else:
        from geoslope_io.drawing.figures import save_section

        save_section(section, slides, to)


def _write_sheets(reader: ResultsReader, ids: list[str], scenario: str | None, to: Path) -> None:
    from geoslope_io.writers.sheet_dxf import Sheets, sheet_panel

    scenario, panels = reader.scenarios[0] if scenario is None else scenario, []
    for name in dict.fromkeys(ids):
        rows = reader.section_rows(name, scenario)
        stored = reader.models(name).get(scenario)
        section = stored.section() if stored else None
        extent = tuple(section.geometry.ground[[0, -1], 0]) if section else (0.0, 0.0)
        statuses = [(row.side, row.status) for row in rows]
        kinds = [kind for row in rows for kind in row.warning_kinds]
        panels.append(
            sheet_panel(name, section, list(stored.slides.values()) if stored else [], statuses, kinds, extent)
        )
    sample = next((panel.section for panel in panels if panel.section), None)
    if sample is None:
        raise InputError(f"{reader.path}: none of these sections has a model; their rows' messages say why.")
    title = ", ".join(filter(None, (reader.run.name, scenario)))
    widest = max(panel.box[2] - panel.box[0] for panel in panels)
    materials = sample.materials
    if any(slide.is_overdesign for panel in panels for slide in panel.slides):
        # Design values differ from panel to panel, so the legend gives the project's, as results.dxf does.
        materials = dict(reader.run.materials)
    with replacing(to) as path, Sheets(path, title, materials, sample.units, len(panels), widest) as sheets:
        for panel in panels:
            sheets.add(panel)
