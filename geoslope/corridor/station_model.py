"""A station with its model, before it is solved."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from geoslope.corridor.jobs import StationJob
from geoslope.corridor.profiles import PlacedNotice
from geoslope.corridor.stationing import Station
from geoslope.errors import GeoslopeError, Notice
from geoslope.model.inferred import notices_on
from geoslope.model.schema import Array
from geoslope.model.section import Section, provenance_of
from geoslope.studies.template import Cutting


@dataclass(frozen=True, eq=False)
class StationModel:
    """A station with its model, or with the reason that it has none."""

    station: Station
    section: Section | GeoslopeError
    notices: tuple[PlacedNotice, ...] = ()
    borehole_distance: float | None = None
    cell_size: float = 0.0  # of the DEM that the ground came from
    water_tables: Mapping[str, Array] = field(default_factory=dict)
    cutting: Cutting | None = None
    widenable_sides: tuple[int, ...] = ()
    widen: Callable[[Collection[int]], StationModel] | None = None  # gives the model with some of those one step wider

    def widened(self, signs: Collection[int]) -> StationModel:
        assert self.widen is not None
        return self.widen(signs)

    def possible_notices(self) -> list[Notice]:
        """Of the inferred lines that lie near enough to the slopes for a slide to be likely to depend on them."""
        if not isinstance(self.section, Section):
            return []
        ground = self.section.geometry.ground
        left, (low, high), right = ground[0, 0], np.percentile(ground[:, 1], (0, 100)), ground[-1, 0]
        deep = [[left, high], [left + 1e-6, low - 0.25 * (high - low)], [right, low - 0.25 * (high - low)]]
        return notices_on(provenance_of(self.section).inferred, [deep])

    @cached_property
    def job(self) -> StationJob | None:
        if not isinstance(self.section, Section):
            return None
        return StationJob(self.station.id, self.section, self.water_tables, self.cutting, self.widenable_sides)
