"""All the files of a run, written as its sections arrive."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from geoslope.corridor.batters import CutSide, cut_reaches
from geoslope.corridor.reaches import RowFactor, reaches
from geoslope.corridor.rows import Row, labelled_slides, row_label
from geoslope.corridor.slip_record import SlipRecord
from geoslope.corridor.stationing import Station
from geoslope.model.section import Section
from geoslope_io.project.base import Project
from geoslope_io.project.on_sheet import SheetProject
from geoslope_io.readers.plain_path import plain_path
from geoslope_io.report.page import write_page
from geoslope_io.report.workbook import write_workbook
from geoslope_io.results.geopackage import GeoPackage
from geoslope_io.results.layers import batter_feature, mapped_row, reach_feature
from geoslope_io.results.reader import open_results
from geoslope_io.writers.overlay_dxf import write_overlay
from geoslope_io.writers.plan_dxf import Plan, PlanBase
from geoslope_io.writers.sheet_dxf import Sheets, sheet_panel
from geoslope_io.writers.tables import write_table

# CAD slows on larger drawings, so a long road goes on in results_2.dxf and plan_2.dxf.
_SECTIONS_PER_DRAWING = 1200
# The text of a plan is no higher than these shares of the spacing, and of the widest side.
_TEXT_PER_SPACING, _TEXT_PER_WIDTH = 0.25, 0.05


def is_result_file(name: str) -> bool:
    return bool(
        re.fullmatch(r"results\.(gpkg|csv|xlsx)|(results|plan)(_\d+)?\.dxf|overlay\.dxf|report\.html", name.lower())
    )


@contextmanager
def writing_run(folder: Path, project: Project, checksums: dict[str, str]) -> Iterator[Callable[[list[Row]], None]]:
    """Gives a function to call with the rows of each station in turn."""
    with plain_path(folder / "results.gpkg") as path, ExitStack() as plans, ExitStack() as sheets:
        files = _RunFiles(folder, project, GeoPackage(path, project, checksums), plans, sheets)
        yield files.add
        files.finish()
    with open_results(folder) as reader:
        write_table(folder / "results.csv", reader.columns("sections"), reader.table("sections"))
        write_workbook(folder / "results.xlsx", reader)
        write_page(folder / "report.html", reader)


class _RunFiles:
    def __init__(
        self, folder: Path, project: Project, geopackage: GeoPackage, plans: ExitStack, sheets: ExitStack
    ) -> None:
        self._folder, self._project, self._open_plans, self._open_sheets = folder, project, plans, sheets
        self._geopackage = geopackage
        self._plans: list[Plan] = []
        self._plan_of: dict[str, Plan] = {}
        self._factors: list[RowFactor] = []
        self._cuts: list[CutSide] = []
        self._overlaid: list[list[SlipRecord]] = []

    def add(self, rows: list[Row]) -> None:
        station, section, slides = rows[0].station, rows[0].model.section, labelled_slides(rows)
        if len(self._plan_of) % _SECTIONS_PER_DRAWING == 0:
            self._start_drawings()
        mapped = [mapped_row(self._project, row) for row in rows]
        self._geopackage.add_section(mapped)
        self._plan_of[station.id] = self._plans[-1]
        for row, line, slip in mapped:
            self._plans[-1].add_row(row, line, slip)
        statuses = [(row_label(row, rows), row.status) for row in rows]
        kinds = [notice.kind for row in rows for notice in row.warnings]
        model = section if isinstance(section, Section) else None
        self._sheets.add(sheet_panel(station.id, model, slides, statuses, kinds, station.extent))
        self._factors += [RowFactor(station, row.side, row.scenario, row.fos, row.target_fos) for row in rows]
        if self._project.keys.studies.batter:
            self._cuts += [CutSide.of(row) for row in rows if row.governing]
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
        base = _plan_base(project, stations)
        self._plans.append(self._open_plans.enter_context(Plan(self._folder / f"plan{ending}", base)))
        self._open_sheets.close()
        sheets = Sheets(self._folder / f"results{ending}", keys.name, keys.materials, keys.units, len(stations), widest)
        self._sheets = self._open_sheets.enter_context(sheets)

    def finish(self) -> None:
        project = self._project
        for reach in reaches(self._factors):
            feature = reach_feature(project, reach)
            self._geopackage.add_features([feature])
            self._plan_of[reach.worst.station.id].add_reach(reach, feature.points)
        self._geopackage.add_features(batter_feature(project, cut) for cut in cut_reaches(self._cuts))
        self._geopackage.finish()
        if isinstance(project, SheetProject):
            sections = [
                (drawn.placement, drawn.ground, slides)
                for drawn, slides in zip(project.drawn, self._overlaid, strict=True)
                if drawn.placement is not None and drawn.ground is not None
            ]
            write_overlay(self._folder / "overlay.dxf", project.sheet, sections)


def _plan_base(project: Project, stations: Sequence[Station]) -> PlanBase:
    """For some of the stations. Centrelines and boreholes are those of the whole project."""
    to_map = project.frame.to_map
    widest = max(abs(offset) for station in stations for offset in station.extent)
    unit = math.dist(*to_map(stations[0].plan(np.array([0.0, 1.0]))))
    return PlanBase(
        metres=project.frame.map_metres,
        centrelines=[to_map(route.points) for route in project.routes.values()],
        boreholes=list(zip((hole.name for hole in project.holes), to_map(project.ground_model.places), strict=True)),
        section_ends=to_map(np.vstack([station.plan(np.array(station.extent)) for station in stations])),
        text_height=unit * min(_TEXT_PER_SPACING * project.spacing, _TEXT_PER_WIDTH * widest),
    )
