"""The long section on sheets, with bands of the factor and the reaches on each side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby, pairwise

import numpy as np
import shapely

from geoslope.corridor.sides import SIDES
from geoslope.model.materials import Material
from geoslope.model.partition import polygons_of
from geoslope.model.units import UNITS
from geoslope.text import shortened
from geoslope_io.drawing.long_section import log_names, log_shapes
from geoslope_io.drawing.palette import ROW_BANDS, material_colours
from geoslope_io.drawing.section import area_shapes
from geoslope_io.drawing.shapes import Box, Shape, text_at
from geoslope_io.drawing.sheets.bands import Bands, level_axis
from geoslope_io.drawing.sheets.key import band_entry
from geoslope_io.drawing.sheets.road import LongSection, Road, RoadRow
from geoslope_io.drawing.sheets.scales import (
    Scale,
    first_scale,
    road_scale,
    round_step,
    roundest_first,
    standard_scales,
)
from geoslope_io.drawing.sheets.section_sheets import line_entries, material_entries
from geoslope_io.drawing.sheets.sheet import Panel, Rows, Sheet, spread, text_height, text_width, thinned
from geoslope_io.drawing.sheets.stationery import Stationery

# In millimetres.
_HEADINGS, _FACTORS, _REACHES, _VALUES, _BAR = 46.0, 13.0, 7.0, 16.0, 2.0
_NAMES, _LOG, _COLUMN, _STATION_STEP, _TALLEST = 42.0, 2.0, 3.0, 7.0, 260.0
_LONGEST_NAME, _MOST_EXAGGERATED = 24, 10
# With more scenarios than this, the bands are those of the one that governs.
_MOST_SCENARIOS = 2
_OF_THE_MODEL = ("stratum", "inferred", "water_table", "ground")


def long_sheets(road: Road, stationery: Stationery, materials: Mapping[str, Material]) -> Iterator[Sheet]:
    notes = [
        "The strata and the water are those at the centreline.",
        "A borehole is named with its offset to the left or right.",
        "A factor with ? is unproven. Where factors have no room, the lowest are written.",
    ]
    notes += ["Each factor is that of the scenario that governs."] * (len(road.scenarios) > _MOST_SCENARIOS)
    entries = [*line_entries(), *(band_entry("bar", "FACTOR", band) for band in ROW_BANDS)]
    layout = stationery.layout([entries, material_entries(materials, stationery.units)], notes)
    rows = {section[0].section_id: section for section in road.sections}
    for long in road.long_sections:
        strips = _Strips(road, long, rows, stationery, layout.area)
        scale = f"H {strips.across}, V {strips.up}"
        for page in strips.pages():
            ends = page.rows[0][0].name.split(" to ")[0], page.rows[-1][-1].name.split(" to ")[-1]
            remark = f"The bar is for distances. Scales: {scale}"
            title = f"Long section {' to '.join(dict.fromkeys(ends))}"
            yield Sheet(title, scale, page.views(), layout.key_shapes(strips.across, remark))


class _Strips:
    """One route, cut into lengths that suit the paper."""

    def __init__(
        self, road: Road, long: LongSection, rows: Mapping[str, Sequence[RoadRow]], stationery: Stationery, area: Box
    ) -> None:
        self._long, self._rows, self._area = long, rows, area
        self._length, self._colours = UNITS[stationery.units].length, material_colours(stationery.materials)
        self._scenarios = list(road.scenarios) if len(road.scenarios) <= _MOST_SCENARIOS else [None]
        self._is_one = len(road.scenarios) == 1
        self._reaches = [reach for reach in road.reaches if reach.worst.route == long.route]
        x = np.array([running for _, running, _ in long.stations])
        self._x, self._index = x, {name: number for number, (name, *_) in enumerate(long.stations)}
        reach = [*x, *(log.x for log in long.logs)]
        start, end, room = min(reach), max(reach), area.width - _HEADINGS - 2 * _COLUMN - 4

        def count(scale: Scale) -> int:
            return max(math.ceil((end - start) / (room * scale.mm)), 1)

        self.across = stationery.scale(stationery.keys.plan_scale) or road_scale(stationery.units, count)
        mm = self._mm = self.across.mm
        end_room = _COLUMN * mm if len(x) > 1 else 20 * mm
        self._edges = np.concatenate([[x[0] - end_room], (x[:-1] + x[1:]) / 2, [x[-1] + end_room]])
        cuts = np.linspace(start - end_room, end + end_room, count(self.across) + 1)
        # Between sections that are far apart there is nothing to show.
        self._spans = [(a, b) for a, b in pairwise(cuts.tolist()) if ((x >= a) & (x <= b)).any()]
        self._models = [self._model(*span) for span in self._spans]
        bands = 2 * len(self._scenarios) * (_FACTORS + _REACHES) + 2 * _VALUES
        tallest = min(area.height - bands - _NAMES * bool(long.logs) - 14, _TALLEST)
        height = max(box.height for _, box in self._models)
        scales = [each for each in standard_scales(stationery.units) if _MOST_EXAGGERATED * each.mm >= mm * 0.999]
        self.up: Scale = first_scale(scales, lambda scale: height / scale.mm <= max(tallest, 10))

    def _model(self, left: float, right: float) -> tuple[list[tuple[Shape, shapely.Geometry]], Box]:
        """The model's shapes between two chainages, and the levels that they need there."""
        drawing, pieces = self._long.drawing, []
        if drawing is None:
            return [], Box(left, 0, right, 1)
        strip = shapely.box(left, drawing.box.low, right, drawing.box.high)
        for shape in (shape for shape in drawing.shapes if shape.role in _OF_THE_MODEL):
            if any(part[:, 0].min() < right and part[:, 0].max() > left for part in shape.parts):
                if shape.style.form == "area":
                    whole = shapely.make_valid(shapely.Polygon(shape.parts[0], shape.parts[1:]))
                else:
                    whole = shapely.MultiLineString(list(shape.parts))
                pieces.append(
                    (shape, shapely.clip_by_rect(whole, *strip.bounds) if shape.style.form == "line" else whole & strip)
                )
        levels = shapely.get_coordinates([piece for _, piece in pieces])[:, 1].tolist()
        logs = [log for log in self._long.logs if left <= log.x <= right]
        levels += [z for log in logs for z in (log.collar, *(base for _, base in log.units))]
        levels = [z for z in levels if z > drawing.box.low + 0.02] or [drawing.box.high]
        room = 0.1 * max(max(levels) - min(levels), 10)
        return pieces, Box(left, max(min(levels) - room, drawing.box.low), right, max(levels) + 0.5 * room)

    def pages(self) -> Iterator[Rows]:
        page = Rows(self._area, self.across)
        for pieces, box in self._models:
            panel = self._panel(pieces, box)
            if not page.take(panel):
                yield page
                page = Rows(self._area, self.across, [[panel]])
        yield page

    def _panel(self, pieces: Sequence[tuple[Shape, shapely.Geometry]], levels: Box) -> Panel:
        mm, stretch, shapes = self._mm, self.across.mm / self.up.mm, list[Shape]()
        for shape, piece in pieces:
            if shape.style.form == "area":
                shapes += area_shapes(shape.role, polygons_of(piece & shapely.box(*levels)), shape.label, shape.colour)
            elif parts := [shapely.get_coordinates(part) for part in shapely.get_parts(piece) if part.length]:
                shapes.append(shape._replace(parts=parts))
        logs = [log for log in self._long.logs if levels.left <= log.x <= levels.right]
        shapes += [shape for log in logs for shape in log_shapes(log, _LOG * mm, self._colours)]
        shapes = [shape.moved(np.array([1, stretch]), np.zeros(2)) for shape in shapes]
        box = levels._replace(low=levels.low * stretch, high=levels.high * stretch)
        shown = np.flatnonzero((self._x >= box.left) & (self._x <= box.right)).tolist()
        bands = self._bands(box, shown)
        shapes += [*self._names(box, stretch), *level_axis(box, mm, self._length, stretch), *bands.finished()]
        top = box.high + (_NAMES if logs else 6) * mm
        window = Box(box.left - (_HEADINGS + 1) * mm, bands.low - mm, box.right + 2 * mm, top)
        ends = (self._long.stations[shown[end]][0] for end in (0, -1))
        return Panel(" to ".join(ends), shapes, window, mm)

    def _names(self, box: Box, stretch: float) -> Iterator[Shape]:
        """Upright above the drawing, each with a leader to its collar. Names move aside for one another."""
        mm, logs = self._mm, self._long.logs
        named = [
            pair for pair in zip(logs, log_names(logs, self._length), strict=True) if box.left <= pair[0].x <= box.right
        ]
        named.sort(key=lambda pair: pair[0].x)
        named = named[:: math.ceil(len(named) * _COLUMN * mm / (box.width - _COLUMN * mm)) or 1]
        places = spread(np.array([log.x for log, _ in named]), _COLUMN * mm, box.left + 2 * mm, box.right)
        for (log, name), x in zip(named, places, strict=True):
            words = shortened(name, _LONGEST_NAME, "...")
            label = text_at("hole_name", x, box.high + mm, words, "MIDDLE_LEFT", 90)
            yield label._replace(leader=(log.x, log.collar * stretch))

    def _bands(self, box: Box, shown: Sequence[int]) -> Bands:
        bands, stations, x = Bands(box, self._mm, _HEADINGS), self._long.stations, self._x[shown].tolist()
        for side in SIDES:
            for scenario in self._scenarios:
                which = side if self._is_one or scenario is None else f"{side}, {shortened(scenario, 14, '...')}"
                rows = [
                    next(
                        row
                        for row in self._rows[stations[number][0]]
                        if row.side == side and (row.governs if scenario is None else row.scenario == scenario)
                    )
                    for number in shown
                ]
                bands.shapes += self._factors(bands.add(f"F, {which}", _FACTORS), rows, x)
                bands.shapes += self._reach_bars(bands.add(f"Reach, {which}", _REACHES), side, scenario)
        first = [self._rows[stations[number][0]][0] for number in shown]
        step = round_step(_STATION_STEP * self._mm)
        order = roundest_first([row.chainage for row in first], step)
        kept = [(x[place], first[place], stations[shown[place]][2]) for place in thinned(x, order, 0.99 * step)]
        bands.add_values("Ground level", _VALUES, [(at, f"{z:.2f}") for at, _, z in kept if z is not None])
        names = [(at, row.section_id.removeprefix(row.route).strip(" :_") or row.section_id) for at, row, _ in kept]
        bands.add_values("Chainage", _VALUES, names)
        return bands

    def _stretch(self, first: RoadRow, last: RoadRow, band: Box) -> tuple[float, float]:
        """From halfway to the section before, to halfway to the one after."""
        start, end = self._edges[[self._index[first.section_id], self._index[last.section_id] + 1]].tolist()
        return max(start, band.left), min(end, band.right)

    def _factors(self, band: Box, rows: Sequence[RoadRow], x: Sequence[float]) -> Iterator[Shape]:
        mm = self._mm
        for colour, group in groupby(rows, lambda row: row.band):
            run = list(group)
            start, end = self._stretch(run[0], run[-1], band)
            bar = Box(start, band.low, end, band.low + _BAR * mm)
            yield Shape("bar", [bar.ring], "", colour.colour, colour.cad_layer("FACTOR"))
        for place in thinned(x, sorted(range(len(x)), key=lambda place: rows[place].urgency), _COLUMN * mm):
            words = rows[place].words.replace("no_data", "none")
            yield text_at("plan_factor", x[place], band.low + (_BAR + 0.6) * mm, words, "MIDDLE_LEFT", 90)

    def _reach_bars(self, band: Box, side: str, scenario: str | None) -> Iterator[Shape]:
        """The worst is drawn last, and has the first claim to room for its name."""
        mm, bars, names, taken = self._mm, [], [], list[tuple[float, float]]()
        for reach in self._reaches:
            start, end = self._stretch(reach.members[0], reach.members[-1], band)
            if reach.worst.side != side or scenario not in (None, reach.worst.scenario) or start >= end:
                continue
            line, own = np.array([(start, band.low + 1.6 * mm), (end, band.low + 1.6 * mm)]), reach.worst.band
            bars.append(Shape("reach", [line], "", own.colour, own.cad_layer("REACH")))
            half = 0.5 * (text_width(reach.words, text_height("band_label")) + 3) * mm
            middle = min(max((start + end) / 2, band.left + half), band.right - half)
            if 2 * half <= band.width and all(middle + half <= a or b <= middle - half for a, b in taken):
                taken.append((middle - half, middle + half))
                names.append(text_at("band_label", middle, band.low + 2.8 * mm, reach.words))
        yield from (*bars[::-1], *names)
