"""The rows of a road's results: one for each section, side and scenario."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from geoslope.corridor.jobs import RunSettings
from geoslope.corridor.sides import SIDE_RANGES, SIDES
from geoslope.corridor.slip_record import SlipRecord
from geoslope.corridor.station_model import StationModel
from geoslope.corridor.station_result import SideResult, StationResult, Status
from geoslope.corridor.stationing import Station
from geoslope.errors import GeoslopeError, Notice
from geoslope.fields import Value
from geoslope.model.section import Section
from geoslope.studies.scenarios import Scenario
from geoslope.verdicts import RANKS, Verdict, urgency

# A slide that spans fewer cells of the DEM than this lies on a slope that the DEM has flattened.
_FEWEST_CELLS = 4


@dataclass(frozen=True, eq=False)
class Row:
    """One side of one section in one scenario. `section` is the model of its governing load case."""

    model: StationModel
    side: str
    scenario: str
    target_fos: float
    section: Section | None
    status: Status
    slide: SlipRecord | None
    message: str
    warnings: tuple[Notice, ...]
    load_case: str
    study_values: Mapping[str, Value]
    method: str  # that was asked for; a slide may have been solved by a simpler one
    governing: bool = False
    mode: int = 1  # the critical surface is the first

    @property
    def station(self) -> Station:
        return self.model.station

    def other_modes(self) -> list[Row]:
        modes = enumerate(self.slide.modes if self.slide else (), 2)
        return [replace(self, slide=mode, warnings=mode.warnings, mode=number) for number, mode in modes]

    @property
    def fos(self) -> float:
        return math.nan if self.slide is None else self.slide.fos

    @property
    def verdict(self) -> Verdict | None:
        return self.slide.verdict if self.slide else None


def rows_of(model: StationModel, result: StationResult | None, settings: RunSettings) -> list[Row]:
    """A station that has no section has no result either."""
    if result is None:
        assert isinstance(model.section, GeoslopeError)
        result = StationResult((SideResult.of(model.section),) * (len(SIDES) * len(settings.scenarios)))
    sides, rows = iter(result.sides), []
    for scenario in settings.scenarios:
        cases = _cases(model, scenario)
        rows += [_row(model, side, scenario, cases, next(sides), settings) for side in SIDES]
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


def _cases(model: StationModel, scenario: Scenario) -> dict[str, Section]:
    try:
        cases = (
            scenario.load_cases(model.section, model.water_tables.get(scenario.name))
            if isinstance(model.section, Section)
            else []
        )
        return {case.name: case.section for case in cases}
    except GeoslopeError:  # The result holds the same fault.
        return {}


def _row(
    model: StationModel,
    side: str,
    scenario: Scenario,
    cases: dict[str, Section],
    found: SideResult,
    settings: RunSettings,
) -> Row:
    target, slide = scenario.target(settings.target_fos), found.slide
    start, end = SIDE_RANGES[side]
    if slide is not None:
        start, end = min(start, slide.span[0]), max(end, slide.span[1])
    notices = [notice for low, high, notice in model.notices if high > start and low < end]
    if slide is not None and isinstance(model.section, Section):
        if slide.span[1] - slide.span[0] < _FEWEST_CELLS * model.cell_size:
            text = f"The slide spans under {_FEWEST_CELLS} cells of the DEM, which flattens so small a slope; "
            notices.append(Notice("coarse_dem", text + "the factor may be too high."))
        notices += slide.inferred_notices(model.section)
        # Factored weights may look like a slip of units, and layers pinch out all along a road. Neither is news.
        unfactored = model.section if scenario.is_factored else cases[found.load_case]
        notices += [notice for notice in unfactored.warnings if notice.kind != "unused_zone"]
    warnings = tuple(sorted(dict.fromkeys([*notices, *found.warnings]), key=lambda notice: RANKS.index(notice.rank)))
    if slide is not None:
        slide = replace(slide, label=side, is_overdesign=scenario.is_factored).against(target, warnings)
    section = cases.get(found.load_case) or next(iter(cases.values()), None)
    return Row(
        model=model,
        side=side,
        scenario=scenario.name,
        target_fos=target,
        section=section,
        status=found.status,
        slide=slide,
        message=found.message,
        warnings=warnings,
        load_case=found.load_case,
        study_values=found.study_values,
        method=settings.search.analysis.method,
    )
