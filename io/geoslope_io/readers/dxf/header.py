"""The unit and the coordinate system that a drawing states."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

from ezdxf.document import Drawing
from ezdxf.math import Vec2
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from geoslope_io.readers.units import FOOT, SURVEY_FOOT


class Unit(NamedTuple):
    name: str
    metres: float


# By their codes in $INSUNITS. The rest, from microinches to parsecs, are never meant.
_UNITS = {
    1: Unit("inches", FOOT / 12),
    2: Unit("feet", FOOT),
    3: Unit("miles", 5280 * FOOT),
    4: Unit("millimetres", 1e-3),
    5: Unit("centimetres", 1e-2),
    6: Unit("metres", 1.0),
    7: Unit("kilometres", 1e3),
    10: Unit("yards", 3 * FOOT),
    14: Unit("decimetres", 0.1),
    15: Unit("decametres", 10.0),
    16: Unit("hectometres", 100.0),
    21: Unit("US survey feet", SURVEY_FOOT),
    22: Unit("US survey inches", SURVEY_FOOT / 12),
    23: Unit("US survey yards", 3 * SURVEY_FOOT),
    24: Unit("US survey miles", 5280 * SURVEY_FOOT),
}
_LOCAL_GRID, _PROJECTED_GRID, _USER_SCALE = 1, 2, 2
_EPSG = re.compile(r'<Alias id="(\d+)" type="CoordinateSystem">(?:(?!</Alias>).)*EPSG Code|^EPSG:(\d+)$', re.DOTALL)
# In metres: how far the drawing's reference point may be from its place on the map.
_SAME_PLACE = 0.5


def stated_unit(drawing: Drawing) -> Unit | None:
    return _UNITS.get(drawing.header.get("$INSUNITS", 0))


def geodata_of(drawing: Drawing) -> Any:
    try:
        geodata = drawing.modelspace().get_geodata()
    except (AttributeError, LookupError, TypeError):
        return None
    return geodata if getattr(geodata, "DXFTYPE", None) == "GEODATA" else None


def geodata_unit(geodata: Any) -> Unit | None:
    return _UNITS.get(geodata.dxf.get("horizontal_units", 0))


def map_system(geodata: Any) -> CRS | None:
    """The system, if the drawing's coordinates are its own, and not those of a site grid that is tied to it."""
    dxf, definition = geodata.dxf, geodata.coordinate_system_definition.strip()
    try:
        code = _EPSG.search(definition)
        crs = CRS.from_epsg(code[1] or code[2]) if code else CRS.from_wkt(definition)
        if not crs.is_projected or (dxf.scale_estimation_method == _USER_SCALE and dxf.user_scale_factor != 1):
            return None
        design, reference = Vec2(dxf.design_point), Vec2(dxf.reference_point)
        if dxf.coordinate_type == _PROJECTED_GRID and reference.is_null:
            return crs
        if dxf.coordinate_type == _LOCAL_GRID and not math.isclose(Vec2(dxf.north_direction).angle, math.pi / 2):
            return None
        places = [reference]
        if abs(reference.x) <= 180 and abs(reference.y) <= 90:
            places.append(Vec2(Transformer.from_crs(crs.geodetic_crs, crs, always_xy=True).transform(*reference)))
    except ProjError:
        return None
    metres = crs.axis_info[0].unit_conversion_factor
    drawn = (design * metres, design * dxf.horizontal_unit_scale)
    return crs if any(point.distance(place * metres) <= _SAME_PLACE for place in places for point in drawn) else None
