"""Labels on a section that cover one another nowhere, with a leader from each factor to its own surface."""

from __future__ import annotations

import cmath
import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence

import numpy as np

from geoslope.model.schema import Array
from geoslope_io.drawing.shapes import STYLES, Box, Shape

Point = tuple[float, float]
Room = tuple[float, float, float, float]  # as a Box, which is too slow to make for every try
# In text heights.
_LETTER_WIDTH, _LINE_HEIGHT, _ABOVE_GROUND = 0.64, 1.2, 0.7
# Two surfaces that are this many text heights apart are plainly two.
_PLAINLY_APART = 0.7
# Where along a surface a leader may end, the best first.
_SHARES = np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8, 0.1, 0.9, 0.04, 0.96])
# Where a label may stand: label widths to the side, and lines above the ground. The nearest come first.
_PLACES = sorted(
    ((side, lift) for side in (0, -0.6, 0.6, -1.2, 1.2, -2.3, 2.3, -3.4, 3.4) for lift in range(6)),
    key=lambda place: 1.3 * abs(place[0]) + place[1],
)
# How many clear places are tried for a better one: if the best is faultless, above the box, crossed, or both.
_TRIES, _CROSSED = (0, 6, 16, 16), 2


def letters(words: str) -> int:
    """Chinese, Japanese and Korean characters take the room of two."""
    return len(words) if words.isascii() else sum(1 + (ord(letter) > 0x2E7F) for letter in words)


