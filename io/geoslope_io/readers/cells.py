"""A cell as people type it: a number, a length with its unit, or a word for none."""

from __future__ import annotations

import math
import re
from typing import Any, NamedTuple

import pandas

from geoslope.errors import InputError
from geoslope_io.readers.headings import parse_heading
from geoslope_io.readers.table import number
from geoslope_io.readers.units import FOOT, Reference, length_unit, reference_of

_BLANK = re.compile(r"[-\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}]*|n[/.]?a\.?|nan|<?null>?|none")
# These stand for no number, but may well be a name or a code.
_NO_NUMBER = re.compile(
    r"n[./ ]?[aedmrop]\.?|n?gw ?n[eo]|ngw?e|nil|no|unknown|absent|missing|tb[cd]|[_./]+|dry( hole)?|trocken|sec|seco"
    r"|(not|none) (encountered|enc\.?|recorded|measured|observed|found|reached|present|proven|proved|struck|seen|met"
    r"|known|available|applicable|determined|detected|surveyed|noted)"
    r"|no (data|value|reading|record|strikes?|(free )?(ground ?)?water( \w+)?|gw)"
    r"|dry,? (at|to|on|upon|after|during|@)(?!.*(water|wet|rose|then|seep)).*"
)
_LENGTH = re.compile(r"(?:~|c\.|ca\.?|approx\.?)?\s*([-+\N{MINUS SIGN}]?[\d.,]*\d)\s*([^\W\d].*|['\"\N{PRIME}])?")
_FEET_AND_INCHES = re.compile(
    r"(-?)(\d+)\s*(?:['\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}]|ft\.?|feet)[\s-]*"
    r"(\d+(?:\.\d+)?)(?:\s+(\d+)/([1-9]\d*))?"
    r"\s*(?:[\"\N{DOUBLE PRIME}\N{RIGHT DOUBLE QUOTATION MARK}]|''|in\.?|inch(?:es)?)?"
)


class Length(NamedTuple):
    value: float
    metres: float | None
    reference: Reference | None = None


class LengthCell(str):
    """A cell that states its own unit, with its `value` in the unit of its column."""

    value: float
    reference: Reference | None


def is_blank(cell: Any) -> bool:
    return pandas.isna(cell) is True or bool(_BLANK.fullmatch(str(cell).strip().casefold()))


def has_no_number(cell: Any) -> bool:
    """Whether a cell is blank, or says "dry", "not encountered" or the like."""
    return is_blank(cell) or bool(_NO_NUMBER.fullmatch(" ".join(str(cell).casefold().strip("() ").split())))


def text_of(cell: Any) -> str:
    """A code or a name; 102.0 from a spreadsheet is 102."""
    return "" if is_blank(cell) else f"{cell:.12g}" if isinstance(cell, float) else str(cell).strip()


def length_in(cell: Any) -> Length | None:
    """From 3.5, "3.5 m", "12 ft bgl" or 5'6"."""
    if (value := number(cell)) is not None:
        return Length(value, None)
    text = str(cell).strip().casefold()
    if parts := _FEET_AND_INCHES.fullmatch(text):
        inches = float(parts[3]) + float(parts[4] or 0) / float(parts[5] or 1)
        return Length((-1 if parts[1] else 1) * (float(parts[2]) + inches / 12), FOOT) if inches < 12 else None
    if (parts := _LENGTH.fullmatch(text)) and (value := number(parts[1])) is not None:
        unit = parts[2] or ""
        if not unit or length_unit(unit) or reference_of(unit):
            return Length(value, length_unit(unit), reference_of(unit))
    return None


def value_in(row: dict[str, Any], column: str | None) -> float:
    """The number in a cell, in the unit of its column, or NaN if it is empty or says that there is none."""
    cell = None if column is None else row.get(column)
    if isinstance(cell, LengthCell):
        return cell.value
    length = length_in(cell)
    if length is not None and length.metres is None:
        return length.value
    if length is not None and length.metres and (units := parse_heading(column or "").units):
        return length.value * length.metres / units[0]
    if has_no_number(cell):
        return math.nan
    raise InputError(f"{column} is {str(cell)!r}{_cause(str(cell))}")


def _cause(text: str) -> str:
    if text.startswith("="):
        return ", a formula with no stored value. Open the workbook in a spreadsheet program, and save it again."
    if re.fullmatch(r"\d{4}-\d\d-\d\d( [\d:]+)?", text):
        return ", a date. Format the column as numbers, and type the value again."
    return ". Give a number, or leave it empty."
