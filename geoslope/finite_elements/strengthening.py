"""Leaving out the slides that a search leaves out: those too shallow or too deep, and those of the road's other side.

Limit analysis sees every mechanism. When it finds one of those, cohesion is added where that mechanism lies, and in
no greater amount than is needed, as it also adds to the strength of the slides that are wanted.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.finite_elements.mechanism import Extent, extent_of
from geoslope.finite_elements.mesh import Mask, Mesh
from geoslope.finite_elements.meshing import Domain
from geoslope.finite_elements.plasticity import Trial
from geoslope.model.geometry import Geometry
from geoslope.model.schema import Array

# The lines at the least and the greatest depth follow the ground to within this share of that depth.
_LINE_TOLERANCE = 0.05
# Plastic flow is spread over a band, so a depth is only known to within this share.
_DEPTH_TOLERANCE = 0.1
# A slide is strengthened until its factor is this many times the one expected of the wanted slides.
_RAISED, _RAISED_ON_OTHER_SIDE = 1.04, 2.0
# With less than this share of its work in the soil that may be strengthened, a mechanism cannot be left out.
_LEAST_SHARE = 0.05
_MOST_ADDITIONS = 60
# A wanted slide that crosses the centreline is strengthened only against one below this share of its factor.
_CLEARLY_WEAKER = 0.95


class Scope(NamedTuple):
    """Which slides are wanted. `side` is -1 or 1 for the left or the right of a road at x = 0."""

    min_depth: float = 0.0
    max_depth: float | None = None
    side: int = 0
    known_span: tuple[float, float] | None = None  # of a wanted slide, which may cross the centreline
    known_factor: float | None = None

    def depth_line(self, ground: Array, depth: float) -> Array:
        line = shapely.LineString(ground - (0.0, depth))
        return shapely.get_coordinates(line.simplify(_LINE_TOLERANCE * depth))

    def lines(self, geometry: Geometry) -> list[Array]:
        """For the mesh to follow, so that strength is added only where it is meant to be."""
        ground, bottom = geometry.ground, min(zone.shape.bounds[1] for zone in geometry.zones)
        found = [self.depth_line(ground, depth) for depth in (self.min_depth, self.max_depth) if depth]
        return found + [np.array([[x, bottom - 1], [x, ground[:, 1].max() + 1]]) for x in self.side_limits()]

    def side_limits(self) -> list[float]:
        """The other side starts beyond the known slide, or if that will not do, at the centreline."""
        if not self.side:
            return []
        left, right = self.known_span or (0.0, 0.0)
        beyond = (left if self.side > 0 else right) - 0.2 * self.side * (right - left)
        return [beyond, 0.0] if self.side * beyond < 0 else [0.0]


class _Addition(NamedTuple):
    reason: str
    left: float
    right: float
    cohesion: float


@dataclass(eq=False)
class Strengthening:
    scope: Scope
    domain: Domain
    additions: list[_Addition] = field(default_factory=list)

    @property
    def reasons(self) -> set[str]:
        return {each.reason for each in self.additions}

    def added_strength(self, mesh: Mesh) -> Array:
        found = np.zeros(len(mesh))
        for each in self.additions:
            found[self._covered(mesh, each)] += each.cohesion
        return found

    def _covered(self, mesh: Mesh, addition: _Addition) -> Mask:
        x, z = mesh.corners.mean(axis=1).T
        if addition.reason == "side":
            return (addition.left < x) & (x < addition.right)
        depth = getattr(self.scope, addition.reason)
        is_above = z > np.interp(x, *self.scope.depth_line(self.domain.ground, depth).T)
        across = mesh.corners[..., 0]
        is_within = (addition.left <= across.max(axis=1)) & (across.min(axis=1) <= addition.right)
        return is_within & (is_above if addition.reason == "min_depth" else ~is_above)

    def leaves_out(self, trial: Trial, expected: float, by_depth: bool) -> bool:
        """If the trial's mechanism is not wanted, adds strength against it. `expected` is a factor for the wanted."""
        model, extent = trial.model, extent_of(trial, self.domain)
        for addition in self._remedies(extent) if len(self.additions) < _MOST_ADDITIONS else ():
            covered = self._covered(model.mesh, addition)
            if trial.shares[covered].sum() < _LEAST_SHARE or not (by_depth or addition.reason == "side"):
                continue
            if self._meets_known_slide(addition) and trial.estimate > _CLEARLY_WEAKER * expected:
                continue
            ratio = _RAISED_ON_OTHER_SIDE if addition.reason == "side" else _RAISED
            wanted = ratio * max(trial.estimate, expected)
            flow = trial.flow[0, :, 0] * np.repeat(covered, 3)[model.corners] / np.hypot(wanted, model.friction)
            if math.isinf(trial.slack):
                cohesion = 0.05 * model.soil.unit_weight.max() * max(extent.depth, self.scope.min_depth)
            else:
                cohesion = (trial.resistance(trial.estimate) - trial.resistance(wanted)) / flow.sum()
            # Where strength has been added before and was not enough, the steps grow.
            before = np.average(model.added_strength, weights=trial.shares.sum(axis=1) * covered)
            self.additions.append(addition._replace(cohesion=max(cohesion, 0.5 * before, 1e-4 * model.unit)))
            return True
        return False

    @property
    def holds_known_slide(self) -> bool:
        """Whether strength against the other side was added to a wanted slide, which may have hidden it."""
        return any(map(self._meets_known_slide, self.additions))

    def _meets_known_slide(self, addition: _Addition) -> bool:
        if addition.reason != "side" or self.scope.known_span is None:
            return False
        left, right = np.array(self.scope.known_span) - self.domain.origin[0]
        return bool(addition.left < right and left < addition.right)

    def is_wanted(self, trial: Trial) -> bool:
        return not self._remedies(extent_of(trial, self.domain))

    def _remedies(self, extent: Extent) -> list[_Addition]:
        scope, (left, right, depth), road = self.scope, extent, -self.domain.origin[0]
        found = []
        if scope.side and self._side_of(extent) != scope.side:
            ranges = [sorted((road + limit, -scope.side * math.inf)) for limit in scope.side_limits()]
            found += [_Addition("side", start, end, 0.0) for start, end in ranges]
        if depth < (1 - _DEPTH_TOLERANCE) * scope.min_depth:
            margin = max(0.25 * (right - left), scope.min_depth)
            found.append(_Addition("min_depth", left - margin, right + margin, 0.0))
        if scope.max_depth and depth > (1 + _DEPTH_TOLERANCE) * scope.max_depth:
            found.append(_Addition("max_depth", -math.inf, math.inf, 0.0))
        return found

    def _side_of(self, extent: Extent) -> int:
        """As for a search: a slide across the centreline belongs to the side that has most of its fall."""
        road = -self.domain.origin[0]
        left, middle, right = np.interp([extent.left, road, extent.right], *self.domain.ground.T)
        falls = (left + right - 2 * middle) * np.sign(right - left)
        if extent.left < road < extent.right and abs(falls) > 1e-3 * (extent.right - extent.left):
            return 1 if falls > 0 else -1
        return 1 if extent.left + extent.right > 2 * road else -1


def added_share(upper: Trial) -> float:
    """By up to what share the added strength raises the factor.

    The mechanism avoids that strength, so its work there gives only about half of the gain.
    """
    model = upper.model
    work = upper.flow[0, :, 0] @ (model.added / np.hypot(upper.factor, model.friction))
    work += (upper.flow[1:, :, 0] @ model.added).sum()
    return upper.factor / upper.factor_for(2 * float(work)) - 1 if work and not math.isinf(upper.slack) else 0.0
