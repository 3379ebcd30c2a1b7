"""Alignments, their profiles, and TIN surfaces from LandXML. Points there are northing, easting, level."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree
from pyproj import CRS
from scipy.integrate import cumulative_trapezoid

from geoslope.errors import InputError
from geoslope.model.schema import Array, suggest
from geoslope_io.files import errors_at
from geoslope_io.limits import LARGEST_DRAWING, within_size

_UNITS = {
    "meter": 1.0,
    "millimeter": 1e-3,
    "centimeter": 0.01,
    "kilometer": 1e3,
    "foot": 0.3048,
    "USSurveyFoot": 1200 / 3937,
}
# A curve is drawn with chords that turn by this many radians, which shortens it by a part in a million.
_TURN = 0.005
# In metres: how far an element may end from where the next starts.
_LOOSEST_JOINT = 0.05


@dataclass(frozen=True, eq=False)
class Alignment:
    """All in metres. The profile is rows of chainage and level."""

    points: Array
    start_chainage: float
    profile: Array | None


class LandXml:
    def __init__(self, path: Path) -> None:
        self.path = within_size(path, LARGEST_DRAWING)
        try:
            self.root: Element = ElementTree.parse(path).getroot()
        except (ParseError, DefusedXmlException, OSError, ValueError, LookupError) as error:
            raise InputError(f"{path}: is not readable XML ({error}). Export it again as LandXML.") from None
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2]
        system = self.root.find("Units/*")
        unit = None if system is None else system.get("linearUnit")
        if unit not in _UNITS:
            raise InputError(f"{path}: states no known linearUnit. Export it again as LandXML, with its units.")
        self.metres = _UNITS[unit]
        system = self.root.find("CoordinateSystem")
        self.crs = f"EPSG:{system.get('epsgCode')}" if system is not None and system.get("epsgCode") else None
        self._named = {point.get("name"): point for point in self.root.iter("CgPoint")}

    def alignments(self, name: str | None) -> dict[str, Alignment]:
        found = {}
        for label, element in self._chosen("Alignment", name).items():
            with errors_at(f"{self.path}: alignment {label}"):
                try:
                    found[label] = self._alignment(element)
                except InputError:
                    raise
                except (ValueError, KeyError, IndexError, ZeroDivisionError) as error:
                    raise InputError(
                        f"an element lacks a value, or has a bad one ({error}). Export it again."
                    ) from None
        return found

    def triangles(self, name: str | None) -> Array:
        """The visible faces of one surface, as (face, corner, x y z) in metres."""
        surfaces = self._chosen("Surface", name)
        if len(surfaces) > 1:
            raise InputError(f"{self.path}: has the surfaces {', '.join(surfaces)}. Choose one as design.name.")
        (surface,) = surfaces.values()
        try:
            points = {point.attrib["id"]: self._numbers(point)[[1, 0, 2]] for point in surface.iter("P")}
            faces = [
                [points[key] for key in (face.text or "").split()] for face in surface.iter("F") if face.get("i") != "1"
            ]
            return np.array(faces).reshape(len(faces) or 1, 3, 3)
        except (ValueError, KeyError, IndexError):
            raise InputError(
                f"{self.path}: its surface is no complete TIN. Export it with points and triangles."
            ) from None

    def in_units_of(self, points: Array, crs: CRS | None, metres: float) -> Array:
        """From metres to the unit of `crs`, or else to a unit of `metres`."""
        if crs is not None and crs.is_geographic:
            raise InputError(f"is in lengths, but {crs.name} is in degrees. Give its system as sections.crs.")
        unit = metres if crs is None else crs.axis_info[0].unit_conversion_factor
        # The two feet differ by metres at state-plane coordinates, and files often name the wrong one.
        return points / (self.metres if abs(unit / self.metres - 1) < 1e-5 else unit)

    def _chosen(self, tag: str, name: str | None) -> dict[str, Element]:
        found = {element.get("name") or f"{tag} {n}": element for n, element in enumerate(self.root.iter(tag), 1)}
        if not found or (name is not None and name not in found):
            raise InputError(f"{self.path}: has no {tag} {name or ''}; {suggest(name or '', found)}")
        return found if name is None else {name: found[name]}

    def _numbers(self, element: Element) -> Array:
        element = (
            self._named[element.get("pntRef")]
            if element.get("pntRef") and not (element.text or "").strip()
            else element
        )
        values = np.array((element.text or "").split(), float) * self.metres
        if not np.isfinite(values).all():
            raise ValueError(element.text)
        return values

    def _point(self, parent: Element, tag: str) -> complex:
        element = parent.find(tag)
        if element is None:
            raise KeyError(tag)
        northing, easting = self._numbers(element)[:2]
        return complex(easting, northing)

    def _alignment(self, alignment: Element) -> Alignment:
        if alignment.find("StaEquation") is not None:
            raise InputError("has a station equation, which is not supported. Export it with continuous chainage.")
        pieces = [self._piece(element) for element in alignment.findall("CoordGeom/*") if element.tag != "Feature"]
        for number, (before, after) in enumerate(pairwise(pieces), 1):
            if abs(before[-1] - after[0]) > _LOOSEST_JOINT:
                raise InputError(
                    f"element {number} ends {abs(before[-1] - after[0]):.2f} m from the start of the next. "
                    "Mend it in the design program."
                )
        line = np.concatenate([pieces[0][:1], *(piece[1:] for piece in pieces)])
        profile = alignment.find("Profile/ProfAlign")
        start = float(alignment.get("staStart", 0)) * self.metres
        return Alignment(
            np.column_stack([line.real, line.imag]), start, None if profile is None else self._profile(profile)
        )

    def _piece(self, element: Element) -> np.ndarray:
        start, end = self._point(element, "Start"), self._point(element, "End")
        turning = -1 if element.get("rot") == "cw" else 1
        if element.tag == "Line":
            return np.array([start, end])
        if element.tag == "Curve":
            centre = self._point(element, "Center")
            sweep = turning * np.angle((end - centre) / (start - centre)) % (2 * math.pi)
            return centre + (start - centre) * np.exp(
                1j * turning * np.linspace(0, sweep, math.ceil(sweep / _TURN) + 1)
            )
        if element.tag != "Spiral" or element.get("spiType", "clothoid") != "clothoid":
            raise InputError(
                f"has a {element.get('spiType', '')} {element.tag}; only lines, arcs and clothoids are read. "
                "Export it as a polyline."
            )
        length = float(element.attrib["length"]) * self.metres
        first, last = (
            1 / (float(element.get(key, "INF")) * self.metres or math.inf) for key in ("radiusStart", "radiusEnd")
        )
        along = np.linspace(0, length, 10 * min(math.ceil(length * max(first, last) / _TURN), 5000) + 11)
        heading = turning * along * (first + 0.5 * (last - first) * along / length)
        shape = cumulative_trapezoid(np.exp(1j * heading), along, initial=0)[::10]
        if abs(abs(shape[-1]) - abs(end - start)) > _LOOSEST_JOINT:
            raise InputError("a clothoid's length and radii do not fit its ends. Mend it in the design program.")
        # Turned onto its chord, so that no direction or angular unit has to be trusted.
        return start + shape * (end - start) / shape[-1]

    def _profile(self, profile: Element) -> Array:
        """Vertical curves are parabolas; a circular one differs from that by less than a millimetre."""
        elements = [element for element in profile if element.tag != "Feature"]
        corners = np.array([self._numbers(element)[:2] for element in elements])
        rows = [corners[0]]
        for element, before, corner, after in zip(elements[1:], corners, corners[1:], corners[2:], strict=False):
            half = 0.5 * float(element.get("length", 0))
            back, ahead = (float(element.get(key, half)) * self.metres for key in ("lengthIn", "lengthOut"))
            start = corner + (before - corner) * back / (corner[0] - before[0])
            end = corner + (after - corner) * ahead / (after[0] - corner[0])
            t = np.linspace(0, 1, 81)[:, None]
            rows += list((1 - t) ** 2 * start + 2 * t * (1 - t) * corner + t**2 * end)
        return np.array([*rows, corners[-1]])
