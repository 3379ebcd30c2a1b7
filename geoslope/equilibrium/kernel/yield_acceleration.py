"""The yield acceleration of one surface: F is held, and kh takes its place as the unknown.

At a fixed F and lambda the residuals are linear in kh, so two evaluations give them for any kh.
"""

from __future__ import annotations

import math

from geoslope.compiled import addressed, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.balance import (
    BALANCED,
    LAMBDA_SLACK,
    LARGEST_LAMBDA_STEP,
    MOST_BACKTRACKS,
    MOST_ITERATIONS,
    residuals,
)
from geoslope.equilibrium.kernel.geometry import linear, top_of, unsigned
from geoslope.equilibrium.kernel.layout import Model, Outcome, Work

# A factor of safety grows about this fast with ky, so the search's ratios and tolerances suit both.
_GROWTH = 2.5
# In g. No earthquake comes near it, so a mass that needs more is taken as not driven.
_LARGEST_YIELD = 5.0


@inlined
def yield_score(kh: float) -> float:
    return math.exp(_GROWTH * max(kh, -_LARGEST_YIELD))


def yield_of(score: float) -> float:
    return math.log(score) / _GROWTH


@internal
def _scored_kh(work: Work) -> float:
    """Or the force that it gives, as a share of a reference weight. The asinh keeps large masses in order."""
    state, reference, weight = work.state[0], work.settings[0].reference_weight, 0.0
    if reference == 0:
        return state.kh
    for i in range(state.points):
        weight += work.points[lay.INERTIA, i]
    return math.asinh(state.kh * weight / reference)


@addressed
def sample_inertia(model: Model, work: Work) -> float:
    """Fill the rows INERTIA and INERTIA_MOMENT: the soil's weight, and that times its centroid's height."""
    points = work.points
    work.state[0].kh = 0.0
    for i in range(work.state[0].points):
        cell, x, width = model.cells[unsigned(int(points[lay.CELL_INDEX, i]))], points[lay.X, i], points[lay.WIDTH, i]
        dx, depth, above = x - cell.x0, top_of(cell, x) - points[lay.Z, i], cell.inertia_moment
        moment = above[0] + dx * (above[1] + dx * above[2]) + depth * linear(cell.inertia, dx, 0.5 * depth)
        points[lay.INERTIA, i], points[lay.INERTIA_MOMENT, i] = width * linear(cell.inertia, dx, depth), width * moment
    return 1.0


@addressed
def solve_for_kh(work: Work, weight: float) -> Outcome:
    """Solve for kh and, where the method leaves it free, `state.scale`. The loads are left at that kh,
    and `state.score` is set.

    For the method's residual R, kh = -R(0) / (R(1) - R(0)). With two equations, force gives kh and Newton's
    method on the moment gives lambda.
    """
    points, state, settings = work.points, work.state[0], work.settings[0]
    for i in range(state.points):
        inertia, drag = points[lay.INERTIA, i], points[lay.FRICTION, i] * points[lay.SLOPE, i]
        points[lay.UNIT_KH_MOMENT, i] = points[lay.MOMENT, i] + points[lay.INERTIA_MOMENT, i]
        points[lay.UNIT_KH_RESISTING, i] = points[lay.RESISTING, i] - drag * inertia
        points[lay.UNIT_KH_DRIVING, i] = points[lay.DRIVING, i] + inertia
    width = work.parts[state.parts - 1].x1 - work.parts[0].x0
    free = settings.equations == lay.FORCE_AND_MOMENT
    k, scale, safe_scale, backtracks = 1 / state.fos, state.scale, 0.0, 0
    for _ in range(MOST_ITERATIONS):
        static = residuals(work, k, scale, lay.MOMENT)
        if static.locked:
            backtracks += 1
            if backtracks > MOST_BACKTRACKS or not free:
                return Outcome.NO_ADMISSIBLE_ROOT
            scale = 0.5 * (scale + safe_scale)
            continue
        safe_scale, seismic = scale, residuals(work, k, scale, lay.UNIT_KH_MOMENT)
        force_by_kh, moment_by_kh = seismic.force - static.force, seismic.moment - static.moment
        by_moment = settings.equations == lay.CENTRE_MOMENT
        if not (moment_by_kh if by_moment else force_by_kh) < 0:
            return Outcome.NO_DRIVING_FORCE
        kh = -static.moment / moment_by_kh if by_moment else -static.force / force_by_kh
        moment, step = static.moment + kh * moment_by_kh, 0.0
        state.moment_residual = moment / (weight * width)
        if free and abs(state.moment_residual) > BALANCED:
            kh_by_scale = -(static.force_by_scale + kh * (seismic.force_by_scale - static.force_by_scale)) / force_by_kh
            moment_by_scale = static.moment_by_scale + kh * (seismic.moment_by_scale - static.moment_by_scale)
            step = -moment / (moment_by_scale + kh_by_scale * moment_by_kh)
            if not abs(step) < 1e30:
                break
            step = min(max(step, -LARGEST_LAMBDA_STEP), LARGEST_LAMBDA_STEP)
            kh += kh_by_scale * step
        scale += step
        if abs(step) <= LAMBDA_SLACK * settings.tolerance:
            if not state.kh + kh < _LARGEST_YIELD:
                return Outcome.NO_DRIVING_FORCE
            state.scale = scale
            _add_kh(work, kh)
            state.score = yield_score(_scored_kh(work))
            return Outcome.OK
    return Outcome.NO_CONVERGENCE


@internal
def _add_kh(work: Work, kh: float) -> None:
    points = work.points
    work.state[0].kh += kh
    for i in range(work.state[0].points):
        push = kh * points[lay.INERTIA, i]
        points[lay.HORIZONTAL, i] += push
        points[lay.DRIVING, i] += push
        points[lay.RESISTING, i] -= push * points[lay.FRICTION, i] * points[lay.SLOPE, i]
        points[lay.MOMENT, i] += kh * points[lay.INERTIA_MOMENT, i]
