"""The design levels along an alignment."""

from __future__ import annotations

from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.readers.landxml.document import TOLERANCE, LandXml

_POINTS_PER_PARABOLA = 41
_KINDS = ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")
_MEND = "Mend it in the design program."


def read_corners(document: LandXml, profile: Element) -> tuple[list[Element], Array]:
    """Each point of vertical intersection, with its station and level in metres. One that is repeated counts once."""
    elements: list[Element] = []
    corners: list[Array] = []
    for number, element in enumerate((each for each in profile if each.tag != "Feature"), 1):
        with errors_at(f"element {number}"):
            if element.tag not in _KINDS:
                raise InputError(f"is a {element.tag}, and only {', '.join(_KINDS)} are read. Export it again.")
            corner = document.numbers(element)[:2] * (document.metres, document.z_metres)
        if corners and np.abs(corner - corners[-1]).max() < 1e-3:
            elements[-1] = elements[-1] if element.tag == "PVI" else element
        else:
            elements.append(element)
            corners.append(corner)
    if len(corners) < 2:
        raise InputError("has fewer than two points. Export it again, or give design.profile.")
    return elements, np.array(corners)


def profile_rows(document: LandXml, elements: list[Element], corners: Array) -> Array:
    """Rows of running chainage and level."""
    steps = np.diff(corners, axis=0)
    for index in np.flatnonzero(steps[:, 0] <= 0):
        raise InputError(f"station {corners[index + 1, 0] / document.metres:g} is not beyond the one before. {_MEND}")
    grades = steps[:, 1] / steps[:, 0]
    rows = [corners[:1]]
    for element, corner, before, after in zip(elements[1:], corners[1:], grades, grades[1:], strict=False):
        with errors_at(f"the curve at station {corner[0] / document.metres:g}"):
            rows.append(_curve(document, element, corner, before, after))
    rows.append(corners[-1:])
    for corner, (back, ahead) in zip(corners[1:], pairwise(rows), strict=True):
        if back[-1, 0] > ahead[0, 0] + TOLERANCE:
            raise InputError(f"the curves overlap before station {corner[0] / document.metres:g}. {_MEND}")
    found = np.vstack(rows)
    return np.column_stack([np.maximum.accumulate(found[:, 0]), found[:, 1]])


def _curve(document: LandXml, element: Element, corner: Array, before: float, after: float) -> Array:
    length, radius = abs(document.length(element, "length") or 0), abs(document.length(element, "radius") or 0)
    back = ahead = length / 2
    if element.tag == "UnsymParaCurve":
        back, ahead = (abs(document.length(element, key) or 0) for key in ("lengthIn", "lengthOut"))
    elif element.tag == "CircCurve" and 0 < radius < np.inf:
        return _circle(corner, before, after, radius, length)
    if not back or not ahead:
        return corner[None]
    # Two parabolas, which meet with one grade above or below the corner.
    rise = back * ahead * (after - before) / (2 * (back + ahead))
    share = np.linspace(1, 0, _POINTS_PER_PARABOLA)
    run = np.concatenate([-back * share, ahead * share[::-1]])
    offset = rise * (1 - np.concatenate([share, share[::-1]])) ** 2
    return corner + np.column_stack([run, np.where(run < 0, before, after) * run + offset])


def _circle(corner: Array, before: float, after: float, radius: float, stated: float) -> Array:
    angles = np.linspace(np.arctan(before), np.arctan(after), 2 * _POINTS_PER_PARABOLA)
    turn = angles[-1] - angles[0]
    start = complex(*corner) - radius * np.tan(abs(turn) / 2) * np.exp(1j * angles[0])
    points = start - 1j * np.sign(turn) * radius * (np.exp(1j * angles) - np.exp(1j * angles[0]))
    # Programs state the arc, its run, or the parabola's length.
    lengths = (np.ptp(points.real), radius * abs(turn), radius * abs(after - before))
    # A length that is off by d moves the level by d times an eighth of the change of grade.
    if stated and min(abs(stated - length) for length in lengths) * abs(turn) / 8 > TOLERANCE:
        raise InputError(f"states a length of {stated:.2f} m, but its radius gives {lengths[1]:.2f} m. {_MEND}")
    return np.column_stack([points.real, points.imag])
