"""Works along a road: where each applies, and what they make of one station's section."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from geoslope.corridor.profiles import PlacedNotice
from geoslope.corridor.sides import SIDE_RANGES, SIDES
from geoslope.corridor.stationing import Station
from geoslope.corridor.zones import Zone
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.studies.design.works.base import Extent, Site, Work


@dataclass(frozen=True, eq=False)
class PlacedWork:
    work: Work
    zone: Zone
    sides: Sequence[str] = SIDES


class Built(NamedTuple):
    section: Section
    water_tables: Mapping[str, Array]
    extents: Mapping[tuple[PlacedWork, str], Extent]  # of each work on each side that it was built on

    def notices(self) -> list[PlacedNotice]:
        return [
            PlacedNotice(*SIDE_RANGES[side], notice)
            for (_, side), extent in self.extents.items()
            for notice in extent.notices
        ]


def site_of(section: Section, water_tables: Mapping[str, Array], station: Station, side: str) -> Site:
    """A face must start within the side's first width, so that widening does not turn to another."""
    low, high = sorted((0.0, station.first_extent[side == "right"]))
    return Site(section, water_tables, SIDE_RANGES[side], (low, high))


def built_on(
    section: Section, water_tables: Mapping[str, Array], station: Station, works: Sequence[PlacedWork]
) -> Built:
    """In an order that does not depend on how the works are listed."""
    extents = {}
    placed = [(each, side) for each in works for side in each.sides]
    for each, side in sorted(placed, key=lambda pair: (pair[0].work.order, pair[1])):
        start, end = SIDE_RANGES[side]
        if allowed := [(low, high) for low, high in each.zone.offsets(station) if low < end and high > start]:
            whole = site_of(section, water_tables, station, side)
            site = Site(section, water_tables, whole.span, whole.near, allowed)
            extents[each, side], site = each.work.extent(site), each.work.built(site)
            section, water_tables = site.section, site.water_tables
    return Built(section, water_tables, extents)
