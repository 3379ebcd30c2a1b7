"""A project with its files opened and checked, ready to give the model of each section."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Self

import numpy as np

from geoslope.corridor.batch import Settings, Task
from geoslope.corridor.boreholes import Borehole
from geoslope.corridor.profiles import sample_profile
from geoslope.corridor.stationing import Route, Station, multiples, stations
from geoslope.corridor.strata import GroundModel, Stratum
from geoslope.errors import GeoslopeError, InputError, NoSolutionError, Notice
from geoslope.model.materials import doubtful_values
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.units import UNITS
from geoslope_io.files import PathLike, blaming
from geoslope_io.readers.alignment import read_centrelines
from geoslope_io.readers.boreholes import read_boreholes
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.project_file import read_project_keys
from geoslope_io.readers.raster import Mosaic, Terrain
from geoslope_io.readers.vector import companions

_MOST_STATIONS = 200_000
# In metres: how far a section's lines may stray from the sampled levels.
_LINE_TOLERANCE = 0.01


class Project:
    """Use it in a `with` block, which closes the rasters."""

    def __init__(self, path: PathLike) -> None:
        self.path = Path(path)
        self.findings: list[Notice] = []
        self.keys = read_project_keys(self.path, self.findings)
        self.units = UNITS[self.keys.units]
        self.inputs = [self.path]
        self.findings += doubtful_values(self.keys.materials, self.keys.units)
        with ExitStack() as self._stack:
            self._open_files()
            self._stack = self._stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def _open_files(self) -> None:
        keys = self.keys
        with blaming(f"{self.path}: terrain.dem"):
            dem = self._mosaic(keys.terrain.dem)
        with blaming(f"{self.path}: sections.alignment"):
            path = self._input(keys.sections.alignment)
            lines = read_centrelines(path, keys.sections, dem.crs, self.findings)
            self.inputs += companions(path)
            self.frame = Frame(
                dem.crs, _point_on_dem(path, np.vstack(list(lines.values())), dem), self.units.metres, self.findings
            )
            self.terrain = Terrain(dem, self.frame, self.units.metres)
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
        self.holes: list[Borehole] = []
        if keys.boreholes is not None:
            with blaming(f"{self.path}: boreholes.file"):
                path = self._input(keys.boreholes.file)
                self.holes = read_boreholes(
                    path, keys.boreholes, keys.layers, self.frame, original or self.terrain, self.findings
                )
                self.inputs += companions(path)
            self._note_borehole_use(original is None)
        strata = [Stratum(layer.material, layer.thickness) for layer in keys.layers]
        self.ground_model = GroundModel(
            self.terrain, original, strata, self.holes, keys.terrain.fill, keys.water.depth, keys.sections.half_width
        )
        if keys.water.depth is None and not any(np.isfinite(hole.water) for hole in self.holes):
            self.findings.append(Notice("assumption", "No water table is given, so only ru gives pore pressure."))

    def _input(self, name: str) -> Path:
        return self.path.parent / name.replace("\\", "/")

    def _mosaic(self, patterns: tuple[str, ...]) -> Mosaic:
        names = [pattern.replace("\\", "/") for pattern in patterns]
        mosaic = Mosaic(self.path.parent, names, self.keys.terrain.crs, self.keys.terrain.z_unit, self.findings)
        self._stack.callback(mosaic.close)
        self.inputs += mosaic.paths
        return mosaic

    def _note_borehole_use(self, estimated: bool) -> None:
        if all(layer.thickness for layer in self.keys.layers[:-1]):
            self.findings.append(
                Notice("assumption", "Every layer has a thickness, so the boreholes give no boundary.")
            )
        elif estimated:
            text = (
                "The original ground is estimated from the collars and the smoothed DEM. "
                "Give terrain.original_ground if you have it."
            )
            self.findings.append(Notice("assumption", text))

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

    @property
    def settings(self) -> Settings:
        analysis = self.keys.analysis
        return Settings(
            analysis.plan(),
            analysis.depths(),
            analysis.seed,
            analysis.target_fos,
            self.keys.scenarios,
            2 * self.terrain.cell_size,
        )

    def tasks(self) -> Iterator[Task]:
        keys = self.keys
        shared = {
            "units": keys.units,
            "materials": keys.materials,
            "seismic": keys.seismic,
            "tension_crack": keys.tension_crack,
        }
        for station in self.stations:
            distance = self.ground_model.borehole_distance(station.centre)
            try:
                profile = sample_profile(self.terrain, station)
                geometry = self.ground_model.geometry(station, profile, _LINE_TOLERANCE / self.units.metres)
            except NoSolutionError as error:
                yield Task(station, error, (), distance)
                continue
            geometry["water"]["unit_weight"] = keys.water.unit_weight
            model: Section | GeoslopeError
            try:
                model = Section._from_keys({"name": station.id, **shared, **geometry})
            except InputError as error:
                model = error
            yield Task(station, model, profile.notices, distance)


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
