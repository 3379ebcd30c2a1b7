"""A station with its model, and the rows of results that its answer makes."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from geoslope.corridor.jobs import RunSettings, StationJob, StationResult, entry_of
from geoslope.corridor.sides import SIDE_RANGES, SIDES
from geoslope.corridor.slip_record import SlipRecord
from geoslope.corridor.stationing import Station
from geoslope.errors import GeoslopeError, Notice
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.studies.design.batter import Cutting
from geoslope.studies.scenarios import Scenario
from geoslope.verdicts import RANKS, Verdict, urgency, verdict_of

_FEWEST_CELLS = 4


@dataclass(frozen=True, eq=False)
class StationModel:
    """A station with its model, or with the reason that it has none."""

    station: Station
    section: Section | GeoslopeError
    notices: tuple[tuple[float, float, Notice], ...] = ()
    borehole_distance: float | None = None
    cell_size: float = 0.0  # of the DEM that the ground came from
    tables: Mapping[str, Array] = field(default_factory=dict)
    cutting: Cutting | None = None
    room: tuple[int, ...] = ()  # the sides that could grow
    widen: Callable[[Collection[int]], StationModel] | None = None  # gives the task with some of those one step wider

    def widened(self, signs: Collection[int]) -> StationModel:
        assert self.widen is not None
        return self.widen(signs)

    @cached_property
    def job(self) -> StationJob | None:
        if not isinstance(self.section, Section):
            return None
        return StationJob(self.station.id, self.section, self.tables, self.cutting, self.room)


@dataclass(frozen=True, eq=False)
class Row:
    """One side of one section in one scenario. `section` is the model of its governing load case."""

    model: StationModel
    side: str
    scenario: str
    target_fos: float
    section: Section | None
    status: str
    slide: SlipRecord | None
    message: str
    warnings: tuple[Notice, ...]
    load_case: str
    values: Mapping[str, Any]  # of the studies
    governing: bool = False

    @property
    def station(self) -> Station:
        return self.model.station

    @property
    def fos(self) -> float:
        return math.nan if self.slide is None else self.slide.fos

    @property
    def verdict(self) -> Verdict | None:
        return self.slide.verdict if self.slide else None


def rows_of(station_model: StationModel, result: StationResult | None, settings: RunSettings) -> list[Row]:
    if result is None:
        assert isinstance(station_model.section, GeoslopeError)
        result = {"widen": [], "entries": [entry_of(station_model.section)] * (len(SIDES) * len(settings.scenarios))}
    entries, rows = iter(result["entries"]), []
    for scenario in settings.scenarios:
        cases = _cases(station_model, scenario)
        rows += [_row(station_model, side, scenario, cases, next(entries), settings.target_fos) for side in SIDES]
    ranked = sorted(
        rows, key=lambda row: urgency(row.verdict, row.slide.fos if row.slide else None, row.target_fos, row.status)
    )
    governing = [next(row for row in ranked if row.side == side) for side in SIDES]
    return [replace(row, governing=row in governing) for row in rows]


def labelled_slides(rows: Sequence[Row]) -> list[SlipRecord]:
    """The slides of one section, each named by its side, and by its scenario too if there are several."""
    return [replace(row.slide, label=row_label(row, rows)) for row in rows if row.slide]


def row_label(row: Row, rows: Sequence[Row]) -> str:
    return f"{row.side}, {row.scenario}" if any(other.scenario != row.scenario for other in rows) else row.side


def _cases(station_model: StationModel, scenario: Scenario) -> dict[str, Section]:
    try:
        cases = (
            scenario.load_cases(station_model.section, station_model.tables.get(scenario.name))
            if isinstance(station_model.section, Section)
            else []
        )
        return {case.name: case.section for case in cases}
    except GeoslopeError:  # The answer holds the same fault.
        return {}


def _row(
    station_model: StationModel,
    side: str,
    scenario: Scenario,
    cases: dict[str, Section],
    entry: dict[str, Any],
    usual: float,
) -> Row:
    target, slide, load_case = scenario.target(usual), None, entry.get("load_case", "")
    start, end = SIDE_RANGES[side]
    if "slide" in entry:
        slide = replace(
            SlipRecord.from_plain(entry["slide"]), label=side, target_fos=target, is_overdesign=scenario.is_factored
        )
        start, end = min(start, slide.span[0]), max(end, slide.span[1])
    warnings = [notice for low, high, notice in station_model.notices if high > start and low < end]
    if slide is not None and isinstance(station_model.section, Section):
        if slide.span[1] - slide.span[0] < _FEWEST_CELLS * station_model.cell_size:
            text = f"The slide spans under {_FEWEST_CELLS} cells of the DEM, which flattens so small a slope; "
            warnings.append(Notice("coarse_dem", text + "the factor may be too high."))
        # Factored weights may look like a slip of units, and layers pinch out all along a road. Neither is news.
        model = station_model.section if scenario.is_factored else cases[load_case]
        warnings += [notice for notice in model.warnings if notice.kind != "unused_zone"]
    warnings = list(dict.fromkeys([*warnings, *(Notice(*notice) for notice in entry["warnings"])]))
    verdict = verdict_of(slide.fos, target, [notice.kind for notice in warnings]) if slide else None
    warnings.sort(key=lambda notice: RANKS.index(notice.rank))
    if slide is not None:
        slide = replace(slide, warning_kinds=[each.kind for each in warnings], warnings=list(warnings), verdict=verdict)
    section = cases.get(load_case) or next(iter(cases.values()), None)
    status, message, values = entry["status"], entry["message"], entry.get("values", {})
    return Row(
        station_model, side, scenario.name, target, section, status, slide, message, tuple(warnings), load_case, values
    )
