"""A hole as its files describe it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from geoslope.corridor.boreholes import Bed
from geoslope.errors import Notice

_MOST_LISTED = 40


class Leg(NamedTuple):
    """A straight part of a hole, from `top` along it. Angles are in degrees, down from horizontal and from north."""

    top: float
    dip: float
    azimuth: float


@dataclass(frozen=True)
class Course:
    """The way that a hole runs. With no legs it is vertical."""

    legs: tuple[Leg, ...] = ()

    def _lengths(self, along: float) -> Iterable[tuple[Leg, float]]:
        ends = [*(leg.top for leg in self.legs[1:]), math.inf]
        return [(leg, min(along, end) - leg.top) for leg, end in zip(self.legs, ends, strict=False) if along > leg.top]

    def depth(self, along: float) -> float:
        """The vertical depth of the point that is so far along the hole."""
        if not self.legs or not along > 0:
            return along
        return sum(length * math.sin(math.radians(leg.dip)) for leg, length in self._lengths(along))

    def drift(self, along: float) -> float:
        """How far that point is from the collar in plan. A leg with no azimuth is taken to run like the first."""
        known = next((leg.azimuth for leg in self.legs if not math.isnan(leg.azimuth)), 0.0)
        east = north = 0.0
        for leg, length in self._lengths(along):
            azimuth = math.radians(known if math.isnan(leg.azimuth) else leg.azimuth)
            run = length * math.cos(math.radians(leg.dip))
            east, north = east + run * math.sin(azimuth), north + run * math.cos(azimuth)
        return math.hypot(east, north)

    def along(self, depth: float) -> float:
        """How far along the hole a vertical depth is reached."""
        leg = next((leg for leg in reversed(self.legs) if self.depth(leg.top) <= depth), None)
        return depth if leg is None else leg.top + (depth - self.depth(leg.top)) / math.sin(math.radians(leg.dip))


@dataclass(frozen=True)
class Collar:
    """`depth` and `water` are vertical depths. `row` holds the hole's other columns."""

    name: str
    place: tuple[float, float]
    level: float
    depth: float
    water: float
    row: dict[str, Any]
    course: Course = Course()
    overflows: bool = False
    dry_to: float = math.nan  # infinite if it is dry throughout
    is_said_dry: bool = False


class Interval(NamedTuple):
    top: float
    base: float
    code: str
    place: str


class Logged(NamedTuple):
    """A hole's log as the depth of each layer's base. Those that it did not reach are NaN, and lie below `depth`."""

    collar: Collar
    bases: tuple[float, ...]
    depth: float
    beds: tuple[Bed, ...] = ()


class Remarks:
    """Gathers what is said of many holes, so that each remark makes one finding."""

    def __init__(self) -> None:
        self._holes: dict[tuple[str, str], list[str]] = defaultdict(list)
        self._clauses: dict[tuple[str, str], list[str]] = defaultdict(list)

    def of_hole(self, kind: str, name: str, predicate: str) -> None:
        self._holes[kind, predicate].append(name)

    def add(self, kind: str, clause: str, outcome: str) -> None:
        """`outcome` is a sentence that follows all the clauses that have it."""
        self._clauses[kind, outcome].append(clause)

    def report(self, found: list[Notice]) -> None:
        for (kind, predicate), names in self._holes.items():
            found.append(Notice(kind, f"{'each of ' * (len(names) > 1)}{', '.join(names)} {predicate}"))
        found += [Notice(kind, f"{'; '.join(own)}. {outcome}") for (kind, outcome), own in self._clauses.items()]


def hole_key(name: str) -> str:
    return "".join(name.casefold().split())


def listed(items: Iterable[str]) -> str:
    names = list(dict.fromkeys(items))
    return ", ".join(names[:_MOST_LISTED]) + f" and {len(names) - _MOST_LISTED} more" * (len(names) > _MOST_LISTED)


def report(found: list[Notice], kind: str, text: str, items: Iterable[str], mend: str = "") -> None:
    """One finding for all the items, if there are any."""
    if names := ", ".join(dict.fromkeys(items)):
        found.append(Notice(kind, f"{text}: {names}. {mend}".strip()))
