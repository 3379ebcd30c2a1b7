"""The chainage marked on a road, where it differs from the running chainage: the start plus the length so far."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from geoslope.model.schema import Array


@dataclass(frozen=True, eq=False)
class Region:
    """The road from one station equation to the next. Its marks only rise, or only fall."""

    running: Array
    marked: Array

    @property
    def sign(self) -> int:
        return 1 if self.marked[-1] >= self.marked[0] else -1

    @property
    def span(self) -> tuple[float, float]:
        return float(self.marked.min()), float(self.marked.max())

    def holds(self, chainage: Array | float, slack: float) -> np.ndarray:
        return np.asarray((chainage >= self.span[0] - slack) & (chainage <= self.span[1] + slack))

    def marked_at(self, running: Array | float) -> Array:
        return self.sign * continued(running, self.running, self.sign * self.marked)

    def running_at(self, chainage: Array | float) -> Array:
        return continued(self.sign * chainage, self.sign * self.marked, self.running)


def continued(x: Array | float, known_x: Array, known_y: Array) -> Array:
    """Interpolated, and at a slope of one beyond the ends. It is exact where the two scales are the same."""
    return np.asarray(x + np.interp(x, known_x, known_y - known_x))


def chainage_label(chainage: float, units: str) -> str:
    """1+250 in metres, 12+50 in feet."""
    period, digits = (1000, 3) if units == "SI" else (100, 2)
    whole, rest = divmod(round(abs(chainage), 3), period)
    text = f"{rest:0{digits + 4}.3f}".rstrip("0").rstrip(".")
    return f"{'-' if chainage < 0 else ''}{whole:.0f}+{text}"


def running_chainage(regions: Sequence[Region], chainage: float) -> float:
    """Where a chainage first occurs. One that an equation skips lies at the equation."""
    misses = [max(region.span[0] - chainage, chainage - region.span[1], 0) for region in regions]
    found = float(regions[index := int(np.argmin(misses))].running_at(chainage))
    first = regions[index].running[0] if index else -np.inf
    return float(np.clip(found, first, regions[index].running[-1] if index < len(regions) - 1 else np.inf))


def regions_of(running: Array, marks: Array, slack: float) -> list[Region]:
    """From the marks of a line's vertices, which are NaN where unknown. At least one must be known.

    Where the marks of two neighbours do not fit the length between them, to a fifth or to `slack`, the chainage runs
    true up to the second, and jumps there.
    """
    known = np.isfinite(marks)
    pairs = list(zip(running[known].tolist(), marks[known].tolist(), strict=True))
    regions: list[list[tuple[float, float]]] = [[pairs[0]]]
    signs: list[int] = [0]
    for place, mark in pairs[1:]:
        last_place, last_mark = regions[-1][-1]
        length, step = place - last_place, mark - last_mark
        if abs(step) <= slack and length <= slack:
            continue
        sign = 1 if step > 0 else -1
        if step and length and abs(abs(step) - length) <= max(0.2 * length, slack) and signs[-1] in (0, sign):
            regions[-1].append((place, mark))
            signs[-1] = sign
        else:
            regions.append([(place, mark)])
            signs.append(0)
    usual = next(filter(None, signs), 1)
    edges = [running[0], *(region[0][0] for region in regions[1:]), running[-1]]
    found = []
    for points, sign, (start, end) in zip(regions, signs, pairwise(edges), strict=True):
        places, values = np.array(points).T
        own = np.unique([start, *places, end])
        way = sign or usual
        if len(own) > 1:
            found.append(Region(own, way * continued(own, places, way * values)))
    return found