class Labels:
    """Starts with the texts among `shapes`, and keeps clear of their loads and logs. `text` is plain text's height."""

    def __init__(self, ground: Array, box: Box, text: float, shapes: Sequence[Shape]) -> None:
        self._box, self._text = box, text
        self._x, self._z = ground.T.tolist()
        self.placed: list[Shape] = []
        self._taken: list[Box] = []
        self._leaders: list[tuple[Point, Point]] = []
        self._batters: list[tuple[int, list[Box], float]] = []
        self._symbols = [Box.around(np.vstack(shape.parts)) for shape in shapes if shape.role in ("load", "log")]
        for shape in shapes:
            if shape.style.form == "text":
                self._set_apart(shape)

    @property
    def top(self) -> float:
        """Of all the labels and symbols."""
        return max((box.high for box in (*self._taken, *self._symbols)), default=-np.inf)

    def _size(self, role: str, words: str) -> tuple[float, float]:
        size = STYLES[role].size * self._text
        return _LETTER_WIDTH * (letters(words) + 0.6) * size, _LINE_HEIGHT * size

    def _inside(self, x: float, width: float) -> float:
        return min(max(x, self._box.left + width / 2), self._box.right - width / 2)

    def _set_apart(self, label: Shape) -> None:
        """It is kept within the box's width, and moved away from its point until it covers no earlier one."""
        ((x, z),), hangs = label.parts[0].tolist(), label.style.hangs
        width, height = self._size(label.role, label.label)
        x, low = self._inside(x, width), z - height * hangs
        near = [other for other in self._taken if other.left < x + width / 2 and x - width / 2 < other.right]
        for other in sorted(near, key=lambda other: other.low, reverse=hangs):
            if other.low < low + height and low < other.high:
                low = other.low - height if hangs else other.high
        self._taken.append(Box(x - width / 2, low, x + width / 2, low + height))
        self.placed.append(label._replace(parts=[np.array([[x, low + height * hangs]])]))

    def add_batter(self, label: Shape, length: float) -> None:
        """It slants, and is given by the middle of its foot on a face of this length. With no room, it is left out."""
        rooms = self._clear_rooms(label)
        if rooms:
            self._batters.append((len(self.placed), rooms, length))
            self._taken += rooms
            self.placed.append(label)

    def move_batters_off_leaders(self) -> None:
        """Each goes along its own face, if that has a better place."""
        for number, rooms, length in self._batters:
            if not self._is_crossed(rooms):
                continue
            label = self.placed[number]
            self._taken = [other for other in self._taken if other not in rooms]
            way = cmath.rect(1, math.radians(label.angle))
            slack = max(length - 0.7 * self._size(label.role, label.label)[0], 0) / 2
            # It may overhang the crest, but at the toe it would run into the ground.
            to_crest = math.copysign(0.4 * length, label.angle)
            for step in (*(share * slack for share in (0.35, -0.35, 0.7, -0.7, 1, -1)), to_crest):
                moved = label._replace(parts=[label.parts[0] + (step * way.real, step * way.imag)])
                if (clear := self._clear_rooms(moved)) and not self._is_crossed(clear):
                    self.placed[number], rooms = moved, clear
                    break
            self._taken += rooms

    def _is_crossed(self, rooms: Sequence[Room]) -> bool:
        return any(_crosses(*leader, room) for leader in self._leaders for room in rooms)

    def _clear_rooms(self, label: Shape) -> list[Box]:
        """What a slanting label covers, unless some of that is taken."""
        width, height = self._size(label.role, label.label)
        way = cmath.rect(1, math.radians(label.angle))
        middle = complex(*label.parts[0][0]) + 0.5j * height * way
        # One upright box around it would take far more room than it does.
        across, up = width * way.real / 6 + 0.3 * height, width * abs(way.imag) / 6 + 0.4 * height
        spots = (middle + step * way * width / 3 for step in (-1, 0, 1))
        rooms = [Box(at.real - across, at.imag - up, at.real + across, at.imag + up) for at in spots]
        is_inside = self._box.left <= rooms[0].left and rooms[-1].right <= self._box.right
        is_taken = any(room.overlaps(other) for room in rooms for other in (*self._taken, *self._symbols))
        return rooms if is_inside and not is_taken else []

    def name_surfaces(self, named: Sequence[tuple[str, str, Sequence[Sequence[float]]]]) -> None:
        """Each is a role, its words and the surface. A leader ends where its surface lies apart from the others."""
        lines = [np.array(points).T for _, _, points in named]
        if not lines:
            return
        x = np.array([line[0, 0] + _SHARES * (line[0, -1] - line[0, 0]) for line in lines])
        levels = np.array([np.interp(x, line[0], line[1], np.inf, np.inf) for line in lines])
        for number, (role, words, _) in enumerate(named):
            own = levels[number, number]
            gaps = np.abs(levels[:, number] - own)
            gaps[number] = _PLAINLY_APART * self._text
            # A gap of less than half of that cannot be seen, and is no reason to leave the middle.
            order = np.argsort(-np.floor(2.001 * gaps.min(axis=0) / (_PLAINLY_APART * self._text)), kind="stable")
            ends = list(zip(x[number, order].tolist(), own[order].tolist(), strict=True))
            self.point_at(role, words, ends[:2], ends[2:6])

    def point_at(self, role: str, words: str, ends: Sequence[Point], other_ends: Sequence[Point] = ()) -> None:
        """A label above the ground, with a leader to one of the ends; or to another, if it would cross a label."""
        width, height = self._size(role, words)
        faults, room, end = self._best(width, height, ends)
        if faults >= _CROSSED and other_ends:
            faults, room, end = min(
                (faults, room, end), self._best(width, height, other_ends), key=lambda each: each[0]
            )
        self._taken.append(Box(*room))
        self._leaders.append(((self._taken[-1].middle[0], room[1]), end))
        self.placed.append(Shape(role, [np.array(self._leaders[-1][:1])], words, leader=end))

    def _best(self, width: float, height: float, ends: Sequence[Point]) -> tuple[int, Room, Point]:
        solid, best, tries = [*self._taken, *self._symbols], None, 0
        for room, end in self._rooms(width, height, ends):
            left, low, right, high = room
            for other in solid:
                if left < other[2] and other[0] < right and low < other[3] and other[1] < high:
                    break
            else:
                foot = (0.5 * (left + right), low)
                is_crossed = any(_crosses(foot, end, other) for other in self._taken) or self._is_crossed([room])
                faults, tries = _CROSSED * is_crossed + (high > self._box.high), tries + 1
                if best is None or faults < best[0]:
                    best = faults, room, end
                if tries > _TRIES[best[0]]:
                    break
        x = self._inside(ends[0][0], width)
        return best or (len(_TRIES), (x - width / 2, self.top, x + width / 2, self.top + height), ends[0])

    def _rooms(self, width: float, height: float, ends: Sequence[Point]) -> Iterator[tuple[Room, Point]]:
        feet: dict[tuple[float, Point], Point] = {}
        for side, lift in _PLACES:
            for end in ends:
                if (side, end) not in feet:
                    left = self._inside(end[0] + side * width, width) - width / 2
                    ground = self._highest_ground(min(left, end[0]), max(left + width, end[0]))
                    feet[side, end] = left, ground + _ABOVE_GROUND * self._text
                left, low = feet[side, end]
                yield (left, low + lift * height, left + width, low + (lift + 1) * height), end

    def _highest_ground(self, left: float, right: float) -> float:
        inner = self._z[bisect_left(self._x, left) : bisect_right(self._x, right)]
        return max(self._level(left), self._level(right), *inner)

    def _level(self, x: float) -> float:
        after = min(max(bisect_left(self._x, x), 1), len(self._x) - 1)
        (x0, x1), (z0, z1) = self._x[after - 1 : after + 1], self._z[after - 1 : after + 1]
        return z0 + (z1 - z0) * min(max((x - x0) / (x1 - x0 or 1), 0), 1)


def _crosses(start: Point, end: Point, room: Room) -> bool:
    """Whether a line that runs downward passes through a room."""
    left, low, right, high = room
    if start[1] <= low or end[1] >= high or max(start[0], end[0]) <= left or min(start[0], end[0]) >= right:
        return False
    run = (end[0] - start[0]) / (end[1] - start[1])
    one, other = start[0] + run * (min(start[1], high) - start[1]), start[0] + run * (max(end[1], low) - start[1])
    return min(one, other) < right and left < max(one, other)
