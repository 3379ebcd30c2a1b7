"""Each method's assumption, as T = lambda (G1 E + G2) (Zhu, Lee and Jiang 2003)."""

from __future__ import annotations

import math

from geoslope.compiled import addressed, compiled, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import base_of, ground_of, top_of
from geoslope.equilibrium.kernel.layout import Model, Work
from geoslope.equilibrium.kernel.pore_field import pore_pressure_at
from geoslope.equilibrium.kernel.variable_strength import strength_on
from geoslope.model.schema import Array

# Rigorous Janbu differentiates E, which diverges unless E is first smoothed to a few sine terms.
_SMOOTHING_TERMS = 3
# The share of each update of G2 that is taken, which damps the iteration.
_RELAXATION = 0.5
# The slope of an interface.
_UPRIGHT = 1e9
# Where the pore pressure is not linear, an interface takes it at this many depths in each cell.
_BANDS_IN_A_FIELD = 12


@addressed
def set_interslice_assumption(model: Model, work: Work) -> float:
    """Fill the rows G1 and G2. G2 is zero unless given here, and f(x) is the interslice function.

    With PARALLEL, `prepare` sets G1 = 1. SHAPE: G1 = f(x).
    CHORD, BASE, GROUND: G1 is that slope, or for GROUND_AND_BASE their mean.
    STRENGTH: G1 = f(x) tan(phi) and G2 = f(x) (C - U tan(phi)), from `interface_strength`.
    SHEAR_SHAPE: G1 = 0 and G2 = f(x) W. THRUST_LINE: G1 is that line's slope, and `update_thrust_shear` gives G2.
    """
    points, count, assumption = work.points, work.state[0].points, work.settings[0].assumption
    first, last = work.parts[0], work.parts[work.state[0].parts - 1]
    if assumption == lay.THRUST_LINE:
        _place_thrust_line(model, work)
    if assumption <= lay.BASE:
        tilt = (last.z1 - first.z0) / (last.x1 - first.x0)
        for i in range(count):
            points[lay.G1, i] = points[lay.SLOPE, i] if assumption == lay.BASE else tilt
        return 1.0

    weight = 0.0
    for i in range(count):
        weight += points[lay.VERTICAL, i]
    x = first.x0
    for i in range(count):
        x += points[lay.WIDTH, i]
        share = (x - first.x0) / (last.x1 - first.x0)
        following = min(i + 1, count - 1)
        g1, g2 = _shape_at(work.shape, share), 0.0
        if assumption == lay.SHEAR_SHAPE:
            # Scaled by the weight, so that lambda is a pure number.
            g1, g2 = 0.0, g1 * weight
        elif assumption == lay.STRENGTH:
            friction, cohesion, water = interface_strength(model, points, i, x)
            g1, g2 = g1 * friction, g1 * (cohesion - water * friction)
        elif assumption == lay.THRUST_LINE:
            g1 = _thrust_line(work, share)[1]
        elif assumption != lay.SHAPE:
            g1 = 0.5 * (_ground_slope(model, points, i) + _ground_slope(model, points, following))
            if assumption == lay.GROUND_AND_BASE:
                g1 = 0.5 * g1 + 0.25 * (points[lay.SLOPE, i] + points[lay.SLOPE, following])
        points[lay.G1, i], points[lay.G2, i] = g1, g2
    points[lay.G2, count - 1] = 0.0
    return 1.0


@inlined
def _shape_at(shape: Array, share: float) -> float:
    position = min(max(share, 0.0), 1.0) * (len(shape) - 1)
    below = min(int(position), len(shape) - 2)
    return shape[below] + (position - below) * (shape[below + 1] - shape[below])


@inlined
def _ground_slope(model: Model, points: Array, i: int) -> float:
    return model.columns[model.cells[int(points[lay.CELL_INDEX, i])].column].ground_slope


@inlined
def _base_beside(points: Array, i: int, x: float) -> float:
    return points[lay.Z, i] + points[lay.SLOPE, i] * (x - points[lay.X, i])


