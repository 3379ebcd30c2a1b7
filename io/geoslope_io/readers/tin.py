"""Levels from a surface of triangles."""

from __future__ import annotations

import numpy as np
import shapely

from geoslope.model.schema import Array

# Of a face in plan. A smaller one is upright, or has no width, but for the rounding of its corners.
_LEAST_AREA = 1e-7


class Tin:
    """`triangles` are (face, corner, x y z) in plan coordinates. `cell_size` says how finely to sample them."""

    def __init__(self, triangles: Array, cell_size: float) -> None:
        shapes = shapely.polygons(triangles[:, :, :2])
        upright = shapely.area(shapes) < _LEAST_AREA
        self.cell_size, self._triangles, self._tree = cell_size, triangles[~upright], shapely.STRtree(shapes[~upright])

    def levels(self, points: Array) -> Array:
        point, face = self._tree.query(shapely.points(points), "dwithin", 1e-6)
        first, *others = self._triangles[face].transpose(1, 0, 2)
        sides = np.stack(others, axis=1) - first[:, None]
        gradient = np.linalg.solve(sides[:, :, :2], sides[:, :, 2:])[:, :, 0]
        levels = np.full(len(points), np.nan)
        levels[point] = first[:, 2] + ((points[point] - first[:, :2]) * gradient).sum(axis=1)
        return levels
