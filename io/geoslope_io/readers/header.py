"""Which sheet holds a table, and which of its rows are the header."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest
from pathlib import Path

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope_io.readers.cells import is_blank, length_in
from geoslope_io.readers.headings import parse_heading
from geoslope_io.readers.table import Row, Sheet
from geoslope_io.readers.units import length_unit, reference_of

IsHeader = Callable[[list[str]], bool]
DEGREES = re.compile(r"[(\[]?(°|º|deg\.?|degs|(decimal )?degrees?|dd|dms)[)\]]?", re.IGNORECASE)
_DEEPEST_HEADER = 30
_GROUPS = re.compile(r"(depth|(reduced)?level|elev|elevation|coordinate|interval|depthinterval|depthrange)s?")


def header_index(rows: Sequence[Row], is_header: IsHeader) -> int | None:
    return next((n for n, row in enumerate(rows[:_DEEPEST_HEADER]) if is_header(row.cells)), None)


def chosen_sheet(
    path: Path, sheets: list[Sheet], wanted: str | None, is_header: IsHeader, key: str, notices: list[Notice]
) -> Sheet:
    """The one that is named, or else the one with a fitting header. A sheet on view comes before a hidden one."""
    if wanted is not None and sheets and sheets[0].name:
        named = [sheet for sheet in sheets if sheet.name.strip().casefold() == wanted.strip().casefold()]
        if not named:
            raise InputError(f"{path}: has no sheet '{wanted}'; {suggest(wanted, [sheet.name for sheet in sheets])}")
        sheets = named[:1]
    sheets = sorted((sheet for sheet in sheets if sheet.rows), key=lambda sheet: sheet.is_hidden)
    if not sheets:
        raise InputError(f"{path}: is empty.")
    tables = [
        (sheet, [list(filter(None, row.cells)) for row in sheet.rows[index:]])
        for sheet in sheets
        if (index := header_index(sheet.rows, is_header)) is not None
    ]
    if not tables:
        return max(sheets, key=lambda sheet: max(sum(map(bool, row.cells)) for row in sheet.rows[:5]))
    (first, table), *others = [each for each in tables if each[1][1:]] or tables
    names = ", ".join(f"'{sheet.name}'" + " (hidden)" * sheet.is_hidden for sheet, _ in others)
    mend = f'Choose one, as {key} = "{first.name}".' if key else "Keep only the one that you need."
    for sheet, other in others:
        is_alike = {parse_heading(name).name for name in other[0]} == {parse_heading(name).name for name in table[0]}
        if is_alike and other != table and sheet.is_hidden == first.is_hidden:
            raise InputError(f"{path}: has several sheets that fit: '{first.name}', {names}. {mend}")
    if others or (first.is_hidden and wanted is None):
        text = f"{path.name}: the {'hidden ' * first.is_hidden}sheet '{first.name}' is read"
        notices.append(Notice("assumption", f"{text}, and not {names}. {mend}" if others else f"{text}."))
    if lines := first.hidden_lines:
        text = f"{path.name}: {len(lines)} hidden row(s) are read too, from line {lines[0]}. Delete any that are void."
        notices.append(Notice("assumption", text))
    return first


def is_group_heading(text: str) -> bool:
    """Such as "Depth (ft)", set above the headings "From" and "To"."""
    return bool(_GROUPS.fullmatch(parse_heading(text).name))


def _is_unit(text: str) -> bool:
    return bool(length_unit(text) or reference_of(text) or DEGREES.fullmatch(text))


def is_row_of_units(cells: Sequence[str]) -> bool:
    if any(length_in(cell) for cell in cells):
        return False
    return any(map(_is_unit, cells)) or all(is_blank(cell.strip("()[]")) for cell in cells)


def column_names(header: Sequence[str], above: Sequence[str]) -> list[str]:
    """On one line, with any unit from the row above. A name that is repeated gets a number."""
    names, counts = [], Counter[str]()
    for cell, over in zip_longest(header, above[: len(header)], fillvalue=""):
        name = " ".join(cell.split())
        if name and over != cell and (is_group_heading(over) or _is_unit(over)):
            name += f" ({' '.join(re.sub(r'[][()]', ' ', over).split())})"
        counts[name] += 1
        names.append(f"{name} [{counts[name]}]" if name and counts[name] > 1 else name)
    return names
