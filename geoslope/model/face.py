"""The toe and the crest of a cut or a fill, found from the ground alone."""

from __future__ import annotations

import math
from collections.abc import Iterator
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
    """The steep part of the greatest slope that lies within `span` and reaches into `near`."""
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
    slopes = [
        (inward, slope)
        for inward in (1, -1)
        for slope in _slopes(corners[::inward], _FLATTEST, _WIDEST_BENCH / metres)
        if slope[:, 0].max() >= near[0] and slope[:, 0].min() <= near[1]
    ]
    if not slopes:
        return None
    # Of two that are equal, that nearer to x = 0, so that a mirror image has the same.
    inward, slope = max(slopes, key=lambda pair: (round(_excess_rise(pair[1]), 6), -np.abs(pair[1][:, 0]).min()))
    gradient = min(_SHARE_OF_STEEPEST * _steepest(slope, _JUDGED_OVER / metres), _ALWAYS_FACE)
    face = max(_slopes(slope, max(gradient, _FLATTEST), _WIDEST_BENCH / metres), key=_rise, default=slope)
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


def _steepest(slope: Array, rise: float) -> float:
    """The greatest gradient over that much rise."""
    x, z = np.abs(slope[:, 0] - slope[0, 0]), np.maximum.accumulate(slope[:, 1]) + 1e-9 * np.arange(len(slope))
    rise = min(rise, z[-1] - z[0])
    lows = np.append(z, z - rise).clip(z[0], z[-1] - rise)
    return float(rise / max((np.interp(lows + rise, z, x) - np.interp(lows, z, x)).min(), 1e-9))
