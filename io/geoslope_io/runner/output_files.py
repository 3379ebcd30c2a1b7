"""All the files of a run, written as its sections arrive."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from geoslope.corridor.batters import CutMark
from geoslope.corridor.reaches import Mark
from geoslope.corridor.rows import Row, labelled_slides, row_label
from geoslope.corridor.slip_record import SlipRecord
from geoslope.model.section import Section
from geoslope_io.project.base import Project
from geoslope_io.project.on_sheet import SheetProject
from geoslope_io.report.page import write_page
from geoslope_io.report.workbook import write_workbook
from geoslope_io.results.geopackage import GeoPackage
from geoslope_io.results.layers import reach_features, section_features
from geoslope_io.results.reader import open_results
from geoslope_io.writers.overlay_dxf import write_overlay
from geoslope_io.writers.plan_dxf import Plan
from geoslope_io.writers.sheet_dxf import Sheets, sheet_panel
from geoslope_io.writers.tables import write_table

# CAD slows on larger drawings, so a long road goes on in results_2.dxf and plan_2.dxf.
_SECTIONS_PER_DRAWING = 1200


def is_result_file(name: str) -> bool:
    return bool(
        re.fullmatch(r"results\.(gpkg|csv|xlsx)|(results|plan)(_\d+)?\.dxf|overlay\.dxf|report\.html", name.lower())
    )


@contextmanager
def writing_run(folder: Path, project: Project, checksums: dict[str, str]) -> Iterator[Callable[[list[Row]], None]]:
    """Gives a function to call with the rows of each station in turn."""
    with ExitStack() as plans, ExitStack() as sheets:
        files = _RunFiles(folder, project, checksums, plans, sheets)
        yield files.add
        files.finish()
    with open_results(folder) as reader:
        write_table(folder / "results.csv", reader.columns("sections"), reader.rows("sections"))
        write_workbook(folder / "results.xlsx", reader)
        write_page(folder / "report.html", reader)


class _RunFiles:
    def __init__(
        self, folder: Path, project: Project, checksums: dict[str, str], plans: ExitStack, sheets: ExitStack
    ) -> None:
        self._folder, self._project, self._open_plans, self._open_sheets = folder, project, plans, sheets
        self._geopackage = GeoPackage(folder / "results.gpkg", project, checksums)
        self._plans: list[Plan] = []
        self._plan_of: dict[str, Plan] = {}
        self._marks: list[Mark] = []
        self._cuts: list[CutMark] = []
        self._overlaid: list[list[SlipRecord]] = []

    def add(self, rows: list[Row]) -> None:
        station_model, slides = rows[0].model, labelled_slides(rows)
        if len(self._plan_of) % _SECTIONS_PER_DRAWING == 0:
            self._start_drawings()
        features = section_features(self._project, rows)
        self._geopackage.add(features, rows)
        self._plan_of[station_model.station.id] = self._plans[-1]
        self._plans[-1].add(features)
        statuses = [(row_label(row, rows), row.status) for row in rows]
        kinds = [notice.kind for row in rows for notice in row.warnings]
        model = station_model.section if isinstance(station_model.section, Section) else None
        self._sheets.add(
            sheet_panel(station_model.station.id, model, slides, statuses, kinds, station_model.station.extent)
        )
        self._marks += [Mark(station_model.station, row.side, row.scenario, row.fos, row.target_fos) for row in rows]
        if self._project.keys.studies.batter:
            self._cuts += [CutMark.of(row) for row in rows if row.governing]
        if isinstance(self._project, SheetProject):
            self._overlaid.append(slides)

    def _start_drawings(self) -> None:
        """A plan stays open, as its reaches are known only at the end."""
        project, keys, number = self._project, self._project.keys, len(self._plans)
        stations = project.stations[number * _SECTIONS_PER_DRAWING :][:_SECTIONS_PER_DRAWING]
        ending, widest = (
            f"_{number + 1}.dxf" if number else ".dxf",
            max(each.extent[1] - each.extent[0] for each in stations),
        )
        self._plans.append(self._open_plans.enter_context(Plan(self._folder / f"plan{ending}", project, stations)))
        self._open_sheets.close()
        sheets = Sheets(self._folder / f"results{ending}", keys.name, keys.materials, keys.units, len(stations), widest)
        self._sheets = self._open_sheets.enter_context(sheets)

    def finish(self) -> None:
        project, features = self._project, reach_features(self._project, self._marks, self._cuts)
        self._geopackage.add(features)
        self._geopackage.finish()
        for reach in features["reaches"]:
            self._plan_of[reach[1]["worst_section_id"]].add({"reaches": [reach]})
        if isinstance(project, SheetProject):
            sections = [
                (drawn.placement, drawn.ground, slides)
                for drawn, slides in zip(project.drawn, self._overlaid, strict=True)
                if drawn.placement is not None and drawn.ground is not None
            ]
            write_overlay(self._folder / "overlay.dxf", project.sheet, sections)
