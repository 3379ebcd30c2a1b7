"""Boreholes, and surfaces that honour them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import cdist

from geoslope.model.schema import Array


@dataclass(frozen=True)
class Borehole:
    """Depths are below the collar. NaN is not recorded."""

    name: str
    x: float
    y: float
    collar: float
    bases: tuple[float, ...]  # one for each layer but the last; an absent layer has the base of the one above
    depth: float = math.nan
    water: float = math.nan


class Field:
    """A value over the plan that passes through scattered points and stays within their range.

    It is kriging with a linear variogram. Between holes in a row that is a straight line, and it
    levels off past the last, where a spline would run away.
    """

    def __init__(self, points: Array, values: Array) -> None:
        self._origin, self._range = points[0], (values.min(), values.max())
        self._points, self._values = points, values
        self._fit = RBFInterpolator(points - self._origin, values, kernel="linear", degree=0)

    def __call__(self, points: Array) -> Array:
        return np.clip(self._fit(points - self._origin), *self._range)

    def leave_one_out(self) -> Array:
        """Each value less what the others predict there, without refitting (Rippa 1999)."""
        count = len(self._values)
        if count < 2:
            return np.empty(0)
        system = np.ones((count + 1, count + 1))
        system[:count, :count], system[count, count] = cdist(self._points, self._points), 0
        inverse = np.linalg.inv(system)[:count, :count]
        return inverse @ self._values / np.diag(inverse)


def positions(holes: Sequence[Borehole]) -> Array:
    return np.array([(hole.x, hole.y) for hole in holes]).reshape(-1, 2)


def bounded_field(points: Array, values: Array, least: Array) -> Field:
    """Through the known `values`, and at least `least` where the value is unknown."""
    values = values.copy()
    while True:
        known = np.isfinite(values)
        field = Field(points[known], values[known])
        shortfall = np.nan_to_num(np.where(known, 0.0, least - field(points)))
        if shortfall.max() <= 1e-9:
            return field
        values[shortfall.argmax()] = least[shortfall.argmax()]
