"""Textbook factors of safety for one soil, independent of the kernel.

Angles are in degrees; other values are in any consistent units. A simple slope has its toe at
(0, 0) and rises to the right, with level ground before and behind.
"""

from __future__ import annotations

import math

import numpy as np
import shapely
from scipy.optimize import brentq, minimize

from geoslope.errors import InputError
from geoslope.model.schema import Array

__all__ = ["culmann", "infinite_slope", "log_spiral", "swedish_circle"]

# Sides in a quarter of the polygon that stands for a circle, which makes its area right to better than 1e-7.
_QUARTER_SIDES = 4096
# The grid on which the worst spiral is first sought: chords as shares of the slope's angle, and openings in radians.
_CHORD_SHARES, _OPENINGS = np.linspace(0.02, 0.98, 25), np.linspace(0.05, 2.6, 25)


def infinite_slope(
    *,
    slope_angle: float,
    depth: float,
    unit_weight: float,
    cohesion: float,
    friction_angle: float,
    pore_pressure: float = 0.0,
    kh: float = 0.0,
) -> float:
    """A plane parallel to the ground, at a vertical `depth` below it."""
    slope, friction = _checked(slope_angle, friction_angle, cohesion, depth=depth, unit_weight=unit_weight)
    load = unit_weight * depth * math.cos(slope)
    normal = load * (math.cos(slope) - kh * math.sin(slope)) - pore_pressure
    return (cohesion + max(normal, 0.0) * friction) / (load * (math.sin(slope) + kh * math.cos(slope)))


def culmann(*, height: float, slope_angle: float, unit_weight: float, cohesion: float, friction_angle: float) -> float:
    """The worst plane through the toe of a dry simple slope."""
    slope, friction = _checked(slope_angle, friction_angle, cohesion, height=height, unit_weight=unit_weight)
    if cohesion == 0:
        return friction / math.tan(slope)

    def spare_cohesion(fos: float) -> float:
        mobilised = min(math.atan(friction / fos), slope)
        needed = unit_weight * height * (1 - math.cos(slope - mobilised)) / (4 * math.sin(slope) * math.cos(mobilised))
        return cohesion / fos - needed

    return brentq(spare_cohesion, 1e-12, 1e12, maxiter=500)


def swedish_circle(
    *, height: float, slope_angle: float, unit_weight: float, cohesion: float, circle: tuple[float, float, float]
) -> float:
    """The circle (xc, zc, radius) in a simple slope with no friction: c L R over the weight's moment."""
    slope, _ = _checked(slope_angle, 0.0, cohesion, height=height, unit_weight=unit_weight)
    xc, zc, radius = circle
    far, crest = abs(xc) + abs(zc) + 2 * abs(radius) + height / math.tan(slope), height / math.tan(slope)
    soil = shapely.Polygon([(-far, 0), (0, 0), (crest, height), (far, height), (far, -far), (-far, -far)])
    disc = shapely.Point(xc, zc).buffer(radius, quad_segs=_QUARTER_SIDES)
    mass = soil & disc
    if mass.is_empty or mass.centroid.x <= xc + 1e-9 * radius:
        raise InputError("The circle cuts no mass that would slide toward the toe; check its centre and radius.")
    return cohesion * (disc.exterior & soil).length * radius / (unit_weight * mass.area * (mass.centroid.x - xc))


def log_spiral(
    *, height: float, slope_angle: float, unit_weight: float, cohesion: float, friction_angle: float
) -> float:
    """The worst logarithmic spiral through the toe of a dry simple slope.

    Its friction and normal force have no moment about the pole, so moments alone give the cohesion
    needed. With little friction on a slope flatter than 53 degrees, deeper surfaces are worse.
    """
    slope, friction = _checked(slope_angle, friction_angle, cohesion, height=height, unit_weight=unit_weight)
    if cohesion == 0:
        return friction / math.tan(slope)

    def spare_cohesion(fos: float) -> float:
        return cohesion / fos - unit_weight * height * _stability_number(slope, friction / fos)

    plane = culmann(
        height=height,
        slope_angle=slope_angle,
        unit_weight=unit_weight,
        cohesion=cohesion,
        friction_angle=friction_angle,
    )
    # A plane is the flattest spiral, so its factor bounds this one.
    return brentq(spare_cohesion, max(friction / math.tan(slope), 1e-3 * plane), 1.001 * plane, rtol=1e-8)


def _stability_number(slope: float, friction: float) -> float:
    """The greatest c / (unit weight * height) that any spiral needs."""
    if friction >= math.tan(slope) * (1 - 1e-9):
        return 0.0
    chords, openings = np.meshgrid(_CHORD_SHARES * slope, _OPENINGS)
    start = max(zip(chords.flat, openings.flat, strict=True), key=lambda pair: _needed(pair, slope, friction))
    options = {"xatol": 1e-7, "fatol": 1e-12}
    found = minimize(lambda pair: -_needed(pair, slope, friction), start, method="Nelder-Mead", options=options)
    return max(-found.fun, 0.0)


def _needed(shape: tuple[float, float] | Array, slope: float, friction: float) -> float:
    """For a slope of unit height and weight, and a spiral with this chord angle and opening."""
    chord, opening = shape
    if not (0 < chord <= slope and 1e-3 < opening < math.pi):
        return -1.0
    # As complex numbers, the spiral is pole + (head - pole) exp((friction - i) angle), and it ends at 0.
    head, crest, turn = complex(1 / math.tan(chord), 1), complex(1 / math.tan(slope), 1), complex(friction, -1)
    to_head = head / (1 - np.exp(turn * opening))
    to_crest, to_toe = crest - head + to_head, to_head - head
    if to_head.imag > 0:
        return -1.0
    fan = abs(to_head) ** 2 * (to_head * (np.exp((turn + 2 * friction) * opening) - 1) / (turn + 2 * friction)).real / 3
    air = sum((a * b.conjugate()).imag * (a + b).real / 6 for a, b in ((to_head, to_crest), (to_crest, to_toe)))
    swept = math.expm1(2 * friction * opening) / (2 * friction) if friction else opening
    return float((fan - air) / (abs(to_head) ** 2 * swept))


def _checked(slope_angle: float, friction_angle: float, cohesion: float, **positive: float) -> tuple[float, float]:
    """The slope in radians, and tan(phi)."""
    if not (0 < slope_angle <= 90 and 0 <= friction_angle < 90):
        raise InputError("slope_angle must be above 0 and at most 90 degrees, and friction_angle from 0 to below 90.")
    if not 0 <= cohesion < math.inf:
        raise InputError(f"cohesion must be zero or more, not {cohesion}.")
    for name, value in positive.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be above zero, not {value}.")
    return math.radians(slope_angle), math.tan(math.radians(friction_angle))
