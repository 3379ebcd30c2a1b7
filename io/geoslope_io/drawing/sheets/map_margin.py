"""The grid of a plan, its values along the edges, and the north arrow. `mm` is a millimetre of paper."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from geoslope_io.drawing.shapes import Box, Shape, outline_of, text_at
from geoslope_io.drawing.sheets.road import Map
from geoslope_io.drawing.sheets.scales import round_values

# In millimetres: the room that the values take to the left of a plan and below it, and that of the arrow's corner.
VALUES, ARROW = 5.0, 28.0
_GRID_STEP = 55.0


def grid(box: Box, mm: float, step: float = _GRID_STEP) -> list[Shape]:
    lines = [[(x, box.low), (x, box.high)] for x in round_values(box.left, box.right, step * mm)]
    lines += [[(box.left, y), (box.right, y)] for y in round_values(box.low, box.high, step * mm)]
    return [Shape("grid", list(np.array(lines)))] * bool(lines)


def map_margin(box: Box, mm: float, map_: Map, step: float = _GRID_STEP) -> Iterator[Shape]:
    """All that stands on the edges of a window."""
    yield outline_of("rule", box)
    for x in round_values(box.left + 10 * mm, box.right - 10 * mm, step * mm):
        yield text_at("grid_label", x, box.low - mm, f"{map_.axes[0]} {x:.12g}", "TOP_CENTER")
    for y in round_values(box.low + 10 * mm, box.high - 10 * mm, step * mm):
        yield text_at("grid_label", box.left - mm, y, f"{map_.axes[1]} {y:.12g}", "BOTTOM_CENTER", 90)
    yield from north_arrow(box, mm, map_)


def arrow_corner(box: Box, mm: float) -> Box:
    return box._replace(left=box.right - ARROW * mm, low=box.high - ARROW * mm)


def north_arrow(box: Box, mm: float, map_: Map) -> Iterator[Shape]:
    """In the corner of a window. It points to true north, which is seldom quite the grid's."""
    if not map_.has_north:
        return
    middle, way = complex(*arrow_corner(box, mm).middle), complex(*np.linalg.solve(map_.steps.T, (0, 1)))
    way *= mm / abs(way)
    for role, points in (("key_fill", [5, -9 + 3j, -6]), ("key_line", [5, -9 - 3j, -6, 5])):
        own = middle + way * np.array(points)
        yield Shape(role, [np.column_stack([own.real, own.imag])])
    at, angle = middle + 6 * way, math.degrees(math.atan2(way.imag, way.real)) - 90
    yield text_at("title", at.real, at.imag, "N", angle=angle)._replace(cad_layer="GS_LEGEND")
