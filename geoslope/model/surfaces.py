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
    """A slip surface that is the lower half of a circle.

    Parameters
    ----------
    xc, zc : float
        The centre, in the section's coordinates: m or ft.
    radius : float
        In m or ft.
    ends : (float, float), optional
        Keeps only the arc between these x, left and right. `solve` cuts a circle to the ground by itself.

    Raises
    ------
    InputError
        If a value is not finite, the radius is not positive, or the ends hold no arc.

    Examples
    --------
    >>> import numpy as np
    >>> from geoslope import Circle
    >>> arc = Circle(0.0, 5.0, 5.0, ends=(-3.0, 4.0))
    >>> arc.span
    (-3.0, 4.0)
    >>> arc.levels(np.array([-3.0, 0.0, 4.0])).tolist()
    [1.0, 0.0, 2.0]
    """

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
        """The least and the greatest x of the surface.

        Returns
        -------
        (float, float)
            In m or ft.
        """
        left, right = self.ends or (-math.inf, math.inf)
        return max(left, self.xc - self.radius), min(right, self.xc + self.radius)

    def levels(self, x: Array) -> Array:
        """The level of the surface at each x.

        Parameters
        ----------
        x : numpy.ndarray
            In m or ft. Past `ends` the circle goes on, and past its sides the level is the centre's.

        Returns
        -------
        numpy.ndarray
            z, in the shape of `x`.
        """
        return self.zc - np.sqrt(np.maximum(self.radius**2 - (x - self.xc) ** 2, 0.0))

    def points(self, count: int = 100) -> Array:
        """Points evenly spaced along the arc.

        Parameters
        ----------
        count : int, default 100
            How many. At least the two ends are given.

        Returns
        -------
        numpy.ndarray of shape (n, 2)
            (x, z) from left to right, in m or ft.
        """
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
    """A slip surface of parabolas joined end to end.

    Parameters
    ----------
    points : array_like of shape (n, 2)
        The joints (x, z), in m or ft, in order of x from either end.
    sags : array_like of shape (n - 1,)
        How far each parabola lies below its chord at mid-span, in m or ft.

    Attributes
    ----------
    vertices, sags : numpy.ndarray
        The same, from left to right.

    Raises
    ------
    InputError
        If a value is not finite, a sag is missing, or the surface is vertical or turns back.

    Examples
    --------
    >>> import numpy as np
    >>> from geoslope import Spline
    >>> bowl = Spline([(0, 0), (20, 10)], sags=[4])
    >>> bowl.levels(np.array([0.0, 10.0, 20.0])).tolist()
    [0.0, 1.0, 10.0]
    """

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
        """The least and the greatest x of the surface.

        Returns
        -------
        (float, float)
            In m or ft.
        """
        return self.vertices[0, 0], self.vertices[-1, 0]

    def levels(self, x: Array) -> Array:
        """The level of the surface at each x.

        Parameters
        ----------
        x : numpy.ndarray
            In m or ft. One-dimensional. Past the ends, the end pieces go on.

        Returns
        -------
        numpy.ndarray
            z, in the shape of `x`.
        """
        piece = np.clip(np.searchsorted(self.vertices[:, 0], x) - 1, 0, len(self.sags) - 1)
        (x0, z0), (x1, z1) = self.vertices[piece].T, self.vertices[piece + 1].T
        share = (x - x0) / (x1 - x0)
        return z0 + share * (z1 - z0) - 4 * self.sags[piece] * share * (1 - share)

    def points(self, count: int = 100) -> Array:
        """Every vertex, with more points between them.

        Parameters
        ----------
        count : int, default 100
            How many in all, unless there are more vertices.

        Returns
        -------
        numpy.ndarray of shape (n, 2)
            (x, z) from left to right, in m or ft.
        """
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
    """A slip surface of straight lines.

    Parameters
    ----------
    points : array_like of shape (n, 2)
        The corners (x, z), in m or ft, in order of x from either end. A repeated point is dropped.

    Attributes
    ----------
    vertices : numpy.ndarray
        The same, from left to right.

    Raises
    ------
    InputError
        If there are fewer than two finite points, or the surface is vertical or turns back.

    Examples
    --------
    >>> import numpy as np
    >>> from geoslope import Polyline
    >>> block = Polyline([(26, 10), (16, 0), (0, 0)])
    >>> block
    <Polyline: 3 points, (0, 0) to (26, 10)>
    >>> block.levels(np.array([8.0, 21.0])).tolist()
    [0.0, 5.0]
    """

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
