"""All the computation for one station. A job holds its model, and its answer is plain values."""

from __future__ import annotations

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

from geoslope.corridor.sides import SIDES, on_side, search_sides
from geoslope.corridor.slip_record import SlipRecord
from geoslope.corridor.widening import sides_to_widen
from geoslope.equilibrium.solution import Solution
from geoslope.errors import INTERNAL_ERROR, GeoslopeError, InputError, NoSolutionError, Notice
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.units import UNITS
from geoslope.slip_search.critical import Searcher
from geoslope.slip_search.limits import Limits
from geoslope.slip_search.registry import SearchSettings
from geoslope.studies.design.batter import Cutting, TooNarrowError, search_batter
from geoslope.studies.load_cases import CaseResults
from geoslope.studies.runner import Outcomes, Studies, StudyRunner
from geoslope.studies.scenarios import Scenario
from geoslope.studies.seismic.sliding_block import Motion
from geoslope.version import __version__


class StationResult(TypedDict):
    widen: list[int]  # the sides that must grow before the station has results
    entries: list[dict[str, Any]]  # or else one for each scenario and side, in that order


@cache
def source_version() -> str:
    """The version with a digest of the source, so that stored answers never outlive the code that gave them."""
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__}+{digest.hexdigest()[:12]}"


def digest_of(*values: Any) -> str:
    return hashlib.sha256(json.dumps(values, default=lambda array: array.tolist()).encode()).hexdigest()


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
        """Of all that bears on an answer. Targets do so only through the batter."""
        scenarios = [scenario.model_dump(exclude={"target_fos"}) for scenario in self.scenarios]
        targets = [scenario.target(self.target_fos) for scenario in self.scenarios if self.studies.batter]
        record = self.motion and (self.motion.acceleration, self.motion.dt)
        search = repr((self.search, self.depths, self.seed, self.least_width))
        return digest_of(source_version(), search, scenarios, targets, self.studies.model_dump(), record)


@dataclass(frozen=True, eq=False)
class StationJob:
    station_id: str
    model: Section
    tables: Mapping[str, Array]  # the water tables that scenarios bring, by scenario
    cutting: Cutting | None
    room: tuple[int, ...] = ()  # the sides that could grow

    def key(self, settings: RunSettings) -> str:
        return digest_of(settings.digest, self.digest)

    @cached_property
    def digest(self) -> str:
        cutting = self.cutting and (
            self.cutting.existing.model_dump(),
            repr(self.cutting.formation),
            self.cutting.tables,
        )
        used = self.model.geometry.materials
        # A datum cuts the model's cells, whether or not its material is there.
        idle = {name for name, each in self.model.materials.items() if name not in used and each.cohesion_datum is None}
        model = self.model.model_dump(exclude={"materials": idle})
        return digest_of(self.station_id, model, self.tables, cutting, self.room)


def solve_job(job: StationJob, settings: RunSettings) -> StationResult:
    # From the id, so that no result depends on the order of the sections or the number of workers.
    searcher = Searcher(settings.search, settings.depths, settings.seed << 32 | zlib.crc32(job.station_id.encode()))
    left, right = job.model.geometry.ground[[0, -1], 0]
    sides = [side for side, width in zip(SIDES, (-left, right), strict=True) if width > settings.least_width]
    searched, earlier = [], {side: list[Solution]() for side in sides}
    for scenario in settings.scenarios:
        searched.append(found := _search(job, scenario, searcher, earlier))
        earlier = {side: [*found[side].solutions, *earlier[side]][:2] for side in sides}
        if narrow := sides_to_widen(each for side in sides for each in found[side].solutions) & set(job.room):
            return {"widen": sorted(narrow), "entries": []}
    batters = {side: _batter(job, settings, on_side(searcher, side)) for side in sides}
    if narrow := {sign for batter in batters.values() for sign in batter.narrow} & set(job.room):
        return {"widen": sorted(narrow), "entries": []}

    programmes = {side: StudyRunner(settings.studies, settings.motion, on_side(searcher, side)) for side in sides}
    entries = []
    for scenario, found in zip(settings.scenarios, searched, strict=True):
        for side in SIDES:
            lowest, (values, notices, _) = found[side].lowest, batters.get(side, _NO_BATTER)
            if isinstance(lowest, Solution) and settings.studies.applies_to(scenario):
                outcomes = programmes[side].carry_out(lowest)
                values = values | _values(outcomes, settings, UNITS[job.model.units].metres)
                notices = notices + outcomes.notices
            # Under its own kind, a doubt about a study's value cannot be taken for one about the factor.
            of_studies = [["study_doubt" if each.rank == "too_high" else each.kind, str(each)] for each in notices]
            entry = entry_of(lowest)
            entries.append(
                entry | {"load_case": found[side].name, "values": values, "warnings": entry["warnings"] + of_studies}
            )
    return {"widen": [], "entries": entries}


