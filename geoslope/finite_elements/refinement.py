"""Where a mesh for the bounds starts, and where it is refined. The numbers were found by trial on made-up slopes."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from geoslope.finite_elements.mesh import END, START, Mesh
from geoslope.finite_elements.plasticity import Trial, corner_means
from geoslope.finite_elements.soil import MeshedSection
from geoslope.finite_elements.statics import six_nodes
from geoslope.model.schema import Array
from geoslope.model.trapezoids import Indices

# The first triangles are this share of the relief at the ground, and grow by this share of their depth.
_FIRST_SIZE, _GROWTH = 0.6, 0.7
# Angles in radians: a bend in the ground that gets a fan, and its widest first triangle.
# A fan's error goes with the square of its angles, so they need only fall with the root of the gap.
_SHARP_BEND, _FIRST_FAN, _FAN_PER_ROOT_GAP = 0.3, 0.6, 1.2
# Ground with less cohesion than this share of the typical stress gets triangles no wider than this angle.
_WEAK, _THREE_TO_A_STRAIGHT = 0.005, 1.5
# A step refines at most this share of the triangles, and no more than hold this share of the gap.
_SHARE_REFINED, _NEED_MET = 0.2, 0.9
# The lower bound can be held back at a place where the mechanism has no flow, so its own flow counts too.
_LOWER_WEIGHT = 0.4
# A node with this share of the lower bound's flow gets a finer fan.
_CONCENTRATED = 0.1
# Triangles that are long in the direction of a shear band serve well, so only the worst are flipped or split.
_FLIP_MARGIN, _MOST_ELONGATION, _LENGTH_WEIGHT = 0.3, 2.0, 0.3
# No edge is split that is shorter than this many steps of the grid.
_SHORTEST = 64
_SMALL_MECHANISM = 0.05  # of the relief


def first_mesh(section: MeshedSection) -> Mesh:
    domain = section.domain
    mesh = domain.coarsest_mesh().graded(lambda at: _FIRST_SIZE * section.relief + _GROWTH * domain.depths(at))
    ground = domain.ground[np.append(True, np.diff(domain.ground, axis=0).any(axis=1))]
    bends = ground[1:-1][np.abs(np.diff(np.arctan2(*np.diff(ground, axis=0).T[::-1]))) > _SHARP_BEND]
    x = np.array(section.load_edges) - domain.origin[0]
    places = [*bends, *np.column_stack([x, np.interp(x, *ground.T)])]
    mesh = mesh.fanned(np.array([np.hypot(*(mesh.points - at).T).argmin() for at in places], int), _FIRST_FAN)
    return mesh.fanned(_weak_ground(mesh, section), _THREE_TO_A_STRAIGHT)


def unlocked(mesh: Mesh, section: MeshedSection) -> Mesh:
    """Where ground that takes no tension has only two triangles at a node, no linear stresses may fit."""
    nodes = _weak_ground(mesh, section)
    locked = nodes[np.bincount(mesh.triangles.ravel())[nodes] < 3]
    return mesh.fanned(locked, _THREE_TO_A_STRAIGHT, _FLIP_MARGIN) if locked.size else mesh


def _weak_ground(mesh: Mesh, section: MeshedSection) -> Indices:
    edges = np.flatnonzero(section.domain.on_ground(mesh))
    if not section.has_no_tension:
        cohesion = section.soil(mesh).cohesion.min(axis=1)
        edges = edges[cohesion[mesh.edges.sides[edges, 0] // 3] < _WEAK * section.typical_stress]
    return np.unique(mesh.edges.nodes[edges])


def refined_mesh(lower: Trial, upper: Trial, grid: float) -> Mesh:
    mesh, need = upper.model.mesh, _gap_shares(lower, upper) + _LOWER_WEIGHT * _spread(lower)
    need = need * (mesh.side_lengths.max(axis=1) > _SHORTEST * grid)
    ranked, most = np.argsort(-need, kind="stable"), math.ceil(_SHARE_REFINED * len(mesh))
    chosen = ranked[: min(most, np.searchsorted(np.cumsum(need[ranked]), _NEED_MET * need.sum()) + 1)]
    edges, lengths = mesh.edges, mesh.side_lengths / mesh.side_lengths.max(axis=1, keepdims=True)
    # The side to halve is the one that crosses the shear band.
    velocities = upper.velocities[six_nodes(mesh)]
    slip = np.linalg.norm(velocities[:, END] - velocities[:, START], axis=2)
    merit = (slip / np.maximum(slip.max(axis=1, keepdims=True), 1e-300) + _LENGTH_WEIGHT) * lengths
    marked = np.zeros(len(edges.nodes), bool)
    marked[edges.of_triangle[chosen, merit[chosen].argmax(axis=1)]] = True
    # A small slide in a long section has few triangles, so the neediest are quartered, which saves whole solves.
    marked[edges.of_triangle[chosen[: (most - len(chosen)) // 2]]] = True
    marked[mesh.longest_edges[(marked[edges.of_triangle] & (lengths * _MOST_ELONGATION < 1)).any(axis=1)]] = True
    return _with_finer_fans(lower, upper, grid).split(edges.nodes[marked]).flipped(_FLIP_MARGIN)


def missed_place(lower: Trial, upper: Trial, section: MeshedSection) -> Array | None:
    """Weights for the corners around a point where the soil gives way, if the mechanism is elsewhere.

    The mesh there is too coarse for a small mechanism to govern, and would stay so unless one were asked for.
    """
    mesh = lower.model.mesh
    centre = mesh.points[np.bincount(mesh.triangles.ravel(), lower.shares.ravel()).argmax()]
    is_near = np.linalg.norm(mesh.corners - centre, axis=2) < _SMALL_MECHANISM * section.relief
    return np.where(is_near, 1.0, 1e-3) if lower.shares[is_near].sum() > 0.9 > 3 * upper.shares[is_near].sum() else None


def _gap_shares(lower: Trial, upper: Trial) -> Array:
    """What each triangle adds to the gap: the mechanism's work on the strength that the stresses leave unused.

    See Ciria, Peraire and Bonet (2008).
    """
    if math.isinf(lower.slack) or math.isinf(upper.slack):
        return upper.shares.sum(axis=1) * math.isinf(upper.slack)
    found = np.zeros(len(upper.model.mesh))
    for spare, flow in zip(lower.spare, upper.flow, strict=True):
        found[~upper.model.soil.is_rigid] += (corner_means(spare.reshape(-1, 3, 3)) * flow.reshape(-1, 3, 3)).sum(
            (1, 2)
        )
    # The two bounds also differ in their cohesion and pore pressure, where those are not linear.
    weaker, stronger = (each.model.radius(0 * each.mean_stress, upper.factor).reshape(-1, 3) for each in (lower, upper))
    extra = (stronger - corner_means(weaker)) * upper.flow[0, :, 0].reshape(-1, 3) / upper.model.unit
    found[~upper.model.soil.is_rigid] += extra.sum(axis=1)
    return found / max(found.sum(), 1e-300)


def _spread(lower: Trial) -> Array:
    """A large triangle can hold the stresses back without yielding itself, so each node's flow goes to its largest."""
    mesh = lower.model.mesh
    nodes, areas = mesh.triangles.ravel(), np.repeat(mesh.areas, 3)
    return (np.bincount(nodes, lower.shares.ravel()) / np.bincount(nodes, areas))[mesh.triangles].sum(
        axis=1
    ) * mesh.areas


