"""The course of holes that are not vertical."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise

from geoslope.errors import InputError, Notice
from geoslope_io.files import errors_at
from geoslope_io.readers.boreholes.holes import Collar, Course, Interval, Leg, hole_key, listed, report
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.boreholes.lengths import Lengths, words_in
from geoslope_io.readers.boreholes.names import ANGLE_UNITS, USUAL_NAMES
from geoslope_io.readers.header import DEGREES
from geoslope_io.readers.headings import parse_heading
from geoslope_io.readers.records import Records, text_of, value_in

_IN_DEGREES = {"rad": 180 / math.pi, "radians": 180 / math.pi, "gon": 0.9, "grad": 0.9, "grads": 0.9}
# AGS counts down from horizontal, so its signs are not open to choice.
_AGS_COLUMNS = ("HORN_INCL", "HOLE_INCL")
_MEND = 'Set boreholes.inclination_from to "horizontal" or "vertical"'


def read_courses(
    lengths: Lengths, names: Sequence[str], pits: Collection[str], keys: BoreholeKeys, found: list[Notice]
) -> dict[str, Course | None]:
    """By `hole_key`, from a table of collars or from HORN, whose rows have `names`. None for a horizontal hole."""
    records = lengths.records
    top, base = (column if column in records.columns else None for column in ("HORN_TOP", "HORN_BASE"))
    named = None if "HORN_INCL" in records.columns else keys.inclination
    column = records.column("boreholes.inclination", named, USUAL_NAMES["inclination"], found)
    if column is None or not records.is_filled(column):
        return {}
    bearing = records.column("", None, USUAL_NAMES["azimuth"])
    lengths.used |= {column, bearing}
    angles, azimuths = _angles(records, column), _azimuths(records, bearing)
    from_vertical = _is_from_vertical(column, [angle for angle in angles if not math.isnan(angle)], keys)
    spans: dict[str, list[tuple[Leg, float]]] = defaultdict(list)
    zeros, sizes = [], {abs(angle) for angle in angles if not math.isnan(angle)}
    for name, (place, row), angle, azimuth in zip(names, records.rows, angles, azimuths, strict=True):
        dip = 90 - abs(angle) if from_vertical else abs(angle)
        # Forms often hold a zero for "not inclined". A hole that is truly level has a bearing, and is no pit.
        if angle == dip == 0 and (hole_key(name) in pits or not (keys.inclination_from or azimuth > 0)):
            if hole_key(name) not in pits and sizes - {0} and 90 not in sizes:
                raise InputError(f"{column} is 0 for {name}, so it may be measured from vertical. {_MEND}.")
            zeros.append(name)
            dip = 90.0
        if not math.isnan(dip):
            with errors_at(place):
                start, end = lengths.length(row, top), lengths.length(row, base)
            spans[name].append((Leg(0.0 if math.isnan(start) else start, dip, azimuth), end))
    report(found, "assumption", f"{column} is 0, which is taken to mean vertical, for", zeros, f"{_MEND} if not.")
    courses = {name: _course(name, sorted(own), found) for name, own in spans.items()}
    if any(course and course.legs for course in courses.values()):
        line = "vertical" if from_vertical else "horizontal"
        found.append(Notice("assumption", f"{column} is taken as the angle of each hole from {line}."))
    level = [name for name, course in courses.items() if course is None]
    report(found, "dropped_row", "horizontal holes give no depths, and are left out", level)
    return {hole_key(name): course for name, course in courses.items()}


def _angles(records: Records, column: str) -> list[float]:
    heading = parse_heading(column)
    suffix = heading.words[-1] if heading.words and heading.words[-1] in ANGLE_UNITS else ""
    unit = (text_of(records.units.get(column)) or heading.unknown or suffix).strip("()[] ").casefold()
    if heading.units or (unit and unit not in _IN_DEGREES and not DEGREES.fullmatch(unit)):
        raise InputError(f"{column} is not in a known unit of angle. Give it in degrees.")
    angles = []
    for place, row in records.rows:
        cell = re.sub(r"\s*(°|º|deg\w*)$", "", text_of(row.get(column)), flags=re.IGNORECASE)
        with errors_at(place):
            angle = math.nan if cell.casefold() in ("v", "vert", "vertical") else value_in({column: cell}, column)
        angle *= _IN_DEGREES.get(unit, 1)
        if 90.5 < abs(angle) < 999:
            raise InputError(f"{place}: {column} is {cell}. Give an angle of at most 90 degrees.")
        angles.append(math.nan if abs(angle) >= 999 else math.copysign(min(abs(angle), 90), angle))
    return angles


def _azimuths(records: Records, column: str | None) -> list[float]:
    """They bear on no depth, so one that cannot be read is only unknown."""
    cells = (re.match(r"\d+(\.\d+)?", text_of(row.get(column or ""))) for _, row in records.rows)
    return [float(cell[0]) if cell else math.nan for cell in cells]


def _is_from_vertical(column: str, angles: Sequence[float], keys: BoreholeKeys) -> bool:
    """A dip is from horizontal. An "inclination" is from either, so the angles must show which."""
    words, sizes = words_in(column), {round(abs(angle)) for angle in angles}
    raised = [angle for angle in angles if -90 < angle < 0]
    if keys.inclination_from is not None:
        return keys.inclination_from == "vertical"
    # As in "Dip (90 = vertical)".
    if "90" in words and (meant := re.search(r"90\W*(?:deg\w*|is)?\W*(vert|hori)|(vert|hori)\w*\W*90", column.lower())):
        return "hori" in meant.groups()
    if words & {"vertical", "vert", "zenith"} and not words & {"horizontal", "horiz"}:
        return True
    if raised and (column in _AGS_COLUMNS or max(angles) > 0):
        raise InputError(
            f"{column} is {raised[0]:g}, as if a hole were drilled upwards. Delete that hole. If all of them run "
            'downwards whatever the sign, set boreholes.inclination_from = "horizontal".'
        )
    if column in _AGS_COLUMNS or words & {"dip", "plunge", "horizontal", "horiz"} or raised or sizes <= {45}:
        return False
    if (0 in sizes) != (90 in sizes):
        return 0 in sizes
    raise InputError(
        f"{column} may be measured from horizontal or from vertical. {_MEND}, "
        "or rename the column if it is no angle of a hole."
    )


def _course(name: str, spans: Sequence[tuple[Leg, float]], found: list[Notice]) -> Course | None:
    legs = [leg for leg, _ in spans]
    if all(leg.dip == 90 for leg in legs):
        return Course()
    if any(leg.dip == 0 for leg in legs):
        return None
    if any(upper.top == lower.top and upper.dip != lower.dip for upper, lower in pairwise(legs)):
        raise InputError(f"{name} has two inclinations from one depth. Delete one.")
    if legs[0].top > 0 or any(abs(lower.top - end) > 0.01 for (_, end), (lower, _) in pairwise(spans)):
        text = f"{name} has a gap or an overlap in its inclinations. Each holds down to the start of the next"
        found.append(Notice("repair", f"{text}, and the first from the collar."))
    return Course((legs[0]._replace(top=0.0), *legs[1:]))


def inclined_notices(collars: Sequence[Collar], logs: Mapping[str, Sequence[Interval]], unit: str) -> list[Notice]:
    drifts = []
    for collar in (collar for collar in collars if collar.course.legs):
        depths = [collar.depth, *(interval.base for interval in logs.get(hole_key(collar.name), ()))]
        toe = max((depth for depth in depths if not math.isnan(depth)), default=None)
        dips = " to ".join(dict.fromkeys(f"{pick(leg.dip for leg in collar.course.legs):.3g}" for pick in (min, max)))
        moved = "" if toe is None else f", ending {collar.course.drift(collar.course.along(toe)):.1f} {unit} away"
        drifts.append(f"{collar.name} (dip {dips} degrees{moved})")
    text = (
        "lengths along inclined holes are turned into vertical depths, and placed below the collar, though "
        f"the holes move in plan: {listed(drifts)}."
    )
    return [Notice("assumption", text)] if drifts else []
