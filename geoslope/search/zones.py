"""Where layers lie, for the parts of a search that follow them."""

from __future__ import annotations

import math

from geoslope.compiled import inlined
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import base_of, cell_at, column_at, top_of
from geoslope.search.arena import Arena

# As a share of the section's size. Inside a layer by this much, a surface takes its strength in any program.
CLEARANCE = 2e-6


@inlined
def zone_at(arena: Arena, x: float, z: float) -> tuple[int, float, float]:
    """The layer or region that holds a point, with the levels of its base and top there."""
    cells, columns = arena.model.cells, arena.model.columns
    highest = lowest = cell_at(cells, columns[column_at(columns, x)].first_cell, x, z)
    zone = cells[lowest].zone
    if zone >= 0:
        while cells[lowest + 1].zone == zone:
            lowest += 1
        while cells[highest - 1].zone == zone:
            highest -= 1
    return zone, base_of(cells[lowest], x), top_of(cells[highest], x)


@inlined
def zone_limits(arena: Arena, zone: int, x: float) -> tuple[float, float]:
    """The levels of a layer's base and top, or NaN where it is absent."""
    cells, columns = arena.model.cells, arena.model.columns
    index = columns[column_at(columns, x)].first_cell
    top = base = math.nan
    while cells[index].kind != lay.BELOW_BOTTOM:
        if cells[index].zone == zone:
            top, base = (top_of(cells[index], x) if math.isnan(top) else top), base_of(cells[index], x)
        index += 1
    return base, top
