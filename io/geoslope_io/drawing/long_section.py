"""What a road's ground model looks like along its centreline and in plan, as lists of shapes."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from difflib import SequenceMatcher
from itertools import groupby, pairwise, takewhile
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.model.lines import runs_of
from geoslope.model.logs import Log
from geoslope.model.partition import polygons_of
from geoslope.model.schema import Array
from geoslope.model.section import Section, provenance_of
from geoslope_io.drawing.section import area_shapes
from geoslope_io.drawing.shapes import Box, SectionDrawing, Shape

# As a share of the levels that are shown: the room below and above them.
_ROOM = 0.08
# A log is this many times narrower than the long section is long.
_LOGS_PER_LENGTH = 220


class Column(NamedTuple):
    """A section's model at its centreline. Levels are NaN, and there are no units, if it has no model."""

    chainage: float
    ground: float
    water: float
    units: Sequence[tuple[str, float]]  # from the top down: a material, and the level of its base
    unproved: Sequence[float]  # the levels of inferred boundaries

    @classmethod
    def of(cls, chainage: float, section: Section | None) -> Column:
        if section is None:
            return cls(chainage, math.nan, math.nan, (), ())
        ground, table = section.geometry.ground, section.geometry.water_table
        # A little to one side, as a boundary may be vertical just at the centreline.
        x = float(np.clip(1e-3, ground[0, 0] + 1e-3, ground[-1, 0] - 1e-3))
        parts = [(zone.material, base) for zone in section.geometry.zones for base in _bases(zone.shape, x)]
        parts.sort(key=lambda part: -part[1])
        units = [list(group)[-1] for _, group in groupby(parts, lambda part: part[0])]
        level = float(np.interp(x, *ground.T))
        crossed = (
            shapely.LineString([(x, -1e6), (x, 1e6)]) & shapely.LineString(line.points)
            for line in provenance_of(section).inferred
            if line.is_boundary
        )
        unproved = [point.bounds[1] for point in crossed if not point.is_empty and point.bounds[1] < level]
        return cls(chainage, level, float(np.interp(x, *table.line.T)) if table else math.nan, units, unproved)


def _bases(shape: shapely.Geometry, x: float) -> list[float]:
    """The base of each part of an area that a vertical passes through."""
    crossings = []
    for part in (part for area in area_shapes("stratum", shape) for part in area.parts):
        is_left = part[:, 0] <= x
        for index in np.flatnonzero(is_left != np.concatenate([is_left[-1:], is_left[:-1]])).tolist():
            (x0, z0), (x1, z1) = part[index - 1].tolist(), part[index].tolist()
            crossings.append(z0 + (z1 - z0) * (x - x0) / (x1 - x0))
    crossings.sort()
    return [base for base, top in zip(crossings[::2], crossings[1::2], strict=True) if top - base > 1e-6]


def long_section(
    columns: Sequence[Column], logs: Sequence[Log], colours: Mapping[str, str], length: str
) -> SectionDrawing | None:
    """A log's `x` is its chainage, and its `distance` is its offset. None if no section has a model."""
    built = [column for column in columns if column.units]
    if not built:
        return None
    levels = [each for column in built for each in (column.ground, column.water, *(z for _, z in column.units[:-1]))]
    levels += [each for log in logs for each in (log.collar, *(z for _, z in log.units))]
    chainages = [*(column.chainage for column in columns), *(log.x for log in logs)]
    left, right, low, high = min(chainages), max(chainages), float(np.nanmin(levels)), float(np.nanmax(levels))
    room, width = _ROOM * max(high - low, 20), max(right - left, 20) / _LOGS_PER_LENGTH
    box = Box(left - 4 * width, low - room, right + 4 * width, high + room)
    if len(columns) == 1:
        columns = [columns[0]._replace(chainage=columns[0].chainage + way * 3 * width) for way in (-1, 1)]
    chainage, ground, water = np.array([column[:3] for column in columns]).T
    dots = [
        np.array(
            [(max(column.chainage - half, chainage[0]), level), (min(column.chainage + half, chainage[-1]), level)]
        )
        for column, half in zip(columns, 0.5 * np.gradient(chainage), strict=True)
        for level in column.unproved
        if level > box.low
    ]
    shapes = [
        *_strata(columns, box, colours),
        *[Shape("inferred", dots)] * bool(dots),
        *_lines("water_table", chainage, water),
        *_lines("ground", chainage, ground),
        *(shape for log in logs for shape in log_shapes(log, width, colours)),
        *_names(logs, box, length),
    ]
    return SectionDrawing(box, shapes, [], [])


def _lines(role: str, x: Array, z: Array) -> list[Shape]:
    parts = [np.column_stack([x, z])[run] for run in runs_of(np.isfinite(z))]
    return [Shape(role, parts)] * bool(parts)


