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


@lru_cache(maxsize=16)
def _transformer(source: CRS, target: CRS) -> Transformer:
    """Kept, as a raster in another system needs it for every section."""
    return Transformer.from_crs(source, target, always_xy=True)


def transformed(points: Array, source: CRS | None, target: CRS | None) -> Array:
    """Infinite where a point cannot be transformed."""
    if source is None or target is None or source == target:
        return points
    try:
        return np.column_stack(_transformer(source, target).transform(*points.T))
    except ProjError:
        raise InputError(
            f"cannot be transformed from {source.name} to {target.name}. Check its coordinate system."
        ) from None


class Frame:
    """Made for the map's system and a point on the road, in that system. With none, the map is the plan."""

    def __init__(
        self, crs: CRS | None, near: Array, metres: float, notices: list[Notice], datum: DatumKeys | None = None
    ) -> None:
        self.crs, self.datum, self._projection = crs, datum or DatumKeys(), None
        unit = metres if crs is None else crs.axis_info[0].unit_conversion_factor
        self._scale, self.map_metres = unit / metres, None if crs and crs.is_geographic else unit
        if crs is None or crs.geodetic_crs is None:
            return
        step = np.array([[0, 0], [100, 0], [0, 100]]) * (0 if crs.is_geographic else 1 / self._scale)
        longitude, latitude = transformed(near + step, crs, crs.geodetic_crs).T
        geod = crs.get_geod()
        assert geod is not None
        scales = np.array([geod.inv(longitude[0], latitude[0], longitude[n], latitude[n])[2] for n in (1, 2)]) / (
            100 * metres
        )
        if not np.isfinite(scales).all():
            raise InputError(f"the road does not lie within {crs.name}. Check the coordinate system.")
        error = np.abs(scales - 1).max()
        if error > _TOLERATED_SCALE_ERROR:
            local = ProjectedCRS(
                AzimuthalEquidistantConversion(latitude[0], longitude[0]), geodetic_crs=crs.geodetic_crs
            )
            self._projection, self._scale = Transformer.from_crs(crs, local, always_xy=True), 1 / metres
            reason = "is in degrees" if crs.is_geographic else f"is off true scale by {error:.1%} here"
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
