"""Levels, slopes and crossings of pieces and cells."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from geoslope.compiled import inlined, internal
from geoslope.equilibrium.kernel.layout import Record, Records, Work
from geoslope.model.schema import Array
from geoslope.model.trapezoids import Indices

# Keeps an arc's slope finite where it turns vertical.
_LEAST_COSINE = 1e-6


@inlined
def unsigned(index: int) -> Any:
    """An index that numba need not test for counting from the end."""
    return np.uint64(index)


@inlined
def level(piece: Record, x: float) -> float:
    if piece.radius > 0:
        across = x - piece.xc
        return piece.zc - math.sqrt(max((piece.radius - across) * (piece.radius + across), 0.0))
    dx = x - piece.x0
    return piece.z0 + dx * (piece.slope + dx * piece.curve)


@inlined
def slope(piece: Record, x: float, z: float) -> float:
    if piece.radius > 0:
        return (x - piece.xc) / max(piece.zc - z, _LEAST_COSINE * piece.radius)
    return piece.slope + 2 * piece.curve * (x - piece.x0)


@inlined
def top_of(cell: Record, x: float) -> float:
    return cell.top + cell.top_slope * (x - cell.x0)


@inlined
def base_of(cell: Record, x: float) -> float:
    return cell.base + cell.base_slope * (x - cell.x0)


@inlined
def ground_of(column: Record, x: float) -> float:
    return column.ground + column.ground_slope * (x - column.x0)


@inlined
def linear(field: Record, dx: float, depth: float) -> float:
    return field.value + field.per_x * dx + field.per_depth * depth


@inlined
def set_parabola(piece: Record, x0: float, z0: float, x1: float, z1: float, curve: float) -> None:
    piece.x0, piece.z0, piece.x1, piece.z1 = x0, z0, x1, z1
    piece.slope = (z1 - z0) / (x1 - x0) - curve * (x1 - x0)
    piece.curve, piece.radius = curve, 0.0


def shortcuts(edges: Array) -> Indices:
    """For each of as many even steps as there are intervals between the edges, an interval at or before its start."""
    count = len(edges) - 1
    starts = edges[0] + (np.arange(count) - 1e-6) * ((edges[-1] - edges[0]) / count)
    return np.maximum(edges.searchsorted(starts) - 1, 0)


@inlined
def even_step(share: float, count: int) -> Any:
    """The row of `shortcuts` for a share of the whole. They are far quicker than halving, whose branches mispredict."""
    return unsigned(int(min(share * count, count - 1.0)) if share > 0 else 0)


@inlined
def column_at(columns: Records, x: float) -> int:
    last, left = len(columns) - 1, columns[0].x0
    found = columns[even_step((x - left) / (columns[unsigned(last)].x1 - left), last + 1)].shortcut
    while found < last and columns[unsigned(found)].x1 <= x:
        found += 1
    return found


@inlined
def cell_at(cells: Records, first: int, x: float, z: float) -> int:
    """The cell that holds the point, looking down from `first`."""
    while z < base_of(cells[unsigned(first)], x):
        first += 1
    return first


@internal
def first_crossing(piece: Record, x: float, z: float, line: float, rise: float, low: float, high: float) -> float:
    """The first x in (low, high) where the piece meets a straight line, else `high`.

    The piece is at level `z`, and the line at level `line`, at `x`.
    """
    if piece.radius > 0:
        below = line - piece.zc
        a, b = 1 + rise * rise, 2 * (x - piece.xc + rise * below)
        c = (line - z) * (below + z - piece.zc)
    else:
        a, b, c = piece.curve, slope(piece, x, z) - rise, z - line
    discriminant = b * b - 4 * a * c
    if discriminant <= 0:
        return high
    # This form keeps its precision as the curvature goes to zero.
    q = -0.5 * (b + math.copysign(math.sqrt(discriminant), b))
    for root in (x + c / q, x + q / a):
        if low < root < high:
            high = root
    return high


@inlined
def straight_exit(cell: Record, x: float, z: float, s: float, end: float, shortest: float) -> float:
    """Where a line of slope `s` from a point of a cell leaves through its top or its base, or else `end`."""
    z_end = z + s * (end - x)
    if z_end > top_of(cell, end) + shortest:
        return max(x + (top_of(cell, x) - z) / (s - cell.top_slope), x + shortest)
    if z_end < base_of(cell, end) - shortest:
        return max(x + (base_of(cell, x) - z) / (s - cell.base_slope), x + shortest)
    return end


@inlined
def deepest_x(part: Record, rise: float) -> float:
    """Where the part lies farthest below a line of slope `rise`."""
    if part.radius > 0:
        x = part.xc + part.radius * rise / math.sqrt(1 + rise * rise)
    elif part.curve > 0:
        x = part.x0 + 0.5 * (rise - part.slope) / part.curve
    else:
        x = part.x1 if part.z1 - part.z0 < rise * (part.x1 - part.x0) else part.x0
    return min(max(x, part.x0), part.x1)


@internal
def split_part(work: Work, index: int, x: float) -> bool:
    """Make two parts of one. False if there is no room."""
    parts, state = work.parts, work.state[0]
    if state.parts == len(parts):
        return False
    for later in range(state.parts, index, -1):
        parts[later] = parts[later - 1]
    first, second, z = parts[index], parts[index + 1], level(parts[index], x)
    second.x0, second.z0, second.slope = x, z, first.slope + 2 * first.curve * (x - first.x0)
    first.x1, first.z1 = x, z
    state.parts += 1
    return True
