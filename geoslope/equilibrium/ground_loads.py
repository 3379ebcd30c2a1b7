"""Surcharges, ponds and line loads in the kernel's frame. Horizontal loads are positive toward -x."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.view import View
from geoslope.model.partition import NOISE
from geoslope.model.schema import Array


def _surcharges(view: View) -> Iterator[tuple[Array, bool]]:
    """Each surcharge's pressure at both edges of every column, and whether it acts normal to the ground."""
    edges = np.column_stack([view.cells.x[:-1], view.cells.x[1:]])
    for surcharge in view.section.surcharges:
        start, end = (view.local_x(x) for x in surcharge.x)
        share = (edges - start) / (end - start)
        covered = np.abs(share.mean(axis=1, keepdims=True) - 0.5) < 0.5
        at_start, at_end = surcharge.pressure
        yield covered * (at_start + share * (at_end - at_start)), surcharge.direction == "normal"


def ground_pressures(view: View) -> tuple[Array, Array]:
    """Vertical and horizontal load per unit of width, at both edges of every column."""
    cells = view.cells
    pond = view.section._water_unit_weight * np.maximum(view.table - cells.ground, 0.0)
    down, normal = pond.copy(), pond * (not view.buoyant)
    for pressure, is_normal in _surcharges(view):
        down += pressure
        normal += pressure * is_normal
    return down, -normal * np.diff(cells.ground, axis=1) / np.diff(cells.x)[:, None]


def concentrated_loads(view: View) -> Records:
    """Line loads, and pressures on vertical steps of the ground, in order of x."""
    cells, section = view.cells, view.section
    rows = list(_step_pressures(view))
    for load in section.line_loads:
        edge = int(np.argmin(np.abs(cells.x - view.local_x(load.x))))
        z = cells.ground.ravel()[max(2 * edge - 1, 0) : 2 * edge + 1].max()  # on a step, its top
        angle = math.radians(load.angle)
        down, out = -load.force * math.sin(angle), -view.sign * load.force * math.cos(angle)
        rows.append((cells.x[edge], z, z, down, out, 0.0, 0.0, 0, False))
    return np.array(sorted(rows), lay.LOAD)


def _step_pressures(view: View) -> Iterator[tuple[float, ...]]:
    cells, water = view.cells, view.section._water_unit_weight
    rises = cells.ground[1:, 0] - cells.ground[:-1, 1]
    for before in np.flatnonzero(np.abs(rises) > NOISE * view.section._partition.size):
        x, step = cells.x[before + 1], 1 if rises[before] > 0 else -1
        low, high = sorted((cells.ground[before, 1], cells.ground[before + 1, 0]))
        for pressure, is_normal in _surcharges(view):
            across = min(pressure[before, 1], pressure[before + 1, 0])
            if is_normal and across > 0:
                yield x, low, high, 0.0, 0.0, -step * across, -step * across, step, False
        pond = view.table[before, 1] if step > 0 else view.table[before + 1, 0]
        if pond > low and not view.buoyant:
            wetted = min(pond, high)
            yield x, low, wetted, 0.0, 0.0, -step * water * (pond - low), -step * water * (pond - wetted), step, False
        if view.section._water_table and view.section._water_table.has_pond and not view.buoyant:
            yield x, low, high, 0.0, 0.0, 0.0, 0.0, step, True
