"""What compiled search code works on: one section from one side, its limits, and a random stream."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from geoslope.compiled import call_at, compiled, inlined, internal
from geoslope.equilibrium.kernel.admissibility import (
    LEAST_LAMBDA,
    LEAST_M_ALPHA,
    SEARCH_MARGIN,
    check_shape,
    check_thickness,
)
from geoslope.equilibrium.kernel.evaluate import equilibrate, prepare
from geoslope.equilibrium.kernel.geometry import column_at, even_step, ground_of, level, unsigned
from geoslope.equilibrium.kernel.layout import Model, Outcome, Record, Records, Work, record
from geoslope.model.schema import Array

# The ground by distance along it, so that an end can also lie on a vertical face.
PROFILE = record("distance x z", "shortcut")

# The levels between which a surface that follows a layer must pass, at each edge of a column.
BAND = record("x base top", "present")

CONTROL = record(
    # The toe and head ranges are distances along the ground.
    # Where `most_crack` is above `least_crack`, the last number of a vector sets the crack's depth.
    "toe_low toe_high head_low head_high least_depth most_depth least_crack most_crack lowest_level road_x road_level "
    # In radians: the angles at which the bedding of `zone` may lie.
    "bedding_low bedding_high "
    # The deepest crack that stays open. It is `most_crack`, except in `scarps.py`.
    "deepest_open",
    # `generator` and the scorers are addresses for `call_at`. `zone` is the layer that a generator follows.
    # `side` is 1 if the side of the road that is searched holds the head, -1 if it holds the toe, else 0.
    "generator scorer plain_scorer zone sign side",
    random=np.dtype("u8"),
    # Where the generators that place a centre may put it: x from, x to, z from, z to.
    centres=np.dtype(("f8", 4)),
    outcome_counts=np.dtype(("i8", len(Outcome))),  # trials by outcome
)

# The first row of a log counts: `number` all trials, and `sign` the rows filled.
TRIAL_POINTS = 24
TRIAL = record("score x0 x1", "number sign", z=np.dtype(("f8", TRIAL_POINTS)))

# Scores from here up are rejections. A near miss scores lower, which leads an optimiser back in.
REJECTED = 1e6
_WRONG_DEPTH = 1e7
INVALID = 1e9

# On level ground, a slide across the centreline goes to the side that holds most of its width.
_LEVEL_TIE = 1e-7
# As a share of the ground's length: an end that is drawn back stays this far within its side.
_WITHIN_SIDE = 1e-6
# A vector's crack is no deeper than the rise from toe to head, plus this share of the run.
_CRACK_PER_RUN = 0.25
# As a share of the section's size.
_CRACK_ROUNDING = 1e-5


class SearchWorkspace(NamedTuple):
    """A call copies every array's header. One array more has cost 0.3 us a trial, so add to `control` instead."""

    model: Model
    work: Work
    profile: Records
    band: Records
    control: Records
    log: Records  # the admissible trials; empty unless they are to be kept


