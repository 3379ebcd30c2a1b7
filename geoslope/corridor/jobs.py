"""All the computation for one station. A job holds its model, and its result is plain values."""

from __future__ import annotations

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from geoslope.corridor.sides import SIDE_SIGNS, SIDES, on_side
from geoslope.corridor.station_result import SideResult, StationResult
from geoslope.corridor.widening import sides_to_widen
from geoslope.digests import digest_of, source_version
from geoslope.equilibrium.solution import Solution
from geoslope.errors import InputError, NoSolutionError
from geoslope.finite_elements.limit_analysis import Progress
from geoslope.model.schema import Array
from geoslope.model.section import Section, provenance_of
from geoslope.model.units import UNITS
from geoslope.slip_search.critical import Searcher
from geoslope.slip_search.limits import Limits
from geoslope.slip_search.registry import SearchSettings
from geoslope.studies.design.batter import TooNarrowError
from geoslope.studies.motion import Motion
from geoslope.studies.registry import Studies
from geoslope.studies.runner import StudyOutcomes, StudyRunner
from geoslope.studies.scenario_search import ScenarioSearch
from geoslope.studies.scenarios import Scenario
from geoslope.studies.study import Slope
from geoslope.studies.template import Cutting


@dataclass(frozen=True)
class RunSettings:
    search: SearchSettings
    depths: Limits
    seed: int
    target_fos: float
    scenarios: tuple[Scenario, ...]
    # A side with less ground than this has no data.
    least_width: float = 0.0
    studies: Studies = field(default_factory=Studies)
    motion: Motion | None = None

    @cached_property
    def digest(self) -> str:
        """Of all that bears on a result. Targets do so only through a design, or thresholds of rain."""
        scenarios = [scenario.model_dump(exclude={"target_fos"}) for scenario in self.scenarios]
        is_designed = self.studies.of_design() or self.studies.thresholds
        targets = [scenario.target(self.target_fos) for scenario in self.scenarios if is_designed]
        record = self.motion and (self.motion.acceleration, self.motion.dt)
        search = repr((self.search, self.depths, self.seed, self.least_width))
        # Those bear only on the keys of their own jobs.
        studies = self.studies.model_dump(exclude={"bounds", "remedy", "reaches_at"})
        return digest_of(source_version(), search, scenarios, targets, studies, record)


class BoundedRow(NamedTuple):
    side: str
    scenario: str
    target_fos: float


@dataclass(frozen=True, eq=False)
class StationJob:
    station_id: str
    section: Section
    water_tables: Mapping[str, Array]  # that scenarios bring, by name
    cutting: Cutting | None
    widenable_sides: tuple[int, ...] = ()
    bounded_rows: tuple[BoundedRow, ...] = ()
    only_side: str | None = None
    finds_force: bool = False  # that would bring each row to its target

    def key(self, settings: RunSettings) -> str:
        study = settings.studies.bounds
        bounds = study and self.bounded_rows and (self.bounded_rows, study.model_dump(exclude={"sections", "passing"}))
        targets = [scenario.target(settings.target_fos) for scenario in settings.scenarios if self.finds_force]
        return digest_of(settings.digest, self.digest, bounds or None, self.only_side, targets)

    @cached_property
    def digest(self) -> str:
        cutting = self.cutting and (
            self.cutting.existing.model_dump(),
            [(line.points, line.notice) for line in provenance_of(self.cutting.existing).inferred],
            repr(self.cutting.formation),
            self.cutting.water_tables,
        )
        used = self.section.geometry.materials
        # A datum cuts the model's cells, whether or not its material is there.
        idle = {
            name for name, each in self.section.materials.items() if name not in used and each.cohesion_datum is None
        }
        model = self.section.model_dump(exclude={"materials": idle})
        return digest_of(self.station_id, model, self.water_tables, cutting, self.widenable_sides)


def solve_job(job: StationJob, settings: RunSettings, progress: Progress | None = None) -> StationResult:
    """Stops as soon as a side that could grow proves too narrow. `progress` is that of any bounds."""
    runners, widenable = _runners(job, settings), set(job.widenable_sides)
    searches: dict[str, list[ScenarioSearch]] = {side: [] for side in runners}
    for in_scenario in zip(*(runner.search() for runner in runners.values()), strict=True):
        for side, search in zip(runners, in_scenario, strict=True):
            searches[side].append(search)
        if narrow := sides_to_widen(each for search in in_scenario for each in search.solutions) & widenable:
            return StationResult(sides_to_widen=tuple(sorted(narrow)))
    designs = {side: runner.design() for side, runner in runners.items()}
    if narrow := {sign for side in designs for sign in _too_narrow_for(designs[side], side)} & widenable:
        return StationResult(sides_to_widen=tuple(sorted(narrow)))

    bounds: dict[tuple[str, str], StudyOutcomes] = {}
    for side, name, _ in (row for row in job.bounded_rows if row.side in runners):
        index = [scenario.name for scenario in settings.scenarios].index(name)
        searches[side][index], bounds[side, name] = runners[side].bounded(searches[side][index], progress)
        lowest = searches[side][index].lowest
        if isinstance(lowest, Solution) and (narrow := sides_to_widen([lowest]) & widenable):
            return StationResult(sides_to_widen=tuple(sorted(narrow)))

    no_ground = SideResult.of(NoSolutionError("no_data", "There is no ground data on this side."))
    results = {side: [no_ground] * len(settings.scenarios) for side in SIDES}
    for side, runner in runners.items():
        results[side] = [
            SideResult.of_search(
                search,
                [
                    designs[side],
                    bounds.get((side, search.scenario.name), StudyOutcomes()),
                    runner.study(search),
                    *([runner.force(search)] if job.finds_force else []),
                ],
                UNITS[job.section.units],
            )
            for search in searches[side]
        ]
    return StationResult(tuple(result for both in zip(*results.values(), strict=True) for result in both))


def solve_job_by(wanted_version: str, job: StationJob, settings: RunSettings) -> StationResult:
    """On another machine, which must have the same code."""
    if wanted_version != source_version():
        raise InputError(
            f"A worker has geoslope {source_version()}, but this is {wanted_version}. Install the same on each."
        )
    return solve_job(job, settings)


def _runners(job: StationJob, settings: RunSettings) -> dict[str, StudyRunner]:
    """For each side that has ground."""
    # From the id, so that no result depends on the order of the sections or the number of workers.
    searcher = Searcher(settings.search, settings.depths, settings.seed << 32 | zlib.crc32(job.station_id.encode()))
    whole = Slope(
        job.section, settings.scenarios, settings.target_fos, searcher, job.water_tables, job.cutting, settings.motion
    )
    left, right = job.section.geometry.ground[[0, -1], 0]
    return {
        side: StudyRunner(settings.studies, replace(whole, searcher=on_side(searcher, side)))
        for side, width in zip(SIDES, (-left, right), strict=True)
        if width > settings.least_width and job.only_side in (None, side)
    }


def _too_narrow_for(designs: StudyOutcomes, side: str) -> set[int]:
    """The sides that the designs of one side would have wider."""
    own = {SIDE_SIGNS[side] for fault in designs.faults if isinstance(fault, TooNarrowError)}
    return own | sides_to_widen(design.solution for design in designs.designs)
