"""The horizontal force that would bring every surface of a slope to its target."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from geoslope.equilibrium.kernel.yield_acceleration import yield_of
from geoslope.equilibrium.solution import Solution, score_of
from geoslope.fields import LINE_LOAD, ResultField, Value
from geoslope.model.units import Units
from geoslope.slip_search.critical import Searcher
from geoslope.studies.scenario_search import ScenarioSearch
from geoslope.studies.study import StudyResult

# As a share of the relief squared. Scores are scaled by a slide's weight, which must not be that of a sliver.
_LEAST_AREA = 0.1

REQUIRED_FORCE = ResultField(
    "required_force",
    float,
    "Force needed",
    "The horizontal force into the slope that would bring every surface to the target.",
    LINE_LOAD,
    0,
)


@dataclass(frozen=True, eq=False)
class ForceResult(StudyResult):
    force: float

    def values(self, units: Units) -> Mapping[ResultField, Value]:
        return {REQUIRED_FORCE: self.force}

    def lines(self, units: Units) -> Iterator[str]:
        if self.force:
            yield f"A horizontal force of {self.force:.0f} {units.line_load} would bring it to the target"

    def as_json(self) -> Mapping[str, object]:
        return {REQUIRED_FORCE.name: self.force}


def required_force(search: ScenarioSearch, searcher: Searcher, target_fos: float) -> ForceResult:
    """The greatest of a scenario's load cases."""
    below = [solution for solution in search.solutions if solution.fos < target_fos]
    return ForceResult(max((_force(solution, searcher, target_fos) for solution in below), default=0.0))


def _force(critical: Solution, searcher: Searcher, target_fos: float) -> float:
    """It has its own search, as the surface that needs the most is seldom that with the lowest factor.

    The force acts at the centroid, as a negative kh does, so the solver for the yield acceleration finds it.
    """
    section, settings = critical.section, searcher.settings
    area = max(critical.area, _LEAST_AREA * float(np.ptp(section.geometry.ground[:, 1])) ** 2)
    weight = area * max(section.materials[name].unit_weight for name in section.geometry.materials)
    analysis = replace(settings.analysis, yielding=True, holding=(target_fos, weight))
    found = replace(searcher, settings=replace(settings, analysis=analysis)).find(section, [critical])
    return max(-weight * math.sinh(yield_of(score_of(found))), 0.0)
