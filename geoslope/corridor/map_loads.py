"""Pressures on the ground from polygons on the map, such as buildings and stockpiles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from geoslope.corridor.stationing import Station
from geoslope.corridor.zones import Zone, offsets_across
from geoslope.model.loads import Action, Surcharge
from geoslope.model.schema import Array

# In the project's unit. A section that only clips the corner of a polygon bears none of it.
_NARROWEST = 0.01


@dataclass(frozen=True, eq=False)
class MapLoads:
    polygons: Any  # an array of them, in plan coordinates
    pressures: Array
    action: Action
    zone: Zone  # the route and the chainages
    strip: tuple[float, float] | None = None  # offsets that bear the one pressure, in place of polygons

    @cached_property
    def _tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.polygons)

    def bears_on(self, station: Station, spacing: float) -> bool:
        return bool(self.zone.offsets(station)) and any(self._across(station, spacing))

    def surcharges(self, station: Station, ground: Array, spacing: float) -> Iterator[Surcharge]:
        left, right = ground[[0, -1], 0]
        for (start, end), pressure in self._across(station, spacing) if self.zone.offsets(station) else ():
            if min(end, right) - max(start, left) > _NARROWEST and pressure > 0:
                x = round(max(start, left), 6), round(min(end, right), 6)
                yield Surcharge(x=x, pressure=(pressure, pressure), action=self.action)

    def _across(self, station: Station, spacing: float) -> Iterator[tuple[tuple[float, float], float]]:
        """A polygon that lies between two sections goes on the nearer, as it would otherwise load neither."""
        if self.strip:
            yield self.strip, float(self.pressures[0])
        line = shapely.LineString(station.plan(np.array(station.extent)))
        for index in np.sort(self._tree.query(line, "dwithin", 0.5 * spacing)).tolist():
            spans, points = offsets_across(self.polygons[index], station), shapely.get_coordinates(self.polygons[index])
            ahead, offsets = station.along(points), (points - station.centre) @ station.rightward
            if not spans and abs(ahead.min() + ahead.max()) <= spacing and np.abs(ahead).max() <= spacing:
                spans = [(offsets.min(), offsets.max())]
            yield from ((span, float(self.pressures[index])) for span in spans)
