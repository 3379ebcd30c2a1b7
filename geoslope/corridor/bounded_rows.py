"""Which rows of a road are given bounds."""

from __future__ import annotations

import heapq
from collections.abc import Iterable

from geoslope.corridor.jobs import BoundedRow, RunSettings
from geoslope.corridor.reaches import RowFactor, reaches


def rows_to_bound(factors: Iterable[RowFactor], settings: RunSettings) -> dict[str, tuple[BoundedRow, ...]]:
    """By station. A row with no factor has NaN, and is never chosen."""
    studies, study = settings.studies, settings.studies.bounds
    assert study is not None
    rows = [row for row in factors if studies.bounds_apply_to(row.scenario)]
    if study.sections:
        chosen = [row for row in rows if row.station.id in study.sections and row.fos > 0]
    else:
        passing = (row for row in rows if row.fos >= row.target_fos)
        chosen = [
            reach.worst for reach in reaches(rows) if studies.covers([row.station.chainage for row in reach.members])
        ]
        chosen += heapq.nsmallest(study.passing, passing, key=lambda row: row.fos / row.target_fos)
    found: dict[str, list[BoundedRow]] = {}
    for row in chosen:
        found.setdefault(row.station.id, []).append(BoundedRow(row.side, row.scenario, row.target_fos))
    return {name: tuple(sorted(own)) for name, own in found.items()}
