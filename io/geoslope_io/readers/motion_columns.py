"""An earthquake record in columns, which are chosen by their headings."""

from __future__ import annotations

import re
from itertools import chain
from statistics import mode
from typing import NamedTuple

import numpy as np

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.readers.cells import has_no_number
from geoslope_io.readers.headings import BRACKETS, words_of
from geoslope_io.readers.motion_units import acceleration_units, seconds_in, unknown_unit
from geoslope_io.readers.table import number

# Times are rounded when printed, so a step may be off by this share.
_UNEVEN = 0.02
_ERROR_CELL = re.compile(r"#(VALUE!|N/A|DIV/0!|REF!|NUM!|NAME\?|NULL!|WERT!|NV)|=\S+", re.IGNORECASE)
_TIME = re.compile(r"t|time|times|zeit|temps|tiempo|tempo|zaman|elapsed")
_ACCELERATION = re.compile(r"a[xyzhg]?|ac[ce].*|beschl.*|ivme")
_OTHER_MOTION = re.compile(r"vel.*|dis.*|geschw.*|vitesse|arias")
_COUNTER = re.compile(r"no|nr|index|sample|point|step|row|count")
_VERTICAL = re.compile(r"vert.*|ud|up|az|[bhe][nhl]z|z")


class Series(NamedTuple):
    header: str  # all the lines above the samples
    heading: str  # of the column that was read
    values: Array
    dt: float


def read_columns(lines: list[str], component: str | None, found: list[Notice]) -> Series:
    rows = [(n, cells) for n, line in enumerate(lines, 1) if not _is_comment(line) and (cells := _cells(line))]
    numeric = [(n, cells) for n, cells in rows if sum(number(cell) is not None for cell in cells) > 1]
    width = mode([len(cells) for _, cells in numeric] or [0])
    # With a column of words, no line is all numbers.
    starts = chain((n for n, cells in numeric if _is_sample(cells)), (n for n, cells in numeric if len(cells) == width))
    first = next(starts, len(lines) + 1) - 1
    body = [(n, cells) for n, cells in rows if n > first]
    if len(body) < 2:
        raise InputError("holds no record. Give two columns, time in seconds and acceleration, or a PEER AT2 file.")
    headings = _headings(lines[:first], width)
    columns = _chosen(headings, [cells for _, cells in body[:50] if len(cells) == width], component, found)
    samples = []
    for place, cells in body:
        sample = [number(cells[column]) for column in columns] if len(cells) == width else [None]
        if None in sample:
            raise InputError(
                f"line {place} is not a time and an acceleration. Mend it, or delete it if it is a footer."
            )
        samples.append(sample)
    time, values = np.array(samples, float).T
    _check_first_sample(lines[:first], width, columns[0], time, found)
    header = "\n".join(lines[:first])
    dt = _step(time * _seconds(headings[columns[0]], header), [place for place, _ in body])
    return Series(header, headings[columns[1]], values, dt)


def has_columns(lines: list[str]) -> bool:
    """Whether the lines below an AT2 header hold times too, in a first column that rises evenly."""
    rows = [cells for cells in map(_cells, lines[:200]) if _is_sample(cells)]
    steps = np.diff([number(cells[0]) or 0.0 for cells in rows])
    return len(steps) > 2 and bool((np.abs(steps - steps[0]) < _UNEVEN * steps[0]).all())


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith("#") and not _ERROR_CELL.match(line.lstrip())


def _is_sample(cells: list[str]) -> bool:
    """An unused column may have a gap or an error, but words make a line a title."""
    others = [cell for cell in cells if number(cell) is None]
    return len(cells) - len(others) > 1 and all(has_no_number(cell) or _ERROR_CELL.match(cell) for cell in others)


def _cells(line: str) -> list[str]:
    """A comma is a decimal mark wherever something else parts the numbers."""
    line = re.sub(r'"(-?\d+),(\d[\deE+-]*)"', r"\1.\2", line).replace('"', "").strip(" \t;,|\xa0")
    for separator in (r"\t+" if re.search(r"^[^\t]*(\t\t[^\t]+)+$", line) else r"[;\t|]", r"(?<!,)\s+(?![\s,])", ","):
        cells = [cell.strip() for cell in re.split(separator, line)]
        if len(cells) > 1:
            break
    return cells if any(cells) else []


