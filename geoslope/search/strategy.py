"""The default searches: sweep widely, keep several modes alive, and spend most on the lowest."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from geoslope.search.arena import REJECTED
from geoslope.search.generators import circle, seam
from geoslope.search.polishing import polished
from geoslope.search.problem import Candidate, Problem
from geoslope.search.prospects import Prospects
from geoslope.search.seeding import evolved, starts, weak_zones


class Stage(NamedTuple):
    """One round of polishing: who takes part, and how fine it is."""

    most: float
    within: float
    segments: int
    sweeps: int
    least_gain: float
    first_step: float


_STAGES = (
    Stage(12, 2.0, 7, 10, 1e-3, 0.04),
    Stage(4, 1.10, 12, 20, 3e-4, 0.03),
    Stage(2, 1.02, 18, 25, 1e-4, 0.015),
    Stage(1, 1.005, 26, 30, 5e-5, 0.005),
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


@dataclass
class Strategy:
    """Candidates compete only within their `group`, so each group gets its own minimum.

    `rivals` holds scores that an earlier search reached in each group. Little is spent far above them.
    """

    problems: Sequence[Problem]
    effort: float = 1.0
    group: Callable[[Candidate], Hashable] = lambda candidate: None
    rivals: Mapping[Hashable, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.breadth = math.sqrt(self.effort)
        self.prospects = [Prospects(problem) for problem in self.problems]

    def circular(self) -> list[Candidate]:
        found = self.rough_circles()
        close = self.leaders(found, 3, 1.1, 0.05)
        return [evolved(c, self._more(16), 60, 1e-4, 0.1) if c in close else c for c in found]

    def rough_circles(self) -> list[Candidate]:
        found = []
        for prospects in self.prospects:
            found += starts(prospects, circle, math.ceil(1200 * self.effort), self._more(10))
        return self.leaders([evolved(start, 10, 12, 1e-3) for start in self.leaders(found, 10, 3, 0)], 10, 2.5, 0.05)

    def general(self) -> list[Candidate]:
        circles, blocks = self.circular(), []
        for prospects in self.prospects:
            for zone in weak_zones(prospects.problem):
                blocks += starts(prospects, seam, math.ceil(600 * self.effort), self._more(4), zone)
        blocks = [evolved(start, 14, 20, 1e-3) for start in self.leaders(blocks, 8, 3, 0)]
        found = self.leaders(circles, 6, 2, 0.1) + self.leaders(blocks, 6, 2, 0.1)
        for number, stage in enumerate(_STAGES):
            chosen = self.leaders(found, stage.most, stage.within, 0.02 / self.breadth * (number > 0))
            fineness = stage.segments, self._more(stage.sweeps), stage.least_gain / self.breadth, stage.first_step
            found = [polished(c, *fineness) if c in chosen else c for c in found if number or c in chosen]
        # The best circles stay in the running, so the result is never above theirs.
        return found + self.leaders(circles, 3, 1.002, 0)

    def _more(self, count: int) -> int:
        return max(count // 2, round(count * self.breadth))

    def leaders(self, candidates: Sequence[Candidate], most: float, within: float, reach: float) -> list[Candidate]:
        groups = defaultdict(list)
        for candidate in candidates:
            group = self.group(candidate)
            if candidate.score <= within * self.rivals.get(group, math.inf):
                groups[group].append(candidate)
        return [kept for group in groups.values() for kept in leaders(group, most * self.breadth, within, reach)]
