"""Finding the stretch of a given surface that lies in the ground."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from geoslope.errors import InputError, Notice
from geoslope.model.lines import edge_levels
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.surfaces import Circle, Surface, kept_crack, trimmed

# Shares of the section's size: what counts as on a line, and as grazing the ground from above.
_ON_LINE = 1e-8
_GRAZING = 1e-5
# How far short of the ground an end may stop, as a share of the surface's width.
_LOOSE_END = 0.002


class Stretch(NamedTuple):
    """An unbroken stretch below a line, with how deep it lies at each end."""

    left: float
    right: float
    left_depth: float
    right_depth: float


def place(section: Section, surface: Surface, sign: int) -> tuple[Surface, list[Notice]]:
    """The surface cut to the ground and to a crack of fixed depth, for a mass that slides toward -sign x."""
    ground, size, (crack, deepest) = section.geometry.ground, section.geometry.size, section.tension_crack.depth_range
    notices = []
    if kept_crack(surface) > deepest:
        deepest = kept_crack(surface)
        notices.append(
            Notice("assumption", f"The surface keeps the dry crack, {deepest:.2g} deep, that a search gave it.")
        )
    # A whole circle through the toe is two masses that touch there.
    whole = isinstance(surface, Circle) and surface.ends is None
    stretches = _below(surface, ground, size, _ON_LINE if whole else -_GRAZING)
    if not stretches:
        raise InputError(
            f"The slip surface does not cut the ground, which runs from x = {ground[0, 0]:g} to {ground[-1, 0]:g} "
            f"between z = {ground[:, 1].min():g} and {ground[:, 1].max():g}. Check its coordinates."
        )
    mass = max(stretches, key=lambda stretch: _importance(surface, stretch, size))
    if len(stretches) > 1:
        text = (
            f"The surface cuts {len(stretches)} separate masses; "
            f"the one from x = {mass.left:g} to {mass.right:g} is solved."
        )
        notices.append(Notice("several_masses", text))
    surface = trimmed(surface, mass.left, mass.right)

    ends = [(mass.left, mass.left_depth), (mass.right, mass.right_depth)][::sign]
    for (x, depth), allowed in zip(ends, (0.0, deepest), strict=True):
        if depth > allowed + _LOOSE_END * (mass.right - mass.left):
            raise InputError(_buried_end(surface, ground, x, depth))
        if depth > allowed + _GRAZING * size:
            notices.append(
                Notice(
                    "repair", f"The surface stops {depth - allowed:.2g} short at x = {x:g}; the gap has no strength."
                )
            )
    if crack > 0 and ends[1][1] < crack - _ON_LINE * size:
        deeper = _below(surface, ground - (0, crack), size, _ON_LINE)
        if not deeper:
            notices.append(
                Notice("crack_not_reached", "The surface is shallower than the tension crack, so none is applied.")
            )
        elif sign > 0:
            surface = trimmed(surface, mass.left, deeper[-1].right)
        else:
            surface = trimmed(surface, deeper[0].left, mass.right)
    return surface, notices


def _importance(surface: Surface, stretch: Stretch, size: float) -> tuple[float, float]:
    """The mass that spans the most height comes first, then the widest."""
    drop = np.ptp(surface.levels(np.array(stretch[:2])))
    return round(float(drop) / size, 6), stretch.right - stretch.left


def _buried_end(surface: Surface, ground: Array, x: float, depth: float) -> str:
    if x <= ground[0, 0] or x >= ground[-1, 0]:
        mend = "That is the edge of the section: widen the section, or move the surface."
    elif isinstance(surface, Circle) and abs(x - surface.xc) >= surface.radius * (1 - 1e-9):
        mend = "The circle would overhang there: raise its centre to the ground or above."
    else:
        mend = "Extend it to the ground, or give a [tension_crack] that deep at its upper end."
    return f"The slip surface ends {depth:.3g} below the ground at x = {x:g}. {mend}"


def _below(surface: Surface, line: Array, size: float, parting: float) -> list[Stretch]:
    """Stretches of the surface below the line. They part where it is no deeper than `parting` (a share of size)."""
    left, right = max(surface.span[0], line[0, 0]), min(surface.span[1], line[-1, 0])
    if left >= right:
        return []
    cuts = line[:, 0] if isinstance(surface, Circle) else np.concatenate([line[:, 0], surface.vertices[:, 0]])
    cuts = np.unique(np.concatenate([[left, right], cuts[(cuts > left) & (cuts < right)]]))
    x, level = _monotonic_nodes(surface, cuts, edge_levels(line, cuts))
    depth = level - surface.levels(x)
    near = _ON_LINE * size

    def end(inside: int, outside: int) -> tuple[float, float]:
        if not 0 <= outside < len(x):
            # On a vertical face, an end is buried only as far as it lies below the foot of the face.
            foot = line[np.abs(line[:, 0] - x[inside]) <= near, 1].min(initial=level[inside])
            return x[inside], max(depth[inside] - (level[inside] - foot), 0.0)
        if depth[outside] >= -near or x[inside] == x[outside]:
            return x[outside], 0.0
        pair = sorted((inside, outside))
        return brentq(lambda at: np.interp(at, x[pair], level[pair]) - surface.levels(np.array([at]))[0], *x[pair]), 0.0

    buried = np.flatnonzero(depth > near)
    groups = np.cumsum(depth <= parting * size)[buried]
    stretches = []
    for group in np.unique(groups):
        first, last = buried[groups == group][[0, -1]]
        (start, start_depth), (stop, stop_depth) = end(first, first - 1), end(last, last + 1)
        if stop - start > near:
            stretches.append(Stretch(start, stop, start_depth, stop_depth))
    return stretches


def _monotonic_nodes(surface: Surface, cuts: Array, levels: Array) -> tuple[Array, Array]:
    """Three x to each interval, and the line's level at them, so that depth is monotonic between neighbours."""
    start, end = cuts[:-1], cuts[1:]
    rise = (levels[:, 1] - levels[:, 0]) / (end - start)
    if isinstance(surface, Circle):
        turning = surface.xc + surface.radius * rise / np.hypot(1, rise)
    else:
        middle = 0.5 * (start + end)
        z0, z1, z2 = (surface.levels(x) for x in (start, middle, end))
        bend = 4 * (z0 - 2 * z1 + z2) / (end - start) ** 2
        turning = middle + np.divide(rise - (z2 - z0) / (end - start), bend, out=np.zeros_like(bend), where=bend != 0)
    x = np.column_stack([start, np.clip(turning, start, end), end])
    return x.ravel(), (levels[:, :1] + rise[:, None] * (x - start[:, None])).ravel()
