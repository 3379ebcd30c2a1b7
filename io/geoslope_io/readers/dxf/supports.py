"""Supports that are drawn as lines on a section."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope.model.supports import ON_GROUND, Support, SupportKeys, soil_under
from geoslope.model.units import Units
from geoslope_io.readers.dxf.content import Stroke
from geoslope_io.readers.dxf.roles import matching

# In metres. A shorter line is a plate or a tick, and a bar may stand this far out of the face.
_SHORTEST, _STANDING_OUT = 1.0, 1.0


def drawn_supports(
    keys: SupportKeys,
    layers: Sequence[str],
    strokes: Sequence[Stroke],
    ground: Array,
    units: Units,
    notices: list[Notice],
) -> Iterator[Support]:
    """`strokes` are in the section's coordinates. The head is the end at the face, or the top of a pile."""
    names, slack = matching({stroke.layer for stroke in strokes}, layers), ON_GROUND / units.metres
    own = [stroke.points for stroke in strokes if stroke.layer in names]
    lines = [_straight(points, slack) for points in own if np.ptp(points, axis=0).max() * units.metres >= _SHORTEST]
    joined, where = _joined(lines, slack), f"on layer {', '.join(sorted(names))}"
    if len(lines) < len(own):
        text = f"{len(own) - len(lines)} small shape(s) {where} are taken for plates or marks, and are left out."
        notices.append(Notice("repair", text))
    if len(joined) < len(lines):
        notices.append(Notice("repair", f"Lines {where} that overlap or continue one another count as one support."))
    for ends in joined:
        soil = soil_under(ground, ends, 0.5 * slack)
        depths = [shapely.LineString(ground).distance(end) * soil.covers(end) for end in shapely.points(ends)]
        head, tail = ends[np.argsort(-ends[:, 1] if keys.type == "pile" else depths, kind="stable")]
        buried = shapely.LineString([head, tail]) & soil
        gap = buried.distance(shapely.Point(head))
        if buried.is_empty or (gap * units.metres > _STANDING_OUT and keys.type != "pile"):
            raise InputError(
                f"The support {where} at ({head[0]:.5g}, {head[1]:.5g}) starts off the ground. "
                "Draw it from the face, or move it to another layer."
            )
        if gap:
            head = head + (tail - head) * (gap + 0.5 * slack) / math.dist(head, tail)
            notices.append(Notice("repair", f"What stands out of the ground of a support {where} is left out."))
        yield keys.at(head, tail)


def _straight(points: Array, slack: float) -> Array:
    ends = points[[0, -1]]
    if shapely.LineString(points).hausdorff_distance(shapely.LineString(ends)) > slack:
        raise InputError(
            f"The support at ({ends[0, 0]:.5g}, {ends[0, 1]:.5g}) is not straight. Draw each as one straight line."
        )
    return ends


def _joined(lines: Sequence[Array], slack: float) -> list[Array]:
    """A line that is drawn twice would double its force, and an anchor is often drawn as its two lengths."""
    kept: list[Array] = []
    for line in lines:
        for index in reversed(range(len(kept))):
            points = np.vstack([line, kept[index]])
            whole = points[np.argsort(points @ (line[1] - line[0]))[[0, -1]]]
            is_in_line = shapely.distance(shapely.LineString(whole), shapely.points(points)).max() <= slack
            if is_in_line and shapely.LineString(line).distance(shapely.LineString(kept[index])) <= slack:
                line = whole
                del kept[index]
        kept.append(line)
    return kept
