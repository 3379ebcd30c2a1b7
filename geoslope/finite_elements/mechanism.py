"""Where the soil flows in an upper bound, and the slip surfaces that this suggests."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.finite_elements.meshing import Domain
from geoslope.finite_elements.plasticity import Trial, corner_means
from geoslope.finite_elements.statics import six_node_points, six_nodes
from geoslope.model.schema import Array
from geoslope.model.trapezoids import Indices

# This share of the plastic work may lie beyond each limit of a mechanism's extent.
_STRAY = 0.015


class Extent(NamedTuple):
    """In the domain's coordinates."""

    left: float
    right: float
    depth: float


def extent_of(trial: Trial, domain: Domain) -> Extent:
    places, shares = corner_means(trial.model.mesh.corners).reshape(-1, 2), trial.shares.ravel()

    def quantiles(values: Array) -> list[float]:
        order = np.argsort(values, kind="stable")
        return np.interp([_STRAY, 1 - _STRAY], np.cumsum(shares[order]), values[order]).tolist()

    left, right = quantiles(places[:, 0])
    return Extent(left, right, quantiles(domain.depths(places))[1])


@dataclass(frozen=True, eq=False)
class Mechanism:
    """In the section's coordinates. The nodes are the triangles' corners and the middles of their sides."""

    points: Array
    triangles: Indices  # six nodes each, the corners first
    velocities: Array  # as shares of the sliding mass's typical speed
    shear_rate: Array  # in each triangle

    @classmethod
    def of(cls, trial: Trial, domain: Domain) -> Mechanism:
        model, mesh = trial.model, trial.model.mesh
        nodes, shear = six_nodes(mesh), np.zeros(3 * len(mesh))
        speeds = np.linalg.norm(trial.velocities, axis=1)[nodes[:, 3:]].mean(axis=1)
        typical = (mesh.areas @ speeds**2) / (mesh.areas @ speeds)
        shear[model.corners] = np.linalg.norm(trial.flow[..., 1:].sum(axis=0), axis=1)
        rate = shear.reshape(-1, 3).sum(axis=1) / mesh.areas / typical
        return cls(six_node_points(mesh) + domain.origin, nodes, trial.velocities / typical, rate)

    def moving_mass(self, speed: float = 0.3) -> shapely.Polygon:
        """The largest piece of soil that moves faster than this."""
        quarters = self.triangles[:, [[0, 5, 4], [1, 3, 5], [2, 4, 3], [3, 4, 5]]].reshape(-1, 3)
        excess = np.linalg.norm(self.velocities, axis=1) - speed
        quarters = np.sort(quarters[(excess[quarters] > 0).any(axis=1)], axis=1)
        # Each side gives its faster end, and the point at that speed if it has one. Neighbours get the same points.
        start, end = quarters[:, [0, 0, 1]], quarters[:, [1, 2, 2]]
        crosses = (excess[start] > 0) != (excess[end] > 0)
        share = excess[start] / np.where(crosses, excess[start] - excess[end], 1.0)
        crossings = self.points[start] + share[..., None] * (self.points[end] - self.points[start])
        points, kept = np.hstack([self.points[quarters], crossings]), np.hstack([excess[quarters] > 0, crosses])
        pieces = shapely.convex_hull(shapely.multipoints(points[kept], indices=np.nonzero(kept)[0]))
        return max(shapely.get_parts(shapely.union_all(pieces)), key=lambda part: part.area)

    def outline(self) -> Array:
        """Of the moving mass, with few enough points to store with each result."""
        mass = self.moving_mass()
        return shapely.get_coordinates(mass.exterior.simplify(2e-3 * mass.length))

    def undersides(self) -> list[Array]:
        """Convex lines under the moving mass, from left to right, for a search to start from."""
        found = []
        for speed in (0.1, 0.3, 0.6):
            hull = shapely.orient_polygons(self.moving_mass(speed).convex_hull)
            ring = shapely.get_coordinates(hull.simplify(2e-3 * hull.length))[:-1]
            ring = np.roll(ring, -ring[:, 0].argmin(), axis=0)
            line = ring[: ring[:, 0].argmax() + 1]
            found.append(line[np.append(True, np.diff(line[:, 0]) > 0)])
        return found
