"""The two systems of units."""

from typing import Literal, NamedTuple

UnitSystem = Literal["SI", "US"]


class Units(NamedTuple):
    length: str
    stress: str
    unit_weight: str
    line_load: str
    metres: float
    water_unit_weight: float
    usual_unit_weights: tuple[float, float]
    force: str


UNITS: dict[str, Units] = {
    "SI": Units("m", "kPa", "kN/m3", "kN/m", 1.0, 9.81, (5.0, 35.0), "kN"),
    "US": Units("ft", "psf", "pcf", "lb/ft", 0.3048, 62.4, (35.0, 220.0), "lb"),
}
