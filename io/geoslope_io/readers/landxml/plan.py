"""The lines, arcs and clothoids of an alignment, as points. A point is easting + northing j, in metres."""

from __future__ import annotations

import math
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from scipy.integrate import cumulative_trapezoid

from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.readers.landxml.document import TOLERANCE, LandXml

# A chord turns by at most this many radians, and lies at most this many metres inside its curve.
_TURN, _SAGITTA = 0.005, 0.002
_MOST_CHORDS = 5000
# In metres: an element shorter than this is a point.
_POINT = 1e-3
_MEND = "Mend it in the design program."


class _Piece(NamedTuple):
    points: np.ndarray
    length: float  # by which the chainage advances


def read_plan(document: LandXml, alignment: Element) -> tuple[np.ndarray, Array]:
    """The points, and the length from the start to each."""
    points: list[complex] = []
    lengths = [0.0]
    elements = [element for element in alignment.findall("CoordGeom/*") if element.tag != "Feature"]
    for number, element in enumerate(elements, 1):
        with errors_at(f"element {number}, a {element.tag}"):
            piece = _piece(document, element)
            gap = abs(piece.points[0] - points[-1]) if points else 0.0
            if gap > TOLERANCE:
                raise InputError(f"starts {gap:.2f} m from the end of the one before. {_MEND}")
        points = points or [piece.points[0]]
        if piece.length > _POINT:
            steps = np.cumsum(np.abs(np.diff(piece.points)))
            points += list(piece.points[1:])
            lengths += list(lengths[-1] + steps * piece.length / steps[-1])
    if len(points) < 2:
        raise InputError("has no line or curve of any length. Export it again, with its geometry.")
    return np.array(points), np.array(lengths)


def _piece(document: LandXml, element: Element) -> _Piece:
    kind = element.get("spiType", "clothoid") if element.tag == "Spiral" else element.tag
    if kind not in _SHAPES and "Start" not in {child.tag for child in element}:
        raise _not_read(kind)
    start, end = (_point(document, element, tag) for tag in ("Start", "End"))
    stated = document.length(element, "length")
    # Before its centre or its radii are looked at, which mean nothing then.
    if abs(end - start) < _POINT and abs(stated or 0) <= TOLERANCE and kind != "IrregularLine":
        return _Piece(np.array([start, end]), 0.0)
    if kind not in _SHAPES:
        raise _not_read(kind)
    piece = _SHAPES[kind](document, element, start, end)
    if stated is not None and abs(abs(stated) - piece.length) > TOLERANCE:
        raise InputError(f"states a length of {stated:.2f} m, but its points give {piece.length:.2f} m. {_MEND}")
    return piece


def _not_read(kind: str) -> InputError:
    return InputError(f"is a {kind}, and only lines, arcs and clothoids are read. Export it as a polyline.")


def _point(document: LandXml, parent: Element, tag: str) -> complex:
    element = parent.find(tag)
    if element is None:
        raise InputError(f"has no {tag}. Export it again.")
    northing, easting = document.numbers(element)[:2] * document.metres
    return complex(easting, northing)


def _turning(element: Element) -> int:
    way = element.get("rot", "").strip().lower()
    if way not in ("cw", "ccw"):
        raise InputError('does not say which way it turns, as rot="cw" or "ccw". Export it again.')
    return -1 if way == "cw" else 1


def _chords(length: float, curvature: float) -> int:
    needed = length * max(curvature / _TURN, math.sqrt(curvature / (8 * _SAGITTA)))
    return math.ceil(min(max(needed, 1), _MOST_CHORDS))


def _line(document: LandXml, element: Element, start: complex, end: complex) -> _Piece:
    between = []
    for tag, size in (("PntList2D", 2), ("PntList3D", 3)):
        for listed in element.findall(tag):
            values = document.numbers(listed) * document.metres
            if len(values) % size:
                raise InputError(f"its {tag} ends within a point. Export it again.")
            between += list(values[1::size] + 1j * values[::size])
    points = np.array([start, *between, end])
    points = points[np.append(True, np.diff(points) != 0)]
    return _Piece(points, float(np.abs(np.diff(points)).sum()))


def _arc(document: LandXml, element: Element, start: complex, end: complex) -> _Piece:
    centre, turning = _point(document, element, "Center"), _turning(element)
    radius = abs(start - centre)
    for what, other in (("its end", abs(end - centre)), ("its radius", document.length(element, "radius"))):
        if other is not None and other < math.inf and abs(abs(other) - radius) > TOLERANCE:
            raise InputError(f"starts {radius:.2f} m from its centre, but {what} gives {abs(other):.2f} m. {_MEND}")
    if radius < _POINT:
        return _Piece(np.array([start, end]), abs(end - start))
    sweep = float(turning * np.angle((end - centre) / (start - centre))) % (2 * math.pi)
    length, half_chain = radius * sweep, 15.24
    # By the chord definition, a railway curve is measured in chords of 100 ft.
    by_chords = sweep * half_chain / math.asin(min(half_chain / radius, 1))
    stated = document.length(element, "length") or length
    if element.get("crvType") == "chord" and abs(stated - by_chords) < abs(stated - length):
        length = by_chords
    angles = np.linspace(0, turning * sweep, _chords(length, 1 / radius) + 1)
    return _Piece(centre + (start - centre) * np.exp(1j * angles), length)


def _clothoid(document: LandXml, element: Element, start: complex, end: complex) -> _Piece:
    length, turning = abs(document.length(element, "length") or 0.0), _turning(element)
    first, last = (
        1 / max(abs(document.length(element, key) or math.inf), _POINT) for key in ("radiusStart", "radiusEnd")
    )
    along = np.linspace(0, length, 10 * _chords(length, max(first, last)) + 11)
    heading = turning * along * (first + 0.5 * (last - first) * along / max(length, _POINT))
    shape = cumulative_trapezoid(np.exp(1j * heading), along, initial=0)[::10]
    if abs(abs(shape[-1]) - abs(end - start)) > TOLERANCE:
        raise InputError(f"its length and radii do not fit its ends. {_MEND}")
    if abs(end - start) <= TOLERANCE:
        return _Piece(np.array([start, end]), abs(end - start))
    if element.find("PI") is not None:
        # The tangents meet outside the bend.
        aside = ((_point(document, element, "PI") - start) / (end - start)).imag * abs(end - start)
        if turning * aside > TOLERANCE:
            raise InputError(f"its rot and its PI turn it opposite ways. {_MEND}")
    # Turned onto its chord, so that no direction or angular unit has to be trusted.
    return _Piece(start + shape * (end - start) / shape[-1], length)


_SHAPES = {"Line": _line, "IrregularLine": _line, "Curve": _arc, "clothoid": _clothoid}
