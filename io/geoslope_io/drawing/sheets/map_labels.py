"""Labels on a plan that cover one another nowhere. `mm` is a millimetre of paper, in the map's unit."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely

from geoslope.model.schema import Array
from geoslope_io.drawing.shapes import Box, Shape, text_at
from geoslope_io.drawing.sheets.sheet import text_height, text_width

# Where a label with a leader may stand: millimetres from its start, and turns from the way that it should go.
_DISTANCES = (4, 9, 15, 22, 30, 40, 55, 75, 100, 140)
_TURNS = np.exp(1j * np.radians([0, 20, -20, 45, -45, 70, -70]))


class MapLabels:
    def __init__(self, mm: float, lines: Sequence[Array]) -> None:
        """A label with a leader keeps off the `lines` if it can."""
        self._mm, self._taken, self._lines = mm, list[shapely.Geometry](), shapely.MultiLineString(list(lines))
        shapely.prepare(self._lines)
        self.placed: list[Shape] = []
        self._led: list[tuple[str, shapely.Geometry]] = []

    def keep_clear(self, box: Box) -> None:
        self._taken.append(shapely.box(*box))

    def is_shown(self, words: str, window: Box) -> bool:
        """Whether the window holds the whole of a label with a leader that says this."""
        return any(own == words and shapely.box(*window).covers(whole) for own, whole in self._led)

    def _room(self, role: str, words: str, start: complex, way: complex) -> shapely.Geometry:
        length, half = text_width(words, text_height(role)) + 0.5, 0.65 * text_height(role)
        corners = start + way * self._mm * np.array([-1j * half, length - 1j * half, length + 1j * half, 1j * half])
        return shapely.polygons(np.column_stack([corners.real, corners.imag]))

    def _is_free(self, room: shapely.Geometry) -> bool:
        return not shapely.intersects(room, self._taken).any()

    def outward(self, role: str, words: str, start: complex, way: complex) -> bool:
        """From a point, along a unit vector, and never upside down. Returns whether it had room."""
        room = self._room(role, words, start, way)
        if not self._is_free(room):
            return False
        angle = math.degrees(cmath.phase(way))
        align, angle = ("MIDDLE_LEFT", angle) if abs(angle) <= 90 else ("MIDDLE_RIGHT", angle + 180)
        self._taken.append(room)
        self.placed.append(text_at(role, start.real, start.imag, words, align, angle))
        return True

    def with_leader(self, role: str, words: str, end: complex, start: complex, way: complex, window: Box) -> None:
        """Level, within the window, and as near to `start` as it can be. Its leader goes to `end`."""
        frame, best = shapely.box(*window), None
        for at, reading in self._places(start, way):
            room = self._room(role, words, at, reading)
            if frame.contains(room) and self._is_free(room):
                leader = shapely.linestrings([(at.real, at.imag), (end.real, end.imag)])
                faults = 2 * self._lines.intersects(room) + (not self._is_free(leader))
                if best is None or faults < best[0]:
                    best = faults, at, reading, room, leader
                if not faults:
                    break
        if best is not None:
            _, at, reading, room, leader = best
            self._taken += [room, leader]
            self._led.append((words, shapely.GeometryCollection([room, leader])))
            label = text_at(role, at.real, at.imag, words, "MIDDLE_LEFT" if reading == 1 else "MIDDLE_RIGHT")
            self.placed.append(label._replace(leader=(end.real, end.imag)))

    def _places(self, start: complex, way: complex) -> Iterator[tuple[complex, int]]:
        for distance in _DISTANCES:
            for turned in (way * _TURNS).tolist():
                outward = 1 if turned.real >= 0 else -1
                yield from ((start + turned * distance * self._mm, reading) for reading in (outward, -outward))
