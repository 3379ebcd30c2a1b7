"""What is measured from the chord of a surface: its best-fit centre and Janbu's correction."""

from __future__ import annotations

import math

from geoslope.compiled import addressed
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import deepest_x, level, linear, slope, top_of
from geoslope.equilibrium.kernel.layout import Model, Work
from geoslope.equilibrium.kernel.variable_strength import strength_on

# A plane's centre is at infinity; this half-angle is far enough.
_LEAST_HALF_ANGLE = 1e-4
# Half-angles in radians. Below the first, the series a = 1.5 fullness is close enough and Newton's method would
# lose its precision. The others keep the guess and the steps short of pi, where the ratio has a pole.
_SERIES_BELOW, _LARGEST_GUESS, _LARGEST_HALF_ANGLE = 0.01, 2.0, 2.5
_NEWTON_STEPS = 6
# Janbu's b, by what the base has.
_B_BOTH, _B_COHESION, _B_FRICTION = 0.5, 0.69, 0.31


@addressed
def fit_centre(work: Work) -> float:
    """The centre of the arc that shares the surface's ends and encloses the same area (Yalcin 2018, 4.2.1).

    An arc of half-angle a on a chord L encloses A, where 4 A / L^2 = (a - sin a cos a) / sin^2 a.
    Its centre lies L / (2 tan a) from the middle of the chord.
    """
    points, state = work.points, work.state[0]
    first, last = work.parts[0], work.parts[state.parts - 1]
    run, rise = last.x1 - first.x0, last.z1 - first.z0
    area = 0.0
    for i in range(state.points):
        area += points[lay.WIDTH, i] * (first.z0 + rise / run * (points[lay.X, i] - first.x0) - points[lay.Z, i])
    fullness = 4 * area / (run * run + rise * rise)
    angle = min(max(1.5 * fullness, _LEAST_HALF_ANGLE), _LARGEST_GUESS)
    if angle > _SERIES_BELOW:
        for _ in range(_NEWTON_STEPS):
            sine, cosine = math.sin(angle), math.cos(angle)
            ratio = (angle - sine * cosine) / (sine * sine)
            angle = min(angle - (ratio - fullness) / (2 - 2 * ratio * cosine / sine), _LARGEST_HALF_ANGLE)
    offset = 0.5 / math.tan(angle)
    state.centre_x = first.x0 + 0.5 * run - offset * rise
    state.centre_z = first.z0 + 0.5 * rise + offset * run
    return 1.0


@addressed
def janbu_correction(model: Model, work: Work) -> float:
    """f0 = 1 + b (d/L - 1.4 (d/L)^2), for a surface that lies d from its chord of length L.

    This is the usual fit to Janbu's chart. Yildiz (2021, 2.10) gives it, but misprinted without the square.
    """
    first, last = work.parts[0], work.parts[work.state[0].parts - 1]
    run, rise = last.x1 - first.x0, last.z1 - first.z0
    sag, cohesive, frictional = 0.0, False, False
    for index in range(work.state[0].parts):
        part = work.parts[index]
        x = deepest_x(part, rise / run)
        sag = max(sag, first.z0 + rise / run * (x - first.x0) - level(part, x))
        cell = model.cells[part.cell]
        x = 0.5 * (part.x0 + part.x1)
        dx, depth = x - cell.x0, top_of(cell, x) - level(part, x)
        cohesion, friction = strength_on(model.constants, cell, slope(part, x, level(part, x)), dx, depth)
        cohesion += friction * linear(cell.pore_pressure, dx, depth)
        cohesive |= cohesion > 1e-9 * abs(linear(cell.vertical, dx, depth))
        frictional |= friction > 0
    b = _B_BOTH if cohesive and frictional else _B_COHESION if cohesive else _B_FRICTION
    # The fit turns negative on shapes deeper than a half circle, which a search would exploit.
    ratio = min(sag * run / (run * run + rise * rise), 0.5)
    return 1 + b * (ratio - 1.4 * ratio * ratio)