def _headings(header: list[str], width: int) -> list[str]:
    """From the last line that names the columns, with any row of units below it. Empty if there is none."""
    units = [""] * width
    for line in reversed(header):
        for cells in _ways_to_part(line, width):
            if not any(_is_time(cell) or _is_acceleration(cell) for cell in cells):
                continue
            if any(units) or not all(map(_is_bare_unit, cells)):
                return [f"{name} {unit}".strip() for name, unit in zip(cells, units, strict=True)]
            units = [f"({cell.strip('()[]')})" for cell in cells]
            break
        else:
            if any(units) and (named := _ways_to_part(line, width)) and not _is_comment(line):
                return [f"{name} {unit}" for name, unit in zip(named[0], units, strict=True)]
    return units


def _ways_to_part(line: str, width: int) -> list[list[str]]:
    text = re.sub(r"^\s*(#+|%(?!g)|//|!)", "", line).strip(" \t;,|")
    if re.search(r"=|time (series|history)", text, re.IGNORECASE):
        return []
    separators = (
        r"[;\t|]+",
        r',(?![^(\[]*[)\]])(?=(?:[^"]*"[^"]*")*[^"]*$)',
        r"\s{2,}",
        r"\s+(?![(\[\s])(?![^(\[]*[)\]])",
    )
    ways = [[cell.strip(' "') for cell in re.split(separator, text)] for separator in separators]
    return [[cells[0].rpartition(": ")[2], *cells[1:]] for cells in ways if len(cells) == width]


def _name(heading: str) -> list[str]:
    return words_of(BRACKETS.sub(" ", heading))


def _is_bare_unit(cell: str) -> bool:
    plain = cell.strip("()[]")
    return not _name(cell) or bool(
        re.fullmatch(r"[a-z]{1,4}/\S+|[m%]?g('?s)?|gals?|[cm]?m|m?s(ecs?)?|seconds|-", plain.casefold())
    )


def _is_time(heading: str) -> bool:
    if acceleration_units(heading, is_heading=True) or "/" in "".join(BRACKETS.findall(heading)):
        return False
    is_unit = seconds_in(heading) and len(words_of(heading)) == 1
    return bool(is_unit or any(map(_TIME.fullmatch, _name(heading))) or seconds_in("".join(BRACKETS.findall(heading))))


def _is_acceleration(heading: str) -> bool:
    return bool(acceleration_units(heading, is_heading=True) or any(map(_ACCELERATION.fullmatch, _name(heading)[:1])))


def _is_other(heading: str) -> bool:
    """A velocity, a displacement, or the number of the sample."""
    if _is_acceleration(heading):
        return False
    names = (pattern.fullmatch(word) for pattern in (_OTHER_MOTION, _COUNTER) for word in _name(heading)[:1])
    return any(names) or bool(re.search(r"[(\[]([cm]?m|in|ft)(/s(ec)?)?[)\]]", heading.casefold()))


