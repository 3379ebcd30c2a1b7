"""How much of each support's force acts: all of an active one, and 1 / F of a passive one."""

from __future__ import annotations

from geoslope.compiled import addressed, inlined
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import unsigned
from geoslope.equilibrium.kernel.layout import Work
from geoslope.model.schema import Array


@inlined
def _terms(points: Array, j: int) -> tuple[int, float, float]:
    """A crossing's point, and what its whole force adds to RESISTING and to DRIVING there."""
    i = unsigned(int(points[lay.CROSSING_POINT, j]))
    down, out, s = points[lay.CROSSING_DOWN, j], points[lay.CROSSING_OUT, j], points[lay.SLOPE, i]
    return i, points[lay.FRICTION, i] * (down - out * s), out + down * s


@addressed
def mobilise(work: Work, k: float) -> float:
    """Set the supports' loads for k = 1 / F.

    A passive one adds k^2 R - k D to its strip's equation. RESISTING and DRIVING take the tangent of that at k, so
    that the residuals and their derivatives need no more terms. A support is slack where its pull would drive the
    slide by more than the friction that it adds would hold it.
    """
    points = work.points
    for j in range(unsigned(work.state[0].crossings)):
        (i, resists, drives), share = _terms(points, j), 1.0
        if points[lay.CROSSING_IN_TENSION_ONLY, j] and k * resists < drives:
            share = resists = drives = 0.0
        elif points[lay.CROSSING_PASSIVE, j]:
            share, resists, drives = k, 2 * k * resists - drives, k * k * resists
        points[lay.VERTICAL, i] = share * points[lay.CROSSING_DOWN, j]
        points[lay.HORIZONTAL, i] = share * points[lay.CROSSING_OUT, j]
        points[lay.RESISTING, i], points[lay.DRIVING, i] = resists, drives
    return 1.0


@addressed
def release(work: Work) -> float:
    """Take the supports' loads off. Returns about what they would add to the sum of RESISTING."""
    points, total = work.points, 0.0
    for j in range(unsigned(work.state[0].crossings)):
        i, resists, drives = _terms(points, j)
        points[lay.VERTICAL, i] = points[lay.HORIZONTAL, i] = 0.0
        # Most methods count a force on a steep base for less than that sum does.
        total += max(resists - drives, 0.0) / (1 + points[lay.SLOPE, i] ** 2)
    return total
