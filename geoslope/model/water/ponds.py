"""Open water on a section whose pore pressure does not come from a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Self

import numpy as np
from pydantic import model_validator

from geoslope.model.lines import edge_levels, under
from geoslope.model.schema import Array, InputModel, Number, Span, problem_at
from geoslope.model.water.table import WaterTable


class Pond(InputModel):
    """Water stands at `level` wherever the ground between two x is lower."""

    x: Span
    level: Number

    @model_validator(mode="after")
    def _has_width(self) -> Self:
        if self.x[0] > self.x[1]:
            raise problem_at(("x",), "must be [left, right] with left below right")
        return self


def check_ponds(ponds: Sequence[Pond], ground: Array, *path: str) -> None:
    for index, pond in enumerate(ponds):
        start, end = max(pond.x[0], ground[0, 0]), min(pond.x[1], ground[-1, 0])
        if start >= end:
            text = f"covers none of the ground, which runs from x = {ground[0, 0]:g} to {ground[-1, 0]:g}; move it"
            raise problem_at((*path, index, "x"), text)
        lowest = edge_levels(ground, np.unique(np.append(ground[:, 0], pond.x).clip(start, end))).min()
        if lowest > pond.level:
            raise problem_at((*path, index, "level"), f"is below its ground, which is at {lowest:g} or more; raise it")
        if any(other.x[0] < end and start < other.x[1] and other.level != pond.level for other in ponds[:index]):
            raise problem_at((*path, index, "x"), "overlaps an earlier pond at another level; shorten one")


def pond_line(ponds: Sequence[Pond], ground: Array, deep: float) -> Array:
    """At each pond's level over its width, and elsewhere at the level `deep`, which is below all the soil."""
    x = np.unique(np.clip([*ground[[0, -1], 0], *(x for pond in ponds for x in pond.x)], *ground[[0, -1], 0]))
    middle, level = 0.5 * (x[:-1] + x[1:]), np.full(len(x) - 1, deep)
    for pond in ponds:
        level[(middle > pond.x[0]) & (middle < pond.x[1])] = pond.level
    return np.column_stack([np.repeat(x, 2)[1:-1], np.repeat(level, 2)])


def ponds_of(table: WaterTable, ground: Array) -> list[Pond]:
    """The level stretches of a table that stand above the ground."""
    if not len(table.pond_levels):
        return []
    x = np.union1d(under(table.line, ground)[:, 0], table.line[:, 0].clip(*ground[[0, -1], 0]))
    level = edge_levels(table.line, x)
    is_wet = (level - edge_levels(ground, x)).mean(axis=1) > 1e-6 * np.ptp(x)
    found: list[Pond] = []
    for index in np.flatnonzero(is_wet & np.isin(level[:, 0], table.pond_levels) & (np.ptp(level, axis=1) <= 1e-6)):
        start, own = float(x[index]), float(level[index, 0])
        if found and found[-1].x[1] == start and found[-1].level == own:
            start = found.pop().x[0]
        found.append(Pond(x=(start, float(x[index + 1])), level=own))
    return found
