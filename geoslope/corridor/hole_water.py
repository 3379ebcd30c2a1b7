"""The water table that the boreholes give: wet holes fix it, and dry holes bound it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from geoslope.corridor.boreholes import Borehole, BoundedSurface, KrigedSurface, around, distances_from, positions
from geoslope.corridor.stationing import Station
from geoslope.errors import Notice
from geoslope.model.inferred import InferredLine, inferred_where
from geoslope.model.schema import Array
from geoslope.model.units import Units

# In metres: a dry hole that lowers the table by less than this leaves no doubt.
_SLIGHT = 0.1


class HoleWater:
    """Depths are below the original ground, which lies `shift` below each collar."""

    def __init__(self, holes: Sequence[Borehole], shift: Array, reach: float, units: Units) -> None:
        self._holes, self._places, self._reach, self._units = holes, positions(holes), reach, units
        depths = np.array([hole.water for hole in holes]) - shift
        dry_to = np.array([hole.dry_to for hole in holes]) - shift
        is_wet = np.isfinite(depths)
        self._wet = KrigedSurface(self._places[is_wet], depths[is_wet])
        # A hole in clay often shows no water, so the lack of a record does not outweigh water that was seen nearby.
        is_doubted = KDTree(self._places[is_wet]).query(self._places)[0] <= reach
        is_doubted &= [not hole.is_said_dry for hole in holes]
        is_flooded = self._wet(self._places) < dry_to
        self._bounds, self._passed_over = (
            np.flatnonzero(is_flooded & ~is_doubted),
            np.flatnonzero(is_flooded & is_doubted),
        )
        self.depth = BoundedSurface(self._places, depths, np.where(is_flooded & ~is_doubted, dry_to, np.nan))

    def findings(self) -> Iterator[Notice]:
        source = f"The water table from the {len(self.depth.known)} wet hole(s)"
        for indices, text in (
            (self._bounds, "would stand above the foot of these dry holes, and is lowered within their reach"),
            (
                self._passed_over,
                "stands above the foot of these holes, which record no water but are not said to be dry",
            ),
        ):
            holes = (self._holes[index] for index in indices.tolist())
            if names := ", ".join(f"{hole.name} ({hole.dry_to:.3g} {self._units.length})" for hole in holes):
                yield Notice("assumption", f"{source} {text}: {names}.")

    def across(
        self, station: Station, offsets: Array, original: Array, ground: Array
    ) -> tuple[Array, list[Notice], list[InferredLine]]:
        """The table's levels, which may be above the ground; and where it would stand but for the dry holes."""
        away = distances_from(station, self._places)
        dry = ", ".join(self._holes[index].name for index in self._bounds.tolist() if away[index] <= self._reach)
        table = original - (self.depth if dry else self._wet).across(station, offsets)
        notices = self._artesian_notices(station, bool((table > np.minimum(original, ground)).any()))
        if away[self.depth.known].min() > self._reach:
            source = self._holes[self.depth.known[away[self.depth.known].argmin()]].name
            text = f"No hole within reach met water, and the nearest that did is {source}. The water table is "
            text += f"kept below the dry holes {dry}." if dry else "taken from holes that are out of reach."
            return table, [*notices, Notice("assumption", text)], []
        if not dry:
            return table, notices, []
        higher = np.minimum(original - self._wet.across(station, offsets), ground)
        text = (
            f"The water table is lowered to the foot of the dry holes {dry}, though others nearby met "
            "water higher up. A hole in clay may stay dry below the table, so the factor may be too high."
        )
        is_lowered = higher > table + _SLIGHT / self._units.metres
        lines = inferred_where(is_lowered, offsets, higher, Notice("dry_hole", text), is_boundary=False)
        return table, notices, list(lines)

    def _artesian_notices(self, station: Station, is_above_ground: bool) -> list[Notice]:
        """A hole that gives no head cannot lift the table above the ground, so it counts wherever it is near."""
        if not is_above_ground and not any(hole.overflows for hole in self._holes):
            return []
        wet = [hole for hole in self._holes if np.isfinite(hole.water)]
        near = (wet[index] for index in around(positions(wet), station, 1))
        names = [hole.name for hole in near if hole.overflows or (is_above_ground and hole.water < 0)]
        text = (
            f"The water is artesian in {', '.join(names)}, but the table is held at the ground. "
            "The pore pressure is too low, so the factor may be too high."
        )
        return [Notice("artesian", text)] * bool(names)
