"""The chainage of a line's points, from a column of a table or from measured (M) values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.limits import FARTHEST
from geoslope_io.readers.dxf.stations import parse_station
from geoslope_io.readers.records import Records, text_of, value_in
from geoslope_io.readers.vector import Features

_USUAL_NAMES = ("chainage", "station", "stationing", "ch", "sta", "stn", "chain", "kilometrage", "km", "pk", "measure")


@dataclass(frozen=True, eq=False)
class Measures:
    """One for each point, and NaN where it has none. `metres` is their unit, if the file states it."""

    values: Array
    column: str | None = None
    metres: float | None = None

    @property
    def source(self) -> str:
        return "its measures" if self.column is None else f"column {self.column}"


def runs_backward(points: Array, measures: Array) -> bool:
    """Whether the measures fall along most of the line."""
    known = np.isfinite(measures)
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    return bool(np.diff(along[known]) @ np.sign(np.diff(measures[known])) < 0)


def chainage_column(records: Records) -> str | None:
    return records.column("", None, _USUAL_NAMES)


def ordered_points(features: Features, members: list[int]) -> tuple[Array, Measures | None]:
    """In the order of the rows, or of their chainages if that makes the shorter road."""
    column, rows = chainage_column(features.records), [features.records.rows[index] for index in members]
    chainages = np.empty(len(members))
    for number, (index, (place, row)) in enumerate(zip(members, rows, strict=True)):
        with errors_at(place):
            if features.shapes[index] is None:
                raise InputError("has no coordinates. Fill them in, or delete the row.")
            chainages[number] = _chainage(row, column)
            if abs(chainages[number]) >= FARTHEST:
                raise InputError(f"{column} is {chainages[number]:.4g}, which no road has. Correct it.")
    points, known = shapely.get_coordinates(features.shapes[members]), np.isfinite(chainages)
    if not np.ptp(points, axis=0).any():
        raise InputError(f"{rows[0][0]}: a route needs at least two different points.")
    if not known.any():
        return points, None
    order = np.argsort(chainages[known], kind="stable")
    if _length(points[known][order]) < _length(points[known]) * (1 - 1e-9):
        if not known.all():
            raise InputError(f"{rows[known.argmin()][0]}: has no {column}, and the rows are out of order. Fill it in.")
        points, chainages = points[order], chainages[order]
    elif runs_backward(points, chainages):
        points, chainages = points[::-1], chainages[::-1]
    # In 1+250, the unit is that of the part after the plus, whatever the heading says of the part before.
    has_plus = any("+" in text_of(row[column or ""]) for _, row in rows)
    unit = features.records.metres(column)
    return points, Measures(chainages, column, 1.0 if has_plus and unit == 1000 else unit)


def _chainage(row: dict[str, Any], column: str | None) -> float:
    try:
        return value_in(row, column)
    except InputError:
        written = parse_station(text_of(row[column or ""]))
        if written is None:
            raise InputError(
                f"{column} is {row[column or '']!r}. Write it as 1250 or 1+250, or leave it empty."
            ) from None
        return written


def _length(points: Array) -> float:
    return float(np.hypot(*np.diff(points, axis=0).T).sum())
