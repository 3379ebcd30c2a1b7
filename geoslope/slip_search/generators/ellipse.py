"""Ellipses with level axes: a centred circle, stretched in x to between half and four times its height."""

from __future__ import annotations

import math

from geoslope.compiled import addressed
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.model.schema import Array
from geoslope.slip_search.generators.centred_circle import cut_arc
from geoslope.slip_search.workspace import SearchWorkspace

DIMENSIONS = 4
# The kernel integrates parabolas, so the arc is drawn as this many.
_PARABOLAS = 10
_LEAST_STRETCH, _STRETCH_RATIO = 0.5, 8


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    stretch = _LEAST_STRETCH * _STRETCH_RATIO ** vector[3]
    if not cut_arc(workspace, vector, stretch):
        return 0
    arc = workspace.work.pieces[0]
    xc, zc, radius = arc.xc, arc.zc, arc.radius
    first, last = math.atan2(arc.x0 - xc, zc - arc.z0), math.atan2(arc.x1 - xc, zc - arc.z1)
    x, z = arc.x0 - xc, arc.z0 - zc
    for index in range(_PARABOLAS):
        angle = first + (last - first) * (index + 1) / _PARABOLAS
        x_next, z_next = radius * math.sin(angle), -radius * math.cos(angle)
        sag = 0.5 * (z + z_next) + math.sqrt(radius**2 - 0.25 * (x + x_next) ** 2)
        curve = 4 * sag / (stretch * (x_next - x)) ** 2
        set_parabola(workspace.work.pieces[index], xc + stretch * x, zc + z, xc + stretch * x_next, zc + z_next, curve)
        x, z = x_next, z_next
    return _PARABOLAS
