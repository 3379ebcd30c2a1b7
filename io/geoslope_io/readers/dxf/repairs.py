"""Where a section lies in its drawing, and the record of what was mended there."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array


class Mark(NamedTuple):
    """A repair or a refusal, at a point of the drawing."""

    at: tuple[float, float]
    notice: Notice
    what: str  # the notice without its place and its mend


class DrawingFault(InputError):
    def __init__(self, at: ArrayLike, what: str, mend: str) -> None:
        x, y = np.asarray(at, float).tolist()
        super().__init__(f"{what} at ({x:.3f}, {y:.3f}). {mend}")
        self.mark = Mark((x, y), Notice("refused", str(self)), what)


@dataclass(frozen=True, eq=False)
class Placement:
    """Section coordinates are (drawing coordinates - origin) * scale."""

    origin: Array
    scale: Array

    def to_section(self, points: Array) -> Array:
        return (points - self.origin) * self.scale

    def to_drawing(self, points: ArrayLike) -> Array:
        return np.asarray(points) / self.scale + self.origin


@dataclass
class RepairLog:
    """Repairs are made in section coordinates, and reported in the drawing's.

    `tolerance` is how far apart things may be and still be the same. `extend` is how far an end may be
    lengthened or trimmed.
    """

    placement: Placement
    tolerance: float
    extend: float
    marks: list[Mark] = field(default_factory=list)

    @property
    def noise(self) -> float:
        """Differences this small are rounding, and not worth a word."""
        return min(1e-4, 0.01 * self.tolerance)

    def repaired(self, at: ArrayLike, what: str) -> None:
        x, y = self.placement.to_drawing(at).tolist()
        self.marks.append(Mark((x, y), Notice("repair", f"{what} at ({x:.3f}, {y:.3f})."), what))

    def fault(self, at: ArrayLike, what: str, mend: str) -> DrawingFault:
        return DrawingFault(self.placement.to_drawing(at), what, mend)
