"""Parts of a road and loads on it, with their areas from a layer of polygons."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geoslope.corridor.map_loads import MapLoads
from geoslope.corridor.zones import Zone
from geoslope.errors import InputError, Notice
from geoslope.model.partition import polygons_of
from geoslope.model.schema import suggest
from geoslope_io.files import errors_at
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.keys import AreaKeys, StretchKeys
from geoslope_io.readers.records import Records, matches, text_of
from geoslope_io.readers.table import number
from geoslope_io.readers.vector import read_features
from geoslope_io.readers.works_keys import LoadKeys


def stretch_of(keys: StretchKeys, routes: Collection[str], materials: Mapping[str, str] | None = None) -> Zone:
    if routes and keys.route is not None and keys.route not in routes:
        raise InputError(f"route: '{keys.route}' is not a route; {suggest(keys.route, routes)}")
    return Zone(materials or {}, keys.route, keys.chainage_range)


def within_polygons(zone: Zone, keys: AreaKeys, path: Path, frame: Frame, notices: list[Notice]) -> Zone:
    return replace(zone, area=polygons_of(shapely.union_all(_polygons(keys, path, frame, notices)[1])))


def read_loads(zone: Zone, keys: LoadKeys, path: Path | None, frame: Frame, notices: list[Notice]) -> MapLoads:
    if path is None:
        return MapLoads(np.empty(0, object), np.array([keys.pressure]), keys.action, zone, keys.x)
    records, polygons = _polygons(keys, path, frame, notices)
    with errors_at(path):
        column = records.column("the pressure", keys.pressure_column) if keys.pressure_column else None
        pressures = [_pressure(place, column, row[column]) if column else keys.pressure for place, row in records.rows]
    return MapLoads(polygons, np.array(pressures), keys.action, zone)


def _pressure(place: str, column: str, cell: Any) -> float:
    value = number(text_of(cell))
    if value is None or not 0 <= value < 1e12:
        raise InputError(f"{place}: {column} is '{text_of(cell)}'. Give a pressure of zero or more, with no unit.")
    return value


def _polygons(keys: AreaKeys, path: Path, frame: Frame, notices: list[Notice]) -> tuple[Records, Any]:
    """The rows that are picked, and the valid area of each in plan coordinates."""
    near = frame.near if frame.crs else None
    features = read_features(path, keys.layer, "Polygon", notices)
    features = features.moved(path, keys.crs, frame.crs, frame.datum, notices, near=near)
    with errors_at(path):
        shapes, column = features.shapes, features.records.column("the zone", keys.column)
        picked = np.ones(len(shapes), bool)
        if column is not None and keys.codes is not None:
            codes = [text_of(row[column]) for _, row in features.records.rows]
            picked = np.array([matches(code, keys.codes) for code in codes], bool)
            if not picked.any():
                raise InputError(f"no {column} is {' or '.join(keys.codes)}; {suggest(keys.codes[0], codes)}")
        is_area = picked & (shapely.area(shapely.make_valid(shapes)) > 0)
        if not is_area.any():
            raise InputError("holds no polygon. Give a layer of areas.")
    if others := (picked & ~is_area).sum():
        notices.append(Notice("dropped_row", f"{path.name}: {others} feature(s) are no areas, and are left out."))
    if crossed := (is_area & ~shapely.is_valid(shapes)).sum():
        notices.append(Notice("repair", f"{path.name}: {crossed} polygon(s) cross themselves, and are mended."))
    rows = [row for row, is_kept in zip(features.records.rows, is_area, strict=True) if is_kept]
    areas = shapely.make_valid(shapely.transform(shapes[is_area], frame.to_plan))
    return replace(features.records, rows=rows), np.array([polygons_of(area) for area in areas])
