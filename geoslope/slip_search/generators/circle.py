"""Circles through two ends. The third number opens the arc, until its steeper end is vertical."""

from __future__ import annotations

import math

from geoslope.compiled import addressed, internal
from geoslope.equilibrium.kernel.layout import Record
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, ends

DIMENSIONS = 3
# The least opening, which keeps the radius finite.
_FLATTEST = 1e-3


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    x0, z0, x1, z1 = ends(workspace, vector)
    if x1 <= x0:
        return 0
    set_arc(workspace.work.pieces[0], x0, z0, x1, z1, vector[2])
    return 1


@internal
def set_arc(arc: Record, x0: float, z0: float, x1: float, z1: float, opening: float) -> None:
    run, rise = x1 - x0, z1 - z0
    chord = math.sqrt(run * run + rise * rise)
    # The tangent of a quarter of the angle that the arc subtends.
    t = max(opening, _FLATTEST) * run / (chord + abs(rise))
    offset = 0.25 * (1 - t * t) / t
    arc.x0, arc.z0, arc.x1, arc.z1, arc.slope, arc.curve = x0, z0, x1, z1, 0.0, 0.0
    arc.xc, arc.zc = x0 + 0.5 * run - offset * rise, z0 + 0.5 * rise + offset * run
    arc.radius = 0.25 * chord * (1 + t * t) / t
