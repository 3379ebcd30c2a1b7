"""What `geoslope section` does with its options."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geoslope
from geoslope import InputError, NoSolutionError, Notice, Solution
from geoslope.equilibrium.methods import Interslice
from geoslope_io.files import blaming, replacing
from geoslope_io.readers.polyline import read_polyline
from geoslope_io.readers.section_file import read_section
from geoslope_io.readers.table import number
from geoslope_io.writers.tables import write_slices


def numbers(option: str, text: str | None, count: int | None = None) -> tuple[float, ...] | None:
    if text is None:
        return None
    cells = text.strip("()[] ").split(",")
    values = tuple(value for value in map(number, cells) if value is not None)
    if len(values) != len(cells) or (len(values) != count if count else len(values) % 2):
        raise InputError(f"--{option} takes {count or 'pairs of'} numbers with commas between them, not '{text}'.")
    return values


def pairs(option: str, text: str | None) -> list[tuple[float, float]] | None:
    values = numbers(option, text)
    return None if values is None else list(zip(values[::2], values[1::2], strict=True))


def solve_file(
    path: Path,
    method: str,
    interslice: Interslice | None,
    circle: tuple[float, ...] | None,
    polyline: Path | None,
    given: dict[str, Any],
    searched: dict[str, Any],
) -> tuple[Solution, list[Notice]]:
    """`given` and `searched` hold the options of each kind of analysis, with None for those left out."""
    if circle and polyline:
        raise InputError("Give --circle or --polyline, not both.")
    used, unused = (given, searched) if circle or polyline else (searched, given)
    for name, value in unused.items():
        if value is not None:
            needs = (
                "is for a search; leave out --circle and --polyline"
                if used is given
                else "needs --circle or --polyline"
            )
            raise InputError(f"--{name.replace('_', '-')} {needs}.")
    options: dict[str, Any] = {name: value for name, value in used.items() if value is not None} | {
        "method": method,
        "interslice": interslice,
    }
    notices: list[Notice] = []
    section = read_section(path)
    surface = geoslope.Circle(*circle) if circle else read_polyline(polyline, notices) if polyline else None
    with blaming(path):
        try:
            return geoslope.solve(section, surface, **options) if surface else geoslope.search(
                section, **options
            ), notices
        except NoSolutionError as error:
            raise NoSolutionError(error.outcome, f"{path}: {error.outcome.replace('_', ' ')}: {error}") from None


def write_outputs(
    solution: Solution, inputs: Sequence[Path | None], slices: Path | None, dxf: Path | None, count: int | None
) -> None:
    for output in (slices, dxf):
        if output is not None and output.resolve() in [path.resolve() for path in inputs if path]:
            raise InputError(f"{output}: is an input. Choose another name for the output.")
    if slices is not None:
        write_slices(solution.slices(count or 50), slices)
    if dxf is not None:
        from geoslope_io.writers.sheet_dxf import write_drawing
        from geoslope_io.writers.slides import Slide

        with replacing(dxf) as scratch:
            write_drawing(scratch, solution.section, [Slide.of(solution)])
