"""A station with its model, before it is solved."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from geoslope.corridor.jobs import StationJob
from geoslope.corridor.profiles import PlacedNotice
from geoslope.corridor.stationing import Station
from geoslope.errors import GeoslopeError
from geoslope.model.schema import Array
from geoslope.model.section import Section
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

    @cached_property
    def job(self) -> StationJob | None:
        if not isinstance(self.section, Section):
            return None
        return StationJob(self.station.id, self.section, self.water_tables, self.cutting, self.widenable_sides)
