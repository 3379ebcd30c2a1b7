"""The quick way to the critical surface, for a method that solves for lambda.

Bishop's method among circles and Janbu's among blocks always have a root, and rank shapes much as the rigorous methods
do. So they find where the minima lie, and the search's own method only polishes those. Where the methods may disagree,
the full search follows.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.solution import Solution, score_of
from geoslope.errors import NoSolutionError
from geoslope.slip_search import tuning
from geoslope.slip_search.finishing import finish
from geoslope.slip_search.problem import Candidate, Problem
from geoslope.slip_search.registry import SearchSettings
from geoslope.slip_search.strategy import Strategy, roughness_of
from geoslope.slip_search.unsolved import FAR_FACTOR, FAR_LAMBDA, WITHIN_REACH
from geoslope.slip_search.workspace import REJECTED

# The lowest surface's lambda must be within these, well clear of where roots are lost or spurious.
_SOUND_LAMBDAS = (0.05, 1.0)
# Janbu's favourite blocks score up to a third more by a rigorous method. Beyond this, the two do not see one slide.
_DISPUTED = 1.6
# Its exact score must be within this many times its quick one.
_BORNE_OUT = 1.005
# Whoever raises the effort beyond this wants every search that there is.
_MOST_EFFORT = 2.0


class Preliminary(NamedTuple):
    candidates: list[Candidate]
    unsolved: list[Candidate]  # with the scores of the simpler methods
    solution: Solution | None  # unless the full search must follow


def preliminary_search(
    problems: list[Problem], settings: SearchSettings, inherited: Sequence[Candidate]
) -> Preliminary:
    if not _applies(problems, settings):
        return Preliminary([], [], None)
    # Measured on lidar, this search misses no more than the full one without growing with the roughness of the ground.
    effort = settings.effort / roughness_of(problems)
    by_bishop = Strategy([problem.roughly("bishop") for problem in problems], effort)
    by_janbu = Strategy([problem.roughly("janbu") for problem in problems], effort).with_ends_of(by_bishop)
    owners = {other: own for each in (by_bishop, by_janbu) for other, own in zip(each.problems, problems, strict=True)}
    strategy = Strategy(problems, effort, inherited)

    starts, unsolved = [], []
    for shapes in (by_bishop.rough_circles(), by_janbu.rough_blocks()):
        for shape in (each for each in strategy.shortlisted(shapes, tuning.TO_POLISH) if each.score < REJECTED):
            own, scale = _solved_by(owners[shape.problem], shape)
            is_far_root = shape.is_circle and scale > FAR_LAMBDA["bishop"] and own.score > FAR_FACTOR * shape.score
            is_disputed = is_far_root or own.score > _DISPUTED * shape.score
            starts += [own] * (own.score < REJECTED)
            unsolved += [replace(shape, problem=own.problem)] * is_disputed
    if not starts:
        return Preliminary([], unsolved, None)

    found = strategy.general_from(starts)
    lowest = min(found, key=lambda candidate: candidate.score)
    is_enough = settings.effort <= _MOST_EFFORT and all(each.score > WITHIN_REACH * lowest.score for each in unsolved)
    return Preliminary(found, unsolved, _if_sound(found, problems, lowest.score) if is_enough else None)


def _if_sound(found: list[Candidate], problems: list[Problem], lowest: float) -> Solution | None:
    """The exact solution, if it bears out the lowest score with a lambda that leaves no doubt."""
    try:
        solution = finish(found, problems, None)
    except NoSolutionError:
        return None
    is_sound = _SOUND_LAMBDAS[0] < (solution.lambda_ or 0.0) < _SOUND_LAMBDAS[1]
    return solution if is_sound and score_of(solution) < _BORNE_OUT * lowest else None


def _applies(problems: list[Problem], settings: SearchSettings) -> bool:
    """Among supports and along bedding, the simpler methods find other minima than the rigorous ones."""
    method = settings.analysis.definition
    is_plain = not any(problem.is_supported or problem.bedding for problem in problems)
    return (
        is_plain and settings.surface == "general" and method.equations == lay.FORCE_AND_MOMENT and method.ranks_shapes
    )


def _solved_by(problem: Problem, candidate: Candidate) -> tuple[Candidate, float]:
    """The same shape with the problem's own score, and its lambda."""
    own = replace(problem.adopt(candidate), from_other_method=False)
    return own, float(problem.workspace.work.state[0]["scale"])
