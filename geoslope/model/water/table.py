"""The water table across a whole section, and the ponds that it makes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoslope.errors import Notice
from geoslope.model.lines import edge_levels, under
from geoslope.model.partition import NOISE
from geoslope.model.schema import Array

# Water no deeper than this share of the section's size is a line that was drawn to meet the ground.
_DRAFTING_ERROR = 1e-3
# Open water may slope by this much and still be a pond.
_LEVEL = 0.005


@dataclass(frozen=True, eq=False)
class WaterTable:
    line: Array  # it reaches both edges
    has_pond: bool
    pond_levels: tuple[float, ...]
    notices: tuple[Notice, ...]


def water_table(drawn: Array, ground: Array, size: float) -> WaterTable:
    """Past its ends the line is held level, but it makes no pond that was not drawn."""
    notices: list[Notice] = []
    mirror = np.array([-1, 1])
    before = _continuation((drawn * mirror)[::-1], (ground * mirror)[::-1], size, -1, notices)
    line = np.vstack([(before * mirror)[::-1], drawn, _continuation(drawn, ground, size, 1, notices)])
    x, level, depth = _above_ground(line, ground)
    is_wet, rise = depth.max(axis=1) > 1e3 * NOISE * size, np.abs(level[:, 1] - level[:, 0])
    sloping = np.flatnonzero((depth.max(axis=1) > _DRAFTING_ERROR * size) & (rise > _LEVEL * np.diff(x)))
    if sloping.size:
        column = sloping[depth[sloping].max(axis=1).argmax()]
        text = (
            f"The water table slopes where it stands {depth[column].max():.2g} above the ground, at x = "
            f"{x[column + depth[column].argmax()]:g}. It presses on the ground as a pond does, so the factor may be "
            "too high. If there is no open water, draw it along the ground."
        )
        notices.append(Notice("doubtful_pond", text))
    ponds = np.unique(level[is_wet & (rise <= NOISE * size), 0])
    return WaterTable(line, bool(is_wet.any()), tuple(ponds.tolist()), tuple(notices))


def _above_ground(line: Array, ground: Array) -> tuple[Array, Array, Array]:
    """Cuts at every vertex; and at both edges of each column, the line's level and its height above the ground."""
    x = np.union1d(ground[:, 0], line[:, 0].clip(ground[0, 0], ground[-1, 0]))
    level = edge_levels(line, x)
    return x, level, level - edge_levels(ground, x)


def _continuation(drawn: Array, ground: Array, size: float, sign: int, notices: list[Notice]) -> Array:
    """The points that carry the line on to the right edge. With `sign` -1, both lines are mirror images."""
    (end, level), (left, right) = drawn[-1], ground[[0, -1], 0]
    if end >= right:
        return np.empty((0, 2))
    start, slack = max(end, left), _DRAFTING_ERROR * size
    at_end = max(np.interp(start, *ground.T), ground[ground[:, 0] == start, 1].max(initial=-np.inf))
    beyond = np.vstack([[start, at_end], ground[ground[:, 0] >= start]])
    place = f"The water table stops at x = {sign * end + 0.0:g}"
    if level > at_end + slack and abs(level - drawn[-2, 1]) <= _LEVEL * (end - drawn[-2, 0]):
        # A pond goes on as far as its shore.
        shore = np.flatnonzero(beyond[:, 1] > level + NOISE * size)
        if not shore.size and right - end > slack:
            text = (
                f"{place} above the ground, so it is taken as a pond that reaches the edge. That holds the slope up, "
                "and the factor may be too high. Draw the table to the edge."
            )
            notices.append(Notice("doubtful_pond", text))
        beyond = beyond[shore[0] :] if shore.size else beyond[-1:]
    held = np.array([[beyond[0, 0], level], [right, level]])
    if beyond[0, 0] == right or (beyond[:, 1] >= level).all():
        return held[1:]
    if level - beyond[:, 1].min() > slack:
        text = f"{place}. Beyond that it is held level, and follows the ground where that is lower, with no pond."
        notices.append(Notice("assumption", text))
    return np.vstack([held[0], under(held, beyond)])
