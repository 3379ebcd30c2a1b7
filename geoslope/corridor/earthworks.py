"""A road that is not yet built: a design surface, or a template, set into the existing ground."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from geoslope.corridor.profiles import Levels, Profile
from geoslope.corridor.stationing import Station
from geoslope.errors import NoSolutionError, Notice
from geoslope.model.schema import Array


@dataclass(frozen=True)
class DesignSurface:
    """The design's levels wherever it has data, and the existing ground elsewhere."""

    surface: Levels
    largest_step: float

    def built(self, station: Station, existing: Profile) -> Profile:
        first, last = existing.offsets[[0, -1]]
        step = max(0.5 * self.surface.cell_size, (last - first) / 4000)
        offsets = np.union1d(existing.offsets, step * np.arange(math.ceil(first / step), math.floor(last / step) + 1))
        offsets = offsets[np.diff(offsets, prepend=-np.inf) > 1e-6 * step]
        ground, design = (
            np.interp(offsets, existing.offsets, existing.ground),
            self.surface.levels(station.plan(offsets)),
        )
        notices = list(existing.notices)
        if np.isnan(design).all():
            notices.append(
                (first, last, Notice("design", "The design does not cover this section; the existing ground is used."))
            )
        for index in np.flatnonzero(np.diff(np.isnan(design))):
            misfit = np.nanmax(np.abs(design - ground)[index : index + 2])
            if misfit > self.largest_step:
                text = (
                    f"The design ends {misfit:.1f} off the existing ground at offset {offsets[index]:.1f}, "
                    "which leaves a step."
                )
                notices.append((offsets[index], offsets[index + 1], Notice("design", text)))
        return Profile(offsets, np.where(np.isnan(design), ground, design), tuple(notices), ground)


@dataclass(frozen=True)
class Template:
    """A level formation with a batter from each edge to the ground. Batters are run per unit of rise."""

    profiles: Mapping[str, Array]  # for each route, rows of chainage and level; one row is a level road
    width: float
    batter: float
    fill_batter: float
    bench_height: float | None = None
    bench_width: float = 0.0

    def built(self, station: Station, existing: Profile) -> Profile:
        profile, slack = self.profiles[station.route], 0.01 * self.width
        if len(profile) > 1 and not profile[0, 0] - slack <= station.chainage <= profile[-1, 0] + slack:
            raise NoSolutionError("no_data", "The design's profile does not reach this chainage.")
        if existing.offsets[0] >= -self.width / 2 or existing.offsets[-1] <= self.width / 2:
            raise NoSolutionError("no_data", "The DEM does not cover the width of the formation.")
        level, notices, sides = float(np.interp(station.chainage, *profile.T)), list(existing.notices), []
        for sign in (-1, 1):
            line, daylights = self._side(level, (sign * existing.offsets)[::sign], existing.ground[::sign])
            sides.append((line * (sign, 1))[::sign])
            if not daylights:
                text = "The batter does not meet the ground within the section; widen half_width."
                notices.append((min(0, sign * math.inf), max(0, sign * math.inf), Notice("design", text)))
        points = np.vstack([sides[0], [0, level], sides[1]])
        offsets, ground = points[:, 0], points[:, 1]
        return Profile(offsets, ground, tuple(notices), np.interp(offsets, existing.offsets, existing.ground))

    def _side(self, level: float, offsets: Array, ground: Array) -> tuple[Array, bool]:
        """Outward from the edge of the formation, and whether the batter met the ground."""
        edge, far = self.width / 2, offsets[-1]
        in_cut = np.interp(edge, offsets, ground) > level
        corners = [(edge, level)]
        while corners[-1][0] < far:
            at, z = corners[-1]
            if in_cut and self.bench_height:
                crest = (at + self.bench_height * self.batter, z + self.bench_height)
                corners += [crest, (crest[0] + self.bench_width, crest[1])]
            else:
                corners.append((far, z + (far - at) / (self.batter if in_cut else -self.fill_batter)))
        # The strata under the formation need points too.
        x = np.union1d(offsets[offsets > 0], [at for at, _ in corners if at <= far])
        design, natural = np.interp(x, *np.transpose(corners)), np.interp(x, offsets, ground)
        gap = (natural - design) * (1 if in_cut else -1)
        met = np.flatnonzero((gap <= 0) & (x >= edge))
        if not met.size:
            return np.column_stack([x, design]), False
        index = met[0]
        share = gap[index - 1] / (gap[index - 1] - gap[index]) if x[index] > edge else 1.0
        daylight = x[index - 1] + share * (x[index] - x[index - 1])
        return np.vstack(
            [
                np.column_stack([x, design])[:index],
                [daylight, np.interp(daylight, x, natural)],
                np.column_stack([x, natural])[index:],
            ]
        ), True
