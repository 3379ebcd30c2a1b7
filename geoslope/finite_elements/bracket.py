"""Both bounds for one set of loads, on a mesh that is refined step by step."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geoslope.finite_elements import proofs
from geoslope.finite_elements.plasticity import Kind, PlasticModel, Trial, try_factor
from geoslope.finite_elements.refinement import first_mesh, missed_place, refined_mesh, unlocked
from geoslope.finite_elements.soil import MeshedSection, Soil
from geoslope.finite_elements.strengthening import Scope, Strengthening, added_share

LEAST_FACTOR, MOST_FACTOR = 0.01, 500.0
# A trial is repeated while its estimate differs from its factor by more than this share.
_NEAR, _MOST_REPEATS = 0.15, 8
# Stresses that need this much slack are held back by the mesh, and no other factor is worth trying on it.
_HOPELESS = 50.0
# A bound is proved by a trial this far on the safe side of the estimate, or failing that, farther.
MARGINS = (0.001, 0.003, 0.01, 0.04)
# Before this many refinements, where the soil gives way may be due to the coarse mesh alone.
_SETTLED = 4
# Refinement stops at this many triangles beyond twice the first mesh's, or after this many steps; or after this many
# in a row at which no strength would do.
MOST_TRIANGLES, _MOST_REFINEMENTS, _MOST_INFEASIBLE = 8000, 40, 6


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
        self._most_triangles, self._times_infeasible = MOST_TRIANGLES + 2 * len(self.mesh), 0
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

    @property
    def effort(self) -> float:
        """The share that has been spent of what may be. Refinement stops at 1."""
        shares = self.refinements / _MOST_REFINEMENTS, self._times_infeasible / _MOST_INFEASIBLE
        return max(len(self.mesh) / self._most_triangles, *shares)

    @property
    def is_decided(self) -> bool:
        """False while the mechanism is one to be left out, but the mesh is too coarse to be sure of that."""
        return self.refinements >= _SETTLED or self.strengthening.is_wanted(self.trials["upper"])

    def refine(self) -> None:
        lower, upper = self.trials["lower"], self.trials["upper"]
        if self.refinements >= _SETTLED and (focus := missed_place(lower, upper, self.section)) is not None:
            upper = try_factor(replace(upper.model, focus=focus), max(lower.estimate, LEAST_FACTOR))
        self.mesh = unlocked(refined_mesh(lower, upper, self.section.domain.grid), self.section)
        self.refinements += 1
        self._solve()
        self._times_infeasible = self._times_infeasible + 1 if math.isinf(self.trials["lower"].slack) else 0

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
        scope, section, mesh = self.strengthening.scope, self.section, self.mesh
        weaker, stronger = (_davis(soil) if self._davis else soil for soil in section.bounding_soils(mesh))
        loading, added = section.loading(mesh, weaker, self._shaking), self.strengthening.added_strength(mesh)
        soils: dict[Kind, Soil] = {"upper": stronger, "lower": weaker}
        for kind, soil in soils.items():
            model = PlasticModel(kind, mesh, soil, loading, section.has_no_tension, section.typical_stress, added)
            trial = self._near_bound(model)
            known = [scope.known_factor, self.trials["upper"].estimate if kind == "lower" else None]
            expected, is_settled = min(filter(None, known), default=0.0), self.refinements >= _SETTLED
            # A coarse mesh may favour a shallow slide that is not really the weaker, and strength once added stays.
            is_real = is_settled or trial.estimate < expected
            is_due = trial.estimate < MOST_FACTOR and (kind == "upper" or is_settled)
            if is_due and self.strengthening.leaves_out(trial, expected, by_depth=is_real):
                return False
        return True

    def _near_bound(self, model: PlasticModel) -> Trial:
        factor, stands, fails = max(self._guesses[model.kind], self.proved["lower"].factor), 0.0, math.inf
        for _ in range(_MOST_REPEATS):
            trial = self._try(model, factor)
            if math.isinf(trial.slack) or (model.kind == "lower" and trial.slack > _HOPELESS):
                break
            stands, fails = (stands, factor) if trial.slack > 0 else (factor, fails)
            factor = trial.estimate if stands <= trial.estimate <= fails else math.sqrt(stands * fails)
            factor = self._guesses[model.kind] = min(max(factor, LEAST_FACTOR), MOST_FACTOR)
            if abs(factor / trial.factor - 1) < _NEAR:
                break
        return trial

    def _try(self, model: PlasticModel, factor: float, carefully: bool = False) -> Trial:
        trial = self.trials[model.kind] = try_factor(model, factor, carefully)
        if model.kind == "lower" and (found := proofs.lower_bound(trial)) > self.proved["lower"].factor:
            self.proved["lower"] = Proof(found, trial)
        if model.kind == "upper" and (found := proofs.upper_bound(trial)) < self.proved["upper"].factor:
            self.proved["upper"] = Proof(found, trial)
        return trial


def _davis(soil: Soil) -> Soil:
    """Davis (1968): with no dilation, both parts of the strength are multiplied by cos(phi)."""
    cosine = 1 / np.hypot(1, soil.friction)
    return soil._replace(friction=soil.friction * cosine, cohesion=soil.cohesion * cosine[:, None])
