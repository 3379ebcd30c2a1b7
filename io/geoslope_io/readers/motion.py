"""Earthquake records: columns of time and acceleration, or PEER's AT2."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, get_args

import numpy as np

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope.studies.motion import Motion
from geoslope.studies.seismic.displacement import AccelerationUnit, NewmarkStudy
from geoslope_io.files import PathLike, errors_at, notices_at
from geoslope_io.readers.file_kinds import is_plain_text, wrong_kind
from geoslope_io.readers.header import chosen_sheet
from geoslope_io.readers.motion_columns import has_columns, read_columns
from geoslope_io.readers.motion_units import IN_G, acceleration_units, seconds_in, unknown_unit
from geoslope_io.readers.records import WORKBOOKS
from geoslope_io.readers.table import number
from geoslope_io.readers.text import read_text
from geoslope_io.readers.workbook import read_workbook

# In seconds. A longer step is in milliseconds, or counts the samples.
_LONGEST_STEP = 0.5
_COUNT_AND_STEP = re.compile(r"NPTS.*DT", re.IGNORECASE)
_OTHER_SERIES = r"(velocity|displacement) time (series|history)"
_GIVE_UNITS = f"Give units, as one of {', '.join(get_args(AccelerationUnit))}."
_FORTRAN_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"


def read_record(
    path: PathLike,
    units: str | None = None,
    *,
    scale: float | None = None,
    scale_to_pga: float | None = None,
    component: str | None = None,
) -> tuple[Array, float]:
    """Read an earthquake record, for `geoslope.newmark`.

    Parameters
    ----------
    path : str or path
        Columns of time and acceleration, as text or a workbook, or a PEER AT2 file.
    units : str, optional
        "g", "mg", "%g", "m/s2", "cm/s2", "mm/s2", "ft/s2" or "in/s2". It is needed unless the file states them.
    scale : float, optional
        A factor on the accelerations.
    scale_to_pga : float, optional
        The peak to scale them to, in g, in place of `scale`.
    component : str, optional
        The heading or the number of the column to read, if several hold accelerations.

    Returns
    -------
    acceleration : ndarray
        In g.
    dt : float
        The time step, in seconds.

    Examples
    --------
    >>> import pathlib, geoslope_io
    >>> _ = pathlib.Path("quake.csv").write_text("0, 0\\n0.25, 0.1\\n0.5, -0.2")
    >>> acceleration, dt = geoslope_io.read_record("quake.csv", "g", scale_to_pga=0.4)
    >>> acceleration.round(3).tolist(), dt
    ([0.0, 0.2, -0.4], 0.25)
    """
    keys: dict[str, Any] = {"record": str(path), "units": units, "scale": scale, "scale_to_pga": scale_to_pga}
    motion = read_motion(Path(path), NewmarkStudy(component=component, **keys), [])
    return motion.acceleration, motion.dt


def read_motion(path: Path, keys: NewmarkStudy, notices: list[Notice]) -> Motion:
    lines, found = _lines(path, notices), list[Notice]()
    with errors_at(path):
        counted = next((n for n, line in enumerate(lines[:8]) if _COUNT_AND_STEP.search(line)), None)
        if counted is None or has_columns(lines[counted + 1 :]):
            header, heading, values, dt = read_columns(lines, keys.component, found)
        elif keys.component is not None:
            raise InputError("is an AT2 file, which holds one component. Leave out component.")
        else:
            heading, (header, values, dt) = "", _peer(lines, counted)
        if not acceleration_units(heading) and re.search(_OTHER_SERIES, header, re.IGNORECASE):
            raise InputError("holds velocities or displacements. Give the record of accelerations.")
        if dt > _LONGEST_STEP:
            raise InputError(
                f"its time step is {dt:g} s, which no record has. Give the times in seconds, or head them time (ms)."
            )
        values = values * IN_G[_units(header, heading, keys.units, path, notices)]
        peak = np.abs(values).max()
        if not peak:
            raise InputError("every acceleration is zero. Check that it is the right file.")
        notices += notices_at(path.name, found)
        return Motion(values * (keys.scale_to_pga / peak if keys.scale_to_pga else keys.scale or 1.0), dt)


def _lines(path: Path, notices: list[Notice]) -> list[str]:
    if path.suffix.lower() in WORKBOOKS:
        sheets = read_workbook(path)
        sheet = chosen_sheet(
            path, sheets, None, lambda cells: sum(number(c) is not None for c in cells) > 1, "", notices
        )
        rows = {row.line: "\t".join(" ".join(cell.split()) for cell in row.cells) for row in sheet.rows}
        return [rows.get(line, "") for line in range(1, max(rows) + 1)]
    if not is_plain_text(path):
        raise wrong_kind(path, "columns of time and acceleration, as text or an .xlsx workbook, or a PEER AT2 file")
    return read_text(path, notices).split("\n")


def _units(header: str, heading: str, given: str | None, path: Path, notices: list[Notice]) -> str:
    """The column's own `heading` comes before the rest of the header, which may give a peak in another unit."""
    stated = acceleration_units(heading, is_heading=True)
    if not stated and (unknown := unknown_unit(heading)) and given is None:
        raise InputError(f"{heading} is in '{unknown}', which is no known unit of acceleration. {_GIVE_UNITS}")
    stated = stated or acceleration_units(header)
    if given is None and len(stated) != 1:
        fault = "states " + " and ".join(stated) if stated else "does not state its units"
        raise InputError(f"{fault}. {_GIVE_UNITS}")
    if given is not None and stated and given not in stated:
        notices.append(Notice("assumption", f"{path.name} states {stated[0]}; units overrides it with {given}."))
    return given or stated[0]


def _peer(lines: list[str], counted: int) -> tuple[str, Array, float]:
    sizes = [
        float(text) for text in re.findall(_FORTRAN_NUMBER, lines[counted].upper().replace("DT", " ").replace("D", "E"))
    ]
    values = []
    for place, line in enumerate(lines[counted + 1 :], counted + 2):
        # Fixed columns let one number run into the next one's sign.
        cells = [number(cell) for cell in re.sub(r"(?<=\d)-", " -", line.upper().replace("D", "E")).split()]
        if None in cells:
            raise InputError(f"line {place} holds something that is no number. Download the record again.")
        values += cells
    if len(sizes) < 2 or len(values) < max(sizes[0], 2) or any(values[int(sizes[0]) :]):
        promised = f"{sizes[0]:.0f}" if sizes else "no"
        raise InputError(f"holds {len(values)} accelerations, but its header gives {promised}. Download it again.")
    unit = re.search(rf"DT\W*?{_FORTRAN_NUMBER}\s*([a-z]+)", lines[counted], re.IGNORECASE)
    step = sizes[1] * ((unit and seconds_in(unit[1])) or 1.0)
    return "\n".join(lines[: counted + 1]), np.array(values[: int(sizes[0])], float), step
