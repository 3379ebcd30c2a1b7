"""A station with its model, before it is solved."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from geoslope.corridor.jobs import StationJob
from geoslope.corridor.placed_works import PlacedWork, built_on, site_of
from geoslope.corridor.profiles import PlacedNotice
from geoslope.corridor.sides import SIDES
from geoslope.corridor.stationing import Station
from geoslope.errors import GeoslopeError, InputError, Notice
from geoslope.model.face import Face
from geoslope.model.inferred import notices_on
from geoslope.model.schema import Array
from geoslope.model.section import Section, provenance_of
from geoslope.studies.design.works.base import Extent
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
    bare: StationModel | None = None  # before its `works` were built
    works: tuple[PlacedWork, ...] = ()
    extents: Mapping[tuple[PlacedWork, str], Extent] = field(default_factory=dict)
    only_side: str | None = None  # for a trial of a design, which leaves the other side unsolved
    finds_force: bool = False

    def with_works(self, more: Iterable[PlacedWork]) -> StationModel:
        """A side grows until its works fit within it."""
        bare, works = self.bare or self, (*self.works, *(each for each in more if each.zone.offsets(self.station)))
        while works and isinstance(bare.section, Section):
            try:
                built = built_on(bare.section, bare.water_tables, bare.station, works)
            except InputError as error:
                return replace(bare, section=error)
            edges = {sign for extent in built.extents.values() for sign in extent.beyond_edges}
            if not edges.intersection(bare.widenable_sides):
                return replace(
                    bare,
                    **built._asdict(),
                    notices=(*bare.notices, *built.notices()),
                    widen=partial(_widened, bare, works),
                    bare=bare,
                    works=works,
                )
            bare = bare.widened(edges.intersection(bare.widenable_sides))
        return bare

    def one_side(self, side: str, finds_force: bool = False) -> StationModel:
        def widen(signs: Collection[int]) -> StationModel:
            return self.widened(signs).one_side(side, finds_force)

        return replace(self, only_side=side, finds_force=finds_force, widen=widen)

    @cached_property
    def faces(self) -> dict[str, Face | None]:
        section = self.section
        return {
            side: site_of(section, {}, self.station, side).face if isinstance(section, Section) else None
            for side in SIDES
        }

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
        return StationJob(
            self.station.id,
            self.section,
            self.water_tables,
            self.cutting,
            self.widenable_sides,
            only_side=self.only_side,
            finds_force=self.finds_force,
        )


def _widened(bare: StationModel, works: Iterable[PlacedWork], signs: Collection[int]) -> StationModel:
    return bare.widened(signs).with_works(works)
