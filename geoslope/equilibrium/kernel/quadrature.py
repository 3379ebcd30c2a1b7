"""Integration points along a surface, each with the loads on its strip."""

from __future__ import annotations

import math

import numpy as np

from geoslope.compiled import call_at, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.buoyancy import NO_POND, still_level, still_water_on
from geoslope.equilibrium.kernel.geometry import level, linear, slope, top_of, unsigned
from geoslope.equilibrium.kernel.layout import Model, Outcome, Record, Work
from geoslope.model.schema import Array


def _gauss(order: int) -> tuple[Array, Array]:
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return 0.5 * (nodes + 1), 0.5 * weights


_RULES = {
    lay.MIDPOINT: _gauss(1),
    lay.GAUSS_2: _gauss(2),
    lay.GAUSS_3: _gauss(3),
    lay.GAUSS_7: _gauss(7),
    lay.TRAPEZOID: (np.array([0.0, 1.0]), np.array([1, 1]) / 2),
    lay.SIMPSON: (np.array([0.0, 0.5, 1.0]), np.array([1, 4, 1]) / 6),
    lay.SLICES: _gauss(1),
}
ORDERS = np.array([len(_RULES[rule][0]) for rule in sorted(_RULES)])
NODES, WEIGHTS = (np.array([np.resize(_RULES[rule][item], ORDERS.max()) for rule in sorted(_RULES)]) for item in (0, 1))

# The adaptive rule: one point on a part below these shares of the surface's width and of a
# radian of turn, two points up to the larger turn, and otherwise three for every two thirds of a radian.
_NARROW, _SLIGHT_TURN, _MILD_TURN = 1 / 20, 0.06, 0.2
# The first two, for a `rough` score that only tells where to look.
_ROUGH_NARROW, _ROUGH_TURN = 1 / 5, 0.4
_INTERVALS_PER_RADIAN, _MOST_FOR_TURN = 1.5, 8.0
# With a fixed rule, a radian of turn gets as many intervals as this share of the width, so a steep end has enough.
_WIDTH_PER_RADIAN = 0.25
# Keeps an arc's slope finite where it turns vertical.
_STEEPEST_HALF_TANGENT = 1 - 1e-6


