"""Zones of a project, with their areas from a layer of polygons."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

import shapely

from geoslope.corridor.zones import Zone
from geoslope.errors import InputError, Notice
from geoslope.model.partition import polygons_of
from geoslope.model.schema import suggest
from geoslope_io.files import errors_at
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.keys import ZoneKeys
from geoslope_io.readers.records import matches, text_of
from geoslope_io.readers.vector import read_features


def read_zone(keys: ZoneKeys, path: Path | None, frame: Frame, routes: Collection[str], notices: list[Notice]) -> Zone:
    if routes and keys.route is not None and keys.route not in routes:
        raise InputError(f"route: '{keys.route}' is not a route; {suggest(keys.route, routes)}")
    return Zone(
        keys.materials, keys.route, keys.chainage_range, None if path is None else _area(keys, path, frame, notices)
    )


def _area(keys: ZoneKeys, path: Path, frame: Frame, notices: list[Notice]) -> shapely.Geometry:
    near = frame.near if frame.crs else None
    features = read_features(path, keys.layer, "Polygon", notices)
    features = features.moved(path, keys.crs, frame.crs, frame.datum, notices, near=near)
    with errors_at(path):
        shapes, column = features.shapes, features.records.column("the zone", keys.column)
        if column is not None and keys.codes is not None:
            codes = [text_of(row[column]) for _, row in features.records.rows]
            shapes = shapes[[matches(code, keys.codes) for code in codes]]
            if not len(shapes):
                raise InputError(f"no {column} is {' or '.join(keys.codes)}; {suggest(keys.codes[0], codes)}")
        area = polygons_of(shapely.union_all(shapely.make_valid(shapes)))
        if area.is_empty:
            raise InputError("holds no polygon. Give a layer of areas.")
    is_area = shapely.get_dimensions(shapes) == 2
    if not is_area.all():
        notices.append(
            Notice("dropped_row", f"{path.name}: {(~is_area).sum()} feature(s) are no areas, and are left out.")
        )
    if crossed := (is_area & ~shapely.is_valid(shapes)).sum():
        notices.append(Notice("repair", f"{path.name}: {crossed} polygon(s) cross themselves, and are mended."))
    return shapely.make_valid(shapely.transform(area, frame.to_plan))
