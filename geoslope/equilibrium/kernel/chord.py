"""What is measured from the chord of a surface: its best-fit centre and Janbu's correction."""

from __future__ import annotations

import math

from geoslope.compiled import internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import deepest_x, level, linear, top_of
from geoslope.equilibrium.kernel.layout import Model, Work

# A plane's centre is at infinity; this half-angle is far enough.
_LEAST_HALF_ANGLE = 1e-4


@internal
def fit_centre(work: Work) -> None:
    """The centre of the arc that shares the surface's ends and encloses the same area (Yalcin 2018)."""
    points, state = work.points, work.state[0]
    first, last = work.parts[0], work.parts[state.parts - 1]
    run, rise = last.x1 - first.x0, last.z1 - first.z0
    area = 0.0
    for i in range(state.points):
        area += points[lay.WIDTH, i] * (first.z0 + rise / run * (points[lay.X, i] - first.x0) - points[lay.Z, i])
    fullness = 4 * area / (run * run + rise * rise)
    angle = min(max(1.5 * fullness, _LEAST_HALF_ANGLE), 2.0)
    if angle > 0.01:
        for _ in range(6):
            sine, cosine = math.sin(angle), math.cos(angle)
            ratio = (angle - sine * cosine) / (sine * sine)
            angle = min(angle - (ratio - fullness) / (2 - 2 * ratio * cosine / sine), 2.5)
    offset = 0.5 / math.tan(angle)
    state.centre_x = first.x0 + 0.5 * run - offset * rise
    state.centre_z = first.z0 + 0.5 * rise + offset * run


@internal
def janbu_correction(model: Model, work: Work) -> float:
    """f0 = 1 + b (d/L - 1.4 (d/L)^2), for a surface that lies d from its chord of length L."""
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
        pore = cell.friction * linear(cell.pore_pressure, dx, depth)
        cohesive |= linear(cell.net_cohesion, dx, depth) + pore > 1e-9 * abs(linear(cell.vertical, dx, depth))
        frictional |= cell.friction > 0
    b = 0.5 if cohesive and frictional else 0.69 if cohesive else 0.31
    # The fit turns negative on shapes deeper than a half circle, which a search would exploit.
    ratio = min(sag * run / (run * run + rise * rise), 0.5)
    return 1 + b * (ratio - 1.4 * ratio * ratio)
