"""A section's weights, strengths, water and loads, as values on a mesh."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.errors import InputError, Notice
from geoslope.finite_elements.mesh import Mask, Mesh
from geoslope.finite_elements.meshing import Domain, domain_of
from geoslope.finite_elements.statics import Loading
from geoslope.model.materials import envelope_of, pore_pressure_ratio
from geoslope.model.schema import Array, problem_at
from geoslope.model.section import Section, water_unit_weight
from geoslope.model.strength.base import StraightEnvelope
from geoslope.model.trapezoids import Indices, Trapezoids, trapezoids
from geoslope.model.units import UNITS

# A force with no width would punch into any soil.
_LINE_LOAD_WIDTH = {"SI": 1.0, "US": 1 / 0.3048}
# Vertical lines of the mesh follow a boundary's bends to within this share of the section's size.
_BEND = 2e-3
# Level ground counts as having this share of the section's size for its relief.
_LEAST_RELIEF = 0.1


class Soil(NamedTuple):
    """Values for each triangle, or at each of its three corners."""

    zone: Indices
    unit_weight: Array
    friction: Array  # tan(phi)
    is_rigid: Mask
    cohesion: Array  # at the corners, as are those below
    pore_pressure: Array
    overburden: Array  # the weight of the soil above


class Pressure(NamedTuple):
    """A load on the ground that varies linearly between two x."""

    x: tuple[float, float]
    value: tuple[float, float]
    direction: tuple[float, float] | None  # None for normal to the ground


@dataclass(frozen=True, eq=False)
class MeshedSection:
    """Its mesh lines are placed so that each value is linear within a triangle."""

    section: Section
    lines: Sequence[Array] = ()  # more that the mesh must follow

    @cached_property
    def domain(self) -> Domain:
        geometry = self.section.geometry
        left, right = geometry.ground[[0, -1], 0]
        datums = {self.section.materials[name].cohesion_datum for name in geometry.materials}
        lines = [np.array([[left, level], [right, level]]) for level in sorted(datums - {None})]  # type: ignore[type-var]
        lines += [geometry.water_table.line] if geometry.water_table else []
        return domain_of(geometry, [*lines, *self._verticals(), *self.lines], self.load_edges)

    @cached_property
    def pressures(self) -> list[Pressure]:
        found = [
            Pressure(each.x, each.pressure, None if each.direction == "normal" else (0.0, -1.0))
            for each in self.section.surcharges
        ]
        left, right = self.section.geometry.ground[[0, -1], 0]
        for load in self.section.line_loads:
            start, end = self._footing(load.x, left, right)
            angle, value = math.radians(load.angle), load.force / (end - start)
            found.append(Pressure((start, end), (value, value), (math.cos(angle), math.sin(angle))))
        return found

    def _footing(self, x: float, left: float, right: float) -> tuple[float, float]:
        """The stretch that bears a line load. It does not pass a vertical step, and on one it takes the top."""
        ground, width = self.section.geometry.ground, _LINE_LOAD_WIDTH[self.section.units]
        for before in np.flatnonzero((np.diff(ground[:, 0]) == 0) & (np.diff(ground[:, 1]) != 0)):
            at, rises = ground[before, 0], ground[before + 1, 1] > ground[before, 1]
            if at < x or (at == x and rises and at < right):
                left = max(left, at)
            elif at > left:
                right = min(right, at)
        start = max(min(x - 0.5 * width, right - width), left)
        return start, min(start + width, right)

    @property
    def load_edges(self) -> list[float]:
        left, right = self.section.geometry.ground[[0, -1], 0]
        return sorted({x for each in self.pressures for x in each.x if left < x < right})

    @property
    def notices(self) -> list[Notice]:
        width, length = _LINE_LOAD_WIDTH[self.section.units], UNITS[self.section.units].length
        text = f"Each line load is spread over {width:.2g} {length}, as a force with no width would punch into any soil."
        return [Notice("assumption", text)] if self.section.line_loads else []

    def _verticals(self) -> list[Array]:
        """An ru, or a gain in strength below a layer's top, bends under every bend of the lines above."""
        geometry, found = self.section.geometry, []
        for zone in geometry.zones:
            material = self.section.materials[zone.material]
            if pore_pressure_ratio(material):
                shapes = [each.shape for each in geometry.zones]
            elif material.cohesion_gradient and material.cohesion_datum is None:
                shapes = [zone.shape]
            else:
                continue
            _, low, _, high = zone.shape.bounds
            bends = np.unique(shapely.get_coordinates(shapely.simplify(shapes, _BEND * geometry.size))[:, 0])
            found += [np.array([[x, low - 1e-5 * geometry.size], [x, high + 1e-5 * geometry.size]]) for x in bends]
        return found

    @cached_property
    def _cells(self) -> Trapezoids:
        table = self.section.geometry.water_table
        return trapezoids(self.section.geometry.partition, [table.line] if table else [], [])

    def _head(self, x: Array, z: Array) -> Array:
        """The depth below the water table."""
        table = self.section.geometry.water_table
        return np.maximum(np.interp(x, *table.line.T) - z, 0.0) if table else np.zeros_like(z)

    def _inside(self, points: Array) -> Array:
        """The x of each corner or end, moved a little inward so that it is on its own side of any step."""
        inward = points[..., 0].mean(axis=1, keepdims=True) - points[..., 0]
        return points[..., 0] + inward.clip(-self.domain.grid, self.domain.grid)

    @cached_property
    def relief(self) -> float:
        geometry = self.section.geometry
        return max(float(np.ptp(geometry.ground[:, 1])), _LEAST_RELIEF * geometry.size)

    @cached_property
    def typical_stress(self) -> float:
        weights = [self.section.materials[name].unit_weight for name in self.section.geometry.materials]
        return max(weights) * self.relief + max((max(each.value) for each in self.pressures), default=0.0)

    def shaking(self) -> list[float]:
        """The horizontal acceleration for each way that the soil may slide. Unloaded ground slides only downhill."""
        kh, rises = self.section.seismic.kh, np.diff(self.section.geometry.ground[:, 1])
        either = bool(self.pressures or self.section.geometry.water_table or not rises.any())
        return [-sign * kh for sign in (1, -1) if either or (sign * rises > 0).any()] if kh else [0.0]

    def loading(self, mesh: Mesh, soil: Soil, shaking: float) -> Loading:
        ground = np.flatnonzero(self.domain.on_ground(mesh))
        body_force = soil.unit_weight[:, None] * (shaking, -1 - self.section.seismic.kv)
        return Loading(body_force, ground, self._tractions(mesh, ground))

    def soil(self, mesh: Mesh) -> Soil:
        section, corners = self.section, mesh.corners + self.domain.origin
        zone, x, z = self.domain.zone[mesh.patch], self._inside(corners), corners[..., 1]
        is_wet, (overburden, below_top) = self._head(*corners.mean(axis=1).T) > 0, self._above(x, z, zone)
        pore = water_unit_weight(section) * self._head(x, z)
        weight, friction, rigid = np.zeros(len(mesh)), np.zeros(len(mesh)), np.zeros(len(mesh), bool)
        cohesion = np.zeros_like(z)
        for index, (name, _) in enumerate(section.geometry.zones):
            material, own = section.materials[name], zone == index
            weight[own] = np.where(is_wet[own], material.saturated_unit_weight or material.unit_weight, material.unit_weight)
            if (ratio := pore_pressure_ratio(material)) is not None:
                pore[own] = ratio * overburden[own]
            envelope = envelope_of(material)
            rigid[own] = envelope is None
            if isinstance(envelope, StraightEnvelope):
                datum = material.cohesion_datum
                depth = below_top[own] if datum is None else np.maximum(datum - z[own], 0.0)
                cohesion[own] = (envelope.cohesion + envelope.gradient * depth) / material.strength_reduction
                friction[own] = envelope.friction / material.strength_reduction
                if cohesion[own].min(initial=0.0) < -1e-4 * envelope.cohesion:
                    text = "takes the strength below zero within the section; use a milder one"
                    raise problem_at(("materials", name, "cohesion_gradient"), text)
        return Soil(zone, weight, friction, rigid, np.maximum(cohesion, 0.0), pore, overburden)

    def _above(self, x: Array, z: Array, zone: Indices) -> tuple[Array, Array]:
        """The weight of the soil above each corner, and its depth below the top of its zone."""
        cells, geometry = self._cells, self.section.geometry
        materials = [self.section.materials[each.material] for each in geometry.zones]
        dry, wet = np.array([(m.unit_weight, m.saturated_unit_weight or m.unit_weight) for m in materials]).T
        middle = 0.5 * (cells.x[:-1] + cells.x[1:])[cells.column], 0.5 * (cells.top + cells.base).mean(axis=1)
        unit_weight = np.where(self._head(*middle) > 0, wet[cells.zone], dry[cells.zone])
        column = (np.searchsorted(cells.x, x) - 1).clip(0, len(cells.ground) - 1)
        share = (x - cells.x[column]) / np.diff(cells.x)[column]
        first, last = (np.searchsorted(cells.column, column, side) for side in ("left", "right"))  # type: ignore[call-overload]
        overburden, below_top = np.zeros_like(z), np.zeros_like(z)
        for row in range((last - first).max()):
            cell, exists = (first + row).clip(max=len(cells.zone) - 1), first + row < last
            top, base = (each[cell, 0] + share * (each[cell, 1] - each[cell, 0]) for each in (cells.top, cells.base))
            overburden += exists * unit_weight[cell] * (top - z.clip(base, top))
            below_top = np.maximum(below_top, (exists & (cells.zone[cell] == zone[:, None])) * (top - z))
        return overburden, below_top

    def _tractions(self, mesh: Mesh, edges: Indices) -> Array:
        """The force on unit length at both ends of some edges of the ground: (edges, 2, 2)."""
        ends = mesh.points[mesh.edges.nodes[edges]] + self.domain.origin
        along = ends[:, 1] - ends[:, 0]
        inward = np.column_stack([-along[:, 1], along[:, 0]]) / np.linalg.norm(along, axis=1)[:, None]
        x, middle, grid = ends[..., 0], ends[..., 0].mean(axis=1), self.domain.grid
        # Against a vertical face, the water is that on the open side.
        open_side = self._inside(ends) - 2 * grid * (inward[:, :1] * (np.abs(along[:, :1]) <= grid))
        found = (water_unit_weight(self.section) * self._head(open_side, ends[..., 1]))[..., None] * inward[:, None]
        for (start, end), values, direction in self.pressures:
            covered = (start + 0.5 * grid < middle) & (middle < end - 0.5 * grid)
            push = inward if direction is None else np.abs(inward[:, 1:]) * direction
            found += (covered[:, None] * np.interp(x, (start, end), values))[..., None] * push[:, None]
        return found


def require_straight_envelopes(section: Section, what: str) -> None:
    for name in sorted(section.geometry.materials):
        material = section.materials[name]
        if not isinstance(envelope_of(material), StraightEnvelope | None):
            raise InputError(
                f'materials.{name}: {what} cannot take strength = "{material.strength}". '
                "Give it an equivalent cohesion and friction angle."
            )
