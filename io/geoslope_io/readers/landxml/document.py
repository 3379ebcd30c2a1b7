"""A LandXML file: its units, its points, and the choice among its named parts."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array, suggest
from geoslope_io.files import errors_at
from geoslope_io.limits import FARTHEST, LARGEST_DRAWING, within_size
from geoslope_io.readers.units import is_same_unit, length_unit

# In metres: how far two statements of one place or length may differ.
TOLERANCE = 0.05
_WITHDRAWN = ("abandoned", "destroyed")


class LandXml:
    """Lengths come out in metres."""

    def __init__(self, path: Path, notices: list[Notice]) -> None:
        self.path, self.notices = within_size(path, LARGEST_DRAWING), notices
        self.root = _parsed(path)
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2]
        system = self.root.find("Units/*")
        stated = {} if system is None else system.attrib
        linear = length_unit(stated.get("linearUnit", ""))
        vertical = length_unit(stated["elevationUnit"]) if "elevationUnit" in stated else linear
        if linear is None or vertical is None:
            key = "linearUnit" if linear is None else "elevationUnit"
            raise InputError(f"{path}: states no known {key}. Export it again as LandXML, with its units.")
        # The schema has only one foot for levels.
        self.metres, self.z_metres = linear, linear if is_same_unit(linear, vertical) else vertical
        if self.z_metres != linear:
            self.note("assumption", f"its levels are in {stated['elevationUnit']}, unlike its lengths, as it states.")
        self.crs = self._stated_system()
        self._points = {
            point.get(key): point for key in ("oID", "name") for point in self.root.iter("CgPoint") if point.get(key)
        }

    def note(self, kind: str, text: str) -> None:
        self.notices.append(Notice(kind, f"{self.path.name}: {text}"))

    def _stated_system(self) -> CRS | None:
        system = self.root.find("CoordinateSystem")
        stated = {} if system is None else system.attrib
        code = re.fullmatch(r"(?:EPSG:*)?\s*(\d+)", stated.get("epsgCode", "").strip(), re.IGNORECASE)
        for text in filter(None, (code and f"EPSG:{code[1]}", stated.get("ogcWktCode"))):
            try:
                return CRS.from_user_input(text) if text.startswith("EPSG:") else CRS.from_wkt(text)
            except CRSError:
                continue
        names = [stated[key] for key in ("epsgCode", "horizontalCoordinateSystemName", "name") if stated.get(key)]
        if names:
            self.note("unused", f"its coordinate system, {names[0]}, is not a known one. Give it as sections.crs.")
        return None

    def length(self, element: Element, key: str) -> float | None:
        """An attribute, if it is there. A radius may be infinite."""
        text = element.get(key, "").strip()
        if not text:
            return None
        try:
            value = float(text) * self.metres
        except ValueError:
            value = np.nan
        if abs(value) >= FARTHEST and key.startswith("radius"):
            return np.inf
        if not abs(value) < FARTHEST:
            raise InputError(f"{key} is '{text}', which is no length. Export it again, with decimal points.")
        return value

    def numbers(self, element: Element) -> Array:
        """An element's text, or that of the point that it refers to, in the file's units."""
        reference = element.get("pntRef")
        if reference and not (element.text or "").strip():
            if reference not in self._points:
                raise InputError(f"{element.tag} refers to point {reference}, which is missing. Export the points too.")
            element = self._points[reference]
        try:
            values = np.array((element.text or "").split(), float)
        except ValueError:
            values = np.array([np.nan])
        if len(values) < 2 or not (np.abs(values) < FARTHEST / self.metres).all():
            text = (element.text or "").strip()[:60]
            raise InputError(
                f"{element.tag} is '{text}', not a list of coordinates. Export it again, with decimal points."
            )
        return values

    def current(self, named: dict[str, Element], kind: str, wanted: Sequence[str], key: str) -> dict[str, Element]:
        """Those that the project names under `key`, or else all that the file has not withdrawn."""
        if wanted:
            chosen = {name: element for name, element in named.items() if name in wanted}
            if not chosen:
                raise InputError(f"has no {kind} '{wanted[0]}', which {key} names; {suggest(wanted[0], named)}")
            return chosen
        if not named:
            raise InputError(f"has no {kind}. Export it again with one.")
        chosen = {name: element for name, element in named.items() if element.get("state") not in _WITHDRAWN}
        if not chosen:
            raise InputError(f'marks every {kind} as withdrawn. To use one, name it, as {key} = "{next(iter(named))}".')
        if left := [name for name in named if name not in chosen]:
            self.note("unused", f"{kind} {', '.join(left)} is marked as withdrawn, and is left out.")
        return chosen

    def one_of(self, named: dict[str, Element], kind: str, wanted: Sequence[str], key: str) -> tuple[str, Element]:
        """The one that the project names, or the only one, or the only one that is marked as proposed."""
        chosen = self.current(named, kind, wanted, key)
        proposed = [name for name, element in chosen.items() if element.get("state") == "proposed"]
        if len(chosen) > 1:
            if len(proposed) != 1:
                names = ", ".join(f'"{name}"' for name in chosen)
                raise InputError(f"has the {kind}s {names}. Choose one as {key}.")
            others = ", ".join(name for name in chosen if name != proposed[0])
            self.note(
                "assumption", f"{kind} {proposed[0]} is marked as proposed, and is used; not {others}. See {key}."
            )
        name = (proposed or list(chosen))[0]
        if not wanted and chosen[name].get("state") == "existing":
            self.note("assumption", f"{kind} {name} is marked as existing, but is the only one, and is the design.")
        return name, chosen[name]

    @contextmanager
    def at(self, place: str) -> Iterator[None]:
        with errors_at(f"{self.path}: {place}"):
            yield


def by_name(elements: Iterable[Element]) -> dict[str, Element]:
    """A name that comes again is numbered, so that none hides another."""
    found: dict[str, Element] = {}
    for number, element in enumerate(elements, 1):
        name = element.get("name") or f"{element.tag} {number}"
        found[f"{name} ({number})" if name in found else name] = element
    return found


def _parsed(path: Path) -> Element:
    try:
        try:
            return ElementTree.parse(path).getroot()
        except ValueError as error:
            # The parser knows no encoding of several bytes, such as Shift JIS, but Python does.
            raw = path.read_bytes()
            declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", raw)
            if isinstance(error, DefusedXmlException) or not declared:
                raise
            return ElementTree.fromstring(raw.decode(declared[1].decode()))
    except (ParseError, DefusedXmlException, OSError, ValueError, LookupError) as error:
        raise InputError(f"{path}: is not readable XML ({error}). Export it again as LandXML.") from None
