"""The toe and the crest of a cut or a fill, found from the ground alone."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.model.schema import Array

# In metres: how closely the ground is followed, the lowest face, and the rise over which its steepness is judged.
_ROUGHNESS, _LOWEST, _JUDGED_OVER = 0.05, 1.0, 3.0
# A slope has at least this gradient. Flatter ground within a face is a bench, up to so many metres wide.
_FLATTEST, _WIDEST_BENCH = 0.15, 8.0
_FLATTEST_OVERALL = 0.1  # from the toe to the crest
# Ground belongs to the face while it has this share of the steepest gradient, or has the second gradient itself.
_SHARE_OF_STEEPEST, _ALWAYS_FACE = 0.7, 0.9
# In metres. A slope this far from the centreline counts for half as much as one beside it.
_BESIDE_ROAD = 30.0

Range = tuple[float, float]
EVERYWHERE: Range = (-math.inf, math.inf)


class Face(NamedTuple):
    line: Array  # the ground from the toe to the crest
    inward: int  # 1 if the ground rises toward +x, else -1

    @property
    def toe(self) -> Array:
        return self.line[0]

    @property
    def crest(self) -> Array:
        return self.line[-1]

    @property
    def height(self) -> float:
        return float(self.crest[1] - self.toe[1])

    @property
    def run(self) -> float:
        return float(abs(self.crest[0] - self.toe[0]))

    @property
    def angle(self) -> float:
        """In degrees, from the toe to the crest."""
        return math.degrees(math.atan2(self.height, self.run))

    def at(self, height: float) -> Array:
        """The first point that is this high above the toe."""
        level = self.toe[1] + min(height, self.height)
        after = int(np.argmax(self.line[:, 1] >= level - 1e-9))
        low, high = self.line[max(after - 1, 0)], self.line[after]
        return low + (high - low) * ((level - low[1]) / (high[1] - low[1]) if after else 0.0)


def find_face(ground: Array, metres: float, span: Range = EVERYWHERE, near: Range = EVERYWHERE) -> Face | None:
    """The steep part of the greatest slope. It reaches into `near`, and a `span` keeps it to one side of a road."""
    line = ground[(ground[:, 0] >= span[0]) & (ground[:, 0] <= span[1])]
    before, after = (
        np.array([[x, np.interp(x, *ground.T)]] * bool(ground[0, 0] < x < ground[-1, 0])).reshape(-1, 2) for x in span
    )
    line = np.vstack([before, line, after])
    if len(line) < 2:
        return None
    numbered = shapely.linestrings(*line.T, np.arange(len(line)))
    simple = shapely.simplify(numbered, _ROUGHNESS / metres, preserve_topology=False)
    corners = shapely.get_coordinates(simple, include_z=True)
    nearness = partial(_nearness, near=near, halved_at=math.inf if span == EVERYWHERE else _BESIDE_ROAD / metres)

    def weighted(size: float, points: Array) -> tuple[float, float]:
        """Of two that are equal, that nearer to x = 0 is the greater, so that a mirror image has the same."""
        return round(size * float(nearness(points[0, 0], points[-1, 0])), 6), -np.abs(points[:, 0]).min()

    def reaching(points: Array, gradient: float) -> list[Array]:
        return [each for each in _slopes(points, gradient, _WIDEST_BENCH / metres) if nearness(each[0, 0], each[-1, 0])]

    if not (slopes := [(inward, each) for inward in (1, -1) for each in reaching(corners[::inward], _FLATTEST)]):
        return None
    inward, slope = max(slopes, key=lambda pair: weighted(_excess_rise(pair[1]), pair[1]))
    gradients, starts, ends = _gradients(slope, _JUDGED_OVER / metres, inward)
    gradient = min(_SHARE_OF_STEEPEST * gradients[np.argmax(gradients * nearness(starts, ends))], _ALWAYS_FACE)
    face = max(reaching(slope, max(gradient, _FLATTEST)), key=lambda each: weighted(_rise(each), each), default=slope)
    first, last = sorted(face[[0, -1], 2].astype(int))
    found = Face(line[first : last + 1][::inward], inward)
    # Bumps on gentle ground can pass for lifts and benches.
    return found if found.height >= max(_LOWEST / metres, _FLATTEST_OVERALL * found.run) else None


def _rise(points: Array) -> float:
    return float(points[-1, 1] - points[0, 1])


def _excess_rise(points: Array) -> float:
    """Over the flattest slope of that length, so that a low cut counts for more than a long, gentle hillside."""
    return _rise(points) - _FLATTEST * float(abs(points[-1, 0] - points[0, 0]))


def _slopes(points: Array, gradient: float, bench: float) -> Iterator[Array]:
    """Stretches that rise faster than the gradient. Two are one if a bench or a slighter pause lies between them."""
    run, rise = np.abs(np.diff(points[:, 0])), np.diff(points[:, 1])
    gains = np.where((np.abs(rise) < _FLATTEST * run) & (run <= bench), 0.0, rise - gradient * run)
    start = 0
    while (steep := np.flatnonzero(gains[start:] > 0)).size:
        start += int(steep[0])
        totals = np.cumsum(gains[start:])
        end = start + 1 + int(totals[: np.argmax(np.append(totals, 0) <= 0)].argmax())
        yield points[start : end + 1]
        start = end


def _gradients(slope: Array, rise: float, inward: int) -> tuple[Array, Array, Array]:
    """Of each stretch with that much rise that starts or ends at a corner, with the x of its ends."""
    x, z = slope[:, 0], np.maximum.accumulate(slope[:, 1]) + 1e-9 * np.arange(len(slope))
    rise = min(rise, z[-1] - z[0])
    lows = np.append(z, z - rise).clip(z[0], z[-1] - rise)
    starts, ends = np.interp(lows, z, x), np.interp(lows + rise, z, x)
    return rise / np.maximum(inward * (ends - starts), 1e-9), starts, ends


def _nearness(start: Array, end: Array, near: Range, halved_at: float) -> Array:
    """How much a stretch counts: nothing outside `near`, and less with its distance from the road."""
    low, high = np.minimum(start, end), np.maximum(start, end)
    return ((high >= near[0]) & (low <= near[1])) / (1 + (np.clip(0, low, high) / halved_at) ** 2)
