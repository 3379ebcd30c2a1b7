"""The plan of a road's results, in map coordinates, on sheets with the grid's north at the top."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

import numpy as np

from geoslope.model.schema import Array
from geoslope_io.drawing.palette import BANDS, ROW_BANDS
from geoslope_io.drawing.section import area_shapes
from geoslope_io.drawing.shapes import Arc, Box, Shape
from geoslope_io.drawing.sheets.key import band_entry, sample, scale_bar
from geoslope_io.drawing.sheets.map_labels import MapLabels
from geoslope_io.drawing.sheets.map_margin import VALUES, arrow_corner, grid, map_margin
from geoslope_io.drawing.sheets.road import Map, Road, RoadReach, RoadRow
from geoslope_io.drawing.sheets.scales import (
    Scale,
    first_scale,
    road_scale,
    round_step,
    roundest_first,
    standard_scales,
)
from geoslope_io.drawing.sheets.sheet import Drawing, Panel, Sheet, View, thinned
from geoslope_io.drawing.sheets.stationery import Layout, Stationery

Sections = Sequence[Sequence[RoadRow]]
# In millimetres: kept clear around the section lines, for their labels; and between two stations' names.
_MARGIN, _STATION_STEP = 26.0, 18.0
_HOLE, _FACTOR = 1.0, 10.0
_MOST_LOCATED = 12
_REACH_WORDS = ("Reach with F below 1", "Reach below target")
_TURN = np.exp(1j * np.linspace(0, 2 * np.pi, 17))


def _mm(scale: Scale, map_: Map) -> float:
    """A map that is off true scale is made true along its x, as the scale bar lies."""
    length = float(np.hypot(*map_.steps[0]))
    return scale.ratio / 1000 / (map_.metres if map_.metres and abs(length / map_.metres - 1) < 0.005 else length)


def _map_note(map_: Map) -> str:
    across, up = np.hypot(*map_.steps.T).tolist()
    stretched = f" The scale is true only from west to east. Multiply distances to the north by {up / across:.2f}."
    return map_.name + stretched * (abs(up / across - 1) > 0.01)


def _box(sections: Sections) -> Box:
    return Box.around(np.vstack([row.line for section in sections for row in section]))


def _point(at: Array) -> complex:
    return complex(at[0], at[1])


def _outward(row: RoadRow) -> complex:
    way = _point(row.line[1] - row.line[0])
    return way / abs(way) if way else 1


def _banded(role: str, prefix: str, line: Array, row: RoadRow) -> Shape:
    return Shape(role, [line], "", row.band.colour, f"GS_{prefix}_{row.band.name.upper()}")


def _reach_shapes(reaches: Sequence[RoadReach]) -> Iterator[Shape]:
    yield from (shape for reach in reaches[::-1] for shape in area_shapes("moving_ground", reach.moving_ground))
    yield from (_banded("reach", "REACH", reach.line, reach.worst) for reach in reaches[::-1])


def _layout(road: Road, stationery: Stationery) -> Layout:
    entries = [band_entry("plan_slip", "SLIP" if band in ROW_BANDS[:5] else "SECTION", band) for band in ROW_BANDS]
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
        _map_note(road.map),
    ]
    return stationery.layout([[*entries, *others]], notes)


def plan(road: Road, sections: Sections, slips: Sequence[Array], stationery: Stationery) -> Drawing:
    """Of some of the road's sections. `slips` are the surfaces of their rows that have one, in three dimensions."""
    layout = _layout(road, stationery)
    frame = layout.area._replace(left=layout.area.left + VALUES, low=layout.area.low + VALUES)
    boxes = [_box([section]) for section in sections]
    scale = stationery.scale(stationery.keys.plan_scale) or road_scale(
        stationery.units, lambda each: len(_starts(boxes, frame, _mm(each, road.map)))
    )
    mm = _mm(scale, road.map)
    starts = _starts(boxes, frame, mm)
    even = _starts(boxes, frame, mm, math.ceil(len(boxes) / len(starts)))
    groups = [sections[a:b] for a, b in pairwise([*(even if len(even) == len(starts) else starts), len(boxes)])]
    windows = [_window(_box(group), frame, mm) for group in groups]
    box = Box.around(np.vstack([window.ring for window in windows]))
    ids, rows = {section[0].section_id for section in sections}, [row for section in sections for row in section]
    reaches = [reach for reach in road.reaches if any(row.section_id in ids for row in reach.members)]
    drawn = sorted(
        (row for row in rows if row.governs and (row.line[0] != row.line[1]).any()), key=lambda row: row.urgency
    )
    solved = sorted(
        zip((row for row in rows if row.band in ROW_BANDS[:5]), slips, strict=True), key=lambda pair: pair[0].urgency
    )
    model = [
        *grid(box, mm),
        *(Shape("road", [long.centreline]) for long in road.long_sections if len(long.centreline) > 1),
        *(_banded("plan_section", "SECTION", row.line, row) for row in reversed(drawn)),
        *(_banded("plan_slip", "SLIP", slip, row) for row, slip in reversed(solved)),
        *_reach_shapes(reaches),
        *(_borehole(x, y, mm) for _, x, y in road.boreholes),
        *_labels(road, groups, windows, drawn, reaches, mm),
    ]
    sheets = []
    for group, window in zip(groups, windows, strict=True):
        shift = np.array(frame[:2]) - np.array(window[:2]) / mm
        margin = [shape.moved(1 / mm, shift) for shape in map_margin(window, mm, road.map)]
        title = f"Plan {' to '.join(dict.fromkeys(group[end][0].section_id for end in (0, -1)))}"
        view = View(Panel(title, model, window, mm), frame.left, frame.low)
        sheets.append(Sheet(title, str(scale), [view], [*margin, *layout.key_shapes(scale, f"Scale {scale}")]))
    # For programs that have no paper space. It lies outside every window.
    outer = box.grown(2 * mm)
    margin = list(map_margin(outer, mm, road.map._replace(has_north=False)))
    beside = Box(outer.right, outer.low, outer.right + 30 * mm, outer.high)
    margin += [shape for shape in map_margin(beside, mm, road.map) if shape.role not in ("rule", "grid_label")]
    key = layout.key.in_model_space((outer.left, outer.low - 8 * mm), mm, scale)
    bounds = outer._replace(low=outer.low - (8 + layout.key.height) * mm, right=beside.right)
    return Drawing(sheets, [*model, *margin, *key], bounds, mm, road.map.metres)


