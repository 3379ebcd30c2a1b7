"""Vector layers, and tables of coordinates, brought into the DEM's coordinate system."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope_io.files import errors_at
from geoslope_io.limits import LARGEST_LAYER, MOST_VERTICES, require_at_most, within_size
from geoslope_io.readers.frame import horizontal, parse_crs, transformed
from geoslope_io.readers.keys import DatumKeys
from geoslope_io.readers.records import EASTINGS, NORTHINGS, Records, find_column, is_table, read_records, value_in

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


@dataclass
class Features:
    """One shape, in two dimensions, for each row. A row without one has None."""

    records: Records
    shapes: Any
    crs: CRS | None
    metres: float | None = None  # the unit that the file states for its coordinates, if apart from their system

    def moved(
        self, path: Path, given: str | None, target: CRS | None, datum: DatumKeys, notices: list[Notice]
    ) -> Features:
        """In the `target` system, or with none in their own. `given` overrides what the file states."""
        stated = parse_crs(given) if given else self.crs
        if stated is None and target is not None:
            cause = " (its .prj is missing)" if path.suffix.lower() == ".shp" else ""
            notices.append(
                Notice(
                    "assumption", f"{path.name} has no coordinate system{cause}; it is taken to be in {target.name}."
                )
            )
        source = horizontal(stated) if stated else target
        shapes = shapely.transform(self.shapes, lambda points: transformed(points, source, target))
        if not np.isfinite(shapely.get_coordinates(shapes)).all():
            raise InputError(
                f"{path}: has coordinates that do not fit its system. Are x and y swapped? If not, "
                "give the right system as crs."
            )
        return Features(self.records, shapes, target or source)


def read_features(path: Path, layer: str | None, kind: str, notices: list[Notice]) -> Features:
    """The layer of `kind` ("Line", "Point" or "Polygon"), or a table's points."""
    if is_table(path):
        records = read_records(path, layer, lambda names: None not in _coordinate_columns(names), notices)
        with errors_at(path):
            return points_of(records)
    frame = _read_frame(path, layer, kind)
    if isinstance(frame, geopandas.GeoDataFrame):
        vertices = int(shapely.get_num_coordinates(frame.geometry.to_numpy()).sum())
        require_at_most(vertices, MOST_VERTICES, f"{path}: has", "vertices", "Clip it to the road, or simplify it.")
        return Features(
            _records(frame.drop(columns=frame.geometry.name)), shapely.force_2d(frame.geometry.to_numpy()), frame.crs
        )
    with errors_at(path):
        return points_of(_records(frame))


def read_attributes(path: Path, layer: str | None) -> Records:
    return _records(_read_frame(path, layer, ""))


def _coordinate_columns(names: list[str]) -> tuple[str | None, str | None]:
    return find_column(names, *EASTINGS), find_column(names, *NORTHINGS)


def points_of(records: Records, columns: tuple[str, str] | None = None) -> Features:
    """`columns` hold the easting and the northing. By default they are found by name."""
    x, y = columns or _coordinate_columns(records.columns)
    if x is None or y is None:
        raise InputError(
            f"has no coordinates among its columns, {', '.join(records.columns)}. "
            "Head two of them easting and northing."
        )
    shapes = np.full(len(records.rows), None, object)
    for index, (place, row) in enumerate(records.rows):
        with errors_at(place):
            point = value_in(row, x), value_in(row, y)
        shapes[index] = shapely.Point(point) if np.isfinite(point).all() else None
    return Features(records, shapes, CRS("EPSG:4326") if x.casefold().startswith("lon") else None)


def _records(frame: Any) -> Records:
    rows = frame.to_dict("index").values() if len(frame.columns) else [{}] * len(frame)
    return Records(list(frame.columns), [(f"row {number}", row) for number, row in enumerate(rows, 1)])


def _read_frame(path: Path, layer: str | None, kind: str) -> Any:
    within_size(path, LARGEST_LAYER)
    with errors_at(path), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return geopandas.read_file(path, layer=_chosen_layer(path, layer, kind), engine="pyogrio")
        except (DataSourceError, DataLayerError, shapely.errors.GEOSException, UnicodeError):
            mend = (
                "Keep its .shx and .dbf files beside it."
                if path.suffix.lower() == ".shp"
                else "Save it as a GeoPackage."
            )
            raise InputError(f"is not a vector layer that GDAL can read. {mend}") from None


def _chosen_layer(path: Path, wanted: str | None, kind: str) -> str:
    layers = dict(pyogrio.list_layers(path))
    if wanted is not None:
        if wanted not in layers:
            raise InputError(f"has no layer '{wanted}'; {suggest(wanted, layers)}")
        return wanted
    fitting = [name for name, held in layers.items() if held and (kind in held or held.startswith(("Unknown", "Geom")))]
    if len(fitting) > 1:
        raise InputError(f'has several layers: {", ".join(fitting)}. Choose one, as layer = "{fitting[0]}".')
    if not layers:
        raise InputError("has no layer. Save it again from GIS.")
    return (fitting or list(layers))[0]


def companions(path: Path) -> list[Path]:
    """The files that make up a layer."""
    if path.suffix.lower() != ".shp":
        return [path]
    return sorted(
        other for other in path.parent.iterdir() if other.stem == path.stem and other.suffix.lower() in _SHAPEFILE_PARTS
    )
