"""The working plan: true-scale coordinates in the project's unit, and the way back to the user's map."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from pyproj import CRS, Transformer
from pyproj.crs import ProjectedCRS
from pyproj.crs.coordinate_operation import AzimuthalEquidistantConversion
from pyproj.exceptions import CRSError, ProjError

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.readers.keys import DatumKeys

_TOLERATED_SCALE_ERROR = 0.005


def parse_crs(text: str) -> CRS:
    try:
        return CRS.from_user_input(text)
    except CRSError:
        raise InputError(f"crs: '{text}' is not a known coordinate system; write it as \"EPSG:27700\".") from None


def horizontal(crs: CRS) -> CRS:
    return crs.to_2d() if len(crs.axis_info) > 2 else crs


def is_same_system(first: CRS, second: CRS) -> bool:
    return horizontal(first).equals(horizontal(second), ignore_axis_order=True)


@lru_cache(maxsize=16)
def _transformer(source: CRS, target: CRS) -> Transformer:
    return Transformer.from_crs(source, target, always_xy=True)


def transformed(points: Array, source: CRS | None, target: CRS | None) -> Array:
    """By any operation, however rough; `Transformation` is for a file's data. Infinite where a point fails."""
    if source is None or target is None or source == target:
        return points
    try:
        return np.column_stack(_transformer(source, target).transform(*points.T))
    except ProjError:
        raise InputError(
            f"cannot be transformed from {source.name} to {target.name}. Check its coordinate system."
        ) from None


def _in_degrees(points: Array, crs: CRS) -> Array:
    """Longitude and latitude on the system's own datum, which may count in grads."""
    geodetic = crs.geodetic_crs
    assert geodetic is not None
    return transformed(points, crs, geodetic) * np.degrees(geodetic.axis_info[0].unit_conversion_factor)


def ground_steps(near: Array, crs: CRS) -> Array:
    """The metres east and north that one unit of x, and one of y, covers on the ground near a point."""
    step = 1e-3 if crs.is_geographic else 100 / crs.axis_info[0].unit_conversion_factor
    (start, *ends), geod = _in_degrees(near + step * np.array([[0, 0], [1, 0], [0, 1]]), crs), crs.get_geod()
    assert geod is not None
    bearings, _, lengths = np.array([geod.inv(*start, *end) for end in ends]).T
    return np.column_stack([np.sin(np.radians(bearings)), np.cos(np.radians(bearings))]) * lengths[:, None] / step


class Frame:
    """Made for the map's system and a point on the road, in that system. With none, the map is the plan."""

    def __init__(
        self, crs: CRS | None, near: Array, metres: float, notices: list[Notice], datum: DatumKeys | None = None
    ) -> None:
        self.crs, self.near, self.datum, self._projection = crs, near, datum or DatumKeys(), None
        unit = metres if crs is None else crs.axis_info[0].unit_conversion_factor
        self._scale, self.map_metres = unit / metres, None if crs and crs.is_geographic else unit
        if crs is None or crs.geodetic_crs is None:
            return
        steps = ground_steps(near, crs)
        if not np.isfinite(steps).all():
            raise InputError(f"the road does not lie within {crs.name}. Check the coordinate system.")
        error = np.abs(np.hypot(*steps.T) / unit - 1).max()
        if crs.is_geographic:
            reason = "is in degrees"
        elif error > _TOLERATED_SCALE_ERROR:
            reason = f"is off true scale by {error:.1%} here"
        elif np.linalg.det(steps) < 0:
            reason = "is a mirror image of the ground, which would swap left and right"
        else:
            return
        longitude, latitude = _in_degrees(near[None], crs)[0]
        local = ProjectedCRS(AzimuthalEquidistantConversion(latitude, longitude), geodetic_crs=crs.geodetic_crs)
        self._projection, self._scale = Transformer.from_crs(crs, local, always_xy=True), 1 / metres
        notices.append(
            Notice("assumption", f"{crs.name} {reason}, so sections are laid out in a local true-scale projection.")
        )

    def to_plan(self, points: Array) -> Array:
        if self._projection is not None:
            points = np.column_stack(self._projection.transform(*points.T))
        return points * self._scale

    def to_map(self, points: Array) -> Array:
        points = points / self._scale
        if self._projection is None:
            return points
        return np.column_stack(self._projection.transform(points[:, 0], points[:, 1], direction="INVERSE"))
