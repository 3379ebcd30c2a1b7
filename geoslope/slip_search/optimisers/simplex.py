"""The downhill simplex of Nelder and Mead, from scipy, within the unit cube."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize

from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, score_vector


def simplex_minimum(workspace: SearchWorkspace, start: Array, trials: int) -> Array:
    """A simplex collapses on a ridge, so it is restarted at ever smaller sizes."""
    sizes = (0.15, 0.05, 0.02, 0.005)
    for size in sizes:
        simplex = np.vstack([start, start + np.diag(np.where(start < 0.5, size, -size))])
        options = {"initial_simplex": simplex, "maxfev": trials // len(sizes), "xatol": 1e-4, "fatol": 1e-5}
        start = minimize(
            lambda vector: score_vector(workspace, vector),
            start,
            method="Nelder-Mead",
            bounds=[(0, 1)] * len(start),
            options=options,
        ).x
    return start
