"""Circles through two ends that just reach the base of one layer. The third number lifts them off it."""

from __future__ import annotations

import math

from geoslope.compiled import addressed
from geoslope.model.schema import Array
from geoslope.slip_search.generators.circle import set_arc
from geoslope.slip_search.workspace import SearchWorkspace, ends
from geoslope.slip_search.zones import zone_limits

DIMENSIONS = 3
# Points of the base that are tried: across the whole width, and then again around the nearest.
_PROBES = 8
# The third number flattens the arc by up to this share. Its square keeps most arcs near the base.
_MOST_LIFT = 0.3


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    x0, z0, x1, z1 = ends(workspace, vector)
    if x1 <= x0:
        return 0
    # Each point of the base fixes one arc through the ends; the flattest of them clears all the others.
    flattest, nearest, low, high = math.inf, 0.0, x0, x1
    for _ in range(2):
        step = (high - low) / _PROBES
        for probe in range(_PROBES):
            x = low + (probe + 0.5) * step
            z = zone_limits(workspace, workspace.control[0].zone, x)[0]
            ax, az, bx, bz = x - x0, z - z0, x1 - x, z1 - z
            t = (ax * bz - az * bx) / (math.sqrt((ax * ax + az * az) * (bx * bx + bz * bz)) + ax * bx + az * bz)
            if 0 < t < flattest:
                flattest, nearest = t, x
        if math.isinf(flattest):
            return 0
        low, high = max(nearest - step, x0), min(nearest + step, x1)
    opening = flattest * (math.hypot(x1 - x0, z1 - z0) + abs(z1 - z0)) / (x1 - x0)
    set_arc(workspace.work.pieces[0], x0, z0, x1, z1, min(opening * (1 - _MOST_LIFT * vector[2] ** 2), 1.0))
    return 1
