"""Strength on a curved envelope: each point takes the tangent at its normal stress, until the two agree."""

from __future__ import annotations

from geoslope.compiled import addressed, call_pair_at, compiled, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import top_of
from geoslope.equilibrium.kernel.layout import Model, Record, Work
from geoslope.equilibrium.kernel.pore_field import pore_pressure_at
from geoslope.model.schema import Array

# One update leaves a stress at least this share of its distance from the envelope's steep tensile end.
_LEAST_SHARE_LEFT = 0.1


@compiled
def tangent_at(constants: Array, cell: Record, stress: float) -> tuple[float, float]:
    """Cohesion and tan(phi) of a CURVED cell at an effective normal stress. `constants` are the model's."""
    cohesion, friction = call_pair_at(cell.tangent, (constants[cell.first_constant : cell.last_constant], stress))
    return cohesion / cell.reduction, friction / cell.reduction


@addressed
def update_tangents(model: Model, work: Work, first: bool) -> float:
    """Move each tangent to its point's normal stress. Returns the relative change of strength.

    On a strip of width b, sigma' = (V + dT - s (H + dE)) / (b (1 + s^2)) - u.
    """
    points, count = work.points, work.state[0].points
    mean_load = 0.0
    for i in range(count):
        mean_load += points[lay.VERTICAL, i] / (points[lay.X, count - 1] - work.parts[0].x0)
    change = total = 0.0
    for i in range(count):
        cell, width, s = model.cells[int(points[lay.CELL_INDEX, i])], points[lay.WIDTH, i], points[lay.SLOPE, i]
        if cell.kind != lay.CURVED or width == 0:
            continue
        x = points[lay.X, i]
        pore = pore_pressure_at(model.constants, cell, x - cell.x0, top_of(cell, x) - points[lay.Z, i])
        if first:
            # From above: the tangent at a low stress is so steep that the toe would lock.
            stress = max(points[lay.VERTICAL, i] / width - pore, mean_load)
        else:
            up = points[lay.VERTICAL, i] + points[lay.SHEAR_STEP, i]
            along = points[lay.HORIZONTAL, i] + points[lay.THRUST_STEP, i]
            stress = (up - s * along) / (width * (1 + s * s)) - pore
            strength = points[lay.NET_COHESION, i] / width + points[lay.FRICTION, i] * (stress + pore)
            if not _is_in_tension(model.constants, cell, stress, strength):
                last = max(points[lay.TANGENT_STRESS, i], cell.least_stress)
                stress = max(stress, cell.least_stress + _LEAST_SHARE_LEFT * (last - cell.least_stress))
        before = points[lay.NET_COHESION, i] + points[lay.FRICTION, i] * (stress + pore) * width
        cohesion, friction = tangent_at(model.constants, cell, stress)
        points[lay.TANGENT_STRESS, i], points[lay.FRICTION, i] = stress, friction
        points[lay.NET_COHESION, i] = (cohesion - friction * pore) * width
        after = (cohesion + friction * stress) * width
        change += abs(after - before)
        total += abs(after)
    for i in range(count):
        if points[lay.WIDTH, i] == 0:
            _take_friction_beside(model, points, i, count)
    return change / total if total > 0 else 0.0


@internal
def _is_in_tension(constants: Array, cell: Record, stress: float, strength: float) -> bool:
    """Whether a point is surely beyond the end of an envelope that goes on level. `strength` is its last tangent's."""
    if stress >= cell.least_stress:
        return False
    cohesion, friction = tangent_at(constants, cell, stress)
    return friction == 0 and strength <= cohesion + 1e-9 * abs(stress)


@internal
def _take_friction_beside(model: Model, points: Array, i: int, count: int) -> None:
    """A line load or a support has no base of its own. It takes the friction of the nearest strip in its material."""
    cell = model.cells[int(points[lay.CELL_INDEX, i])]
    for step in range(1, 2 * count if cell.kind == lay.CURVED else 0):
        other = i - (step + 1) // 2 if step % 2 else i + step // 2
        is_strip = 0 <= other < count and points[lay.WIDTH, other] > 0
        if is_strip and model.cells[int(points[lay.CELL_INDEX, other])].material == cell.material:
            points[lay.FRICTION, i] = points[lay.FRICTION, other]
            return
