"""Surcharges and line loads, as pressures on stretches of the ground."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from geoslope.errors import Notice
from geoslope.model.section import Section
from geoslope.model.units import UNITS

# In metres. A force with no width would punch into any soil.
_LINE_LOAD_WIDTH = 1.0


class Pressure(NamedTuple):
    """It varies linearly between two x."""

    x: tuple[float, float]
    value: tuple[float, float]
    direction: tuple[float, float] | None  # None for normal to the ground


def pressures_on(section: Section) -> list[Pressure]:
    found = [
        Pressure(each.x, each.pressure, None if each.direction == "normal" else (0.0, -1.0))
        for each in section.surcharges
    ]
    for load in section.line_loads:
        start, end = _bearing(section, load.x)
        angle, value = math.radians(load.angle), load.force / (end - start)
        found.append(Pressure((start, end), (value, value), (math.cos(angle), math.sin(angle))))
    return found


def _bearing(section: Section, x: float) -> tuple[float, float]:
    """The stretch that bears a line load. It does not pass a vertical step, and on one it takes the top."""
    ground, width = section.geometry.ground, _LINE_LOAD_WIDTH / UNITS[section.units].metres
    left, right = ground[[0, -1], 0]
    for before in np.flatnonzero((np.diff(ground[:, 0]) == 0) & (np.diff(ground[:, 1]) != 0)):
        at, rises = ground[before, 0], ground[before + 1, 1] > ground[before, 1]
        if at < x or (at == x and rises and at < right):
            left = max(left, at)
        elif at > left:
            right = min(right, at)
    start = max(min(x - 0.5 * width, right - width), left)
    return start, min(start + width, right)


def spreading_notices(section: Section) -> list[Notice]:
    units = UNITS[section.units]
    width = f"{_LINE_LOAD_WIDTH / units.metres:.2g} {units.length}"
    text = f"Finite elements spread each line load over {width}, as a force with no width would punch into any soil."
    return [Notice("assumption", text)] if section.line_loads else []
