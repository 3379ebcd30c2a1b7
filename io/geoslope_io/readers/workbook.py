"""The sheets of a workbook, as rows of text."""

from __future__ import annotations

import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from geoslope.errors import InputError
from geoslope_io.files import existing
from geoslope_io.limits import LARGEST_TEXT, require_at_most
from geoslope_io.readers.header import is_group_heading
from geoslope_io.readers.table import Row, Sheet
from geoslope_io.readers.units import length_unit


def read_workbook(path: Path) -> list[Sheet]:
    """Without the sheets that hold only a chart."""
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(), existing(path).open("rb") as file:
            warnings.simplefilter("ignore")
            unpacked = sum(part.file_size for part in zipfile.ZipFile(file).infolist()) // 10**6
            require_at_most(unpacked, LARGEST_TEXT, f"{path}: unpacks to", "MB", "Save only the sheet that you need.")
            # One reading gives the stored values, and the other shows which empty cells are formulas.
            values, typed = (load_workbook(file, data_only=stored).worksheets for stored in (True, False))
    except InputError:
        raise
    except Exception:  # A damaged file can raise nearly anything in the parser.
        raise InputError(
            f"{path}: is not a workbook, or is damaged or locked by a password. Save it again as .xlsx or .csv."
        ) from None
    return [_sheet(sheet, formulas) for sheet, formulas in zip(values, typed, strict=True)]


def _sheet(sheet: Any, formulas: Any) -> Sheet:
    rows, sizes = _rows(sheet, formulas), sheet.row_dimensions
    hidden = [row.line for row in rows if row.line in sizes and sizes[row.line].hidden]
    return Sheet(sheet.title, rows, (), sheet.sheet_state != "visible", hidden)


def _rows(sheet: Any, formulas: Any) -> list[Row]:
    grid = [[_text(cell, formulas) for cell in cells] for cells in sheet.iter_rows()]
    for merged in sheet.merged_cells.ranges:
        left, rows = merged.min_col - 1, grid[merged.min_row - 1 : merged.max_row]
        text = "".join(rows[0][left : left + 1]) if rows else ""
        # A title or a remark across a table is not a value of each column.
        right = merged.max_col if is_group_heading(text) else left + 1
        for cells in rows:
            cells[left:right] = [text] * (right - left)
    return [Row(line, cells) for line, cells in enumerate(grid, 1) if any(cells)]


def _text(cell: Any, formulas: Any) -> str:
    if cell.value is None:
        typed = formulas.cell(cell.row, cell.column)
        is_unworked = typed.data_type == "f" and cell.data_type == "n"
        return str(getattr(typed.value, "text", typed.value)) if is_unworked else ""
    if type(cell.value) not in (int, float):
        return str(cell.value).strip()
    # A format such as 0.0 "ft" shows a unit that the value does not hold.
    shown = re.fullmatch(r"[#0.,]+(\D+)", cell.number_format.split(";")[0])
    unit = re.sub(r'["\\]', "", shown[1]).strip() if shown else ""
    return f"{cell.value:.12g} {unit}" if unit and length_unit(unit) else f"{cell.value:.12g}"
