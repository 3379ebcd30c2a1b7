"""Unbroken stretches of one side of a road that are below their target."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from geoslope.corridor.stationing import Station


class RowFactor(NamedTuple):
    """What is kept of a row once it has been written."""

    station: Station
    side: str
    scenario: str
    fos: float
    target_fos: float


@dataclass(frozen=True, eq=False)
class Reach:
    members: tuple[RowFactor, ...]
    worst: RowFactor


def reaches(rows: Iterable[RowFactor]) -> list[Reach]:
    """Lowest first. A section with no result, whose factor is NaN, ends a reach: nothing is known of it."""
    lines = defaultdict(list)
    for row in rows:
        lines[row.station.route, row.side, row.scenario].append(row)
    found = []
    for line in lines.values():
        line.sort(key=lambda row: row.station.running_chainage)
        for fails, stretch in groupby(line, lambda row: row.fos < row.target_fos):
            if fails:
                members = tuple(stretch)
                found.append(Reach(members, min(members, key=lambda row: row.fos)))
    return sorted(found, key=lambda reach: reach.worst.fos / reach.worst.target_fos)
