"""Slip surfaces, in the section's coordinates."""

from __future__ import annotations

import copy
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import InputError
from geoslope.model.schema import Array


@dataclass(frozen=True)
class Circle:
    """The lower half of a circle. `ends` keeps only the arc between two x."""

    xc: float
    zc: float
    radius: float
    ends: tuple[float, float] | None = field(default=None, kw_only=True)
    _crack_depth: float = field(default=0.0, kw_only=True, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.xc + self.zc + self.radius) and self.radius > 0):
            raise InputError(f"A circle needs a finite centre and a positive radius, not {self}.")
        left, right = self.span
        if not left < right:
            raise InputError(f"The ends of {self} hold no arc; give them as (left, right).")

    @property
    def span(self) -> tuple[float, float]:
        left, right = self.ends or (-math.inf, math.inf)
        return max(left, self.xc - self.radius), min(right, self.xc + self.radius)

    def levels(self, x: Array) -> Array:
        return self.zc - np.sqrt(np.maximum(self.radius**2 - (x - self.xc) ** 2, 0.0))

    def points(self, count: int = 100) -> Array:
        """An array of (x, z), left to right, evenly spaced along the arc."""
        first, last = np.arcsin(np.clip((np.array(self.span) - self.xc) / self.radius, -1, 1))
        angle = np.linspace(first, last, max(count, 2))
        return np.column_stack([self.xc + self.radius * np.sin(angle), self.zc - self.radius * np.cos(angle)])


@dataclass(frozen=True)
class RestingCircle(Circle):
    """A circle that runs along impenetrable material over `flats`, each (x0, z0, x1, z1)."""

    flats: tuple[tuple[float, float, float, float], ...] = field(default=(), kw_only=True, repr=False)

    def levels(self, x: Array) -> Array:
        z = super().levels(x)
        for x0, z0, x1, z1 in self.flats:
            z = np.where((x >= x0) & (x <= x1), np.interp(x, (x0, x1), (z0, z1)), z)
        return z

    def points(self, count: int = 100) -> Array:
        """An array of (x, z), left to right, with the corners where it meets and leaves the flats."""
        corners = np.unique(np.array(self.flats)[:, [0, 2]])
        x = np.union1d(super().points(count - len(corners))[:, 0], corners)
        x = x[np.diff(x, prepend=-np.inf) > 1e-9 * (x[-1] - x[0])]
        return np.column_stack([x, self.levels(x)])


class Spline:
    """Parabolas joined at `points`. Each sags below its chord by its entry of `sags`, at mid-span."""

    _crack_depth = 0.0

    def __init__(self, points: ArrayLike, sags: ArrayLike) -> None:
        self.vertices = _vertices(points)
        self.sags = np.array(sags, float)
        if self.sags.shape != (len(self.vertices) - 1,) or not np.isfinite(self.sags).all():
            raise InputError("A spline needs one finite sag for each pair of neighbouring points.")
        if self.vertices[-1, 0] < self.vertices[0, 0]:
            self.vertices, self.sags = self.vertices[::-1], self.sags[::-1]
        steps = np.diff(self.vertices[:, 0])
        if (steps <= 0).any():
            x, z = self.vertices[np.argmax(steps <= 0) + 1]
            raise InputError(
                f"The slip surface is vertical or turns back at ({x:g}, {z:g}). List its points in order "
                "of x; for a vertical scarp, use [tension_crack]."
            )

    @property
    def span(self) -> tuple[float, float]:
        return self.vertices[0, 0], self.vertices[-1, 0]

    def levels(self, x: Array) -> Array:
        """Levels at `x`; past the ends, on the continuation of the end pieces."""
        piece = np.clip(np.searchsorted(self.vertices[:, 0], x) - 1, 0, len(self.sags) - 1)
        (x0, z0), (x1, z1) = self.vertices[piece].T, self.vertices[piece + 1].T
        share = (x - x0) / (x1 - x0)
        return z0 + share * (z1 - z0) - 4 * self.sags[piece] * share * (1 - share)

    def points(self, count: int = 100) -> Array:
        """An array of (x, z), left to right: every vertex, and more between to make up `count`."""
        x = self.vertices[:, 0]
        length = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.vertices, axis=0).T))])
        extra = np.diff(np.round(length / length[-1] * max(count - len(x), 0))).astype(int)
        runs = [np.linspace(a, b, n + 1, endpoint=False) for a, b, n in zip(x, x[1:], extra, strict=False)]
        dense = np.concatenate([*runs, x[-1:]])
        return np.column_stack([dense, self.levels(dense)])

    def __repr__(self) -> str:
        (x0, z0), (x1, z1) = self.vertices[[0, -1]]
        return f"<{type(self).__name__}: {len(self.vertices)} points, ({x0:g}, {z0:g}) to ({x1:g}, {z1:g})>"


class Polyline(Spline):
    """Straight lines through `points`, given in order of x from either end."""

    def __init__(self, points: ArrayLike) -> None:
        vertices = _vertices(points)
        vertices = vertices[np.concatenate([[True], np.diff(vertices, axis=0).any(axis=1)])]
        super().__init__(vertices, np.zeros(len(vertices) - 1))


Surface = Circle | Spline


def trimmed(surface: Surface, left: float, right: float) -> Surface:
    """The part between two x."""
    if isinstance(surface, Circle):
        return Circle(surface.xc, surface.zc, surface.radius, ends=(float(left), float(right)))
    inner, margin = surface.vertices[1:-1, 0], 1e-9 * (right - left)
    x = np.concatenate([[left], inner[(inner > left + margin) & (inner < right - margin)], [right]])
    z = surface.levels(x)
    if isinstance(surface, Polyline):
        return Polyline(np.column_stack([x, z]))
    return Spline(np.column_stack([x, z]), 0.5 * (z[:-1] + z[1:]) - surface.levels(0.5 * (x[:-1] + x[1:])))


def keeping_crack(surface: Surface, depth: float) -> Surface:
    """A copy that remembers the crack that a search put above its upper end, so that `solve` accepts that end."""
    other = copy.copy(surface)
    object.__setattr__(other, "_crack_depth", depth)  # a circle is frozen
    return other


def kept_crack(surface: Surface) -> float:
    """The depth that `keeping_crack` set, or zero."""
    return surface._crack_depth  # noqa: SLF001


def _vertices(points: ArrayLike) -> Array:
    try:
        vertices = np.array(points, float)
    except (TypeError, ValueError):
        vertices = np.empty(0)
    if vertices.ndim != 2 or vertices.shape[1] != 2 or len(vertices) < 2 or not np.isfinite(vertices).all():
        raise InputError("A slip surface needs at least two points, each a pair of finite numbers (x, z).")
    return vertices
