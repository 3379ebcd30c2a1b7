"""Equilibrium as linear equations in the stresses at the corners of each triangle.

The unknowns at a corner are the mean stress m, d and the shear t, with sigma_x = m + d and sigma_z = m - d, and
tension positive. They vary linearly within a triangle, and may jump between triangles.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from geoslope.finite_elements.mesh import END, START, Mask, Mesh
from geoslope.model.schema import Array
from geoslope.model.trapezoids import Indices


class Loading(NamedTuple):
    body_force: Array  # (triangles, 2)
    ground: Indices  # its edges. The rest of the outline is held.
    tractions: Array  # at both ends of those edges


class Equations(NamedTuple):
    matrix: sparse.csr_array
    loads: Array


def _tractions(corners: Indices, normals: Array, rows: Indices, shape: tuple[int, int]) -> sparse.csr_array:
    """Rows 2 r and 2 r + 1 gain the x and z of the stress at a corner times a vector."""
    corners, rows = (np.broadcast_to(each, normals.shape[:-1]).ravel() for each in (corners, rows))
    nx, nz = normals.reshape(-1, 2).T
    values = np.column_stack([nx, nx, nz, nz, -nz, nx])
    places = 2 * rows[:, None] + [0, 0, 0, 1, 1, 1], 3 * corners[:, None] + [0, 1, 2, 0, 1, 2]
    return sparse.csr_array((values.ravel(), (places[0].ravel(), places[1].ravel())), (2 * shape[0], 3 * shape[1]))


def _area_gradients(mesh: Mesh) -> Array:
    """The gradient of each corner's linear shape function, times the area. It stays finite in a sliver."""
    return 0.5 * mesh.side_vectors[..., ::-1] * (-1, 1)


def pointwise_equilibrium(mesh: Mesh, loading: Loading) -> Equations:
    """For a lower bound: inside each triangle, across each edge, and on the ground."""
    count, edges, longest = len(mesh), mesh.edges, mesh.side_lengths.max(axis=1)
    corners = np.arange(3 * count).reshape(-1, 3)
    gradients = _area_gradients(mesh) / longest[:, None, None]
    inside = _tractions(corners, gradients, np.arange(count)[:, None], (count, 3 * count))
    weights = -loading.body_force * (mesh.areas / longest)[:, None]

    outward = (mesh.side_vectors[..., ::-1] * (1, -1) / mesh.side_lengths[..., None]).reshape(-1, 2)
    side_ends = np.stack([corners[:, START], corners[:, END]], axis=2).reshape(-1, 2)

    def on(sides: Indices, order: int) -> sparse.csr_array:
        rows = np.arange(2 * len(sides)).reshape(-1, 2)
        normals = np.repeat(outward[sides, None], 2, axis=1)
        return _tractions(side_ends[sides, ::order], normals, rows, (rows.size, 3 * count))

    first, second = edges.sides[~edges.on_outline].T
    matrix = sparse.vstack([inside, on(first, 1) + on(second, -1), on(edges.sides[loading.ground, 0], 1)], "csr")
    return Equations(matrix, np.concatenate([weights.ravel(), np.zeros(4 * len(first)), loading.tractions.ravel()]))


def six_nodes(mesh: Mesh) -> Indices:
    """Each triangle's corners, and then the middles of its sides. Those are numbered after the mesh's points."""
    return np.hstack([mesh.triangles, len(mesh.points) + mesh.edges.of_triangle])


def six_node_points(mesh: Mesh) -> Array:
    return np.vstack([mesh.points, mesh.points[mesh.edges.nodes].mean(axis=1)])


def held_edges(mesh: Mesh, loading: Loading) -> Indices:
    return np.setdiff1d(np.flatnonzero(mesh.edges.on_outline), loading.ground)


def free_velocities(mesh: Mesh, loading: Loading) -> Mask:
    """For x and z at each of the six-node triangles' nodes."""
    free = np.ones((len(mesh.points) + len(mesh.edges.nodes), 2), bool)
    free[nodes_of(mesh, held_edges(mesh, loading))] = False
    return free


def nodes_of(mesh: Mesh, edges: Indices) -> Indices:
    """Both ends and the middle."""
    return np.column_stack([mesh.edges.nodes[edges], len(mesh.points) + edges])


def virtual_work(mesh: Mesh, loading: Loading) -> Equations:
    """For an upper bound: one row for each velocity of the six-node triangles, held or not.

    The strain rate is linear, so a flow rule that holds at the corners holds throughout (Makrodimopoulos and Martin
    2007). The matrix's transpose gives the strain rates at the corners, each times a third of the area.
    """
    nodes, count = six_nodes(mesh), len(mesh.points) + len(mesh.edges.nodes)
    # At corner c, the gradient of node n's shape function is the sum over k of weights[c, n, k] times k's linear one.
    weights = np.zeros((3, 6, 3))
    for corner in range(3):
        weights[corner, :3] = -np.eye(3)
        weights[corner, corner, corner] = 3
        weights[corner, 3 + START[corner], END[corner]] = weights[corner, 3 + END[corner], START[corner]] = 4
    gradients = np.einsum("cnk,tkx->tcnx", weights, _area_gradients(mesh)) / 3
    corners = np.arange(3 * len(mesh)).reshape(-1, 3, 1)
    matrix = _tractions(corners, gradients, nodes[:, None], (count, 3 * len(mesh)))
    matrix.eliminate_zeros()

    loads = np.zeros((count, 2))
    np.add.at(loads, nodes[:, 3:], (loading.body_force * mesh.areas[:, None] / 3)[:, None])
    shares = np.array([[1, 0], [0, 1], [2, 2]]) / 6  # of a linear load, for both ends and the middle
    lengths = mesh.side_lengths.ravel()[mesh.edges.sides[loading.ground, 0]]
    np.add.at(loads, nodes_of(mesh, loading.ground), lengths[:, None, None] * (shares @ loading.tractions))
    return Equations(matrix, loads.ravel())
