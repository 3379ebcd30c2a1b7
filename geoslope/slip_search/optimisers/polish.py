"""Improving a polyline by moving one node at a time, alone or with its neighbours in tow."""

from __future__ import annotations

import math

from geoslope.compiled import compiled, internal
from geoslope.equilibrium.kernel.layout import Outcome
from geoslope.model.schema import Array
from geoslope.slip_search.optimisers.nodes import (
    CRACK,
    X,
    Z,
    copy_nodes,
    ease_backward_bends,
    is_across,
    keep_to_side,
    level_at_supports,
    note_steepest,
    score_nodes,
    set_head_level,
    shift_node,
    slide_end,
)
from geoslope.slip_search.optimisers.side_gains import Reference, estimated_gain, measure_sides, reference_of
from geoslope.slip_search.workspace import REJECTED, SearchWorkspace, pick, uniform

# Each node keeps a step length for each kind of move.
ACROSS, ALONG, WIDE_ACROSS, WIDE_ALONG = range(4)
# Where the crack is searched, the head also moves up and down, and back or on with no regard to the ground.
DEEPEN, SHORTEN, WIDE_DEEPEN, WIDE_SHORTEN, MOVES = range(4, 9)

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
# As a share of the width: how near in level the ends are to that limit. The far end follows by up to so many steps.
_AT_CENTRELINE, _FOLLOWING = 1e-3, 10.0
# An estimated sweep that raises the score by less than this share has only met the error of the quick rule.
_ROUNDING = 2e-5
# After so many estimated sweeps have been undone, a limit is in the way, and every move is solved.
_MOST_UNDONE = 4


@compiled
def polish(
    workspace: SearchWorkspace,
    nodes: Array,
    scratch: Array,
    steps: Array,
    most_sweeps: int,
    least_gain: float,
) -> float:
    """Improve `nodes` in place until a few sweeps in a row gain less than `least_gain`; return the score.

    The workspace is left with the surface that is returned.

    Where it can, a sweep only estimates its moves, and its outcome is then solved. If that is no better, the sweep is
    undone, and the next solves every move. `scratch` has room for two more arrays of nodes.
    """
    trial, kept, last = scratch[0], scratch[1], len(nodes) - 1
    best, idle, sweeps, undone, is_undone = score_nodes(workspace, nodes), 0, 0, 0, False
    may_estimate = workspace.work.settings[0].separable != 0
    note_steepest(nodes)
    while sweeps < most_sweeps and idle < _IDLE_SWEEPS:
        before, reference = best, reference_of(workspace.work)
        estimates = may_estimate and best < REJECTED and reference.by_force != 0 and not is_undone
        estimates = estimates and measure_sides(workspace.model, nodes, 0, last, reference) == Outcome.OK
        copy_nodes(nodes, trial, 0, last)
        copy_nodes(nodes, kept, 0, last)
        _sweep(workspace, nodes, trial, steps, best, estimates, reference)
        best = score_nodes(workspace, nodes)
        is_undone = best > before * (1 + _ROUNDING)
        if best > before:
            copy_nodes(kept, nodes, 0, last)
            best = score_nodes(workspace, nodes)
        if is_undone and estimates:
            undone += 1
            may_estimate = undone < _MOST_UNDONE
        else:
            sweeps += 1
            idle = idle + 1 if before - best <= least_gain * min(best, _LARGEST_SCORE) else 0
    return best


@internal
def _sweep(
    workspace: SearchWorkspace,
    nodes: Array,
    trial: Array,
    steps: Array,
    best: float,
    estimates: bool,
    reference: Reference,
) -> None:
    last, searches_crack = len(nodes) - 1, workspace.control[0].most_crack > workspace.control[0].least_crack
    length = math.sqrt((nodes[last, X] - nodes[0, X]) ** 2 + (nodes[last, Z] - nodes[0, Z]) ** 2)
    for i in range(last + 1):
        for move in range(MOVES if i == last and searches_crack else DEEPEN):
            if move >= WIDE_ACROSS and 0 < i < last and uniform(workspace) * last > _WIDE_MOVERS:
                continue
            found = _try_move(workspace, nodes, trial, i, move, steps[i, move] * length, best, estimates, reference)
            factor = _GROWTH if found < best else _SHRINKAGE
            steps[i, move] = min(max(steps[i, move] * factor, _SMALLEST_STEP), _LARGEST_STEP)
            best = found


