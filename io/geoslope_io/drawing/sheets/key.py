"""The key of a sheet, with its scale bar and its notes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from geoslope.model.units import UNITS
from geoslope.text import shortened
from geoslope_io.drawing.palette import UNPROVEN, Band
from geoslope_io.drawing.shapes import Box, Shape, outline_of, text_at
from geoslope_io.drawing.sheets.scales import Scale, round_step
from geoslope_io.drawing.sheets.sheet import text_height, text_width, wrapped

# In millimetres.
_ROW, _NOTE_ROW, _SCALE_ROW, _SAMPLE, _EDGE = 5.5, 3.4, 10.0, 11.0, 3.0
_SHORTEST_BAR = 32.0
_BAR_ROOM = 100.0


class Entry(NamedTuple):
    """The sample is a shape with no parts. `brief` stands for the words where room is short."""

    sample: Shape
    words: str
    brief: str = ""


def sample(role: str, words: str) -> Entry:
    return Entry(Shape(role, []), words)


def band_entry(role: str, prefix: str, band: Band, words: str = "") -> Entry:
    role = "unproven_slip" if role == "slip" and band is UNPROVEN else role
    return Entry(Shape(role, [], "", band.colour, band.cad_layer(prefix)), words or band.label)


class Key:
    """Each group of entries starts a row. A key that would be taller than `tallest` gives only what it has room for."""

    def __init__(self, groups: Sequence[Sequence[Entry]], notes: Sequence[str], width: float, tallest: float) -> None:
        self._width = width - 2 * _EDGE
        self._notes = [line for note in notes for line in wrapped(note, "key_label", self._width)]
        fixed = 2 * _EDGE + _SCALE_ROW + _NOTE_ROW * len(self._notes)
        most = max(int((tallest - fixed) / _ROW), 2)
        self._rows = [row for group in groups for row in self._flowed(group)]
        if len(self._rows) > most:
            briefly = [[entry._replace(words=entry.brief or entry.words) for entry in group] for group in groups]
            self._rows = [row for group in briefly for row in self._flowed(group)]
            more = "The key has no room for more. " * (len(self._rows) > most)
            self._rows = self._rows[:most]
            self._notes.append(f"{more}The report gives the values of every material.")
        self.height = 2 * _EDGE + _SCALE_ROW + _NOTE_ROW * len(self._notes) + _ROW * len(self._rows)

    def _flowed(self, entries: Sequence[Entry]) -> Iterator[list[tuple[float, Entry]]]:
        """In columns of one width, so that the samples stand in line."""
        if not entries:
            return
        height, room = text_height("key_label"), self._width - _SAMPLE - 2
        for index, entry in enumerate(entries := list(entries)):
            if (needed := text_width(entry.words, height)) > room:
                most = int(len(entry.words) * room / needed)
                entries[index] = entry._replace(words=shortened(entry.words, most, "..."))
        column = _SAMPLE + 6 + max(text_width(entry.words, height) for entry in entries)
        count = max(int((self._width + 4) / column), 1)
        for start in range(0, len(entries), count):
            yield [(place * column, entry) for place, entry in enumerate(entries[start : start + count])]

    def shapes(self, room: Box, scale: Scale | None, remark: str = "") -> list[Shape]:
        """`remark` stands beside the scale bar."""
        left, top, shapes = room.left + _EDGE, room.high - _EDGE, []
        for row in self._rows:
            for x, entry in row:
                shapes.append(_drawn(entry.sample, Box(left + x, top - 4.4, left + x + _SAMPLE, top - 0.4)))
                shapes.append(text_at("key_label", left + x + _SAMPLE + 2, top - 2.4, entry.words, "MIDDLE_LEFT"))
            top -= _ROW
        for line in self._notes:
            shapes.append(text_at("key_label", left, top - 0.6, line, "TOP_LEFT"))
            top -= _NOTE_ROW
        if scale is not None:
            shapes += scale_bar(scale, left + 1, room.low + _EDGE)
            lines = wrapped(remark, "key_label", self._width - _BAR_ROOM)[:2] if remark else []
            for number, line in enumerate(reversed(lines)):
                shapes.append(
                    text_at("key_label", left + _BAR_ROOM, room.low + _EDGE + 3 * number, line, "BOTTOM_LEFT")
                )
        return shapes

    def in_model_space(self, top_left: tuple[float, float], mm: float, scale: Scale) -> list[Shape]:
        """For programs that have no paper space. On one layer, its samples are not read back as ground or water."""
        shapes = self.shapes(Box(0, -self.height, self._width, 0), scale)
        return [shape.moved(mm, np.array(top_left))._replace(cad_layer="GS_LEGEND") for shape in shapes]


def _drawn(sample: Shape, room: Box) -> Shape:
    (x, y), turn = room.middle, np.linspace(0, 2 * np.pi, 17)
    if sample.role == "borehole":
        return sample._replace(parts=[np.column_stack([x + np.cos(turn), y + np.sin(turn)])])
    if sample.role == "log":
        room = room._replace(left=x - 0.9, right=x + 0.9)
    return sample._replace(
        parts=[room.ring if sample.style.form == "area" else np.array([(room.left, y), (room.right, y)])]
    )


def scale_bar(scale: Scale, left: float, low: float, shortest: float = _SHORTEST_BAR) -> list[Shape]:
    whole = round_step(shortest * scale.mm)
    steps = 4 if f"{whole:e}".startswith("2") else 5
    length, shapes = whole / scale.mm / steps, []
    for step in range(steps):
        cell = Box(left + step * length, low, left + (step + 1) * length, low + 1.5)
        shapes.append(outline_of("key_line", cell) if step % 2 else Shape("key_fill", [cell.ring]))
    every = 1 if length >= 2 + text_width(f"{whole:.10g}", text_height("key_label")) else steps
    for step in range(0, steps + 1, every):
        shapes.append(text_at("key_label", left + step * length, low + 2.2, f"{step * whole / steps:.10g}"))
    unit = UNITS[scale.units].length
    return [*shapes, text_at("key_label", left + steps * length + 2, low + 0.75, unit, "MIDDLE_LEFT")]
