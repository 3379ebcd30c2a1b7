"""The small plan at the front of a calculation."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from geoslope_io.drawing.shapes import Box, Shape
from geoslope_io.drawing.sheets.key import scale_bar
from geoslope_io.drawing.sheets.map_labels import MapLabels
from geoslope_io.drawing.sheets.map_margin import VALUES, arrow_corner, grid, map_margin
from geoslope_io.drawing.sheets.plan import fits, reach_shapes, window_on
from geoslope_io.drawing.sheets.road import Road, box_of
from geoslope_io.drawing.sheets.scales import first_scale, standard_scales
from geoslope_io.drawing.sheets.sheet import Panel

_MOST_LOCATED, _GRID_STEP = 12, 28.0  # sections that are named, and millimetres


def location_plan(road: Road, chosen: Collection[str], units: str, width: float, tallest: float) -> tuple[Panel, str]:
    """The road, its reaches and the chosen sections, in a figure of so many millimetres; and its caption."""
    whole, frame = box_of(road.sections), Box(0, 0, width - VALUES - 1, tallest)
    scale = first_scale(standard_scales(units), lambda each: fits(whole, frame, road.map.mm(each), 10))
    mm = road.map.mm(scale)
    window = window_on(whole, frame._replace(high=min(max(whole.height / mm + 40, 60), tallest)), mm)
    picked = [section for section in road.sections if section[0].section_id in chosen]
    lines = [row.line for section in picked for row in section[:2]]
    labels = MapLabels(mm, [*lines, *road.centrelines])
    labels.keep_clear(arrow_corner(window, mm))
    for section in picked[:_MOST_LOCATED]:
        row = min(section, key=lambda row: row.urgency)
        labels.with_leader("reach_label", row.section_id, row.end, row.end, row.outward, window.grown(-mm))
    corner = np.array([window.left, window.low - 14 * mm])
    shapes = [
        *grid(window, mm, _GRID_STEP),
        *[Shape("road", road.centrelines)] * bool(road.centrelines),
        *reach_shapes(road.reaches),
        *[Shape("linework", lines)] * bool(lines),
        *labels.placed,
        *map_margin(window, mm, road.map, _GRID_STEP),
        *(shape.moved(mm, corner) for shape in scale_bar(scale, 1, 0, 20)),
    ]
    box = Box(window.left - VALUES * mm, float(corner[1]) - mm, window.right + mm, window.high + mm)
    return Panel("", shapes, box, mm), f"The scale is {scale} on A4. {road.map.note()}"
