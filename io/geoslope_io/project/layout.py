"""Where a project's sections go: at a spacing, at chosen chainages, or on lines that the user drew."""

from __future__ import annotations

from collections import Counter
from pathlib import Path

import numpy as np
import shapely

from geoslope.corridor.stationing import Route, Station, drawn_station, multiples, stations
from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.limits import MOST_STATIONS, require_at_most
from geoslope_io.readers.keys import SectionKeys
from geoslope_io.readers.vector import Features

# How far a drawn section line may stray from straight, as a share of its length.
_CROOKEDNESS = 0.01
# In metres: how far it may stray unremarked.
_STRAIGHT = 0.05


def _prefix(route: Route, routes: dict[str, Route]) -> str:
    return f"{route.name}_" if len(routes) > 1 else ""


def spaced_stations(routes: dict[str, Route], keys: SectionKeys, units: str, findings: list[Notice]) -> list[Station]:
    regions = [region for route in routes.values() for region in route.regions]
    count = sum(len(multiples(region, keys.spacing, *keys.chainage_range)) for region in regions)
    if not keys.chainages and count > MOST_STATIONS:
        raise InputError(
            f"sections.spacing: {keys.spacing:g} gives over {MOST_STATIONS:,} stations. "
            "Use a larger spacing, or a range of chainages."
        )
    require_at_most(
        len(keys.chainages or ()), MOST_STATIONS, "sections.chainages: lists", "stations", "Split the project."
    )
    found = []
    for name, route in routes.items():
        found += (own := _route_stations(route, keys, units, _prefix(route, routes)))
        if not own:
            findings.append(Notice("dropped_row", f"Route {name} has no station."))
    spans = "; ".join(f"{name} runs {chainage_spans(route)}" for name, route in routes.items())
    missed = set(np.round(keys.chainages or (), 9)) - {station.chainage for station in found}
    if missed:
        raise InputError(
            f"sections.chainages: {min(missed):g} is off the road: {spans}. Correct it, or set start_chainage."
        )
    if not found:
        raise InputError(f"sections: no station falls on the road: {spans}. Use a smaller spacing, or check the range.")
    return found


def chainage_spans(route: Route) -> str:
    return " and ".join(f"from {region.marked[0]:g} to {region.marked[-1]:.2f}" for region in route.regions)


def _route_stations(route: Route, keys: SectionKeys, units: str, prefix: str) -> list[Station]:
    found: list[Station] = []
    for number, region in enumerate(route.regions):
        if keys.chainages:
            chosen = np.unique(keys.chainages)
        else:
            chosen = keys.spacing * np.array(multiples(region, keys.spacing, *keys.chainage_range))
        own = stations(
            route, chosen[region.holds(chosen, 1e-3)][:: region.sign], keys.half_width, units, prefix, number
        )
        # An equation has two chainages, and needs only one section.
        if own and found and not keys.chainages and own[0].running_chainage - found[-1].running_chainage < 1e-3:
            own = own[1:]
        found += own
    return found


def straight_lines(path: Path, features: Features, metres: float, findings: list[Notice]) -> list[tuple[str, Array]]:
    """The two ends of each section line, with its place in the file."""
    require_at_most(len(features.shapes), MOST_STATIONS, f"{path}: holds", "section lines", "Split the project.")
    lines = []
    for (place, _), shape in zip(features.records.rows, features.shapes, strict=True):
        parts = [
            part
            for part in shapely.get_parts(shapely.get_parts(shape))
            if isinstance(part, shapely.LineString) and part.length > 0
        ]
        if not parts:
            findings.append(Notice("dropped_row", f"{path.name}: {place} is no line, and is left out."))
        for part in parts:
            ends = shapely.get_coordinates(part)[[0, -1]]
            stray = part.hausdorff_distance(shapely.LineString(ends))
            if stray > _CROOKEDNESS * part.length:
                raise InputError(f"{path}: {place} is not straight. Draw each section with two points.")
            if stray * features.map_metres(metres) > _STRAIGHT:
                findings.append(
                    Notice("repair", f"{path.name}: {place} is a little bent, and is taken from end to end.")
                )
            lines.append((place, ends))
    if not lines:
        raise InputError(f"{path}: holds no line. Give a layer of section lines.")
    return lines


def route_through(name: str, lines: list[Array], start_chainage: float) -> Route:
    """For lines with no alignment: a road through their midpoints, in the order that they were drawn."""
    middles = np.array([ends.mean(axis=0) for ends in lines])
    across = np.array([ends[1] - ends[0] for ends in lines])
    ahead = 0.01 * across[:, ::-1] * (-1, 1)
    if len(lines) > 1:
        ahead[[0, -1]] *= np.where((ahead[[0, -1]] * np.diff(middles, axis=0)[[0, -1]]).sum(axis=1) < 0, -1, 1)[:, None]
    return Route(
        name,
        np.vstack([middles[0] - ahead[0], middles, middles[-1] + ahead[-1]]),
        start_chainage - float(np.hypot(*ahead[0])),
    )


def drawn_stations(
    path: Path, lines: list[tuple[str, Array]], routes: dict[str, Route], keys: SectionKeys, units: str
) -> list[Station]:
    found = []
    for place, ends in lines:
        crossed = [drawn_station(ends, route, units, _prefix(route, routes)) for route in routes.values()]
        if not any(crossed):
            raise InputError(f"{path}: {place} does not cross the alignment. Extend it, or delete it.")
        found.append(min(filter(None, crossed), key=lambda station: abs(sum(station.extent))))
    name, count = Counter(station.id for station in found).most_common(1)[0]
    if count > 1:
        raise InputError(f"{path}: {count} lines cross the road at {name}. Keep one.")
    low, high = keys.chainage_range
    found = [station for station in found if low <= station.chainage <= high]
    if not found:
        raise InputError(f"{path}: no line lies between from_chainage and to_chainage.")
    return sorted(found, key=lambda station: (list(routes).index(station.route), station.running_chainage))
