"""Rows under named columns, from CSV, workbooks and vector layers."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope_io.files import ColumnNeeded
from geoslope_io.readers.cells import LengthCell, is_blank, length_in, text_of
from geoslope_io.readers.cells import value_in as value_in
from geoslope_io.readers.file_kinds import is_plain_text, wrong_kind
from geoslope_io.readers.header import DEGREES, IsHeader, chosen_sheet, column_names, header_index, is_row_of_units
from geoslope_io.readers.headings import Heading, find_column, parse_heading, ranked_columns, units_in_title
from geoslope_io.readers.table import Sheet, check_decimal_marks, number, read_delimited
from geoslope_io.readers.units import Reference, is_same_unit, reference_of
from geoslope_io.readers.workbook import read_workbook

TEXT_TABLES, WORKBOOKS = (".csv", ".txt", ".tsv"), (".xlsx", ".xlsm")
LONGITUDES, LATITUDES = ("longitude", "lon", "long", "lng", "loca_lon"), ("latitude", "lat", "loca_lat")
EASTINGS = (
    *("x", "easting", "east", "e", "loca_nate", "longitude", "lon", "long", "eastings", "x_coord", "x_coordinate"),
    *("coord_x", "point_x", "utm_e", "utm_x", "utm_easting", "rechtswert", "hole_nate"),
)
NORTHINGS = (
    *("y", "northing", "north", "n", "loca_natn", "latitude", "lat", "northings", "y_coord", "y_coordinate"),
    *("coord_y", "point_y", "utm_n", "utm_y", "utm_northing", "hochwert", "hole_natn"),
)


def plain_code(text: str) -> str:
    return " ".join(text.casefold().replace("_", " ").split())


def matches(code: str, patterns: Sequence[str]) -> bool:
    """Whether a code fits any pattern, with wildcards, in any letter case."""
    own = plain_code(code)
    return any(own == pattern or fnmatchcase(own, pattern) for pattern in map(plain_code, patterns))


@dataclass
class Records:
    """Each row comes with its place in the file, such as "line 7"."""

    columns: list[str]
    rows: list[tuple[str, dict[str, Any]]]
    units: dict[str, str] = field(default_factory=dict)  # by column, from a row of units
    titles: Sequence[str] = ()  # the comments, and the lines of text around the table
    sheet: str = ""
    other_sheets: Sequence[str] = ()

    def __post_init__(self) -> None:
        self._cell_units: dict[str, float] = {}
        for _, row in self.rows:
            for column, cell in row.items():
                length = length_in(cell) if isinstance(cell, str) else None
                if length and (length.metres or length.reference):
                    row[column] = cell = LengthCell(cell)
                    cell.value, cell.reference = length.value, length.reference
                    if length.metres:
                        own = self._cell_units.setdefault(column, length.metres)
                        cell.value *= length.metres / next(iter(self._stated(column)), own)

    def _unit_row(self, column: str) -> Heading:
        text = text_of(self.units.get(column, "").strip("()[] "))
        heading = parse_heading(f"({text})")
        # A row of units holds no remarks.
        return heading if heading.units or heading.reference else heading._replace(unknown=text or None)

    def _stated(self, column: str) -> tuple[float, ...]:
        return parse_heading(column).units + self._unit_row(column).units

    def metres(self, column: str | None, usual: float = 1.0) -> float | None:
        """The unit of length that the file states for a column, in metres. An unknown one is refused.

        Where only some cells state a unit, it must be the `usual` one, as the others could be in either.
        """
        if column is None:
            return None
        stated, unknown = self._stated(column), parse_heading(column).unknown or self._unit_row(column).unknown
        # Beside a coordinate, a word in capitals names its system.
        is_system = unknown and unknown.isupper() and _is_coordinate(column)
        if unknown and not is_system and not (DEGREES.fullmatch(unknown) and _is_coordinate(column)):
            raise InputError(f"{column} is in '{unknown}', which is no known unit of length. Give it in m or ft.")
        if not all(is_same_unit(unit, stated[0]) for unit in stated):
            raise InputError(f"{column} is given two different units. Keep the right one.")
        if stated:
            return stated[0]
        if column not in self._cell_units:
            return units_in_title(self.titles).get("plan") if _is_coordinate(column) else None
        units = {length.metres for _, row in self.rows if (length := length_in(row.get(column))) and length.metres}
        bare = next((place for place, row in self.rows if number(row.get(column))), None)
        if bare and not all(is_same_unit(unit, usual) for unit in units):
            raise InputError(f"{bare}: {column} has no unit, though it has in other rows. Put a unit in its heading.")
        return self._cell_units[column]

    def reference(self, column: str) -> Reference | None:
        """What the unit of a column says that it is measured from."""
        return parse_heading(column).reference or reference_of(self.units.get(column, ""))

    def is_filled(self, column: str) -> bool:
        return not all(is_blank(row.get(column)) for _, row in self.rows)

    def column(
        self,
        key: str,
        named: str | None,
        usual: Sequence[str] = (),
        notices: list[Notice] | None = None,
        among: Collection[str] | None = None,
    ) -> str | None:
        """The column that the project names under `key`, or else one with a usual name, `among` those given.

        Columns that fit equally well are refused if they differ. A choice among others goes to `notices`.
        """
        if named is not None:
            ranked = ranked_columns(self.columns, [named])
            if not ranked:
                raise InputError(f"has no column '{named}', which {key} names; {suggest(named, self.columns)}")
        else:
            ranked = ranked_columns(self.columns if among is None else among, usual)
        ranked = [pair for pair in ranked if self.is_filled(pair[1])] or ranked[:1]
        if not ranked:
            return None
        (best, found), *others = ranked
        rivals = [(rank, other) for rank, other in others if not self._agree(found, other)]
        for rank, other in rivals:
            if rank == best:
                mend = f"Name one in full as {key}, or rename the other." if key else "Rename one."
                raise InputError(f"two columns are named alike, {found} and {other}, and they differ. {mend}")
        if rivals and named is None and notices is not None:
            text = f"column {found} is used, though {', '.join(other for _, other in rivals)} would also fit."
            notices.append(Notice("assumption", f"{text} Set {key} to choose." if key else text))
        return found

    def _agree(self, first: str, second: str) -> bool:
        """Whether two columns say the same, though perhaps in different units and rounded."""
        units = [next(iter(self._stated(column)), None) for column in (first, second)]
        for _, row in self.rows:
            one, other = number(row.get(first)), number(row.get(second))
            if one is None or other is None or not units[0] or not units[1]:
                if text_of(row.get(first)) != text_of(row.get(second)):
                    return False
            elif not math.isclose(one * units[0], other * units[1], abs_tol=0.05):
                return False
        return True

    def needed(
        self,
        key: str,
        named: str | None,
        usual: Sequence[str],
        notices: list[Notice] | None = None,
        among: Collection[str] | None = None,
    ) -> str:
        found = self.column(key, named, usual, notices, among)
        if found is None:
            text = f"has no column such as '{usual[0]}'. Name one of {', '.join(self.columns)} as {key}."
            raise ColumnNeeded(text, key, self.columns)
        return found

    def unused(self, used: Collection[str | None]) -> list[str]:
        """The other columns that hold anything."""
        return [column for column in self.columns if column not in used and self.is_filled(column)]


def _is_coordinate(column: str) -> bool:
    return find_column([column], *EASTINGS, *NORTHINGS, "loca_lat", "loca_lon") is not None


def unused_notices(path: Path, **lists: Sequence[str]) -> list[Notice]:
    """One finding for all that was passed over in a file, such as its `columns` and its `sheets`."""
    parts = [
        f"the {kind[:-1] if len(names) == 1 else kind} {', '.join(names)}" for kind, names in lists.items() if names
    ]
    return [Notice("unused", f"{path.name}: not used: {'; '.join(parts)}.")] if parts else []


def is_table(path: Path) -> bool:
    return path.suffix.lower() in (*TEXT_TABLES, *WORKBOOKS)


def read_sheets(path: Path, notices: list[Notice]) -> list[Sheet]:
    if path.suffix.lower() in WORKBOOKS:
        return read_workbook(path)
    if not is_plain_text(path):
        raise wrong_kind(path, "a table as CSV or other plain text, or as a workbook that ends in .xlsx")
    return [read_delimited(path, notices)]


def read_records(
    path: Path, sheet: str | None, is_header: IsHeader, notices: list[Notice], key: str = "layer"
) -> Records:
    """The header is the first row that `is_header` accepts. `key` is the one that names a workbook's `sheet`."""
    sheets = read_sheets(path, notices)
    chosen = chosen_sheet(path, sheets, sheet, is_header, key, notices)
    index = header_index(chosen.rows, is_header)
    if index is None:
        # The widest row is the likeliest, and its columns go into the message.
        index = max(range(len(chosen.rows[:5])), key=lambda n: sum(map(bool, chosen.rows[n].cells)))
    records = records_under(path, chosen, index)
    records.other_sheets = [other.name for other in sheets if other is not chosen and other.rows]
    return records


