"""Circles by their centre, within `control.centres`, and their size, from touching the ground to the bottom."""

from __future__ import annotations

import math

from geoslope.compiled import addressed, internal
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, crack_of, on_profile

DIMENSIONS = 3


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    return cut_arc(workspace, vector, 1.0)


@internal
def cut_arc(workspace: SearchWorkspace, vector: Array, stretch: float) -> int:
    """Set the first piece to the highest arc below ground, with x shrunk about the centre by `stretch`."""
    box, profile = workspace.control[0].centres, workspace.profile
    xc, zc = box[0] + vector[0] * (box[1] - box[0]), box[2] + vector[1] * (box[3] - box[2])
    nearest = 1e300
    for i in range(len(profile) - 1):
        x, z, run, rise = _segment(workspace, i, xc, zc, stretch)
        share = min(max(-(x * run + z * rise) / (run * run + rise * rise), 0.0), 1.0)
        nearest = min(nearest, math.hypot(x + share * run, z + share * rise))
    radius = nearest + vector[2] * max(zc - workspace.control[0].lowest_level - nearest, 0.5 * nearest)
    control, crack = workspace.control[0], crack_of(workspace, vector, radius - nearest)
    if control.toe_low == control.toe_high or control.head_low == control.head_high:
        # Only one size passes through a fixed end.
        at_toe = control.toe_low == control.toe_high
        x, z = on_profile(profile, control.toe_low if at_toe else control.head_low)
        radius = math.hypot((x - xc) / stretch, z - zc - (0.0 if at_toe else crack))
    arc, has_head = workspace.work.pieces[0], False
    for i in range(len(profile) - 2, -1, -1):
        x, z, run, rise = _segment(workspace, i, xc, zc, stretch)
        if not has_head:
            share = _crossing(x, z - crack, run, rise, radius, 1.0)
            has_head = 0 <= share <= 1 and z - crack + share * rise < 0
            arc.x1, arc.z1 = xc + x + share * run, zc + z - crack + share * rise
        share = _crossing(x, z, run, rise, radius, -1.0)
        if has_head and 0 <= share <= 1:
            arc.x0, arc.z0, arc.slope, arc.curve = xc + x + share * run, zc + z + share * rise, 0.0, 0.0
            arc.xc, arc.zc, arc.radius = xc, zc, radius
            inside = _within_ranges(workspace, xc + stretch * (arc.x0 - xc), xc + stretch * (arc.x1 - xc))
            return 1 if inside and arc.z0 < zc else 0
    return 0


@internal
def _within_ranges(workspace: SearchWorkspace, toe: float, head: float) -> bool:
    control, profile, slack = workspace.control[0], workspace.profile, 1e-9 * workspace.model.site[0].size
    return (
        on_profile(profile, control.toe_low)[0] - slack <= toe <= on_profile(profile, control.toe_high)[0] + slack
        and on_profile(profile, control.head_low)[0] - slack
        <= head
        <= on_profile(profile, control.head_high)[0] + slack
    )


@internal
def _segment(
    workspace: SearchWorkspace, i: int, xc: float, zc: float, stretch: float
) -> tuple[float, float, float, float]:
    start, end = workspace.profile[i], workspace.profile[i + 1]
    return (start.x - xc) / stretch, start.z - zc, (end.x - start.x) / stretch, end.z - start.z


@internal
def _crossing(x: float, z: float, run: float, rise: float, radius: float, leaving: float) -> float:
    """How far along a segment it enters (-1) or leaves (1) a circle about the origin; NaN if it misses."""
    a, b = run * run + rise * rise, x * run + z * rise
    return (leaving * math.sqrt(b * b - a * (x * x + z * z - radius * radius)) - b) / a
