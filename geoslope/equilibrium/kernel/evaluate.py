"""One surface, from its pieces to its factor of safety."""

from __future__ import annotations

from geoslope.compiled import call_at, caller, compiled, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.admissibility import check_forces
from geoslope.equilibrium.kernel.balance import LARGEST_FACTOR, newton, record_forces, sum_loads
from geoslope.equilibrium.kernel.layout import Model, Outcome, Work
from geoslope.equilibrium.kernel.parts import crack_height, split
from geoslope.equilibrium.kernel.quadrature import sample

# Rounds of updating curved envelopes or the thrust line. The latter converges only linearly.
_MOST_REFINEMENTS = 200
# Where lambda is a slope, its first guess is this share of the chord's (Zhu's guess), and stays clear of zero.
_CHORD_SHARE, _LEAST_CHORD_SLOPE = 0.7, 0.1

_outcome_at = caller(Outcome.OK)


@compiled
def prepare(model: Model, work: Work, least_depth: float, most_depth: float) -> Outcome:
    """Split and sample the surface, if its depth is within bounds, and set the method's assumption."""
    outcome = split(model, work)
    if outcome != Outcome.OK:
        return outcome
    state = work.state[0]
    state.crack = crack_height(model, work)
    if not least_depth <= state.depth <= most_depth:
        return Outcome.WRONG_DEPTH
    settings = work.settings[0]
    for address in (settings.split_at_changes, settings.split_at_crossings):
        if address and not call_at(address, (model, work)):
            return Outcome.TOO_INTRICATE
    outcome = sample(model, work)
    if outcome != Outcome.OK:
        return outcome
    if settings.add_support_forces and not call_at(settings.add_support_forces, (model, work)):
        return Outcome.TOO_INTRICATE
    if settings.add_field_pressures and not call_at(settings.add_field_pressures, (model, work)):
        return Outcome.OUTSIDE_GRID
    if settings.set_variable_strength:
        call_at(settings.set_variable_strength, (model, work))
    if settings.assumption == lay.PARALLEL:
        for i in range(state.points):
            work.points[lay.G1, i] = 1.0
    else:
        call_at(settings.set_interslice_assumption, (model, work))
    _place_centre(work)
    if settings.yielding:
        call_at(settings.sample_inertia, (model, work))
    if model.site[0].has_curved_strength:
        call_at(settings.update_tangents, (model, work, True))
    return Outcome.OK


@internal
def _place_centre(work: Work) -> None:
    state, settings, piece = work.state[0], work.settings[0], work.pieces[0]
    if settings.centre_given:
        state.centre_x, state.centre_z = settings.centre_x, settings.centre_z
    elif settings.equations != lay.CENTRE_MOMENT:
        # With the forces in balance, any point serves.
        state.centre_x, state.centre_z = piece.x0, piece.z0
    elif piece.radius > 0:
        state.centre_x, state.centre_z = piece.xc, piece.zc
    else:
        call_at(settings.fit_centre, (work,))


@compiled
def equilibrate(model: Model, work: Work, margin: float) -> Outcome:
    """Solve a prepared surface and check the solution. `state.fos` is set if Newton's method converged.

    The first guess is sum(RESISTING) / sum(DRIVING), which needs no interslice forces.
    """
    state, settings = work.state[0], work.settings[0]
    if settings.equations == lay.STRESSES:
        return _stress_ratio(model, work)
    held = call_at(settings.release, (work,)) if state.crossings else 0.0
    resisting, driving, weight = sum_loads(work)
    if settings.yielding:
        state.fos = settings.held_fos / _correction(model, work)
        if state.crossings:
            call_at(settings.mobilise, (work, 1 / state.fos))
    elif not driving * LARGEST_FACTOR > abs(resisting):
        return Outcome.NO_DRIVING_FORCE
    elif not state.resumed:
        resisting = held + (resisting if resisting > 0 else _resisting_without_tension(work))
        if resisting <= 0:
            return Outcome.NO_STRENGTH
        state.fos = resisting / driving
    if not state.resumed:
        state.scale = _first_scale(work)

    refined = model.site[0].has_curved_strength or settings.assumption == lay.THRUST_LINE
    for _ in range(_MOST_REFINEMENTS):
        outcome = _outcome_at(settings.solve_for_kh, (work, weight)) if settings.yielding else newton(work, weight)
        if outcome != Outcome.OK:
            return outcome
        if refined or settings.keep_forces:
            record_forces(work)
        if not refined or _refine(model, work) <= settings.tolerance:
            outcome = check_forces(work, margin)
            state.correction = _correction(model, work)
            if not settings.yielding:
                state.score = state.fos * state.correction
            return outcome
        sum_loads(work)
        if state.crossings:
            call_at(settings.mobilise, (work, 1 / state.fos))
    return Outcome.NO_CONVERGENCE


@internal
def _correction(model: Model, work: Work) -> float:
    return call_at(work.settings[0].janbu_correction, (model, work)) if work.settings[0].corrected else 1.0


@internal
def _stress_ratio(model: Model, work: Work) -> Outcome:
    state, driving = work.state[0], call_at(work.settings[0].integrate_stresses, (model, work))
    resisting = _resisting_without_tension(work)
    if not driving * LARGEST_FACTOR > resisting:
        return Outcome.NO_DRIVING_FORCE
    if resisting <= 0:
        return Outcome.NO_STRENGTH
    state.fos = state.score = resisting / driving
    state.correction = state.least_m_alpha = 1.0
    return Outcome.OK


@internal
def _resisting_without_tension(work: Work) -> float:
    """For slices, this is a first guess on a wet, steep base, where the plain sum is negative."""
    total = 0.0
    for i in range(work.state[0].points):
        total += max(work.points[lay.RESISTING, i], 0.0)
    return total


@internal
def _first_scale(work: Work) -> float:
    settings = work.settings[0]
    if settings.equations != lay.FORCE_AND_MOMENT:
        return settings.scale
    first, last = work.parts[0], work.parts[work.state[0].parts - 1]
    guess = _CHORD_SHARE * max((last.z1 - first.z0) / (last.x1 - first.x0), _LEAST_CHORD_SLOPE)
    return guess if settings.assumption in (lay.PARALLEL, lay.SHAPE) else settings.scale


@internal
def _refine(model: Model, work: Work) -> float:
    """Update what depends on the forces themselves. Returns the relative change."""
    settings = work.settings[0]
    change = call_at(settings.update_tangents, (model, work, False)) if model.site[0].has_curved_strength else 0.0
    if settings.assumption == lay.THRUST_LINE:
        change = max(change, call_at(settings.update_thrust_shear, (work,)))
    return change
