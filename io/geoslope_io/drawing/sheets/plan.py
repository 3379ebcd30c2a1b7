"""The plan of a road's results, in map coordinates, on sheets with the grid's north at the top."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from geoslope.model.schema import Array
from geoslope_io.drawing.palette import BANDS, ROW_BANDS, SLIDE_BANDS
from geoslope_io.drawing.section import area_shapes
from geoslope_io.drawing.shapes import Arc, Box, Shape
from geoslope_io.drawing.sheets.key import band_entry, sample
from geoslope_io.drawing.sheets.map_margin import VALUES, grid, map_margin, north_arrow
from geoslope_io.drawing.sheets.plan_labels import plan_labels
from geoslope_io.drawing.sheets.road import Road, RoadReach, RoadRow, Sections, box_of
from geoslope_io.drawing.sheets.scales import (
    Scale,
    first_scale,
    road_scale,
)
from geoslope_io.drawing.sheets.sheet import Drawing, Panel, Sheet, View
from geoslope_io.drawing.sheets.stationery import Layout, Stationery

# In millimetres: kept clear around the section lines, for their labels; and the radius of a borehole.
_MARGIN, _HOLE = 26.0, 1.0
_REACH_WORDS = ("Reach with F below 1", "Reach below target")
_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 17))


def _banded(role: str, prefix: str, line: Array, row: RoadRow) -> Shape:
    return Shape(role, [line], "", row.band.colour, row.band.cad_layer(prefix))


def reach_shapes(reaches: Sequence[RoadReach]) -> Iterator[Shape]:
    yield from (shape for reach in reaches[::-1] for shape in area_shapes("moving_ground", reach.moving_ground))
    yield from (_banded("reach", "REACH", reach.line, reach.worst) for reach in reaches[::-1])


def _layout(road: Road, stationery: Stationery) -> Layout:
    entries = [band_entry("plan_slip", "SLIP" if band in SLIDE_BANDS else "SECTION", band) for band in ROW_BANDS]
    others = [band_entry("reach", "REACH", band, words) for band, words in zip(BANDS, _REACH_WORDS, strict=False)]
    others += [
        sample("moving_ground", "Ground that would move"),
        sample("road", "Centreline"),
        sample("borehole", "Borehole"),
    ]
    notes = [
        "Thin lines are sections, and thick ones are their slip surfaces. A factor with ? is unproven.",
        "Where factors have no room, the lowest are written.",
        *["Each is that of the scenario that governs."] * (len(road.scenarios) > 1),
        road.map.note(),
    ]
    return stationery.layout([[*entries, *others]], notes)


def plan(road: Road, sections: Sections, slips: Sequence[Array], stationery: Stationery) -> Drawing:
    """Of some of the road's sections. `slips` are the surfaces of their rows that have one, in three dimensions."""
    layout = _layout(road, stationery)
    frame = layout.area._replace(left=layout.area.left + VALUES, low=layout.area.low + VALUES)
    boxes = [box_of([section]) for section in sections]
    scale = _scale(boxes, frame, road, stationery)
    mm = road.map.mm(scale)
    starts = _starts(boxes, frame, mm)
    even = _starts(boxes, frame, mm, math.ceil(len(boxes) / len(starts)))
    groups = [sections[a:b] for a, b in pairwise([*(even if len(even) == len(starts) else starts), len(boxes)])]
    windows = [window_on(box_of(group), frame, mm) for group in groups]
    box = Box.around(np.vstack([window.ring for window in windows]))
    ids, rows = {section[0].section_id for section in sections}, [row for section in sections for row in section]
    reaches = [reach for reach in road.reaches if any(row.section_id in ids for row in reach.members)]
    drawn = sorted(
        (row for row in rows if row.governs and (row.line[0] != row.line[1]).any()), key=lambda row: row.urgency
    )
    solved = sorted(
        zip((row for row in rows if row.band in SLIDE_BANDS), slips, strict=True), key=lambda pair: pair[0].urgency
    )
    model = [
        *grid(box, mm),
        *[Shape("road", road.centrelines)] * bool(road.centrelines),
        *(_banded("plan_section", "SECTION", row.line, row) for row in reversed(drawn)),
        *(_banded("plan_slip", "SLIP", slip, row) for row, slip in reversed(solved)),
        *reach_shapes(reaches),
        *(_borehole(x, y, mm) for _, x, y in road.boreholes),
        *plan_labels(road, groups, windows, drawn, reaches, mm),
    ]
    sheets, asked = [], stationery.scale(stationery.keys.plan_scale)
    for group, window in zip(groups, windows, strict=True):
        shift = np.array(frame[:2]) - np.array(window[:2]) / mm
        margin = [shape.moved(1 / mm, shift) for shape in map_margin(window, mm, road.map)]
        title = f"Plan {' to '.join(dict.fromkeys(group[end][0].section_id for end in (0, -1)))}"
        view = View(Panel(title, model, window, mm), frame.left, frame.low)
        sheets.append(Sheet(title, str(scale), [view], [*margin, *layout.key_shapes(scale, scale.remark(asked))]))
    # For programs that have no paper space. It lies outside every window.
    outer = box.grown(2 * mm)
    margin = list(map_margin(outer, mm, road.map._replace(has_north=False)))
    beside = Box(outer.right, outer.low, outer.right + 30 * mm, outer.high)
    margin += north_arrow(beside, mm, road.map)
    key = layout.key.in_model_space((outer.left, outer.low - 8 * mm), mm, scale)
    bounds = outer._replace(low=outer.low - (8 + layout.key.height) * mm, right=beside.right)
    return Drawing(sheets, [*model, *margin, *key], bounds, mm, road.map.metres)


def _scale(boxes: Sequence[Box], frame: Box, road: Road, stationery: Stationery) -> Scale:
    """Whatever is asked for, each section must fit on a sheet."""

    def holds(scale: Scale) -> bool:
        mm = road.map.mm(scale)
        return all(fits(box, frame, mm) for box in boxes)

    def count(scale: Scale) -> float:
        return len(_starts(boxes, frame, road.map.mm(scale))) if holds(scale) else math.inf

    wanted = stationery.scale(stationery.keys.plan_scale) or road_scale(stationery.units, count)
    return first_scale(wanted.and_smaller(), holds)


def fits(box: Box, frame: Box, mm: float, margin: float = _MARGIN) -> bool:
    return box.width <= (frame.width - 2 * margin) * mm and box.height <= (frame.height - 2 * margin) * mm


def window_on(box: Box, frame: Box, mm: float) -> Box:
    (x, y), across, up = box.middle, frame.width * mm / 2, frame.height * mm / 2
    return Box(x - across, y - up, x + across, y + up)


def _starts(boxes: Sequence[Box], frame: Box, mm: float, most: float = math.inf) -> list[int]:
    """The first section of each sheet, when each takes as many as it has room for."""
    starts, held = [0], boxes[0]
    for number, own in enumerate(boxes[1:], 1):
        held = Box(*map(min, held[:2], own[:2]), *map(max, held[2:], own[2:]))
        if not fits(held, frame, mm) or number - starts[-1] >= most:
            starts.append(number)
            held = own
    return starts


def _borehole(x: float, y: float, mm: float) -> Shape:
    ring = complex(x, y) + _HOLE * mm * _TURN
    return Shape("borehole", [np.column_stack([ring.real, ring.imag])], arc=Arc(np.array([x, y]), _HOLE * mm, 0, 360))
