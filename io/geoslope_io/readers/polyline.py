"""A slip surface from a table of points."""

from __future__ import annotations

import math
from pathlib import Path

from geoslope.errors import InputError, Notice
from geoslope.model.surfaces import Polyline
from geoslope_io.files import errors_at
from geoslope_io.readers.cells import length_in
from geoslope_io.readers.header import chosen_sheet, header_index, is_row_of_units
from geoslope_io.readers.headings import parse_heading, units_in_title
from geoslope_io.readers.records import Records, read_sheets, records_under, unused_notices, value_in
from geoslope_io.readers.table import Row, Sheet
from geoslope_io.readers.units import is_same_unit

_X_NAMES = ("x", "offset", "distance", "dist", "horizontal", "station", "chainage")
_Z_NAMES = ("z", "elevation", "level", "y", "elev", "rl", "height", "vertical", "depth")


def read_polyline(path: Path, notices: list[Notice], metres: float = 1.0) -> Polyline:
    """Two columns, x and z; or more, under a header that names them. `metres` is the unit of the section."""
    sheets = read_sheets(path, notices)
    sheet = chosen_sheet(path, sheets, None, _is_header, "", notices)
    index = header_index(sheet.rows, _is_header)
    records = records_under(path, _with_header(path, sheet) if index is None else sheet, index or 0)
    with errors_at(path):
        columns = _columns(records, notices, path)
        scales = _scales(records, columns, metres, notices, path)
        points = []
        for place, row in records.rows:
            with errors_at(place):
                x, z = (scale * value_in(row, column) for column, scale in zip(columns, scales, strict=True))
                if math.isnan(x + z):
                    raise InputError("expected two numbers, x and z. Mend the row, or delete it.")
            points.append((x, z))
        others = [other.name for other in sheets if other is not sheet and other.rows]
        notices += unused_notices(path, columns=records.unused(columns), sheets=others)
        return Polyline(points)


def _fitting(names: list[str], usual: tuple[str, ...]) -> list[str]:
    """Those that begin with a usual name, or else end with one, in the order of the usual names."""
    return list(
        dict.fromkeys(
            name
            for end in (0, -1)
            for word in usual
            for name in names
            if (parse_heading(name).words or [""])[end] == word
        )
    )


def _is_header(names: list[str]) -> bool:
    across, up = _fitting(names, _X_NAMES), _fitting(names, _Z_NAMES)
    return bool(across and up) and len({*across, *up}) > 1


def _with_header(path: Path, sheet: Sheet) -> Sheet:
    """Two columns under a header that is unknown, a comment, or missing."""
    rows = [Row(line, [cell for cell in cells if cell]) for line, cells in sheet.rows]
    first = next((n for n, row in enumerate(rows) if any(map(length_in, row.cells))), len(rows))
    for line, cells in rows[first:]:
        if len(cells) != 2 or not all(map(length_in, cells)):
            raise InputError(
                f"{path}, line {line}: expected two numbers, x and z, but found {cells}. Mend the row, "
                "or head the columns x and z."
            )
    above = [*map(_cells_of_comment, sheet.comments), *(row.cells for row in rows[:first])]
    units = [Row(0, above.pop())] if above and len(above[-1]) == 2 and is_row_of_units(above[-1]) else []
    header = above[-1] if above and len(above[-1]) == 2 else ["x", "z"]
    if header[0] == header[1]:
        header = ["x", "z"]
    return Sheet(sheet.name, [Row(0, header), *units, *rows[first:]], [" ".join(cells) for cells in above])


def _cells_of_comment(text: str) -> list[str]:
    for separator in (",", ";", "\t", " "):
        cells = [cell.strip() for cell in text.replace(" (", "(").replace(" [", "[").split(separator) if cell.strip()]
        if len(cells) == 2 and _is_header(cells):
            return cells
    return [text]


def _columns(records: Records, notices: list[Notice], path: Path) -> tuple[str, str]:
    across, up = _fitting(records.columns, _X_NAMES), _fitting(records.columns, _Z_NAMES)
    if not _is_header(records.columns):
        first, second = records.columns
        across, up = ([second], [first]) if across == [second] or up == [first] else ([first], [second])
    x = across[0]
    z = next(column for column in (*up, *across) if column != x)
    words = {*parse_heading(z).words, *parse_heading(z).remarks}
    if (records.reference(z) or ("depth" if "depth" in words else "level")) != "level":
        raise InputError(f"{z} is measured from the ground. Give the level of each point, in a column z.")
    if len({*across, *up}) > 2:
        text = f"{path.name}: the surface is taken from columns {x} and {z}. To use others, keep only those."
        notices.append(Notice("assumption", text))
    return x, z


def _scales(
    records: Records, columns: tuple[str, str], metres: float, notices: list[Notice], path: Path
) -> list[float]:
    titled = units_in_title(records.titles)
    general = titled.get("any") or titled.get("plan")
    units = [
        records.metres(columns[0], metres) or general,
        records.metres(columns[1], metres) or titled.get("level") or general,
    ]
    scales = [1.0 if unit is None or is_same_unit(unit, metres) else unit / metres for unit in units]
    if converted := [column for column, scale in zip(columns, scales, strict=True) if scale != 1]:
        if None in units:
            raise InputError(f"{converted[0]} states its unit, but {columns[units.index(None)]} does not. Add it.")
        text = f"{path.name}: converted to the section's unit, from the one stated: {', '.join(converted)}."
        notices.append(Notice("assumption", text))
    return scales