@internal
def sample(model: Model, work: Work) -> Outcome:
    """Fill `work.points` from `work.parts`.

    A point stands for a strip whose width is its quadrature weight, so sums over the strips are the integrals
    along the surface, with no slices (Yalcin 2018, chapter 4).
    """
    parts, points, state, settings = work.parts, work.points, work.state[0], work.settings[0]
    left, right = parts[0].x0, parts[state.parts - 1].x1
    per_width, near = 1 / (right - left), 1e-9 * model.site[0].size
    sideways = model.site[0].has_horizontal_loads != 0
    adaptive = settings.rule == lay.ADAPTIVE
    narrow, slight_turn = (_ROUGH_NARROW, _ROUGH_TURN) if settings.rough else (_NARROW, _SLIGHT_TURN)
    # The most that narrow parts and concentrated loads can add, unchecked.
    room = points.shape[1] - state.parts - len(model.loads) - 1
    state.still_level = still_level(model, work)
    count = load = 0
    for index in range(state.parts):
        part = parts[index]
        cell = model.cells[unsigned(part.cell)]
        while load < len(model.loads) and model.loads[load].x <= part.x0 + near:
            # A step at the very end belongs to the mass only if it faces outward.
            if model.loads[load].x >= left - near and (index > 0 or model.loads[load].step >= 0):
                count = _add_load(model, work, count, model.loads[load], part, part.x0, part.z0)
            load += 1

        width = part.x1 - part.x0
        rise, sag, is_strip = part.slope, 0.0, adaptive and width * per_width < narrow and part.curve == 0
        if is_strip and part.radius > 0:
            # An arc lies on average L^2 / (12 R) from a chord of length L, and turns through about L / R.
            rise = (part.z1 - part.z0) / width
            turn = width * math.sqrt(1 + rise * rise) / part.radius
            sag, is_strip = width * (1 + rise * rise) * turn / 12, turn * (1 + abs(rise)) < slight_turn
        if is_strip:
            # Most parts of a trial on lidar ground: worth a path of their own.
            _add_strip(
                points, count, cell, part.x0 + 0.5 * width, 0.5 * (part.z0 + part.z1) - sag, rise, width, sideways
            )
            points[lay.CELL_INDEX, count] = part.cell
            count += 1
            continue

        # An arc is integrated in t = tan(alpha / 2), which stays smooth where it turns vertical.
        is_arc = part.radius > 0 and settings.rule != lay.SLICES
        if is_arc:
            start, end = _half_tangent(part, part.x0, part.z0), _half_tangent(part, part.x1, part.z1)
            turn = 2 * (end - start)
        else:
            start, end = part.x0, part.x1
            turn = abs(2 * part.curve * (end - start))
        rule, intervals = _choose_rule(settings, (part.x1 - part.x0) * per_width, turn)
        if count + intervals * ORDERS[rule] > room:
            return Outcome.TOO_INTRICATE
        step = (end - start) / intervals
        for interval in range(intervals):
            for node in range(ORDERS[rule]):
                t, width = start + step * (interval + NODES[rule, node]), step * WEIGHTS[rule, node]
                if is_arc:
                    x, z, rise, width = _on_arc(part, t, width)
                elif rule == lay.SLICES:
                    z0, z1 = level(part, t - 0.5 * step), level(part, t + 0.5 * step)
                    x, z, rise = t, 0.5 * (z0 + z1), (z1 - z0) / step
                else:
                    dx = t - part.x0
                    x, z, rise = t, part.z0 + dx * (part.slope + dx * part.curve), part.slope + 2 * part.curve * dx
                _add_strip(points, count, cell, x, z, rise, width, sideways)
                points[lay.CELL_INDEX, count] = part.cell
                count += 1

    last = parts[state.parts - 1]
    while load < len(model.loads) and model.loads[load].x <= right + near:
        if model.loads[load].step <= 0:
            count = _add_load(model, work, count, model.loads[load], last, right, last.z1)
        load += 1
    state.points = _add_crack_water(model, work, count, last)
    if state.still_level > NO_POND:
        call_at(settings.add_buoyancy, (model, work))
    return Outcome.OK


@inlined
def _choose_rule(settings: Record, share: float, turn: float) -> tuple[int, int]:
    if settings.rule != lay.ADAPTIVE:
        return settings.rule, max(1, math.ceil(settings.divisions * max(share, _WIDTH_PER_RADIAN * turn) - 1e-6))
    if share < _NARROW and turn < _SLIGHT_TURN:
        return lay.MIDPOINT, 1
    intervals = 1 + int(max(min(_INTERVALS_PER_RADIAN * turn, _MOST_FOR_TURN), (settings.divisions - 1) * share))
    return (lay.GAUSS_2 if turn < _MILD_TURN else lay.GAUSS_3), intervals


@inlined
def _half_tangent(arc: Record, x: float, z: float) -> float:
    t = (x - arc.xc) / (arc.radius + arc.zc - z)
    return min(max(t, -_STEEPEST_HALF_TANGENT), _STEEPEST_HALF_TANGENT)


@inlined
def _on_arc(arc: Record, t: float, dt: float) -> tuple[float, float, float, float]:
    """x, z, slope and the width that `dt` stands for.

    With t = tan(alpha / 2): x = xc + 2 R t / (1 + t^2), and z = zc - R (1 - t^2) / (1 + t^2).
    """
    plus, minus = 1 + t * t, 1 - t * t
    both = 1 / (plus * minus)
    reach = arc.radius * minus * both
    return arc.xc + 2 * t * reach, arc.zc - minus * reach, 2 * t * plus * both, 2 * dt * reach * minus**2 * both


