"""Levels from rasters: bilinear between cell centres, read by window. No data is NaN, never zero."""

from __future__ import annotations

import glob
import warnings
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import existing
from geoslope_io.readers.frame import Frame, horizontal, parse_crs, transformed

Z_UNITS = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937}
_STATED_UNITS = {
    **dict.fromkeys(("m", "metre", "metres", "meter", "meters"), "m"),
    **dict.fromkeys(("ft", "foot", "feet", "international foot"), "ft"),
    **dict.fromkeys(("us-ft", "us survey foot", "us survey feet", "foot_us", "ftus"), "us-ft"),
}
# In metres. Values beyond these are no-data markers that the file does not declare.
_LOWEST, _HIGHEST = -900.0, 9000.0
_MOST_OPEN_TILES = 16
_MOST_WINDOW_CELLS = 4_000_000


@dataclass(frozen=True, eq=False)
class _Tile:
    path: Path
    to_map: Array  # 2 x 3, from column and row
    shape: tuple[int, int]

    def cell_coordinates(self, points: Array) -> Array:
        """Column and row, whole at the centre of a cell."""
        return np.linalg.solve(self.to_map[:, :2], (points - self.to_map[:, 2]).T).T - 0.5

    @property
    def corners(self) -> Array:
        rows, columns = self.shape
        return np.array([[0, 0, 1], [columns, 0, 1], [0, rows, 1], [columns, rows, 1]]) @ self.to_map.T


class Mosaic:
    """One or more tiles in one coordinate system. Not for use from several threads.

    What the files do not state is taken from `like`.
    """

    def __init__(
        self,
        folder: Path,
        patterns: Sequence[str],
        crs: str | None,
        z_unit: str | None,
        notices: list[Notice],
        like: Mosaic | None = None,
    ) -> None:
        self.paths = [path for pattern in patterns for path in _matches(folder, pattern)]
        self.name = self.paths[0].name if len(self.paths) == 1 else f"{len(self.paths)} tiles from {self.paths[0].name}"
        self._open: OrderedDict[Path, rasterio.DatasetReader] = OrderedDict()
        self._tiles, systems = [], []
        for path in self.paths:
            dataset = self._dataset(path)
            self._tiles.append(_Tile(path, np.reshape(tuple(dataset.transform)[:6], (2, 3)), dataset.shape))
            systems.append(CRS.from_wkt(dataset.crs.to_wkt()) if dataset.crs else None)
        if like is not None and not any(systems):
            notices.append(
                Notice("assumption", f"{self.name} has no coordinate system; it is taken to be in the DEM's.")
            )
            systems = [like.crs] * len(systems)
        full_crs = self._settle_crs(systems, crs, notices)
        self.crs: CRS = horizontal(full_crs)
        self.z_metres = Z_UNITS[z_unit] if z_unit else self._stated_z_metres(full_crs, like, notices)
        self.boxes = np.array([[*tile.corners.min(axis=0), *tile.corners.max(axis=0)] for tile in self._tiles])
        self.bounds = np.array([self.boxes[:, :2].min(axis=0), self.boxes[:, 2:].max(axis=0)])
        self.cell_steps = self._tiles[0].to_map[:, :2].T

    def _dataset(self, path: Path) -> rasterio.DatasetReader:
        if path not in self._open:
            self._open[path] = _opened(path)
            if len(self._open) > _MOST_OPEN_TILES:
                self._open.popitem(last=False)[1].close()
        self._open.move_to_end(path)
        return self._open[path]

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()

    def _settle_crs(self, systems: list[CRS | None], given: str | None, notices: list[Notice]) -> CRS:
        if given is not None:
            crs = parse_crs(given)
            if systems[0] is not None and not horizontal(systems[0]).equals(horizontal(crs), ignore_axis_order=True):
                notices.append(
                    Notice(
                        "assumption", f"{self.name} states {systems[0].name}; terrain.crs overrides it with {crs.name}."
                    )
                )
            return crs
        first = systems[0]
        for path, system in zip(self.paths, systems, strict=True):
            if system is None:
                raise InputError(f'{path}: has no coordinate system. Give it under [terrain], as crs = "EPSG:27700".')
            if system != first:
                raise InputError(
                    f"{path}: is in {system.name}, unlike {self.paths[0].name}. Warp the tiles to one system."
                )
        assert first is not None
        return first

    def _stated_z_metres(self, crs: CRS, like: Mosaic | None, notices: list[Notice]) -> float:
        stated = _STATED_UNITS.get((self._dataset(self.paths[0]).units[0] or "").casefold())
        if len(crs.axis_info) > 2:
            return crs.axis_info[2].unit_conversion_factor
        if stated:
            return Z_UNITS[stated]
        if like is not None and like.crs == self.crs:
            return like.z_metres
        axis = crs.axis_info[0]
        name, metres = ("metre", 1.0) if crs.is_geographic else (axis.unit_name, axis.unit_conversion_factor)
        notices.append(
            Notice(
                "assumption",
                f"{self.name} states no vertical unit; it is taken as the {name}. Set terrain.z_unit if not.",
            )
        )
        return metres

    def metres_at(self, points: Array) -> Array:
        """Levels at map points. Tiles on one grid are interpolated across their seams."""
        levels, total, weight = np.full(len(points), np.nan), np.zeros(len(points)), np.zeros(len(points))
        finite = points[np.isfinite(points).all(axis=1)]
        if not len(finite):
            return levels
        margin = np.abs(self.cell_steps).sum()
        near = (self.boxes[:, :2] <= finite.max(axis=0) + margin) & (self.boxes[:, 2:] >= finite.min(axis=0) - margin)
        for index in np.flatnonzero(near.all(axis=1)):
            part, share = self._bilinear(self._tiles[index], np.nan_to_num(points, nan=1e30, posinf=1e30, neginf=1e30))
            levels = np.where(np.isnan(levels) & (share > 1 - 1e-6), part / np.maximum(share, 0.5), levels)
            total, weight = total + part, weight + share
        return np.where(np.isnan(levels) & (np.abs(weight - 1) < 1e-6), total / np.maximum(weight, 0.5), levels)

    def _bilinear(self, tile: _Tile, points: Array) -> tuple[Array, Array]:
        """The weighted sum over those of each point's four cells that hold data, and the sum of their weights."""
        position = np.clip(tile.cell_coordinates(points), -2, max(tile.shape) + 2)
        total, weight = np.zeros(len(points)), np.zeros(len(points))
        first = np.floor(position).astype(int)
        inside = np.flatnonzero(((first >= -1) & (first < tile.shape[::-1])).all(axis=1))
        if not inside.size:
            return total, weight
        low, high = first[inside].min(axis=0), first[inside].max(axis=0) + 2
        if np.prod(high - low) > _MOST_WINDOW_CELLS:
            halves = np.array_split(inside[np.argsort(first[inside, np.argmax(high - low)])], 2)
            for half in halves:
                total[half], weight[half] = self._bilinear(tile, points[half])
            return total, weight
        window = self._window(tile, low, high)
        (column, row), (across, down) = (first[inside] - low).T, (position - first)[inside].T
        for right, lower in ((0, 0), (0, 1), (1, 0), (1, 1)):
            value = window[row + lower, column + right]
            share = np.isfinite(value) * np.abs(1 - right - across) * np.abs(1 - lower - down)
            total[inside] += share * np.nan_to_num(value)
            weight[inside] += share
        return total, weight

    def _window(self, tile: _Tile, low: np.ndarray, high: np.ndarray) -> Array:
        dataset = self._dataset(tile.path)
        start, stop = np.maximum(low, 0), np.minimum(high, tile.shape[::-1])
        try:
            cells = dataset.read(1, window=Window(*start, *(stop - start)), masked=True)
        except RasterioError:
            raise InputError(
                f"{tile.path}: is damaged or cut short near row {start[1]}. Copy or export it again."
            ) from None
        metres = (cells.astype(float).filled(np.nan) * dataset.scales[0] + dataset.offsets[0]) * self.z_metres
        metres[~((metres > _LOWEST) & (metres < _HIGHEST))] = np.nan
        return np.pad(metres, np.column_stack([start - low, high - stop])[::-1], constant_values=np.nan)


