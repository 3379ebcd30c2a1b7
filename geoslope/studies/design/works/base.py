"""What every kind of work takes and gives."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

from geoslope.errors import Notice
from geoslope.model.face import EVERYWHERE, Face, Range, find_face
from geoslope.model.schema import Array, InputModel
from geoslope.model.section import Section
from geoslope.model.units import UNITS, Units


@dataclass(frozen=True, eq=False)
class Site:
    """One side of a road, or the part of a lone section that is `near` its slide."""

    section: Section
    water_tables: Mapping[str, Array] = field(default_factory=dict)  # that scenarios bring, by name
    span: Range = EVERYWHERE
    near: Range = EVERYWHERE
    allowed: Sequence[Range] = (EVERYWHERE,)  # where the head of a support may be

    @property
    def units(self) -> Units:
        return UNITS[self.section.units]

    @property
    def ground(self) -> Array:
        return self.section.geometry.ground

    @property
    def is_on_road(self) -> bool:
        return self.span != EVERYWHERE

    @cached_property
    def face(self) -> Face | None:
        return find_face(self.ground, self.units.metres, self.span, self.near)

    def with_water(self, change: Callable[[Array], Array]) -> Site:
        """In the section, and in every scenario that has its own table."""
        section, table = self.section, self.section.geometry.water_table
        if table is not None:
            section = section.replace(water=section.water.replace(table=change(table.line)))
        tables = {name: change(line) for name, line in self.water_tables.items()}
        return replace(self, section=section, water_tables=tables)


class Extent(NamedTuple):
    """How much there is of a work on one section, for a unit length of road, and how it is drawn."""

    quantity: float = 0.0
    supports: float = 0.0
    lines: Sequence[Array] = ()
    beyond_edges: frozenset[int] = frozenset()  # -1 or 1 where it runs off the section
    notices: Sequence[Notice] = ()


class Work(InputModel):
    table: ClassVar[str]
    """Its key in a project file."""
    order: ClassVar[int]
    """Works are built from the lowest of these to the highest."""
    unit: ClassVar[str]
    """Of its quantity along a road."""

    @abstractmethod
    def extent(self, site: Site) -> Extent: ...

    @abstractmethod
    def built(self, site: Site) -> Site: ...

    @abstractmethod
    def summary(self, units: Units) -> str: ...


# A work, and then any that go with it.
Design = tuple[Work, ...]


def no_face(what: str) -> Extent:
    return Extent(notices=[Notice("assumption", f"This side has no face, so it has no {what}.")])


def edges_passed(ground: Array, points: Array) -> frozenset[int]:
    gaps = {-1: points[:, 0].min() - ground[0, 0], 1: ground[-1, 0] - points[:, 0].max()}
    return frozenset(sign for sign, gap in gaps.items() if gap <= 1e-9)
