"""A polyline as an array of nodes, and the ways that a node can move."""

from __future__ import annotations

import math

from geoslope.compiled import compiled, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.admissibility import flattest_after
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.equilibrium.kernel.layout import Model
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, on_profile, score_pieces, vertex_before
from geoslope.slip_search.zones import CLEARANCE, zone_at, zone_limits

# Columns of a node array. The two ends also have a distance along the ground, and the head the depth of its crack.
X, Z, DISTANCE, CRACK, COLUMNS = range(5)
# The cosine of the steepest support that a node stops at.
_STEEPEST_SUPPORT = 0.5


@compiled
def score_nodes(workspace: SearchWorkspace, nodes: Array) -> float:
    for i in range(len(nodes) - 1):
        set_parabola(workspace.work.pieces[i], nodes[i, X], nodes[i, Z], nodes[i + 1, X], nodes[i + 1, Z], 0.0)
    return score_pieces(workspace, len(nodes) - 1)


@internal
def copy_nodes(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i, X], target[i, Z] = source[i, X], source[i, Z]
        target[i, DISTANCE], target[i, CRACK] = source[i, DISTANCE], source[i, CRACK]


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
def ease_backward_bends(nodes: Array) -> None:
    """Raise each node that would bend the line back too far. A move can then slide along that limit."""
    steepest = -1e3
    for i in range(1, len(nodes) - 1):
        run = nodes[i, X] - nodes[i - 1, X]
        nodes[i, Z] = max(nodes[i, Z], nodes[i - 1, Z] + flattest_after(steepest) * run)
        steepest = max(steepest, (nodes[i, Z] - nodes[i - 1, Z]) / run)
