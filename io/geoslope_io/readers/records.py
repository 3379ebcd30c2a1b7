"""Tables with a header, from CSV, workbooks and vector layers."""

from __future__ import annotations

import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

import pandas

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope_io.files import existing
from geoslope_io.limits import LARGEST_TEXT, require_at_most
from geoslope_io.readers.table import Row, check_decimal_marks, number, read_rows
from geoslope_io.readers.units import length_unit

TEXT_TABLES, WORKBOOKS = (".csv", ".txt", ".tsv"), (".xlsx", ".xlsm")
EASTINGS = ("x", "easting", "east", "e", "loca_nate", "longitude", "lon", "long")
NORTHINGS = ("y", "northing", "north", "n", "loca_natn", "latitude", "lat")
# A shapefile cuts column names to this length.
_SHORT_NAME = 10
_DEEPEST_HEADER = 30
_NO_VALUE = {"", "-", "na", "n/a", "nan", "null", "none"}


def _spelling(name: str) -> str:
    """Without letter case, spacing, or a unit in brackets."""
    return re.sub(r"[\s_.-]+", "_", re.sub(r"[(\[].*?[)\]]", "", str(name)).strip().casefold())


def find_column(columns: Iterable[str], *names: str) -> str | None:
    """The first of the names that is a column, however it is spelt or cut short."""
    known = {_spelling(column): column for column in reversed(list(columns))}
    spellings = [_spelling(name) for name in names]
    return next((known[name] for name in spellings + [name[:_SHORT_NAME] for name in spellings] if name in known), None)


def matches(code: str, patterns: Sequence[str]) -> bool:
    """Whether a code fits any pattern, with wildcards, in any letter case."""

    def plain(text: str) -> str:
        return " ".join(text.casefold().replace("_", " ").split())

    return any(plain(code) == plain(pattern) or fnmatchcase(plain(code), plain(pattern)) for pattern in patterns)


def is_blank(cell: Any) -> bool:
    return bool(pandas.isna(cell)) or str(cell).strip().casefold() in _NO_VALUE


def text_of(cell: Any) -> str:
    """A code or a name; 102.0 from a spreadsheet is 102."""
    return "" if is_blank(cell) else f"{cell:.12g}" if isinstance(cell, float) else str(cell).strip()


@dataclass
class Records:
    """Each row comes with its place in the file, such as "line 7"."""

    columns: list[str]
    rows: list[tuple[str, dict[str, Any]]]
    units: dict[str, str] = field(default_factory=dict)  # by column, from a row of units

    def metres(self, column: str | None) -> float | None:
        """The unit of length that the file states for a column, in metres."""
        stated = [self.units.get(column or "", ""), *re.findall(r"[(\[](.*?)[)\]]", column or "")]
        return next(filter(None, map(length_unit, stated)), None)

    def column(self, key: str, named: str | None, usual: Sequence[str] = ()) -> str | None:
        """The column that the project names under `key`, or else one with a usual name."""
        if named is None:
            return find_column(self.columns, *usual)
        found = find_column(self.columns, named)
        if found is None:
            raise InputError(f"has no column '{named}', which {key} names; {suggest(named, self.columns)}")
        return found

    def needed(self, key: str, named: str | None, usual: Sequence[str]) -> str:
        found = self.column(key, named, usual)
        if found is None:
            raise InputError(f"has no column such as '{usual[0]}'. Name one of {', '.join(self.columns)} as {key}.")
        return found


def value_in(row: dict[str, Any], column: str | None) -> float:
    """The number in a cell, or NaN if it is empty."""
    if column is None or is_blank(row.get(column)):
        return math.nan
    value = number(row[column])
    if value is None:
        raise InputError(f"{column} is {row[column]!r}. Give a number, or leave it empty.")
    return value


def is_table(path: Path) -> bool:
    return path.suffix.lower() in (*TEXT_TABLES, *WORKBOOKS)


def read_records(
    path: Path, sheet: str | None, is_header: Callable[[list[str]], bool], notices: list[Notice]
) -> Records:
    """The header is the first row that `is_header` accepts; in a workbook, on the first sheet that has one."""
    sheets = _sheets(path, sheet) if path.suffix.lower() in WORKBOOKS else [read_rows(path, notices)]
    headed = [(rows, n) for rows in sheets for n, row in enumerate(rows[:_DEEPEST_HEADER]) if is_header(row.cells)]
    if not any(sheets):
        raise InputError(f"{path}: is empty.")
    # With no such row, the widest is the likeliest, and its columns go into the message.
    rows, index = (
        headed[0]
        if headed
        else max(
            ((rows, n) for rows in sheets for n in range(len(rows[:5]))),
            key=lambda pair: sum(map(bool, pair[0][pair[1]].cells)),
        )
    )
    header, body = rows[index].cells, rows[index + 1 :]
    if body and all(
        re.fullmatch(r"[(\[]?(m|ft|maod|mod|m bgl|mbgl|-)?[)\]]?", cell, re.IGNORECASE) for cell in body[0].cells
    ):
        body = body[1:]  # a row of units
    body = [row for row in body if row.cells != header]
    for line, cells in body:
        if any(cells[len(header) :]):
            raise InputError(
                f"{path}, line {line}: has more cells than the header. "
                "Put quotes around any cell that holds the separator."
            )
    spellings = [_spelling(name) for name in header if name]
    if len(set(spellings)) < len(spellings):
        twice = next(name for name in spellings if spellings.count(name) > 1)
        raise InputError(f"{path}, line {rows[index].line}: two columns are named {twice}. Rename one.")
    if path.suffix.lower() not in WORKBOOKS:
        check_decimal_marks(path, [(line, cell) for line, cells in body for cell in cells])
    padding = [""] * len(header)
    return Records(
        [name for name in header if name],
        [(f"line {line}", dict(zip(header, cells + padding, strict=False))) for line, cells in body],
    )


def _sheets(path: Path, wanted: str | None) -> list[list[Row]]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(), existing(path).open("rb") as file:
            warnings.simplefilter("ignore")
            unpacked = sum(part.file_size for part in zipfile.ZipFile(file).infolist()) // 10**6
            require_at_most(unpacked, LARGEST_TEXT, f"{path}: unpacks to", "MB", "Save only the sheet that you need.")
            book = load_workbook(file, data_only=True)
    except InputError:
        raise
    except Exception:  # A damaged file can raise nearly anything in the parser.
        raise InputError(f"{path}: is not a workbook, or is damaged. Save it again as .xlsx or .csv.") from None
    names = (
        book.sheetnames
        if wanted is None
        else [name for name in book.sheetnames if name.casefold() == wanted.casefold()]
    )
    if not names:
        raise InputError(f"{path}: has no sheet '{wanted}'; {suggest(wanted or '', book.sheetnames)}")
    sheets = [
        [Row(line, [text_of(cell) for cell in cells]) for line, cells in enumerate(book[name].values, 1)]
        for name in names
    ]
    return [[row for row in rows if any(row.cells)] for rows in sheets]
