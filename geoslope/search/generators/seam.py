"""Surfaces that follow one layer: down from the toe, along the layer's base, and up to the head.

After the ends come the shares of the width at which it joins and leaves the layer, and how far
above the base it does so, as shares of the layer's thickness.
"""

from __future__ import annotations

import math

from geoslope.compiled import compiled, internal
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.model.schema import Array
from geoslope.search.arena import Arena, ends
from geoslope.search.zones import CLEARANCE, zone_limits

DIMENSIONS = 6
_INNER_NODES = 2


@compiled
def generate(arena: Arena, vector: Array) -> float:
    x, z, x_head, z_head = ends(arena, vector)
    join = x + (0.005 + 0.7 * vector[2]) * (x_head - x)
    leave = x_head - (0.005 + 0.9 * vector[3]) * (x_head - join)
    z_join, z_leave = _level_in_zone(arena, join, vector[4]), _level_in_zone(arena, leave, vector[5])
    if not (x_head > x and math.isfinite(z_join + z_leave)):
        return 0
    pieces = arena.work.pieces
    set_parabola(pieces[0], x, z, join, z_join, 0.0)
    x, z, count = join, z_join, 1
    for node in range(1, _INNER_NODES + 1):
        # Follow the layer where it sags; bridge it where it humps.
        share = node / (_INNER_NODES + 1)
        x_node = join + share * (leave - join)
        z_node = _level_in_zone(arena, x_node, vector[4] + share * (vector[5] - vector[4]))
        z_node = max(z_node, z + pieces[count - 1].slope * (x_node - x))
        if z_node < z + (z_leave - z) * (x_node - x) / (leave - x) - 1e-3 * (leave - join):
            set_parabola(pieces[count], x, z, x_node, z_node, 0.0)
            x, z, count = x_node, z_node, count + 1
    set_parabola(pieces[count], x, z, leave, z_leave, 0.0)
    set_parabola(pieces[count + 1], leave, z_leave, x_head, z_head, 0.0)
    return count + 2


@internal
def _level_in_zone(arena: Arena, x: float, share: float) -> float:
    """A level within the followed layer, or NaN where it is absent. Small shares are its very base."""
    base, top = zone_limits(arena, arena.control[0].zone, x)
    return base + CLEARANCE * arena.model.site[0].size + share**3 * (top - base)