def _fits(box: Box, frame: Box, mm: float, margin: float = _MARGIN) -> bool:
    return box.width <= (frame.width - 2 * margin) * mm and box.height <= (frame.height - 2 * margin) * mm


def _window(box: Box, frame: Box, mm: float) -> Box:
    (x, y), across, up = box.middle, frame.width * mm / 2, frame.height * mm / 2
    return Box(x - across, y - up, x + across, y + up)


def _starts(boxes: Sequence[Box], frame: Box, mm: float, most: float = math.inf) -> list[int]:
    """The first section of each sheet, when each takes as many as it has room for."""
    starts, held = [0], boxes[0]
    for number, own in enumerate(boxes[1:], 1):
        held = Box(*map(min, held[:2], own[:2]), *map(max, held[2:], own[2:]))
        if not _fits(held, frame, mm) or number - starts[-1] >= most:
            starts.append(number)
            held = own
    return starts


def _borehole(x: float, y: float, mm: float) -> Shape:
    ring = complex(x, y) + _HOLE * mm * _TURN
    return Shape("borehole", [np.column_stack([ring.real, ring.imag])], arc=Arc(np.array([x, y]), _HOLE * mm, 0, 360))


def _labels(
    road: Road,
    groups: Sequence[Sections],
    windows: Sequence[Box],
    rows: Sequence[RoadRow],
    reaches: Sequence[RoadReach],
    mm: float,
) -> list[Shape]:
    """`rows` are those with a line, the worst first."""
    labels = MapLabels(mm, [row.line for row in rows])
    for window in windows:
        labels.keep_clear(arrow_corner(window, mm))
    _name_stations(labels, [section for group in groups for section in group], mm)
    places = dict(zip((section[0].section_id for group in groups for section in group), _along(groups), strict=True))
    for side in ("left", "right"):
        own = [row for row in rows if row.side == side]
        for index in thinned([places[row.section_id] for row in own], range(len(own)), 2.6 * mm):
            row = own[index]
            labels.outward("plan_factor", row.words, _point(row.line[1]) + mm * _outward(row), _outward(row))
    for group, window in zip(groups, windows, strict=True):
        _name_reaches(
            labels, reaches, {section[0].section_id for section in group}, window, len(road.scenarios) > 1, mm
        )
    for name, x, y in road.boreholes:
        if any(window.left < x < window.right and window.low < y < window.high for window in windows):
            any(
                labels.outward("borehole_label", name, complex(x, y) + 1.5 * mm * (way + 1j * up), way)
                for up in (1, -1)
                for way in (1, -1)
            )
    return labels.placed


