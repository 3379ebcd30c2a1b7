"""The default searches: sweep widely, keep several modes alive, and spend most on the lowest."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from types import ModuleType
from typing import NamedTuple

from geoslope.slip_search.entry_exit import EntryExitSampler
from geoslope.slip_search.generators import circle, seam, tangent
from geoslope.slip_search.polishing import polished
from geoslope.slip_search.problem import Candidate, Problem
from geoslope.slip_search.seeding import as_free_circle, evolved, starts, weak_zones
from geoslope.slip_search.workspace import REJECTED


class Stage(NamedTuple):
    """One round of polishing: who takes part, and how fine it is."""

    most: float
    within: float
    apart: float
    segments: int
    sweeps: int
    least_gain: float
    first_step: float


_SWEEP, _SMALL_SWEEP = 1200, 200
_ROUGH = Stage(12, 2.0, 0.0, 7, 10, 1e-3, 0.04)
STAGES = (
    Stage(5, 1.12, 0.06, 12, 20, 3e-4, 0.03),
    Stage(2, 1.03, 0.02, 18, 25, 1e-4, 0.015),
    Stage(1, 1.005, 0.02, 26, 30, 5e-5, 0.005),
)


def alike(first: Candidate, second: Candidate, reach: float) -> bool:
    """Whether two masses differ by less than `reach` in place and in depth."""
    (a0, a1, a_depth), (b0, b1, b_depth) = first.extent, second.extent
    return (
        first.problem.sign == second.problem.sign
        and abs(a0 - b0) + abs(a1 - b1) <= reach * max(a1 - a0, b1 - b0)
        and abs(a_depth - b_depth) <= reach * max(a_depth, b_depth)
    )


def leaders(candidates: Sequence[Candidate], most: float, within: float, reach: float) -> list[Candidate]:
    """The lowest candidates that are unlike one another and within a factor of the best."""
    kept: list[Candidate] = []
    for candidate in sorted(candidates, key=lambda candidate: candidate.score):
        if len(kept) >= most or (kept and not candidate.score <= min(within * kept[0].score, REJECTED)):
            break
        if not any(alike(candidate, other, reach) for other in kept):
            kept.append(candidate)
    return kept


def _improved(
    found: list[Candidate], chosen: list[Candidate], improve: Callable[[Candidate], Candidate]
) -> list[Candidate]:
    return [improve(candidate) for candidate in chosen] + [candidate for candidate in found if candidate not in chosen]


@dataclass
class Strategy:
    """`inherited` are candidates from an earlier search, to be carried on with."""

    problems: Sequence[Problem]
    effort: float = 1.0
    inherited: Sequence[Candidate] = ()

    def __post_init__(self) -> None:
        # Rough ground has more local minima.
        vertices = max((len(problem.ground_path) for problem in self.problems), default=0)
        self.scale = self.effort * min(max(vertices / 20, 1.0), 2.5)
        self.breadth = math.sqrt(self.scale)
        self.samplers = [EntryExitSampler(problem, math.ceil(_SWEEP * self.scale)) for problem in self.problems]
        self.layers = [(sampler, zone) for sampler in self.samplers for zone in weak_zones(sampler.problem)]
        self.small = [small for each in self.samplers if (small := each.small(self._more(_SMALL_SWEEP)))]
        self.small_layers = [(small, zone) for small in self.small for zone in weak_zones(small.problem)]

    def circular(self) -> list[Candidate]:
        found = [start for each in self.samplers for start in self._starts(each, circle, 1.0, 12)]
        resting = [start for each, zone in self.layers for start in self._starts(each, tangent, 0.2, 3, zone)]
        small = [start for each in self.small for start in self._starts(each, circle, 1.0, 3)]
        found = self.leaders(found, 12, 3, 0) + self.leaders(resting, 4, 2, 0) + self.leaders(small, 2, 2, 0)
        found = [evolved(start, 10, 12, 1e-3) for start in found] + [c for c in self.inherited if c.is_circle]
        found = self.leaders(found, 10, 2.5, 0.05)

        def settle(candidate: Candidate) -> Candidate:
            return replace(evolved(as_free_circle(candidate), self._more(16), 60, 1e-4, 0.1), settled=True)

        return _improved(found, self.leaders(found, 3, 1.1, 0.15 / self.scale), settle)

    def blocks(self) -> list[Candidate]:
        """Surfaces that follow a weak layer."""
        found = [start for each, zone in self.layers for start in self._starts(each, seam, 0.5, 4, zone)]
        small = [start for each, zone in self.small_layers for start in self._starts(each, seam, 1.0, 2, zone)]
        found = [evolved(start, 14, 20, 1e-3) for start in self.leaders(found, 8, 3, 0) + self.leaders(small, 2, 2, 0)]
        return _improved(found, self.leaders(found, 2, 1.2, 0.1), lambda block: evolved(block, 16, 40, 3e-4, 0.2))

    def general(self) -> list[Candidate]:
        circles = self.circular()
        found = self.leaders(circles, 6, 2, 0.1) + self.leaders(self.blocks(), 6, 2, 0.1)
        # The best circles stay in the running, so the result is never above theirs.
        return self.refined(found) + leaders(circles, 3, 1.002, 0)

    def refined(self, found: list[Candidate]) -> list[Candidate]:
        """Polished as polylines, the lowest most finely."""
        found = [self._polished(c, _ROUGH) for c in self.leaders(found, _ROUGH.most, _ROUGH.within, _ROUGH.apart)]
        found += self.inherited
        for stage in STAGES:
            chosen = self.leaders(found, stage.most, stage.within, stage.apart / self.effort**0.5)
            found = _improved(found, chosen, partial(self._polished, stage=stage))
        return found

    def leaders(self, candidates: Sequence[Candidate], most: float, within: float, reach: float) -> list[Candidate]:
        return leaders(candidates, most * self.breadth, within, reach)

    def _starts(
        self, sampler: EntryExitSampler, generator: ModuleType, share: float, most: int, zone: int = -1
    ) -> list[Candidate]:
        return starts(sampler, generator, share, self._more(most), zone)

    def _polished(self, candidate: Candidate, stage: Stage) -> Candidate:
        return polished(
            candidate, stage.segments, self._more(stage.sweeps), stage.least_gain / self.breadth, stage.first_step
        )

    def _more(self, count: int) -> int:
        return max(count // 2, round(count * self.breadth))