class Terrain:
    """A mosaic as the corridor sees it: plan coordinates and levels in the project's unit."""

    def __init__(self, mosaic: Mosaic, frame: Frame, metres: float) -> None:
        self.mosaic, self._frame, self._metres = mosaic, frame, metres
        self._same_crs = mosaic.crs == frame.crs
        centre = mosaic.boxes[0].reshape(2, 2).mean(axis=0)
        steps = frame.to_plan(transformed(centre + np.vstack([[0, 0], mosaic.cell_steps]), mosaic.crs, frame.crs))
        self.cell_size = float(np.hypot(*(steps[1:] - steps[0]).T).min())

    def levels(self, points: Array) -> Array:
        points = self._frame.to_map(points)
        if not self._same_crs:
            points = transformed(points, self._frame.crs, self.mosaic.crs)
        return self.mosaic.metres_at(points) / self._metres


def _matches(folder: Path, pattern: str) -> list[Path]:
    if not any(mark in pattern for mark in "*?[") or (folder / pattern).is_file():
        return [existing(folder / pattern)]
    found = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207 (Path.glob refuses absolute patterns)
    if not found:
        raise InputError(f"{folder / pattern}: matches no file. Check the pattern.")
    return [folder / name for name in found]


def _opened(path: Path) -> rasterio.DatasetReader:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            dataset = rasterio.open(path)
    except RasterioError:
        raise InputError(f"{path}: is not a raster that GDAL can open. Export the DEM as a GeoTIFF.") from None
    if dataset.transform.is_identity or not dataset.count or (dataset.count >= 3 and dataset.dtypes[0] == "uint8"):
        fault = "is not georeferenced" if dataset.transform.is_identity else "is a picture, or has no band of levels"
        dataset.close()
        raise InputError(f"{path}: {fault}. Export the DEM as a single-band GeoTIFF.")
    return dataset
