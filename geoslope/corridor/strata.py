"""The ground model: from a profile and the boreholes to a layered section."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, NotRequired, TypedDict

import numpy as np

from geoslope.corridor.boreholes import Borehole, KrigedSurface, around, bounded_surface, positions
from geoslope.corridor.profiles import Levels, Profile, SmoothedTerrain, needed_vertices, stretches_of
from geoslope.corridor.stationing import Station
from geoslope.errors import NoSolutionError, Notice
from geoslope.model.logs import Log
from geoslope.model.schema import Array

# More would crowd a drawing.
_MOST_LOGS = 3
# The smoothed ground is costly and varies slowly, so it is worked out at this many points on each stretch.
_SMOOTHED_POINTS = 41
# As a share of a layer's thickest log: what may be left of it between holes that lack it.
_TRACE = 0.1


class LayerLine(TypedDict):
    material: str
    top: NotRequired[Array]


class RegionOutline(TypedDict):
    material: str
    polygon: Array


class GroundKeys(TypedDict):
    """The keys of a `Section` that give its ground and strata, before they are validated."""

    ground: Array
    bottom: float | Array
    layers: NotRequired[list[LayerLine]]
    regions: NotRequired[list[RegionOutline]]


class ModelledGround(NamedTuple):
    keys: GroundKeys
    water_table: Array | None
    notices: list[Notice]


@dataclass(frozen=True)
class Stratum:
    """A layer of a project. With no thickness and no surface, its base comes from the boreholes."""

    material: str
    thickness: float | None = None
    surface: Levels | None = None
    follows_elevation: bool = False


@dataclass(frozen=True)
class Groundwater:
    """With neither, the water table comes from the boreholes, if they have any."""

    depth: float | None = None
    surface: Levels | None = None


@dataclass(eq=False)
class GroundModel:
    """Boundaries hang from the original ground, or follow their own levels, and the present ground cuts them."""

    terrain: Levels | None
    original: Levels | None
    strata: Sequence[Stratum]
    holes: Sequence[Borehole]
    fill: str | None
    water: Groundwater
    smoothing: float

    def __post_init__(self) -> None:
        self.places = positions(self.holes)
        self._smoothed = SmoothedTerrain(self.terrain, self.smoothing) if self.terrain else None
        # Each surface is a distance down: from the original ground, or from level zero if it follows elevation.
        self._bases: dict[int, KrigedSurface] = {}
        self._strikes: KrigedSurface | None = None
        self._misfit: KrigedSurface | None = None
        if self.holes:
            self._fit_holes()

    def _fit_holes(self) -> None:
        collars, reference = np.array([hole.collar for hole in self.holes]), self.original or self._smoothed
        misfit = collars - [reference.levels(place[None])[0] if reference else np.nan for place in self.places]
        known = np.isfinite(misfit)
        if known.any() and self.original is None:
            self._misfit = KrigedSurface(self.places[known], misfit[known])
        # A collar that is off the given original ground still fixes its boundaries' levels.
        shift = np.nan_to_num(misfit) * (self.original is not None)
        bases, reached = np.array([hole.bases for hole in self.holes]), np.array([hole.depth for hole in self.holes])
        self._thicknesses = np.diff(bases, axis=1, prepend=np.nan)
        for index, stratum in enumerate(self.strata[:-1]):
            if stratum.thickness is None and stratum.surface is None:
                datum = collars if stratum.follows_elevation else shift
                self._bases[index] = bounded_surface(self.places, bases[:, index] - datum, reached - datum)
        strikes = np.array([hole.water for hole in self.holes]) - shift
        if np.isfinite(strikes).any() and self.water == Groundwater():
            self._strikes = bounded_surface(self.places, strikes, np.full(len(strikes), np.nan))

    @property
    def has_water(self) -> bool:
        return self._strikes is not None or self.water != Groundwater()

    def cross_validation(self) -> Iterator[tuple[str, Array]]:
        """For each boundary, how far each hole lies from what the others predict."""
        for index, surface in self._bases.items():
            yield f"the base of {self.strata[index].material}", surface.leave_one_out()
        if self._strikes is not None:
            yield "the water table", self._strikes.leave_one_out()

    def borehole_distance(self, point: Array) -> float | None:
        return float(np.hypot(*(self.places - point).T).min()) if len(self.places) else None

    def across(self, station: Station, profile: Profile, tolerance: float) -> ModelledGround:
        """The lines stray from the sampled levels by no more than `tolerance`."""
        notices: list[Notice] = []
        offsets, ground = profile.offsets, profile.ground
        original = self._original_ground(station, profile, notices)
        tops = self._tops(station, profile, original, notices)
        table = self._water_table(self.water, station, profile, original, notices)
        lines = [ground, *(top for _, top in tops), *([] if table is None else [table])]
        keep = needed_vertices(station, offsets, lines, tolerance)

        def line(levels: Array) -> Array:
            return np.column_stack([offsets[keep], levels[keep]])

        first: LayerLine = {"material": self.fill or self.strata[0].material}
        keys: GroundKeys = {
            "ground": line(ground),
            "bottom": float(np.floor(min(levels.min() for levels in lines) - depth_modelled(station))),
            "layers": [first, *(LayerLine(material=material, top=line(top)) for material, top in tops)],
        }
        return ModelledGround(keys, None if table is None else line(table), notices)

    def table(
        self, water: Groundwater, station: Station, profile: Profile, tolerance: float, notices: list[Notice]
    ) -> Array:
        """The line of a water table that is given by a depth or a raster."""
        levels = self._water_table(water, station, profile, profile.ground, notices)
        assert levels is not None
        keep = needed_vertices(station, profile.offsets, [levels], tolerance)
        return np.column_stack([profile.offsets[keep], levels[keep]])

    def logs(self, station: Station) -> list[Log]:
        """The few holes nearest to the section's line."""
        offsets, distances = (self.places - station.centre) @ station.rightward, np.abs(station.along(self.places))
        near = (
            (offsets >= station.extent[0])
            & (offsets <= station.extent[1])
            & (distances <= 0.5 * np.ptp(station.first_extent))
        )
        materials = [stratum.material for stratum in self.strata]
        chosen = np.flatnonzero(near)[np.argsort(distances[near], kind="stable")][:_MOST_LOGS]
        return [self.holes[index].log(materials, station) for index in chosen]

    def _tops(
        self, station: Station, profile: Profile, original: Array, notices: list[Notice]
    ) -> list[tuple[str, Array]]:
        surveyed = self.original is not None or profile.original is not None
        level = original if surveyed or self.fill is not None else profile.ground
        tops = [] if self.fill is None else [(self.strata[0].material, level)]
        for index, (stratum, below) in enumerate(zip(self.strata, self.strata[1:], strict=False)):
            if stratum.thickness is not None:
                base = level - stratum.thickness
            elif stratum.surface is not None:
                base = _sampled(stratum.surface, f"the base of {stratum.material}", station, profile, notices)
            else:
                base = original * (not stratum.follows_elevation) - self._bases[index].across(station, profile.offsets)
                base = self._without_traces(index, station, profile.offsets, level, base)
            level = np.minimum(level, base)
            tops.append((below.material, level))
        return tops

    def _without_traces(self, index: int, station: Station, offsets: Array, top: Array, base: Array) -> Array:
        """Each stretch is judged by itself, the inner ones last, so that growing changes none that was there."""
        kept = base.copy()
        for own in sorted(stretches_of(station, offsets), key=lambda own: -np.abs(offsets[own]).min()):
            kept[own] = top[own] if self._is_trace(index, station, float((top - base)[own].max())) else base[own]
        return kept

    def _is_trace(self, index: int, station: Station, thickness: float) -> bool:
        """Kriging leaves a hairline of a layer far from where it was logged, and a weak one would govern."""
        known = np.isfinite(self._thicknesses[:, index])
        logged = self._thicknesses[known, index]
        if not 0 < thickness < _TRACE * logged.max(initial=0):
            return False
        return not logged[around(self.places[known], station, 1)].any()

    def _water_table(
        self, water: Groundwater, station: Station, profile: Profile, original: Array, notices: list[Notice]
    ) -> Array | None:
        if water.depth is not None:
            table = (profile.ground if profile.original is None else profile.original) - water.depth
        elif water.surface is not None:
            table = _sampled(water.surface, "the water table", station, profile, notices)
        elif self._strikes is not None:
            table = original - self._strikes.across(station, profile.offsets)
            notices += self._artesian_notices(station, bool((table > np.minimum(original, profile.ground)).any()))
        else:
            return None
        # Where a cut goes below the water, it drains and does not fill.
        return np.minimum(table, profile.ground)

    def _artesian_notices(self, station: Station, is_above_ground: bool) -> list[Notice]:
        """A hole that gives no head cannot lift the table above the ground, so it counts wherever it is near."""
        if not is_above_ground and not any(hole.overflows for hole in self.holes):
            return []
        wet = [hole for hole in self.holes if np.isfinite(hole.water)]
        near = (wet[index] for index in around(positions(wet), station, 1))
        names = [hole.name for hole in near if hole.overflows or (is_above_ground and hole.water < 0)]
        text = (
            f"The water is artesian in {', '.join(names)}, but the table is held at the ground. "
            "The pore pressure is too low, so the factor may be too high."
        )
        return [Notice("artesian", text)] * bool(names)

    def _original_ground(self, station: Station, profile: Profile, notices: list[Notice]) -> Array:
        offsets = profile.offsets
        if profile.original is not None and self.original in (None, self.terrain):
            return profile.original
        if self.original is not None:
            return _sampled(self.original, "the original ground", station, profile, notices)
        if not len(self.places) or self._smoothed is None:
            return profile.ground
        spread = [
            np.linspace(offsets[own[0]], offsets[own[-1]], _SMOOTHED_POINTS) for own in stretches_of(station, offsets)
        ]
        sparse = np.union1d(np.concatenate(spread), np.clip(0, offsets[0], offsets[-1]))
        smooth = self._smoothed.levels(station.plan(sparse))
        known = np.isfinite(smooth)
        levels = np.interp(offsets, sparse[known], smooth[known])
        return levels if self._misfit is None else levels + self._misfit.across(station, offsets)


def depth_modelled(station: Station) -> float:
    """How far the bottom lies below the lowest line: a half-width, which grows with the wider side."""
    (left, right), (first_left, first_right) = station.extent, station.first_extent
    return 0.5 * (first_right - first_left) + max(first_left - left, right - first_right)


def _sampled(surface: Levels, name: str, station: Station, profile: Profile, notices: list[Notice]) -> Array:
    levels = surface.levels(station.plan(profile.offsets))
    known = np.isfinite(levels)
    if not known.any():
        raise NoSolutionError("no_data", f"The raster of {name} has no data on this section.")
    if not known.all():
        notices.append(
            Notice("no_data_bridged", f"The raster of {name} lacks data here; it keeps its nearest known depth.")
        )
    return profile.ground + np.interp(profile.offsets, profile.offsets[known], (levels - profile.ground)[known])
