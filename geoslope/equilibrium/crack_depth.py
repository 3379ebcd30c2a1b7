"""Choosing the depth of the crack on one given surface."""

from __future__ import annotations

import copy
import math

import numpy as np
from scipy.optimize import minimize_scalar

from geoslope.equilibrium.kernel.admissibility import SEARCH_MARGIN
from geoslope.equilibrium.kernel.evaluate import equilibrate, prepare
from geoslope.equilibrium.kernel.layout import Outcome
from geoslope.equilibrium.mass import Mass
from geoslope.model.lines import levels
from geoslope.model.surfaces import Surface, trimmed

# Points at which the surface's depth is measured.
_PROFILE_POINTS = 400
# The factor may have several minima with depth, so a scan comes before the local search.
_DEPTHS_SCANNED = 24
# The worst depth is then found to this share of the surface's, and the least with a root by bisection.
_DEPTH_TOLERANCE, _HALVINGS = 1e-4, 10
# A surface that ends in a crack already, as from a search, keeps it unless another lowers the factor by this share.
_LEAST_GAIN = 1e-3
_UNSOLVED = 1e6


class CrackDepths:
    """A prepared mass with each crack, from the one that it has down to `deepest`.

    As with a fixed depth, the crack stands at the last place where the surface is that deep.
    """

    def __init__(self, mass: Mass, deepest: float) -> None:
        self._mass, self._own = mass, float(mass.state["crack"])
        frame, path = mass.frame, mass.path()
        ground = frame.section.geometry.ground
        points = path.points(_PROFILE_POINTS)
        x = np.union1d(points[:, 0], ground[:, 0].clip(*points[[0, -1], 0]))[:: -frame.sign]
        depth = levels(ground, x) - path.levels(x)
        depth[0] = self._own
        # From the upper end down to the greatest depth.
        self._x, self._depth = x[: depth.argmax() + 1], depth[: depth.argmax() + 1]
        self._reached = np.maximum.accumulate(self._depth)
        self._scanned = np.linspace(self._own, max(min(deepest, self._reached[-1]), self._own), _DEPTHS_SCANNED)
        self._pieces = mass.work.pieces.copy()
        self._work = copy.deepcopy(mass.work)

    def most_harmful(self) -> Surface | None:
        """The surface with the crack that gives the lowest admissible factor, unless that is the one it has."""
        scores = [self._score(depth) for depth in self._scanned]
        best = int(np.argmin(scores))
        bounds = self._scanned[[max(best - 1, 0), min(best + 1, _DEPTHS_SCANNED - 1)]]
        closer = minimize_scalar(self._score, bounds=bounds, options={"xatol": _DEPTH_TOLERANCE * self._reached[-1]})
        score, depth = min((scores[best], self._scanned[best]), (closer.fun, closer.x))
        return self._surface(depth) if score < scores[0] * (1 - (_LEAST_GAIN if self._own else 1e-9)) else None

    def least_with_a_root(self) -> Surface | None:
        """The surface with the shallowest crack at which the method has an admissible solution."""
        low = self._own
        for high in self._scanned:
            if self._score(high, SEARCH_MARGIN) < _UNSOLVED:
                for _ in range(_HALVINGS if high > low else 0):
                    middle = 0.5 * (low + high)
                    low, high = (low, middle) if self._score(middle, SEARCH_MARGIN) < _UNSOLVED else (middle, high)
                return self._surface(high)
            low = high
        return None

    def _place(self, depth: float) -> float:
        """The x of the crack."""
        after = min(int(np.searchsorted(self._reached, depth)), len(self._x) - 1)
        pair = [max(after - 1, 0), after]
        return float(np.interp(depth, self._depth[pair], self._x[pair]))

    def _surface(self, depth: float) -> Surface:
        surface = self._mass.surface
        toe = surface.span[:: self._mass.frame.sign][0]
        return trimmed(surface, *sorted((toe, self._place(depth))))

    def _score(self, depth: float, margin: float = 0.0) -> float:
        mass, work, x = self._mass, self._work, self._place(depth)
        end = mass.frame.local_x(x)
        count = int(np.searchsorted(self._pieces["x0"], end))
        if not count:
            return _UNSOLVED
        work.pieces[:], work.state["pieces"], work.state["resumed"] = self._pieces, count, False
        work.pieces["x1"][count - 1] = end
        if (
            prepare(mass.model, work, 0.0, math.inf) != Outcome.OK
            or equilibrate(mass.model, work, margin) != Outcome.OK
        ):
            return _UNSOLVED
        return float(work.state["score"][0])
