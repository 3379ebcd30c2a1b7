"""A section's weights, strengths, water and loads, as values on a mesh."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.finite_elements.mesh import END, START, Mask, Mesh
from geoslope.finite_elements.meshing import Domain, domain_of
from geoslope.finite_elements.pressures import Pressure, pressures_on
from geoslope.finite_elements.statics import Loading
from geoslope.model.materials import envelope_of, pore_pressure_ratio
from geoslope.model.schema import Array, problem_at
from geoslope.model.section import Section, water_unit_weight
from geoslope.model.strength.base import StraightEnvelope
from geoslope.model.trapezoids import Indices, Trapezoids, trapezoids

# Vertical lines of the mesh follow a boundary's bends to within this share of the section's size.
_BEND = 4e-3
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


@dataclass(frozen=True, eq=False)
class MeshedSection:
    """The water table, the datums of strength and the edges of loads are all lines or nodes of its meshes."""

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
        return pressures_on(self.section)

    @property
    def load_edges(self) -> list[float]:
        left, right = self.section.geometry.ground[[0, -1], 0]
        return sorted({x for each in self.pressures for x in each.x if left < x < right})

    def _verticals(self) -> list[Array]:
        """Under the main bends of the lines from which pore pressure or strength grows with depth."""
        geometry, found = self.section.geometry, []
        for zone in geometry.zones:
            material = self.section.materials[zone.material]
            if ratio := pore_pressure_ratio(material):
                shapes = [each.shape for each in geometry.zones]
            elif material.cohesion_gradient and material.cohesion_datum is None:
                shapes = [zone.shape]
            else:
                shapes = (
                    [shapely.LineString(geometry.water_table.line)] if geometry.water_table and ratio is None else []
                )
            (_, low, _, high), beyond = zone.shape.bounds, 1e-5 * geometry.size
            for x, z in shapely.get_coordinates(shapely.simplify(shapes, _BEND * geometry.size)):
                found += [np.array([[x, low - beyond], [x, min(z, high) + beyond]])] * bool(z > low)
        return found

    @cached_property
    def _cells(self) -> Trapezoids:
        table = self.section.geometry.water_table
        return trapezoids(self.section.geometry.partition, [table.line] if table else [], [])

    def _head(self, x: Array, z: Array) -> Array:
        """The depth below the water table."""
        table = self.section.geometry.water_table
        return self._clear_of_rounding(np.interp(x, *table.line.T) - z) if table else np.zeros_like(z)

    def _clear_of_rounding(self, depth: Array) -> Array:
        """A bare surface with no cohesion cannot bear even the pressure that rounded coordinates would give it."""
        return np.where(depth > 8 * self.domain.grid, depth, 0.0)

    @cached_property
    def _steps(self) -> Array:
        """The x of each vertical step in the section's lines."""
        geometry = self.section.geometry
        lines = [shapely.get_coordinates(zone.shape) for zone in geometry.zones]
        lines += [geometry.water_table.line] if geometry.water_table else []
        return np.unique(
            np.concatenate([line[1:, 0][np.abs(np.diff(line[:, 0])) < self.domain.grid] for line in lines])
        )

    def _inside(self, points: Array, shift: Array | float = 0.0) -> Array:
        """The x of each corner or end. On a step it is moved inward, or by `shift`, to be on its own side."""
        x, grid = points[..., 0], self.domain.grid
        on_step = np.searchsorted(self._steps, x - grid) < np.searchsorted(self._steps, x + grid)
        return x + on_step * ((x.mean(axis=1, keepdims=True) - x).clip(-grid, grid) + shift)

    @cached_property
    def relief(self) -> float:
        geometry = self.section.geometry
        return max(float(np.ptp(geometry.ground[:, 1])), _LEAST_RELIEF * geometry.size)

    @cached_property
    def typical_stress(self) -> float:
        weights = [self.section.materials[name].unit_weight for name in self.section.geometry.materials]
        return max(weights) * self.relief + max((max(each.value) for each in self.pressures), default=0.0)

    @property
    def has_no_tension(self) -> bool:
        return self.section.tension_crack.depth_range[1] > 0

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
        """With the true values at the corners."""
        corners, zone = mesh.corners + self.domain.origin, self.domain.zone[mesh.patch]
        materials = [self.section.materials[each.material] for each in self.section.geometry.zones]
        envelopes = [envelope_of(each) for each in materials]
        friction = [
            envelope.friction / material.strength_reduction if isinstance(envelope, StraightEnvelope) else 0.0
            for material, envelope in zip(materials, envelopes, strict=True)
        ]
        x, z = corners.mean(axis=1).T
        weight, rigid = self._unit_weight(x, z, zone), np.array([each is None for each in envelopes])
        values = self._values(self._inside(corners), corners[..., 1], zone[:, None])
        return Soil(zone, weight, np.array(friction)[zone], rigid[zone], *values)

    def bounding_soils(self, mesh: Mesh) -> tuple[Soil, Soil]:
        """One that is nowhere stronger than the section's, and one that is nowhere weaker.

        Pore pressure and strength bend under each bend of the lines above, and not all of those are mesh lines.
        """
        soil, corners, x = self.soil(mesh), mesh.corners + self.domain.origin, self._cells.x
        start, end = corners[:, START].reshape(-1, 2), corners[:, END].reshape(-1, 2)
        low, high = np.sort([start[:, 0], end[:, 0]], axis=0)
        first = np.searchsorted(x, low + 2 * self.domain.grid)
        counts = np.maximum(np.searchsorted(x, high - 2 * self.domain.grid) - first, 0)
        side = np.repeat(np.arange(len(start)), counts)
        at = x[np.arange(len(side)) - np.repeat(np.cumsum(counts) - counts - first, counts)]
        share, triangle = (at - start[side, 0]) / (end[side, 0] - start[side, 0]), side // 3
        true = self._values(at, start[side, 1] + share * (end[side, 1] - start[side, 1]), soil.zone[triangle])
        noise, ranges = 20 * self.domain.grid * soil.unit_weight.max(), []
        for values, wanted in zip((soil.cohesion, soil.pore_pressure), true, strict=False):
            linear = (1 - share) * values[:, START].ravel()[side] + share * values[:, END].ravel()[side]
            ratio = np.where(np.abs(wanted - linear) > noise, wanted / np.maximum(linear, noise), 1.0)
            least, most = np.ones((2, len(mesh)))
            np.minimum.at(least, triangle, ratio)
            np.maximum.at(most, triangle, ratio)
            ranges.append((least[:, None] * values, most[:, None] * values))
        (weak, strong), (dry, wet) = ranges
        return soil._replace(cohesion=weak, pore_pressure=wet), soil._replace(cohesion=strong, pore_pressure=dry)

    def _unit_weight(self, x: Array, z: Array, zone: Indices) -> Array:
        materials = [self.section.materials[each.material] for each in self.section.geometry.zones]
        dry, wet = np.array([(m.unit_weight, m.saturated_unit_weight or m.unit_weight) for m in materials]).T
        return np.where(self._head(x, z) > 0, wet[zone], dry[zone])

    def _values(self, x: Array, z: Array, zone: Indices) -> tuple[Array, Array, Array]:
        """The cohesion, the pore pressure and the overburden."""
        section, (overburden, below_top) = self.section, self._above(x, z, zone)
        cohesion, pore = np.zeros_like(z), water_unit_weight(section) * self._head(x, z)
        for index, (name, _) in enumerate(section.geometry.zones):
            material, own = section.materials[name], np.broadcast_to(zone == index, z.shape)
            if (ratio := pore_pressure_ratio(material)) is not None:
                pore[own] = ratio * overburden[own]
            if isinstance(envelope := envelope_of(material), StraightEnvelope):
                datum = material.cohesion_datum
                depth = below_top[own] if datum is None else np.maximum(datum - z[own], 0.0)
                cohesion[own] = (envelope.cohesion + envelope.gradient * depth) / material.strength_reduction
                if cohesion[own].min(initial=0.0) < -1e-4 * envelope.cohesion:
                    text = "takes the strength below zero within the section; use a milder one"
                    raise problem_at(("materials", name, "cohesion_gradient"), text)
        return np.maximum(cohesion, 0.0), pore, overburden

    def _above(self, x: Array, z: Array, zone: Indices) -> tuple[Array, Array]:
        """The weight of the soil above each point, and its depth below the top of its zone."""
        cells = self._cells
        middle = 0.5 * (cells.x[:-1] + cells.x[1:])[cells.column], 0.5 * (cells.top + cells.base).mean(axis=1)
        unit_weight = self._unit_weight(*middle, cells.zone)
        column = (np.searchsorted(cells.x, x) - 1).clip(0, len(cells.ground) - 1)
        share = (x - cells.x[column]) / np.diff(cells.x)[column]
        first, last = (np.searchsorted(cells.column, column, side) for side in ("left", "right"))
        overburden, below_top = np.zeros_like(z), np.zeros_like(z)
        for row in range((last - first).max(initial=0)):
            cell, exists = (first + row).clip(max=len(cells.zone) - 1), first + row < last
            top, base = (each[cell, 0] + share * (each[cell, 1] - each[cell, 0]) for each in (cells.top, cells.base))
            overburden += exists * unit_weight[cell] * self._clear_of_rounding(top - z.clip(base, top))
            below_top = np.maximum(below_top, (exists & (cells.zone[cell] == zone)) * (top - z))
        return overburden, below_top

    def _tractions(self, mesh: Mesh, edges: Indices) -> Array:
        """The force on unit length at both ends of some edges of the ground: (edges, 2, 2)."""
        ends = mesh.points[mesh.edges.nodes[edges]] + self.domain.origin
        along = ends[:, 1] - ends[:, 0]
        inward = np.column_stack([-along[:, 1], along[:, 0]]) / np.linalg.norm(along, axis=1)[:, None]
        x, middle, grid = ends[..., 0], ends[..., 0].mean(axis=1), self.domain.grid
        # Against a vertical face, the water is that on the open side.
        open_side = self._inside(ends, -2 * grid * inward[:, :1] * (np.abs(along[:, :1]) <= grid))
        found = (water_unit_weight(self.section) * self._head(open_side, ends[..., 1]))[..., None] * inward[:, None]
        for (start, end), values, direction in self.pressures:
            covered = (start + 0.5 * grid < middle) & (middle < end - 0.5 * grid)
            push = inward if direction is None else np.abs(inward[:, 1:]) * direction
            found += (covered[:, None] * np.interp(x, (start, end), values))[..., None] * push[:, None]
        return found
