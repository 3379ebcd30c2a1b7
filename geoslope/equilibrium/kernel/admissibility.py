"""The one place that decides what is admissible.

A search rejects what fails these tests. A given surface that fails them keeps its factor, with a warning.
"""

from __future__ import annotations

import math

from geoslope.compiled import inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import slope, unsigned
from geoslope.equilibrium.kernel.layout import Outcome, Work

# Below this the base normal force is magnified more than fivefold (Whitman and Bailey 1967).
LEAST_M_ALPHA = 0.2
# A negative lambda drags the lower part of the mass upward against the upper part.
LEAST_LAMBDA = 0.0
# How much flatter than any stretch before it a surface may become, going up from the toe.
_BEND_TANGENT = math.tan(math.radians(5.0))

# No more than this share of a mass's width may be thinner than this share of its depth. A search
# would otherwise add a weightless tail along the ground, to balance the moments with its cohesion.
WIDEST_TAIL, THIN = 0.12, 0.04

# A search keeps this far inside the limits, so that its result still meets them when solved exactly.
SEARCH_MARGIN = 0.002
# A generator bends a surface by this share of the limit, so that rounding cannot take it over.
_BEND_USED = 0.999


@inlined
def signed_m_alpha_squared(s: float, tilt: float, mobilised_friction: float) -> float:
    """m-alpha is cos(alpha - theta) + sin(alpha - theta) tan(phi) / F, for interslice forces at theta."""
    divisor = 1 + tilt * s + mobilised_friction * (s - tilt)
    return divisor * abs(divisor) / ((1 + s * s) * (1 + tilt * tilt))


@internal
def check_forces(work: Work, margin: float) -> Outcome:
    """Test a converged solution, and note its least m-alpha if that is too small."""
    points, state, settings = work.points, work.state[0], work.settings[0]
    k = 1 / state.fos
    scale = state.scale * k if settings.assumption == lay.STRENGTH else state.scale
    # Counting vectorises and finding the least does not, so that is left for when it matters.
    least, small = 1.0, 0
    for i in range(state.points):
        value = signed_m_alpha_squared(points[lay.SLOPE, i], scale * points[lay.G1, i], k * points[lay.FRICTION, i])
        small += value < (LEAST_M_ALPHA + margin) ** 2
    for i in range(state.points if small else 0):
        least = min(
            least, signed_m_alpha_squared(points[lay.SLOPE, i], scale * points[lay.G1, i], k * points[lay.FRICTION, i])
        )
    if settings.assumption != lay.BASE:
        # A curve is steepest at its ends, where no integration point lies.
        first, last, n = work.parts[0], work.parts[state.parts - 1], state.points - 1
        for i, s in ((0, slope(first, first.x0, first.z0)), (n, slope(last, last.x1, last.z1))):
            least = min(least, signed_m_alpha_squared(s, scale * points[lay.G1, i], k * points[lay.FRICTION, i]))
    state.least_m_alpha = math.copysign(math.sqrt(abs(least)), least)
    if settings.equations == lay.FORCE_AND_MOMENT and state.scale < LEAST_LAMBDA + margin:
        return Outcome.NEGATIVE_LAMBDA
    return Outcome.SMALL_M_ALPHA if state.least_m_alpha < LEAST_M_ALPHA + margin else Outcome.OK


@inlined
def flattest_after(steepest: float) -> float:
    """The least slope that may follow a stretch of this slope, with a little to spare."""
    bend = _BEND_USED * _BEND_TANGENT
    return (steepest - bend) / (1 + steepest * bend) if steepest * bend > -1 else -1e9


@internal
def check_shape(work: Work) -> Outcome:
    """Test that the pieces run left to right and bend backward no more than a mass can follow."""
    steepest = -1e9
    for index in range(work.state[0].pieces):
        piece = work.pieces[index]
        if not piece.x1 > piece.x0:
            return Outcome.BAD_SHAPE
        for s in (slope(piece, piece.x0, piece.z0), slope(piece, piece.x1, piece.z1)):
            if s > steepest:
                steepest = s
            elif not steepest - s <= _BEND_TANGENT * (1 + steepest * s):
                return Outcome.BAD_SHAPE
    return Outcome.OK


@internal
def check_thickness(work: Work) -> Outcome:
    """Test that a split surface has no long, thin tail or neck."""
    state, tail = work.state[0], 0.0
    for index in range(state.parts):
        part = work.parts[unsigned(index)]
        tail += (part.x1 - part.x0) * ((part.thickest < THIN * state.depth) & (part.radius == 0) & (part.curve == 0))
    width = work.parts[state.parts - 1].x1 - work.parts[0].x0
    return Outcome.BAD_SHAPE if tail > WIDEST_TAIL * width else Outcome.OK
