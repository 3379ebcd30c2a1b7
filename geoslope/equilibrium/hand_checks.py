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
    """The factor of safety on a plane parallel to an endless slope.

    With w = unit_weight * depth * cos(b), on a slope of angle b,
    F = (c + (w (cos(b) - kh sin(b)) - u) tan(phi)) / (w (sin(b) + kh cos(b))). Tension gives no friction.

    Parameters
    ----------
    slope_angle : float
        In degrees, above 0 and up to 90.
    depth : float
        Of the plane, measured vertically, in m or ft.
    unit_weight : float
        In kN/m3 or pcf.
    cohesion : float
        In kPa or psf.
    friction_angle : float
        In degrees, below 90.
    pore_pressure : float, default 0
        On the plane, in kPa or psf.
    kh : float, default 0
        The horizontal acceleration out of the slope, in g.

    Returns
    -------
    float
        The factor of safety.

    Raises
    ------
    InputError
        If a value is out of range.

    Examples
    --------
    In dry sand F is tan(phi) / tan(b), at any depth.

    >>> from geoslope import hand_checks
    >>> round(hand_checks.infinite_slope(slope_angle=30, depth=2, unit_weight=20, cohesion=0, friction_angle=45), 3)
    1.732
    """
    slope, friction = _checked(slope_angle, friction_angle, cohesion, depth=depth, unit_weight=unit_weight)
    load = unit_weight * depth * math.cos(slope)
    normal = load * (math.cos(slope) - kh * math.sin(slope)) - pore_pressure
    return (cohesion + max(normal, 0.0) * friction) / (load * (math.sin(slope) + kh * math.cos(slope)))


def culmann(*, height: float, slope_angle: float, unit_weight: float, cohesion: float, friction_angle: float) -> float:
    """The factor of safety on the worst plane through the toe of a dry simple slope.

    It solves c / F = unit_weight * height * (1 - cos(b - m)) / (4 sin(b) cos(m)), for a slope of angle b and
    tan(m) = tan(phi) / F.

    Parameters
    ----------
    height : float
        From the toe to the crest, in m or ft.
    slope_angle : float
        In degrees, above 0 and up to 90.
    unit_weight : float
        In kN/m3 or pcf.
    cohesion : float
        In kPa or psf.
    friction_angle : float
        In degrees, below 90.

    Returns
    -------
    float
        The factor of safety.

    Raises
    ------
    InputError
        If a value is out of range.

    Examples
    --------
    On a plane, a vertical cut with no friction stands to a height of 4 c / unit_weight.

    >>> from geoslope import hand_checks
    >>> round(hand_checks.culmann(height=4, slope_angle=90, unit_weight=20, cohesion=20, friction_angle=0), 3)
    1.0
    """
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
    """The factor of safety on a given circle in a simple slope with no friction.

    F = c L R / (W d), for an arc of length L and radius R, under a weight W whose lever about the centre is d.

    Parameters
    ----------
    height : float
        From the toe to the crest, in m or ft.
    slope_angle : float
        In degrees, above 0 and up to 90.
    unit_weight : float
        In kN/m3 or pcf.
    cohesion : float
        In kPa or psf.
    circle : (float, float, float)
        Its centre's x and z, and its radius, in m or ft. The toe is at (0, 0), and the slope rises to the right.

    Returns
    -------
    float
        The factor of safety.

    Raises
    ------
    InputError
        If a value is out of range, or the circle cuts no mass that would slide toward the toe.

    Examples
    --------
    For a quarter circle about the top of a vertical cut, F = 1.5 pi c / (unit_weight * height).

    >>> from geoslope import hand_checks
    >>> cut = {"height": 5, "slope_angle": 90, "unit_weight": 20, "cohesion": 100}
    >>> round(hand_checks.swedish_circle(**cut, circle=(0, 5, 5)), 2)
    4.71
    """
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
    """The factor of safety on the worst logarithmic spiral through the toe of a dry simple slope.

    Its friction and normal force have no moment about the pole, so moments alone give the cohesion
    needed. With little friction on a slope flatter than 53 degrees, deeper surfaces are worse.

    Parameters
    ----------
    height : float
        From the toe to the crest, in m or ft.
    slope_angle : float
        In degrees, above 0 and up to 90.
    unit_weight : float
        In kN/m3 or pcf.
    cohesion : float
        In kPa or psf.
    friction_angle : float
        In degrees, below 90.

    Returns
    -------
    float
        The factor of safety.

    Raises
    ------
    InputError
        If a value is out of range.

    Examples
    --------
    With no friction the spiral is a circle, and a vertical cut stands to a height of 3.83 c / unit_weight.

    >>> from geoslope import hand_checks
    >>> round(hand_checks.log_spiral(height=3.83, slope_angle=90, unit_weight=20, cohesion=20, friction_angle=0), 2)
    1.0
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
