"""The material of each area that the lines of a section enclose."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from shapely import LineString, MultiPolygon, Polygon

from geoslope_io.readers.dxf.closed_shapes import ClosedShape
from geoslope_io.readers.dxf.content import Label
from geoslope_io.readers.dxf.repairs import DrawingFault, RepairLog
from geoslope_io.readers.dxf.roles import plain

# How far to the side of a line its areas are looked for, in the section's units, and at how many places.
_ASIDE, _PROBES = 1e-3, 200


class NamedFaces:
    """`names` has None for a face whose material is not settled, and `faults` has the reason, where there is one."""

    def __init__(
        self,
        faces: Any,
        shapes: Sequence[ClosedShape],
        labels: Sequence[Label],
        materials: Sequence[str],
        repairs: RepairLog,
    ) -> None:
        self.faces, self.labels, self.materials, self.repairs = faces, labels, materials, repairs
        self.faults: dict[int, DrawingFault] = {}
        self.names: list[str | None] = [None] * len(faces)
        for index, face in enumerate(faces):
            try:
                self.names[index] = self._material_of(face, shapes)
            except DrawingFault as fault:
                self.faults[index] = fault

    @property
    def unnamed(self) -> list[int]:
        return [index for index, name in enumerate(self.names) if name is None and index not in self.faults]

    def _material_of(self, face: Polygon, shapes: Sequence[ClosedShape]) -> str | None:
        """By the smallest shape that covers the face, or else by its label. None if that does not settle it."""
        inside = face.representative_point()
        covering = [(name, shape) for name, shape in shapes if shape.contains(inside)]
        if len({name for name, _ in covering}) > 1:
            (other, outer), (name, inner) = covering[-2:]
            is_lens = inner.area < 0.9 * outer.area and outer.buffer(self.repairs.tolerance).covers(inner)
            if not is_lens and not is_sliver(face, self.repairs.tolerance):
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
                "Correct the wrong label, or draw the boundary between them on a layer of drawing.boundaries.",
            )
        return next(iter(found), None)

    def adopt_stray_labels(self, domain: MultiPolygon) -> None:
        """A label just outside the section names the area beside it, if that has no other."""
        for label in self.labels:
            name, at = self._spelt.get(plain(label.text)), shapely.Point(label.at)
            if name is not None and not domain.intersects(at):
                away = shapely.distance(self.faces, at)
                if away.min() <= max(self.repairs.extend, 2 * label.height) and away.argmin() in self.unnamed:
                    self.names[away.argmin()] = name
                    text = f"The label {name}, just outside the section, was given to the nearest area"
                    self.repairs.repaired(label.at, text)

    @cached_property
    def _spelt(self) -> dict[str, str]:
        return {plain(name): name for name in self.materials}

    def _labels_in(self, face: Polygon) -> list[Label]:
        return [label for label in self.labels if shapely.contains_xy(face, *label.at)]

    def absorb_slivers(self) -> None:
        slivers = [index for index in self.unnamed if is_sliver(self.faces[index], self.repairs.tolerance)]
        self.name_as_neighbours(slivers, "A sliver was given to {}")

    def name_as_neighbours(self, indices: list[int], words: str, across: shapely.Geometry | None = None) -> None:
        """Each takes the material that it borders on most; with `across`, only along those lines."""
        while indices:
            left = []
            for index in indices:
                edge = self.faces[index].boundary if across is None else self.faces[index].boundary & across
                shared = shapely.length(shapely.intersection(edge, self.faces))
                shared *= [name is not None for name in self.names]
                if shared.max() <= (0 if across is None else self.repairs.tolerance):
                    left.append(index)
                else:
                    self._name(index, self.names[shared.argmax()], words)
            indices = left if len(left) < len(indices) else []

    def name_along(self, lines: Sequence[LineString], among: np.ndarray) -> None:
        """One side of a line keeps its material as far as the next junction, though a valley may part its areas."""
        if not any(among[self.unnamed]):
            return
        tree, sides = shapely.STRtree(self.faces), []
        for chain in shapely.get_parts(shapely.line_merge(shapely.union_all(lines))):
            points = shapely.get_coordinates(chain.segmentize(max(chain.length / _PROBES, _ASIDE)))
            steps = np.diff(points, axis=0)
            aside = _ASIDE * steps[:, ::-1] * (1, -1) / np.maximum(np.hypot(*steps.T), 1e-12)[:, None]
            if chain.length > self.repairs.tolerance:
                probes = (shapely.points(points[1:] - steps / 2 + sign * aside) for sign in (-1, 1))
                one, other = ({n for n in tree.query(each, "within")[1].tolist() if among[n]} for each in probes)
                sides += [(one, other), (other, one)]
        known = list(self.names)
        for index in (index for index in self.unnamed if not is_sliver(self.faces[index], self.repairs.tolerance)):
            names = {known[other] for side, _ in sides if index in side for other in side} - {None}
            across = {known[other] for side, opposite in sides if index in side for other in opposite}
            # A line does not part a material from itself.
            if len(names) == 1 and not names & across:
                words = "An area with no label was given to {}, as along the rest of its boundary,"
                self._name(index, names.pop(), words)

    def _name(self, index: int, name: str | None, words: str) -> None:
        self.names[index], face = name, self.faces[index]
        if face.area > self.repairs.noise * face.length:
            self.repairs.repaired(face.representative_point().coords[0], words.format(name))

    def fault_of(self, index: int) -> DrawingFault:
        return self.faults.get(index) or self._no_material(self.faces[index])

    def _no_material(self, face: Polygon) -> DrawingFault:
        stray = [label.text for label in self._labels_in(face)]
        hint = f"Its text '{stray[0]}' is none of {', '.join(self.materials)}. " if stray else ""
        top = face & shapely.box(-1e15, face.bounds[3] - 0.2 * (face.bounds[2] - face.bounds[0]), 1e15, 1e15)
        return self.repairs.fault(
            top.representative_point().coords[0],
            "An area has no material",
            f"{hint}Label it with a material's name, or draw it closed on that material's layer.",
        )


def is_sliver(face: Polygon, tolerance: float) -> bool:
    # A wedge is half as thick on average as at its thickest.
    return bool(face.area < tolerance * face.length and face.buffer(-0.6 * tolerance).is_empty)