def _with_finer_fans(lower: Trial, upper: Trial, grid: float) -> Mesh:
    """At a load's edge or a corner the stress depends on the direction, so smaller triangles alone do not help."""
    mesh, gap = lower.model.mesh, 1 - lower.estimate / upper.estimate if upper.estimate else 1.0
    is_fan = np.bincount(mesh.triangles.ravel(), lower.shares.ravel()) > _CONCENTRATED
    # Where the strength is zero at a fan's centre, the flow shows only beside it.
    is_fan[mesh.fans] |= np.bincount(mesh.triangles.ravel(), np.repeat(lower.shares.sum(axis=1), 3))[mesh.fans] > 0.5
    is_fan &= np.isin(np.arange(len(is_fan)), mesh.edges.nodes[mesh.on_lines])
    widest = np.zeros(len(is_fan))
    np.maximum.at(widest, mesh.triangles, mesh.angles)
    finest = _FAN_PER_ROOT_GAP * math.sqrt(min(max(gap, 1e-3), 0.2))
    wide = is_fan[mesh.triangles] & (mesh.angles > np.maximum(0.5 * widest[mesh.triangles], finest))
    wide &= mesh.side_lengths > _SHORTEST * grid
    fanned = replace(mesh, fans=np.union1d(mesh.fans, np.flatnonzero(is_fan)))
    return fanned.split(mesh.edges.nodes[mesh.edges.of_triangle[wide]])
