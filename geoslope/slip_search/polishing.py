"""Turning a candidate into a polyline, giving it more nodes, and polishing it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from geoslope.compiled import compiled, internal
from geoslope.equilibrium.kernel.geometry import level, slope
from geoslope.equilibrium.kernel.layout import Record
from geoslope.model.schema import Array
from geoslope.slip_search.optimisers.nodes import COLUMNS, CRACK, DISTANCE, X, Z, score_nodes
from geoslope.slip_search.optimisers.polish import MOVES, polish
from geoslope.slip_search.problem import MOST_PIECES, Candidate
from geoslope.slip_search.tuning import Polish
from geoslope.slip_search.workspace import INVALID, SearchWorkspace, score_pieces
from geoslope.slip_search.zones import CLEARANCE, zone_at

# As a share of the surface's width. Nearer nodes would make a side too short to have a useful slope.
_CLOSEST_NODES = 0.004
# Merging them may raise a supported slide's score by this factor at most.
_MERGING_LOSS = 1.001
# A turn of more than this many radians is a kink, and not rounding.
_LEAST_KINK = 2e-3
# In radians: the turn credited to every side, so that a long straight one is halved too; and to an end.
_BASE_TURN, _END_TURN = 0.25, 0.3


def as_nodes(candidate: Candidate, segments: int, closest: float = _CLOSEST_NODES) -> Array:
    """About `segments` chords of the surface, with a node at each kink and each change of material.

    There are none if the surface does not fit the section.
    """
    workspace = candidate.problem.workspace
    workspace.work.pieces[: len(candidate.pieces)] = candidate.pieces
    nodes = np.zeros((MOST_PIECES + 1, COLUMNS))
    nodes = nodes[: place_nodes(workspace, len(candidate.pieces), min(segments, MOST_PIECES), closest, nodes)]
    nodes[:1, DISTANCE], nodes[-1:, DISTANCE] = candidate.ends
    nodes[-1:, CRACK] = candidate.crack
    return nodes


def polished(candidate: Candidate, settings: Polish) -> Candidate:
    """The better of the candidate and its polished polyline."""
    return _polished_from(_first_nodes(candidate, settings.segments), candidate, settings)


def polished_exactly(candidate: Candidate, settings: Polish) -> Candidate:
    """By exact integration, from a polyline that only the quick rule need be able to solve."""
    nodes = _first_nodes(candidate, settings.segments)
    with candidate.problem.exactly():
        return _polished_from(nodes, replace(candidate, score=np.inf), settings)


def _first_nodes(candidate: Candidate, segments: int) -> Array:
    problem, nodes = candidate.problem, as_nodes(candidate, segments)
    # A short side may be just what avoids a support's force, or an upright scarp.
    if len(nodes) and problem.is_supported and score_nodes(problem.workspace, nodes) > candidate.score * _MERGING_LOSS:
        return as_nodes(candidate, segments, closest=0.0)
    return nodes


def _polished_from(nodes: Array, candidate: Candidate, settings: Polish) -> Candidate:
    if not len(nodes):
        return candidate
    problem, steps = candidate.problem, np.full((len(nodes), MOVES), settings.first_step)
    value = polish(problem.workspace, nodes, np.empty((2, *nodes.shape)), steps, settings.sweeps, settings.least_gain)
    return problem.capture(value, (nodes[0, DISTANCE], nodes[-1, DISTANCE])) if value < candidate.score else candidate


@compiled
def place_nodes(workspace: SearchWorkspace, pieces: int, segments: int, share: float, nodes: Array) -> int:
    if score_pieces(workspace, pieces) >= INVALID:
        return 0
    parts, cells, count = workspace.work.parts, workspace.model.cells, 1
    last = parts[workspace.work.state[0].parts - 1]
    closest = share * (last.x1 - parts[0].x0)
    nodes[0, X], nodes[0, Z] = parts[0].x0, parts[0].z0
    for index in range(1, workspace.work.state[0].parts):
        before, part = parts[index - 1], parts[index]
        turn = np.arctan(slope(part, part.x0, part.z0)) - np.arctan(slope(before, before.x1, before.z1))
        crossing = cells[part.cell].material != cells[before.cell].material
        roomy = min(part.x0 - nodes[count - 1, X], last.x1 - part.x0) > closest
        if (crossing or abs(turn) > _LEAST_KINK) and roomy and count < len(nodes) - 1:
            nodes[count, X], nodes[count, Z] = part.x0, part.z0
            if crossing:
                # On the boundary itself a node belongs to neither layer; put it just inside the weaker.
                nudge = 0.5 * CLEARANCE * workspace.model.site[0].size
                above = zone_at(workspace, part.x0, part.z0 + nudge)[0]
                weaker = before if _strength(workspace, before) < _strength(workspace, part) else part
                nodes[count, Z] += nudge if above == cells[weaker.cell].zone else -nudge
            count += 1
    nodes[count, X], nodes[count, Z] = last.x1, last.z1
    count += 1
    # Following a layer may have taken all the nodes, and the wedges need some too.
    segments = min(max(segments, count - 1 + segments // 4), len(nodes) - 1)
    while count <= segments:
        _halve_coarsest(workspace, nodes, count)
        count += 1
    return count


@internal
def _strength(workspace: SearchWorkspace, part: Record) -> float:
    cell = workspace.model.cells[part.cell]
    return cell.net_cohesion.value + cell.friction * cell.vertical.value


@internal
def _halve_coarsest(workspace: SearchWorkspace, nodes: Array, count: int) -> None:
    """Add a node where a long segment meets sharp turns."""
    coarsest, worst = 0, -1.0
    for i in range(count - 1):
        run, rise = nodes[i + 1, X] - nodes[i, X], nodes[i + 1, Z] - nodes[i, Z]
        turning = _BASE_TURN
        for j in (i - 1, i + 1):
            if 0 <= j < count - 1:
                turning += abs(
                    np.arctan(rise / run) - np.arctan2(nodes[j + 1, Z] - nodes[j, Z], nodes[j + 1, X] - nodes[j, X])
                )
            else:
                turning += _END_TURN
        need = (run * run + rise * rise) * turning
        if need > worst:
            coarsest, worst = i, need
    for i in range(count, coarsest + 1, -1):
        nodes[i, X], nodes[i, Z] = nodes[i - 1, X], nodes[i - 1, Z]
    x, index = 0.5 * (nodes[coarsest, X] + nodes[coarsest + 2, X]), 0
    while workspace.work.parts[index].x1 < x:
        index += 1
    nodes[coarsest + 1, X], nodes[coarsest + 1, Z] = x, level(workspace.work.parts[index], x)