def _chosen(headings: list[str], rows: list[list[str]], component: str | None, found: list[Notice]) -> tuple[int, int]:
    """The columns of time and of acceleration."""
    labels = [heading or f"column {n}" for n, heading in enumerate(headings, 1)]
    times = [n for n, heading in enumerate(headings) if _is_time(heading)]
    if times[1:]:
        # T also heads the transverse component.
        times = [n for n in times if (np.diff([number(row[n]) or 0.0 for row in rows]) > 0).all()] or times[:1]
    if not times and len(headings) == 2 and _is_acceleration(headings[0]) and not _is_acceleration(headings[1]):
        times = [1]
    others = [n for n in range(len(headings)) if n not in (times or [0])]
    fitting = [n for n in others if not _is_other(headings[n])]
    fitting = [n for n in fitting if any(number(row[n]) is not None for row in rows)] or fitting
    if component is not None:
        fitting = _named(component, headings, others)
        if len(fitting) != 1:
            raise InputError(
                f"has no single component '{component}'. Choose from {', '.join(labels[n] for n in others)}."
            )
    if not fitting or _is_other(headings[fitting[0]]):
        raise InputError("holds velocities or displacements. Give the record of accelerations.")
    if fitting[1:]:
        raise InputError(
            f"has several columns that may be accelerations: {', '.join(labels[n] for n in fitting)}. "
            "Choose one as component, by its heading or its number."
        )
    column = fitting[0]
    # Components that are set side by side may each have their own times.
    time = max((n for n in times if n < column), default=min(times, default=0))
    if unused := [label for n, label in enumerate(labels) if n not in (time, column)]:
        found.append(Notice("unused", f"{labels[column]} is read; not used: {', '.join(unused)}."))
    if any(map(_VERTICAL.fullmatch, words_of(headings[column]))):
        found.append(Notice("assumption", f"{labels[column]} looks vertical, but is taken to act along the slope."))
    return time, column


def _named(component: str, headings: list[str], columns: list[int]) -> list[int]:
    wanted = "".join(words_of(component))
    whole = [n for n in columns if wanted in ("".join(words_of(headings[n])), "".join(_name(headings[n])))]
    in_part = [n for n in columns if set(words_of(component)) <= set(words_of(headings[n]))]
    numbered = [n for n in columns if component == str(n + 1)]
    if numbered and (whole or in_part) not in ([], numbered):
        raise InputError(
            f"component '{component}' may be the number of a column or its heading. Give the whole heading."
        )
    return whole or in_part or numbered


def _check_first_sample(header: list[str], width: int, column: int, time: Array, found: list[Notice]) -> None:
    """A first sample with a damaged cell looks like the header's last line."""
    place, line = next(((n, line) for n, line in reversed(list(enumerate(header, 1))) if line.strip()), (0, "#"))
    cells = [cell for cell in re.split(r"[\s;,|]+", line) if cell]
    own = _cells(line)
    own_time = number(own[column]) if len(own) == width else None
    is_next = own_time is not None and abs(time[0] - own_time - (step := time[1] - time[0])) < _UNEVEN * step
    has_number = any(number(cell) is not None or _ERROR_CELL.match(cell) for cell in cells)
    if _is_comment(line) or not has_number or (time[0] == 0 and not is_next):
        return
    is_title = any(
        re.search(r"[^\W\d]{3}", cell) and not (has_no_number(cell) or _ERROR_CELL.match(cell)) for cell in cells
    )
    if is_next or not is_title or _headings(header[: place - 1], width) != [""] * width:
        raise InputError(
            f"line {place} is not a time and an acceleration. Mend it, or begin it with # if it is a title."
        )
    found.append(
        Notice("dropped_row", f"line {place} is taken as a heading. If it is the first sample, mend its numbers.")
    )


def _seconds(heading: str, header: str) -> float:
    """The unit of the times."""
    if (unit := seconds_in(heading)) is not None:
        return unit
    if unknown := unknown_unit(heading):
        raise InputError(f"{heading} is in '{unknown}', which is no known unit of time. Give it in s or ms.")
    stated = re.search(r"\btimes?\s*(?:in\b|[(\[])\s*(\w+)", header, re.IGNORECASE)
    return (stated and seconds_in(stated[1])) or 1.0


def _step(time: Array, places: list[int]) -> float:
    steps = np.diff(time)
    usual = float(np.median(steps))
    uneven = np.flatnonzero(~(np.abs(steps - usual) < _UNEVEN * usual))
    if uneven.size > len(steps) / 2:
        raise InputError(
            f"line {places[uneven[0] + 1]}: the times do not rise evenly. If they are in another column, head it time. "
            "If the record is unevenly sampled, resample it at one step."
        )
    if uneven.size:
        raise InputError(
            f"line {places[uneven[0] + 1]}: the record is unevenly sampled: its step is {steps[uneven[0]]:g} s "
            f"here and {usual:g} s elsewhere. Resample it at one step."
        )
    return float(steps.mean())
