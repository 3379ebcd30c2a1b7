"""Earthquake records: two columns of time and acceleration, or PEER's AT2."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, get_args

import numpy as np

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope.studies.motion import GRAVITY, Motion
from geoslope.studies.seismic.displacement import AccelerationUnit, NewmarkStudy
from geoslope_io.files import PathLike, errors_at
from geoslope_io.readers.table import number
from geoslope_io.readers.text import read_text

_METRES = {"g": GRAVITY, "m/s2": 1.0, "cm/s2": 0.01, "ft/s2": 0.3048, "in/s2": 0.0254}
_PER_SECOND_SQUARED = r"\s*/\s*s(?:ec)?\s*(?:\^?\s*2|\*\*2|²|/\s*s(?:ec)?)"
_STATED = {
    "g": r"[(\[]\s*g(?:'?s)?\s*[)\]]|(?:\bin|\bof|units?\s*[:=]?)\s+g(?:'?s)?\b|acc\w*_g\b",
    "cm/s2": rf"cm{_PER_SECOND_SQUARED}|\bgals?\b",
    **{f"{unit}/s2": rf"(?<![a-z]){unit}{_PER_SECOND_SQUARED}" for unit in ("m", "ft", "in")},
}
# Times are rounded when printed, so a step may be off by this share.
_UNEVEN = 0.02
# In seconds. A longer step is in milliseconds, or counts the samples.
_LONGEST_STEP = 0.5
_FORTRAN_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"


def read_record(
    path: PathLike, units: str | None = None, *, scale: float | None = None, scale_to_pga: float | None = None
) -> tuple[Array, float]:
    """Read an earthquake record, for `geoslope.newmark`.

    Parameters
    ----------
    path : str or path
        Two columns of time in seconds and acceleration, or a PEER AT2 file.
    units : str, optional
        "g", "m/s2", "cm/s2", "ft/s2" or "in/s2". It is needed unless the file's header states them.
    scale : float, optional
        A factor on the accelerations.
    scale_to_pga : float, optional
        The peak to scale them to, in g, in place of `scale`.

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
    motion = read_motion(Path(path), NewmarkStudy(**keys), [])
    return motion.acceleration, motion.dt


def read_motion(path: Path, keys: NewmarkStudy, notices: list[Notice]) -> Motion:
    lines = read_text(path, notices).split("\n")
    with errors_at(path):
        counted = next((n for n, line in enumerate(lines[:8]) if re.search(r"NPTS.*DT", line, re.IGNORECASE)), None)
        header, values, dt = _columns(lines, path, notices) if counted is None else _peer(lines, counted)
        if re.search(r"(velocity|displacement) time (series|history)", header, re.IGNORECASE):
            raise InputError("holds velocities or displacements. Give the record of accelerations.")
        if dt > _LONGEST_STEP:
            raise InputError(f"its time step is {dt:g} s, which no record has. Give the times in seconds.")
        values = values * (_METRES[_units(header, keys.units, path, notices)] / GRAVITY)
        peak = np.abs(values).max()
        if not peak:
            raise InputError("every acceleration is zero. Check that it is the right file.")
        return Motion(values * (keys.scale_to_pga / peak if keys.scale_to_pga else keys.scale or 1.0), dt)


def _units(header: str, given: str | None, path: Path, notices: list[Notice]) -> str:
    stated = [unit for unit, pattern in _STATED.items() if re.search(pattern, header, re.IGNORECASE)]
    if given is None and len(stated) != 1:
        raise InputError(f"does not state its units. Give units, as one of {', '.join(get_args(AccelerationUnit))}.")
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
    return "\n".join(lines[:counted]), np.array(values[: int(sizes[0])], float), sizes[1]


def _columns(lines: list[str], path: Path, notices: list[Notice]) -> tuple[str, Array, float]:
    header: list[str] = []
    rows: list[tuple[float, ...]] = []
    for place, line in enumerate(lines, 1):
        cells = _cells(line)
        values = [value for value in map(number, cells) if value is not None]
        if len(values) == len(cells) == 2:
            rows.append((place, *values))
        elif not rows and not (len(values) == len(cells) > 2):
            header.append(line)
        elif cells and not line.lstrip().startswith("#"):
            raise InputError(f"line {place} is not a time and an acceleration. Keep those two columns, and no footer.")
    if len(rows) < 2:
        raise InputError("holds no record. Give two columns, time in seconds and acceleration, or a PEER AT2 file.")
    places, time, acceleration = np.array(rows).T
    steps = np.diff(time)
    usual = float(np.median(steps))
    uneven = np.flatnonzero(~(np.abs(steps - usual) < _UNEVEN * usual))
    if uneven.size:
        raise InputError(
            f"line {places[uneven[0] + 1]:.0f}: the record is unevenly sampled: its step is {steps[uneven[0]]:g} s "
            f"here and {usual:g} s elsewhere. Resample it at one step."
        )
    # A first sample with a damaged cell looks like the header's last line.
    if header and _may_be_a_sample(header[-1]) and time[0] != 0:
        text = f"{path.name}: line {len(header)} is taken as a heading. If it is the first sample, mend its numbers."
        notices.append(Notice("dropped_row", text))
    return "\n".join(header), acceleration, float(steps.mean())


def _may_be_a_sample(line: str) -> bool:
    return not line.lstrip().startswith("#") and any(number(cell) is not None for cell in re.split(r"[\s;,|]+", line))


def _cells(line: str) -> list[str]:
    """A comma is a decimal mark wherever something else parts the two numbers."""
    line = re.sub(r'"(-?\d+),(\d[\deE+-]*)"', r"\1.\2", line).replace('"', "").strip(" \t;,|\xa0")
    for separator in (r"[;\t|]", r"(?<!,)\s+(?!,)", ","):
        cells = [cell.strip() for cell in re.split(separator, line) if cell.strip()]
        if len(cells) > 1:
            break
    return cells
