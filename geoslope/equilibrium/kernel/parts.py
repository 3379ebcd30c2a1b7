"""Splitting a surface into parts that each lie within one cell."""

from __future__ import annotations

from geoslope.compiled import inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.curved_strength import tangent_at
from geoslope.equilibrium.kernel.geometry import (
    base_of,
    cell_at,
    column_at,
    deepest_x,
    first_crossing,
    ground_of,
    level,
    linear,
    set_parabola,
    slope,
    straight_exit,
    top_of,
    unsigned,
)
from geoslope.equilibrium.kernel.layout import Model, Outcome, Record, Records, Work
from geoslope.equilibrium.kernel.pore_field import pore_pressure_at
from geoslope.equilibrium.kernel.variable_strength import strength_on
from geoslope.model.schema import Array

# Shares of the section's size: a part too short to count, and a step too small to break a surface.
SHORTEST_PART = 1e-9
_LARGEST_JUMP = 1e-4
# A crack shallower than this share is an end that lies on the ground, but for rounding.
_SHALLOWEST_CRACK = 1e-7


@internal
def split(model: Model, work: Work) -> Outcome:
    """Fill `work.parts` from `work.pieces`, and note the greatest vertical thickness of the mass."""
    columns, cells, parts, state = model.columns, model.cells, work.parts, work.state[0]
    size, contact = model.site[0].size, work.settings[0].contact
    shortest = SHORTEST_PART * size
    column = column_at(columns, work.pieces[0].x0)
    count = state.switched = state.lifted = 0
    reached, depth, is_trial = work.pieces[0].z0, 0.0, work.settings[0].rule == lay.ADAPTIVE
    for index in range(state.pieces):
        piece = work.pieces[index]
        x, z = piece.x0, piece.z0
        while x < piece.x1 - shortest:
            while columns[unsigned(column)].x1 <= x + shortest and column < len(columns) - 1:
                column += 1
            end = min(piece.x1, columns[unsigned(column)].x1)
            if count == len(parts) or end <= x:
                return Outcome.TOO_INTRICATE
            part = parts[unsigned(count)]
            air = columns[unsigned(column)].first_cell
            if is_trial and piece.curve == 0:
                _cut_trial(cells, air, piece, x, z, end, shortest, part)
            else:
                _cut_part(cells, air, piece, x, z, end, shortest, part)
            x, z = part.x1, part.z1
            if contact > 0 or cells[part.cell].kind > lay.CURVED:
                own = cells[part.cell]
                part.cell = _weakest_in_contact(cells, model.constants, part, max(contact, shortest))
                state.switched += own.kind <= lay.CURVED and own.material != cells[part.cell].material
                outcome = _keep_in_soil(cells, part)
                if outcome != Outcome.OK:
                    return outcome
                state.lifted += part.radius != piece.radius
            if abs(part.z0 - reached) > _LARGEST_JUMP * size:
                return Outcome.IMPENETRABLE
            reached, part.thickest = part.z1, _thickest(columns[unsigned(column)], part)
            depth = max(depth, part.thickest)
            count += 1
    state.parts, state.depth = count, depth
    return Outcome.OK if count > 0 else Outcome.BAD_SHAPE


@inlined
def _cut_part(
    cells: Records, air: int, piece: Record, x: float, z: float, end: float, shortest: float, part: Record
) -> None:
    """Take as much of the piece from `x` toward `end` as stays in one cell."""
    while True:
        middle = 0.5 * (x + end)
        z_middle, z_end = level(piece, middle), level(piece, end)
        index = cell_at(cells, air, middle, z_middle)
        cell = cells[unsigned(index)]
        # An arc or parabola strays from its chord by at most twice its sag at mid-span.
        stray = z + z_end - 2 * z_middle
        crossing = end
        top, base = top_of(cell, x), base_of(cell, x)
        if min(top - z, top_of(cell, end) - z_end) < -min(stray, 0.0):
            crossing = first_crossing(piece, x, z, top, cell.top_slope, x + shortest, end - shortest)
        if min(z - base, z_end - base_of(cell, end)) < max(stray, 0.0):
            limit = min(crossing, end - shortest)
            crossing = first_crossing(piece, x, z, base, cell.base_slope, x + shortest, limit)
        if crossing >= end - shortest:
            break
        end = crossing
    _set_part(part, piece, x, z, end, z_end, index)


