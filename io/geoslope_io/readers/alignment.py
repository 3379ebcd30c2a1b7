"""Centrelines from vector layers, tables of points, DXF and LandXML."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely
from pyproj import CRS

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.limits import FARTHEST
from geoslope_io.readers.coverage import overlaps
from geoslope_io.readers.dxf.centreline import drawn_centreline
from geoslope_io.readers.keys import DatumKeys, SectionKeys
from geoslope_io.readers.landxml.alignments import Alignment, read_alignments
from geoslope_io.readers.landxml.document import LandXml
from geoslope_io.readers.measures import Measures, chainage_column, ordered_points, runs_backward
from geoslope_io.readers.records import Records, is_table, text_of, unused_notices
from geoslope_io.readers.units import is_same_unit
from geoslope_io.readers.vector import Features, coordinate_columns, read_features

# In metres: pieces whose ends are this close are one road.
_JOINT = 0.5


@dataclass(frozen=True, eq=False)
class Centreline:
    """Points are in the map's system. `stationing` is what the file says of their chainage."""

    points: Array
    stationing: Alignment | Measures | None = None


@dataclass(frozen=True, eq=False)
class MapTarget:
    """What lines are brought into: a system or else their own, and the project's unit where they have none."""

    crs: CRS | None
    datum: DatumKeys
    metres: float
    dem_bounds: Array | None = None

    def of(self, features: Features, path: Path, given: str | None, notices: list[Notice]) -> Features:
        moved = features.moved(path, given, self.crs, self.datum, notices, metres=self.metres)
        points = shapely.get_coordinates(moved.shapes)
        for x, y in points[(np.abs(points) >= FARTHEST).any(axis=1)]:
            raise InputError(f"{path}: the point ({x:.6g}, {y:.6g}) lies off any map. Correct its coordinates.")
        return moved


def read_centrelines(
    path: Path, keys: SectionKeys, target: MapTarget, notices: list[Notice]
) -> tuple[dict[str, Centreline], CRS | None]:
    """Each route by name, and their system."""
    if path.suffix.lower() in (".xml", ".landxml"):
        return _from_landxml(path, keys, target, notices)
    features = read_lines(path, keys.layer, keys.crs, target, notices)
    records = features.records
    with errors_at(path):
        column = records.column("sections.route_column", keys.route_column, ("route",) if is_table(path) else ())
        routes: dict[str, Centreline] = {}
        for name, members in _grouped(path, records, column, notices).items():
            if is_table(path):
                routes[name] = Centreline(*ordered_points(features, members))
            else:
                routes |= _from_lines(path, name, features, members, keys.start_chainage is None, notices)
        if not routes:
            raise InputError("holds no line. Give a layer with the road's centreline.")
    if is_table(path):
        unused = records.unused({column, chainage_column(records), *coordinate_columns(records.columns)})
        notices += unused_notices(path, columns=unused, sheets=records.other_sheets)
    return routes, features.crs


def read_lines(path: Path, layer: str | None, given: str | None, target: MapTarget, notices: list[Notice]) -> Features:
    """A layer of lines from GIS or CAD, or a table of points, on the map."""
    if path.suffix.lower() not in (".dxf", ".dwg"):
        return target.of(read_features(path, layer, "Line", notices), path, given, notices)
    drawn = drawn_centreline(path, layer, notices)
    # A drawing's unit is often that of its template, so it counts only if nothing else puts the road on the DEM.
    remarks: list[Notice] = []
    try:
        plain = target.of(replace(drawn, metres=None), path, given, remarks)
    except InputError:
        if drawn.metres is None:
            raise
        return target.of(drawn, path, given, notices)
    unit = plain.map_metres(target.metres)
    if drawn.metres is not None and not is_same_unit(drawn.metres, unit) and len(plain.shapes):
        if target.dem_bounds is not None and not overlaps(shapely.get_coordinates(plain.shapes), target.dem_bounds):
            of_scaled: list[Notice] = []
            scaled = target.of(drawn, path, given, of_scaled)
            if overlaps(shapely.get_coordinates(scaled.shapes), target.dem_bounds):
                notices += of_scaled
                return scaled
        text = f"{path.name} states a unit of {drawn.metres:g} m, but its coordinates are taken as those of the map."
        remarks.append(Notice("assumption", text))
    notices += remarks
    return plain


def _grouped(path: Path, records: Records, column: str | None, notices: list[Notice]) -> dict[str, list[int]]:
    """The rows of each route. People write a name once in a table, above the rows that share it."""
    groups: dict[str, list[int]] = {}
    name, blank = path.stem, []
    for index, (place, row) in enumerate(records.rows):
        own = text_of(row[column]) if column else path.stem
        name = own or (name if is_table(path) else path.stem)
        groups.setdefault(name, []).append(index)
        blank += [] if own else [place]
    if blank:
        taken = "the route above" if is_table(path) else f"route {path.stem}"
        text = f"{path.name}: {len(blank)} row(s) from {blank[0]} have no {column}, and are taken to be of {taken}."
        notices.append(Notice("assumption", text))
    return groups


