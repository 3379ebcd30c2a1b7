"""Circles on which a method that solves for lambda has no root.

Under a cohesive crest in tension the critical surface is often one of them, and a search that skipped it would
report a higher one. Bishop's method always has a root, so it finds them.
"""

from __future__ import annotations

import math
from dataclasses import replace

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.mass import pieces_of
from geoslope.equilibrium.solution import Solution
from geoslope.errors import GeoslopeError, Notice
from geoslope.model.surfaces import Circle
from geoslope.search.arena import REJECTED
from geoslope.search.named import Plan
from geoslope.search.problem import Candidate, Problem
from geoslope.search.seeding import as_free_circle
from geoslope.search.strategy import Strategy, leaders

_BISHOP_EFFORT = 0.3
# The least crack lowers a circle's factor by a few percent, so one that is higher than this cannot come first.
_WORTH_CRACKING = 1.1
# Bishop's factor stands in for the method's only if it is lower than this share of it.
_NOTABLY_LOWER = 0.997
_MEND = 'Set depth = "auto" under [tension_crack] to search for the worst crack.'


class BishopCircles:
    """The critical circles by Bishop. `starts` are those that the method can solve, scored by it."""

    def __init__(self, problems: list[Problem], plan: Plan) -> None:
        self.starts: list[Candidate] = []
        self._unsolved: list[tuple[Problem, Candidate]] = []
        if plan.analysis.recipe.equations != lay.FORCE_AND_MOMENT:
            return
        owners = {problem.by("bishop"): problem for problem in problems}
        surface = "circular" if plan.centres is None else "circle-simplex"
        by_bishop = Plan(plan.analysis.by("bishop"), surface, centres=plan.centres)
        for circle in leaders(by_bishop.run(Strategy(list(owners), _BISHOP_EFFORT * plan.effort)), 2, 1.05, 0.15):
            if circle.score < REJECTED:
                self._sort_out(owners[circle.problem], circle, is_start=plan.centres is None)

    def _sort_out(self, problem: Problem, circle: Candidate, is_start: bool) -> None:
        own: Candidate | None = replace(problem.adopt(circle), borrowed=False)
        if own and own.score >= REJECTED and problem.searches_crack:
            cracked = _least_cracked(problem, circle, problem.control["most_crack"])
            own = problem.retry(cracked.surface, cracked.crack_depth) if cracked else None
        if own is None or own.score >= REJECTED:
            self._unsolved.append((problem, circle))
        elif is_start:
            self.starts.append(as_free_circle(own))

    def below(self, score: float) -> list[tuple[Candidate, Solution]]:
        """What stands for each unsolved circle, where that is below the lowest score that the method reached."""
        found = []
        for problem, circle in self._unsolved:
            if circle.score < _WORTH_CRACKING * score:
                pair = _with_least_crack(problem, circle) or _by_bishop(problem, circle)
                if pair and pair[1]._score < (_NOTABLY_LOWER if pair[1].lambda_ is None else 1.0) * score:
                    found.append(pair)
        return found


def _least_cracked(problem: Problem, circle: Candidate, deepest: float) -> Solution | None:
    try:
        surface = problem.solver.least_cracked(circle.surface(), problem.sign, deepest)
        if surface is None or not problem.has_ends_of(surface):
            return None
        return problem.solver.solve_placed(surface, problem.sign)
    except GeoslopeError:
        return None


def _with_least_crack(problem: Problem, circle: Candidate) -> tuple[Candidate, Solution] | None:
    """Only where the section says nothing of a crack: one that is given, or limited, is left as it is."""
    crack = problem.solver.section.tension_crack
    found = None if crack.depth or crack.water_fill else _least_cracked(problem, circle, math.inf)
    if found is None or not isinstance(found.surface, Circle):
        return None
    text = (
        f"{found.method} has no solution on the critical circle, for which bishop gives "
        f"{found._analysis.spell(circle.score)}. It was given a dry crack {found.crack_depth:.2g} deep, the least at "
        f"which there is one. Other shapes could not be solved either, so the factor may be too high. {_MEND}"
    )
    warnings = (*found.warnings, *[Notice("unsolved", text)] * bool(found.crack_depth))
    found = replace(found, surface=replace(found.surface, _crack_depth=found.crack_depth), warnings=warnings)
    pieces = pieces_of(problem.view, found.surface)
    extent = (circle.extent[0], float(pieces["x1"][-1]), found.depth)
    return replace(circle, problem=problem, pieces=pieces, extent=extent), found


def _by_bishop(problem: Problem, circle: Candidate) -> tuple[Candidate, Solution] | None:
    try:
        found = circle.problem.solver.solve_placed(circle.surface(), problem.sign)
    except GeoslopeError:
        return None
    text = (
        f"{problem.solver.analysis.method} has no solution on the critical circle, so this is bishop's factor. "
        "Other shapes could not be solved either, so it may be too high."
    )
    mend = "" if problem.control["most_crack"] == math.inf else " A deeper tension crack usually cures this."
    return circle, replace(found, warnings=(*found.warnings, Notice("unsolved", text + mend)))
