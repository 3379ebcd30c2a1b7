"""Cheng's convex polylines with sides of equal width: each is steeper than the last, and passes below the head."""

from __future__ import annotations

import math

from geoslope.compiled import addressed, internal
from geoslope.equilibrium.kernel.geometry import column_at, ground_of, set_parabola
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, ends

SIDES = 16
DIMENSIONS = SIDES + 1
# The first side dips from the toe no more steeply than this.
_LEAST_ANGLE = -math.pi / 3


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    return lay_sides(workspace, vector, False)


@internal
def lay_sides(workspace: SearchWorkspace, vector: Array, variable: bool) -> int:
    x, z, x_head, z_head = ends(workspace, vector)
    if x_head <= x:
        return 0
    columns, angle = workspace.model.columns, _LEAST_ANGLE
    for side in range(SIDES - 1):
        # The thesis scales the mean width, which can overrun the head; the mean of what is left cannot.
        width = (x_head - x) / (SIDES - side) * (0.5 + vector[SIDES + 1 + side] if variable else 1.0)
        ground = ground_of(columns[column_at(columns, x + width)], x + width)
        steepest = math.atan(min((z_head - z) / (x_head - x), (ground - z) / width))
        angle += vector[2 + side] * (steepest - angle)
        z_next = z + width * math.tan(angle)
        set_parabola(workspace.work.pieces[side], x, z, x + width, z_next, 0.0)
        x, z = x + width, z_next
    set_parabola(workspace.work.pieces[SIDES - 1], x, z, x_head, z_head, 0.0)
    return SIDES
