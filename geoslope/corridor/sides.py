"""The critical surface on each side of the road."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

from geoslope.equilibrium.solution import Solution
from geoslope.equilibrium.solver import Solver
from geoslope.errors import NoSolutionError, Notice
from geoslope.model.section import Section
from geoslope.search.finishing import finish
from geoslope.search.limits import Limits
from geoslope.search.named import Plan
from geoslope.search.problem import Candidate, Problem
from geoslope.search.strategy import Strategy

SIDES = ("left", "right")
_RANGES = {"left": (-math.inf, 0.0), "right": (0.0, math.inf)}


def search_sides(
    section: Section, plan: Plan, depths: Limits, seed: int, sides: tuple[str, ...] = SIDES
) -> dict[str, Solution | NoSolutionError]:
    """Search a section whose x is the offset from the centreline.

    Surfaces within each side are searched first, then those that cross the centreline, each of
    which counts for the side that holds the midpoint of its ends. Holding the midpoint on one side
    during the search would only stretch the other side's slide with a long, thin tail.
    """
    solver, ground = Solver(section, plan.analysis), section._partition.ground

    def problems(left: str, right: str) -> list[Problem]:
        limits = replace(depths, left=_RANGES[left], right=_RANGES[right])
        return [Problem(solver, sign, limits, seed) for sign in (1, -1)]

    within = {side: problems(side, side) for side in sides}
    found = {side: plan.run(Strategy(within[side], plan.effort)) for side in sides}
    crossing = problems(*SIDES) if ground[0, 0] < 0 < ground[-1, 0] else []
    rivals: dict[Hashable, float] = dict.fromkeys(SIDES, 0.0)
    rivals.update({side: min((c.score for c in found[side]), default=math.inf) for side in sides})
    for candidate in plan.run(Strategy(crossing, plan.effort, _side_of, rivals)):
        found.get(_side_of(candidate), []).append(candidate)

    results: dict[str, Solution | NoSolutionError] = {}
    for side in sides:
        try:
            results[side] = _noting_centreline(finish(found[side], within[side], own_ranges=False))
        except NoSolutionError as error:
            results[side] = error
    return results


def _side_of(candidate: Candidate) -> str:
    return SIDES[candidate.middle > 0]


def _noting_centreline(solution: Solution) -> Solution:
    left, right = solution.surface._span
    if min(abs(left), abs(right)) > 1e-3 * (right - left):
        return solution
    notice = Notice("centreline", "The surface ends at the centreline; the slide beyond it counts for the other side.")
    return replace(solution, warnings=(*solution.warnings, notice))
