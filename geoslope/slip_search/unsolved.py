"""Surfaces on which a method that solves for lambda has no root.

Under a cohesive crest in tension the critical surface is often one of them, and a search that skipped it would
report a higher one. Simpler methods always have a root, so they find them: Bishop's among circles, and Janbu's
among blocks on a weak layer.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.mass import pieces_of
from geoslope.equilibrium.solution import Solution, score_of
from geoslope.errors import GeoslopeError, Notice
from geoslope.model.surfaces import keeping_crack
from geoslope.slip_search.problem import Candidate, Problem
from geoslope.slip_search.registry import SearchSettings
from geoslope.slip_search.seeding import as_free_circle
from geoslope.slip_search.strategy import Strategy, shortlisted
from geoslope.slip_search.tuning import Shortlist
from geoslope.slip_search.workspace import REJECTED

# These searches need only find the critical surface and a close rival, not the other modes.
_SIMPLER_EFFORT = 0.4
_CRITICAL = Shortlist(most=2, within=1.05, apart=0.15)
# A crack or a polish lowers a factor by some percent, so one that is higher than this cannot come first.
WITHIN_REACH = 1.15
# The simpler method's factor stands in only if it is lower than this share of the method's own.
_NOTABLY_LOWER = 0.997
# Behind a steep face the only root may be one with very steep interslice forces, and a factor up to a fifth too high.
# A sound root is close to Bishop's factor on a circle, but may be well above Janbu's on a block.
FAR_LAMBDA, FAR_FACTOR = {"bishop": 1.0, "janbu": 1.5}, 1.02
_MEND = 'Set depth = "auto" under [tension_crack] to search for the worst crack.'

Solved = tuple[Candidate, Solution]


class SimplerSearches:
    """The critical surfaces by the simpler methods. `starts` are those that the method can solve, scored by it.

    `known` are rough circles that it could not solve. Each is followed, however it ranks.
    """

    def __init__(self, problems: list[Problem], settings: SearchSettings, known: Sequence[Candidate] = ()) -> None:
        self.starts: list[Candidate] = []
        self._unsolved: list[Candidate] = []
        self._blocks: list[Candidate] = []
        self._owners: dict[Problem, Problem] = {}
        if settings.analysis.definition.equations != lay.FORCE_AND_MOMENT:
            return
        surface = "circular" if settings.centres is None else "circle-simplex"
        by_bishop = SearchSettings(settings.analysis.with_method("bishop"), surface, centres=settings.centres)
        strategy = self._strategy(problems, "bishop", settings)
        circles = by_bishop.run(strategy)
        for shape in known:
            start = strategy.problems[problems.index(shape.problem)].adopt(shape)
            circles += strategy.settled([replace(start, from_other_method=False)])
        for circle in _best(circles):
            own = self._by_method(circle)
            if own is None or own.score > FAR_FACTOR * circle.score:
                self._unsolved.append(circle)
            if own and settings.centres is None:
                self.starts.append(as_free_circle(own))
        # Some depth of a searched crack gives every block a root.
        if settings.surface == "general" and problems[0].control["most_crack"] < math.inf:
            self._by_janbu = self._strategy(problems, "janbu", settings)
            self._blocks = _best(self._by_janbu.fitted(self._by_janbu.rough_blocks()))
            self.starts += filter(None, map(self._by_method, self._blocks))

    def _strategy(self, problems: list[Problem], method: str, settings: SearchSettings) -> Strategy:
        owners = {problem.with_method(method): problem for problem in problems}
        self._owners |= owners
        return Strategy(list(owners), _SIMPLER_EFFORT * settings.effort)

    def _by_method(self, candidate: Candidate) -> Candidate | None:
        problem = self._owners[candidate.problem]
        own: Candidate | None = replace(problem.adopt(candidate), from_other_method=False)
        if own and own.score >= REJECTED and problem.searches_crack:
            cracked = _least_cracked(problem, candidate, problem.control["most_crack"])
            own = problem.retry(cracked.surface, cracked.crack_depth) if cracked else None
        return own if own and own.score < REJECTED else None

    def unsolved_below(self, score: float) -> list[Solved]:
        """What stands for each unsolved surface, where that is below the lowest score that the method reached."""
        blocks = [block for block in self._blocks if block.score < WITHIN_REACH * score]
        blocks = _best(self._by_janbu.refined(blocks)) if blocks else []
        found = []
        for candidate in [*self._unsolved, *blocks]:
            pair = self._stand_in(candidate, score) if candidate.score < WITHIN_REACH * score else None
            if pair and score_of(pair[1]) < (_NOTABLY_LOWER if pair[1].lambda_ is None else 1.0) * score:
                found.append(pair)
        return found

    def _stand_in(self, candidate: Candidate, lowest: float) -> Solved | None:
        """Both a crack and a simpler method tend to lower the factor, so the higher of the two is the nearer."""
        problem = self._owners[candidate.problem]
        own = self._by_method(candidate)
        # A root by the quick rule may be lost by the exact one, and the surface is then unsolved too.
        if own and (solution := own.solved()):
            return _by_simpler_method(problem, candidate) if _is_far_root(solution, candidate) else (own, solution)
        # A root that is refused only for a steep base still shows that the surface is not the critical one.
        refused = replace(candidate, problem=problem).solved()
        is_sound = refused and (refused.lambda_ or 0.0) > 0 and not _is_far_root(refused, candidate)
        if refused and is_sound and score_of(refused) >= lowest:
            return None
        cracked = _with_least_crack(problem, candidate)
        if cracked and score_of(cracked[1]) >= candidate.score and not _is_far_root(cracked[1], candidate):
            return cracked
        return _by_simpler_method(problem, candidate)


def _best(candidates: list[Candidate]) -> list[Candidate]:
    return [candidate for candidate in shortlisted(candidates, _CRITICAL) if candidate.score < REJECTED]


def _is_far_root(solution: Solution, simpler: Candidate) -> bool:
    is_steep = (solution.lambda_ or 0.0) > FAR_LAMBDA[_method_of(simpler)]
    return is_steep and score_of(solution) > FAR_FACTOR * simpler.score


def _method_of(candidate: Candidate) -> str:
    return candidate.problem.solver.analysis.method


def _least_cracked(problem: Problem, candidate: Candidate, deepest: float) -> Solution | None:
    try:
        surface = problem.solver.least_cracked(candidate.surface(), problem.sign, deepest)
        if surface is None or not problem.has_ends_of(surface):
            return None
        return problem.solver.solve_placed(surface, problem.sign)
    except GeoslopeError:
        return None


def _with_least_crack(problem: Problem, candidate: Candidate) -> Solved | None:
    """Only where the section says nothing of a crack: one that is given, or limited, is left as it is."""
    crack = problem.solver.section.tension_crack
    found = None if crack.depth or crack.water_fill else _least_cracked(problem, candidate, math.inf)
    if found is None:
        return None
    text = (
        f"{found.method} has no solution on the critical surface, for which {_method_of(candidate)} gives "
        f"{found.analysis.format_score(candidate.score)}. It was given a dry crack {found.crack_depth:.2g} deep, the "
        f"least at which there is one. Others nearby could not be solved either, so the factor may be too high. {_MEND}"
    )
    warnings = (*found.warnings, *[Notice("unsolved", text)] * bool(found.crack_depth))
    found = replace(found, surface=keeping_crack(found.surface, found.crack_depth), warnings=warnings)
    pieces = pieces_of(problem.frame, found.surface)
    extent = (candidate.extent[0], float(pieces["x1"][-1]), found.depth)
    return replace(candidate, problem=problem, pieces=pieces, extent=extent), found


def _by_simpler_method(problem: Problem, candidate: Candidate) -> Solved | None:
    found = candidate.solved()
    if found is None:
        return None
    text = (
        f"{problem.solver.analysis.method} has no sound solution on the critical surface, so this is the factor "
        f"by {found.method}. It rests on a simpler assumption, and may be too high."
    )
    if not problem.control["most_crack"]:
        text += f" {_MEND}"
    elif problem.control["most_crack"] < math.inf:
        text += " A deeper tension crack usually cures this."
    return candidate, replace(found, warnings=(*found.warnings, Notice("unsolved", text)))
