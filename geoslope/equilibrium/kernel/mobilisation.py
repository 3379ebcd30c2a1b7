"""How much of each support's force acts: all of an active one, and 1 / F of a passive one."""

from __future__ import annotations

from geoslope.compiled import internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import unsigned
from geoslope.equilibrium.kernel.layout import Work


@internal
def mobilise(work: Work, k: float) -> None:
    """Set the supports' loads for k = 1 / F.

    A passive one adds k^2 R - k D to its strip's equation. RESISTING and DRIVING take the tangent of that at k, so
    that the residuals and their derivatives need no more terms.
    """
    points = work.points
    for j in range(work.state[0].crossings):
        i, down, out = (
            unsigned(int(points[lay.CROSSING_POINT, j])),
            points[lay.CROSSING_DOWN, j],
            points[lay.CROSSING_OUT, j],
        )
        resists, drives = (
            points[lay.FRICTION, i] * (down - out * points[lay.SLOPE, i]),
            out + down * points[lay.SLOPE, i],
        )
        if points[lay.CROSSING_PASSIVE, j]:
            down, out, resists, drives = k * down, k * out, 2 * k * resists - drives, k * k * resists
        points[lay.VERTICAL, i], points[lay.HORIZONTAL, i] = down, out
        points[lay.RESISTING, i], points[lay.DRIVING, i] = resists, drives


@internal
def release(work: Work) -> float:
    """Take the supports' loads off. Returns about what they would add to the sum of RESISTING."""
    points, total = work.points, 0.0
    for j in range(work.state[0].crossings):
        i, down, out = (
            unsigned(int(points[lay.CROSSING_POINT, j])),
            points[lay.CROSSING_DOWN, j],
            points[lay.CROSSING_OUT, j],
        )
        points[lay.VERTICAL, i] = points[lay.HORIZONTAL, i] = 0.0
        # By moments about a nearby centre, a force at a steep end counts for less than it does in the sum.
        s = points[lay.SLOPE, i]
        total += max(points[lay.FRICTION, i] * (down - out * s) - out - down * s, 0.0) / (1 + s * s)
    return total
