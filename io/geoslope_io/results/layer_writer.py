"""Rows into one layer of a GeoPackage: by fiona, or by pyogrio where fiona has no wheel and so is not installed."""

from __future__ import annotations

import sqlite3
import warnings
from collections.abc import Iterable, Mapping
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry import shape

Rows = Iterable[Mapping[str, Any]]
# QGIS 3.22 warns of any version after 1.3.
_VERSION = "1.2"
_DTYPES = {"str": "object", "float": "float64", "int": "int64", "bool": "bool", "datetime": "datetime64[ms]"}


class Schema(NamedTuple):
    name: str
    fields: Mapping[str, str]  # each one's type, as in `_DTYPES`
    geometry: str = "None"  # or "LineString", "3D LineString" or "MultiPolygon", whose coordinates are a row's "geom"
    crs_wkt: str | None = None


def write_rows(path: Path, schema: Schema, rows: Rows, is_new: bool) -> None:
    """Make the layer, or append to it. A value that is missing is NULL. Any failure is an `OSError`."""
    write = _by_fiona if find_spec("fiona") else _by_pyogrio
    try:
        if schema.geometry != "None" or set(schema.fields.values()) != {"str"}:
            write(path, schema, rows, is_new)
            return
        if is_new:
            write(path, schema, (), is_new)
        _by_sqlite(path, schema, rows)
    except (RuntimeError, sqlite3.Error) as error:
        raise OSError(f"{path.name}: {error}") from error


def _by_sqlite(path: Path, schema: Schema, rows: Rows) -> None:
    """A table of texts needs nothing of GDAL once it is made, and this is much quicker. Its names are our own."""
    insert = f"INSERT INTO {schema.name} ({', '.join(schema.fields)}) VALUES ({', '.join('?' * len(schema.fields))})"
    with closing(sqlite3.connect(path)) as database, database:
        database.executemany(insert, ([row.get(field) for field in schema.fields] for row in rows))


def _geometry(schema: Schema, row: Mapping[str, Any]) -> dict[str, Any]:
    return {"type": schema.geometry.removeprefix("3D "), "coordinates": row["geom"]}


def _by_fiona(path: Path, schema: Schema, rows: Rows, is_new: bool) -> None:
    import fiona
    from fiona._err import CPLE_BaseError
    from fiona.errors import FionaError

    new = {
        "schema": {"geometry": schema.geometry, "properties": schema.fields},
        "crs_wkt": schema.crs_wkt,
        "VERSION": _VERSION,
    }
    mode, options = ("w", new) if is_new else ("a", {})
    try:
        with fiona.open(path, mode, driver="GPKG", layer=schema.name, **options) as layer:
            layer.writerecords(
                {
                    "geometry": _geometry(schema, row) if "geom" in row else None,
                    "properties": {field: row.get(field) for field in schema.fields},
                }
                for row in rows
            )
    except (FionaError, CPLE_BaseError) as error:
        raise RuntimeError(error) from error


def _by_pyogrio(path: Path, schema: Schema, rows: Rows, is_new: bool) -> None:
    from pyogrio import raw
    from pyogrio._err import CPLE_BaseError

    rows, columns, masks = list(rows), [], []
    for field, kind in schema.fields.items():
        missing = np.array([row.get(field) is None for row in rows], bool)
        column = np.full(len(rows), None) if kind == "str" else np.zeros(len(rows), _DTYPES[kind])
        column[~missing] = [row[field] for row in rows if row.get(field) is not None]
        columns.append(column)
        masks.append(missing)
    geometry = {"None": None, "3D LineString": "LineString Z"}.get(schema.geometry, schema.geometry)
    lines = np.array([shape(_geometry(schema, row)).wkb for row in rows], object) if geometry else None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")  # A sheet of drawn sections has none.
            raw.write(
                str(path),
                lines,
                columns,
                list(schema.fields),
                masks,
                layer=schema.name,
                driver="GPKG",
                geometry_type=geometry,
                crs=schema.crs_wkt,
                append=not is_new,
                dataset_options={} if path.exists() else {"VERSION": _VERSION},
            )
    except CPLE_BaseError as error:
        raise RuntimeError(error) from error
