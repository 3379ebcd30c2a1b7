"""One mesh of rigid-plastic soil at one trial factor, as a second-order cone program.

Each corner's strength is given a slack, in proportion to a typical strength there, and the least slack is found that
lets the stresses balance the loads. It is zero at the bound. The dual solution is the mechanism.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import clarabel
import numpy as np
from scipy import optimize, sparse

from geoslope.finite_elements.mesh import Mesh
from geoslope.finite_elements.soil import Soil
from geoslope.finite_elements.statics import Equations, Loading, free_velocities, pointwise_equilibrium, virtual_work
from geoslope.model.schema import Array
from geoslope.model.trapezoids import Indices

Kind = Literal["lower", "upper"]
# As shares of the model's unit of stress. A free surface with no cohesion, or none in tension, lies on the envelope
# itself, and an interior-point solver needs some room.
ROOM = 2e-7
_LEAST_SLACK = -2.0
_INFEASIBLE = (clarabel.SolverStatus.PrimalInfeasible, clarabel.SolverStatus.AlmostPrimalInfeasible)
# One solve moves the estimate of a factor by no more than this ratio.
LONGEST_STEP = 3.0


@dataclass(frozen=True, eq=False)
class PlasticModel:
    kind: Kind
    mesh: Mesh
    soil: Soil
    loading: Loading
    has_no_tension: bool
    unit: float  # a typical stress
    added_strength: Array  # of each triangle, in shear and in tension, to leave some slides out
    focus: Array | float = 1.0  # how much of the slack each corner takes

    @cached_property
    def corners(self) -> Indices:
        """Those that can yield."""
        return np.flatnonzero(np.repeat(~self.soil.is_rigid, 3))

    @cached_property
    def equations(self) -> Equations:
        if self.kind == "lower":
            return pointwise_equilibrium(self.mesh, self.loading)
        free = free_velocities(self.mesh, self.loading).ravel()
        return Equations(*(each[free] for each in virtual_work(self.mesh, self.loading)))

    @cached_property
    def friction(self) -> Array:
        return np.repeat(self.soil.friction, 3)[self.corners]

    @cached_property
    def cohesion(self) -> Array:
        return self._weighted(self.soil.cohesion) + self.added

    @cached_property
    def pore_pressure(self) -> Array:
        return self._weighted(self.soil.pore_pressure)

    @cached_property
    def added(self) -> Array:
        return np.repeat(self.added_strength, 3)[self.corners]

    def _weighted(self, values: Array) -> Array:
        return self.at_corners(values if self.kind == "lower" else corner_means(values))

    def at_corners(self, values: Array) -> Array:
        return values.ravel()[self.corners]

    @cached_property
    def typical_strength(self) -> Array:
        """Under the weight above. It is zero on a bare surface with no cohesion, where no slack could be spared."""
        mesh, soil = self.mesh, self.soil
        load = np.zeros(len(mesh.points))
        np.maximum.at(load, mesh.edges.nodes[self.loading.ground], np.linalg.norm(self.loading.tractions, axis=2))
        total = soil.overburden + load[mesh.triangles]
        stress = self._weighted(np.maximum(total - soil.pore_pressure, 0.2 * soil.overburden))
        return (self.cohesion + self.friction * stress) * self.at_corners(self.focus * np.ones_like(total))

    def radius(self, mean: Array, factor: float) -> Array:
        """Of the largest Mohr's circle that the reduced strength allows, about each total mean stress."""
        return (self.cohesion - (mean + self.pore_pressure) * self.friction) / np.hypot(factor, self.friction)

    def radius_in_tension(self, mean: Array) -> Array:
        return self.added - self.pore_pressure - mean


def corner_means(values: Array) -> Array:
    """Weighted toward each corner, so that a sum over corners integrates the product of two linear fields."""
    return 0.25 * (values + values.sum(axis=1, keepdims=True))


