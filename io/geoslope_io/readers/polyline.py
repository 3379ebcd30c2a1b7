"""A slip surface from a table of points."""

from __future__ import annotations

import re
from pathlib import Path

from geoslope.errors import InputError, Notice
from geoslope.model.surfaces import Polyline
from geoslope_io.files import errors_at
from geoslope_io.readers.table import check_decimal_marks, number, read_rows

_X_NAMES = ("x", "offset", "distance")
_Z_NAMES = ("z", "elevation", "level", "y")


def read_polyline(path: Path, notices: list[Notice]) -> Polyline:
    """Two columns, x and z; or more, under a header that names them."""
    rows = read_rows(path, notices)
    columns = None
    for index, row in enumerate(rows):
        names = [re.split(r"[\s(\[_]", cell.casefold())[0] for cell in row.cells]
        found = [next((names.index(name) for name in wanted if name in names), None) for wanted in (_X_NAMES, _Z_NAMES)]
        if None not in found:
            columns, rows = found, rows[index + 1 :]
            break
    else:
        # Anything above the first number is a title or an unknown header.
        rows = rows[
            next((n for n, row in enumerate(rows) if any(number(c) is not None for c in row.cells)), len(rows)) :
        ]
    picked = []
    for line, cells in rows:
        pair = (
            [cell for cell in cells if cell]
            if columns is None
            else [cells[n] for n in columns if n is not None and n < len(cells)]
        )
        if len(pair) != 2 or None in map(number, pair):
            raise InputError(
                f"{path}, line {line}: expected two numbers, x and z, but found {cells}. Mend the row, "
                "or head the columns x and z."
            )
        picked += [(line, cell) for cell in pair]
    check_decimal_marks(path, picked)
    values = [number(cell) or 0.0 for _, cell in picked]
    with errors_at(path):
        return Polyline(list(zip(values[::2], values[1::2], strict=True)))