def solve_job_by(wanted_version: str, job: StationJob, settings: RunSettings) -> StationResult:
    """On another machine, which must have the same code."""
    if wanted_version != source_version():
        raise InputError(
            f"A worker has geoslope {source_version()}, but this is {wanted_version}. Install the same on each."
        )
    return solve_job(job, settings)


def _search(
    job: StationJob, scenario: Scenario, searcher: Searcher, earlier: Mapping[str, Sequence[Solution]]
) -> dict[str, CaseResults]:
    """`earlier` names the sides that have ground."""
    missing = CaseResults("", NoSolutionError("no_data", "There is no ground data on this side."))
    try:
        found = search_sides(job.model, scenario, job.tables.get(scenario.name), searcher, earlier)
    except Exception as error:  # One bad section must not stop a road.
        found = dict.fromkeys(earlier, CaseResults("", error))
    return dict.fromkeys(SIDES, missing) | found


def entry_of(found: Solution | Exception) -> dict[str, Any]:
    if isinstance(found, Solution):
        # The model's own notices are added to the row, where they cannot go stale.
        known = set(found.section.warnings)
        own = [[notice.kind, str(notice)] for notice in found.warnings if notice not in known]
        modes = [
            replace(mode, warnings=tuple(each for each in mode.warnings if each not in known)) for mode in found.modes
        ]
        return {
            "status": "ok",
            "message": "",
            "slide": SlipRecord.of(replace(found, modes=tuple(modes))).plain(),
            "warnings": own,
        }
    outcome = found.outcome if isinstance(found, NoSolutionError) else None
    message = str(found) if isinstance(found, GeoslopeError) else f"{INTERNAL_ERROR}{found!r}"
    return {"status": outcome if outcome in ("flat", "no_data") else "failed", "message": message, "warnings": []}


class _Batter(NamedTuple):
    values: dict[str, Any]
    notices: list[Notice]
    narrow: set[int]  # the sides that the design would have wider


_NO_BATTER = _Batter({}, [], set())


def _batter(job: StationJob, settings: RunSettings, searcher: Searcher) -> _Batter:
    outcomes, limits, cutting, sign = Outcomes(), settings.studies.batter, job.cutting, searcher.limits.side
    if limits and cutting and cutting.is_cut(sign):
        with outcomes.attempting("Batter"):
            design = search_batter(cutting, [sign], limits, settings.scenarios, searcher, settings.target_fos)
            solution = design.governing.solution
            doubts = [Notice(each.kind, f"Batter: {each}") for each in solution.warnings if each.rank == "too_high"]
            return _Batter({"batter": design.batter, "cut_area": design.cut_area}, doubts, sides_to_widen([solution]))
    return _Batter({}, outcomes.notices, {sign for fault in outcomes.faults if isinstance(fault, TooNarrowError)})


def _values(found: Outcomes, settings: RunSettings, metres: float) -> dict[str, Any]:
    values: dict[str, Any] = {}
    if found.yielding:
        values["ky"] = found.yielding.ky
    if found.displacements:
        values["displacement"] = max(found.displacements) / metres
    if found.estimates and settings.studies.newmark:
        estimate = found.estimates[settings.studies.newmark.chosen]
        values |= {"regression_displacement": estimate.displacement / metres, "regression_high": estimate.high / metres}
    if found.reliability:
        result = found.reliability
        leader, share = next(iter(result.importance.items()))
        values |= {
            "failure_probability": result.probability,
            "probability_low": result.interval[0],
            "probability_high": result.interval[1],
            "reliability_index": result.index if share else None,
            "leading_input": leader if share else None,
        }
    if found.back_analysis:
        values["back_value"] = found.back_analysis.value
    return values
