"""The steps of the kernel that only some sections or methods need, and that are compiled only for those."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from geoslope.compiled import address_of
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.balance import NO_RESIDUALS, marched_residuals
from geoslope.equilibrium.kernel.buoyancy import NO_POND, add_buoyancy
from geoslope.equilibrium.kernel.chord import fit_centre, janbu_correction
from geoslope.equilibrium.kernel.crossings import split_at_crossings
from geoslope.equilibrium.kernel.curved_strength import update_tangents
from geoslope.equilibrium.kernel.interslice import set_interslice_assumption, update_thrust_shear
from geoslope.equilibrium.kernel.layout import Model, Outcome, Work
from geoslope.equilibrium.kernel.mobilisation import mobilise, release
from geoslope.equilibrium.kernel.pore_field import add_field_pressures
from geoslope.equilibrium.kernel.stress_ratio import integrate_stresses
from geoslope.equilibrium.kernel.supports import add_support_forces
from geoslope.equilibrium.kernel.variable_strength import set_variable_strength, split_at_changes
from geoslope.equilibrium.kernel.yield_acceleration import sample_inertia, solve_for_kh


def link_optional_steps(model: Model, work: Work) -> None:
    """Give `work.settings` the address of each step that they and the model call for. Call it again if they change."""
    settings, site = work.settings[0], model.site[0]
    assumption, equations = settings["assumption"], settings["equations"]

    def link(function: Callable[..., Any], *arguments: Any, result: Any = 0.0) -> None:
        settings[function.__name__] = address_of(function, *(arguments or (model, work)), result=result)

    if site["has_variable_strength"]:
        link(split_at_changes)
        link(set_variable_strength)
    if site["has_curved_strength"]:
        link(update_tangents, model, work, True)
    if site["field_from"]:
        link(add_field_pressures)
    if site["supports"]:
        link(add_support_forces)
        link(mobilise, work, 0.0)
        link(release, work)
        if settings["rule"] != lay.ADAPTIVE:
            link(split_at_crossings)
    if settings["buoyant"] and model.columns["pond_level"].max() > NO_POND:
        link(add_buoyancy)
    if equations == lay.STRESSES:
        link(integrate_stresses)
    if equations == lay.CENTRE_MOMENT:
        link(fit_centre, work)
    if assumption != lay.PARALLEL:
        link(set_interslice_assumption)
    if assumption > lay.BASE:
        link(marched_residuals, work, 0.0, 0.0, 0, result=NO_RESIDUALS)
    if assumption == lay.THRUST_LINE:
        link(update_thrust_shear, work)
    if settings["corrected"]:
        link(janbu_correction)
    if settings["yielding"]:
        link(sample_inertia)
        link(solve_for_kh, work, 0.0, result=Outcome.OK)
