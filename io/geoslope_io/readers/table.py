"""Delimited text, whatever its separator and decimal mark."""

from __future__ import annotations

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from geoslope.errors import InputError, Notice
from geoslope_io.readers.text import read_text

# Not #DIV/0! or #N/A, which are faulty cells of a row.
_COMMENT = re.compile(r"\s*#(\s|#|$)")
# Thousands, where they cannot be decimals: 1 234, 1'234.5, 1,234.5 and 1.234,5.
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}(([\s'\N{RIGHT SINGLE QUOTATION MARK}]\d{3})+([.,]\d+)?|(,\d{3})+\.\d+|(\.\d{3})+,\d+)"
)


class Row(NamedTuple):
    line: int
    cells: list[str]


class Sheet(NamedTuple):
    """A text file is one sheet with no name."""

    name: str
    rows: list[Row]
    comments: Sequence[str] = ()
    is_hidden: bool = False
    hidden_lines: Sequence[int] = ()


def read_delimited(path: Path, notices: list[Notice]) -> Sheet:
    """The rows that hold anything, with their cells trimmed."""
    lines = read_text(path, notices).split("\n")
    comments = [line.strip(" \t#") for line in lines if _COMMENT.match(line)]
    declared = re.fullmatch(r'"?sep=(.)"?', lines[0])
    lines = ["" if _COMMENT.match(line) or (declared and n == 0) else line for n, line in enumerate(lines)]
    separator = declared[1] if declared else _separator([line for line in lines if line.strip()])
    if separator == " ":
        lines = [line.strip() for line in lines]
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    try:
        rows = [Row(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Look for an unclosed quote.") from None
    return Sheet("", [row for row in rows if any(row.cells)], comments)


def _separator(lines: list[str]) -> str:
    """The comma comes late, as it may be the decimal mark."""
    bare = [re.sub(r'"[^"]*"', "_", line) for line in lines]
    share = Counter(mark for line in bare for mark in "\t;|," if mark in line)
    if (
        all(re.fullmatch(r"\s*-?\d+(,\d+)?(\s+-?\d+(,\d+)?)+\s*", line) for line in bare[1:])
        and not share["\t"]
        and bare[1:]
    ):
        return " "
    return next((mark for mark in "\t;|," if 2 * share[mark] > len(lines)), " ")


def number(cell: object) -> float | None:
    """The finite number in a cell, with a decimal point or comma; None if it holds none."""
    text = str(cell).strip().replace("\N{MINUS SIGN}", "-")
    if "_" in text:
        return None
    if _GROUPED.fullmatch(text):
        text = re.sub(r"[\s'\N{RIGHT SINGLE QUOTATION MARK}]|,(?=.*\.)|\.(?=.*,)", "", text)
    try:
        value = float(text if "." in text else text.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None


def check_decimal_marks(path: Path, cells: list[tuple[int, str]]) -> None:
    """A number such as 1,234 is read only if the file's other numbers show that its mark is the decimal one."""
    bare = [(line, re.sub(r"(?<=\d)\s*(m|mm|cm|ft)\b.*", "", cell)) for line, cell in cells]
    marked = [(line, cell) for line, cell in bare if ("," in cell or "." in cell) and number(cell) is not None]
    commas = [(line, cell) for line, cell in marked if cell.rfind(",") > cell.rfind(".")]
    doubtful = [(line, cell) for line, cell in marked if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell)]
    if commas and doubtful and (len(marked) > len(commas) or doubtful == commas):
        line, cell = min(doubtful, key=lambda each: "," not in each[1])
        mend = "Write it with a point and no comma." if "," in cell else "Use one decimal mark throughout."
        raise InputError(
            f"{path}, line {line}: the {'comma' if ',' in cell else 'point'} in '{cell}' may mark decimals or "
            f"thousands. {mend}"
        )