@dataclass(frozen=True, eq=False)
class Trial:
    """The solver's answer, which proves nothing until it has been checked."""

    model: PlasticModel
    factor: float
    slack: float  # infinite if no strength would do
    stresses: Array  # (triangles, 3, 3)
    multipliers: Array  # of the equations. For an upper bound they are the velocities that are not held.
    flow: Array  # (cones, corners that can yield, 3): the plastic strain rates, each times its area
    spare: Array  # the same shape: how far the stress is inside each cone

    @cached_property
    def velocities(self) -> Array:
        free = free_velocities(self.model.mesh, self.model.loading)
        found = np.zeros(free.shape)
        found[free] = self.multipliers
        return found

    @cached_property
    def mean_stress(self) -> Array:
        return self.model.at_corners(self.stresses[..., 0])

    @cached_property
    def estimate(self) -> float:
        """The factor at which the slack would be zero."""
        return 0.0 if math.isinf(self.slack) else self.factor_for(self.slack * self.model.unit)

    def resistance(self, factor: float) -> float:
        """The work of the reduced strength in this mechanism, if the mean stresses stay as they are."""
        return float(self.flow[0, :, 0] @ self.model.radius(self.mean_stress, factor))

    def factor_for(self, more_work: float) -> float:
        wanted = self.resistance(self.factor) + more_work
        low, high = self.factor / LONGEST_STEP, self.factor * LONGEST_STEP
        if not self.resistance(low) > wanted > self.resistance(high):
            return low if more_work > 0 else high
        return optimize.brentq(lambda factor: self.resistance(factor) - wanted, low, high, rtol=1e-6)

    @cached_property
    def shares(self) -> Array:
        """Of the plastic work, at each corner of each triangle."""
        found, model = np.zeros(3 * len(self.model.mesh)), self.model
        is_opening = math.isinf(self.slack)
        found[model.corners] = (
            self.flow[..., 0].sum(axis=0) if is_opening else self.flow[0, :, 0] * model.typical_strength
        )
        return found.reshape(-1, 3) / max(found.sum(), 1e-300)


def try_factor(model: PlasticModel, factor: float, carefully: bool = False) -> Trial:
    matrix, loads = model.equations
    norms = np.sqrt((matrix * matrix).sum(axis=1))
    cones, limits = cone_rows(model, factor)
    slack = np.zeros((len(limits), 1))
    slack[: 3 * len(model.corners) : 3, 0] = model.typical_strength / np.hypot(factor, model.friction) / model.unit
    blocks = [
        [sparse.diags_array(1 / norms) @ matrix, None],
        [cones, sparse.csr_array(-slack)],
        [None, -sparse.eye_array(1)],
    ]
    kinds = [clarabel.ZeroConeT(len(loads)), *[clarabel.SecondOrderConeT(3)] * (len(limits) // 3)]
    cost = np.append(np.zeros(matrix.shape[1]), 1.0)
    answer = clarabel.DefaultSolver(
        sparse.csc_array((len(cost), len(cost))),
        cost,
        sparse.block_array(blocks, format="csc"),
        np.concatenate([loads / norms / model.unit, limits / model.unit, [-_LEAST_SLACK]]),
        [*kinds, clarabel.NonnegativeConeT(1)],
        _settings(carefully),
    ).solve()
    if answer.status == clarabel.SolverStatus.NumericalError and not carefully:
        return try_factor(model, factor, carefully=True)
    unknowns, duals, spare = (np.nan_to_num(each) for each in (answer.x, answer.z, answer.s))
    flow, spare = (each[len(loads) : -1].reshape(-1, len(model.corners), 3) for each in (duals, spare))
    is_infeasible = answer.status in _INFEASIBLE
    stresses = (not is_infeasible) * model.unit * unknowns[:-1].reshape(-1, 3, 3)
    least = math.inf if is_infeasible else float(unknowns[-1])
    return Trial(model, factor, least, stresses, -duals[: len(loads)] / norms, flow, spare)


def cone_rows(model: PlasticModel, factor: float) -> tuple[sparse.csr_array, Array]:
    """Each three rows of `limits - matrix @ stresses` are a greatest radius, and the two parts of the actual one."""
    count, zero = len(model.corners), np.zeros(len(model.corners))
    sines, radii = [model.friction / np.hypot(factor, model.friction)], [model.radius(zero, factor) + ROOM * model.unit]
    if model.has_no_tension:
        sines.append(np.ones(count))
        radii.append(model.radius_in_tension(zero) + ROOM * model.unit)
    sine, radius = np.concatenate(sines), np.concatenate(radii)
    columns = np.tile((3 * model.corners[:, None] + np.arange(3)).ravel(), len(sines))
    values = np.column_stack([sine, np.full((len(sine), 2), -1.0)]).ravel()
    matrix = sparse.csr_array((values, (np.arange(len(values)), columns)), (len(values), 9 * len(model.mesh)))
    return matrix, np.column_stack([radius, np.zeros((len(sine), 2))]).ravel()


def _settings(carefully: bool) -> clarabel.DefaultSettings:
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads, settings.direct_solve_method = False, 1, "qdldl"
    settings.tol_gap_abs = settings.tol_gap_rel = 1e-4
    settings.tol_feas, settings.max_iter = 1e-8 if carefully else 1e-7, 100 if carefully else 60
    # It takes a third of the time, and is seldom needed.
    settings.iterative_refinement_enable = carefully
    if carefully:  # Stresses in an impenetrable zone are in no cone, and can otherwise leave a pivot of zero.
        settings.static_regularization_constant = 1e-6
    return settings
