"""What a trial proves. The solver's own verdict is never used: a bound rests only on these checks of its fields."""

from __future__ import annotations

import math

import numpy as np

from geoslope.finite_elements.plasticity import ROOM, Trial, cone_rows

# As a share of the typical stress: the most by which any equation or any strength may be missed.
TOLERANCE = 2e-6
# That tolerance could add about a tenth of this to a factor.
_SHAVED = 2e-4


def lower_bound(trial: Trial) -> float:
    """The greatest factor whose reduced strength the stresses nowhere exceed; or zero, if they are not in balance."""
    model, stresses = trial.model, trial.stresses
    (matrix, loads), tolerance = model.equations, TOLERANCE * model.unit
    if not np.abs(matrix @ stresses.ravel() - loads).max() <= tolerance:
        return 0.0
    mean, radius = trial.mean_stress, model.at_corners(np.hypot(stresses[..., 1], stresses[..., 2])) - tolerance
    if model.has_no_tension and (radius > model.radius_in_tension(mean)).any():
        return 0.0
    strength, sheared = model.radius(mean, 1.0) * np.hypot(1.0, model.friction), radius > 0
    squares = (np.maximum(strength[sheared], 0.0) / radius[sheared]) ** 2 - model.friction[sheared] ** 2
    factor = math.sqrt(max(squares.min(initial=trial.factor**2 * 9), 0.0)) * (1 - _SHAVED)
    if not factor or (radius > model.radius(mean, factor) + tolerance).any():
        return 0.0
    return factor / (1 + _gain_from_room(trial))


def _gain_from_room(trial: Trial) -> float:
    """Behind a vertical face the factor grows with the cube root of the tensile strength, so even a trace counts."""
    work = 3 * ROOM * trial.model.unit * float(trial.flow[1:, :, 0].sum())
    return trial.factor / trial.factor_for(work) - 1 if work else 0.0


def upper_bound(trial: Trial) -> float:
    """The trial's factor, if the loads do more work in its mechanism than the soil can absorb; or else infinity."""
    model, flow = trial.model, trial.flow.copy()
    flow[..., 0] = np.maximum(flow[..., 0], np.hypot(flow[..., 1], flow[..., 2]))
    (matrix, loads), (cones, limits) = model.equations, cone_rows(model, trial.factor)
    # Any strain that the flow rule does not account for is charged at the stress there, or at the typical stress.
    unexplained = np.abs(matrix.T @ trial.multipliers - cones.T @ flow.ravel()).reshape(-1, 3, 3).sum(axis=2)
    charge = (unexplained * np.maximum(np.abs(trial.stresses).max(axis=2), model.unit)).sum()
    return trial.factor if loads @ trial.multipliers > limits @ flow.ravel() + charge else math.inf
