"""Pore pressure that is not linear within a cell: from a grid, from seepage, or in rain."""

from __future__ import annotations

import math

from geoslope.compiled import addressed, compiled, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import linear, top_of, unsigned
from geoslope.equilibrium.kernel.layout import Model, Record, Work
from geoslope.model.schema import Array


@inlined
def sampled_pressure(constants: Array, cell: Record, dx: float, depth: float) -> float:
    """Negative under suction. Row j of n lies (j / n)^2 of the way down the cell, and any plane comes out exactly."""
    at = unsigned(cell.field)
    columns, rows = constants[at + lay.FIELD_COLUMNS], constants[at + lay.FIELD_ROWS]
    across = min(max(constants[at + lay.FIELD_LEFT] + constants[at + lay.FIELD_PER_X] * dx, 0.0), columns - 1e-9)
    thickness = max(cell.top - cell.base + (cell.top_slope - cell.base_slope) * dx, 1e-100)
    down = min(max(depth / thickness, 0.0), 1 - 1e-12) * rows * rows
    column, row = math.floor(across), math.floor(math.sqrt(down))
    share = (down - row * row) / (2 * row + 1)
    left = unsigned(constants[at + lay.FIELD_VALUES] + column * (rows + 1) + row)
    right, one = left + unsigned(rows + 1), unsigned(1)
    near = constants[left] + share * (constants[left + one] - constants[left])
    far = constants[right] + share * (constants[right + one] - constants[right])
    return near + (across - column) * (far - near)


@compiled
def pressure_in_cell(constants: Array, cell: Record, dx: float, depth: float) -> float:
    return max(sampled_pressure(constants, cell, dx, depth), 0.0)


@inlined
def field_effects(constants: Array, cell: Record, dx: float, depth: float) -> tuple[float, float]:
    """The pore pressure that a cell's field adds, and what it adds to the cohesion, beside any loss of friction."""
    at, pressure = unsigned(cell.field), sampled_pressure(constants, cell, dx, depth)
    if pressure >= 0:
        return pressure, -pressure * constants[at + lay.FIELD_STRENGTH_RATIO]
    return 0.0, min(-pressure, constants[at + lay.FIELD_MOST_SUCTION]) * constants[at + lay.FIELD_SUCTION_FRICTION]


@internal
def pore_pressure_at(constants: Array, cell: Record, dx: float, depth: float) -> float:
    pore = linear(cell.pore_pressure, dx, depth)
    return pore + max(sampled_pressure(constants, cell, dx, depth), 0.0) if cell.field else pore


@compiled
def fill_pore_pressures(model: Model, work: Work, found: Array) -> None:
    for i in range(len(found)):
        cell, x = model.cells[int(work.points[lay.CELL_INDEX, i])], work.points[lay.X, i]
        found[i] = pore_pressure_at(model.constants, cell, x - cell.x0, top_of(cell, x) - work.points[lay.Z, i])


@addressed
def add_field_pressures(model: Model, work: Work) -> float:
    """Correct the row NET_COHESION. Returns 0 if a point lies outside the grid that its cell takes."""
    points, constants, site = work.points, model.constants, model.site[0]
    for i in range(unsigned(work.state[0].points)):
        cell, x, z = model.cells[unsigned(points[lay.CELL_INDEX, i])], points[lay.X, i], points[lay.Z, i]
        if cell.field:
            pore, cohesion = field_effects(constants, cell, x - cell.x0, top_of(cell, x) - z)
            points[lay.NET_COHESION, i] += points[lay.WIDTH, i] * (cohesion - cell.friction * pore)
            for side in range(site.grid_sides if constants[unsigned(cell.field + lay.FIELD_OVERHANGS)] else 0):
                at = site.grid_from + 3 * side
                if constants[at] + constants[at + 1] * x + constants[at + 2] * z > 0:
                    return 0.0
    return 1.0
