"""One layer of a GIS file, through GDAL."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array, suggest
from geoslope_io.files import errors_at
from geoslope_io.limits import LARGEST_LAYER, within_size
from geoslope_io.readers.plain_path import plain_path

_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ALSO_READ = {
    "Line": ", a DXF drawing, LandXML, or a CSV or .xlsx table of points",
    "Point": ", an AGS file, or a CSV or .xlsx table",
    "": ", or a CSV or .xlsx table",
}
# In degrees. GDAL's own step of 4 leaves the chords of a 1 km curve 0.6 m inside it; this leaves 0.4 mm.
_ARC_STEP = "0.1"


def read_layer(path: Path, layer: str | None, kind: str, notices: list[Notice]) -> tuple[Any, list[Array] | None]:
    """The layer of `kind` as a data frame, and the measure of each vertex of each line, if it has them."""
    within_size(path, LARGEST_LAYER)
    with errors_at(path), plain_path(path) as plain, _fine_arcs(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            name = _chosen_layer(plain, layer, kind)
            caught.clear()
            frame = geopandas.read_file(plain, layer=name, engine="pyogrio")
            # GDAL warns of the values that it changes.
            repairs = dict.fromkeys(str(each.message) for each in caught if each.category is RuntimeWarning)
            has_lines = kind == "Line" and isinstance(frame, geopandas.GeoDataFrame)
            measures = _measures(plain, name, frame, notices) if has_lines else None
        except (DataSourceError, DataLayerError, shapely.errors.GEOSException, UnicodeError):
            mend = f"Give a GeoPackage, a shapefile, GeoJSON or KML{_ALSO_READ.get(kind, '')}."
            mend = "Keep its .shx and .dbf files beside it." if path.suffix.lower() == ".shp" else mend
            raise InputError(f"is not a vector layer that GDAL can read. {mend}") from None
    if repairs:
        more = f" It has {len(repairs) - 1} more." * (len(repairs) > 1)
        notices.append(Notice("repair", f"{path.name}: GDAL remarks: {next(iter(repairs)).rstrip('.')}.{more}"))
    return frame, measures


@contextmanager
def _fine_arcs() -> Iterator[None]:
    before = pyogrio.get_gdal_config_option("OGR_ARC_STEPSIZE")
    pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": _ARC_STEP})
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options({"OGR_ARC_STEPSIZE": before})


def _chosen_layer(path: Path, wanted: str | None, kind: str) -> str:
    layers = dict(pyogrio.list_layers(path))
    if wanted is not None:
        if wanted not in layers:
            raise InputError(f"has no layer '{wanted}'; {suggest(wanted, layers)}")
        return wanted
    fitting = [name for name, held in layers.items() if held and _may_hold(held, kind)]
    # Any layer will do for a table of attributes, and one with no shapes may have columns of coordinates.
    fitting = (fitting if kind else []) or list(layers)
    if len(fitting) > 1:
        key = "layer" if kind else "sheet"
        raise InputError(f'has several layers: {", ".join(fitting)}. Choose one, as {key} = "{fitting[0]}".')
    if not layers:
        raise InputError("has no layer. Save it again from GIS.")
    return fitting[0]


def _may_hold(geometry_type: str, kind: str) -> bool:
    return kind in geometry_type or geometry_type.startswith(("Unknown", "Geom"))


def _measures(path: Path, layer: str, frame: Any, notices: list[Notice]) -> list[Array] | None:
    """GDAL's plain interface drops M values, and its Arrow interface keeps them."""
    import nanoarrow

    with pyogrio.raw.open_arrow(path, layer=layer, columns=[], use_pyarrow=False) as (_, stream):
        table = nanoarrow.Array(stream)
        cells = table.child(table.n_children - 1).to_pylist()
    if not any(map(_is_measured, cells)):
        return None
    try:
        found = [shapely.get_coordinates(shape, include_m=True)[:, 2] for shape in shapely.from_wkb(cells)]
    except (NotImplementedError, shapely.errors.GEOSException):
        found = []
    if list(map(len, found)) != shapely.get_num_coordinates(frame.geometry.to_numpy()).tolist():
        text = f"{path.name}: its measures are on true curves, and are not used. Segmentize it, or set start_chainage."
        notices.append(Notice("unused", text))
        return None
    # A shapefile writes a missing measure as a huge negative number.
    return [np.where(np.abs(each) < 1e38, each, np.nan) for each in found]


def _is_measured(wkb: bytes | None) -> bool:
    """By the type that the header of ISO WKB gives: from 2000 with M, and from 3000 with Z too."""
    return bool(wkb and 2000 <= int.from_bytes(wkb[1:5], "little" if wkb[0] else "big") < 4000)


def companions(path: Path) -> list[Path]:
    """The files that make up a layer."""
    if path.suffix.lower() != ".shp":
        return [path]
    return sorted(
        other for other in path.parent.iterdir() if other.stem == path.stem and other.suffix.lower() in _SHAPEFILE_PARTS
    )
