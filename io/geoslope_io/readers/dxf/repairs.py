"""Where a section lies in its drawing, and the record of what was mended there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array

# By default, `extend` is this many times `tolerance`.
USUAL_EXTEND = 20


class Mark(NamedTuple):
    """A repair or a refusal, at a point of the drawing."""

    at: tuple[float, float]
    notice: Notice
    what: str  # the notice without its place and its mend


class DrawingFault(InputError):
    """`marks` ring its place, and those of any other faults that were added to it."""

    def __init__(self, at: ArrayLike, what: str, mend: str) -> None:
        x, y = np.asarray(at, float).tolist()
        super().__init__(f"{what} at {place_of(at)}. {mend}".strip())
        self.marks = [Mark((x, y), Notice("refused", str(self)), what)]

    def with_others(self, others: Sequence[DrawingFault], ending: str = "") -> DrawingFault:
        self.args = (" ".join([str(self), *map(str, others), ending]).strip(),)
        self.marks += [mark for other in others for mark in other.marks]
        return self


def place_of(at: ArrayLike) -> str:
    x, y = np.asarray(at, float).tolist()
    return f"({x:.3f}, {y:.3f})"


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
        self.marks.append(Mark((x, y), Notice("repair", f"{what} at {place_of((x, y))}."), what))

    def fault(self, at: ArrayLike, what: str, mend: str) -> DrawingFault:
        return DrawingFault(self.placement.to_drawing(at), what, mend)
