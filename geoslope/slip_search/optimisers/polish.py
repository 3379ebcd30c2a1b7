"""Improving a polyline by moving one node at a time, alone or with its neighbours in tow."""

from __future__ import annotations

import math

from geoslope.compiled import compiled, internal
from geoslope.model.schema import Array
from geoslope.slip_search.optimisers.nodes import (
    CRACK,
    X,
    Z,
    copy_nodes,
    ease_backward_bends,
    level_at_supports,
    score_nodes,
    set_head_level,
    shift_node,
    slide_end,
)
from geoslope.slip_search.workspace import SearchWorkspace, pick, uniform

# Each node keeps a step length for each kind of move.
ACROSS, ALONG, WIDE_ACROSS, WIDE_ALONG = range(4)
# Where the crack is searched, the head also moves up and down, and along the line of the last side.
DEEPEN, SHORTEN, WIDE_DEEPEN, MOVES = range(4, 8)

# Steps, as shares of the surface's length.
_SMALLEST_STEP, _LARGEST_STEP = 2e-4, 0.25
# A step grows when its move gains and shrinks when it does not. These and the rest were found by trial.
_GROWTH, _SHRINKAGE = 1.6, 0.55
# Moves are random, so one idle sweep does not show a minimum.
_IDLE_SWEEPS = 3
# Wide moves overlap, so only about this many inner nodes try each kind in a sweep.
_WIDE_MOVERS = 5
# Gains are measured against no more than this score, so that a rejected surface's small gains still count.
_LARGEST_SCORE = 100.0
# The chance that a move stops at a layer's edge, or at a vertex of the ground, where minima often lie.
_CONFINED = 0.7
# Real ground is rough, so an end also tries long jumps, of up to this share of the width.
_LONGEST_JUMP = 0.3
# A jumping end takes its neighbours along as a block, which keeps the shape of the scarp or the toe.
# They move up to this many times more than their share.
_EXTRA_STIFFNESS = 5
# A move that a limit cut to less than this share of its step is not worth scoring.
_LEAST_MOVE = 1e-3


@compiled
def polish(
    workspace: SearchWorkspace, nodes: Array, trial: Array, steps: Array, most_sweeps: int, least_gain: float
) -> float:
    """Improve `nodes` in place until a few sweeps in a row gain less than `least_gain`; return the score."""
    best, last, idle = score_nodes(workspace, nodes), len(nodes) - 1, 0
    searches_crack = workspace.control[0].most_crack > workspace.control[0].least_crack
    for _ in range(most_sweeps):
        before = best
        length = math.hypot(nodes[last, X] - nodes[0, X], nodes[last, Z] - nodes[0, Z])
        for i in range(last + 1):
            for move in range(MOVES if i == last and searches_crack else DEEPEN):
                if move >= WIDE_ACROSS and 0 < i < last and uniform(workspace) * last > _WIDE_MOVERS:
                    continue
                found = _try_move(workspace, nodes, trial, i, move, steps[i, move] * length, best)
                factor = _GROWTH if found < best else _SHRINKAGE
                steps[i, move] = min(max(steps[i, move] * factor, _SMALLEST_STEP), _LARGEST_STEP)
                best = found
        idle = idle + 1 if before - best <= least_gain * min(best, _LARGEST_SCORE) else 0
        if idle == _IDLE_SWEEPS:
            break
    return best


@internal
def _try_move(
    workspace: SearchWorkspace, nodes: Array, trial: Array, i: int, move: int, step: float, best: float
) -> float:
    """Try a move one way, then the other. Keeps an improvement, and returns the score of `nodes`."""
    last = len(nodes) - 1
    first_fixed, last_fixed = i - 1, i + 1
    if move in (WIDE_ACROSS, WIDE_ALONG, WIDE_DEEPEN):
        first_fixed, last_fixed = pick(workspace, i), last - pick(workspace, last - i)
    step *= (0.5 + uniform(workspace)) * (1 if uniform(workspace) < 0.5 else -1)
    is_end, confined = i in (0, last), uniform(workspace) < _CONFINED
    if is_end and move in (ACROSS, WIDE_ACROSS):
        step = math.copysign(_LONGEST_JUMP * uniform(workspace) ** 2 * (nodes[last, X] - nodes[0, X]), step)
    dx = dz = 0.0
    if not is_end:
        # Along the segment before, the one after, or the line between the neighbours.
        way = pick(workspace, 3) if move in (ALONG, WIDE_ALONG) else 2
        start, end = (i if way == 1 else i - 1), (i if way == 0 else i + 1)
        dx, dz = nodes[end, X] - nodes[start, X], nodes[end, Z] - nodes[start, Z]
        scale = 1 / math.sqrt(dx * dx + dz * dz)
        dx, dz = (dx * scale, dz * scale) if move in (ALONG, WIDE_ALONG) else (-dz * scale, dx * scale)
    stiffness = 1 + _EXTRA_STIFFNESS * uniform(workspace) if is_end and move == WIDE_ACROSS else 1.0
    gliding = is_end or move in (ALONG, WIDE_ALONG)

    for _ in range(2):
        copy_nodes(nodes, trial)
        if move == SHORTEN:
            slide_end(workspace, trial, i, step, confined)
            rise = (nodes[i, Z] - nodes[i - 1, Z]) / (nodes[i, X] - nodes[i - 1, X])
            set_head_level(workspace, trial, nodes[i, Z] + rise * (trial[i, X] - nodes[i, X]))
        elif move >= DEEPEN:
            set_head_level(workspace, trial, nodes[i, Z] + step)
        elif is_end:
            slide_end(workspace, trial, i, step, confined)
        else:
            shift_node(workspace, trial, i, step * dx, step * dz, confined, gliding)
        if i == last and confined and workspace.model.site[0].supports and nodes[i, CRACK] > 0:
            level = level_at_supports(workspace.model, nodes[i, X], nodes[i, Z], trial[i, X], trial[i, Z])
            set_head_level(workspace, trial, level)
        moved_x, moved_z = trial[i, X] - nodes[i, X], trial[i, Z] - nodes[i, Z]
        if abs(moved_x) + abs(moved_z) > _LEAST_MOVE * abs(step):
            for j in range(max(first_fixed + 1, 1), min(last_fixed, last)):
                if j != i:
                    anchor = nodes[first_fixed if j < i else last_fixed, X]
                    share = (nodes[j, X] - anchor) / (nodes[i, X] - anchor)
                    share = min(stiffness * share, 1.0)
                    shift_node(workspace, trial, j, share * moved_x, share * moved_z, confined, gliding)
            ease_backward_bends(trial)
            found = score_nodes(workspace, trial)
            if found < best:
                copy_nodes(trial, nodes)
                return found
        step = -step
    return best
