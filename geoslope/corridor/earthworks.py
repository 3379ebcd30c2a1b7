"""A road that is not yet built: a design surface, or a template, set into the existing ground."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from geoslope.corridor.profiles import Levels, PlacedNotice, Profile
from geoslope.corridor.stationing import Station
from geoslope.errors import NoSolutionError, Notice
from geoslope.model.schema import Array
from geoslope.studies.template import Formation

# Across a section as first laid out. It bounds the work on a very fine design.
_MOST_SAMPLES = 4000


@dataclass(frozen=True)
class DesignSurface:
    """The design's levels wherever it has data, and the existing ground elsewhere."""

    surface: Levels
    largest_step: float

    def built(self, station: Station, existing: Profile) -> Profile:
        first, last = existing.offsets[[0, -1]]
        step = max(0.5 * self.surface.cell_size, float(np.ptp(station.first_extent)) / _MOST_SAMPLES)
        offsets = np.union1d(existing.offsets, step * np.arange(math.ceil(first / step), math.floor(last / step) + 1))
        offsets = offsets[np.diff(offsets, prepend=-np.inf) > 1e-6 * step]
        ground, design = (
            np.interp(offsets, existing.offsets, existing.ground),
            self.surface.levels(station.plan(offsets)),
        )
        notices = list(existing.notices)
        if np.isnan(design).all():
            text = "The design does not cover this section; the existing ground is used."
            notices.append(PlacedNotice(first, last, Notice("design", text)))
        for index in np.flatnonzero(np.diff(np.isnan(design))):
            misfit = np.nanmax(np.abs(design - ground)[index : index + 2])
            if misfit > self.largest_step:
                text = (
                    f"The design ends {misfit:.1f} off the existing ground at offset {offsets[index]:.1f}, "
                    "which leaves a step."
                )
                notices.append(PlacedNotice(offsets[index], offsets[index + 1], Notice("design", text)))
        return Profile(offsets, np.where(np.isnan(design), ground, design), tuple(notices), ground)


@dataclass(frozen=True)
class Template:
    """One formation along the road, at the level of each route's profile."""

    profiles: Mapping[str, Array]  # for each route, rows of running chainage and level; one row is a level road
    shape: Formation

    def at(self, station: Station) -> Formation:
        profile, slack = self.profiles[station.route], 0.01 * self.shape.width
        if len(profile) > 1 and not profile[0, 0] - slack <= station.running_chainage <= profile[-1, 0] + slack:
            raise NoSolutionError("no_data", "The design's profile does not reach this chainage.")
        return replace(self.shape, level=float(np.interp(station.running_chainage, *profile.T)))

    def built(self, station: Station, existing: Profile) -> Profile:
        formation = self.at(station)
        if existing.offsets[0] >= -formation.width / 2 or existing.offsets[-1] <= formation.width / 2:
            raise NoSolutionError("no_data", "The DEM does not cover the width of the formation.")
        points, meets = formation.built(np.column_stack([existing.offsets, existing.ground]))
        notice = Notice("design", "The batter does not meet the ground within the section; raise max_half_width.")
        notices = [PlacedNotice.beyond(0, sign, notice) for sign in meets if not meets[sign]]
        offsets, ground = points.T
        return Profile(
            offsets, ground, (*existing.notices, *notices), np.interp(offsets, existing.offsets, existing.ground)
        )
