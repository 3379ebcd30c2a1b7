"""From mended lines, closed shapes and labels to the regions of a section."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely import LineString, MultiPolygon, Polygon

from geoslope.corridor.strata import GroundKeys
from geoslope.errors import InputError, Notice
from geoslope.model.partition import below, outline, polygons_of
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.content import Label, Stroke
from geoslope_io.readers.dxf.linework import closed_up, distinct
from geoslope_io.readers.dxf.repairs import RepairLog
from geoslope_io.readers.dxf.roles import plain

# Lines are noded on this grid, in the section's units.
_GRID = 1e-7


@dataclass
class Areas:
    """One section's strata as drawn. Everything is in section coordinates."""

    ground: Array | None
    regions: Sequence[Stroke]
    boundaries: Sequence[Array]
    labels: Sequence[Label]
    materials: Sequence[str]
    bottom: float | None
    repairs: RepairLog
    notices: list[Notice]

    def section_keys(self) -> GroundKeys:
        shapes, open_lines = self._shapes()
        lines = distinct([*self.boundaries, *open_lines], self.repairs, "a boundary")
        domain, is_open_below = self._domain(shapes, lines)
        edges = [
            *closed_up(lines, domain, self.repairs, "a boundary"),
            domain.boundary,
            *(shape.boundary for _, shape in shapes),
        ]
        faces = _faces(edges)
        faces = faces[shapely.contains(domain.buffer(self.repairs.noise), shapely.point_on_surface(faces))]
        names = [self._material_of(face, shapes) for face in faces]
        self._adopt_stray_labels(faces, names, domain)
        self._absorb_slivers(faces, names)
        if is_open_below:
            faces, names = self._above_base(faces, names, shapes, lines)
        by_material = defaultdict(list)
        for face, name in zip(faces, names, strict=True):
            if name is None:
                raise self._no_material(face)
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

    def _shapes(self) -> tuple[list[tuple[str, MultiPolygon]], list[Array]]:
        """The closed shapes on the materials' layers, and the lines there that close nothing."""
        shapes, loose, open_lines = [], defaultdict(list), []
        for stroke in self.regions:
            gap = np.hypot(*(stroke.points[0] - stroke.points[-1]))
            if len(stroke.points) > 3 and gap <= self.repairs.tolerance:
                if gap > self.repairs.noise:
                    self.repairs.repaired(
                        stroke.points[0], f"A gap of {gap:.2g} in the outline of {stroke.layer} was closed"
                    )
                loops = [self._filled(loop, stroke.layer) for loop in (stroke.points, *stroke.loops) if len(loop) > 3]
                shapes.append((stroke.layer, polygons_of(reduce(shapely.symmetric_difference, loops))))
            else:
                loose[stroke.layer].append(stroke.points)
        for name, pieces in loose.items():
            lines = distinct(pieces, self.repairs, f"the outline of {name}")
            closed = polygons_of(
                shapely.union_all(_faces(closed_up(lines, None, self.repairs, f"the outline of {name}")))
            )
            shapes.append((name, self._without_loops(closed)))
            covered = closed.buffer(self.repairs.extend)
            open_lines += [shapely.get_coordinates(line) for line in lines if not covered.covers(line)]
        kept: list[tuple[str, MultiPolygon]] = []
        for name, shape in sorted(shapes, key=lambda pair: -pair[1].area):
            if any(
                name == other
                and twin.area - shape.area < self.repairs.tolerance * shape.length
                and twin.buffer(self.repairs.tolerance).covers(shape)
                for other, twin in kept
            ):
                self.repairs.repaired(
                    shape.representative_point().coords[0], f"A duplicate of the region of {name} was merged"
                )
            elif not shape.is_empty:
                kept.append((name, shape))
        return kept, open_lines

    def _filled(self, ring: Array, name: str) -> MultiPolygon:
        polygon = Polygon(ring)
        if not polygon.is_valid:
            place = shapely.is_valid_reason(polygon).partition("[")[2].rstrip("]").split()
            self.repairs.repaired(
                [float(word) for word in place] or ring[0], f"A self-crossing of the outline of {name} was undone"
            )
        return self._without_loops(polygons_of(shapely.make_valid(polygon)))

    def _without_loops(self, shape: MultiPolygon) -> MultiPolygon:
        """The little loop where an outline overshoots its own corner is no soil."""
        parts = list(shape.geoms)
        largest = max((part.area for part in parts), default=0)
        return MultiPolygon([part for part in parts if part.area == largest or part.length > 4 * self.repairs.extend])

    def _domain(self, shapes: list[tuple[str, MultiPolygon]], lines: list[LineString]) -> tuple[MultiPolygon, bool]:
        """All between the ground and the bottom; and whether that bottom was only assumed."""
        ground, reach = self.ground, self.repairs.tolerance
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
        drawn = [ground[:, 1].min(), *(line.bounds[1] for line in lines), *(shape.bounds[1] for _, shape in shapes)]
        level = float(min(drawn) - 0.5 * np.ptp(ground, axis=0).max())
        return below(ground, level), True

    def _outline(self, whole: list[MultiPolygon], upper: bool) -> Array:
        def refuse(at: Array, what: str, mend: str) -> InputError:
            return self.repairs.fault(at, what.capitalize(), f"{mend.capitalize()}.")

        return outline(whole, upper, self.repairs.tolerance, refuse)

    def _material_of(self, face: Polygon, shapes: list[tuple[str, MultiPolygon]]) -> str | None:
        """By the smallest shape that covers the face, or else by its label. None if that does not settle it."""
        inside = face.representative_point()
        covering = [(name, shape) for name, shape in shapes if shape.contains(inside)]
        if len({name for name, _ in covering}) > 1:
            (other, outer), (name, inner) = covering[-2:]
            is_lens = inner.area < 0.9 * outer.area and outer.buffer(self.repairs.tolerance).covers(inner)
            if not is_lens and not self._is_sliver(face):
                raise self.repairs.fault(
                    inside.coords[0], f"{name} and {other} overlap", "Trim one of them, or raise drawing.tolerance."
                )
            if not is_lens:
                self.repairs.repaired(inside.coords[0], f"An overlap of {name} and {other} was given to {name}")
        if covering:
            return covering[-1][0]
        spelt = self._spelt
        found = {spelt[plain(label.text)]: label for label in self._labels_in(face) if plain(label.text) in spelt}
        if len(found) > 1:
            first, second, *_ = found
            raise self.repairs.fault(
                found[second].at,
                f"One area has the labels {first} and {second}",
                "Draw the boundary between them, or name its layer as drawing.boundaries.",
            )
        return next(iter(found), None)

    def _adopt_stray_labels(self, faces: Any, names: list[str | None], domain: MultiPolygon) -> None:
        """A label just outside the section names the area beside it, if that has no other."""
        for label in self.labels:
            name, at = self._spelt.get(plain(label.text)), shapely.Point(label.at)
            if name is not None and not domain.intersects(at):
                away = shapely.distance(faces, at)
                if away.min() <= max(self.repairs.extend, 2 * label.height) and names[away.argmin()] is None:
                    names[away.argmin()] = name
                    self.repairs.repaired(
                        label.at, f"The label {name}, just outside the section, was given to the nearest area"
                    )

    @cached_property
    def _spelt(self) -> dict[str, str]:
        return {plain(name): name for name in self.materials}

    def _labels_in(self, face: Polygon) -> list[Label]:
        return [label for label in self.labels if shapely.contains_xy(face, *label.at)]

    def _is_sliver(self, face: Polygon) -> bool:
        # A wedge is half as thick on average as at its thickest.
        return bool(
            face.area < self.repairs.tolerance * face.length and face.buffer(-0.6 * self.repairs.tolerance).is_empty
        )

    def _absorb_slivers(self, faces: Any, names: list[str | None]) -> None:
        slivers = [index for index, name in enumerate(names) if name is None and self._is_sliver(faces[index])]
        while slivers:
            left = []
            for index in slivers:
                shared = shapely.length(shapely.intersection(faces[index].boundary, faces)) * [
                    name is not None for name in names
                ]
                if shared.max() == 0:
                    left.append(index)
                    continue
                names[index] = names[shared.argmax()]
                if faces[index].area > self.repairs.noise * faces[index].length:
                    self.repairs.repaired(
                        faces[index].representative_point().coords[0], f"A sliver was given to {names[index]}"
                    )
            slivers = left if len(left) < len(slivers) else []

    def _above_base(
        self, faces: Any, names: list[str | None], shapes: list[Any], lines: list[LineString]
    ) -> tuple[Any, list[str | None]]:
        """An unnamed area at the very bottom is outside the section, if what is drawn above it is a base."""
        lowest = int(np.argmin(shapely.bounds(faces)[:, 1]))
        assert self.ground is not None
        left, right = self.ground[[0, -1], 0]
        sides = shapely.MultiLineString([[(x, -1e9), (x, 1e9)] for x in (left, right)]).buffer(self.repairs.tolerance)
        framed = any((line & sides).length > 4 * self.repairs.extend for line in lines)
        is_base = bool(shapes) or framed or set(names) >= set(self.materials)
        outcrops = (
            faces[lowest].boundary & LineString(self.ground).buffer(self.repairs.noise)
        ).length > self.repairs.extend
        if names[lowest] is None and is_base and not outcrops:
            if not shapes and not framed:
                self.notices.append(
                    Notice(
                        "assumption",
                        "The area below the lowest boundary has no label, so that boundary is taken as the bottom.",
                    )
                )
            return np.delete(faces, lowest), names[:lowest] + names[lowest + 1 :]
        self.notices.append(
            Notice("assumption", "No base is drawn, so the model ends half its width below the lowest line.")
        )
        return faces, names

    def _no_material(self, face: Polygon) -> InputError:
        stray = [label.text for label in self._labels_in(face)]
        hint = f"Its text '{stray[0]}' is none of {', '.join(self.materials)}. " if stray else ""
        top = face & shapely.box(-1e15, face.bounds[3] - 0.2 * (face.bounds[2] - face.bounds[0]), 1e15, 1e15)
        return self.repairs.fault(
            top.representative_point().coords[0],
            "An area has no material",
            f"{hint}Label it with a material's name, or draw it closed on that material's layer.",
        )


def _faces(edges: Sequence[shapely.Geometry]) -> Any:
    noded = shapely.set_precision(shapely.union_all(edges, grid_size=_GRID), 0)
    return shapely.get_parts(shapely.polygonize([noded]))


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
