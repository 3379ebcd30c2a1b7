"""Parts of a road where the layers are of other materials."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from geoslope.corridor.stationing import Station
from geoslope.model.partition import polygons_of
from geoslope.model.section import Section


@dataclass(frozen=True, eq=False)
class Zone:
    """Where all of its conditions hold, each material in `materials` gives way to its value."""

    materials: Mapping[str, str]
    route: str | None = None
    chainages: tuple[float, float] = (-math.inf, math.inf)
    area: shapely.Geometry | None = None

    def offsets(self, station: Station) -> list[tuple[float, float]]:
        if self.route not in (None, station.route) or not self.chainages[0] <= station.chainage <= self.chainages[1]:
            return []
        return [station.extent] if self.area is None else offsets_across(self.area, station)


def offsets_across(area: shapely.Geometry, station: Station) -> list[tuple[float, float]]:
    """Each stretch of a section's line that lies in an area."""
    parts = shapely.get_parts(shapely.LineString(station.plan(np.array(station.extent))) & area)
    spans = [(shapely.get_coordinates(part) - station.centre) @ station.rightward for part in parts if part.length > 0]
    return [(span.min(), span.max()) for span in spans]


def zoned(section: Section, station: Station, zones: Sequence[Zone]) -> Section:
    """The section with a region for each part of a layer that a zone changes. A later zone wins."""
    regions = [
        {"material": zone.materials[material], "polygon": shapely.get_coordinates(part.exterior)[:-1]}
        for zone in zones
        for left, right in zone.offsets(station)
        for material, shape in section.geometry.zones
        if material in zone.materials
        for part in polygons_of(shape & shapely.box(left - 1e-6, -1e12, right + 1e-6, 1e12)).geoms
    ]
    return section.replace(regions=[*section.regions, *regions]) if regions else section
