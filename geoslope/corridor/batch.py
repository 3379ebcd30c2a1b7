"""Searching every section of a corridor, on all cores."""

from __future__ import annotations

import zlib
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Literal

from geoslope.corridor.sides import SIDES, search_sides
from geoslope.corridor.stationing import Station
from geoslope.equilibrium.solution import Solution
from geoslope.errors import GeoslopeError, NoSolutionError, Notice
from geoslope.model.loads import Seismic
from geoslope.model.schema import Positive, Table
from geoslope.model.section import Section
from geoslope.search.limits import Limits
from geoslope.search.named import Plan

Status = Literal["ok", "flat", "no_data", "failed"]
_FEWEST_CELLS = 4


class Scenario(Table):
    """A `[[scenarios]]` table. What it leaves out is as in the project."""

    name: str
    target_fos: Positive | None = None
    seismic: Seismic | None = None


@dataclass(frozen=True, eq=False)
class Task:
    """A station with its model, or with the reason that it has none."""

    station: Station
    model: Section | GeoslopeError
    notices: tuple[tuple[float, float, Notice], ...] = ()
    borehole_distance: float | None = None
    cell_size: float = 0.0  # of the DEM that the ground came from


@dataclass(frozen=True)
class Settings:
    plan: Plan
    depths: Limits
    seed: int
    target_fos: float
    scenarios: tuple[Scenario, ...]
    # A side with less ground than this has no data.
    least_width: float = 0.0


@dataclass(frozen=True, eq=False)
class SideResult:
    """One row of the results."""

    task: Task
    side: str
    scenario: str
    target_fos: float
    section: Section | None
    status: Status
    solution: Solution | None
    message: str
    warnings: tuple[Notice, ...]

    @property
    def fails(self) -> bool:
        return self.solution is not None and self.solution.fos < self.target_fos


def solve_all(tasks: Iterable[Task], settings: Settings, workers: int) -> Iterator[list[SideResult]]:
    """Each task's rows, in order. Tasks are drawn only a little ahead of the workers."""
    pool = ThreadPoolExecutor(workers)
    try:
        waiting: deque[Future[list[SideResult]]] = deque()
        for task in tasks:
            waiting.append(pool.submit(solve_task, task, settings))
            if len(waiting) > 4 * workers:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def solve_task(task: Task, settings: Settings) -> list[SideResult]:
    rows = []
    for scenario in settings.scenarios:
        section = None
        found: dict[str, Solution | Exception]
        if isinstance(task.model, Section):
            section = task.model if scenario.seismic is None else task.model.replace(seismic=scenario.seismic)
            found = _search(task.station, section, settings)
        else:
            found = dict.fromkeys(SIDES, task.model)
        target = scenario.target_fos or settings.target_fos
        rows += [_row(task, side, scenario.name, target, section, found[side]) for side in SIDES]
    return rows


def _search(station: Station, section: Section, settings: Settings) -> dict[str, Solution | Exception]:
    left, right = section._partition.ground[[0, -1], 0]
    sides = tuple(side for side, width in zip(SIDES, (-left, right), strict=True) if width > settings.least_width)
    missing = dict.fromkeys(SIDES, NoSolutionError("no_data", "There is no ground data on this side."))
    # From the id, so that no result depends on the order of the sections or the number of workers.
    seed = settings.seed << 32 | zlib.crc32(station.id.encode())
    try:
        return {**missing, **search_sides(section, settings.plan, settings.depths, seed, sides)}
    except Exception as error:  # One bad section must not stop a road.
        return {**missing, **dict.fromkeys(sides, error)}


def _row(
    task: Task, side: str, scenario: str, target: float, section: Section | None, found: Solution | Exception
) -> SideResult:
    start, end = (-float("inf"), 0.0) if side == "left" else (0.0, float("inf"))
    if isinstance(found, Solution):
        start, end = min(start, found.surface._span[0]), max(end, found.surface._span[1])
    warnings = [notice for low, high, notice in task.notices if high > start and low < end]
    if isinstance(found, Solution):
        if found.surface._span[1] - found.surface._span[0] < _FEWEST_CELLS * task.cell_size:
            warnings.append(
                Notice(
                    "coarse_dem",
                    f"The slide spans under {_FEWEST_CELLS} cells of the DEM, "
                    "which flattens so small a slope; the factor may be too high.",
                )
            )
        # Layers pinch out all along a road, which is no news.
        warnings += [notice for notice in found.warnings if notice.kind != "unused_zone"]
        return SideResult(task, side, scenario, target, section, "ok", found, "", tuple(warnings))
    outcome = found.outcome if isinstance(found, NoSolutionError) else None
    status: Status = "flat" if outcome == "flat" else "no_data" if outcome == "no_data" else "failed"
    message = str(found) if isinstance(found, GeoslopeError) else f"Internal error, please report it: {found!r}"
    return SideResult(task, side, scenario, target, section, status, None, message, tuple(warnings))
