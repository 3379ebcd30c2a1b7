"""Unbroken stretches of one side of a road that are below their target."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby

from geoslope.corridor.batch import SideResult


@dataclass(frozen=True, eq=False)
class Reach:
    rows: tuple[SideResult, ...]
    worst: SideResult
    min_fos: float


def reaches(rows: Iterable[SideResult]) -> list[Reach]:
    """Lowest first. A section with no result ends a reach: nothing is known of it."""
    lines = defaultdict(list)
    for row in rows:
        lines[row.task.station.route, row.side, row.scenario].append(row)
    found = []
    for line in lines.values():
        for fails, stretch in groupby(sorted(line, key=lambda row: row.task.station.chainage), lambda row: row.fails):
            if fails:
                members = tuple(stretch)
                fos, index = min((row.solution.fos, n) for n, row in enumerate(members) if row.solution)
                found.append(Reach(members, members[index], fos))
    return sorted(found, key=lambda reach: reach.min_fos / reach.worst.target_fos)
