"""Tiles in one coordinate system, read as one surface."""

from __future__ import annotations

import glob
from collections import OrderedDict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.windows import Window

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import existing, notices_at
from geoslope_io.readers.frame import horizontal, is_same_system, parse_crs
from geoslope_io.readers.raster.fill import HIGHEST, LOWEST, FillSurvey, holds
from geoslope_io.readers.raster.tile import Tile, opened, stated_z_metres, tile_of, vertical_system
from geoslope_io.readers.units import FOOT, SURVEY_FOOT, is_same_unit

Z_UNITS = {"m": 1.0, "ft": FOOT, "us-ft": SURVEY_FOOT}
_MOST_OPEN_TILES = 16
_MOST_WINDOW_CELLS = 4_000_000
# In cells: the side of the squares in which a raster is looked over.
_BLOCK = 256
_SIDECARS = (".prj", ".tfw", ".xml", ".ovr", ".msk")


class RasterOptions(NamedTuple):
    """What the project says of a raster, in place of what its files state."""

    crs: str | None = None
    z_unit: str | None = None
    band: int | str | None = None
    nodata: tuple[float, ...] | None = None
    accept_approximate: bool = False


class Mosaic:
    """Not for use from several threads. What the files do not state is taken from `like`."""

    def __init__(
        self,
        folder: Path,
        patterns: Sequence[str],
        options: RasterOptions,
        notices: list[Notice],
        like: Mosaic | None = None,
    ) -> None:
        self.paths = [path for pattern in patterns for path in tile_paths(folder, pattern)]
        self.name = self.paths[0].name if len(self.paths) == 1 else f"{len(self.paths)} tiles from {self.paths[0].name}"
        self._open: OrderedDict[Path, rasterio.DatasetReader] = OrderedDict()
        self._options, self._markers = options, list(options.nodata or ())
        remarks: list[Notice] = []
        try:
            self.tiles = [tile_of(path, self._dataset(path), options.band, remarks) for path in self.paths]
            systems = self._systems(like, notices)
            self.crs: CRS = horizontal(systems[0])
            self._settle_vertical_datum(systems, like, notices)
            pairs = list(zip(self.tiles, systems, strict=True))
            stated = [stated_z_metres(tile, self._dataset(tile.path), system, remarks) for tile, system in pairs]
            units = self._units(stated, like, notices)
        except InputError:
            self.close()
            raise
        notices += notices_at(self.name, dict.fromkeys(remarks))
        # Depths below a chart datum count downward.
        self._to_metres = {
            tile: -unit if system.axis_info[-1].direction == "down" else unit
            for (tile, system), unit in zip(pairs, units, strict=True)
        }
        # The unit of the results' levels, which are never in centimetres or the like.
        self.z_metres: float = units[0] if is_same_unit(units[0], FOOT) else 1.0
        self._usual_unit: float = units[0]
        self.boxes = np.array([[*tile.corners.min(axis=0), *tile.corners.max(axis=0)] for tile in self.tiles])
        self.bounds = np.array([self.boxes[:, :2].min(axis=0), self.boxes[:, 2:].max(axis=0)])
        self.cell_steps = self.tiles[0].to_map[:, :2].T
        self._margin = max(np.abs(tile.to_map[:, :2]).sum() for tile in self.tiles)

    def _dataset(self, path: Path) -> rasterio.DatasetReader:
        if path not in self._open:
            self._open[path] = opened(path)
            if len(self._open) > _MOST_OPEN_TILES:
                self._open.popitem(last=False)[1].close()
        self._open.move_to_end(path)
        return self._open[path]

    def close(self) -> None:
        while self._open:
            self._open.popitem()[1].close()

    def _systems(self, like: Mosaic | None, notices: list[Notice]) -> list[CRS]:
        """Each tile's, with its vertical part. Their horizontal parts are the same."""
        stated = [tile.crs for tile in self.tiles]
        if self._options.crs is not None:
            crs = parse_crs(self._options.crs)
            if other := next((each for each in stated if each is not None and not is_same_system(each, crs)), None):
                text = f"{self.name} states {other.name}; terrain.crs overrides it with {crs.name}."
                notices.append(Notice("assumption", text))
            return [crs] * len(stated)
        if like is not None and not any(stated):
            text = f"{self.name} has no coordinate system; it is taken to be in the DEM's."
            notices.append(Notice("assumption", text))
            return [like.crs] * len(stated)
        systems: list[CRS] = []
        for path, system in zip(self.paths, stated, strict=True):
            if system is None:
                raise InputError(f'{path}: has no coordinate system. Give it under [terrain], as crs = "EPSG:27700".')
            if systems and system != systems[0] and not is_same_system(system, systems[0]):
                raise InputError(
                    f"{path}: is in {system.name}, unlike {self.paths[0].name}. Warp the tiles to one system."
                )
            systems.append(system)
        return systems

    def _settle_vertical_datum(self, systems: list[CRS], like: Mosaic | None, notices: list[Notice]) -> None:
        """No level is ever shifted, so every raster that names its datum must name the same."""
        self.vertical_datum: tuple[str, Path] | None = like.vertical_datum if like else None
        others = {}
        for path, system in zip(self.paths, map(vertical_system, systems), strict=True):
            name = system.datum.name if system is not None and system.datum is not None else "unknown"
            if name.casefold().startswith("unknown"):
                continue
            datum, first = self.vertical_datum = self.vertical_datum or (name, path)
            if name != datum and name not in others:
                others[name] = path
                text = f"its levels are on {name}, but those of {first.name} are on {datum}"
                if not self._options.accept_approximate:
                    raise InputError(
                        f"{path}: {text}. Convert it in GIS, or set accept_approximate = true under [datum]."
                    )
                notices.append(Notice("datum", f"{path.name}: {text}. They are used as they are."))

    def _units(self, stated: list[list[float]], like: Mosaic | None, notices: list[Notice]) -> list[float]:
        """Each tile's vertical unit in metres, from those that it states."""
        given = Z_UNITS.get(self._options.z_unit or "")
        for path, units in zip(self.paths, stated, strict=True):
            if len(units) > 1 and given is None:
                mend = "Set terrain.z_unit." if like is None else "Correct one in GIS."
                raise InputError(
                    f"{path}: states its levels both in {_word(units[0])} and in {_word(units[1])}. {mend}"
                )
        own = [units[0] if len(units) == 1 else None for units in stated]
        words = {unit and _word(unit) for unit in own}
        if given is not None and len(words) == 1:
            if own[0] and not is_same_unit(own[0], given):
                text = f"{self.name} states {_word(own[0])}; terrain.z_unit overrides it with {_word(given)}."
                notices.append(Notice("assumption", text))
            return [given] * len(own)
        axis = self.crs.axis_info[0]
        usual = 1.0 if self.crs.is_geographic else axis.unit_conversion_factor
        usual = like._usual_unit if like is not None and like.crs == self.crs else usual  # noqa: SLF001 (its own class)
        if None in words and given is None:
            if words - {None, _word(usual)}:
                silent, other = self.paths[own.index(None)], next(filter(None, own))
                mend = "Give its unit as terrain.z_unit." if like is None else "Set its unit in GIS."
                raise InputError(f"{silent}: states no vertical unit, and another tile is in {_word(other)}. {mend}")
            text = f"{self.name} states no vertical unit{' for some' * (len(words) > 1)}; it is taken as {_word(usual)}"
            notices.append(
                Notice("assumption", text + (", as in the DEM." if like else ". Set terrain.z_unit if not."))
            )
        units = [unit or given or usual for unit in own]
        if len(used := dict.fromkeys(map(_word, units))) > 1:
            notices.append(
                Notice("assumption", f"{self.name}: levels are in {' and '.join(used)}, as each tile states.")
            )
        return units

    def _tiles_near(self, points: Array) -> Iterator[tuple[int, Tile]]:
        finite = points[np.isfinite(points).all(axis=1)]
        if len(finite):
            low, high = finite.min(axis=0) - self._margin, finite.max(axis=0) + self._margin
            near = (self.boxes[:, :2] <= high) & (self.boxes[:, 2:] >= low)
            yield from ((index, self.tiles[index]) for index in np.flatnonzero(near.all(axis=1)).tolist())

    def metres_at(self, points: Array) -> Array:
        """Levels at map points. Tiles on one grid are interpolated across their seams."""
        levels, total, weight = np.full(len(points), np.nan), np.zeros(len(points)), np.zeros(len(points))
        for _, tile in self._tiles_near(points):
            part, share = self._bilinear(tile, _finite(points))
            levels = np.where(np.isnan(levels) & (share > 1 - 1e-6), part / np.maximum(share, 0.5), levels)
            total, weight = total + part, weight + share
        return np.where(np.isnan(levels) & (np.abs(weight - 1) < 1e-6), total / np.maximum(weight, 0.5), levels)

    def metres_by_tile(self, points: Array) -> Array:
        """A row of levels for each tile, NaN where it alone gives none."""
        levels = np.full((len(self.tiles), len(points)), np.nan)
        for index, tile in self._tiles_near(points):
            part, share = self._bilinear(tile, _finite(points))
            levels[index] = np.where(share > 1 - 1e-6, part, np.nan)
        return levels

    def mask_fill(self, batches: Iterable[Array], cell: float) -> list[Notice]:
        """Find undeclared no data around map points, unless the project has named it. `cell` is in metres."""
        if self._options.nodata is not None:
            return []
        blocks = set()
        for points in batches:
            for index, tile in self._tiles_near(points):
                cells = tile.cell_coordinates(_finite(points)) + 0.5
                inside = cells[((cells >= 0) & (cells < tile.shape[::-1])).all(axis=1)]
                blocks |= {(index, *block) for block in np.unique(inside // _BLOCK, axis=0).astype(int).tolist()}
        survey = FillSurvey()
        for index, *block in sorted(blocks):
            tile, low = self.tiles[index], np.array(block) * _BLOCK
            survey.add(*self._cells(tile, np.maximum(low - 1, 0), np.minimum(low + _BLOCK + 1, tile.shape[::-1])))
        markers, notices = survey.findings(self.name, cell)
        self._markers += markers
        return notices

    def _bilinear(self, tile: Tile, points: Array) -> tuple[Array, Array]:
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
        right, lower = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[:, :, None]
        values = window[row + lower, column + right]
        is_known = np.isfinite(values)
        shares = is_known * np.abs(1 - right - across) * np.abs(1 - lower - down)
        total[inside], weight[inside] = (shares * np.where(is_known, values, 0.0)).sum(axis=0), shares.sum(axis=0)
        return total, weight

    def _window(self, tile: Tile, low: np.ndarray, high: np.ndarray) -> Array:
        start, stop = np.maximum(low, 0), np.minimum(high, tile.shape[::-1])
        _, metres = self._cells(tile, start, stop)
        metres[~((metres > LOWEST) & (metres < HIGHEST))] = np.nan
        if (start == low).all() and (stop == high).all():
            return metres
        return np.pad(metres, np.column_stack([start - low, high - stop])[::-1], constant_values=np.nan)

    def _cells(self, tile: Tile, start: np.ndarray, stop: np.ndarray) -> tuple[Array, Array]:
        """As they are stored, and in metres."""
        dataset = self._dataset(tile.path)
        try:
            cells = dataset.read(tile.band, window=Window(*start, *(stop - start)), masked=True)
        except RasterioError:
            raise InputError(
                f"{tile.path}: is damaged or cut short near row {start[1]}. Copy or export it again."
            ) from None
        raw = cells.astype(float).filled(np.nan)
        for marker in self._markers:
            raw[holds(raw, marker)] = np.nan
        with np.errstate(over="ignore"):
            return raw, (raw * dataset.scales[tile.band - 1] + dataset.offsets[tile.band - 1]) * self._to_metres[tile]


def _finite(points: Array) -> Array:
    return np.where(np.isfinite(points), points, 1e30)


def _word(metres: float) -> str:
    return "metres" if metres == 1 else "feet" if is_same_unit(metres, FOOT) else f"units of {metres:g} m"


def tile_paths(folder: Path, pattern: str) -> list[Path]:
    if not any(mark in pattern for mark in "*?[") or (folder / pattern).is_file():
        return [existing(folder / pattern)]
    found = sorted(glob.glob(pattern, root_dir=folder, recursive=True))  # noqa: PTH207 (Path.glob refuses absolute patterns)
    found = [name for name in found if not name.lower().endswith(_SIDECARS)]
    if not found:
        raise InputError(f"{folder / pattern}: matches no file. Check the pattern.")
    return [folder / name for name in found]
