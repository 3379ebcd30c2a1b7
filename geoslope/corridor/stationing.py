"""Stations along a centreline. Coordinates here are plan lengths in the project's unit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from geoslope.corridor.chainage import Region, chainage_label
from geoslope.model.schema import Array
from geoslope.model.units import UNITS

# The road's direction is taken over this many metres each way, which smooths digitising noise.
_DIRECTION_REACH = 1.0
# A side that is too narrow grows by this factor at a time.
GROWTH = 1.5


@dataclass(frozen=True, eq=False)
class Route:
    """`marks` give its chainage where that is not the running one, as beyond a station equation."""

    name: str
    points: Array
    start_chainage: float = 0.0
    marks: tuple[Region, ...] = ()

    @cached_property
    def chainages(self) -> Array:
        """The running chainage of each vertex."""
        return self.start_chainage + np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.points, axis=0).T))])

    @cached_property
    def regions(self) -> tuple[Region, ...]:
        return self.marks or (Region(self.chainages[[0, -1]], self.chainages[[0, -1]]),)

    def label(self, chainage: float, region: int, units: str) -> str:
        """A chainage that an earlier region has too ends in the number of its own, as 1+250_R2."""
        is_repeated = any(earlier.holds(chainage, 1e-3) for earlier in self.regions[:region])
        return chainage_label(chainage, units) + f"_R{region + 1}" * is_repeated

    def at(self, running: Array) -> Array:
        along = self.chainages
        return np.column_stack([np.interp(running, along, axis) for axis in self.points.T])

    def rightward(self, running: Array, reach: float) -> Array:
        """Unit vectors square to the road, to the right when looking up-chainage."""
        east, north = (self.at(running + reach) - self.at(running - reach)).T
        return np.column_stack([north, -east]) / np.maximum(np.hypot(east, north), 1e-300)[:, None]


@dataclass(frozen=True, eq=False)
class Station:
    """Where a section crosses the road."""

    id: str
    route: str
    chainage: float
    running_chainage: float  # which orders the stations and measures between them
    centre: Array
    rightward: Array
    extent: tuple[float, float]  # the offsets of its two ends
    grown_from: tuple[float, float] | None = None

    @property
    def first_extent(self) -> tuple[float, float]:
        """As it was laid out. This, and not how far it has grown, decides the strata."""
        return self.grown_from or self.extent

    def grown_to(self, left: float, right: float) -> Station:
        return replace(self, extent=(left, right), grown_from=self.first_extent)

    def former_edges(self) -> list[float]:
        """The offsets at which it has ended before, in order. What lay between them stays as it was."""
        edges = []
        for edge, end in zip(self.first_extent, self.extent, strict=True):
            while 0 < abs(edge) < abs(end):
                edges.append(edge)
                edge *= GROWTH
        return sorted(edges)

    def plan(self, offsets: Array) -> Array:
        return self.centre + np.asarray(offsets)[:, None] * self.rightward

    def along(self, points: Array) -> Array:
        """How far plan points lie ahead of the section."""
        return (points - self.centre) @ (self.rightward[::-1] * (-1, 1))


def multiples(region: Region, spacing: float, start: float, end: float) -> range:
    """Which multiples of the spacing lie in a region, between two chainages."""
    first, last = max(region.span[0], start) / spacing, min(region.span[1], end) / spacing
    return range(math.ceil(first - 1e-6), math.floor(last + 1e-6) + 1)


def stations(
    route: Route, chainages: Array, half_width: float, units: str, prefix: str = "", region: int = 0
) -> list[Station]:
    """At chainages of one of the route's regions."""
    chainages = np.round(chainages, 9)
    running = route.regions[region].running_at(chainages)
    across = route.rightward(running, _DIRECTION_REACH / UNITS[units].metres)
    places = zip(chainages.tolist(), running.tolist(), route.at(running), across, strict=True)
    extent = (-half_width, half_width)
    return [
        Station(prefix + route.label(chainage, region, units), route.name, chainage, along, centre, rightward, extent)
        for chainage, along, centre, rightward in places
    ]


def drawn_station(ends: Array, route: Route, units: str, prefix: str = "") -> Station | None:
    """The station of a straight line that the user drew, or None if it does not cross the route."""
    road, line = shapely.LineString(route.points), shapely.LineString(ends)
    crossed = shapely.get_coordinates(road & line)
    if not len(crossed):
        return None
    centre = crossed[np.hypot(*(crossed - ends.mean(axis=0)).T).argmin()]
    running = round(route.start_chainage + road.project(shapely.Point(centre)), 6)
    region = sum(later.running[0] <= running for later in route.regions[1:])
    chainage = round(float(route.regions[region].marked_at(running)), 6)
    along = (ends[1] - ends[0]) / line.length
    rightward = (
        along
        if along @ route.rightward(np.array([running]), _DIRECTION_REACH / UNITS[units].metres)[0] >= 0
        else -along
    )
    left, right = sorted(((ends - centre) @ rightward).tolist())
    name = prefix + route.label(chainage, region, units)
    return Station(name, route.name, chainage, running, centre, rightward, (left, right))


def crossings(stations: Sequence[Station]) -> dict[str, list[float]]:
    """For each section that crosses another of its route, as on a tight bend, the nearest offsets where it does."""
    lines = shapely.linestrings([station.plan(np.array(station.extent)) for station in stations])
    found: dict[str, list[float]] = {}
    for index in range(len(stations) - 1):
        # Sections that cross at all cross their neighbours first.
        first, second = stations[index : index + 2]
        if first.route == second.route and abs(second.running_chainage - first.running_chainage) > 1e-3:
            for point in shapely.get_coordinates(lines[index] & lines[index + 1])[:1]:
                for station in (first, second):
                    found.setdefault(station.id, []).append(float((point - station.centre) @ station.rightward))
    return {
        name: [min(side, key=abs) for side in ([o for o in offsets if o < 0], [o for o in offsets if o >= 0]) if side]
        for name, offsets in found.items()
    }
