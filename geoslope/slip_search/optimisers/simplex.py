"""The downhill simplex of Nelder and Mead, from scipy, within the unit cube."""

from __future__ import annotations

import numpy as np
from scipy.optimize import minimize

from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, score_vector

# A simplex collapses on a ridge, so it is restarted at ever smaller sizes, as shares of each variable's range.
_SIZES = (0.15, 0.05, 0.02, 0.005)
# In the variables and in the factor: finer than any result is reported.
_TOLERANCES = {"xatol": 1e-4, "fatol": 1e-5}


def simplex_minimum(workspace: SearchWorkspace, start: Array, trials: int) -> Array:
    """The best vector found in about this many trials."""
    for size in _SIZES:
        simplex = np.vstack([start, start + np.diag(np.where(start < 0.5, size, -size))])
        options = {"initial_simplex": simplex, "maxfev": trials // len(_SIZES), **_TOLERANCES}
        start = minimize(
            lambda vector: score_vector(workspace, vector),
            start,
            method="Nelder-Mead",
            bounds=[(0, 1)] * len(start),
            options=options,
        ).x
    return start
