"""Lines of a model that nobody saw, and the slides that depend on them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import Notice
from geoslope.model.lines import runs_of
from geoslope.model.schema import Array


class InferredLine(NamedTuple):
    """Its notice bears on a slide whose surface it lies above, or below by up to `margin` times the slide's height."""

    points: Array
    notice: Notice
    margin: float = 0.0
    is_boundary: bool = True  # else it is where water might stand, and is not drawn

    def bears_on(self, surface: ArrayLike) -> bool:
        surface, own = np.asarray(surface), self.points[np.argsort(self.points[:, 0], kind="stable")]
        start, end = max(surface[0, 0], own[0, 0]), min(surface[-1, 0], own[-1, 0])
        x = surface[:, 0]
        probes = np.vstack([own, np.column_stack([x, np.interp(x, *own.T)])])
        x, z = probes[(probes[:, 0] >= start) & (probes[:, 0] <= end)].T
        return bool((z > np.interp(x, *surface.T) - self.margin * np.ptp(surface[:, 1])).any())


def inferred_where(
    holds: np.ndarray, x: Array, z: Array, notice: Notice, margin: float = 0.0, is_boundary: bool = True
) -> Iterator[InferredLine]:
    for run in runs_of(holds):
        yield InferredLine(np.column_stack([x[run], z[run]]), notice, margin, is_boundary)


def notices_on(lines: Iterable[InferredLine], surfaces: Sequence[ArrayLike]) -> list[Notice]:
    return list(dict.fromkeys(line.notice for line in lines if any(map(line.bears_on, surfaces))))
