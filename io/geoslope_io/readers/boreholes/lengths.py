"""The depths and levels of one table, in the project's unit."""

from __future__ import annotations

import math
import re
from typing import Any

from geoslope.errors import InputError, Notice
from geoslope_io.readers.boreholes.holes import Collar, report
from geoslope_io.readers.cells import LengthCell, length_in
from geoslope_io.readers.headings import parse_heading, units_in_title
from geoslope_io.readers.records import Records, text_of, value_in
from geoslope_io.readers.units import FOOT, Reference, is_same_unit, length_unit, reference_of

# Databases and loggers write these for "no value". The smaller ones could be true levels.
_NO_LEVEL = {-999, -999.25, -999.9, -999.99, -9999, -9999.9, -9999.99, -99999, -999999, -32768, 99999, 999999}
_NO_DEPTH = _NO_LEVEL | {-99, -99.9, -99.99, 999, 999.9, 999.99, 9999}
_FARTHEST = 20_000.0  # metres, of any depth or level
_DEPTH_WORDS = {"depth", "depths", "dpth", "dept", "md", "tvd", "dtw"}
_LEVEL_WORDS = {"elevation", "elevations", "elev", "el", "rl", "level", "levels"}
_UNIT_COLUMN = re.compile(r"(depth|length|level|elev|elevation|z)?(units?|uom|unitofmeasure)")
_BEYOND = re.compile(r"(?:>=?|≥|below|deeper than)\s*(.+)|(.*\d.*?)\s*\+", re.IGNORECASE)
_UNIT_NAMES = {1.0: "m", 1e-2: "cm", 1e-3: "mm", FOOT: "ft", 0.0254: "in"}


def words_in(column: str) -> set[str]:
    return {*parse_heading(column).words, *parse_heading(column).remarks}


class Lengths:
    """`metres` is the project's unit, and `unstated` that of a column with none, if not the project's."""

    def __init__(self, records: Records, metres: float, unstated: float | None = None) -> None:
        self.records, self.metres, self._unstated = records, metres, unstated
        self.used: set[str | None] = set()
        self._titled = units_in_title(records.titles)
        self._stated: dict[str, float | None] = {}
        self._taken: dict[str, set[float]] = {}
        self._assumed: set[str] = set()
        self._markers: list[str] = []
        self._levels: list[str] = []
        self.unit_columns = {
            {"depth": "depth", "length": "any", None: "any"}.get(named[1], "level"): column
            for column in records.columns
            if (named := _UNIT_COLUMN.fullmatch(parse_heading(column).name))
            and records.is_filled(column)
            and (named[1] or all(length_unit(text_of(row.get(column)) or "m") is not None for _, row in records.rows))
        }

    def use(self, *columns: str | None) -> None:
        """Refuse an unknown unit once, and not on each row."""
        for column in filter(None, columns):
            if column not in self._stated:
                is_filled = self.records.is_filled(column)
                self._stated[column] = self.records.metres(column, self.metres) if is_filled else None
                self.used.add(column)

    def share_unit(self, first: str, second: str) -> None:
        """A unit above one of a pair of columns, such as "from" and "to", is meant for both."""
        self.use(first, second)
        for column, other in ((first, second), (second, first)):
            if self._stated[column] is None and self._stated[other] and self._unstated is None:
                self._stated[column] = self._stated[other]

    def reference(self, column: str, usual: Reference, is_water: bool = False) -> Reference:
        """What the heading says that a column is measured from. A water "level" is as often a depth."""
        words = words_in(column) - ({"level", "levels"} if is_water else set())
        by_name: Reference = "depth" if words & _DEPTH_WORDS else "level" if words & _LEVEL_WORDS else usual
        return self.records.reference(column) or by_name

    def length(self, row: dict[str, Any], column: str | None, is_level: bool = False, unit: str = "") -> float:
        """NaN if there is none. `unit` is one that the row states for itself."""
        if column is None:
            return math.nan
        self.use(column)
        value = value_in(row, column)
        if round(value, 2) in (_NO_LEVEL if is_level else _NO_DEPTH) and not self._is_in_small_units(column, value):
            self._markers.append(f"{value:g} in {column}")
            return math.nan
        if math.isnan(value):
            return value
        value *= self._scale(row, column, "level" if is_level else "depth", unit)
        if abs(value) * self.metres > _FARTHEST:
            raise InputError(f"{column} is {row[column]}, which no hole has. Correct it, or leave it empty.")
        return value

    def _is_in_small_units(self, column: str, value: float) -> bool:
        return value > 0 and (self._stated[column] or 1) < 0.1

    def _scale(self, row: dict[str, Any], column: str, kind: str, text: str) -> float:
        unit, own = self._stated[column], self.unit_columns.get(kind) or self.unit_columns.get("any")
        if unit is None and not text and own:
            text = text_of(row.get(own))
            self.used.add(own)
        if text and not isinstance(row[column], LengthCell):
            unit = length_unit(text)
            if unit is None:
                raise InputError(f"{column} is in '{text}', which is no known unit of length. Give it in m or ft.")
        unit = unit or self._titled.get(kind) or self._titled.get("any")
        if unit is None:
            unit = self._unstated or self.metres
            self._assumed.add(column)
        self._taken.setdefault(column, set()).add(unit)
        return 1.0 if is_same_unit(unit, self.metres) else unit / self.metres

    def depth(
        self, collar: Collar, row: dict[str, Any], column: str | None, reference: Reference, unit: str = ""
    ) -> float:
        """The vertical depth below a collar that a cell gives, be it a level or a length along the hole."""
        if column is None:
            return math.nan
        reference = getattr(row.get(column), "reference", None) or reference_of(unit) or reference
        value = self.length(row, column, reference == "level", unit)
        if reference == "level":
            if math.isnan(collar.level) and not math.isnan(value):
                raise InputError(f"has {column} as a level, but no collar level. Add it, or name boreholes.collar.")
            self._levels.append(column)
            return collar.level - value
        if reference == "height":
            return -value
        return value if words_in(column) & {"tvd", "vertical"} else collar.course.depth(value)

    def bound(self, row: dict[str, Any], column: str | None) -> dict[str, Any] | None:
        """For a cell such as ">15" or "15+", the row with the bare number in its place."""
        beyond = _BEYOND.fullmatch(text_of(row.get(column or "")))
        length = length_in(beyond[1] or beyond[2]) if beyond else None
        if column is None or length is None:
            return None
        self.use(column)
        unit = self._stated[column] or self._titled.get("depth") or self._unstated or self.metres
        return row | {column: length.value * (length.metres or unit) / unit}

    def report(self, found: list[Notice], levels_are_asked: bool = False) -> None:
        names = [
            f"{column} from {_name(unit)}"
            for column, units in self._taken.items()
            for unit in sorted(units)
            if not is_same_unit(unit, self.metres)
        ]
        report(found, "assumption", f"converted to {_name(self.metres)}", names)
        unstated = self._unstated or self.metres
        is_mixed = any(not is_same_unit(unit, unstated) for units in self._taken.values() for unit in units)
        if is_mixed or self._unstated not in (None, 1.0):
            text = f"no unit is stated, and {_name(unstated)} is taken, for"
            report(found, "assumption", text, [column for column in self._taken if column in self._assumed])
        report(found, "assumption", "taken to mean that there is no value", self._markers)
        if not levels_are_asked:
            report(found, "assumption", "read as levels and not as depths, as the file says", self._levels)


def _name(unit: float) -> str:
    return next((name for size, name in _UNIT_NAMES.items() if is_same_unit(size, unit)), f"units of {unit:g} m")
