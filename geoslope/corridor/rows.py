"""A station with its model, and the rows of results that its answer makes."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from geoslope.corridor.jobs import Answer, Job, Settings, entry_of
from geoslope.corridor.sides import SIDE_RANGES, SIDES
from geoslope.corridor.slides import Slide
from geoslope.corridor.stationing import Station
from geoslope.errors import GeoslopeError, Notice
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.studies.batter import Cutting
from geoslope.studies.scenarios import Scenario
from geoslope.verdicts import RANKS, Verdict, urgency, verdict_of

_FEWEST_CELLS = 4


@dataclass(frozen=True, eq=False)
class Task:
    """A station with its model, or with the reason that it has none."""

    station: Station
    model: Section | GeoslopeError
    notices: tuple[tuple[float, float, Notice], ...] = ()
    borehole_distance: float | None = None
    cell_size: float = 0.0  # of the DEM that the ground came from
    tables: Mapping[str, Array] = field(default_factory=dict)
    cutting: Cutting | None = None
    room: tuple[int, ...] = ()  # the sides that could grow
    widen: Callable[[Collection[int]], Task] | None = None  # gives the task with some of those one step wider

    def widened(self, signs: Collection[int]) -> Task:
        assert self.widen is not None
        return self.widen(signs)

    @cached_property
    def job(self) -> Job | None:
        if not isinstance(self.model, Section):
            return None
        return Job(self.station.id, self.model, self.tables, self.cutting, self.room)


@dataclass(frozen=True, eq=False)
class Row:
    """One side of one section in one scenario. `section` is the model of its governing load case."""

    task: Task
    side: str
    scenario: str
    target_fos: float
    section: Section | None
    status: str
    slide: Slide | None
    message: str
    warnings: tuple[Notice, ...]
    load_case: str
    values: Mapping[str, Any]  # of the studies
    governing: bool = False

    @property
    def fos(self) -> float:
        return math.nan if self.slide is None else self.slide.fos

    @property
    def verdict(self) -> Verdict | None:
        return self.slide.verdict if self.slide else None


def rows_of(task: Task, answer: Answer | None, settings: Settings) -> list[Row]:
    if answer is None:
        assert isinstance(task.model, GeoslopeError)
        answer = {"widen": [], "entries": [entry_of(task.model)] * (len(SIDES) * len(settings.scenarios))}
    entries, rows = iter(answer["entries"]), []
    for scenario in settings.scenarios:
        cases = _cases(task, scenario)
        rows += [_row(task, side, scenario, cases, next(entries), settings.target_fos) for side in SIDES]
    ranked = sorted(
        rows, key=lambda row: urgency(row.verdict, row.slide.fos if row.slide else None, row.target_fos, row.status)
    )
    governing = [next(row for row in ranked if row.side == side) for side in SIDES]
    return [replace(row, governing=row in governing) for row in rows]


def labelled_slides(rows: Sequence[Row]) -> list[Slide]:
    """The slides of one section, each named by its side, and by its scenario too if there are several."""
    return [replace(row.slide, label=row_label(row, rows)) for row in rows if row.slide]


def row_label(row: Row, rows: Sequence[Row]) -> str:
    return f"{row.side}, {row.scenario}" if any(other.scenario != row.scenario for other in rows) else row.side


def _cases(task: Task, scenario: Scenario) -> dict[str, Section]:
    try:
        cases = scenario._cases(task.model, task.tables.get(scenario.name)) if isinstance(task.model, Section) else []
        return {case.name: case.section for case in cases}
    except GeoslopeError:  # The answer holds the same fault.
        return {}


def _row(
    task: Task, side: str, scenario: Scenario, cases: dict[str, Section], entry: dict[str, Any], usual: float
) -> Row:
    target, slide, load_case = scenario._target(usual), None, entry.get("load_case", "")
    start, end = SIDE_RANGES[side]
    if "slide" in entry:
        slide = replace(
            Slide.from_plain(entry["slide"]), label=side, target_fos=target, is_overdesign=scenario._is_factored
        )
        start, end = min(start, slide.span[0]), max(end, slide.span[1])
    warnings = [notice for low, high, notice in task.notices if high > start and low < end]
    if slide is not None and isinstance(task.model, Section):
        if slide.span[1] - slide.span[0] < _FEWEST_CELLS * task.cell_size:
            text = f"The slide spans under {_FEWEST_CELLS} cells of the DEM, which flattens so small a slope; "
            warnings.append(Notice("coarse_dem", text + "the factor may be too high."))
        # Factored weights may look like a slip of units, and layers pinch out all along a road. Neither is news.
        model = task.model if scenario._is_factored else cases[load_case]
        warnings += [notice for notice in model.warnings if notice.kind != "unused_zone"]
    warnings = list(dict.fromkeys([*warnings, *(Notice(*notice) for notice in entry["warnings"])]))
    verdict = verdict_of(slide.fos, target, [notice.kind for notice in warnings]) if slide else None
    warnings.sort(key=lambda notice: RANKS.index(notice.rank))
    if slide is not None:
        slide = replace(slide, warning_kinds=[each.kind for each in warnings], warnings=list(warnings), verdict=verdict)
    section = cases.get(load_case) or next(iter(cases.values()), None)
    status, message, values = entry["status"], entry["message"], entry.get("values", {})
    return Row(task, side, scenario.name, target, section, status, slide, message, tuple(warnings), load_case, values)
