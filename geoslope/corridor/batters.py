"""One batter for each unbroken stretch of cut, and what it takes to dig."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple, cast

import numpy as np

from geoslope.corridor.rows import Row
from geoslope.corridor.sides import SIDE_SIGNS
from geoslope.corridor.stationing import Station
from geoslope.model.schema import Array
from geoslope.studies.design.batter import BATTER
from geoslope.studies.template import Formation


class CutSide(NamedTuple):
    """What is kept of one side of a section. It has a formation only where it is in cut."""

    station: Station
    side: str
    batter: float | None
    formation: Formation | None
    ground: Array | None

    @classmethod
    def of(cls, row: Row) -> CutSide:
        cutting, station = row.model.cutting, row.station
        if cutting and cutting.is_cut(SIDE_SIGNS[row.side]):
            batter = cast(float | None, row.study_values.get(BATTER.name))
            return cls(station, row.side, batter, cutting.formation, cutting.existing.geometry.ground)
        return cls(station, row.side, None, None, None)

    def area(self, batter: float) -> float:
        assert self.formation is not None and self.ground is not None
        return replace(self.formation, batter=batter).cut_area(self.ground, SIDE_SIGNS[self.side])


class CutReach(NamedTuple):
    """With no batter, none meets the target on every section of the stretch."""

    members: tuple[CutSide, ...]
    lengths: tuple[float, ...]  # of road, that each stands for
    flattest: CutSide

    @property
    def volume(self) -> float | None:
        batter, pairs = self.flattest.batter, zip(self.members, self.lengths, strict=True)
        return batter and sum(member.area(batter) * length for member, length in pairs)


def cut_reaches(members: Iterable[CutSide]) -> Iterator[CutReach]:
    """A reach takes the flattest batter of its sections. Sections that have none form reaches of their own."""
    lines = defaultdict(list)
    for member in members:
        lines[member.station.route, member.side].append(member)
    for line in lines.values():
        # Average end areas: each section stands for the road half way to its neighbours.
        halves = 0.5 * np.diff([member.station.running_chainage for member in line])
        lengths = np.append(halves, 0) + np.append(0, halves)
        pairs = zip(line, lengths.tolist(), strict=True)
        for (in_cut, _), group in groupby(pairs, lambda pair: (pair[0].formation is not None, pair[0].batter is None)):
            if in_cut:
                own, own_lengths = zip(*group, strict=True)
                yield CutReach(own, own_lengths, max(own, key=lambda member: member.batter or 0.0))


def proved(cut: CutReach, designed: Callable[[Sequence[CutSide], float], Iterable[CutSide]]) -> CutReach:
    """A flatter cut is not always safer, so the reach's batter is searched on every section, and flattened if need be.

    `designed` gives each section its steepest batter that is no steeper than a given one.
    """
    while (batter := cut.flattest.batter) and (others := [each for each in cut.members if each.batter != batter]):
        again = {each.station.id: each for each in designed(others, batter)}
        members = tuple(again.get(each.station.id, each) for each in cut.members)
        flattest = max((cut.flattest, *members), key=lambda member: member.batter or math.inf)
        cut = cut._replace(members=members, flattest=flattest)
    return cut
