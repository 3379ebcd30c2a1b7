"""The drawings of a run, whose sheets are numbered as one set: the plan, the long section, then the sections."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

from geoslope.model.units import UNITS
from geoslope_io.drawing.palette import SLIDE_BANDS
from geoslope_io.drawing.sheets.cross_section import CrossSection
from geoslope_io.drawing.sheets.long_sheets import long_sheets
from geoslope_io.drawing.sheets.plan import plan
from geoslope_io.drawing.sheets.road import Road
from geoslope_io.drawing.sheets.section_sheets import SectionSheets
from geoslope_io.drawing.sheets.sheet import Drawing, Sheet
from geoslope_io.drawing.sheets.stationery import Stationery
from geoslope_io.results.reader import ResultsReader
from geoslope_io.writers.sheet_dxf import LONG_SECTION, MOST_SHEETS, PLAN, SECTIONS, Kind, SheetFile, sheet_file

# CAD slows on larger drawings, so a long road goes on in results_2.dxf and plan_2.dxf.
_SECTIONS_PER_DRAWING = 1200


def plans(reader: ResultsReader, road: Road, stationery: Stationery) -> Iterator[Drawing]:
    """One for each file."""
    slips = (points for _, points in reader.features("critical_surfaces"))
    for start in range(0, len(road.sections), _SECTIONS_PER_DRAWING):
        sections = road.sections[start : start + _SECTIONS_PER_DRAWING]
        count = sum(row.band in SLIDE_BANDS for section in sections for row in section)
        drawing = plan(road, sections, list(islice(slips, count)), stationery)
        for first in range(0, len(drawing.sheets), MOST_SHEETS):
            yield replace(drawing, sheets=drawing.sheets[first : first + MOST_SHEETS])


class _Files:
    """One drawing, in as many files as it takes."""

    def __init__(self, first: Path, stationery: Stationery, kind: Kind, closing: ExitStack) -> None:
        self._first, self._stationery, self._kind, self._closing = first, stationery, kind, closing
        self.files: list[SheetFile] = []
        self.paths: list[Path] = []

    def start(self, metres: float | None) -> SheetFile:
        number = len(self.files) + 1
        self.paths.append(self._first.with_stem(self._first.stem + f"_{number}" * (number > 1)))
        self.files.append(self._closing.enter_context(sheet_file(self.paths[-1], self._stationery, self._kind, metres)))
        return self.files[-1]

    def add(self, sheet: Sheet, is_full: bool = False) -> None:
        if not self.files or is_full or len(self.files[-1].sheets) == MOST_SHEETS:
            self.start(UNITS[self._stationery.units].metres)
        self.files[-1].add(sheet)


class DrawingSet:
    """Takes the sections in order along the road, so that they can be drawn as they are solved."""

    def __init__(self, path: Path, stationery: Stationery, sheets: SectionSheets, closing: ExitStack) -> None:
        self._path, self._stationery, self._sheets, self._closing = path, stationery, sheets, closing
        self._drawings = [_Files(path, stationery, SECTIONS, closing)]
        self._count, self._is_full = 0, False

    def add(self, section: CrossSection) -> None:
        self._take(self._sheets.add(section))
        self._count += 1
        if self._count % _SECTIONS_PER_DRAWING == 0:
            self._take(self._sheets.finish())
            self._is_full = True

    def _take(self, sheets: Iterator[Sheet]) -> None:
        for sheet in sheets:
            self._drawings[-1].add(sheet, self._is_full)
            self._is_full = False

    def add_road(self, reader: ResultsReader, road: Road) -> None:
        """The plan and the long section, beside the sections."""
        of_plan = _Files(self._path.with_name("plan.dxf"), self._stationery, PLAN, self._closing)
        for drawing in plans(reader, road, self._stationery):
            of_plan.start(drawing.metres).add_drawing(drawing)
        long = _Files(self._path.with_name("long_section.dxf"), self._stationery, LONG_SECTION, self._closing)
        for sheet in long_sheets(road, self._stationery, reader.run.materials):
            long.add(sheet)
        self._drawings[:0] = [of_plan, long]

    def save(self) -> list[Path]:
        self._take(self._sheets.finish())
        files = [file for drawing in self._drawings for file in drawing.files]
        first, total = 1, sum(len(file.sheets) for file in files)
        for file in files:
            file.save(first, total)
            first += len(file.sheets)
        return [path for drawing in self._drawings for path in drawing.paths]


@contextmanager
def drawing_set(path: Path, stationery: Stationery, sheets: SectionSheets) -> Iterator[DrawingSet]:
    """`path` is the first file of the sections."""
    with ExitStack() as closing:
        yield DrawingSet(path, stationery, sheets, closing)