@inlined
def horizontal_load(cell: Record, dx: float, depth: float) -> tuple[float, float]:
    """On the soil above a point, for each unit of width; and its moment about that point."""
    above = cell.moment + dx * (cell.moment_per_x + dx * cell.moment_per_x2)
    return linear(cell.horizontal, dx, depth), above + depth * linear(cell.horizontal, dx, 0.5 * depth)


@inlined
def _add_strip(
    points: Array, i: int, cell: Record, x: float, z: float, rise: float, width: float, sideways: bool
) -> None:
    i = unsigned(i)
    dx, depth = x - cell.x0, top_of(cell, x) - z
    horizontal, moment = horizontal_load(cell, dx, depth) if sideways else (0.0, 0.0)
    cohesion, vertical = linear(cell.net_cohesion, dx, depth), linear(cell.vertical, dx, depth)
    points[lay.X, i], points[lay.Z, i], points[lay.SLOPE, i], points[lay.WIDTH, i] = x, z, rise, width
    points[lay.FRICTION, i] = cell.friction
    points[lay.NET_COHESION, i], points[lay.VERTICAL, i] = width * cohesion, width * vertical
    points[lay.HORIZONTAL, i], points[lay.MOMENT, i] = width * horizontal, width * moment


@internal
def _add_load(model: Model, work: Work, i: int, load: Record, part: Record, x: float, z: float) -> int:
    points, cell = work.points, model.cells[part.cell]
    if load.step == 0:
        return _add_force(
            points, i, part, cell, x, z, load.vertical, load.horizontal, load.horizontal * (load.z_low - z)
        )
    low = max(load.z_low, z)
    if low >= load.z_high:
        return i
    if load.buoyancy:
        force, moment = still_water_on(model, work.state[0].still_level, z, low, load.z_high)
        return _add_force(points, i, part, cell, x, z, 0.0, load.step * force, load.step * moment) if force else i
    share = (low - load.z_low) / (load.z_high - load.z_low)
    pressure = load.pressure_low + share * (load.pressure_high - load.pressure_low)
    force, moment = _resultant(low - z, load.z_high - low, pressure, load.pressure_high)
    return _add_force(points, i, part, cell, x, z, 0.0, force, moment)


@inlined
def _add_crack_water(model: Model, work: Work, i: int, last: Record) -> int:
    site, cell, state = model.site[0], model.cells[last.cell], work.state[0]
    if state.crack == 0:
        return i
    head = min(site.crack_water_depth + site.crack_water_fill * state.crack, state.crack)
    if model.columns[cell.column].pond_level > last.z1 + state.crack:
        head = model.columns[cell.column].pond_level - last.z1
    height, water = min(head, state.crack), site.water_unit_weight
    force, moment = _resultant(0.0, height, water * head, water * (head - height))
    still, still_moment = still_water_on(model, state.still_level, last.z1, last.z1, last.z1 + state.crack)
    if force == 0 and still == 0:
        return i
    return _add_force(work.points, i, last, cell, last.x1, last.z1, 0.0, force - still, moment - still_moment)


@internal
def _resultant(start: float, height: float, at_foot: float, at_head: float) -> tuple[float, float]:
    """Force of a linear pressure, and its moment about a point `start` below its foot."""
    force = 0.5 * (at_foot + at_head) * height
    return force, force * start + height**2 * (at_foot + 2 * at_head) / 6


@internal
def _add_force(
    points: Array, i: int, part: Record, cell: Record, x: float, z: float, down: float, out: float, moment: float
) -> int:
    """A concentrated force is a strip with no width."""
    points[lay.X, i], points[lay.Z, i], points[lay.SLOPE, i], points[lay.WIDTH, i] = x, z, slope(part, x, z), 0.0
    points[lay.CELL_INDEX, i], points[lay.FRICTION, i], points[lay.NET_COHESION, i] = part.cell, cell.friction, 0.0
    points[lay.VERTICAL, i], points[lay.HORIZONTAL, i], points[lay.MOMENT, i] = down, out, moment
    return i + 1
