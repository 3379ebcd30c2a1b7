"""Straight envelopes that change within a cell: on bedding, or where an undrained ratio falls below its minimum."""

from __future__ import annotations

import math

from geoslope.compiled import addressed, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import first_crossing, linear, split_part, top_of
from geoslope.equilibrium.kernel.layout import Model, Record, Work
from geoslope.equilibrium.kernel.pore_field import field_effects
from geoslope.model.schema import Array

# A share of the section's size. A part is not split so near its end.
_NEAR_END = 1e-7


@inlined
def is_variable(cell: Record) -> bool:
    return bool(cell.kind == lay.STRAIGHT and cell.last_constant > cell.first_constant)


@internal
def strength_on(constants: Array, cell: Record, s: float, dx: float, depth: float) -> tuple[float, float]:
    """c - u tan(phi), and tan(phi), on a base of slope `s`."""
    cohesion, at = linear(cell.net_cohesion, dx, depth), cell.first_constant
    pore, gained = field_effects(constants, cell, dx, depth) if cell.field else (0.0, 0.0)
    cohesion += gained - cell.friction * pore
    if not is_variable(cell):
        return cohesion, cell.friction
    if constants[at + lay.BEDDING_LOW] <= s <= constants[at + lay.BEDDING_HIGH]:
        friction, pore = constants[at + lay.BEDDING_FRICTION], pore + linear(cell.pore_pressure, dx, depth)
        return constants[at + lay.BEDDING_COHESION] - friction * pore, friction
    return max(cohesion, constants[at + lay.LEAST_COHESION]), cell.friction


@addressed
def split_at_changes(model: Model, work: Work) -> float:
    """So that no interval of integration spans a change. Returns 0 if the parts have no room."""
    index, near = 0, _NEAR_END * model.site[0].size
    while index < work.state[0].parts:
        part = work.parts[index]
        cell, last = model.cells[part.cell], part.x1 - near
        if is_variable(cell):
            x = _first_change(model.constants[cell.first_constant :], cell, part, part.x0 + near, last)
            if x < last and not split_part(work, index, x):
                return 0.0
        index += 1
    return 1.0


@internal
def _first_change(own: Array, cell: Record, part: Record, low: float, high: float) -> float:
    field = cell.net_cohesion
    if own[lay.LEAST_COHESION] > -math.inf and field.per_depth != 0:
        line = (
            top_of(cell, part.x0) + (linear(field, part.x0 - cell.x0, 0.0) - own[lay.LEAST_COHESION]) / field.per_depth
        )
        return first_crossing(part, part.x0, part.z0, line, cell.top_slope + field.per_x / field.per_depth, low, high)
    for s in (own[lay.BEDDING_LOW], own[lay.BEDDING_HIGH]):
        if part.radius > 0:
            x = part.xc + part.radius * s / math.sqrt(1 + s * s)
        else:
            x = part.x0 + 0.5 * (s - part.slope) / part.curve if part.curve != 0 else high
        high = x if low < x < high else high
    return high


@addressed
def set_variable_strength(model: Model, work: Work) -> float:
    """Correct the rows NET_COHESION and FRICTION."""
    points = work.points
    for i in range(work.state[0].points):
        cell, x = model.cells[int(points[lay.CELL_INDEX, i])], points[lay.X, i]
        if is_variable(cell):
            depth = top_of(cell, x) - points[lay.Z, i]
            cohesion, friction = strength_on(model.constants, cell, points[lay.SLOPE, i], x - cell.x0, depth)
            points[lay.NET_COHESION, i], points[lay.FRICTION, i] = cohesion * points[lay.WIDTH, i], friction
    return 0.0
