"""A project whose sections are cut from a DEM."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from geoslope.corridor.batch import Task
from geoslope.corridor.profiles import sample_profile
from geoslope.corridor.stationing import Route, Station, multiples, stations
from geoslope.errors import InputError, NoSolutionError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import blaming
from geoslope_io.project.base import Project
from geoslope_io.readers.alignment import read_centrelines
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.raster import Mosaic, Terrain
from geoslope_io.readers.vector import companions

_MOST_STATIONS = 200_000


class TerrainProject(Project):
    def _open_files(self) -> None:
        keys = self.keys
        assert keys.terrain.dem is not None and keys.sections.alignment is not None
        with blaming(f"{self.path}: terrain.dem"):
            dem = self._mosaic(keys.terrain.dem)
        with blaming(f"{self.path}: sections.alignment"):
            path = self._file(keys.sections.alignment)
            lines, _ = read_centrelines(path, keys.sections, dem.crs, self.findings)
            self.inputs += companions(path)
            near = _point_on_dem(path, np.vstack(list(lines.values())), dem)
            self.frame = Frame(dem.crs, near, self.units.metres, self.findings)
            self.terrain = Terrain(dem, self.frame, self.units.metres)
        self.z_metres, self.least_width = dem.z_metres, 2 * self.terrain.cell_size
        self.routes = {
            name: Route(name, self.frame.to_plan(points), keys.sections.start_chainage)
            for name, points in lines.items()
        }
        with blaming(self.path):
            self.stations = self._stations()
        original = None
        if keys.terrain.original_ground:
            with blaming(f"{self.path}: terrain.original_ground"):
                original = Terrain(self._mosaic(keys.terrain.original_ground), self.frame, self.units.metres)
        self._build_ground_model(self.terrain, original)
        self._note_if_dry()

    def _mosaic(self, patterns: tuple[str, ...]) -> Mosaic:
        names = [pattern.replace("\\", "/") for pattern in patterns]
        mosaic = Mosaic(self.path.parent, names, self.keys.terrain.crs, self.keys.terrain.z_unit, self.findings)
        self._closing.callback(mosaic.close)
        self.inputs += mosaic.paths
        return mosaic

    def _stations(self) -> list[Station]:
        keys = self.keys.sections
        steps = {name: multiples(route, keys.spacing) for name, route in self.routes.items()}
        count = sum(map(len, steps.values()))
        if not 0 < count <= _MOST_STATIONS:
            mend = (
                "Use a smaller spacing."
                if count == 0
                else f"The limit is {_MOST_STATIONS:,}: use a larger spacing, or split the road."
            )
            raise InputError(f"sections.spacing: {keys.spacing:g} gives {count:,} stations. {mend}")
        found = []
        for name, route in self.routes.items():
            prefix = f"{name}_" if len(self.routes) > 1 else ""
            found += stations(route, keys.spacing * np.array(steps[name]), keys.half_width, self.keys.units, prefix)
            if not steps[name]:
                self.findings.append(Notice("dropped_row", f"Route {name} is too short to hold a station."))
        if keys.half_width < 2 * self.terrain.cell_size:
            raise InputError(
                f"sections.half_width: {keys.half_width:g} is under two of the DEM's cells of "
                f"{self.terrain.cell_size:.3g}. Widen it, or use a finer DEM."
            )
        if not any(np.isfinite(self.terrain.levels(station.centre[None]))[0] for station in found):
            raise InputError(
                f"sections.alignment: {keys.alignment} lies off the DEM's data: no station has a level. "
                "Check that both cover the same place."
            )
        return found

    def tasks(self) -> Iterator[Task]:
        for station in self.stations:
            distance = self.ground_model.borehole_distance(station.centre)
            try:
                profile = sample_profile(self.terrain, station)
                geometry = self.ground_model.geometry(station, profile, self.line_tolerance)
            except NoSolutionError as error:
                yield Task(station, error, (), distance)
            else:
                yield Task(station, self._section(station, geometry), profile.notices, distance)


def _point_on_dem(path: Path, points: Array, dem: Mosaic) -> Array:
    """A point of the road to centre the working plan on. A road that misses the DEM is refused."""
    low, high = dem.boxes[:, :2].min(axis=0), dem.boxes[:, 2:].max(axis=0)

    def overlaps(road: Array) -> bool:
        return bool(((road.max(axis=0) >= low) & (road.min(axis=0) <= high)).all())

    if overlaps(points):
        return np.clip(points[len(points) // 2], low, high)
    cause = (
        "Its easting and northing seem to be swapped."
        if overlaps(points[:, ::-1])
        else "Check its coordinate system; a missing .prj is the usual cause, and sections.crs the mend."
    )
    spans = [
        f"x {a[0]:.7g} to {b[0]:.7g}, y {a[1]:.7g} to {b[1]:.7g}"
        for a, b in ((points.min(axis=0), points.max(axis=0)), (low, high))
    ]
    raise InputError(f"{path}: the alignment ({spans[0]}) lies off the DEM, {dem.name} ({spans[1]}). {cause}")