@compiled
def score(workspace: SearchWorkspace) -> float:
    """The factor of safety of the surface in `workspace.work.pieces`, or a rejection."""
    work, control, state = workspace.work, workspace.control[0], workspace.work.state[0]
    outcome = check_shape(work) if state.pieces > 0 else Outcome.BAD_SHAPE
    value = INVALID
    if outcome == Outcome.OK and control.side != 0:
        excess = _other_side_excess(workspace)
        if excess > 0:
            outcome, value = Outcome.OTHER_SIDE, _WRONG_DEPTH + excess
    if outcome == Outcome.OK:
        outcome = prepare(workspace.model, work, control.least_depth, control.most_depth)
        if outcome == Outcome.WRONG_DEPTH:
            value = _WRONG_DEPTH + max(control.least_depth - state.depth, state.depth - control.most_depth)
    if outcome == Outcome.OK and control.least_crack > 0:
        # A head on a vertical face has less soil above it than the crack is deep.
        last = work.parts[state.parts - 1]
        column = workspace.model.columns[workspace.model.cells[last.cell].column]
        if ground_of(column, last.x1) - last.z1 < control.least_crack * (1 - 1e-6):
            outcome = Outcome.BAD_SHAPE
    if outcome == Outcome.OK and state.pieces > 1 and workspace.model.site[0].supports:
        # A last side so steep that it has no width is a crack, which may be deeper than is allowed.
        is_too_deep = state.crack > control.deepest_open + _CRACK_ROUNDING * workspace.model.site[0].size
        outcome = Outcome.BAD_SHAPE if is_too_deep else outcome
    if outcome == Outcome.OK and state.pieces > 1:
        outcome = check_thickness(work)
    if outcome == Outcome.OK:
        outcome = equilibrate(workspace.model, work, SEARCH_MARGIN)
        if outcome == Outcome.OK:
            value = state.score
        elif outcome in (Outcome.NEGATIVE_LAMBDA, Outcome.SMALL_M_ALPHA):
            value = REJECTED + 1 + max(LEAST_LAMBDA - state.scale, LEAST_M_ALPHA - state.least_m_alpha)
    control.outcome_counts[outcome.value] += 1
    if len(workspace.log):
        _log_trial(workspace, value)
    return value


@internal
def _other_side_excess(workspace: SearchWorkspace) -> float:
    """By how much a surface across the centreline belongs to the other side. See `Limits.side`."""
    control, columns = workspace.control[0], workspace.model.columns
    toe, head = workspace.work.pieces[0], workspace.work.pieces[workspace.work.state[0].pieces - 1]
    if not _crosses_road(control, toe.x0, head.x1):
        return 0.0
    return _beyond_side(control, toe.x0, toe.z0, head.x1, ground_of(columns[column_at(columns, head.x1)], head.x1))


@inlined
def is_other_side(control: Record, x_toe: float, z_toe: float, x_head: float, z_head: float) -> bool:
    """For a slide with these two ends on the ground."""
    return _crosses_road(control, x_toe, x_head) and _beyond_side(control, x_toe, z_toe, x_head, z_head) > 0


@internal
def _crosses_road(control: Record, x_toe: float, x_head: float) -> bool:
    return bool(x_toe < control.road_x if control.side > 0 else x_head > control.road_x)


@internal
def _beyond_side(control: Record, x_toe: float, z_toe: float, x_head: float, z_head: float) -> float:
    """The same, from the two ends on the ground of a surface that crosses."""
    above_road = z_toe + z_head - 2 * control.road_level
    return -control.side * (above_road + _LEVEL_TIE * (x_toe + x_head - 2 * control.road_x))


@internal
def _log_trial(workspace: SearchWorkspace, value: float) -> None:
    head, parts = workspace.log[0], workspace.work.parts
    head.number += 1
    if value >= REJECTED or head.sign == len(workspace.log) - 1:
        return
    head.sign += 1
    trial, index = workspace.log[head.sign], 0
    trial.score, trial.number, trial.sign = value, head.number, workspace.control[0].sign
    trial.x0, trial.x1 = parts[0].x0, parts[workspace.work.state[0].parts - 1].x1
    for point in range(TRIAL_POINTS):
        x = trial.x0 + (trial.x1 - trial.x0) * point / (TRIAL_POINTS - 1)
        while parts[index].x1 < x and index < workspace.work.state[0].parts - 1:
            index += 1
        trial.z[point] = level(parts[index], x)


@inlined
def score_pieces(workspace: SearchWorkspace, count: int) -> float:
    workspace.work.state[0].pieces = count
    return call_at(workspace.control[0].scorer, (workspace,))


@compiled
def score_vector(workspace: SearchWorkspace, vector: Array) -> float:
    return score_pieces(workspace, int(call_at(workspace.control[0].generator, (workspace, vector))))


