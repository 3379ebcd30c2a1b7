"""CSV files."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from geoslope.equilibrium.slices import Slices
from geoslope.fields import Value
from geoslope_io.files import PathLike, replacing


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Mapping[str, Value]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows([_cell(row[column]) for column in columns] for row in rows)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value + 0.0:.12g}"
    return value


def write_slices(slices: Slices, path: PathLike) -> None:
    """Write a table with one row for each slice, from the toe up.

    A row holds the interface on its slice's upper side. docs/reference/methods.md has the sums that they satisfy.

    Parameters
    ----------
    slices : Slices
        From `Solution.slices`, in the section's units.
    path : str or path
        The .csv file.

    Examples
    --------
    >>> import pathlib, geoslope, geoslope_io
    >>> section = geoslope.Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-10,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> solution = geoslope.solve(section, geoslope.Circle(6, 22, 23))
    >>> geoslope_io.write_slices(solution.slices(), "slices.csv")
    >>> pathlib.Path("slices.csv").read_text().split(",")[:4]
    ['slice', 'x', 'z', 'width']
    """
    count = len(slices.x)
    columns: dict[str, Any] = {"slice": range(1, count + 1)}
    for field in fields(slices):
        values = getattr(slices, field.name)
        if not isinstance(values, float | dict):
            columns[field.name] = values[-count:]
    columns |= {"fos": [slices.fos] * count, "lambda": [slices.lambda_] * count}
    with replacing(path) as scratch:
        write_table(
            scratch,
            list(columns),
            (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)),
        )
