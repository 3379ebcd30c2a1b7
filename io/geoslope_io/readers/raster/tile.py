"""One raster file, and what it states: its grid, its system, its band of levels and their unit."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.readers.units import is_same_unit, length_unit

_LEVELS = re.compile(r"elev(ation)?s?|heights?|levels?|z|dem|dtm|altitude", re.IGNORECASE)
_UNIT_TAG = re.compile(r"(z|vert(ical)?|elev(ation)?|height)_?units?", re.IGNORECASE)
_BAND_UNIT_TAG = re.compile(r"units?|unit_?type", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Tile:
    path: Path
    to_map: Array  # 2 x 3, from column and row
    shape: tuple[int, int]
    band: int
    crs: CRS | None

    def cell_coordinates(self, points: Array) -> Array:
        """Column and row, whole at the centre of a cell."""
        return np.linalg.solve(self.to_map[:, :2], (points - self.to_map[:, 2]).T).T - 0.5

    @property
    def corners(self) -> Array:
        rows, columns = self.shape
        return np.array([[0, 0, 1], [columns, 0, 1], [0, rows, 1], [columns, rows, 1]]) @ self.to_map.T


def opened(path: Path) -> rasterio.DatasetReader:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            dataset = rasterio.open(path)
    except RasterioError:
        raise InputError(
            f"{path}: is not a raster that GDAL can open. Give a GeoTIFF, an ASCII grid or a VRT. "
            "Points, contours and triangles must be gridded first."
        ) from None
    if dataset.transform.is_identity or not dataset.count or (dataset.count >= 3 and dataset.dtypes[0] == "uint8"):
        fault = "is not georeferenced" if dataset.transform.is_identity else "is a picture, or has no band of levels"
        dataset.close()
        raise InputError(f"{path}: {fault}. Export the DEM as a single-band GeoTIFF.")
    return dataset


def tile_of(path: Path, dataset: rasterio.DatasetReader, band: int | str | None, notices: list[Notice]) -> Tile:
    crs = CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
    to_map = np.reshape(tuple(dataset.transform)[:6], (2, 3))
    return Tile(path, to_map, dataset.shape, _band_of_levels(path, dataset, band, notices), crs)


def _band_of_levels(
    path: Path, dataset: rasterio.DatasetReader, wanted: int | str | None, notices: list[Notice]
) -> int:
    """The one that the project names, or that the file calls its levels."""
    bands = zip(dataset.indexes, dataset.descriptions, dataset.colorinterp, strict=True)
    names = {number: name or "" for number, name, colour in bands if colour != ColorInterp.alpha}
    if len(names) < 2:
        return next(iter(names), 1)
    if wanted is None:
        fitting = [number for number, name in names.items() if _LEVELS.fullmatch(re.sub(r"\(.*\)", "", name).strip())]
    else:
        fitting = [number for number, name in names.items() if str(wanted).casefold() in (str(number), name.casefold())]
    labels = {number: f"{number} ({name})" if name else str(number) for number, name in names.items()}
    if len(fitting) != 1:
        listed = ", ".join(labels.values())
        raise InputError(f"{path}: has the bands {listed}. Choose that of the levels under [terrain], as band = 1.")
    chosen = labels.pop(fitting[0])
    notices.append(Notice("unused", f"the levels are band {chosen}; bands not used: {', '.join(labels.values())}."))
    return fitting[0]


def vertical_system(crs: CRS | None) -> CRS | None:
    crs = crs.source_crs if crs is not None and crs.is_bound else crs
    parts = [part.source_crs if part.is_bound else part for part in crs.sub_crs_list] if crs else []
    return next((part for part in parts if part is not None and part.is_vertical), None)


def stated_z_metres(tile: Tile, dataset: rasterio.DatasetReader, crs: CRS, notices: list[Notice]) -> list[float]:
    """Each different unit that the file states for its levels: in its system, on its band, in its tags or its .prj."""
    on_band = dataset.units[tile.band - 1] or ""
    texts = [
        on_band,
        *(text for key, text in dataset.tags(tile.band).items() if _BAND_UNIT_TAG.fullmatch(key)),
        *(text for key, text in (dataset.tags() | dataset.tags(tile.band)).items() if _UNIT_TAG.fullmatch(key)),
        *_z_units_of_arc_info(tile.path.with_suffix(".prj")),
    ]
    if on_band and length_unit(on_band) is None:
        notices.append(Notice("doubtful_value", f"its unit, '{on_band}', is no length. Check that it holds levels."))
    systems = [system for system in (crs, tile.crs) if system is not None and len(system.axis_info) > 2]
    found: list[float] = []
    for unit in [*(system.axis_info[2].unit_conversion_factor for system in systems[:1]), *map(length_unit, texts)]:
        if unit is not None and not any(is_same_unit(unit, other) for other in found):
            found.append(unit)
    return found


def _z_units_of_arc_info(path: Path) -> list[str]:
    """The older .prj of an ASCII grid has a line such as "Zunits FEET", which GDAL passes over."""
    try:
        return re.findall(r"^\s*Zunits\s+(\w+)", path.read_text("latin-1"), re.IGNORECASE | re.MULTILINE)
    except OSError:
        return []
