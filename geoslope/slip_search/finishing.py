"""From a search's candidates to reported solutions, by exact integration."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoslope.equilibrium.kernel.layout import Outcome
from geoslope.equilibrium.solution import Solution, score_of
from geoslope.errors import NoSolutionError
from geoslope.slip_search.generators import circle, tangent
from geoslope.slip_search.polishing import polished, polished_exactly
from geoslope.slip_search.problem import Candidate, Problem
from geoslope.slip_search.seeding import as_free_circle, evolved
from geoslope.slip_search.strategy import alike
from geoslope.slip_search.tuning import MODES_DIFFER, STAGES, Evolution, Polish
from geoslope.slip_search.unsolved import SimplerSearches, Solved
from geoslope.slip_search.warnings import limit_warnings, lost_root_warnings, rival_warnings
from geoslope.slip_search.workspace import REJECTED

# Other modes are listed up to this number and this factor above the minimum.
_MOST_MODES, _MODES_WITHIN = 4, 2.0
# The quick rule's score and the exact factor should agree this well.
_AGREEMENT = 1e-3
# A minimum above this belongs to ground that is level but for rounding.
_LEVEL_GROUND_FACTOR = 500.0
# So is ground on which trials with nothing to drive them outnumber those with no solution by this much.
_LEVEL_GROUND_ODDS = 5
# Candidates that differ by less than this share are one surface, and only the lower is solved.
_SAME_SURFACE = 0.05
# A rough circle is followed in short bursts, so that little is spent once it nears a known minimum.
_FOLLOWING, _MOST_BURSTS = Evolution(members=10, generations=10, spread=1e-3), 8
# The exact rule is slow and starts near its minimum, so its steps are few and small. A polyline keeps its own sides.
_EXACT_EVOLUTION = Evolution(members=12, generations=25, spread=1e-4, reach=0.02)
_EXACT_POLISH = Polish(segments=0, sweeps=12, least_gain=1e-4, first_step=0.005)
_EXACT_STAGES = STAGES[:2]
_INADMISSIBLE = {"negative_lambda", "small_m_alpha"}


def finish(candidates: Sequence[Candidate], problems: Sequence[Problem], simpler: SimplerSearches | None) -> Solution:
    """The lowest admissible solution, with the other modes and the count of trials."""
    solved, lost = _solved(sorted((c for c in candidates if c.score < REJECTED), key=lambda c: c.score))
    solved += _polished_near(lost, solved) if lost else []
    if simpler:
        solved += simpler.unsolved_below(min((score_of(solution) for _, solution in solved), default=np.inf))
    outcome_counts = np.sum([problem.control["outcome_counts"] for problem in problems], axis=0)
    rejected = {
        outcome.name.lower(): int(outcome_counts[outcome]) for outcome in Outcome if outcome and outcome_counts[outcome]
    }
    if not solved:
        raise _nothing_found(rejected)
    if min(score_of(solution) for _, solution in solved) > _LEVEL_GROUND_FACTOR:
        raise _level_ground()
    kept: list[Solved] = []
    for candidate, solution in sorted(solved, key=lambda pair: score_of(pair[1])):
        if not any(alike(candidate, other, MODES_DIFFER) for other, _ in kept):
            warnings = (*solution.warnings, *limit_warnings(candidate, solution))
            kept.append((candidate, replace(solution, warnings=warnings)))
    best, *others = (solution for _, solution in kept)
    # A mode that is held back from the other side of the road is no local minimum.
    modes = [mode for mode in others if all(notice.kind != "centreline" for notice in mode.warnings)][:_MOST_MODES]
    return replace(
        best,
        warnings=(*best.warnings, *rival_warnings(best, modes), *lost_root_warnings(best, lost)),
        modes=tuple(modes),
        trials=int(np.sum(outcome_counts)),
        rejected=rejected,
        factor_map=best.factor_map or solved[0][1].factor_map,
    )


def _solved(ranked: list[Candidate]) -> tuple[list[Solved], Candidate | None]:
    """Whatever might be the lowest once solved exactly, and then the other modes.

    With them comes the lowest polyline, if any, that has a root by the quick rule and none by the exact one.
    """
    solved: list[Solved] = []
    lost: Candidate | None = None
    for candidate in ranked:
        lowest, known = (
            min((score_of(solution) for _, solution in solved), default=np.inf),
            [other for other, _ in solved],
        )
        if candidate.score < lowest * (1 + _AGREEMENT):
            same_kind = (other for other in known if other.is_circle == candidate.is_circle)
            if not any(alike(candidate, other, _SAME_SURFACE) for other in same_kind):
                confirmed = _confirmed(candidate)
                solved += confirmed
                if not (confirmed or lost or candidate.from_other_method or candidate.is_circle):
                    lost = candidate
        elif candidate.score < _MODES_WITHIN * lowest and len(solved) <= _MOST_MODES:
            mode = _as_new_mode(candidate, known)
            solved += _exact(mode) if mode else []
    return solved, lost


def _polished_near(lost: Candidate, solved: list[Solved]) -> list[Solved]:
    """The nearest solved surface may be a mere circle, so it is polished in its turn, by the exact rule."""
    if any(score_of(solution) < lost.score * (1 + _AGREEMENT) for _, solution in solved):
        return []
    start = next((other for other, _ in solved if alike(lost, other, MODES_DIFFER)), None)
    if start is None:
        return []
    better = replace(start, score=np.inf)
    with start.problem.exactly():
        for stage in _EXACT_STAGES:
            better = polished(better, stage.polish)
    return _exact(better) if better.score < REJECTED else []


def _as_new_mode(candidate: Candidate, known: list[Candidate]) -> Candidate | None:
    """A rough circle may only be on its way to a known minimum, so it is followed until it stops or arrives."""
    moving = not candidate.settled and candidate.generator in (circle, tangent)
    for _ in range(_MOST_BURSTS):
        if any(alike(candidate, other, MODES_DIFFER) for other in known):
            return None
        if not moving:
            break
        start, candidate = candidate, evolved(as_free_circle(candidate), _FOLLOWING)
        moving = candidate.score < start.score * (1 - _AGREEMENT)
    return candidate


def _confirmed(candidate: Candidate) -> list[Solved]:
    """Solve exactly. If that contradicts the quick rule, go on improving with the exact one."""
    found = _exact(candidate)
    if candidate.from_other_method or (found and abs(score_of(found[0][1]) / candidate.score - 1) < _AGREEMENT):
        return found
    polish = _EXACT_POLISH._replace(segments=len(candidate.pieces))
    if candidate.generator is None and candidate.problem.is_supported:
        # Among supports the minimum often lies where two roots meet, and the exact rule has them a small step away.
        better = polished_exactly(candidate, polish)
    else:
        with candidate.problem.exactly():
            stale = replace(candidate, score=np.inf)
            better = polished(stale, polish) if candidate.generator is None else evolved(stale, _EXACT_EVOLUTION)
    better.factor_map = candidate.factor_map
    return found + (_exact(better) if better.score < REJECTED else [])


def _exact(candidate: Candidate) -> list[Solved]:
    solution = candidate.solved()
    if solution is None or _INADMISSIBLE & {warning.kind for warning in solution.warnings}:
        return []
    return [(candidate, replace(solution, factor_map=candidate.factor_map))]


def _level_ground() -> NoSolutionError:
    return NoSolutionError("flat", "The ground is level and unloaded: nothing drives a slide.")


def _nothing_found(rejected: dict[str, int]) -> NoSolutionError:
    unsolved = {"no_strength", "no_convergence", "no_admissible_root", "negative_lambda", "small_m_alpha"}
    if rejected.get("no_driving_force", 0) > _LEVEL_GROUND_ODDS * sum(rejected.get(reason, 0) for reason in unsolved):
        return _level_ground()
    reasons = ", ".join(f"{count} {reason.replace('_', ' ')}" for reason, count in rejected.items())
    return NoSolutionError(
        "no_admissible_surface",
        f"No trial surface was admissible ({reasons}). Widen the limits, lower min_depth or the bottom, "
        "or try another method.",
    )