@compiled
def interface_strength(model: Model, points: Array, i: int, x: float) -> tuple[float, float, float]:
    """Mean tan(phi), cohesive force and water force on the vertical at `x`, beside point `i`.

    Over layers of thickness h, they are sum(h tan(phi)) / sum(h), C = sum(h c) and U = sum(h u).
    """
    lowest, z = int(points[lay.CELL_INDEX, i]), _base_beside(points, i, x)
    height = friction = cohesion = water = 0.0
    for index in range(model.columns[model.cells[lowest].column].first_cell + 1, lowest + 1):
        cell = model.cells[index]
        thickness = max(top_of(cell, x) - (z if index == lowest else base_of(cell, x)), 0.0)
        bands = _BANDS_IN_A_FIELD if cell.field else 1
        height, band = height + thickness, thickness / bands
        for number in range(bands):
            depth = (number + 0.5) * band
            pore = pore_pressure_at(model.constants, cell, x - cell.x0, depth)
            net_cohesion, own_friction = strength_on(model.constants, cell, _UPRIGHT, x - cell.x0, depth)
            friction += band * own_friction
            cohesion += band * (net_cohesion + own_friction * pore)
            water += band * pore
    return (friction / height if height > 0 else model.cells[lowest].friction), cohesion, water


@internal
def _lower_third(model: Model, work: Work, x: float) -> float:
    i = 0
    while i < work.state[0].points - 1 and work.points[lay.X, i] + 0.5 * work.points[lay.WIDTH, i] < x:
        i += 1
    column = model.columns[model.cells[int(work.points[lay.CELL_INDEX, i])].column]
    return (2 * _base_beside(work.points, i, x) + ground_of(column, x)) / 3


@internal
def _place_thrust_line(model: Model, work: Work) -> None:
    """Levels of the lower third point at both ends of the mass, and at the thirds of its width."""
    left, right = work.parts[0].x0, work.parts[work.state[0].parts - 1].x1
    for node in range(4):
        work.state[0].thrust_line[node] = _lower_third(model, work, left + (right - left) * node / 3)


@internal
def _thrust_line(work: Work, share: float) -> tuple[float, float]:
    """Level and slope of the cubic through the four points of `_place_thrust_line`."""
    z = work.state[0].thrust_line
    first, second, third = z[1] - z[0], z[2] - 2 * z[1] + z[0], z[3] - 3 * z[2] + 3 * z[1] - z[0]
    t, width = 3 * share, work.parts[work.state[0].parts - 1].x1 - work.parts[0].x0
    level = z[0] + t * (first + (t - 1) * (second / 2 + (t - 2) * third / 6))
    return level, 3 * (first + (t - 0.5) * second + (3 * t * t - 6 * t + 2) * third / 6) / width


@addressed
def update_thrust_shear(work: Work) -> float:
    """Move G2 toward what each strip's moment balance asks: h dE/dx plus the loads' moment.

    Returns the change, as a share of the mass's weight.
    """
    points, count, terms = work.points, work.state[0].points, work.state[0].thrust_gradient
    left, right = work.parts[0].x0, work.parts[work.state[0].parts - 1].x1
    weight = 0.0
    for term in range(_SMOOTHING_TERMS):
        terms[term] = 0.0
    for i in range(count):
        weight += points[lay.VERTICAL, i]
        angle = math.pi * (points[lay.X, i] - left) / (right - left)
        for term in range(_SMOOTHING_TERMS):
            terms[term] += 2 * points[lay.THRUST_STEP, i] * math.cos((term + 1) * angle) / (right - left)
    x, change = left, 0.0
    for i in range(count - 1):
        x += points[lay.WIDTH, i]
        share, gradient = (x - left) / (right - left), 0.0
        for term in range(_SMOOTHING_TERMS):
            gradient += terms[term] * math.cos((term + 1) * math.pi * share)
        wanted = (_thrust_line(work, share)[0] - _base_beside(points, i, x)) * gradient
        if points[lay.WIDTH, i] > 0:
            wanted += points[lay.MOMENT, i] / points[lay.WIDTH, i]
        change = max(change, abs(wanted - points[lay.G2, i]))
        points[lay.G2, i] += _RELAXATION * (wanted - points[lay.G2, i])
    return change / weight