@inlined
def uniform(workspace: SearchWorkspace) -> float:
    """The next number from 0 to 1 (SplitMix64). Numba's own stream belongs to a thread, not to a search."""
    control = workspace.control[0]
    control.random += np.uint64(0x9E3779B97F4A7C15)
    bits = (control.random ^ (control.random >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inlined
def pick(workspace: SearchWorkspace, count: int) -> int:
    return int(uniform(workspace) * count)


@internal
def vertex_before(profile: Records, distance: float) -> int:
    edges = len(profile) - 1
    found = profile[even_step(distance / profile[unsigned(edges)].distance, edges)].shortcut
    while found < edges - 1 and profile[unsigned(found + 1)].distance <= distance:
        found += 1
    return found


@internal
def on_profile(profile: Records, distance: float) -> tuple[float, float]:
    index = vertex_before(profile, distance)
    start, end = profile[index], profile[index + 1]
    share = (distance - start.distance) / (end.distance - start.distance)
    return start.x + share * (end.x - start.x), start.z + share * (end.z - start.z)


@internal
def ends(workspace: SearchWorkspace, vector: Array) -> tuple[float, float, float, float]:
    """x and z of the toe and the head, from a vector's first two numbers. The head is the foot of any crack.

    A vector whose slide belongs to the other side of the road is altered, so that it no longer does.
    """
    control, profile = workspace.control[0], workspace.profile
    toe_span, head_span = control.toe_high - control.toe_low, control.head_high - control.head_low
    toe, head = control.toe_low + vector[0] * toe_span, control.head_low + vector[1] * head_span
    (x0, z0), (x1, z1) = on_profile(profile, toe), on_profile(profile, head)
    if control.side != 0 and is_other_side(control, x0, z0, x1, z1):
        if control.side > 0:
            toe = min(back_to_side(control, profile, toe, x0, z0, x1, z1), control.toe_high)
            vector[0], (x0, z0) = (toe - control.toe_low) / max(toe_span, 1e-300), on_profile(profile, toe)
        else:
            head = max(back_to_side(control, profile, head, x1, z1, x0, z0), control.head_low)
            vector[1], (x1, z1) = (head - control.head_low) / max(head_span, 1e-300), on_profile(profile, head)
    return x0, z0, x1, z1 - crack_of(workspace, vector, deepest_crack(x1 - x0, z1 - z0))


@internal
def back_to_side(
    control: Record, profile: Records, distance: float, x: float, z: float, x_near: float, z_near: float
) -> float:
    """Draw the end beyond the centreline back until the slide is this side's. The lowest often lies on that limit.

    Returns that end's new distance along the ground.
    """
    index = vertex_before(profile, distance) + (control.side > 0)
    while 0 <= index < len(profile):
        vertex = profile[index]
        beyond, next_beyond = (
            _beyond_side(control, x, z, x_near, z_near),
            _beyond_side(control, vertex.x, vertex.z, x_near, z_near),
        )
        across, next_across = control.side * (control.road_x - x), control.side * (control.road_x - vertex.x)
        if next_beyond <= 0 or next_across <= 0:
            share = min(
                beyond / (beyond - next_beyond) if next_beyond <= 0 else 1.0,
                across / (across - next_across) if next_across <= 0 else 1.0,
            )
            margin = control.side * _WITHIN_SIDE * profile[-1].distance
            return distance + share * (vertex.distance - distance) + margin
        distance, x, z, index = vertex.distance, vertex.x, vertex.z, index + control.side
    return distance


@compiled
def deepest_crack(run: float, rise: float) -> float:
    return max(rise, 0.0) + _CRACK_PER_RUN * abs(run)


@inlined
def crack_of(workspace: SearchWorkspace, vector: Array, room: float) -> float:
    """The square gives shallow cracks, which are the usual ones, more of the range."""
    control = workspace.control[0]
    return control.least_crack + vector[len(vector) - 1] ** 2 * min(control.most_crack - control.least_crack, room)
