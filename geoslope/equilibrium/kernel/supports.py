"""Where a surface crosses each support, and the force that it gives there: a load on the base, with no width."""

from __future__ import annotations

import math

from geoslope.compiled import compiled, inlined
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import slope, split_part, unsigned
from geoslope.equilibrium.kernel.layout import Limit, Model, Record, Records, Work
from geoslope.model.schema import Array

# A share of the section's size. A surface that passes this near a support's end, or along it, misses it.
_GRAZING = 1e-7


@compiled
def find_crossings(model: Model, work: Work) -> float:
    """Fill the rows from CROSSING_X on, in order of x. Returns 0 if they or the parts have no room."""
    state, points, near = work.state[0], work.points, _GRAZING * model.site[0].size
    # An arc may have been lifted onto impenetrable material. Any other surface is its pieces, which are fewer.
    path = work.parts[: state.parts] if state.lifted else work.pieces[: state.pieces]
    count = 0
    for number in range(model.site[0].supports):
        support, first = model.constants[model.site[0].supports_from + number * lay.SUPPORT_SIZE :], count
        count = _cross(path, support, points, count, near)
        if count < 0:
            return 0.0
        for j in range(first, count):
            points[lay.CROSSING_SUPPORT, j] = number
            _set_capacity(model.constants, support, points, j, first, count)
    _sort(points, count)
    state.crossings, index = count, 0
    if work.settings[0].rule != lay.ADAPTIVE:
        for j in range(count):
            x = points[lay.CROSSING_X, j]
            while index < state.parts - 1 and work.parts[index].x1 < x:
                index += 1
            if work.parts[index].x0 + near < x < work.parts[index].x1 - near and not split_part(work, index, x):
                return 0.0
    return 1.0


@inlined
def _cross(path: Records, support: Array, points: Array, count: int, near: float) -> int:
    """Note how far along the support each crossing lies. Returns the new count, or -1 if there is no room."""
    hx, hz, ux, uz = support[lay.HEAD_X], support[lay.HEAD_Z], support[lay.ALONG_X], support[lay.ALONG_Z]
    length = support[lay.LENGTH]
    left, right = min(hx, hx + length * ux) - near, max(hx, hx + length * ux) + near
    # The normal points up, or on an upright support toward the toe, so that a surface that only touches it misses.
    way = 1.0 if ux > _GRAZING or (ux > -_GRAZING and uz > 0) else -1.0
    nx, nz = -way * uz, way * ux
    offset = nx * hx + nz * hz - near
    for index in range(len(path)):
        piece = path[unsigned(index)]
        if piece.x1 < left:
            continue
        if piece.x0 > right:
            break
        start, end = nx * piece.x0 + nz * piece.z0 - offset, nx * piece.x1 + nz * piece.z1 - offset
        is_crossed, is_straight = (start > 0) != (end > 0), piece.radius == 0 and piece.curve == 0
        if is_straight and not is_crossed:
            continue
        for t in _roots(piece, hx, hz, ux, uz, is_crossed):
            if 2 * near < t < length - 2 * near:
                if count == points.shape[1]:
                    return -1
                points[lay.CROSSING_X, count] = min(max(hx + t * ux, piece.x0), piece.x1)
                points[lay.CROSSING_Z, count], points[lay.CROSSING_ALONG, count] = hz + t * uz, t
                count += 1
    return count


@inlined
def _roots(piece: Record, hx: float, hz: float, ux: float, uz: float, is_crossed: bool) -> tuple[float, float]:
    """How far along a line it meets a piece, or -1: once if the piece's ends lie on either side, else twice or never."""
    if piece.radius > 0:
        dx, dz = hx - piece.xc, hz - piece.zc
        a, b, c = 1.0, 2 * (dx * ux + dz * uz), dx * dx + dz * dz - piece.radius**2
    else:
        dx = hx - piece.x0
        a, b = piece.curve * ux * ux, (piece.slope + 2 * piece.curve * dx) * ux - uz
        c = piece.z0 + dx * (piece.slope + dx * piece.curve) - hz
        if a == 0:
            return -c / b if is_crossed else -1.0, -1.0
    discriminant = b * b - 4 * a * c
    if discriminant <= 0:
        return -1.0, -1.0
    q = -0.5 * (b + math.copysign(math.sqrt(discriminant), b))
    one, other = c / q, q / a
    one_off = _off_piece(piece, hx + one * ux, hz + one * uz)
    other_off = _off_piece(piece, hx + other * ux, hz + other * uz)
    if is_crossed:
        return one if one_off <= other_off else other, -1.0
    return (one, other) if max(one_off, other_off) < 0 else (-1.0, -1.0)


@inlined
def _off_piece(piece: Record, x: float, z: float) -> float:
    """Negative for a point of the piece's curve that is on the piece itself."""
    return max(piece.x0 - x, x - piece.x1, z - piece.zc if piece.radius > 0 else -math.inf)


