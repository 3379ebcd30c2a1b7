"""Alternating variable local gradient (Hajiazizi 2017): each node in turn goes down its own gradient."""

from __future__ import annotations

import math

from geoslope.compiled import compiled, internal
from geoslope.model.schema import Array
from geoslope.slip_search.optimisers.nodes import X, Z, copy_nodes, score_nodes, set_head_level, slide_end
from geoslope.slip_search.workspace import REJECTED, SearchWorkspace

# Of the factor, in one cycle over the nodes.
_LEAST_GAIN = 1e-5
# Shares of the surface's width: the step that measures a gradient, and the range of those that follow it.
_PROBE, _LONGEST_STEP, _SHORTEST_STEP = 1e-4, 0.1, 1e-4


@compiled
def descend_by_nodes(workspace: SearchWorkspace, nodes: Array, trial: Array, most_cycles: int) -> None:
    """Improve `nodes` in place until a cycle gains next to nothing."""
    best, last = score_nodes(workspace, nodes), len(nodes) - 1
    searches_crack = workspace.control[0].most_crack > workspace.control[0].least_crack
    for _ in range(most_cycles):
        before, width = best, nodes[last, X] - nodes[0, X]
        for i in range(last + 1):
            dx = -_derivative(workspace, nodes, trial, i, _PROBE * width, 0.0, best)
            dz = (
                -_derivative(workspace, nodes, trial, i, 0.0, _PROBE * width, best)
                if 0 < i < last or (i and searches_crack)
                else 0.0
            )
            norm = math.hypot(dx, dz)
            step, best_step = _LONGEST_STEP * width, 0.0
            while norm > 0 and step > _SHORTEST_STEP * width:
                found = _moved(workspace, nodes, trial, i, step * dx / norm, step * dz / norm)
                if found < best:
                    best, best_step = found, step
                step *= 0.5
            if best_step > 0:
                _moved(workspace, nodes, trial, i, best_step * dx / norm, best_step * dz / norm)
                copy_nodes(trial, nodes, 0, last)
        if before - best < _LEAST_GAIN:
            break


@internal
def _moved(workspace: SearchWorkspace, nodes: Array, trial: Array, i: int, dx: float, dz: float) -> float:
    """The score with one node moved. An end moves `dx` along the ground, and the head `dz` along its crack."""
    copy_nodes(nodes, trial, 0, len(nodes) - 1)
    if i == 0 or i == len(nodes) - 1:
        slide_end(workspace, trial, i, dx, False)
        if dz != 0:
            set_head_level(workspace, trial, trial[i, Z] + dz)
    else:
        trial[i, X] += dx
        trial[i, Z] += dz
    return score_nodes(workspace, trial)


@internal
def _derivative(
    workspace: SearchWorkspace, nodes: Array, trial: Array, i: int, dx: float, dz: float, here: float
) -> float:
    """A central difference, or a one-sided one beside a rejection."""
    ahead, behind = _moved(workspace, nodes, trial, i, dx, dz), _moved(workspace, nodes, trial, i, -dx, -dz)
    if ahead >= REJECTED > here:
        return max(here - behind, 0.0)
    if behind >= REJECTED > here:
        return min(ahead - here, 0.0)
    return 0.5 * (ahead - behind)
