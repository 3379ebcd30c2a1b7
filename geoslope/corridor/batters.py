"""One batter for each unbroken stretch of cut, and what it takes to dig."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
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
    """With no batter, no section of the stretch can meet its target."""

    members: tuple[CutSide, ...]
    flattest: CutSide
    volume: float | None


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
                stretch = list(group)
                flattest = max((member for member, _ in stretch), key=lambda member: member.batter or 0.0)
                volume = flattest.batter and sum(member.area(flattest.batter) * length for member, length in stretch)
                yield CutReach(tuple(member for member, _ in stretch), flattest, volume)
