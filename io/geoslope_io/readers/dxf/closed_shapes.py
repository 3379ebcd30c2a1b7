"""The closed shapes and hatches on the layers of materials."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from typing import Any

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from geoslope.model.partition import polygons_of
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.content import Stroke
from geoslope_io.readers.dxf.linework import closed_up, distinct
from geoslope_io.readers.dxf.repairs import RepairLog

# A material and its shape.
ClosedShape = tuple[str, MultiPolygon]
# Lines are noded on this grid, in the section's units.
_GRID = 1e-7


def faces_of(edges: Sequence[shapely.Geometry]) -> Any:
    noded = shapely.set_precision(shapely.union_all(edges, grid_size=_GRID), 0)
    return shapely.get_parts(shapely.polygonize([noded]))


def closed_shapes(regions: Sequence[Stroke], repairs: RepairLog) -> tuple[list[ClosedShape], list[Array]]:
    """The closed shapes on the materials' layers, and the lines there that close nothing."""
    shapes, loose, open_lines = [], defaultdict(list), []
    for stroke in regions:
        gap = np.hypot(*(stroke.points[0] - stroke.points[-1]))
        if len(stroke.points) > 3 and gap <= repairs.tolerance:
            if gap > repairs.noise:
                repairs.repaired(stroke.points[0], f"A gap of {gap:.2g} in the outline of {stroke.layer} was closed")
            loops = [_filled(loop, stroke.layer, repairs) for loop in (stroke.points, *stroke.loops) if len(loop) > 3]
            shapes.append((stroke.layer, polygons_of(reduce(shapely.symmetric_difference, loops))))
        else:
            loose[stroke.layer].append(stroke.points)
    for name, pieces in loose.items():
        lines = distinct(pieces, repairs, f"the outline of {name}")
        closed = polygons_of(shapely.union_all(faces_of(closed_up(lines, repairs, f"the outline of {name}").lines)))
        shapes.append((name, _without_loops(closed, repairs)))
        covered = closed.buffer(repairs.extend)
        open_lines += [shapely.get_coordinates(line) for line in lines if not covered.covers(line)]
    kept: list[ClosedShape] = []
    for name, shape in sorted(shapes, key=lambda pair: -pair[1].area):
        if any(
            name == other
            and twin.area - shape.area < repairs.tolerance * shape.length
            and twin.buffer(repairs.tolerance).covers(shape)
            for other, twin in kept
        ):
            repairs.repaired(shape.representative_point().coords[0], f"A duplicate of the region of {name} was merged")
        elif not shape.is_empty:
            kept.append((name, shape))
    return kept, open_lines


def _filled(ring: Array, name: str, repairs: RepairLog) -> MultiPolygon:
    polygon = Polygon(ring)
    if not polygon.is_valid:
        place = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").split()
        repairs.repaired(
            [float(word) for word in place] or ring[0], f"A self-crossing of the outline of {name} was undone"
        )
    return _without_loops(polygons_of(shapely.make_valid(polygon)), repairs)


def _without_loops(shape: MultiPolygon, repairs: RepairLog) -> MultiPolygon:
    """The little loop where an outline overshoots its own corner is no soil."""
    parts = list(shape.geoms)
    largest = max((part.area for part in parts), default=0)
    return MultiPolygon([part for part in parts if part.area == largest or part.length > 4 * repairs.extend])