def _strata(columns: Sequence[Column], box: Box, colours: Mapping[str, str]) -> Iterator[Shape]:
    """Each column holds as far as halfway to the next, where the boundaries that they share meet."""
    pieces = defaultdict(list)
    for pair in (pair for pair in pairwise(columns) if pair[0].units and pair[1].units):
        edges = [np.array([each.ground, *(max(z, box.low) for _, z in each.units[:-1]), box.low]) for each in pair]
        one, other = (list(pairwise(name for name, _ in each.units)) for each in pair)
        blocks = SequenceMatcher(None, one, other, autojunk=False).get_matching_blocks()
        shared = np.array([(0, 0), *((a + n, b + n) for a, b, size in blocks for n in range(1, size + 1)), (-1, -1)])
        met, middle = (
            0.5 * (edges[0][shared[:, 0]] + edges[1][shared[:, 1]]),
            0.5 * (pair[0].chainage + pair[1].chainage),
        )
        for column, own, indices in zip(pair, edges, shared.T, strict=True):
            halfway = np.interp(-own, -own[indices], met)
            for (name, _), here, there in zip(column.units, pairwise(own), pairwise(halfway), strict=True):
                pieces[name].append([*((column.chainage, z) for z in here), *((middle, z) for z in there[::-1])])
    for name, rings in pieces.items():
        whole = polygons_of(shapely.union_all(shapely.make_valid(shapely.polygons(rings))).buffer(1e-4))
        yield from area_shapes("stratum", whole.simplify(1e-3), name, colours[name])


def log_shapes(log: Log, width: float, colours: Mapping[str, str]) -> Iterator[Shape]:
    top = log.collar
    for material, base in log.units:
        bar = np.array([(-0.5, top), (0.5, top), (0.5, base), (-0.5, base)]) * (width, 1) + (log.x, 0)
        yield Shape(
            "log",
            [bar],
            f"{log.name}: {material}, {log.collar - top:.2f} to {log.collar - base:.2f}",
            colours[material],
        )
        top = base
    if log.water is not None:
        yield Shape("log_water", [np.array([(log.x - 1.2 * width, log.water), (log.x + 1.2 * width, log.water)])])


def log_names(logs: Sequence[Log], length: str) -> Iterator[str]:
    """With their offsets, and without a long beginning that they all share."""
    shared = _shared_start([log.name for log in logs])
    for log in logs:
        side = f", {abs(log.distance):.0f} {length} {'R' if log.distance > 0 else 'L'}" * (abs(log.distance) >= 0.5)
        yield log.name[shared:] + side


def _names(logs: Sequence[Log], box: Box, length: str) -> Iterator[Shape]:
    """Above the drawing. The deepest holes come first."""
    logs = sorted(logs, key=lambda log: min((base for _, base in log.units), default=log.collar) - log.collar)
    for log, name in zip(logs, log_names(logs, length), strict=True):
        yield Shape("hole_name", [np.array([(log.x, box.high)])], name)


def _shared_start(names: Sequence[str]) -> int:
    """The length of a long beginning that the names all have, such as the name of the site."""
    alike = takewhile(lambda letters: len(set(letters)) == 1, zip(*names, strict=False))
    start = re.match(r".{8,}[\W_]", "".join(letters[0] for letters in alike))
    return start.end() if start and len(names) > 1 else 0


def plan_of_holes(
    routes: Sequence[Array], lines: Sequence[tuple[str, Array, bool]], holes: Sequence[tuple[str, Array]], reach: float
) -> SectionDrawing:
    """`lines` are each section's name, its two ends, and whether it has an unproved boundary. North is up."""
    own = np.vstack([ends for _, ends, _ in lines])
    near = [place for _, place in holes if np.hypot(*(own - place).T).min() <= 2 * reach]
    low, high = np.vstack([own, *near]).min(axis=0), np.vstack([own, *near]).max(axis=0)
    room = 0.05 * (high - low).max()
    shapes = [
        Shape(role, parts)
        for role, wanted in (("section_line", False), ("inferred", True))
        if (parts := [ends for _, ends, is_unproved in lines if is_unproved == wanted])
    ]
    shapes.append(Shape("ground", routes))
    shared = _shared_start([name for name, _ in holes])
    shapes += [Shape("log_label", [place[None]], name[shared:]) for name, place in holes]
    shapes += [Shape("station_label", [ends[1:]], name) for name, ends, _ in lines]
    shapes += [Shape("hole", [np.array([place] * 2) for _, place in holes])] * bool(holes)
    return SectionDrawing(Box(*(low - room).tolist(), *(high + room).tolist()), shapes, [], [])
