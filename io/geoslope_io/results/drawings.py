"""The drawings, made again from a GeoPackage."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from geoslope.errors import InputError
from geoslope_io.drawing.sheets.long_sheets import long_sheets
from geoslope_io.drawing.sheets.section_sheets import SectionSheets
from geoslope_io.drawing.sheets.sheet import Sheet
from geoslope_io.drawing.sheets.stationery import Stationery
from geoslope_io.files import PathLike, replacing, require_apart
from geoslope_io.results.choice import chosen_sections
from geoslope_io.results.cross_sections import stored_section
from geoslope_io.results.drawing_set import drawing_set, plans
from geoslope_io.results.origin import warn_if_outdated
from geoslope_io.results.reader import ResultsReader, open_results
from geoslope_io.results.road import read_road
from geoslope_io.results.stationery import stored_stationery

_SAMPLED = 20


def write_drawings(
    results: PathLike,
    to: PathLike | None = None,
    *,
    sections: Sequence[str] = (),
    between: tuple[str | float, str | float] | None = None,
    worst: bool = False,
    scenario: str | None = None,
    paper: str | None = None,
    scale: str | float | None = None,
    document: PathLike | None = None,
) -> list[Path]:
    """Draw the sheets from a run's GeoPackage alone, for CAD or as a PDF.

    Parameters
    ----------
    results : str or path
        The folder of a run, or its GeoPackage.
    to : str or path, optional
        A .pdf of the plan, the long section and the chosen sections; or a .dxf of those sections. By default the
        run's own DXF files are written again, beside the results.
    sections : sequence of str
        The ids of the sections to draw. The default is all of them.
    between : (str or float, str or float), optional
        Only the sections from one chainage or section id to another.
    worst : bool
        Only the worst section of each reach that is below its target.
    scenario : str, optional
        The one scenario on the sections. The default is every one.
    paper, scale : str, optional
        Such as "A3" and "1:500", in place of those in `[document]`.
    document : str or path, optional
        A TOML file whose `[document]` table stands in for that of the run.

    Returns
    -------
    list of Path
        The files written.

    Examples
    --------
    >>> import geoslope_io
    >>> project = geoslope_io.example("road")
    >>> _ = project.write_text(project.read_text().replace("spacing = 10", "chainages = [420]"))
    >>> results = geoslope_io.run(project)
    >>> [path.name for path in geoslope_io.write_drawings(results.folder, "sheets.pdf", worst=True, paper="A3")]
    ['sheets.pdf']
    """
    ids = [sections] if isinstance(sections, str) else list(sections)
    if to is None and (ids or between or worst or scenario):
        raise InputError("results.dxf holds every section. For a choice of them, name a .dxf or .pdf file with --to.")
    if to is not None and Path(to).suffix.lower() not in (".dxf", ".pdf"):
        raise InputError(f"{to}: cannot tell what to write. End the name with .dxf or .pdf.")
    with open_results(results) as reader:
        warn_if_outdated(reader)
        stationery = stored_stationery(reader, document, paper=paper, scale=scale)
        path = reader.path.with_name("results.dxf") if to is None else Path(to)
        if document is not None and stationery.keys.template:
            require_apart([path], [Path(document).parent / stationery.keys.template])
        ids = chosen_sections(reader, ids, between, worst, scenario)
        if path.suffix.lower() == ".pdf":
            from geoslope_io.writers.sheet_pdf import write_sheets

            with replacing(path) as scratch:
                write_sheets(scratch, stationery, _all_sheets(reader, ids, scenario, stationery))
            return [path]
        return write_sections(reader, ids, scenario, stationery, path, with_road=to is None)


def _section_sheets(
    reader: ResultsReader, ids: Sequence[str], scenario: str | None, stationery: Stationery
) -> SectionSheets:
    materials = reader.run.materials
    own = next((each for each in reader.run.scenarios if each.name == scenario), None)
    if own is not None and not own.is_factored:
        # Design values differ from panel to panel, so under a code the key gives the project's.
        materials = own.changed_materials(materials)
    width = reader.run.section_width
    if width is None or len(ids) < len(reader.section_ids):
        # A run cannot know how far it will crop its sections, but a choice of them can be drawn as large as suits it.
        some = (stored_section(reader, name, scenario) for name in ids[:: len(ids) // _SAMPLED + 1])
        width = float(np.median([each.box.width for each in some if each.section] or [1.0]))
    return SectionSheets(stationery, materials, width, (scenario or "") * (len(reader.scenarios) > 1))


def write_sections(
    reader: ResultsReader,
    ids: Sequence[str],
    scenario: str | None,
    stationery: Stationery,
    path: Path,
    with_road: bool = False,
) -> list[Path]:
    sheets = _section_sheets(reader, ids, scenario, stationery)
    with replacing(path) as scratch, drawing_set(scratch, stationery, sheets) as drawings:
        for name in ids:
            drawings.add(stored_section(reader, name, scenario))
        if with_road:
            drawings.add_road(reader, read_road(reader))
        return [path.with_name(each.name) for each in drawings.save()]


def _all_sheets(
    reader: ResultsReader, ids: Sequence[str], scenario: str | None, stationery: Stationery
) -> Iterator[Sheet]:
    road, sheets = read_road(reader), _section_sheets(reader, ids, scenario, stationery)
    yield from (sheet for drawing in plans(reader, road, stationery) for sheet in drawing.sheets)
    yield from long_sheets(road, stationery, reader.run.materials)
    for name in ids:
        yield from sheets.add(stored_section(reader, name, scenario))
    yield from sheets.finish()
