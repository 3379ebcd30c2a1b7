"""Carrying on strata that were drawn only as far as they were known."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from shapely import LineString, Point
from shapely.ops import substring

from geoslope.model.lines import levels
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.repairs import RepairLog

coordinates = shapely.get_coordinates

# As shares of a line's length: the wiggles that are no part of its trend, and how near it is to pinching out.
_WIGGLE, _PINCH = 0.03, 0.25
# In degrees. A line flatter than the first is bedding, and lines that meet at less than the second are parallel.
_GENTLE, _PARALLEL = 12.0, 8.0
# Ends that dip toward each other may close a trough with this many times the turn of a plain join.
_TROUGH = 2.3
# So that lines which meet are sure to cross.
_HAIR = 1e-5


class Habit(NamedTuple):
    """One way to carry ends on. The labels then show whether it is right."""

    join_turn: float = 30.0  # in degrees: how far an end may turn to meet one that faces it
    steep_speed: float = 1.0  # where two would cross, the first to arrive goes on; bedding has a speed of one
    crosses_valleys: bool = True


class Carried(NamedTuple):
    start: Array
    path: LineString  # it may pass through the air
    tail: LineString | None = None  # the part beyond the last place where another stopped on it


@dataclass(eq=False)
class _End:
    """The last point of a line. `ground` is the ground before any earthworks."""

    line: LineString
    ground: Array

    @cached_property
    def at(self) -> Array:
        return coordinates(self.line)[-1]

    @cached_property
    def way(self) -> Array:
        before = coordinates(self.line.simplify(_WIGGLE * self.line.length))[-2]
        return (self.at - before) / np.hypot(*(self.at - before))

    @cached_property
    def follows_ground(self) -> bool:
        """Whether the line keeps its depth more nearly than it keeps straight."""
        x, z = coordinates(self.line.segmentize(self.line.length / 20)).T
        if not ((np.diff(x) > 0).all() or (np.diff(x) < 0).all()):
            return False
        bends = z - np.polyval(np.polyfit(x - x[0], z, 1), x - x[0])
        return bool(np.std(levels(self.ground, x) - z) < 0.7 * np.std(bends) - 1e-6)

    @property
    def is_gentle(self) -> bool:
        return self.follows_ground or abs(self.way[1]) < math.sin(math.radians(_GENTLE))

    @property
    def depth(self) -> float:
        return float(levels(self.ground, self.at[:1])[0] - self.at[1])

    def beside(self, guide: Array) -> LineString | None:
        """Onward, at a constant height above or below a line that runs left to right."""
        sign = int(math.copysign(1, self.way[0]))
        onward = guide[sign * (guide[:, 0] - self.at[0]) > _HAIR][::sign]
        if not len(onward):
            return None
        shifted = onward + np.array([0, self.at[1] - np.interp(self.at[0], *guide.T)])
        return LineString([self.at, *shifted, shifted[-1] + np.array([sign * 10 * _HAIR, 0])])


@dataclass
class FreeEnds:
    """`drawn` are all the lines that stop an end, and `soil` is the domain less any fill."""

    hanging: Sequence[LineString]
    drawn: Sequence[shapely.Geometry]
    soil: shapely.Geometry
    domain: shapely.Geometry
    ground: Array
    habit: Habit
    repairs: RepairLog

    def carried(self) -> list[Carried]:
        ends = [_End(line, self.ground) for line in self.hanging]
        joins = list(self._joins(ends))
        obstacles = [*self.drawn, *(path for *_, path in joins)]
        for one, other, path in joins:
            for end in (one, other):
                self.repairs.repaired(
                    end.at, f"A boundary was carried on by {path.length:.3g} to the end that faces it"
                )
        ends = [end for end in ends if not any(end in pair for *pair, _ in joins)]
        # A line that was drawn further guides those beside it.
        ends.sort(key=lambda end: -math.copysign(1, end.way[0]) * end.at[0])
        paths: dict[_End, LineString] = {}
        for end in ends:
            paths[end] = self._until(self._course(end, paths), end, obstacles)
        return [*(Carried(one.at, path) for one, _, path in joins), *self._stopped_on_each_other(paths)]

    def _joins(self, ends: list[_End]) -> Iterator[tuple[_End, _End, LineString]]:
        """The ends that are most nearly in line are joined first."""
        fitting = []
        for one, other in combinations(ends, 2):
            chord = other.at - one.at
            turns = _turn(chord, one.way), _turn(-chord, other.way)
            is_trough = turns[0] * turns[1] < 0
            if max(map(abs, turns)) < self.habit.join_turn * (_TROUGH if is_trough else 1):
                fitting.append((np.hypot(*chord) * (1 + sum(map(abs, turns))), one, other, is_trough))
        taken: list[_End] = []
        crossed = list(self.drawn)
        for _, one, other, is_trough in sorted(fitting, key=lambda each: each[0]):
            if one in taken or other in taken:
                continue
            path = self._join(one, other, is_trough)
            inner = substring(path, 1e-4, 1 - 1e-4, normalized=True)
            if not shapely.intersects(crossed, inner).any():
                taken += [one, other]
                crossed.append(path)
                yield one, other, path

    def _join(self, one: _End, other: _End, is_trough: bool) -> LineString:
        if one.follows_ground and other.follows_ground:
            left, right = sorted((one, other), key=lambda end: end.at[0])
            x, z = self.ground[(self.ground[:, 0] > left.at[0]) & (self.ground[:, 0] < right.at[0])].T
            depths = np.interp(x, (left.at[0], right.at[0]), (left.depth, right.depth))
            return LineString([left.at, *np.column_stack([x, z - depths]), right.at])
        ways = np.column_stack([one.way, -other.way])
        if not is_trough or abs(np.linalg.det(ways)) < 1e-3:
            return LineString([one.at, other.at])
        # A parabola that leaves each end in its own direction.
        corner = one.at + one.way * np.linalg.solve(ways, other.at - one.at)[0]
        t = np.linspace(0, 1, 9)[1:-1, None]
        return LineString([one.at, *((1 - t) ** 2 * one.at + 2 * t * (1 - t) * corner + t**2 * other.at), other.at])

    def _course(self, end: _End, paths: dict[_End, LineString]) -> LineString:
        """On its own trend; but it keeps its distance from a line that it would only graze, so that a seam goes on."""
        left, low, right, high = self.domain.bounds
        course = end.beside(self.ground) if end.follows_ground else None
        course = course or LineString([end.at, end.at + end.way * math.hypot(right - left, high - low)])
        neighbours = [line for line in self.drawn if isinstance(line, LineString)]
        hit = self._first_hit(course & self.domain.envelope, course, [*neighbours, *paths.values()])
        if hit is None or hit[0] < _PINCH * end.line.length:
            return course
        along, met = hit
        owner = next((other.line for other, path in paths.items() if path is met), met)
        whole = [owner, *(path for other, path in paths.items() if other.line.equals(owner))]
        guide = coordinates(whole)
        guide = guide[np.argsort(guide[:, 0], kind="stable")]
        turn = abs(_turn(_way_at(course, along), _way_at(met, met.project(course.interpolate(along)))))
        if min(turn, 180 - turn) < _PARALLEL and guide[0, 0] <= end.at[0] <= guide[-1, 0]:
            beside = end.beside(guide)
            if beside is not None:
                last = coordinates(beside)[-1]
                return LineString([*coordinates(beside), (last[0] + math.copysign(right - left, end.way[0]), last[1])])
        return course

    def _first_hit(
        self, part: shapely.Geometry, course: LineString, lines: Sequence[shapely.Geometry]
    ) -> tuple[float, LineString] | None:
        """How far along the course a part of it first meets a line, and that line."""
        hits = [
            (along, line)
            for line in lines
            for along in shapely.line_locate_point(course, shapely.points(coordinates(part & line))).tolist()
            if along > _HAIR
        ]
        return min(hits, key=lambda hit: hit[0], default=None)

    def _until(self, course: LineString, end: _End, obstacles: Sequence[shapely.Geometry]) -> LineString:
        is_in_soil = self.soil.intersects(Point(end.at))
        if is_in_soil and end.is_gentle and self.habit.crosses_valleys:
            limit = self.domain.envelope.boundary
        else:
            limit = (self.soil if is_in_soil else self.domain - self.soil).boundary
        hit = self._first_hit(course, course, [*obstacles, limit])
        return course if hit is None else substring(course, 0, hit[0] + _HAIR)

    def _stopped_on_each_other(self, paths: dict[_End, LineString]) -> Iterator[Carried]:
        speeds = {end: 1.0 if end.is_gentle else self.habit.steep_speed for end in paths}
        meetings = []
        for pair in combinations(paths, 2):
            for point in shapely.points(coordinates(paths[pair[0]] & paths[pair[1]])):
                reached = [(end, paths[end].project(point)) for end in pair]
                meetings.append(sorted(reached, key=lambda each: each[1] / speeds[each[0]]))
        lengths = {end: path.length for end, path in paths.items()}
        last_met: dict[_End, float] = {}
        for (first, passed), (second, along) in sorted(meetings, key=lambda pair: pair[1][1] / speeds[pair[1][0]]):
            if passed <= lengths[first] and _HAIR < along <= lengths[second]:
                lengths[second], last_met[first] = along + _HAIR, max(last_met.get(first, 0.0), passed)
        for end, length in lengths.items():
            path = substring(paths[end], 0, length)
            self.repairs.repaired(
                end.at, f"A boundary was carried on by {(path & self.domain).length:.3g} to {self._goal(path)}"
            )
            has_tail = last_met.get(end, length) < length - _HAIR
            yield Carried(end.at, path, substring(path, last_met[end], length) if has_tail else None)

    def _goal(self, path: LineString) -> str:
        (x, z), (left, low, right, _) = coordinates(path)[-1], self.domain.bounds
        if z >= levels(self.ground, np.array([x]))[0] - self.repairs.noise:
            return "the ground"
        return "the edge" if not left < x < right else "the bottom" if z <= low else "the next line"


def _turn(one: Array, other: Array) -> float:
    """In degrees, anticlockwise."""
    return math.degrees(math.atan2(one[0] * other[1] - one[1] * other[0], one @ other))


def _way_at(line: LineString, along: float) -> Array:
    before, after = coordinates(shapely.line_interpolate_point(line, [max(along - _HAIR, 0), along + _HAIR]))
    return after - before
