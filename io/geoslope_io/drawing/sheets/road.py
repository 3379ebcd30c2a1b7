"""What the plan and the long section show of a run. Points in plan are in map coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import shapely

from geoslope.model.logs import Log
from geoslope.model.schema import Array
from geoslope_io.drawing.palette import Band
from geoslope_io.drawing.shapes import SectionDrawing


class RoadRow(NamedTuple):
    section_id: str
    route: str
    chainage: float
    side: str
    scenario: str
    words: str  # its factor, or why it has none
    band: Band
    urgency: tuple[int, float]
    governs: bool
    line: Array  # from the centreline out


class RoadReach(NamedTuple):
    words: str
    members: Sequence[RoadRow]
    worst: RoadRow
    line: Array
    moving_ground: shapely.MultiPolygon


class LongSection(NamedTuple):
    """One route. Its x is the running chainage."""

    route: str
    drawing: SectionDrawing | None
    logs: Sequence[Log]
    stations: Sequence[tuple[str, float, float | None]]  # each one's id, running chainage and ground level
    centreline: Array


class Map(NamedTuple):
    """`steps` are the metres east and north that one unit of x, and one of y, covers on the ground."""

    name: str
    steps: Array
    axes: tuple[str, str]  # what stands before a value of x, and of y
    has_north: bool
    metres: float | None  # its unit, unless that is an angle


@dataclass(frozen=True, eq=False)
class Road:
    map: Map
    sections: Sequence[Sequence[RoadRow]]
    reaches: Sequence[RoadReach]  # the worst first
    long_sections: Sequence[LongSection]
    boreholes: Sequence[tuple[str, float, float]]
    scenarios: Sequence[str]
