"""Polylines by their changes of base angle (Zolfaghari 2005), drawn from the head down.

The paper lets the line run until it meets the ground. Here it is sheared to end at a chosen toe,
which keeps it convex and lets it honour limits.
"""

from __future__ import annotations

import math

from geoslope.compiled import addressed
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, ends

_SIDES = 16
DIMENSIONS = 2 + _SIDES
_SHARPEST_TURN = math.radians(35)
# In degrees: the head's side dips at 30 to 75, around the angle of an active wedge.
_FLATTEST_HEAD, _HEAD_RANGE = 30, 45
# In radians: no side rises toward the toe more steeply.
_LEAST_ANGLE = -1.0


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    x_toe, z_toe, x_head, z = ends(workspace, vector)
    width, pieces = (x_head - x_toe) / _SIDES, workspace.work.pieces
    if width <= 0:
        return 0
    angle, shear = math.radians(_FLATTEST_HEAD + _HEAD_RANGE * vector[2]), (z - z_toe) / (x_head - x_toe)
    for side in range(_SIDES - 1, -1, -1):
        pieces[side].slope = math.tan(angle)
        shear -= pieces[side].slope / _SIDES
        # Mostly gentle turns, so that straight runs are common.
        angle = max(angle - _SHARPEST_TURN * vector[2 + side] ** 4, _LEAST_ANGLE)
    z = z_toe
    for side in range(_SIDES):
        z_next = z + (pieces[side].slope + shear) * width
        set_parabola(pieces[side], x_toe + side * width, z, x_toe + (side + 1) * width, z_next, 0.0)
        z = z_next
    return _SIDES
