"""Surfaces that follow one layer: down from the toe, along the layer however it rolls, and up to the head.

After the ends come the flatness of the wedges at the toe and at the head, and how far above the layer's
base each meets it, as shares of its thickness. An end can so move without spoiling its wedge.
"""

from __future__ import annotations

import math

from geoslope.compiled import addressed, inlined, internal
from geoslope.equilibrium.kernel.admissibility import flattest_after
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.equilibrium.kernel.layout import Records
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, ends
from geoslope.slip_search.zones import CLEARANCE, zone_limits

DIMENSIONS = 6
# The least and the greatest run of a wedge for each unit of its height.
_TOE_WEDGE, _HEAD_WEDGE = (0.5, 8.0), (0.2, 4.0)
# As shares of the surface's width.
_SHORTEST_WEDGE, _LONGEST_WEDGE = 0.005, 0.9
# Pieces left free for the polish to add.
_SPARE_PIECES = 12


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    x, z, x_head, z_head = ends(workspace, vector)
    if not x_head > x:
        return 0
    if workspace.control[0].most_crack > workspace.control[0].least_crack:
        # A searched crack stops in the layer, and the mass then needs no wedge at its head.
        lowest = _level_in_zone(workspace, x_head, vector[5])
        z_head = lowest if lowest > z_head else z_head
    join = x + _wedge_run(workspace, x, z, x_head - x, _TOE_WEDGE, vector[2])
    leave = x_head - _wedge_run(workspace, x_head, z_head, join - x_head, _HEAD_WEDGE, vector[3])
    z_join, z_leave = _level_in_zone(workspace, join, vector[4]), _level_in_zone(workspace, leave, vector[5])
    if not math.isfinite(z_join + z_leave):
        return 0
    pieces, band = workspace.work.pieces, workspace.band
    set_parabola(pieces[0], x, z, join, z_join, 0.0)
    x, z, count, steepest, index = join, z_join, 1, pieces[0].slope, _first_beyond(band, join)
    while x < leave:
        x_next, z_next, index = _farthest_in_line(band, index, x, z, leave, z_leave)
        if count == len(pieces) - _SPARE_PIECES:
            x_next, z_next = leave, z_leave
        # Where the layer falls away faster than a mass can follow, the surface leaves it.
        z_next = max(z_next, z + flattest_after(steepest) * (x_next - x))
        set_parabola(pieces[count], x, z, x_next, z_next, 0.0)
        x, z, count, steepest = x_next, z_next, count + 1, max(steepest, pieces[count].slope)
    set_parabola(pieces[count], x, z, x_head, z_head, 0.0)
    return count + 1


@internal
def _wedge_run(
    workspace: SearchWorkspace, x: float, z: float, room: float, runs: tuple[float, float], share: float
) -> float:
    """From an end to the layer. `room` is the width that is left, and is negative from the head."""
    band, way = workspace.band, 1 if room > 0 else -1
    gap, base = 0.0, zone_limits(workspace, workspace.control[0].zone, x)[0]
    index = _first_beyond(band, x) - (way < 0)
    while math.isnan(base) and 0 <= index < len(band):
        if band[index].present:
            gap, base = abs(band[index].x - x), band[index].base
        index += way
    run = gap + abs(z - base) * (runs[0] + share * share * (runs[1] - runs[0]))
    return min(run + _SHORTEST_WEDGE * abs(room), _LONGEST_WEDGE * abs(room))


@internal
def _first_beyond(band: Records, x: float) -> int:
    low, high = 0, len(band)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if band[middle].x <= x else (low, middle)
    return low


@inlined
def _farthest_in_line(
    band: Records, index: int, x: float, z: float, x_end: float, z_end: float
) -> tuple[float, float, int]:
    """The end, if a straight line reaches it within the band. Else as far as one gets, and the next index."""
    lowest, highest, first = -1e9, 1e9, index
    while True:
        is_end = index == len(band) or band[index].x >= x_end
        at, base, top = (x_end, z_end, z_end) if is_end else (band[index].x, band[index].base, band[index].top)
        low, high = (base - z) / (at - x), (top - z) / (at - x)
        if index > first and (low > highest or high < lowest):
            reached = band[index - 1].x
            return reached, z + (highest if low > highest else lowest) * (reached - x), index
        if is_end:
            return x_end, z_end, index
        lowest, highest, index = max(lowest, low), min(highest, high), index + 1


@internal
def _level_in_zone(workspace: SearchWorkspace, x: float, share: float) -> float:
    """A level within the followed layer, or NaN where it is absent. Small shares are its very base."""
    base, top = zone_limits(workspace, workspace.control[0].zone, x)
    return base + CLEARANCE * workspace.model.site[0].size + share**3 * (top - base)
