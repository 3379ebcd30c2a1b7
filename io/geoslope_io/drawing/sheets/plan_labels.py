"""What the plan names: stations, factors, reaches and boreholes, in that order of claim to room."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from geoslope_io.drawing.shapes import Box, Shape
from geoslope_io.drawing.sheets.map_labels import MapLabels
from geoslope_io.drawing.sheets.map_margin import arrow_corner
from geoslope_io.drawing.sheets.road import Road, RoadReach, RoadRow, Sections
from geoslope_io.drawing.sheets.scales import round_step, roundest_first
from geoslope_io.drawing.sheets.sheet import thinned

# In millimetres: between two stations' names, and the room for a factor between a line's end and one of those.
_STATION_STEP, _FACTOR = 18.0, 10.0


def plan_labels(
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
            labels.outward("plan_factor", row.words, row.end + mm * row.outward, row.outward)
    for group, window in zip(groups, windows, strict=True):
        _name_reaches(
            labels, reaches, {section[0].section_id for section in group}, window, len(road.scenarios) > 1, mm
        )
    for name, x, y in road.boreholes:
        if any(window.left < x < window.right and window.low < y < window.high for window in windows):
            for corner in (1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j):
                if labels.outward("borehole_label", name, complex(x, y) + 1.5 * mm * corner, corner.real):
                    break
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
        labels.outward("station", row.section_id, row.end + _FACTOR * mm * row.outward, row.outward)


def _name_reaches(
    labels: MapLabels, reaches: Sequence[RoadReach], ids: Collection[str], window: Box, has_scenarios: bool, mm: float
) -> None:
    for reach in reaches:
        words = f"{reach.worst.side.capitalize()}{f', {reach.worst.scenario},' * has_scenarios} {reach.words}"
        members = [row for row in reach.members if row.section_id in ids]
        if members and not labels.is_shown(words, window):
            row = min(members, key=lambda row: row.urgency)
            end = reach.line[np.hypot(*(reach.line - row.line[0]).T).argmin()]
            labels.with_leader("reach_label", words, complex(*end), row.end, row.outward, window.grown(-mm))
