"""Vector layers, brought into the DEM's coordinate system."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj import CRS

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope_io.files import blaming, existing
from geoslope_io.readers.frame import horizontal, parse_crs, transformed

# A shapefile cuts column names to this length.
_SHORT_NAME = 10


def read_layer(
    path: Path, layer: str | None, kind: str, crs: str | None, target: CRS | None, notices: list[Notice]
) -> geopandas.GeoDataFrame:
    """The layer of `kind` ("Line" or "Point"), in two dimensions. No `target` keeps its system."""
    existing(path)
    with blaming(path):
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                frame = geopandas.read_file(path, layer=_chosen_layer(path, layer, kind), engine="pyogrio")
        except (DataSourceError, DataLayerError, shapely.errors.GEOSException, UnicodeError):
            mend = (
                "Keep its .shx and .dbf files beside it."
                if path.suffix.lower() == ".shp"
                else "Save it as a GeoPackage."
            )
            raise InputError(f"is not a vector layer that GDAL can read. {mend}") from None
        if not isinstance(frame, geopandas.GeoDataFrame):
            raise InputError("has no geometry. Save it from GIS as a GeoPackage or a shapefile.")
        stated = parse_crs(crs) if crs else frame.crs
        source = horizontal(stated) if stated else target
        target = target or source
        if stated is None and target is not None:
            notices.append(
                Notice(
                    "assumption",
                    f"{path.name} has no coordinate system (is its .prj missing?); it is taken to be in the DEM's.",
                )
            )
        moved = shapely.transform(frame.geometry.to_numpy(), lambda points: transformed(points, source, target))
        if not np.isfinite(shapely.get_coordinates(moved)).all():
            raise InputError("has coordinates that do not fit its system. Give the right system as crs.")
    return geopandas.GeoDataFrame(frame.drop(columns=frame.geometry.name), geometry=moved, crs=target)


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


def find_column(columns: Iterable[str], *names: str) -> str | None:
    """The first of the names that is a column, in any letter case, or cut short as in a shapefile."""
    known = {str(column).strip().casefold(): column for column in columns}
    spellings = [name.strip().casefold() for name in names]
    return next((known[name] for name in spellings + [name[:_SHORT_NAME] for name in spellings] if name in known), None)


def named_column(columns: Iterable[str], name: str, key: str) -> str:
    columns = [column for column in columns if column != "geometry"]
    found = find_column(columns, name)
    if found is None:
        raise InputError(f"has no column '{name}', which {key} names; {suggest(name, columns)}")
    return found


def companions(path: Path) -> list[Path]:
    """The files that make up a layer."""
    if path.suffix.lower() != ".shp":
        return [path]
    return sorted(
        other
        for other in path.parent.iterdir()
        if other.stem == path.stem and other.suffix.lower() in (".shp", ".shx", ".dbf", ".prj", ".cpg")
    )