@inlined
def _cut_trial(
    cells: Records, air: int, piece: Record, x: float, z: float, end: float, shortest: float, part: Record
) -> None:
    """The same for a line or an arc, from where it starts. That is quicker, but no good along a boundary."""
    s = slope(piece, x, z)
    index = cell_at(cells, air, x + shortest, z + s * shortest)
    cell = cells[unsigned(index)]
    if piece.radius == 0:
        end = straight_exit(cell, x, z, s, end, shortest)
        _set_part(part, piece, x, z, end, z + s * (end - x), index)
        return
    z_end, crossing = level(piece, end), end
    # An arc may dip below the base between its ends, if it is parallel to the base there.
    if z_end < base_of(cell, end) or (s < cell.base_slope and end - piece.xc > cell.base_slope * (piece.zc - z_end)):
        crossing = first_crossing(piece, x, z, base_of(cell, x), cell.base_slope, x + shortest, end)
    if z_end > top_of(cell, end):
        crossing = first_crossing(piece, x, z, top_of(cell, x), cell.top_slope, x + shortest, crossing)
    if crossing < end - shortest:
        end, z_end = crossing, level(piece, crossing)
    _set_part(part, piece, x, z, end, z_end, index)


@inlined
def _set_part(part: Record, piece: Record, x: float, z: float, end: float, z_end: float, cell: int) -> None:
    part.x0, part.z0, part.x1, part.z1, part.cell = x, z, end, z_end, cell
    part.slope, part.curve = piece.slope + 2 * piece.curve * (x - piece.x0), piece.curve
    part.xc, part.zc, part.radius = piece.xc, piece.zc, piece.radius


@internal
def _weakest_in_contact(cells: Records, constants: Array, part: Record, contact: float) -> int:
    """The weakest cell that the part runs in or along, at the ordinary method's normal stress, V / (1 + s^2)."""
    x = 0.5 * (part.x0 + part.x1)
    z = level(part, x)
    highest = lowest = part.cell
    while cells[highest].kind != lay.AIR and _runs_along_top(cells[highest], part, x, z, contact):
        highest -= 1
    while cells[lowest].kind != lay.BELOW_BOTTOM and _runs_along_top(cells[lowest + 1], part, x, z, contact):
        lowest += 1
    weakest, least = part.cell, 1e300
    for index in range(highest, lowest + 1):
        cell = cells[index]
        if cell.kind <= lay.CURVED:
            dx, depth, s = x - cell.x0, top_of(cell, x) - z, slope(part, x, z)
            stress = linear(cell.vertical, dx, depth) / (1 + s * s)
            cohesion, friction = strength_on(constants, cell, s, dx, depth)
            strength = cohesion + friction * stress
            if cell.kind == lay.CURVED:
                stress -= pore_pressure_at(constants, cell, dx, depth)
                cohesion, friction = tangent_at(constants, cell, stress)
                strength = cohesion + friction * stress
            if strength < least:
                weakest, least = index, strength
    return weakest


@internal
def _runs_along_top(cell: Record, part: Record, x: float, z: float, contact: float) -> bool:
    ends = max(abs(top_of(cell, part.x0) - part.z0), abs(top_of(cell, part.x1) - part.z1))
    return max(ends, abs(top_of(cell, x) - z)) <= contact


@internal
def _keep_in_soil(cells: Records, part: Record) -> Outcome:
    """Lift an arc onto the top of impenetrable material; refuse any other part that is not in soil."""
    kind = cells[part.cell].kind
    if kind <= lay.CURVED:
        return Outcome.OK
    if kind == lay.AIR:
        return Outcome.ABOVE_GROUND
    above = part.cell - 1
    if kind == lay.BELOW_BOTTOM and (cells[above].kind != lay.IMPENETRABLE or part.radius == 0):
        return Outcome.BELOW_BOTTOM
    while cells[above].kind == lay.IMPENETRABLE:
        above -= 1
    if part.radius == 0 or cells[above].kind == lay.AIR:
        return Outcome.IMPENETRABLE
    set_parabola(part, part.x0, base_of(cells[above], part.x0), part.x1, base_of(cells[above], part.x1), 0.0)
    part.cell = above
    return Outcome.OK


@internal
def crack_height(model: Model, work: Work) -> float:
    """How far the upper end lies below the ground. Above the foot of a vertical step, the face is no crack."""
    last, size = work.parts[work.state[0].parts - 1], model.site[0].size
    index = model.cells[last.cell].column
    top = ground_of(model.columns[index], last.x1)
    if index + 1 < len(model.columns) and last.x1 >= model.columns[index].x1 - SHORTEST_PART * size:
        top = min(top, model.columns[index + 1].ground)
    return top - last.z1 if top - last.z1 > _SHALLOWEST_CRACK * size else 0.0


@inlined
def _thickest(column: Record, part: Record) -> float:
    """The greatest height of the ground above a part."""
    depth, rise = max(ground_of(column, part.x0) - part.z0, ground_of(column, part.x1) - part.z1), column.ground_slope
    if part.radius > 0:
        turns = (part.x0 - part.xc < rise * (part.zc - part.z0)) & (part.x1 - part.xc > rise * (part.zc - part.z1))
    else:
        turns = part.curve > 0 and part.slope < rise < slope(part, part.x1, part.z1)
    if turns:
        x = deepest_x(part, rise)
        depth = max(depth, ground_of(column, x) - level(part, x))
    return depth
