"""Lines, curves and hatches as points in three dimensions.

ezdxf's paths are not used. They turn arcs into Bézier curves, which stray by up to 0.03% of the radius.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.math import OCS, Vec3, arc_angle_span_deg, ellipse_param_span, open_uniform_knot_vector
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline, CubicSpline

from geoslope.model.schema import Array

LINES = {"LINE", "LWPOLYLINE", "POLYLINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE"}
FILLS = {"HATCH", "MPOLYGON", "SOLID", "TRACE", "3DFACE"}
# How far a chord may stray from its curve, in metres.
CHORD_ERROR = 0.001
# These bind only where the drawing's unit is far smaller than was thought: 1000 chords hold a 5 km bend to 1 mm.
_MOST_CHORDS, _MOST_HALVINGS = 1000, 8
_FRAME_VERTEX = 16
_NONE = np.empty((0, 3))


@dataclass(frozen=True)
class Chords:
    """How closely curves are followed."""

    error: float  # in drawing units
    turn: float  # the most from one chord to the next, in radians

    def angles(self, radius: float, sweep: float) -> Array:
        step = min(self.turn, math.sqrt(8 * self.error / radius))
        return np.linspace(0, sweep, min(math.ceil(abs(sweep) / step), _MOST_CHORDS) + 1)

    def along(self, curve: Callable[[Array], Array], knots: Array) -> Array:
        at = np.interp(np.arange(4 * len(knots) - 3) / 4, np.arange(len(knots)), knots)
        for _ in range(_MOST_HALVINGS):
            points = curve(at)
            chords = np.diff(points, axis=0)
            lengths = np.linalg.norm(chords, axis=1)
            # Not at the middle, where an S crosses its chord.
            probes = [curve(at[:-1] + share * np.diff(at)) - points[:-1] for share in (1 / 3, 2 / 3)]
            areas = 9 / 8 * np.linalg.norm(np.cross(probes, chords), axis=2).max(axis=0)
            allowed = np.clip(self.turn * lengths / 8, 1e-3 * self.error, self.error)
            coarse = areas > allowed * lengths
            if not coarse.any():
                break
            at = np.sort(np.append(at, (at[:-1] + np.diff(at) / 2)[coarse]))
        return curve(at)


def loops_of(entity: Any, chords: Chords) -> list[Array]:
    """One line, or the loops of a hatch; none if the entity has no size. Raises if it is damaged."""
    kind = entity.dxftype()
    if kind in ("HATCH", "MPOLYGON"):
        level = Vec3(entity.dxf.elevation).z
        found = [_in_world(entity, loop, level) for path in entity.paths for loop in _boundary(path, chords)]
    elif kind in FILLS:
        found = [closed(_array(entity.wcs_vertices()))]
    else:
        found = [_line(entity, chords)]
    if not all((np.abs(points) < 1e15).all() for points in found):
        raise ValueError("a coordinate is out of range")
    return [points for points in map(_without_repeats, found) if len(points) > (3 if kind in FILLS else 1)]


def has_no_plane(entity: Any) -> bool:
    return bool(entity.dxf.hasattr("extrusion") and Vec3(entity.dxf.extrusion).is_null)


def closed(points: Array) -> Array:
    return np.vstack([points, points[:1]]) if len(points) and (points[0] != points[-1]).any() else points


def _array(points: Any) -> Array:
    return np.array([Vec3(point).xyz for point in points]).reshape(-1, 3)


def _without_repeats(points: Array) -> Array:
    moves = (points[1:] != points[:-1]).any(axis=1)
    return points if moves.all() else points[np.append(True, moves)]


def _in_world(entity: Any, plane: Array, level: ArrayLike) -> Array:
    points = np.empty((len(plane), 3))
    points[:, :2], points[:, 2] = plane[:, :2], level
    if not entity.dxf.hasattr("extrusion"):
        return points
    ocs = OCS(entity.dxf.extrusion)
    return points @ _array([ocs.ux, ocs.uy, ocs.uz]) if ocs.transform else points


def _given(entity: Any, *names: str) -> list[Any]:
    """ezdxf would put a missing point at the origin, and make a missing radius 1."""
    if not all(entity.dxf.hasattr(name) for name in names):
        raise ValueError(f"it needs its {' and '.join(names).replace('_', ' ')}")
    return [entity.dxf.get(name) for name in names]


def _line(entity: Any, chords: Chords) -> Array:
    kind, dxf = entity.dxftype(), entity.dxf
    if kind == "LINE":
        return _array(_given(entity, "start", "end"))
    if kind == "LWPOLYLINE":
        rows = np.array(entity.lwpoints.values, float).reshape(-1, 5)
        return _in_world(entity, _bulged(rows[:, :2], rows[:, 4], entity.closed, chords), dxf.elevation)
    if kind == "POLYLINE":
        return _polyline(entity, chords)
    if kind == "SPLINE":
        if len(entity.control_points):
            return _by_controls(_array(entity.control_points), dxf.degree, entity.knots, entity.weights, chords)
        tangents = dxf.get("start_tangent"), dxf.get("end_tangent")
        return _by_fit(_array(entity.fit_points), tangents, entity.closed, chords)
    if kind == "ELLIPSE":
        centre, major = _given(entity, "center", "major_axis")
        return _ellipse(centre, major, dxf.extrusion, dxf.ratio, dxf.start_param, dxf.end_param, chords)
    centre, radius = _given(entity, "center", "radius")
    start, end = _given(entity, "start_angle", "end_angle") if kind == "ARC" else (0, 360)
    return _in_world(entity, _arc(centre, radius, start, end, chords), Vec3(centre).z)


def _polyline(entity: Any, chords: Chords) -> Array:
    # A fitted polyline stores its frame of control points among the curve's own.
    shown = [vertex for vertex in entity.vertices if not vertex.dxf.flags & _FRAME_VERTEX]
    if len(entity.vertices) > 1 and not shown:
        raise ValueError("it holds control points, but not its curve")
    points = _array(_given(vertex, "location")[0] for vertex in shown)
    bulges = np.array([vertex.dxf.bulge for vertex in shown])
    # Some GIS exports give each vertex a level, and omit the flag for a 3D polyline.
    has_levels = len(points) and np.ptp(points[:, 2]) > 0 and not bulges.any()
    if entity.is_3d_polyline or has_levels or not len(points):
        points = points if entity.is_3d_polyline else _in_world(entity, points, points[:, 2])
        return closed(points) if entity.is_closed else points
    level = Vec3(entity.dxf.elevation).z or points[0, 2]
    return _in_world(entity, _bulged(points[:, :2], bulges, entity.is_closed, chords), level)


def _bulged(corners: Array, bulges: Array, is_closed: bool, chords: Chords) -> Array:
    corners = np.vstack([corners, corners[:1]]) if is_closed else corners
    pieces, done = [], 0
    for index in np.flatnonzero(np.abs(bulges[: len(corners) - 1]) > 1e-12):
        start, end = (complex(*corner) for corner in corners[index : index + 2])
        # Between vertices that differ only by rounding, a bulge means nothing.
        if abs(end - start) > 1e-12 * max(abs(start), 1):
            sweep = 4 * math.atan(bulges[index])
            turned = chords.angles(abs((end - start) / (2 * math.sin(sweep / 2))), sweep)[1:-1]
            # From the chord and not the centre, which for a slight bulge is too far off to be precise.
            arc = start + (end - start) * np.sin(turned / 2) / math.sin(sweep / 2) * np.exp(0.5j * (turned - sweep))
            pieces += [corners[done : index + 1], np.column_stack([arc.real, arc.imag])]
            done = int(index) + 1
    return np.vstack([*pieces, corners[done:]])


def _arc(centre: Any, radius: float, start: float, end: float, chords: Chords) -> Array:
    first, sweep = math.radians(start), math.radians(arc_angle_span_deg(start, end))
    return _swept(Vec3(centre), Vec3(abs(radius), 0), Vec3(0, abs(radius)), first, sweep, chords)


def _ellipse(centre: Any, major: Any, normal: Any, ratio: float, start: float, end: float, chords: Chords) -> Array:
    minor = Vec3(normal).normalize().cross(Vec3(major)) * ratio
    return _swept(Vec3(centre), Vec3(major), minor, start, ellipse_param_span(start, end), chords)


def _swept(centre: Vec3, major: Vec3, minor: Vec3, start: float, sweep: float, chords: Chords) -> Array:
    if major.is_null or minor.is_null:
        return _NONE
    angles = start + chords.angles(max(major.magnitude, minor.magnitude), sweep)
    points = centre.xyz + np.outer(np.cos(angles), major.xyz) + np.outer(np.sin(angles), minor.xyz)
    if math.isclose(sweep, math.tau):
        points[-1] = points[0]
    return points


def _by_controls(controls: Array, degree: int, knots: Any, weights: Any, chords: Chords) -> Array:
    count = len(controls)
    if len(_without_repeats(controls)) < 2:
        return _NONE
    if degree < 1 or count <= degree or len(knots) not in (0, count + degree + 1) or len(weights) not in (0, count):
        raise ValueError("its knots, weights and control points do not agree")
    knots = np.array(knots if len(knots) else open_uniform_knot_vector(count, degree + 1), float)
    weights = np.array(weights if len(weights) else np.ones(count))[:, None]
    spline = BSpline(knots, np.hstack([controls - controls[0], np.ones((count, 1))]) * weights, degree)

    def curve(at: Array) -> Array:
        weighted = spline(at)
        return weighted[:, :3] / weighted[:, 3:]

    return controls[0] + chords.along(curve, np.unique(knots[degree : count + 1]))


def _by_fit(points: Array, tangents: tuple[Any, Any], is_closed: bool, chords: Chords) -> Array:
    """As CAD fits it: a cubic by chord length, with no curvature at an end that has no tangent."""
    points = _without_repeats(closed(points) if is_closed else points)
    if len(points) < 2:
        return _NONE
    knots = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    ends = [(1, np.array(Vec3(way).normalize().xyz)) if way else (2, np.zeros(3)) for way in tangents]
    spline = CubicSpline(knots, points - points[0], bc_type="periodic" if is_closed else ends)
    return points[0] + chords.along(spline, knots)


def _boundary(path: Any, chords: Chords) -> Iterator[Array]:
    """The loops of one path of a hatch. Its edges may run either way."""
    if isinstance(path, PolylinePath):
        rows = np.array(path.vertices, float).reshape(-1, 3)
        yield _bulged(rows[:, :2], rows[:, 2], True, chords)
        return
    loop, count = _NONE, 0
    for piece in (points for edge in path.edges if len(points := _without_repeats(_edge(edge, chords))) > 1):
        if count:
            gaps = np.linalg.norm(loop[[-1, 0], None] - piece[[0, -1]], axis=2)
            if np.linalg.norm(loop[0] - loop[-1]) <= chords.error < gaps.min():
                yield closed(loop)
                loop, count = _NONE, 0
            else:
                backward = count == 1 and gaps[1].min() < gaps[0].min() - chords.error
                loop = loop[::-1] if backward else loop
                piece = piece[::-1] if gaps[int(backward)].argmin() else piece
                piece = piece[1:] if gaps[int(backward)].min() <= 1e-3 * chords.error else piece
        loop, count = np.vstack([loop, piece]), count + 1
    if count and np.linalg.norm(loop[0] - loop[-1]) <= 1e-3 * chords.error:
        loop = loop[:-1]
    yield closed(loop)


def _edge(edge: Any, chords: Chords) -> Array:
    if isinstance(edge, LineEdge):
        return _array([edge.start, edge.end])
    if isinstance(edge, ArcEdge):
        return _arc(edge.center, edge.radius, edge.start_angle, edge.end_angle, chords)[:: 1 if edge.ccw else -1]
    if isinstance(edge, EllipseEdge):
        points = _ellipse(edge.center, edge.major_axis, (0, 0, 1), edge.ratio, edge.start_param, edge.end_param, chords)
        return points[:: 1 if edge.ccw else -1]
    if len(edge.control_points):
        return _by_controls(_array(edge.control_points), edge.degree, edge.knot_values, edge.weights, chords)
    return _by_fit(_array(edge.fit_points), (edge.start_tangent, edge.end_tangent), False, chords)
