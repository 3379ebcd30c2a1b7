"""The equations of equilibrium, and Newton's method on them.

With k = 1 / F, base slope s and friction f, the two force equations of a strip reduce to

    (1 + k f s) dE + (s - k f) dT = k RESISTING - DRIVING.

The whole mass is in balance when the sum of dE, and that of x dT - z dE + MOMENT, are zero.
Each method is a choice of dT, and of which sums to satisfy (Zhu, Lee and Jiang 2003).
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from geoslope.compiled import addressed, call_at, caller, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import unsigned
from geoslope.equilibrium.kernel.layout import Outcome, Work

# Newton's method needs only a few, so these limits just end a hopeless case.
MOST_ITERATIONS = 40
MOST_BACKTRACKS = 12
# One step changes lambda by no more than the first, and F by no more than a factor of the second.
# A longer one could land on another root.
LARGEST_LAMBDA_STEP = 0.5
_LARGEST_RATIO = 4
# F depends only weakly on lambda, which may be settled this many times less closely.
LAMBDA_SLACK = 3
# A residual below this share of the weight is rounding.
BALANCED = 1e-13
# A mass whose F would be above this is taken to stand on level ground, or to be held by its supports alone.
LARGEST_FACTOR = 1e4


class Residuals(NamedTuple):
    """Unbalanced force and moment, and their derivatives by k and by lambda."""

    locked: int  # strips whose base would need an infinite or a reversed normal force
    force: float
    force_by_k: float
    force_by_scale: float
    moment: float
    moment_by_k: float
    moment_by_scale: float


NO_RESIDUALS = Residuals(0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_residuals_at = caller(NO_RESIDUALS)


@internal
def sum_loads(work: Work) -> tuple[float, float, float]:
    """Fill the rows RESISTING and DRIVING. Returns their sums and that of the vertical load.

    For a strip of width b with loads V and H: RESISTING = (c - u f) b (1 + s^2) + f (V - H s), DRIVING = H + V s.
    """
    points = work.points
    resisting = driving = weight = 0.0
    for i in range(work.state[0].points):
        s, vertical, horizontal = points[lay.SLOPE, i], points[lay.VERTICAL, i], points[lay.HORIZONTAL, i]
        resists = points[lay.NET_COHESION, i] * (1 + s * s) + points[lay.FRICTION, i] * (vertical - horizontal * s)
        drives = horizontal + vertical * s
        points[lay.RESISTING, i], points[lay.DRIVING, i] = resists, drives
        resisting += resists
        driving += drives
        weight += vertical
    return resisting, driving, weight


@internal
def inclined_residuals(work: Work, k: float, scale: float, loads: Any) -> Residuals:
    """Where dT = lambda G1 dE, the strips are independent of one another.

    With t = lambda G1, dE = (k RESISTING - DRIVING) / (1 + k f s + t (s - k f)).
    """
    points, state = work.points, work.state[0]
    centre_x, centre_z = state.centre_x, state.centre_z
    turning, resisting, driving = unsigned(loads), unsigned(loads + 1), unsigned(loads + 2)
    locked = 0
    force = force_k = force_scale = moment = moment_k = moment_scale = 0.0
    for i in range(state.points):
        s, friction, g1 = points[lay.SLOPE, i], points[lay.FRICTION, i], points[lay.G1, i]
        tilt, b = scale * g1, s - k * friction
        divisor = 1 + k * friction * s + tilt * b
        locked += divisor <= 0
        inverse = 1 / divisor
        step = (k * points[resisting, i] - points[driving, i]) * inverse
        step_k = (points[resisting, i] - step * friction * (s - tilt)) * inverse
        step_scale = -step * b * g1 * inverse
        x = points[lay.X, i] - centre_x
        arm = tilt * x - (points[lay.Z, i] - centre_z)
        force += step
        force_k += step_k
        force_scale += step_scale
        moment += arm * step + points[turning, i]
        moment_k += arm * step_k
        moment_scale += arm * step_scale + g1 * x * step
    return Residuals(locked, force, force_k, force_scale, moment, moment_k, moment_scale)


@addressed
def marched_residuals(work: Work, k: float, scale: float, loads: Any) -> Residuals:
    """Where T = lambda (G1 E + G2), each strip passes its forces on to the next.

    With t = lambda G1, and E and T from the strip before, let gap = t E + lambda G2 - T. Then
    dE = (k RESISTING - DRIVING - (s - k f) gap) / (1 + k f s + t (s - k f)), and dT = gap + t dE.
    """
    points, state = work.points, work.state[0]
    # Sarma's interfaces mobilise their strength to the same degree as the base.
    mobilised = work.settings[0].assumption == lay.STRENGTH
    factor, factor_k, factor_scale = (scale * k, scale, k) if mobilised else (scale, 0.0, 1.0)
    turning, resisting, driving = unsigned(loads), unsigned(loads + 1), unsigned(loads + 2)
    locked = 0
    e = e_k = e_scale = t = t_k = t_scale = moment = moment_k = moment_scale = 0.0
    for i in range(state.points):
        s, friction = points[lay.SLOPE, i], points[lay.FRICTION, i]
        g1, g2 = points[lay.G1, i], points[lay.G2, i]
        tilt, b = factor * g1, s - k * friction
        divisor = 1 + k * friction * s + tilt * b
        locked += divisor <= 0
        inverse = 1 / divisor
        gap = tilt * e + factor * g2 - t
        de = (k * points[resisting, i] - points[driving, i] - b * gap) * inverse
        dt = gap + tilt * de
        unit_shear = g1 * (e + de) + g2
        gap_k = tilt * e_k + factor_k * unit_shear - t_k
        gap_scale = tilt * e_scale + factor_scale * unit_shear - t_scale
        de_k = (points[resisting, i] + friction * (dt - s * de) - b * gap_k) * inverse
        de_scale = -b * gap_scale * inverse
        dt_k, dt_scale = gap_k + tilt * de_k, gap_scale + tilt * de_scale
        x, z = points[lay.X, i] - state.centre_x, points[lay.Z, i] - state.centre_z
        moment += x * dt - z * de + points[turning, i]
        moment_k += x * dt_k - z * de_k
        moment_scale += x * dt_scale - z * de_scale
        e, e_k, e_scale = e + de, e_k + de_k, e_scale + de_scale
        t, t_k, t_scale = t + dt, t_k + dt_k, t_scale + dt_scale
        points[lay.THRUST_STEP, i], points[lay.SHEAR_STEP, i] = de, dt
    return Residuals(locked, e, e_k, e_scale, moment, moment_k, moment_scale)


@inlined
def residuals(work: Work, k: float, scale: float, loads: int) -> Residuals:
    """`loads` is the first of three rows: MOMENT, or UNIT_KH_MOMENT."""
    if work.settings[0].assumption <= lay.BASE:
        return inclined_residuals(work, k, scale, np.int64(loads))
    return _residuals_at(work.settings[0].marched_residuals, (work, k, scale, np.int64(loads)))


@internal
def record_forces(work: Work) -> None:
    """Fill the rows THRUST_STEP and SHEAR_STEP for the present solution."""
    points, state = work.points, work.state[0]
    k = 1 / state.fos
    if work.settings[0].assumption > lay.BASE:
        residuals(work, k, state.scale, lay.MOMENT)
        return
    for i in range(state.points):
        s, friction, tilt = points[lay.SLOPE, i], points[lay.FRICTION, i], state.scale * points[lay.G1, i]
        step = (k * points[lay.RESISTING, i] - points[lay.DRIVING, i]) / (1 + tilt * s + k * friction * (s - tilt))
        points[lay.THRUST_STEP, i], points[lay.SHEAR_STEP, i] = step, tilt * step


@internal
def newton(work: Work, weight: float) -> Outcome:
    """Solve for `state.fos` and, where the method leaves it free, `state.scale`, starting from both.

    Each step solves J (dk, d lambda) = -(force, moment), with the exact Jacobian J. A method with one equation
    uses that row alone. Where a strip locks, the step is halved toward the last point at which none did.
    """
    state, settings = work.state[0], work.settings[0]
    width = work.parts[state.parts - 1].x1 - work.parts[0].x0
    free = settings.equations == lay.FORCE_AND_MOMENT
    k, scale = 1 / state.fos, state.scale
    # No strip locks at k = 0 and lambda = 0, so that is the first place to backtrack toward.
    safe_k, safe_scale, backtracks = 0.0, (0.0 if free else scale), 0
    for _ in range(MOST_ITERATIONS):
        if state.crossings:
            if k * LARGEST_FACTOR < 1:
                return Outcome.NO_DRIVING_FORCE
            call_at(settings.mobilise, (work, k))
        r = residuals(work, k, scale, lay.MOMENT)
        if r.locked:
            backtracks += 1
            if backtracks > MOST_BACKTRACKS:
                return Outcome.NO_ADMISSIBLE_ROOT
            k, scale = 0.5 * (k + safe_k), 0.5 * (scale + safe_scale)
            continue
        safe_k, safe_scale = k, scale
        state.force_residual, state.moment_residual = r.force / weight, r.moment / (weight * width)
        if abs(state.force_residual) + abs(state.moment_residual) < BALANCED:
            # Already balanced. On a plane in sand any lambda is, and the Jacobian is singular.
            step_k = step_scale = 0.0
        elif free:
            inverse = 1 / (r.force_by_k * r.moment_by_scale - r.force_by_scale * r.moment_by_k)
            step_scale = (r.moment_by_k * r.force - r.force_by_k * r.moment) * inverse
            step_scale = min(max(step_scale, -LARGEST_LAMBDA_STEP), LARGEST_LAMBDA_STEP)
            step_k = -(r.force + r.force_by_scale * step_scale) / r.force_by_k
        elif settings.equations == lay.FORCE:
            step_k, step_scale = -r.force / r.force_by_k, 0.0
        else:
            step_k, step_scale = -r.moment / r.moment_by_k, 0.0
        if not abs(step_k) < 1e30:
            break
        settled = abs(step_k) <= settings.tolerance * k and abs(step_scale) <= LAMBDA_SLACK * settings.tolerance
        k, scale = min(max(k + step_k, k / _LARGEST_RATIO), _LARGEST_RATIO * k), scale + step_scale
        if settled:
            state.fos, state.scale = 1 / k, scale
            if state.crossings:
                call_at(settings.mobilise, (work, k))
            return Outcome.OK
    return Outcome.NO_CONVERGENCE
