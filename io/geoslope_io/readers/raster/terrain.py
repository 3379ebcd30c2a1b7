"""A mosaic as the corridor sees it: plan coordinates and levels in the project's unit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geoslope.corridor.stationing import Station
from geoslope.errors import Notice
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.readers.datum import Transformation
from geoslope_io.readers.frame import Frame, transformed
from geoslope_io.readers.raster.mosaic import Mosaic

# Along a section line: enough to meet every tile and every window that it crosses.
_SAMPLES = 41
_STATIONS_AT_ONCE, _STATIONS_COMPARED = 2000, 30
# In metres: tiles that overlap may differ by this much unremarked.
_TILE_MISFIT = 0.3


class Terrain:
    def __init__(self, mosaic: Mosaic, frame: Frame, metres: float, notices: list[Notice]) -> None:
        assert frame.crs is not None
        self.mosaic, self._frame, self._metres, self._to_raster = mosaic, frame, metres, None
        if mosaic.crs != frame.crs:
            with errors_at(mosaic.paths[0]):
                self._to_raster = Transformation(frame.crs, mosaic.crs, frame.near, frame.datum)
            notices += self._to_raster.notices(mosaic.name)
        centre = mosaic.boxes[0].reshape(2, 2).mean(axis=0)
        corners = centre + np.array([[(0, 0), *tile.to_map[:, :2].T] for tile in mosaic.tiles])
        steps = frame.to_plan(transformed(corners.reshape(-1, 2), mosaic.crs, frame.crs)).reshape(-1, 3, 2)
        self._cell_sizes = np.linalg.norm(steps[:, 1:] - steps[:, :1], axis=2).min(axis=1)
        self.cell_size = float(self._cell_sizes.min())

    def _on_raster(self, points: Array) -> Array:
        points = self._frame.to_map(points)
        return points if self._to_raster is None else self._to_raster(points)

    def _along(self, stations: Sequence[Station]) -> Array:
        return self._on_raster(np.vstack([each.plan(np.linspace(*each.extent, _SAMPLES)) for each in stations]))

    def levels(self, points: Array) -> Array:
        return self.mosaic.metres_at(self._on_raster(points)) / self._metres

    def coarsest_cell(self, station: Station) -> float:
        """Of the tiles that give a section its ground."""
        if self._cell_sizes.max() < 1.01 * self.cell_size:
            return self.cell_size
        given = np.isfinite(self.mosaic.metres_by_tile(self._along([station])))
        return float(self._cell_sizes[given.argmax(axis=0)[given.any(axis=0)]].max(initial=self.cell_size))

    def survey(self, stations: Sequence[Station]) -> list[Notice]:
        """Look under these sections, before any is cut, for undeclared no data and for tiles that differ."""
        if not stations:
            return []
        batches = (stations[n : n + _STATIONS_AT_ONCE] for n in range(0, len(stations), _STATIONS_AT_ONCE))
        notices = self.mosaic.mask_fill(map(self._along, batches), self.cell_size * self._metres)
        if len(self.mosaic.tiles) > 1:
            levels = self.mosaic.metres_by_tile(self._along(stations[:: max(len(stations) // _STATIONS_COMPARED, 1)]))
            misfit = np.nan_to_num(np.fmax.reduce(levels) - np.fmin.reduce(levels))
            if misfit.max() > _TILE_MISFIT:
                first, *others = (
                    self.mosaic.paths[n].name for n in np.flatnonzero(np.isfinite(levels[:, misfit.argmax()]))
                )
                text = (
                    f"{first} and {', '.join(others)} overlap, and differ by up to {misfit.max():.1f} m. "
                    f"The first in the list counts, which is {first}."
                )
                notices.append(Notice("assumption", text))
        return notices
