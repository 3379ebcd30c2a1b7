"""Malkawi's convex polylines, with the wider end angles of Yalcin (2018).

A line from the toe and one from the head meet below the mass. Each new side starts on the side
before it and aims at a point that creeps up the head's line, so the polygon can only be convex.
"""

from __future__ import annotations

import math

from geoslope.compiled import addressed, internal
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, ends

_SIDES = 10
DIMENSIONS = 2 * _SIDES
# No side may vanish, or its slope would be rounding error. So each takes from 1% to 90% of what is left.
_LEAST_SHARE, _SHARE_RANGE = 0.01, 0.89
# As a share of 45 degrees: the head's line stops short of the vertical.
_OFF_VERTICAL = 0.01


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    return lay_sides(workspace, vector, _SIDES)


@internal
def lay_sides(workspace: SearchWorkspace, vector: Array, sides: int) -> int:
    """Use the vector's first 2 * `sides` numbers."""
    x, z, x_head, z_head = ends(workspace, vector)
    toe_slope = math.tan(0.25 * math.pi * (vector[2] - 1))
    head_slope = math.tan(0.25 * math.pi * (2 - max(vector[3], _OFF_VERTICAL)))
    x_aim = (z_head - z + toe_slope * x - head_slope * x_head) / (toe_slope - head_slope)
    if not x < x_aim < x_head:
        return 0
    for side in range(sides - 1):
        z_aim = z_head - head_slope * (x_head - x_aim)
        share = _inside(vector[4 + 2 * side]) if side < sides - 2 else 1.0
        x_next, z_next = x + share * (x_aim - x), z + share * (z_aim - z)
        set_parabola(workspace.work.pieces[side], x, z, x_next, z_next, 0.0)
        x, z = x_next, z_next
        if side < sides - 2:
            x_aim += _inside(vector[5 + 2 * side]) * (x_head - x_aim)
    set_parabola(workspace.work.pieces[sides - 1], x, z, x_head, z_head, 0.0)
    return sides


@internal
def _inside(share: float) -> float:
    return _LEAST_SHARE + _SHARE_RANGE * share
