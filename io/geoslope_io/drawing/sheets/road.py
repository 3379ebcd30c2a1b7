"""What the plan and the long section show of a run. Points in plan are in map coordinates."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.model.logs import Log
from geoslope.model.schema import Array
from geoslope_io.drawing.palette import Band
from geoslope_io.drawing.shapes import Box, SectionDrawing
from geoslope_io.drawing.sheets.scales import Scale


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

    @property
    def end(self) -> complex:
        return complex(*self.line[1])

    @property
    def outward(self) -> complex:
        way = self.end - complex(*self.line[0])
        return way / abs(way) if way else 1


Sections = Sequence[Sequence[RoadRow]]


def box_of(sections: Sections) -> Box:
    return Box.around(np.vstack([row.line for section in sections for row in section]))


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

    def mm(self, scale: Scale) -> float:
        """A millimetre of paper. A map that is off true scale is made true along its x, as the scale bar lies."""
        length = math.hypot(*self.steps[0])
        return scale.ratio / 1000 / (self.metres if self.metres and abs(length / self.metres - 1) < 0.005 else length)

    def note(self) -> str:
        across, up = np.hypot(*self.steps.T).tolist()
        stretched = f" The scale is true only from west to east. Multiply distances to the north by {up / across:.2f}."
        return self.name + stretched * (abs(up / across - 1) > 0.01)


@dataclass(frozen=True, eq=False)
class Road:
    map: Map
    sections: Sections
    reaches: Sequence[RoadReach]  # the worst first
    long_sections: Sequence[LongSection]
    boreholes: Sequence[tuple[str, float, float]]
    scenarios: Sequence[str]

    @property
    def centrelines(self) -> list[Array]:
        return [long.centreline for long in self.long_sections if len(long.centreline) > 1]
