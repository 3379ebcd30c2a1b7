"""The ground model: from a profile and the boreholes to a layered section."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from geoslope.corridor.boreholes import Borehole, Field, bounded_field, positions
from geoslope.corridor.profiles import Levels, Profile, needed_vertices
from geoslope.corridor.stationing import Station
from geoslope.errors import NoSolutionError
from geoslope.model.schema import Array


@dataclass(frozen=True)
class Stratum:
    """A layer of a project. With no thickness, its base comes from the boreholes."""

    material: str
    thickness: float | None = None


class SmoothedTerrain:
    """The mean level over a disc, which blurs cuts and fills but keeps any plane."""

    def __init__(self, terrain: Levels, radius: float) -> None:
        self.terrain, self.radius = terrain, radius
        turn = np.arange(24)
        spiral = radius * np.sqrt((turn + 0.5) / len(turn)) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * turn)
        self._steps = np.column_stack([spiral.real, spiral.imag])

    def levels(self, points: Array) -> Array:
        around = points[:, None, None] + np.stack([self._steps, -self._steps], axis=1)
        # Opposite points go in pairs, so that the edge of the data does not tilt the mean.
        pairs = self.terrain.levels(around.reshape(-1, 2)).reshape(len(points), -1, 2).mean(axis=2)
        return np.ma.masked_invalid(np.column_stack([pairs, self.terrain.levels(points)])).mean(axis=1).filled(np.nan)


class GroundModel:
    """Boundaries lie at depths below the original ground, and the present ground cuts them."""

    def __init__(
        self,
        terrain: Levels | None,
        original: Levels | None,
        strata: Sequence[Stratum],
        holes: Sequence[Borehole],
        fill: str | None,
        water_depth: float | None,
        smoothing: float,
    ) -> None:
        self.original, self.strata, self.fill, self.water_depth = original, strata, fill, water_depth
        self.places = positions(holes)
        self._smoothed = SmoothedTerrain(terrain, smoothing) if terrain else None
        self._depths: dict[int, Field] = {}
        self._water: Field | None = None
        if not holes:
            return
        collars = np.array([hole.collar for hole in holes])
        reference = original or self._smoothed
        misfit = collars - [reference.levels(place[None])[0] if reference else np.nan for place in self.places]
        known = np.isfinite(misfit)
        self._misfit = Field(self.places[known], misfit[known]) if known.any() and original is None else None
        # A collar that is off the given original ground still fixes its boundaries' levels.
        shift = np.nan_to_num(misfit) * (original is not None)
        bases, reached = np.array([hole.bases for hole in holes]), np.array([hole.depth for hole in holes])
        for index, stratum in enumerate(strata[:-1]):
            if stratum.thickness is None:
                self._depths[index] = bounded_field(self.places, bases[:, index] - shift, reached - shift)
        water = np.array([hole.water for hole in holes]) - shift
        if np.isfinite(water).any():
            self._water = bounded_field(self.places, water, np.full(len(holes), np.nan))

    def geometry(self, station: Station, profile: Profile, tolerance: float) -> dict[str, Any]:
        """The keys of a `Section` that describe its ground, layers and water table."""
        offsets, ground, points = profile.offsets, profile.ground, station.plan(profile.offsets)
        original = self._original_ground(station, profile)
        surveyed = self.original is not None or profile.original is not None
        datum = original if surveyed or self.fill is not None else ground
        tops: list[tuple[str, Array]] = [] if self.fill is None else [(self.strata[0].material, datum)]
        for index, stratum in enumerate(self.strata[:-1]):
            if stratum.thickness is None:
                datum = np.minimum(datum, original - self._depths[index](points))
            else:
                datum = datum - stratum.thickness
            tops.append((self.strata[index + 1].material, datum))
        table = None
        if self.water_depth is not None:
            table = ground - self.water_depth
        elif self._water is not None:
            # Where a cut goes below the water, it drains and does not fill.
            table = np.minimum(original - self._water(points), ground)

        lines = [ground, *(top for _, top in tops), *([] if table is None else [table])]
        keep = needed_vertices(offsets, lines, tolerance)

        def line(levels: Array) -> Array:
            return np.column_stack([offsets[keep], levels[keep]])

        first = {"material": self.fill or self.strata[0].material}
        return {
            "ground": line(ground),
            "bottom": float(np.floor(min(levels.min() for levels in lines) - 0.5 * np.ptp(station.extent))),
            "layers": [first, *({"material": material, "top": line(top)} for material, top in tops)],
            "water": {} if table is None else {"table": line(table)},
        }

    def _original_ground(self, station: Station, profile: Profile) -> Array:
        offsets = profile.offsets
        if profile.original is not None:
            return profile.original
        if self.original is not None:
            levels = self.original.levels(station.plan(offsets))
            if not np.isfinite(levels).any():
                raise NoSolutionError("no_data", "The DEM of the original ground has no data on this section.")
            # Past its data, the earthworks are taken to be as deep as at the last known point.
            known = np.isfinite(levels)
            return profile.ground + np.interp(offsets, offsets[known], (levels - profile.ground)[known])
        if not len(self.places) or self._smoothed is None:
            return profile.ground
        sparse = np.linspace(offsets[0], offsets[-1], 13)
        smooth = self._smoothed.levels(station.plan(sparse))
        known = np.isfinite(smooth)
        levels = np.interp(offsets, sparse[known], smooth[known])
        return levels if self._misfit is None else levels + self._misfit(station.plan(offsets))

    def borehole_distance(self, point: Array) -> float | None:
        return float(np.hypot(*(self.places - point).T).min()) if len(self.places) else None
