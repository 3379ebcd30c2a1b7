"""Stretches of one side of a road on which some scenario is below its target at every section."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from geoslope.corridor.placed_works import PlacedWork
from geoslope.corridor.rows import Row
from geoslope.corridor.sides import SIDES
from geoslope.corridor.stationing import Station
from geoslope.corridor.zones import Zone
from geoslope.studies.design.trials import KnownSlide
from geoslope.studies.design.works.base import Design
from geoslope.studies.scenarios import Scenario

# In metres: a section says nothing of the ground that is further along the road than this.
_FURTHEST = 50.0


class JudgedSide(NamedTuple):
    """What is kept of one side of a section. It fails if it has any `slides`."""

    station: Station
    side: str
    slides: Sequence[KnownSlide]


def failing_slides(rows: Sequence[Row], side: str, scenarios: Sequence[Scenario]) -> list[KnownSlide]:
    by_name = {scenario.name: scenario for scenario in scenarios}
    return [
        KnownSlide(by_name[row.scenario], row.load_case, row.target_fos, row.slide.surface(), row.slide.direction or "")
        for row in rows
        if row.side == side and row.slide and row.fos < row.target_fos
    ]


def judged_sides(rows: Sequence[Row], scenarios: Sequence[Scenario]) -> list[JudgedSide]:
    return [JudgedSide(rows[0].station, side, failing_slides(rows, side, scenarios)) for side in SIDES]


@dataclass(frozen=True, eq=False)
class FailingStretch:
    members: Sequence[JudgedSide]
    lengths: Sequence[float]  # of road, that each stands for
    chainages: tuple[float, float]  # as marked, reaching toward the sections on either side

    @property
    def side(self) -> str:
        return self.members[0].side

    @property
    def route(self) -> str:
        return self.members[0].station.route

    def placed(self, design: Design) -> list[PlacedWork]:
        return [PlacedWork(work, Zone({}, self.route, self.chainages), [self.side]) for work in design]


def failing_stretches(sides: Sequence[JudgedSide], spacing: float, metres: float) -> Iterator[FailingStretch]:
    """Each section stands for the road half way to its neighbours. A lone one stands for one `spacing`."""
    lines = defaultdict(list)
    for each in sides:
        lines[each.station.route, each.side].append(each)
    for line in lines.values():
        halves = np.minimum(0.5 * np.diff([each.station.running_chainage for each in line]), _FURTHEST / metres)
        ends = [0.5 * spacing * (len(line) == 1)]
        behind, ahead = np.append(ends, halves), np.append(halves, ends)
        for fails, group in groupby(range(len(line)), lambda number: bool(line[number].slides)):  # noqa: B023
            numbers = list(group)
            if fails:
                marked = [line[number].station.chainage for number in numbers]
                # Chainage may run backward, or jump, so the range grows by the lesser half at both ends.
                room = min(filter(None, (behind[numbers[0]], ahead[numbers[-1]])), default=0.0)
                chainages = round(min(marked) - room, 6), round(max(marked) + room, 6)
                yield FailingStretch([line[n] for n in numbers], (behind + ahead)[numbers].tolist(), chainages)
