"""An alignment with its stations, its station equations and its profiles."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

import numpy as np

from geoslope.corridor.chainage import Region, running_chainage
from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope_io.files import errors_at
from geoslope_io.readers.landxml.document import TOLERANCE, LandXml, by_name
from geoslope_io.readers.landxml.plan import read_plan
from geoslope_io.readers.landxml.profile import profile_rows, read_corners

_NOT_USED = ("CrossSects", "Superelevation", "Cant", "ProfSurf")
# In metres: how near the end of the road a profile must end, to show which stations it is in.
_SAME_END = 1.0


def read_alignments(document: LandXml, wanted: str | None) -> dict[str, Alignment]:
    with errors_at(document.path):
        named = by_name(document.root.iter("Alignment"))
        chosen = document.current(named, "alignment", [wanted] if wanted else [], "sections.layer")
    unused = [tag for tag in _NOT_USED if any(each.find(f".//{tag}") is not None for each in chosen.values())]
    if unused:
        document.note("unused", f"not used: {', '.join(unused)}.")
    return {name: Alignment(document, name, element) for name, element in chosen.items()}


class Alignment:
    """In metres. `running` is the internal station of each point, and `regions` turn it into the chainage."""

    def __init__(self, document: LandXml, name: str, element: Element) -> None:
        self._document, self._name, self._element = document, name, element
        with document.at(f"alignment {name}"):
            points, lengths = read_plan(document, element)
            starts = (document.length(each, "staStart") for each in (element, *element.findall("CoordGeom/*")[:1]))
            self.points = np.column_stack([points.real, points.imag])
            self.running = lengths + next((start for start in starts if start is not None), 0.0)
            self.regions = self._regions()
            stated = document.length(element, "length")
        marked = self.regions[-1].marked[-1] - self.regions[0].marked[0]
        if stated and min(abs(stated - length) for length in (lengths[-1], marked)) > TOLERANCE:
            document.note(
                "doubtful_value",
                f"alignment {name} states a length of {stated / document.metres:.2f}, but its elements make "
                f"{lengths[-1] / document.metres:.2f}, which is used. Check that none is missing.",
            )

    def _regions(self) -> list[Region]:
        document, first, last = self._document, self.running[0], self.running[-1]
        # Where each region starts, its chainage there, and the way in which that runs.
        starts = [(first, first, 1)]
        equations = self._element.findall("StaEquation")
        if all(equation.get("staInternal") for equation in equations):
            equations.sort(key=lambda equation: document.length(equation, "staInternal") or 0.0)
        for number, equation in enumerate(equations, 1):
            with errors_at(f"station equation {number}"):
                internal, back, ahead = (
                    document.length(equation, f"sta{end}") for end in ("Internal", "Back", "Ahead")
                )
                place, mark, sign = starts[-1]
                by_back = None if back is None else place + sign * (back - mark)
                at = by_back if internal is None else internal
                if at is None or ahead is None:
                    raise InputError("lacks staAhead, or both staInternal and staBack. Export it again.")
                if by_back is not None and abs(by_back - at) > TOLERANCE:
                    # Some programs count the internal station from zero.
                    if abs(by_back - first - at) > TOLERANCE:
                        found = (mark + sign * (at - place)) / document.metres
                        raise InputError(
                            f"staBack is {equation.get('staBack')}, but staInternal gives {found:.2f}. "
                            "Mend it in the design program."
                        )
                    at += first
                starts.append((at, ahead, -1 if equation.get("staIncrement") == "decreasing" else 1))
        edges = np.clip([*(start[0] for start in starts), last], first, last)
        return [
            Region(np.array(ends), mark + sign * (np.array(ends) - place))
            for (place, mark, sign), ends in zip(starts, pairwise(edges), strict=True)
            if ends[1] - ends[0] > 1e-6
        ]

    def profile(self, wanted: Sequence[str]) -> Array | None:
        """Rows of internal station and level. It is read only if it is needed, so that an unused one is no fault."""
        document, named = self._document, by_name(self._element.findall("Profile/ProfAlign"))
        if not named:
            return None
        for parent in self._element.findall("Profile[@state]"):
            for each in parent.findall("ProfAlign"):
                each.attrib.setdefault("state", parent.attrib["state"])
        with document.at(f"alignment {self._name}"):
            name, element = document.one_of(named, "profile", wanted, "design.profile_name")
        with document.at(f"alignment {self._name}, profile {name}"):
            elements, corners = read_corners(document, element)
            if self._is_in_chainage(corners[:, 0]):
                corners[:, 0] = [running_chainage(self.regions, station) for station in corners[:, 0]]
                document.note(
                    "assumption", f"profile {name} fits the chainage, not the internal station, so is read so."
                )
            return profile_rows(document, elements, corners)

    def _is_in_chainage(self, stations: Array) -> bool:
        """The schema wants internal stations, but some programs apply the equations."""
        if len(self.regions) == 1 and abs(self.regions[0].marked[0] - self.running[0]) < TOLERANCE:
            return False
        internal, marked = self.running[-1], self.regions[-1].marked[-1]
        is_marked = np.any([region.holds(stations, _SAME_END) for region in self.regions], axis=0).all()
        last = stations[-1]
        is_nearer = abs(last - marked) < abs(last - internal)
        return bool(is_marked and is_nearer and (abs(last - marked) < _SAME_END or last > internal + _SAME_END))
