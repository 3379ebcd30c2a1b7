"""From mended lines, closed shapes and labels to the regions of a section."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import LineString, MultiPolygon, Point, Polygon

from geoslope.corridor.strata import GroundKeys
from geoslope.errors import InputError, Notice
from geoslope.model.inferred import InferredLine
from geoslope.model.lines import under
from geoslope.model.partition import below, between, outline, polygons_of
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.closed_shapes import ClosedShape, closed_shapes, faces_of
from geoslope_io.readers.dxf.content import Label, Stroke
from geoslope_io.readers.dxf.free_ends import Carried, FreeEnds, Habit
from geoslope_io.readers.dxf.linework import Closure, closed_up, distinct
from geoslope_io.readers.dxf.naming import NamedFaces, is_sliver
from geoslope_io.readers.dxf.repairs import USUAL_EXTEND, DrawingFault, RepairLog, place_of
from geoslope_io.readers.dxf.roles import plain

# In degrees: how far a line may turn to close a short gap.
_USUAL_TURN, _ANY_TURN = 60.0, 180.0
# A line that is shorter than this share of the section's width, and touches nothing, is a tick or a symbol.
_SYMBOL = 0.03
# A slide depends on a carried line that lies up to this share of its height below it.
_INFLUENCE = 0.1
_CLOSED_ASIDE = (
    "The labels fit only if loose ends are closed onto the lines beside them, and not carried on. If a layer goes "
    "on beyond them, the factor may be too high. Draw it closed, or label each area."
)
_HABITS = (
    Habit(),
    Habit(crosses_valleys=False),
    Habit(join_turn=5),
    Habit(steep_speed=1e3),
    Habit(steep_speed=1e-3),
    Habit(join_turn=0),
    Habit(join_turn=0, steep_speed=1e3, crosses_valleys=False),
)


class _Reading(NamedTuple):
    """One way to close the lines. `existing` is the ground under which areas are named, if that is not the last."""

    existing: Array | None
    extend: float
    widest_turn: float
    habit: Habit | None  # with none, no end may hang free


class DrawnStrata(NamedTuple):
    keys: GroundKeys
    inferred: list[InferredLine]


@dataclass
class Areas:
    """One section's strata as drawn. Everything is in section coordinates.

    `ground` is as it will be built, and `existing` as it was before, if both are drawn. `fill` is the material between.
    """

    ground: Array | None
    existing: Array | None
    regions: Sequence[Stroke]
    boundaries: Sequence[Array]
    labels: Sequence[Label]
    materials: Sequence[str]
    fill: str | None
    bottom: float | None
    repairs: RepairLog
    notices: list[Notice]
    loose_ends: list[Array] = field(default_factory=list)

    def strata(self) -> DrawnStrata:
        """By the first reading that gives each area one material. If none does, the faults are those of the first."""
        shapes, open_lines = closed_shapes(self.regions, self.repairs)
        lines = distinct([*self.boundaries, *open_lines], self.repairs, "a boundary")
        failures = []
        for reading in self._readings(lines):
            repairs = replace(self.repairs, extend=reading.extend, marks=[])
            trial = replace(self, repairs=repairs, notices=[], loose_ends=[])
            try:
                found = trial.read(reading, shapes, lines)
            except DrawingFault as fault:
                failures += [(fault, trial)] * (reading.habit is not None)
                self.loose_ends += trial.loose_ends
                continue
            self.repairs.marks += repairs.marks
            self.notices += trial.notices
            if reading.widest_turn == _ANY_TURN and self.loose_ends:
                self.notices.append(Notice("doubtful_drawing", _CLOSED_ASIDE))
            return found
        first, trial = failures[0]
        self.repairs.marks += trial.repairs.marks
        raise first

    def _readings(self, lines: list[LineString]) -> Iterator[_Reading]:
        """The likeliest first. Other habits are tried only once a trial has had loose ends."""
        extends = dict.fromkeys([self.repairs.extend, min(self.repairs.extend, USUAL_EXTEND * self.repairs.tolerance)])
        grounds = [None] if self.ground is None or self.existing is None else [self.existing, None]
        if self._stops_at_the_design(lines):
            yield _Reading(None, self.repairs.extend, _USUAL_TURN, None)
        for existing, extend in product(grounds, extends):
            for habit in _HABITS:
                yield _Reading(existing, extend, _USUAL_TURN, habit)
                if not self.loose_ends:
                    break
            yield _Reading(existing, extend, 0.0, _HABITS[0])
            yield _Reading(existing, extend, _ANY_TURN, None)

    def _stops_at_the_design(self, lines: list[LineString]) -> bool:
        """Whether there is a cut with nothing drawn in it, and no fill."""
        if self.ground is None or self.existing is None or not self._fill(self.existing).is_empty:
            return False
        dug = between(self.existing, self.ground).buffer(-self.repairs.extend)
        return not self._labels_in_the_cut() and not shapely.intersects(lines, dug).any()

    def _labels_in_the_cut(self) -> list[Label]:
        if self.ground is None or self.existing is None:
            return []
        dug, named = between(self.existing, self.ground), {plain(name) for name in self.materials}
        return [label for label in self.labels if plain(label.text) in named and shapely.contains_xy(dug, *label.at)]

    def _fill(self, existing: Array | None) -> MultiPolygon:
        if self.ground is None or existing is None:
            return MultiPolygon()
        parts = between(self.ground, existing).geoms
        return MultiPolygon([part for part in parts if not is_sliver(part, self.repairs.tolerance)])

    def read(self, reading: _Reading, shapes: list[ClosedShape], lines: list[LineString]) -> DrawnStrata:
        top = self.ground
        if top is not None and reading.existing is not None:
            top = under(reading.existing * (1, -1), top * (1, -1)) * (1, -1)
        domain, is_open_below = self._domain(top, shapes, lines)
        fill = self._fill(reading.existing)
        walls = [domain.boundary, *[fill.boundary] * (not fill.is_empty), *(shape.boundary for _, shape in shapes)]
        drawn, hanging = closed_up(lines, self.repairs, "a boundary", domain, walls, reading.widest_turn)
        drawn, hanging = self._without_symbols(drawn, hanging, domain)
        carried = self._carried(
            hanging, [*drawn, *(shape.boundary for _, shape in shapes)], domain, fill, reading.habit
        )
        paths = [each.path for each in carried]
        within = (domain - fill).buffer(self.repairs.noise)
        edges = [*drawn, *walls, *(path & within if within.intersects(Point(at)) else path for at, path, _ in carried)]
        faces = faces_of(edges)
        faces = faces[shapely.contains(domain.buffer(self.repairs.noise), shapely.point_on_surface(faces))]
        # A label in the cut names the ground that was there, and only as a last resort an area beside it.
        is_passed_over = reading.existing is None and reading.widest_turn != _ANY_TURN
        passed_over = set(map(id, self._labels_in_the_cut() * is_passed_over))
        labels = [label for label in self.labels if id(label) not in passed_over]
        named = NamedFaces(faces, shapes, labels, self.materials, self.repairs)
        self._name_the_rest(named, domain, fill, [*drawn, *paths], carried)
        base = self._base(named, shapes, lines, paths) if is_open_below else None
        parts, owners = (faces, np.arange(len(faces))) if reading.existing is None else self._cut(faces, edges)
        parts, owners = parts[owners != base], owners[owners != base].tolist()
        if faults := [named.fault_of(index) for index in dict.fromkeys(owners) if named.names[index] is None]:
            raise faults[0].with_others(faults[1:], self._of_loose_ends())
        if reading.existing is None:
            self._require_all_placed(named)
        keys = self._keys(parts, [named.names[index] or "" for index in owners])
        return DrawnStrata(keys, list(self._inferred(paths, keys)))

    def _require_all_placed(self, named: NamedFaces) -> None:
        """A reading that passes over the labels in the cut must not lose a material by it."""
        placed = {plain(name) for name in named.names if name}
        for label in self._labels_in_the_cut():
            if plain(label.text) not in placed:
                raise self.repairs.fault(label.at, f"No area has the label {label.text}", "Close the area around it.")

    def _without_symbols(self, drawn: list[LineString], hanging: list[LineString], domain: MultiPolygon) -> Closure:
        shortest = _SYMBOL * (domain.bounds[2] - domain.bounds[0])
        for line in [line for line in drawn if line.length < shortest]:
            own = [end for end in hanging if end.equals(line)]
            if len(own) == 2 and shapely.intersects(drawn, line).sum() == 1:
                self.repairs.repaired(line.coords[0], f"A loose line of only {line.length:.2g} was left out")
                drawn, hanging = (
                    [each for each in drawn if each is not line],
                    [end for end in hanging if end not in own],
                )
        return Closure(drawn, hanging)

    def _carried(
        self,
        hanging: list[LineString],
        drawn: list[shapely.Geometry],
        domain: MultiPolygon,
        fill: MultiPolygon,
        habit: Habit | None,
    ) -> list[Carried]:
        if not hanging:
            return []
        if habit is None:
            raise self.repairs.fault(hanging[0].coords[-1], "A boundary hangs free", "Draw it on.")
        self.loose_ends = [np.array(line.coords[-1]) for line in hanging]
        ground = self._outline([domain], upper=True) if self.existing is None else self.existing
        return FreeEnds(hanging, drawn, domain - fill, domain, ground, habit, self.repairs).carried()

    def _of_loose_ends(self) -> str:
        places = ", ".join(place_of(self.repairs.placement.to_drawing(end)) for end in self.loose_ends)
        text = f"A boundary hangs free at {places}, and was carried on. If that went wrong, draw it on, or delete it."
        return text * bool(places)

    def _name_the_rest(
        self,
        named: NamedFaces,
        domain: MultiPolygon,
        fill: MultiPolygon,
        lines: list[LineString],
        carried: list[Carried],
    ) -> None:
        """The faces that no shape covers and no label is in."""
        is_fill = shapely.contains(fill, shapely.point_on_surface(named.faces))
        named.adopt_stray_labels(domain)
        named.name_along(lines, ~is_fill)
        named.absorb_slivers()
        if tails := [each.tail for each in carried if each.tail is not None]:
            words = "Two carried lines end where they meet, so an area with no label was given to {}"
            named.name_as_neighbours(named.unnamed, words, shapely.union_all(tails).buffer(self.repairs.noise))
        unnamed = [index for index in named.unnamed if is_fill[index]]
        if self.fill is not None:
            for index in unnamed:
                named.names[index] = self.fill
        elif unnamed:
            named.name_as_neighbours(unnamed, "Fill with no label was taken to be {}, on which it rests,")
            text = "Fill with no label is taken to be the soil that it rests on. Label it, or set terrain.fill."
            self.notices.append(Notice("assumption", text))
        named.absorb_slivers()

    def _cut(self, faces: Any, edges: list[shapely.Geometry]) -> tuple[Any, np.ndarray]:
        """The parts of the faces that the design leaves, and the index of the face that each is of."""
        assert self.ground is not None
        parts = faces_of([*edges, LineString(self.ground)])
        inside = shapely.point_on_surface(parts)
        left = below(self.ground, shapely.total_bounds(faces)[1] - 1) & shapely.union_all(faces)
        is_left = shapely.intersects(left, inside)
        return parts[is_left], shapely.STRtree(faces).nearest(inside[is_left])

    def _keys(self, faces: Any, names: list[str]) -> GroundKeys:
        by_material = defaultdict(list)
        for face, name in zip(faces, names, strict=True):
            by_material[name].append(face)
        pieces = [
            (name, Polygon(part.exterior))
            for name, group in by_material.items()
            for part in polygons_of(shapely.union_all(group)).geoms
        ]
        # A lens comes after the region around it, and so is drawn over it.
        pieces.sort(key=lambda piece: -piece[1].area)
        whole = [polygons_of(shapely.union_all(faces))]
        return {
            "ground": self._outline(whole, upper=True),
            "bottom": self._outline(whole, upper=False),
            "regions": [{"material": name, "polygon": shapely.get_coordinates(piece)[:-1]} for name, piece in pieces],
        }

    def _inferred(self, paths: list[LineString], keys: GroundKeys) -> Iterator[InferredLine]:
        """What is left of the carried lines, where they part two materials."""
        if not paths:
            return
        text = "The slide depends on a boundary where it was carried on and not drawn, so the factor may be too high."
        rings = shapely.union_all([shapely.LinearRing(region["polygon"]) for region in keys["regions"]])
        for part in shapely.get_parts(shapely.get_parts(shapely.intersection(paths, rings.buffer(self.repairs.noise)))):
            if part.length > self.repairs.tolerance:
                yield InferredLine(shapely.get_coordinates(part), Notice("carried_boundary", text), _INFLUENCE)

    def _domain(
        self, ground: Array | None, shapes: list[ClosedShape], lines: list[LineString]
    ) -> tuple[MultiPolygon, bool]:
        """All between the ground and the bottom; and whether that bottom was only assumed."""
        reach = self.repairs.tolerance
        if ground is None:
            union = shapely.union_all([shape for _, shape in shapes])
            if not shapes:
                raise self.repairs.fault(
                    lines[0].coords[0] if lines else (0, 0),
                    "There is no ground line and no closed region",
                    "Close the regions, or name the ground's layer as drawing.ground.",
                )
            sealed = union.buffer(reach, join_style="mitre", mitre_limit=50).buffer(
                -reach, join_style="mitre", mitre_limit=50
            )
            whole = [
                polygons_of(
                    union if isinstance(union, Polygon) and (sealed - union).area < self.repairs.noise else sealed
                )
            ]
            ground, floor = (self._outline([_shadow(whole[0], upper)], upper) for upper in (True, False))
            deep = floor[:, 1].min() - 1
            floor = np.vstack([[ground[0, 0] - 1, floor[0, 1]], floor, [ground[-1, 0] + 1, floor[-1, 1]]])
            return polygons_of(below(ground, deep) - below(floor, deep)), False
        if self.bottom is not None:
            return polygons_of(
                below(ground, min(self.bottom, ground[:, 1].min())) & shapely.box(-1e15, self.bottom, 1e15, 1e15)
            ), False
        assert self.ground is not None
        drawn = [
            self.ground[:, 1].min(),
            *(line.bounds[1] for line in lines),
            *(shape.bounds[1] for _, shape in shapes),
        ]
        level = float(min(drawn) - 0.5 * np.ptp(self.ground, axis=0).max())
        return below(ground, level), True

    def _outline(self, whole: list[MultiPolygon], upper: bool) -> Array:
        def refuse(at: Array, what: str, mend: str) -> InputError:
            return self.repairs.fault(at, what.capitalize(), f"{mend.capitalize()}.")

        return outline(whole, upper, self.repairs.tolerance, refuse)

    def _base(
        self, named: NamedFaces, shapes: list[ClosedShape], lines: list[LineString], carried: list[LineString]
    ) -> int | None:
        """The index of an unnamed area at the very bottom, if what is drawn above it is the base of the section."""
        lowest = int(np.argmin(shapely.bounds(named.faces)[:, 1]))
        assert self.ground is not None
        left, right = self.ground[[0, -1], 0]
        sides = shapely.MultiLineString([[(x, -1e9), (x, 1e9)] for x in (left, right)]).buffer(self.repairs.tolerance)
        framed = any((line & sides).length > 4 * self.repairs.extend for line in lines)
        is_base = bool(shapes) or framed or set(named.names) >= set(self.materials)
        # A base is as strong as rock, so none is made of a line that was carried on.
        soft = shapely.union_all([LineString(self.ground), *carried]).buffer(self.repairs.noise)
        is_bare = (named.faces[lowest].boundary & soft).length > self.repairs.extend
        if lowest in named.unnamed and is_base and not is_bare:
            text = "The area below the lowest boundary has no label, so that boundary is taken as the bottom."
            self.notices += [Notice("assumption", text)] * (not shapes and not framed)
            return lowest
        text = "No base is drawn, so the model ends half its width below the lowest line."
        self.notices.append(Notice("assumption", text))
        return None


def _shadow(shape: MultiPolygon, downward: bool) -> MultiPolygon:
    """The shape and all below it, or above it. A crack in its outline then lies inside, and is mended as a sliver."""
    far = shape.bounds[1] - 1 if downward else shape.bounds[3] + 1
    strips = [
        Polygon([start, end, (end[0], far), (start[0], far)])
        for part in shape.geoms
        for start, end in pairwise(part.exterior.coords)
        if start[0] != end[0]
    ]
    return polygons_of(shapely.union_all(strips))
