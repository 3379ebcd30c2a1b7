"""Slides that end in an upright scarp, where no crack may be that deep.

A support does little across so steep a base, so the minima there are narrow, and a free shape seldom reaches them.
The scarp's height is searched just as a crack's depth is, but each trial is closed with a side that has strength.
"""

from __future__ import annotations

import math

import numpy as np

from geoslope.compiled import addressed, call_at, compiled
from geoslope.equilibrium.kernel.geometry import column_at, ground_of, level, set_parabola
from geoslope.slip_search import tuning
from geoslope.slip_search.problem import MOST_PIECES, Candidate, Problem
from geoslope.slip_search.workspace import INVALID, SearchWorkspace, score

# The scarp's run for each unit of rise. A surface must run from left to right.
_LEAN = 0.002
# A share of the section's size. A lower scarp is rounding.
_LOWEST = 1e-6


def effort_for(problem: Problem, effort: float) -> float:
    """Zero unless the slope has anchors, or other supports where it is steeper than 1 in 1."""
    supports, profile = problem.frame.section.supports, problem.profile
    if not supports or problem.control["most_crack"] == math.inf:
        return 0.0
    edges = np.searchsorted(profile["distance"], problem.beside_heads[: len(supports)]).clip(1, len(profile) - 1)
    run, rise = (profile[name][edges] - profile[name][edges - 1] for name in "xz")
    if any(support.is_anchor and step >= 0 for support, step in zip(supports, rise, strict=True)):
        return tuning.ANCHORED_SCARP_EFFORT * math.sqrt(effort)
    return tuning.SCARP_EFFORT * effort if (rise > run).any() else 0.0


def with_scarps(problem: Problem) -> Problem:
    """The same problem, in which any crack beyond the deepest that it allows is a scarp."""
    return problem.with_any_crack(_score_closed)


def closed(candidate: Candidate, owner: Problem) -> Candidate:
    """A polyline of a problem with scarps, as the whole surface in the problem that it came from."""
    workspace, count = candidate.problem.workspace, len(candidate.pieces)
    workspace.work.pieces[:count], workspace.work.state["pieces"] = candidate.pieces, count
    _close(workspace)
    return owner.capture(score(owner.workspace), candidate.ends)


@compiled
def _close(workspace: SearchWorkspace) -> bool:
    """Add the scarp as a last piece. False if there is none."""
    state, pieces, model = workspace.work.state[0], workspace.work.pieces, workspace.model
    last = pieces[state.pieces - 1]
    x = last.x1
    top = ground_of(model.columns[column_at(model.columns, x)], x) - workspace.control[0].deepest_open
    if top - last.z1 < _LOWEST * model.site[0].size:
        return False
    foot = x - min(_LEAN * (top - last.z1), 0.5 * (x - last.x0))
    last.x1, last.z1 = foot, level(last, foot)
    set_parabola(pieces[state.pieces], foot, last.z1, x, top, 0.0)
    state.pieces += 1
    return True


@addressed
def _score_closed(workspace: SearchWorkspace) -> float:
    """The pieces and the parts are left open, as the optimisers made them."""
    work, state = workspace.work, workspace.work.state[0]
    if not 0 < state.pieces < MOST_PIECES:
        return INVALID
    last = work.pieces[state.pieces - 1]
    x, z = last.x1, last.z1
    has_scarp = _close(workspace)
    value = call_at(workspace.control[0].plain_scorer, (workspace,))
    if has_scarp:
        while state.parts > 1 and work.parts[state.parts - 1].x0 >= last.x1:
            state.parts -= 1
        state.pieces -= 1
        part = work.parts[max(state.parts - 1, 0)]
        last.x1, last.z1, part.x1, part.z1 = x, z, x, z
    return value
