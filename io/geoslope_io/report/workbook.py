"""results.xlsx: the reaches, the rows, the basis of the run, and what each field means."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from geoslope.text import shortened
from geoslope_io.report.basis import TextTable, basis
from geoslope_io.results.fields import FIELDS
from geoslope_io.results.reader import ResultsReader

_LAYERS = ("reaches", "batters", "sections")
# Excel's limits.
_LONGEST_TEXT, _MOST_ROWS = 32_767, 1_048_575


def write_workbook(path: Path, reader: ResultsReader) -> None:
    book = Workbook(write_only=True)
    for layer in _LAYERS:
        names, rows = reader.columns(layer), reader.table(layer)
        for number, part in enumerate(_parts([row[name] for name in names] for row in rows) if names else (), 1):
            widths = [60 if name in ("warnings", "message") else max(len(name) + 4, 11) for name in names]
            _sheet(book, layer if number == 1 else f"{layer} {number}", names, part, widths)
    for table in (*basis(reader), _meanings(reader)):
        widths = [min(max(map(len, column)) + 3, 120) for column in zip(table.header, *table.rows, strict=True)]
        _sheet(book, table.title.lower(), table.header, table.rows, widths)
    book.save(path)


def _meanings(reader: ResultsReader) -> TextTable:
    names = dict.fromkeys(name for layer in _LAYERS for name in reader.columns(layer) if name in FIELDS)
    rows = [(name, FIELDS[name].heading(reader.units.length), FIELDS[name].meaning) for name in names]
    return TextTable("Fields", ("Field", "Label", "Meaning"), rows)


def _parts(rows: Iterator[list[Any]]) -> Iterator[Iterable[list[Any]]]:
    """One sheet's rows at a time."""
    yield islice(rows, _MOST_ROWS)
    for first in rows:
        yield chain([first], islice(rows, _MOST_ROWS - 1))


def _sheet(book: Workbook, title: str, header: Sequence[str], rows: Iterable[Sequence[Any]], widths: list[int]) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    heads = [WriteOnlyCell(sheet, name) for name in header]
    for head in heads:
        head.font = Font(bold=True)
    sheet.append(heads)
    count = 1
    for row in rows:
        sheet.append([_cell(sheet, name, value) for name, value in zip(header, row, strict=True)])
        count += 1
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{count}"


def _cell(sheet: Any, name: str, value: Any) -> Any:
    if isinstance(value, str):
        cell = WriteOnlyCell(sheet, shortened(ILLEGAL_CHARACTERS_RE.sub(" ", value), _LONGEST_TEXT))
        cell.data_type = "s"  # or a leading = would make a formula
    elif isinstance(value, float) and name in FIELDS:
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = f"{0:.{FIELDS[name].decimals}f}"
    else:
        return value
    return cell
