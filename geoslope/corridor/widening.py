"""When a side of a section must grow, and by how much."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from geoslope.corridor.profiles import PlacedNotice, Profile
from geoslope.corridor.stationing import GROWTH, Station
from geoslope.equilibrium.solution import Solution
from geoslope.errors import Notice
from geoslope.slip_search.warnings import CLOSE_RIVAL, STEEP_GROUND, edges_reached

SIGNS = (-1, 1)
# With no `max_half_width`, a side may grow to this many times its first width.
_USUAL_LIMIT = 5.0
# In metres. Ground that rises or falls by less than this is a bump, however steep.
_LEAST_RISE = 2.0
# As a share of the surface's width. On rough ground, a surface that the edge holds back may stop short of it.
_NEAR_EDGE = 0.1


@dataclass(frozen=True)
class Widening:
    max_half_width: float | None
    metres: float  # the unit of length

    def wider(self, station: Station, signs: Collection[int]) -> Station:
        """One step wider on these sides, as far as the limit allows."""
        ends = [
            sign * min(GROWTH * abs(end), abs(limit)) if sign in signs else end
            for sign, end, limit in zip(SIGNS, station.extent, self.widest(station).extent, strict=True)
        ]
        return station.grown_to(ends[0], ends[1])

    def widest(self, station: Station) -> Station:
        limits = [max(self.max_half_width or _USUAL_LIMIT * abs(end), abs(end)) for end in station.first_extent]
        return station.grown_to(-limits[0], limits[1])

    @staticmethod
    def in_sight(station: Station) -> Station:
        """As far as the ground is looked at: one step beyond each edge, whatever the limit."""
        return station.grown_to(GROWTH * station.extent[0], GROWTH * station.extent[1])

    def widenable_sides(self, station: Station, seen: Profile) -> tuple[int, ...]:
        """The sides that are within the limit and have more ground. `seen` is the profile of `in_sight`."""
        sides = zip(SIGNS, station.extent, self.widest(station).extent, seen.offsets[[0, -1]], strict=True)
        return tuple(sign for sign, end, limit, last in sides if 0 < sign * end < min(sign * limit, sign * last))

    def continuing_slopes(self, station: Station, seen: Profile) -> dict[int, float]:
        """The sides on which a slope plainly goes on beyond the edge, and how far it rises or falls within sight."""
        found = {}
        for sign, end in zip(SIGNS, station.extent, strict=True):
            run, rise = sign * (seen.offsets - end), np.abs(seen.ground - np.interp(end, seen.offsets, seen.ground))
            is_slope = (run > 0) & (rise >= np.maximum(STEEP_GROUND * run, _LEAST_RISE / self.metres))
            if is_slope.any():
                found[sign] = float(rise[is_slope].max())
        return found


def continuing_slope_notice(station: Station, sign: int, rise: float) -> PlacedNotice:
    end = station.extent[sign > 0]
    text = (
        f"The slope goes on beyond the edge of the section at offset {end:.4g}, for {rise:.3g} of height or more. "
        "The factor of the whole slope may be much lower. Raise sections.max_half_width."
    )
    return PlacedNotice.beyond(end, sign, Notice("slope_continues", text))


def sides_to_widen(solutions: Iterable[Solution]) -> set[int]:
    """Where a critical surface or a close rival reaches the edge. The bottom deepens with the width."""
    signs: set[int] = set()
    for best in solutions:
        for mode in (best, *best.modes):
            if mode.fos < CLOSE_RIVAL * best.fos:
                is_at_bottom = any(notice.kind == "bottom" for notice in mode.warnings)
                signs.update(SIGNS if is_at_bottom else edges_reached(mode, _NEAR_EDGE))
    return signs
