"""Centrelines from vector layers, tables of points, DXF and LandXML."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.readers.dxf.centreline import drawn_centreline
from geoslope_io.readers.frame import parse_crs
from geoslope_io.readers.keys import DatumKeys, SectionKeys
from geoslope_io.readers.landxml import LandXml
from geoslope_io.readers.records import Records, is_table, text_of, value_in
from geoslope_io.readers.vector import Features, read_features

# In metres: pieces whose ends are this close are one road.
_JOINT = 0.5


@dataclass(frozen=True, eq=False)
class Centreline:
    """Points are in the map's system. What the file says of chainage and level is in metres."""

    points: Array
    start_chainage: float | None = None
    profile: Array | None = None


def read_centrelines(
    path: Path, keys: SectionKeys, crs: CRS | None, datum: DatumKeys, metres: float, notices: list[Notice]
) -> tuple[dict[str, Centreline], CRS | None]:
    """Each route by name, and their system: `crs`, or else the file's own. `metres` is the project's unit."""
    if path.suffix.lower() in (".xml", ".landxml"):
        return _from_landxml(path, keys, crs, datum, metres, notices)
    features = (
        drawn_centreline(path, keys.layer, notices)
        if path.suffix.lower() in (".dxf", ".dwg")
        else read_features(path, keys.layer, "Line", notices)
    )
    features = features.moved(path, keys.crs, crs, datum, notices)
    with errors_at(path):
        column = features.records.column(
            "sections.route_column", keys.route_column, ("route",) if is_table(path) else ()
        )
        groups: dict[str, list[int]] = {}
        for index, (_, row) in enumerate(features.records.rows):
            groups.setdefault(text_of(row[column]) or path.stem if column else path.stem, []).append(index)
        routes: dict[str, Centreline] = {}
        for name, members in groups.items():
            if is_table(path):
                routes[name] = _through_points(features, members, metres)
            else:
                routes |= _from_lines(path, name, features, members, notices)
        if not routes:
            raise InputError("holds no line. Give a layer with the road's centreline.")
    return routes, features.crs


def _from_landxml(
    path: Path, keys: SectionKeys, crs: CRS | None, datum: DatumKeys, metres: float, notices: list[Notice]
) -> tuple[dict[str, Centreline], CRS | None]:
    document = LandXml(path)
    alignments, given = document.alignments(keys.layer), keys.crs or document.crs
    own = parse_crs(given) if given else crs
    with errors_at(path):
        shapes = np.array(
            [shapely.LineString(document.in_units_of(each.points, own, metres)) for each in alignments.values()]
        )
    moved = Features(Records([], []), shapes, None).moved(path, given, crs, datum, notices)
    lines = zip(alignments.items(), moved.shapes, strict=True)
    return {
        name: Centreline(shapely.get_coordinates(line), each.start_chainage, each.profile)
        for (name, each), line in lines
    }, moved.crs


def _through_points(features: Features, members: list[int], metres: float) -> Centreline:
    """In the order of the rows, or of their chainages if there are any."""
    column = features.records.column("", None, ("chainage", "station", "ch", "sta"))
    chainages = []
    for index in members:
        place, row = features.records.rows[index]
        with errors_at(place):
            if features.shapes[index] is None:
                raise InputError("has no coordinates. Fill them in, or delete the row.")
            chainages.append(value_in({key: str(cell).replace("+", "") for key, cell in row.items()}, column))
    ordered = np.isfinite(chainages).all()
    points = shapely.get_coordinates(features.shapes[members])[np.argsort(chainages) if ordered else slice(None)]
    if not np.ptp(points, axis=0).any():
        raise InputError("a route needs at least two different points.")
    return Centreline(points, min(chainages) * metres if ordered else None)


def _from_lines(
    path: Path, name: str, features: Features, members: list[int], notices: list[Notice]
) -> dict[str, Centreline]:
    pieces = []
    for index in members:
        parts = shapely.get_parts(shapely.get_parts(features.shapes[index]))
        lines = [
            shapely.get_coordinates(part) for part in parts if isinstance(part, shapely.LineString) and part.length > 0
        ]
        pieces += lines
        if not lines:
            notices.append(
                Notice("dropped_row", f"{path.name}: {features.records.rows[index][0]} is no line, and is left out.")
            )
    unit = (
        1.0
        if features.crs is None
        else 1e5
        if features.crs.is_geographic
        else features.crs.axis_info[0].unit_conversion_factor
    )
    joined = _joined(pieces, _JOINT / unit)
    if len(pieces) > 1:
        text = (
            f"{path.name}: the {len(pieces)} pieces of '{name}' make {len(joined)} route(s), "
            "each running the way of its first piece."
        )
        notices.append(Notice("repair", text))
    return {
        name if len(joined) == 1 else f"{name}-{number}": Centreline(points) for number, points in enumerate(joined, 1)
    }


def _joined(pieces: list[Array], reach: float) -> list[Array]:
    """Grow each route from both ends of its first piece. At a fork it takes the straightest way."""
    waiting, routes = (
        [shapely.get_coordinates(shapely.remove_repeated_points(shapely.LineString(p))) for p in pieces],
        [],
    )
    while waiting:
        route = waiting.pop(0)
        for _ in range(2):
            while waiting:
                options = [
                    (index, piece[::way])
                    for index, piece in enumerate(waiting)
                    for way in (1, -1)
                    if np.hypot(*(piece[::way][0] - route[-1])) <= reach
                ]
                heading = complex(*(route[-1] - route[-2]))
                turns = [abs(np.angle(complex(*(piece[1] - piece[0])) / heading)) for _, piece in options]
                if not options or min(turns) > 0.9 * np.pi:
                    break
                index, piece = options[
                    int(np.argmin(np.array(turns) + [np.hypot(*(p[0] - route[-1])) / reach for _, p in options]))
                ]
                route = np.vstack([route, piece[1:]])
                del waiting[index]
            route = route[::-1]
        routes.append(route)
    return routes