@internal
def _try_move(
    workspace: SearchWorkspace,
    nodes: Array,
    trial: Array,
    i: int,
    move: int,
    step: float,
    best: float,
    estimates: bool,
    reference: Reference,
) -> float:
    """Try a move one way, then the other. Keeps an improvement, and returns the score of `nodes`.

    `trial` is the same as `nodes`, before and after.
    """
    last = len(nodes) - 1
    first_fixed, last_fixed = i - 1, i + 1
    if move in (WIDE_ACROSS, WIDE_ALONG, WIDE_DEEPEN, WIDE_SHORTEN):
        first_fixed, last_fixed = pick(workspace, i), last - pick(workspace, last - i)
    step *= (0.5 + uniform(workspace)) * (1 if uniform(workspace) < 0.5 else -1)
    is_end, confined = i in (0, last), uniform(workspace) < _CONFINED
    if is_end and move in (ACROSS, WIDE_ACROSS):
        step = math.copysign(_LONGEST_JUMP * uniform(workspace) ** 2 * (nodes[last, X] - nodes[0, X]), step)
    dx = dz = 0.0
    if not is_end:
        # Along the segment before, the one after, or the line between the neighbours.
        way = pick(workspace, 3) if move in (ALONG, WIDE_ALONG) else 2
        back, on = (i if way == 1 else i - 1), (i if way == 0 else i + 1)
        dx, dz = nodes[on, X] - nodes[back, X], nodes[on, Z] - nodes[back, Z]
        scale = 1 / math.sqrt(dx * dx + dz * dz)
        dx, dz = (dx * scale, dz * scale) if move in (ALONG, WIDE_ALONG) else (-dz * scale, dx * scale)
    stiffness = 1 + _EXTRA_STIFFNESS * uniform(workspace) if is_end and move == WIDE_ACROSS else 1.0
    gliding = is_end or move in (ALONG, WIDE_ALONG)

    rise = (nodes[last, Z] - nodes[last - 1, Z]) / (nodes[last, X] - nodes[last - 1, X])
    if move == WIDE_SHORTEN:  # The crack's foot often lies on a boundary, which is flatter than the last side.
        rise *= max(2 * uniform(workspace) - 1, 0.0)
    control = workspace.control[0]
    far = 0 if control.side > 0 else last
    # A slide that the centreline holds back gains only if its far end follows the other, along that limit.
    is_held = i == last - far and is_across(control, nodes, _AT_CENTRELINE * (nodes[last, X] - nodes[0, X]))

    for _ in range(2):
        if move in (SHORTEN, WIDE_SHORTEN):
            slide_end(workspace, trial, i, step, confined)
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
        if is_held and confined:
            slide_end(workspace, trial, far, -control.side * _FOLLOWING * abs(step), False)
        if is_end:
            keep_to_side(workspace, trial, far)
        start, end = max(min(first_fixed, i - 1), 0), min(max(last_fixed, i + 1), last)
        if abs(trial[i, X] - nodes[i, X]) + abs(trial[i, Z] - nodes[i, Z]) > _LEAST_MOVE * abs(step):
            first_moved, last_moved = min(first_fixed + 1, i), max(last_fixed - 1, i)
            _tow(workspace, nodes, trial, i, first_fixed, last_fixed, stiffness, confined, gliding)
            if far != i and trial[far, X] != nodes[far, X]:
                reach = 1 + pick(workspace, last // 2)
                _tow(workspace, nodes, trial, far, far - reach, far + reach, stiffness, confined, gliding)
                first_moved, last_moved, start = 0, last, 0
            end = ease_backward_bends(trial, first_moved, last_moved)
            if estimates:
                found = best * (1 - min(estimated_gain(workspace, nodes, trial, start, end, reference), 0.5))
            else:
                found = score_nodes(workspace, trial)
            if found < best:
                copy_nodes(trial, nodes, start, end)
                return found
        elif is_end:
            start, end = 0, last
        copy_nodes(nodes, trial, start, end)
        step = -step
    return best


@internal
def _tow(
    workspace: SearchWorkspace,
    nodes: Array,
    trial: Array,
    i: int,
    first_fixed: int,
    last_fixed: int,
    stiffness: float,
    confined: bool,
    gliding: bool,
) -> None:
    """Move the inner nodes between two fixed ones by their shares of the move of node `i`."""
    moved_x, moved_z = trial[i, X] - nodes[i, X], trial[i, Z] - nodes[i, Z]
    for j in range(max(first_fixed + 1, 1), min(last_fixed, len(nodes) - 1)):
        if j != i:
            anchor = nodes[first_fixed if j < i else last_fixed, X]
            share = min(stiffness * (nodes[j, X] - anchor) / (nodes[i, X] - anchor), 1.0)
            shift_node(workspace, trial, j, share * moved_x, share * moved_z, confined, gliding)
