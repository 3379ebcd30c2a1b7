"""The clipping boundary of a block reference (XCLIP)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from ezdxf.xclip import XClip

from geoslope.errors import InputError
from geoslope.model.partition import polygons_of
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.content import Stroke
from geoslope_io.readers.dxf.curves import closed


def matrix_of(matrix: Any) -> Array:
    return np.array(list(matrix.rows()))


def transformed(points: Array, matrix: Array) -> Array:
    return points @ matrix[:3, :3] + matrix[3, :3]


@dataclass(frozen=True, eq=False)
class Clip:
    """It takes points in the block's coordinates. If `inverted`, what lies inside the boundary is hidden."""

    boundary: shapely.MultiPolygon
    to_boundary: Array
    inverted: bool

    @classmethod
    def of(cls, insert: Any) -> Clip | None:
        xclip = XClip(insert)
        stored = xclip.get_spatial_filter()
        if stored is None or not xclip.is_clipping_enabled:
            return None
        refusal = f"the clipping boundary of block {insert.dxf.name} {{}}. In CAD, delete it with XCLIP or set it anew."
        if stored.dxf.has_front_clipping_plane or stored.dxf.has_back_clipping_plane:
            raise InputError(refusal.format("has a front or a back plane"))
        try:
            to_world = np.linalg.inv(matrix_of(stored.inverse_insert_matrix)).astype(float)
            # Not ezdxf's own path: it squares a rectangle to the block's axes, which is wrong if the block is turned.
            rings = [np.array([(*corner,) for corner in stored.boundary_vertices])]
            if xclip.is_inverted_clip:
                hole = np.array([(*corner, 0) for corner in xclip.get_block_clipping_path().inverted_clip])
                rings.append(transformed(hole, to_world)[:, :2])
            # An inverted boundary is stored twice: alone, and joined to a frame around the block.
            ring = min(rings, key=lambda ring: np.ptp(ring, axis=0).prod())
            shape = shapely.box(*ring[0], *ring[1]) if len(ring) == 2 else shapely.Polygon(ring)
        except (ValueError, TypeError):
            shape = shapely.Polygon()
        boundary = polygons_of(shapely.make_valid(shape))
        if boundary.is_empty:
            raise InputError(refusal.format("is damaged"))
        return cls(boundary, to_world @ matrix_of(stored.transform_matrix), xclip.is_inverted_clip)

    @property
    def _rounding(self) -> float:
        return 1e-12 * float(np.abs(self.boundary.bounds).max())

    def shows(self, points: Array) -> Any:
        """What lies on the boundary is shown."""
        places = shapely.points(transformed(points, self.to_boundary)[..., :2])
        inside = shapely.intersects(self.boundary, places)
        return (inside != self.inverted) | shapely.dwithin(self.boundary.boundary, places, self._rounding)

    def parts_of(self, stroke: Stroke, is_area: bool) -> list[Stroke]:
        """The stroke itself if all of it is shown. An area is closed along the boundary."""
        if is_area:
            loops = [transformed(closed(loop), self.to_boundary) for loop in (stroke.points, *stroke.loops)]
            shapes = [polygons_of(shapely.make_valid(shapely.Polygon(loop[:, :2]))) for loop in loops if len(loop) > 3]
            shape = reduce(shapely.symmetric_difference, shapes, shapely.Polygon())
            if shape.area > 1e-9 * shape.length**2:
                return self._areas(stroke, shape, np.vstack(loops))
        pieces = [piece for loop in (stroke.points, *stroke.loops) for piece in self._lines(loop)]
        if len(pieces) == 1 + len(stroke.loops) and pieces[0] is stroke.points:
            return [stroke]
        return [Stroke(stroke.layer, piece, (), stroke.filled) for piece in pieces]

    def _areas(self, stroke: Stroke, shape: Any, corners: Array) -> list[Stroke]:
        shown = polygons_of(shape - self.boundary if self.inverted else shape & self.boundary)
        if shown.area >= (1 - 1e-12) * shape.area:
            return [stroke]
        middle, to_block = corners.mean(axis=0), np.linalg.inv(self.to_boundary).astype(float)
        dip = np.linalg.lstsq((corners - middle)[:, :2], (corners - middle)[:, 2], rcond=None)[0]

        def in_block(ring: Any) -> Array:
            points = shapely.get_coordinates(ring)
            return transformed(np.column_stack([points, middle[2] + (points - middle[:2]) @ dip]), to_block)

        return [
            Stroke(stroke.layer, in_block(part.exterior), tuple(map(in_block, part.interiors)), stroke.filled)
            for part in shown.geoms
        ]

    def _lines(self, points: Array) -> list[Array]:
        """Cut here and not by shapely, so that each piece keeps its direction and its z."""
        flat = transformed(points, self.to_boundary)[:, :2] @ np.array([1, 1j])
        starts, steps, vertices = flat[:-1], np.diff(flat), np.arange(len(flat), dtype=float)
        cuts = [vertices]
        for ring in shapely.get_rings(shapely.get_parts(self.boundary)):
            for first, second in pairwise(shapely.get_coordinates(ring) @ np.array([1, 1j])):
                with np.errstate(all="ignore"):
                    across = (steps.conj() * (second - first)).imag
                    along, on_edge = (((first - starts).conj() * way).imag / across for way in (second - first, steps))
                crosses = (along > 1e-9) & (along < 1 - 1e-9) & (np.abs(on_edge - 0.5) <= 0.5 + 1e-9)
                cuts.append(vertices[:-1][crosses] + along[crosses])
        at = np.unique(np.concatenate(cuts))
        at = at[np.append(True, np.diff(at) > 1e-10)]
        cut = np.column_stack([np.interp(at, vertices, column) for column in points.T])
        shown = self.shows((cut[:-1] + cut[1:]) / 2)
        if shown.all():
            return [points]
        changes = np.flatnonzero(np.diff(shown, prepend=False, append=False))
        return [cut[start : end + 1] for start, end in changes.reshape(-1, 2)]