@inlined
def _set_capacity(constants: Array, support: Array, points: Array, j: int, first: int, count: int) -> None:
    """T = min(tensile, head + bond in front, bond behind). Bond counts only as far as any other crossing."""
    at, before, after = points[lay.CROSSING_ALONG, j], 0.0, support[lay.LENGTH]
    head, tail = support[lay.HEAD_CAPACITY], support[lay.TAIL_CAPACITY]
    for other in range(first, count):
        t = points[lay.CROSSING_ALONG, other]
        if before < t < at:
            before, head = t, support[lay.HELD_BETWEEN]
        elif at < t < after:
            after, tail = t, support[lay.HELD_BETWEEN]
    bond = _bond_to(constants, support, at)
    front, behind = (
        head + bond - _bond_to(constants, support, before),
        tail + _bond_to(constants, support, after) - bond,
    )
    force, limit = support[lay.CAPACITY], Limit.CAPACITY
    if front < force:
        force, limit = front, Limit.STRIPPING
    if behind < force:
        force, limit = behind, Limit.PULL_OUT
    points[lay.CROSSING_FORCE, j], points[lay.CROSSING_LIMIT, j] = force, limit.value


@inlined
def _bond_to(constants: Array, support: Array, t: float) -> float:
    """The bond from the head to `t`."""
    if support[lay.BOND_TABLE] < 0:
        return support[lay.BOND] * max(t - support[lay.BOND_START], 0.0)
    place = t / support[lay.LENGTH] * lay.BOND_STEPS
    step = min(int(place), lay.BOND_STEPS - 1)
    at = int(support[lay.BOND_TABLE]) + step
    return constants[at] + (place - step) * (constants[at + 1] - constants[at])


@inlined
def _sort(points: Array, count: int) -> None:
    """By insertion, as the supports are packed from the lowest head up, and so are nearly in order."""
    for last in range(1, count):
        j = last
        while j > 0 and points[lay.CROSSING_X, j - 1] > points[lay.CROSSING_X, j]:
            for row in range(lay.CROSSING_X, lay.CROSSING_POINT):
                points[row, j - 1], points[row, j] = points[row, j], points[row, j - 1]
            j -= 1


@compiled
def add_support_forces(model: Model, work: Work) -> float:
    """Put each crossing in its place among the points. Returns 0 if they have no room."""
    state, points = work.state[0], work.points
    source, index = state.points - 1, state.parts - 1
    state.points += state.crossings
    if state.points > points.shape[1]:
        return 0.0
    for j in range(state.crossings - 1, -1, -1):
        x, z = points[lay.CROSSING_X, j], points[lay.CROSSING_Z, j]
        while source >= 0 and points[lay.X, source] > x:
            for row in range(lay.MOMENT + 1):
                points[row, unsigned(source + j + 1)] = points[row, unsigned(source)]
            source -= 1
        while index > 0 and work.parts[unsigned(index)].x0 >= x:
            index -= 1
        part, i = work.parts[unsigned(index)], unsigned(source + j + 1)
        points[lay.X, i], points[lay.Z, i], points[lay.SLOPE, i], points[lay.WIDTH, i] = x, z, slope(part, x, z), 0.0
        points[lay.CELL_INDEX, i], points[lay.FRICTION, i] = part.cell, model.cells[part.cell].friction
        points[lay.NET_COHESION, i] = points[lay.VERTICAL, i] = points[lay.HORIZONTAL, i] = points[lay.MOMENT, i] = 0.0
        points[lay.CROSSING_POINT, j] = i
        at = model.site[0].supports_from + int(points[lay.CROSSING_SUPPORT, j]) * lay.SUPPORT_SIZE
        _set_force(model.constants[at:], points, j, points[lay.SLOPE, i], points[lay.FRICTION, i])
    return 1.0


@inlined
def _set_force(support: Array, points: Array, j: int, s: float, friction: float) -> None:
    """A support pulls the mass toward its end that lies outside. A pile pushes against the movement."""
    ux, uz, direction = support[lay.ALONG_X], support[lay.ALONG_Z], support[lay.DIRECTION]
    inward = ux * s - uz
    if inward < 0:
        ux, uz, inward = -ux, -uz, -inward
    force = points[lay.CROSSING_FORCE, j]
    if support[lay.IN_TENSION_ONLY] and ux + uz * s + friction * inward <= 0:
        force, points[lay.CROSSING_FORCE, j], points[lay.CROSSING_LIMIT, j] = 0.0, 0.0, Limit.SLACK.value
    if direction == lay.NORMAL:
        ux, uz = -uz, ux
    elif direction != lay.AXIAL:
        weight = math.sqrt(1 + s * s) if direction == lay.BISECTOR else 0.0
        ux, uz = 1 + weight * ux, s + weight * uz
        force /= math.sqrt(ux * ux + uz * uz)
    points[lay.CROSSING_DOWN, j], points[lay.CROSSING_OUT, j] = -force * uz, -force * ux
    points[lay.CROSSING_PASSIVE, j] = support[lay.PASSIVE]
