"""Both bounds for one set of loads, on a mesh that is refined step by step."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from geoslope.finite_elements import proofs
from geoslope.finite_elements.plasticity import Kind, PlasticModel, Trial, try_factor
from geoslope.finite_elements.refinement import first_mesh, refined_mesh
from geoslope.finite_elements.soil import MeshedSection
from geoslope.finite_elements.strengthening import Scope, Strengthening, added_share

LEAST_FACTOR, MOST_FACTOR = 0.01, 500.0
# A trial is repeated while its estimate differs from its factor by more than this share.
_NEAR, _MOST_REPEATS = 0.15, 8
# A bound is proved by a trial this far on the safe side of the estimate, or failing that, farther.
MARGINS = (0.001, 0.003, 0.01, 0.04)


class Proof(NamedTuple):
    factor: float
    trial: Trial | None = None


class Bracket:
    """`trials` are the latest on the present mesh. `proved` are the best bounds on any mesh."""

    def __init__(self, section: MeshedSection, shaking: float, scope: Scope, davis: bool) -> None:
        self.section, self._shaking, self._davis = section, shaking, davis
        self.strengthening = Strengthening(scope, section.domain)
        self.mesh, self.refinements = first_mesh(section), 0
        self._guesses: dict[Kind, float] = dict.fromkeys(("lower", "upper"), scope.known_factor or 1.2)
        self.trials: dict[Kind, Trial] = {}
        self._forget_proofs()
        self._solve()

    def _forget_proofs(self) -> None:
        self.proved: dict[Kind, Proof] = {"lower": Proof(0.0), "upper": Proof(math.inf)}

    def estimate(self, kind: Kind) -> float:
        """What could be proved with no more refinement."""
        better = max if kind == "lower" else min
        return better(self.trials[kind].estimate, self.proved[kind].factor)

    @property
    def added_share(self) -> float:
        return added_share(self.trials["upper"])

    def refine(self) -> None:
        self.mesh = refined_mesh(self.trials["lower"], self.trials["upper"], self.section.domain.grid)
        self.refinements += 1
        self._solve()

    def prove(self, kind: Kind) -> None:
        """Make the proved bound as good as its estimate, or nearly."""
        sign = -1 if kind == "lower" else 1
        for attempt, margin in enumerate(MARGINS):
            factor = max(self.trials[kind].estimate * (1 + sign * margin), LEAST_FACTOR)
            if sign * (self.proved[kind].factor - factor) <= margin * factor:
                return
            self._try(self.trials[kind].model, factor, carefully=attempt > 0)

    def _solve(self) -> None:
        while not self._solves_wanted_slide():
            self._forget_proofs()

    def _solves_wanted_slide(self) -> bool:
        """False if strength had to be added, which makes another model."""
        scope, soil = self.strengthening.scope, self.section.soil(self.mesh)
        if self._davis:
            cosine = 1 / np.hypot(1, soil.friction)
            soil = soil._replace(friction=soil.friction * cosine, cohesion=soil.cohesion * cosine[:, None])
        loading, added = self.section.loading(self.mesh, soil, self._shaking), self.strengthening.added_strength(self.mesh)
        has_no_tension = self.section.section.tension_crack.depth_range[1] > 0
        for kind in ("upper", "lower"):
            model = PlasticModel(kind, self.mesh, soil, loading, has_no_tension, self.section.typical_stress, added)
            trial = self._near_bound(model)
            # A coarse lower bound is held back in odd places, which refinement mends.
            if trial.estimate < MOST_FACTOR and (kind == "upper" or self.refinements > 1):
                known = [scope.known_factor, self.trials["upper"].estimate if kind == "lower" else None]
                if self.strengthening.leaves_out(trial, min(filter(None, known), default=0.0)):
                    return False
        return True

    def _near_bound(self, model: PlasticModel) -> Trial:
        factor = self._guesses[model.kind]
        for _ in range(_MOST_REPEATS):
            trial = self._try(model, factor)
            if math.isinf(trial.slack):
                break
            factor = self._guesses[model.kind] = min(max(trial.estimate, LEAST_FACTOR), MOST_FACTOR)
            if abs(factor / trial.factor - 1) < _NEAR:
                break
        return trial

    def _try(self, model: PlasticModel, factor: float, carefully: bool = False) -> Trial:
        trial = self.trials[model.kind] = try_factor(model, factor, carefully)
        if model.kind == "lower" and (found := proofs.lower_bound(trial)) > self.proved["lower"].factor:
            self.proved["lower"] = Proof(found, trial)
        if model.kind == "upper" and (found := proofs.upper_bound(trial)) < self.proved["upper"].factor:
            self.proved["upper"] = Proof(found, trial)
        import os
        if os.environ.get("V"): print("         proves", found)
        return trial
