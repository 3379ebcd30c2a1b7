"""The generalised Hoek-Brown envelope, in normal and shear stress."""

from __future__ import annotations

import math

from geoslope.compiled import compiled, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import linear, top_of
from geoslope.equilibrium.kernel.layout import Model, Record, Work


@compiled
def rock_tangent(cell: Record, stress: float) -> tuple[float, float]:
    """Cohesion and tan(phi) of the envelope's tangent at an effective normal stress.

    With y = mb sigma3 / ucs + s and d = d sigma1 / d sigma3, Balmer's relations give
    sigma = sigma3 + ucs y^a / (d + 1) and tau = ucs y^a sqrt(d) / (d + 1).
    """
    target = max(cell.mb * stress / cell.ucs + cell.s, 1e-6 * cell.s)
    y = target
    # Each pass cuts the error sevenfold, and a tangent's error is the square of it.
    for _ in range(5):
        y = target / (1 + cell.mb / (2 * y ** (1 - cell.a) + cell.a * cell.mb))
    power = y**cell.a
    d = 1 + cell.a * cell.mb * power / y
    normal = cell.ucs * ((y - cell.s) / cell.mb + power / (d + 1))
    friction = (d - 1) / (2 * math.sqrt(d))
    cohesion = cell.ucs * power * math.sqrt(d) / (d + 1) - friction * normal
    return cohesion / cell.reduction, friction / cell.reduction


@internal
def update_rock_strength(model: Model, work: Work, first: bool) -> float:
    """Move each tangent to its point's normal stress. Returns the relative change of strength."""
    points, count = work.points, work.state[0].points
    mean_load = 0.0
    for i in range(count):
        mean_load += points[lay.VERTICAL, i] / (points[lay.X, count - 1] - work.parts[0].x0)
    change = total = 0.0
    for i in range(count):
        cell, width, s = model.cells[int(points[lay.CELL_INDEX, i])], points[lay.WIDTH, i], points[lay.SLOPE, i]
        if cell.kind != lay.ROCK:
            continue
        x = points[lay.X, i]
        pore = linear(cell.pore_pressure, x - cell.x0, top_of(cell, x) - points[lay.Z, i])
        if width == 0:
            # A line load has no base of its own, and takes the friction beside it.
            stress = points[lay.ROCK_STRESS, i - 1] if i > 0 else mean_load
        elif first:
            # From above: the tangent at a low stress is so steep that the toe would lock.
            stress = max(points[lay.VERTICAL, i] / width - pore, mean_load)
        else:
            up = points[lay.VERTICAL, i] + points[lay.SHEAR_STEP, i]
            along = points[lay.HORIZONTAL, i] + points[lay.THRUST_STEP, i]
            tensile = -cell.s * cell.ucs / cell.mb
            floor = tensile + 0.1 * (points[lay.ROCK_STRESS, i] - tensile)
            stress = max((up - s * along) / (width * (1 + s * s)) - pore, floor)
        before = points[lay.NET_COHESION, i] + points[lay.FRICTION, i] * (stress + pore) * width
        cohesion, friction = rock_tangent(cell, stress)
        points[lay.ROCK_STRESS, i], points[lay.FRICTION, i] = stress, friction
        points[lay.NET_COHESION, i] = (cohesion - friction * pore) * width
        after = (cohesion + friction * stress) * width
        change += abs(after - before)
        total += abs(after)
    return change / total if total > 0 else 0.0
