"""A polyline as an array of nodes, and the ways that a node can move."""

from __future__ import annotations

import math

from geoslope.compiled import compiled, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.admissibility import flattest_after
from geoslope.equilibrium.kernel.geometry import set_parabola, unsigned
from geoslope.equilibrium.kernel.layout import Model, Record
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import (
    SearchWorkspace,
    back_to_side,
    is_other_side,
    on_profile,
    score_pieces,
    vertex_before,
)
from geoslope.slip_search.zones import CLEARANCE, zone_at, zone_limits

# Columns of a node array. The two ends also have a distance along the ground, and the head the depth of its crack.
# STEEPEST is the slope of the steepest side before a node. The last three are those of the side after it.
X, Z, DISTANCE, CRACK, STEEPEST, GAIN, DEPTH, TAIL, COLUMNS = range(9)
# The cosine of the steepest support that a node stops at.
_STEEPEST_SUPPORT = 0.5
_NO_SIDE = -1e3


@compiled
def score_nodes(workspace: SearchWorkspace, nodes: Array) -> float:
    for i in range(len(nodes) - 1):
        set_parabola(workspace.work.pieces[i], nodes[i, X], nodes[i, Z], nodes[i + 1, X], nodes[i + 1, Z], 0.0)
    return score_pieces(workspace, len(nodes) - 1)


@internal
def copy_nodes(source: Array, target: Array, first: int, last: int) -> None:
    for i in range(unsigned(first), unsigned(last + 1)):
        for column in range(COLUMNS):
            target[i, unsigned(column)] = source[i, unsigned(column)]


@internal
def slide_end(workspace: SearchWorkspace, nodes: Array, i: int, step: float, to_vertex: bool) -> None:
    """Move the toe or the head along the ground, within its limits, and onto the nearest vertex if told."""
    control, profile = workspace.control[0], workspace.profile
    distance = nodes[i, DISTANCE] + step
    if to_vertex:
        index = vertex_before(profile, distance)
        before, after = profile[index].distance, profile[index + 1].distance
        nearest = before if distance - before < after - distance else after
        if abs(nearest - distance) < abs(step):
            distance = nearest
    low, high = (control.toe_low, control.toe_high) if i == 0 else (control.head_low, control.head_high)
    nodes[i, DISTANCE] = min(max(distance, low), high)
    x, z = on_profile(profile, nodes[i, DISTANCE])
    nodes[i, X], nodes[i, Z] = x, z - nodes[i, CRACK]


@internal
def is_across(control: Record, nodes: Array, slack: float) -> bool:
    """Whether the slide would be the other side's, if both its ends were higher by `slack` toward that side."""
    toe, head, lift = nodes[0], nodes[-1], -control.side * slack
    return control.side != 0 and is_other_side(control, toe[X], toe[Z] + lift, head[X], head[Z] + head[CRACK] + lift)


@internal
def keep_to_side(workspace: SearchWorkspace, nodes: Array, far: int) -> None:
    """If the slide is the other side's, draw back its end beyond the centreline until it is not."""
    control, end, near = workspace.control[0], nodes[far], nodes[len(nodes) - 1 - far]
    if is_across(control, nodes, 0.0):
        level, near_level = end[Z] + end[CRACK], near[Z] + near[CRACK]
        distance = back_to_side(control, workspace.profile, end[DISTANCE], end[X], level, near[X], near_level)
        slide_end(workspace, nodes, far, distance - end[DISTANCE], False)


@internal
def set_head_level(workspace: SearchWorkspace, nodes: Array, level: float) -> None:
    """Change the crack's depth, within its limits, so that its foot is at this level."""
    control, head = workspace.control[0], len(nodes) - 1
    ground = nodes[head, Z] + nodes[head, CRACK]
    nodes[head, CRACK] = min(max(ground - level, control.least_crack), control.most_crack)
    nodes[head, Z] = ground - nodes[head, CRACK]


@internal
def shift_node(
    workspace: SearchWorkspace, nodes: Array, i: int, dx: float, dz: float, confined: bool, gliding: bool
) -> None:
    """Move an inner node. If `confined` it stops at its layer's edge; if also `gliding`, it stays on one."""
    i = unsigned(i)
    x, z = nodes[i, X], nodes[i, Z]
    nodes[i, X], nodes[i, Z] = x + dx, z + dz
    if not confined:
        return
    if workspace.model.site[0].supports:
        dz = level_at_supports(workspace.model, x, z, x + dx, z + dz) - z
        nodes[i, Z] = z + dz
    clearance = CLEARANCE * workspace.model.site[0].size
    zone, base, top = zone_at(workspace, x, z)
    new_base, new_top = zone_limits(workspace, zone, x + dx)
    if zone < 0 or math.isnan(new_base):
        return
    if z + dz < new_base + clearance or (gliding and z - base < 2 * clearance):
        nodes[i, Z] = new_base + clearance
    elif z + dz > new_top - clearance or (gliding and top - z < 2 * clearance):
        nodes[i, Z] = new_top - clearance


@internal
def level_at_supports(model: Model, x: float, z: float, to_x: float, to_z: float) -> float:
    """A node stops just under a support that it would cross or leave. The steeper side beyond then takes the force."""
    site = model.site[0]
    clearance = CLEARANCE * site.size
    for number in range(site.supports):
        at = site.supports_from + number * lay.SUPPORT_SIZE
        support = model.constants[at : at + lay.SUPPORT_SIZE]
        nx, nz, offset = support[lay.NORMAL_X], support[lay.NORMAL_Z], support[lay.NORMAL_OFFSET]
        before, after = nx * x + nz * z - offset, nx * to_x + nz * to_z - offset
        is_met = before * after < 0 or abs(before) < 2 * clearance
        if (
            is_met
            and nz > _STEEPEST_SUPPORT
            and 0 < (to_x - support[lay.HEAD_X]) / support[lay.ALONG_X] < support[lay.LENGTH]
        ):
            return to_z - (after + clearance) / nz
    return to_z


@internal
def note_steepest(nodes: Array) -> None:
    nodes[0, STEEPEST] = _NO_SIDE
    for i in range(1, len(nodes)):
        slope = (nodes[i, Z] - nodes[i - 1, Z]) / (nodes[i, X] - nodes[i - 1, X])
        nodes[i, STEEPEST] = max(nodes[i - 1, STEEPEST], slope)


@internal
def ease_backward_bends(nodes: Array, first: int, last: int) -> int:
    """Raise each node that would bend the line back too far. A move can then slide along that limit.

    The nodes from `first` to `last` have moved. Returns the last node that this changes, if only in its STEEPEST.
    """
    head = len(nodes) - 1
    steepest = nodes[max(first - 1, 0), STEEPEST]
    for i in range(max(first, 1), head + 1):
        run, level = nodes[i, X] - nodes[i - 1, X], nodes[i, Z]
        slope = (level - nodes[i - 1, Z]) / run
        if slope < steepest and i < head and slope < flattest_after(steepest):
            nodes[i, Z] = nodes[i - 1, Z] + flattest_after(steepest) * run
        steepest = max(steepest, slope)
        if i > last and nodes[i, Z] == level and nodes[i, STEEPEST] == steepest:
            return i
        nodes[i, STEEPEST] = steepest
    return head
