"""Whether a section has its levels in y or in z, and a 3D profile laid flat as distance and level."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import shapely

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.content import Label, Stroke
from geoslope_io.readers.dxf.roles import Roles

# Shares of a profile's length, in plan: how far its lines may be from one straight line, and its texts from it.
_NEARLY_STRAIGHT, _TEXT_REACH = 0.02, 0.1
# A coordinate of this many times the section's length is a map's, and no offset or level.
_ON_MAP = 20
# A step in z of this many times its run is a slip of the hand, and no slope.
_SPIKE = 3


def laid_flat(
    roles: Roles, levels: Literal["y", "z"] | None, tolerance: float, notices: list[Notice]
) -> tuple[Roles, bool]:
    """The roles in two dimensions, and whether they were a 3D profile. `tolerance` is in drawing units."""
    grounds = [stroke for rank in roles.grounds for stroke in rank]
    others = [*roles.regions, *roles.boundaries, *roles.water]
    has_z = any(stroke.points[:, 2].any() for stroke in (*grounds, *others))
    if levels != "y" and (grounds or roles.regions) and (has_z or levels == "z"):
        trace = _Trace(grounds, roles.regions, [*roles.boundaries, *roles.water], tolerance)
        if levels == "z" or trace.is_profile():
            return trace.laid_flat(roles, notices), True
        if trace.relief > trace.tolerance:
            text = (
                f"The lines vary by up to {trace.relief:.3g} in z, which is ignored: levels are read from y. "
                'If this is a 3D profile, set levels = "z" under [drawing].'
            )
            notices.append(Notice("assumption", text))
    return _moved(roles, lambda points: points[..., :2], lambda _: True), False


def _moved(roles: Roles, move: Callable[[Array], Array], keep: Callable[[Array], bool]) -> Roles:
    """`keep` chooses among the texts, and the lines that are no part of the section."""

    def lines(strokes: Sequence[Stroke]) -> list[Stroke]:
        return [stroke.moved(move) for stroke in strokes]

    def texts(labels: Sequence[Label]) -> list[Label]:
        return [label.moved(move) for label in labels if keep(label.at)]

    return replace(
        roles,
        grounds=[lines(rank) for rank in roles.grounds],
        regions=lines(roles.regions),
        boundaries=lines(roles.boundaries),
        water=lines(roles.water),
        supports=lines(roles.supports),
        centrelines=lines([stroke for stroke in roles.centrelines if keep(stroke.points)]),
        others=lines([stroke for stroke in roles.others if keep(stroke.points)]),
        labels=texts(roles.labels),
        stations=texts(roles.stations),
        texts=texts(roles.texts),
    )


def _straight_line(points: Array) -> tuple[Array, float]:
    """The ends of the line that best fits the points in plan, and the width of the strip that holds them."""
    middle = points[:, :2].mean(axis=0)
    spread = points[:, :2] - middle
    across, way = np.linalg.eigh(spread.T @ spread)[1].T
    along = spread @ way
    return middle + np.outer([along.min(), along.max()], way), float(np.ptp(spread @ across))


class _Trace:
    """The ground as seen from above. With no ground, the regions stand for it."""

    def __init__(self, grounds: list[Stroke], regions: list[Stroke], lines: list[Stroke], tolerance: float) -> None:
        self.grounds, self.regions = grounds, regions
        self.own, self.others = (grounds, [*regions, *lines]) if grounds else (regions, lines)
        self.points = np.vstack([stroke.points for stroke in self.own])
        self.ends, self.width = _straight_line(self.points)
        self.length = math.dist(*self.ends)
        self.tolerance, self.near = min(tolerance, 1e-3 * self.length), _NEARLY_STRAIGHT * self.length
        self.relief = max(float(np.ptp(stroke.points[:, 2])) for stroke in self.own)
        self.on_map = bool(np.abs(self.points[:, 1]).min() > _ON_MAP * self.length)

    def is_profile(self) -> bool:
        """Refuses if it could be either: the plan of a crooked profile looks much like a section."""
        if self.length == 0:
            return False
        is_straight = self.width <= self.tolerance
        if self.relief <= self.tolerance and not is_straight:
            return False
        plan = shapely.MultiLineString([self._extended(self.ends)] if is_straight else [s.points for s in self.own])
        shapely.prepare(plan)
        others = shapely.points(np.vstack([np.empty((0, 3)), *(stroke.points for stroke in self.others)]))
        is_stacked = bool(self.others) and bool(shapely.dwithin(plan, others, self.tolerance).all())
        is_beside = not shapely.dwithin(plan, others, self.near).all()
        if self.relief <= self.tolerance:
            return is_stacked or (self.on_map and not is_beside and bool(self.points[:, 2].all()))
        if (is_straight and (self.on_map or not is_beside)) or (is_stacked and self.grounds):
            return True
        if not self._has_upright_lines():
            has_areas = any(self._has_area(stroke) for stroke in self.regions)
            if self.width > self.near and (has_areas or (is_beside and not self.on_map)):
                return False
            if self._z_is_stray() and (is_beside or self.width > self.near or self.relief < self.width):
                return False
        if self.width <= self.near and self.relief > 2 * self.width and not is_beside and not self._z_is_stray():
            return True
        x, y, z = self.points[0]
        raise InputError(
            f"the ground from ({x:.3f}, {y:.3f}, {z:.3f}) varies in z, but the lines are not in one upright plane, so "
            'levels may be in y or in z. Under [drawing], set levels = "z" for one 3D profile, or levels = "y" to '
            "ignore z."
        )

    def _has_area(self, stroke: Stroke) -> bool:
        return len(stroke.points) > 3 and shapely.Polygon(stroke.points).area > 0.5 * self.near * self.length

    def _has_upright_lines(self) -> bool:
        """Whether most of the ground is in lines that are each a profile, as the sections of a road would be."""
        upright = [
            len(stroke.points)
            for stroke in self.own
            if len(stroke.points) > 3
            and _straight_line(stroke.points)[1] <= self.tolerance < np.ptp(stroke.points[:, 2])
        ]
        return sum(upright) > len(self.points) / 2

    def _z_is_stray(self) -> bool:
        """Whether z is like that left by snapping to other things: slight, or mostly zero, or erratic."""
        z = self.points[:, 2]
        if not self.on_map and self.relief < min(self.width / 4, self.near):
            return True
        if not z.min() <= 0 <= z.max():
            return False
        steps = np.vstack([np.diff(stroke.points, axis=0) for stroke in self.own])
        odd = len(z) - np.unique(z, return_counts=True)[1].max()
        runs = np.hypot(*steps[:, :2].T)
        if odd < len(z) / 4 or (np.abs(steps[:, 2]) > _SPIKE * runs)[runs > self.near].any():
            return True
        zigzags = (steps[1:, 2] * steps[:-1, 2] < 0).sum() > 0.4 * (len(steps) - 1)
        return not self.on_map and bool(odd == 1 or zigzags or self.relief < self.width / 2)

    def _extended(self, line: Array) -> Array:
        """Strata and texts may lie beyond the ends of the ground."""
        ways = line[[0, -1]] - line[[1, -2]]
        ends = line[[0, -1]] + ways * self.length / np.hypot(*ways.T)[:, None]
        return np.vstack([ends[:1], line, ends[1:]])

    def _course(self) -> Array:
        """The line in plan along which distance is measured. It runs as the ground was drawn, or else eastward."""
        line = self.ends
        if self.width > self.near:
            pieces = shapely.MultiLineString([stroke.points[:, :2] for stroke in self.grounds])
            joined = shapely.get_parts(shapely.line_merge(shapely.union_all([pieces], grid_size=self.tolerance / 100)))
            line = shapely.get_coordinates(max(joined, key=shapely.length, default=None))
        if len(line) < 2 or self.length == 0:
            raise InputError(
                "a 3D profile must be straight in plan, or have one ground line to follow. Draw its ground, "
                "or redraw it flat."
            )
        way = line[-1] - line[0]
        drawn = sum((stroke.points[-1] - stroke.points[0])[:2] @ way for stroke in self.grounds)
        return line if (drawn or (way[0] if abs(way[0]) > self.tolerance else way[1])) > 0 else line[::-1]

    def laid_flat(self, roles: Roles, notices: list[Notice]) -> Roles:
        course = self._course()
        line = shapely.LineString(self._extended(course))

        def away(points: Array) -> Array:
            return shapely.distance(shapely.points(points.reshape(-1, 3)[:, :2]), line)

        for stroke in (*self.own, *self.others):
            if (apart := away(stroke.points)).max() > self.near:
                x, y, z = stroke.points[apart.argmax()]
                raise InputError(
                    f"a line on {stroke.layer} is {apart.max():.3g} off the 3D profile in plan, at ({x:.3f}, {y:.3f}, "
                    f"{z:.3f}). Keep one profile in a drawing, with all its lines in one upright plane."
                )
        axis = self._own_axis()

        def move(points: Array) -> Array:
            if axis is not None:
                return points[..., [axis, 2]]
            along = shapely.line_locate_point(line, shapely.points(points[..., :2])) - self.length
            # Rounding in map coordinates must not make an upright face overhang.
            return np.stack([np.round(along, 8), points[..., 2]], axis=-1)

        def keep(points: Array) -> bool:
            return axis is not None or bool(away(points).max() <= _TEXT_REACH * self.length)

        notices += self._described(course, axis)
        flat = _moved(roles, move, keep)
        if count := len(roles.texts) - len(flat.texts):
            notices.append(Notice("unused", f"Left out, as they are off the 3D profile in plan: {count} text(s)."))
        return flat

    def _own_axis(self) -> int | None:
        """A section drawn in the XZ or the YZ plane keeps its own offsets."""
        for axis in (0, 1):
            is_local = np.abs(self.points[:, :2]).min(axis=0).max() <= _ON_MAP * self.length
            if is_local and np.ptp(self.points[:, 1 - axis]) <= self.tolerance:
                return axis
        return None

    def _described(self, course: Array, axis: int | None) -> list[Notice]:
        if axis is not None:
            return [Notice("assumption", f"The section is drawn upright: offsets are its {'xy'[axis]}, levels its z.")]
        (x, y), (east, north) = course[0], course[-1] - course[0]
        text = (
            f"The section is a 3D profile: levels are its z, and offsets are distances along it, from 0 at ({x:.3f}, "
            f"{y:.3f}) on a bearing of {math.degrees(math.atan2(east, north)) % 360:.1f} degrees."
        )
        if self.width <= self.tolerance:
            return [Notice("assumption", text)]
        crooked = f"The 3D profile is crooked in plan, by {self.width:.3g}. It was"
        if self.width > self.near:
            how = Notice(
                "doubtful_drawing", f"{crooked} unrolled, so any part that is oblique to the slope is too flat."
            )
        else:
            how = Notice("doubtful_value", f"{crooked} projected onto one straight line.")
        return [Notice("assumption", text), how]