def _from_landxml(
    path: Path, keys: SectionKeys, target: MapTarget, notices: list[Notice]
) -> tuple[dict[str, Centreline], CRS | None]:
    document = LandXml(path, notices)
    alignments = read_alignments(document, keys.layer)
    shapes = np.array([shapely.LineString(each.points / document.metres) for each in alignments.values()])
    moved = target.of(Features(Records([], []), shapes, document.crs, document.metres), path, keys.crs, notices)
    lines = zip(alignments.items(), moved.shapes, strict=True)
    return {name: Centreline(shapely.get_coordinates(line), each) for (name, each), line in lines}, moved.crs


def _from_lines(
    path: Path, name: str, features: Features, members: list[int], may_reverse: bool, notices: list[Notice]
) -> dict[str, Centreline]:
    pieces = []
    for index in members:
        lines = _pieces(features.shapes[index], features.measures[index] if features.measures else None)
        pieces += lines
        if not lines:
            notices.append(
                Notice("dropped_row", f"{path.name}: {features.records.rows[index][0]} is no line, and is left out.")
            )
    joined = _joined(pieces, _JOINT / features.map_metres(1.0))
    if len(pieces) > 1:
        text = (
            f"{path.name}: the {len(pieces)} pieces of '{name}' make {len(joined)} route(s), "
            "each running the way of its first piece."
        )
        notices.append(Notice("repair", text))
    if len(pieces) > len(joined) and all(piece[0, 2] == 0 for piece in pieces):
        if any(piece[:, 2].any() for piece in pieces):
            text = f"{path.name}: the measures of '{name}' start again on each piece, and are not used."
            notices.append(Notice("unused", text))
        joined = [route * (1, 1, np.nan) for route in joined]
    routes = {}
    for number, rows in enumerate(joined, 1):
        own = name if len(joined) == 1 else f"{name}-{number}"
        if may_reverse and runs_backward(rows[:, :2], rows[:, 2]):
            rows = rows[::-1]
            text = f"{path.name}: '{own}' is drawn against its measures. It is turned, and left and right with it."
            notices.append(Notice("repair", text))
        # Many programs fill unused measures with zeros.
        is_measured = np.nan_to_num(rows[:, 2]).any()
        routes[own] = Centreline(rows[:, :2], Measures(rows[:, 2]) if is_measured else None)
    return routes


def _pieces(shape: shapely.Geometry | None, measures: Array | None) -> list[Array]:
    """Rows of x, y and measure for each line of the shape that has a length."""
    points = shapely.get_coordinates(shape)
    rows = np.column_stack([points, np.full(len(points), np.nan) if measures is None else measures])
    parts = shapely.get_parts(shapely.get_parts(shape))
    split = np.split(rows, np.cumsum(shapely.get_num_coordinates(parts)))
    return [
        own for part, own in zip(parts, split, strict=False) if isinstance(part, shapely.LineString) and part.length > 0
    ]


def _heading(piece: Array) -> complex:
    """The way in which a piece sets out. A vertex may be repeated, with a new measure."""
    steps = np.diff(piece[:, :2], axis=0)
    return complex(*steps[steps.any(axis=1).argmax()])


def _joined(pieces: list[Array], reach: float) -> list[Array]:
    """Grow each route from both ends of its first piece. At a fork it takes the straightest way."""
    waiting, routes = list(pieces), []
    while waiting:
        route = waiting.pop(0)
        for _ in range(2):
            heading = -_heading(route[::-1])
            while waiting:
                options = [
                    (index, piece[::way], gap)
                    for index, piece in enumerate(waiting)
                    for way in (1, -1)
                    if (gap := np.hypot(*(piece[::way][0] - route[-1])[:2])) <= reach
                ]
                turns = [abs(np.angle(_heading(piece) / heading)) for _, piece, _ in options]
                if not options or min(turns) > 0.9 * np.pi:
                    break
                index, piece, _ = options[int(np.argmin(np.array(turns) + [gap / reach for *_, gap in options]))]
                # The joint keeps both of its measures, which differ at a station equation.
                joint = [[*route[-1, :2], piece[0, 2]]] if np.isfinite(piece[0, 2]) else np.empty((0, 3))
                route, heading = np.vstack([route, joint, piece[1:]]), -_heading(piece[::-1])
                del waiting[index]
            route = route[::-1]
        routes.append(route)
    return routes
