"""The hatch of each material. The patterns are standard ones that AutoCAD and LibreCAD both have."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from itertools import cycle
from typing import NamedTuple

from ezdxf.tools import pattern


class HatchLine(NamedTuple):
    angle: float
    origin: tuple[float, float]
    step: tuple[float, float]  # to the next line
    dashes: list[float]


class Hatch(NamedTuple):
    name: str
    size: float  # on paper, as a share of the pattern's own size in millimetres

    @property
    def lines(self) -> list[HatchLine]:
        return _lines(self.name)


# Seven of them against eight colours, so that 56 materials all differ.
_HATCHES = (
    Hatch("ANSI31", 0.8),
    Hatch("HEX", 0.4),
    Hatch("DOLMIT", 0.25),
    Hatch("CROSS", 0.2),
    Hatch("HOUND", 0.9),
    Hatch("SQUARE", 0.25),
    Hatch("EARTH", 0.35),
)


@cache
def _lines(name: str) -> list[HatchLine]:
    return [HatchLine(*line) for line in pattern.load(measurement=1)[name]]


def hatches_of(materials: Iterable[str]) -> dict[str, Hatch]:
    return dict(zip(materials, cycle(_HATCHES), strict=False))