def records_under(path: Path, sheet: Sheet, index: int) -> Records:
    """The rows below the header at `index`."""
    above, header, body = sheet.rows[:index], sheet.rows[index], sheet.rows[index + 1 :]
    names, units = column_names(header.cells, above[-1].cells if above else ()), {}
    body = [row for row in body if row.cells != header.cells]
    if body and is_row_of_units(body[0].cells):
        units = {name: unit for name, own, unit in zip(names, header.cells, body[0].cells, strict=False) if unit != own}
        body = [row for row in body if row.cells != body[0].cells]
    for line, cells in body:
        if any(cells[len(names) :]):
            raise InputError(
                f"{path}, line {line}: has more cells than the header. "
                "Put quotes around any cell that holds the separator."
            )
    for usual in (EASTINGS, NORTHINGS):
        ranked = ranked_columns(names, usual)
        if ranked[1:] and ranked[0][0] == ranked[1][0]:
            raise InputError(f"{path}, line {header.line}: two columns are named {ranked[0][1]}. Rename one.")
    # A workbook's own numbers have no decimal mark; only those typed as text do.
    check_decimal_marks(path, [(line, cell) for line, cells in body for cell in cells if not sheet.name or "," in cell])
    padding, footers = [""] * len(names), [row for row in body if sum(map(bool, row.cells)) == 1]
    return Records(
        [name for name in names if name],
        [(f"line {line}", dict(zip(names, cells + padding, strict=False))) for line, cells in body],
        {name: unit for name, unit in units.items() if not is_blank(unit)},
        [*sheet.comments, *(" ".join(row.cells) for row in (*above, *footers))],
        sheet.name,
    )
