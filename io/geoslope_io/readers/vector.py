"""Vector layers, and tables of coordinates, brought into the DEM's coordinate system."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import shapely
from pyproj import CRS

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.limits import MOST_VERTICES, require_at_most
from geoslope_io.readers.datum import Transformation
from geoslope_io.readers.frame import horizontal, is_same_system, parse_crs, transformed
from geoslope_io.readers.keys import DatumKeys
from geoslope_io.readers.layer_file import read_layer
from geoslope_io.readers.records import (
    EASTINGS,
    LONGITUDES,
    NORTHINGS,
    Records,
    find_column,
    is_table,
    read_records,
    value_in,
)
from geoslope_io.readers.units import is_same_unit


@dataclass
class Features:
    """One shape, in two dimensions, for each row. A row without one has None."""

    records: Records
    shapes: Any
    crs: CRS | None
    metres: float | None = None  # the unit that the file states for its coordinates, if apart from their system
    measures: list[Array] | None = None  # for each shape, the M value of each vertex
    levels: Array | None = None  # the z of each point, if any is other than zero

    def moved(
        self,
        path: Path,
        given: str | None,
        target: CRS | None,
        datum: DatumKeys,
        notices: list[Notice],
        *,
        metres: float = 1.0,
        near: Array | None = None,
    ) -> Features:
        """In the `target` system, or with none in their own. `given` overrides what the file states.

        With no system at all, they are in a unit of `metres`. `near` is the place, in the target system, for which any
        change of datum is chosen; by default it is their middle.
        """
        source = self._system(path, given, target, notices)
        shapes = self.shapes
        if self.metres is not None:
            if source is not None and source.is_geographic:
                raise InputError(f"{path}: is in lengths, but {source.name} is in degrees. Give its system as crs.")
            unit = metres if source is None else source.axis_info[0].unit_conversion_factor
            if not is_same_unit(self.metres, unit):
                scale = self.metres / unit
                shapes = shapely.transform(shapes, lambda points: points * scale)
                text = (
                    f"{path.name} states another unit than the map's, so its coordinates are taken {scale:.7g} times."
                )
                notices.append(Notice("assumption", text))
        points = shapely.get_coordinates(shapes)
        if source is not None and target is not None and source != target and len(points):
            with errors_at(path):
                middle = np.median(points, axis=0) if near is None else transformed(near[None], target, source)[0]
                transformation = Transformation(source, target, middle, datum)
            shapes = shapely.transform(shapes, transformation)
            notices += transformation.notices(path.name)
        if not np.isfinite(shapely.get_coordinates(shapes)).all():
            raise InputError(
                f"{path}: has coordinates that do not fit its system. Are x and y swapped? If not, "
                "give the right system as crs."
            )
        return replace(self, shapes=shapes, crs=target or source, metres=None)

    def map_metres(self, otherwise: float) -> float:
        """The length of one unit of their system, roughly if that is a degree."""
        crs = self.crs
        return otherwise if crs is None else 1e5 if crs.is_geographic else crs.axis_info[0].unit_conversion_factor

    def _system(self, path: Path, given: str | None, target: CRS | None, notices: list[Notice]) -> CRS | None:
        stated = parse_crs(given) if given else self.crs
        if stated is None and target is not None:
            cause = " (its .prj is missing)" if path.suffix.lower() == ".shp" else ""
            text = f"{path.name} has no coordinate system{cause}; it is taken to be in {target.name}."
            notices.append(Notice("assumption", text))
        elif stated is not None and self.crs is not None and is_table(path) and not given:
            text = f"{path.name} has longitudes and latitudes, which are taken to be in {stated.name}. Set crs if not."
            notices.append(Notice("assumption", text))
        elif stated is not None and self.crs is not None and not is_same_system(stated, self.crs):
            notices.append(
                Notice("assumption", f"{path.name} is in {self.crs.name}; crs overrides it with {stated.name}.")
            )
        return horizontal(stated) if stated else target


def read_features(path: Path, layer: str | None, kind: str, notices: list[Notice]) -> Features:
    """The layer of `kind` ("Line", "Point" or "Polygon"), or a table's points."""
    if is_table(path):
        records = read_records(path, layer, lambda names: None not in coordinate_columns(names), notices)
        with errors_at(path):
            return points_of(records)
    frame, measures = read_layer(path, layer, kind, notices)
    if path.suffix.lower() == ".dxf":
        text = f"{path.name} is read as a GIS layer, so what CAD hides is read too. Save only what you need."
        notices.append(Notice("assumption", text))
    if not isinstance(frame, geopandas.GeoDataFrame):
        with errors_at(path):
            return points_of(_records(frame))
    shapes = frame.geometry.to_numpy()
    vertices = int(shapely.get_num_coordinates(shapes).sum())
    require_at_most(vertices, MOST_VERTICES, f"{path}: has", "vertices", "Clip it to the road, or simplify it.")
    # A GeoPackage has these in place of no system.
    crs = None if frame.crs is None or frame.crs.name.startswith("Undefined") else frame.crs
    levels = shapely.get_z(shapely.get_geometry(shapes, 0))
    records = _records(frame.drop(columns=frame.geometry.name))
    return Features(
        records, shapely.force_2d(shapes), crs, None, measures, levels if np.nan_to_num(levels).any() else None
    )


def with_level_column(features: Features, name: str) -> Records:
    """The attributes, and the z of each point. Its unit is its system's vertical one, and metres beside degrees."""
    assert features.levels is not None
    records, crs = features.records, features.crs
    has_unit = crs is not None and (len(crs.axis_info) > 2 or crs.is_geographic)
    metres = crs.axis_info[2].unit_conversion_factor if crs is not None and len(crs.axis_info) > 2 else 1.0
    rows = [
        (place, row | {name: z * metres})
        for (place, row), z in zip(records.rows, features.levels.tolist(), strict=True)
    ]
    return Records([*records.columns, name], rows, {name: "m"} if has_unit else {})


def read_attributes(path: Path, layer: str | None, notices: list[Notice]) -> Records:
    return _records(read_layer(path, layer, "", notices)[0])


def coordinate_columns(names: list[str]) -> tuple[str | None, str | None]:
    return find_column(names, *EASTINGS), find_column(names, *NORTHINGS)


def points_of(records: Records, columns: tuple[str, str] | None = None) -> Features:
    """`columns` hold the easting and the northing. By default they are found by name."""
    x, y = columns or coordinate_columns(records.columns)
    if x is None or y is None:
        raise InputError(
            f"has no coordinates among its columns, {', '.join(records.columns)}. "
            "Head two of them easting and northing."
        )
    is_geographic = find_column([x], *LONGITUDES) is not None
    across, up = (None, None) if is_geographic else (records.metres(x), records.metres(y))
    shapes = np.full(len(records.rows), None, object)
    for index, (place, row) in enumerate(records.rows):
        with errors_at(place):
            point = value_in(row, x), value_in(row, y) * (up / across if up and across else 1)
        shapes[index] = shapely.Point(point) if np.isfinite(point).all() else None
    return Features(records, shapes, CRS("EPSG:4326") if is_geographic else None, across or up)


def _records(frame: Any) -> Records:
    rows = frame.to_dict("index").values() if len(frame.columns) else [{}] * len(frame)
    return Records(list(frame.columns), [(f"row {number}", row) for number, row in enumerate(rows, 1)])