def _along(groups: Sequence[Sections]) -> list[float]:
    centres = np.array([section[0].line[0] for group in groups for section in group])
    return [0.0, *np.cumsum(np.hypot(*np.diff(centres, axis=0).T)).tolist()]


def _name_stations(labels: MapLabels, sections: Sections, mm: float) -> None:
    """At round chainages, beyond the right end of each line."""
    along, chainages = _along([sections]), [section[0].chainage for section in sections]
    # How much chainage a unit of the map holds, which is not one if the map is in degrees or in another unit.
    rate = float(np.median(np.abs(np.diff(chainages)) / np.maximum(np.diff(along), 1e-12))) if len(along) > 1 else 1
    step = round_step(_STATION_STEP * mm * (rate or 1))
    for number in thinned(along, roundest_first(chainages, step), 0.9 * step / (rate or 1)):
        left, right = sections[number][:2]
        row = right if (right.line[0] != right.line[1]).any() else left
        labels.outward("station", row.section_id, _point(row.line[1]) + _FACTOR * mm * _outward(row), _outward(row))


def _name_reaches(
    labels: MapLabels, reaches: Sequence[RoadReach], ids: Collection[str], window: Box, has_scenarios: bool, mm: float
) -> None:
    for reach in reaches:
        words = f"{reach.worst.side.capitalize()}{f', {reach.worst.scenario},' * has_scenarios} {reach.words}"
        members = [row for row in reach.members if row.section_id in ids]
        if members and not labels.is_shown(words, window):
            row = min(members, key=lambda row: row.urgency)
            end = reach.line[np.hypot(*(reach.line - row.line[0]).T).argmin()]
            labels.with_leader("reach_label", words, _point(end), _point(row.line[1]), _outward(row), window.grown(-mm))


def location_plan(road: Road, chosen: Collection[str], units: str, width: float, tallest: float) -> tuple[Panel, str]:
    """The road, its reaches and the chosen sections, in a figure of so many millimetres; and its caption."""
    whole, frame = _box(road.sections), Box(0, 0, width - VALUES - 1, tallest)
    scale = first_scale(standard_scales(units), lambda each: _fits(whole, frame, _mm(each, road.map), 10))
    mm = _mm(scale, road.map)
    window = _window(whole, frame._replace(high=min(max(whole.height / mm + 40, 60), tallest)), mm)
    picked = [section for section in road.sections if section[0].section_id in chosen]
    lines = [row.line for section in picked for row in section[:2]]
    labels = MapLabels(mm, [*lines, *(long.centreline for long in road.long_sections if len(long.centreline) > 1)])
    labels.keep_clear(arrow_corner(window, mm))
    for section in picked[:_MOST_LOCATED]:
        row = min(section, key=lambda row: row.urgency)
        end = _point(row.line[1])
        labels.with_leader("reach_label", row.section_id, end, end, _outward(row), window.grown(-mm))
    corner = np.array([window.left, window.low - 14 * mm])
    shapes = [
        *grid(window, mm, 28),
        *(Shape("road", [long.centreline]) for long in road.long_sections if len(long.centreline) > 1),
        *_reach_shapes(road.reaches),
        *[Shape("load", lines)] * bool(lines),
        *labels.placed,
        *map_margin(window, mm, road.map, 28),
        *(shape.moved(mm, corner) for shape in scale_bar(scale, 1, 0, 20)),
    ]
    box = Box(window.left - VALUES * mm, float(corner[1]) - mm, window.right + mm, window.high + mm)
    return Panel("", shapes, box, mm), f"The scale is {scale} on A4. {_map_note(road.map)}"
