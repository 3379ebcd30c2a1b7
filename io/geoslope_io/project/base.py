"""What every project has, wherever its sections come from."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from geoslope.corridor.batch import Settings, Task
from geoslope.corridor.boreholes import Borehole
from geoslope.corridor.profiles import Levels
from geoslope.corridor.stationing import Route, Station
from geoslope.corridor.strata import GroundModel, Stratum
from geoslope.errors import InputError, Notice
from geoslope.model.materials import doubtful_values
from geoslope.model.section import Section
from geoslope.model.units import UNITS
from geoslope_io.files import blaming
from geoslope_io.readers.boreholes import read_boreholes
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.project_file import ProjectKeys
from geoslope_io.readers.vector import companions

# In metres: how far a section's lines may stray from the sampled levels.
_LINE_TOLERANCE = 0.01


class Project(ABC):
    frame: Frame
    routes: dict[str, Route]
    stations: list[Station]
    ground_model: GroundModel
    z_metres: float  # the unit of the results' z
    least_width = 0.0

    def __init__(self, path: Path, keys: ProjectKeys, findings: list[Notice], closing: ExitStack) -> None:
        self.path, self.keys, self.findings, self._closing = path, keys, findings, closing
        self.units = UNITS[keys.units]
        self.line_tolerance = _LINE_TOLERANCE / self.units.metres
        self.inputs = [path]
        self.holes: list[Borehole] = []
        self.findings += doubtful_values(keys.materials, keys.units)
        self._open_files()

    @abstractmethod
    def _open_files(self) -> None:
        """Set the attributes declared above."""

    @abstractmethod
    def tasks(self) -> Iterator[Task]:
        """One for each station, in order."""

    @cached_property
    def spacing(self) -> float:
        """The usual distance between stations."""
        steps = np.diff([station.chainage for station in self.stations])
        return float(np.median(steps[steps > 0])) if (steps > 0).any() else self.keys.sections.spacing

    @property
    def settings(self) -> Settings:
        analysis = self.keys.analysis
        return Settings(
            analysis.plan(),
            analysis.depths(),
            analysis.seed,
            analysis.target_fos,
            self.keys.scenarios,
            self.least_width,
        )

    def _file(self, name: str) -> Path:
        return self.path.parent / name.replace("\\", "/")

    def _build_ground_model(self, terrain: Levels | None, original: Levels | None) -> None:
        keys = self.keys
        if keys.boreholes is not None:
            with blaming(f"{self.path}: boreholes.file"):
                path = self._file(keys.boreholes.file)
                self.holes = read_boreholes(
                    path, keys.boreholes, keys.layers, self.frame, original or terrain, self.findings
                )
                self.inputs += companions(path)
            if all(layer.thickness for layer in keys.layers[:-1]):
                self._assume("Every layer has a thickness, so the boreholes give no boundary.")
            elif terrain is None:
                self._assume(
                    "Depths from the boreholes are hung from the drawn ground; from its last layer, "
                    "if drawing.ground names several."
                )
            elif original is None:
                self._assume(
                    "The original ground is estimated from the collars and the smoothed DEM. "
                    "Give terrain.original_ground if you have it."
                )
        strata = [Stratum(layer.material, layer.thickness) for layer in keys.layers]
        self.ground_model = GroundModel(
            terrain, original, strata, self.holes, keys.terrain.fill, keys.water.depth, keys.sections.half_width
        )

    def _note_if_dry(self) -> None:
        if self.keys.water.depth is None and not any(np.isfinite(hole.water) for hole in self.holes):
            self._assume("No water table is given, so only ru gives pore pressure.")

    def _assume(self, text: str) -> None:
        self.findings.append(Notice("assumption", text))

    def _section(self, station: Station, geometry: dict[str, Any]) -> Section | InputError:
        keys = self.keys
        shared = {name: getattr(keys, name) for name in ("units", "materials", "seismic", "tension_crack")}
        water = geometry.get("water", {}) | {"unit_weight": keys.water.unit_weight}
        try:
            return Section._from_keys({"name": station.id, **shared, **geometry, "water": water})
        except InputError as error:
            return error
