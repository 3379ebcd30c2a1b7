"""Circles or ellipses from a grid of centres, keeping the map of F (Yildiz 2021)."""

from __future__ import annotations

import math
from types import ModuleType

import numpy as np

from geoslope.equilibrium.solution import FactorMap
from geoslope.model.schema import Array
from geoslope.slip_search.limits import Range
from geoslope.slip_search.problem import Candidate, Problem
from geoslope.slip_search.workspace import REJECTED

# Centres along each side of the box: usually, and at the least effort.
_CENTRES, _FEWEST_CENTRES = 21, 5
# At each centre: the sizes and the ellipses' stretches tried first, and the rounds that halve the step between them.
_SIZES, _STRETCHES, _HALVINGS = 16, 4, 8
# Each zoom spans the neighbours of the best centre, at this many times the last grid's resolution.
_ZOOMS, _MAGNIFICATION = 3, 3


def set_centre_box(circle: Candidate, centres: tuple[Range, Range] | None) -> None:
    """Set the box of centres: the user's, or one around this circle's centre, as wide as its chord."""
    problem, arc = circle.problem, circle.pieces[0]
    if centres is None:
        reach = 0.5 * math.hypot(arc["x1"] - arc["x0"], arc["z1"] - arc["z0"])
        corners = np.array([arc["xc"], arc["zc"]]) + np.array([[-reach], [reach]])
    else:
        corners = problem.frame.to_local(np.transpose(centres))
    problem.control["centres"] = np.sort(corners, axis=0).T.ravel()


def search_grid(problem: Problem, generator: ModuleType, effort: float) -> Candidate:
    """Map the whole box, then map ever smaller boxes around the lowest centre."""
    problem.use(generator)
    shares = np.linspace(0, 1, max(_FEWEST_CENTRES, round(_CENTRES * effort**0.5)))
    x0, x1, z0, z1 = problem.control["centres"]
    scores, best = _best_at_centres(problem, generator, shares, shares)
    fos = np.where(scores < REJECTED, scores, np.nan).reshape(len(shares), -1).T[:, :: problem.sign]
    x, z = problem.frame.to_section(np.column_stack([x0 + shares * (x1 - x0), z0 + shares * (z1 - z0)])).T
    found = problem.candidate(best)
    for zoom in range(_ZOOMS):
        offsets = np.linspace(-1, 1, 2 * _MAGNIFICATION + 1) * shares[1] / _MAGNIFICATION**zoom
        around = np.clip(found.vector[:2, None] + offsets, 0, 1)
        closer = problem.candidate(_best_at_centres(problem, generator, *around)[1])
        found = min(found, closer, key=lambda candidate: candidate.score)
    found.factor_map = FactorMap(x[:: problem.sign], z, fos)
    return found


def _best_at_centres(problem: Problem, generator: ModuleType, across: Array, up: Array) -> tuple[Array, Array]:
    """The lowest score at each centre, and the best vector of all."""
    axes = [across, up, np.linspace(0, 1, _SIZES + 1)[1:]] + [np.linspace(0, 1, _STRETCHES)] * (
        problem.dimensions(generator) - 3
    )
    vectors = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(len(across) * len(up), -1, len(axes))
    centre = np.arange(len(vectors))
    # Steps toward the neighbouring sizes and shapes, halved each round.
    steps = np.zeros((2 * len(axes) - 3, len(axes)))
    spacings = np.diag([axis[1] - axis[0] for axis in axes[2:]])
    steps[1:, 2:] = np.vstack([spacings, -spacings])
    for halving in range(1, _HALVINGS + 1):
        scores = problem.sweep(vectors.reshape(-1, len(axes)))[0].reshape(len(vectors), -1)
        best = vectors[centre, scores.argmin(axis=1)]
        vectors = np.clip(best[:, None] + steps / 2**halving, 0, 1)
    return scores.min(axis=1), best[scores.min(axis=1).argmin()]
