"""The factor of safety of a given surface."""

from __future__ import annotations

import copy
import math
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from geoslope.equilibrium.closed_form import solve_in_closed_form
from geoslope.equilibrium.crack_depth import CrackDepths
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.layout import Model, Outcome
from geoslope.equilibrium.kernel_input import kernel_model
from geoslope.equilibrium.local_frame import LocalFrame, local_frames
from geoslope.equilibrium.mass import Mass
from geoslope.equilibrium.methods import Analysis, Interslice
from geoslope.equilibrium.outcomes import CONVERGED, elastic_warnings, failure, solution_warnings
from geoslope.equilibrium.placement import place
from geoslope.equilibrium.solution import Solution, StormHistory, YieldSolution, score_of
from geoslope.equilibrium.storm_history import StormScorer, at_hour, is_timed, worst_time
from geoslope.equilibrium.support_forces import support_forces, support_warnings
from geoslope.errors import GeoslopeError, InputError, NoSolutionError, Notice
from geoslope.finite_elements.elasticity import elastic_assumptions
from geoslope.model.section import Section
from geoslope.model.surfaces import Circle, Spline, Surface
from geoslope.pore_water.warnings import water_warnings

# Each thread's last section. The two sides of a road are searched in turn, and need the same models.
_latest = threading.local()


def solve(
    section: Section,
    surface: Surface,
    method: str = "spencer",
    *,
    centre: tuple[float, float] | None = None,
    interslice: Interslice | None = None,
    integration: str = "gauss-3",
    divisions: int | None = None,
) -> Solution:
    """The factor of safety of the mass above a given surface, sliding the way that it is driven.

    Parameters
    ----------
    section : Section
        The slope.
    surface : Circle, Polyline or Spline
        It is cut where it meets the ground and the foot of any tension crack.
    method : str, default "spencer"
        Such as "bishop", "morgenstern-price" or "fe-stress". docs/reference/methods.md lists them all.
    centre : (float, float), optional
        The point (x, z), in m or ft, about which "bishop" and "ordinary" take moments. By default, the circle's own
        centre, or that of the best-fit arc.
    interslice : str or sequence of (float, float), optional
        The function f(x) of "morgenstern-price", "sarma-3" and "correia": "half-sine" (the default), "constant",
        "clipped-sine" or "trapezoid"; or points (position, f), from 0 at the toe to 1 at the upper end.
    integration : str, default "gauss-3"
        The rule along the surface. The others are "gauss-2", "simpson", "trapezoid", "midpoint", "slices" and
        "closed-form".
    divisions : int, optional
        The least number of intervals, or slices. Each rule has its own default.

    Returns
    -------
    Solution
        In rain, that of the worst time.

    Raises
    ------
    InputError
        If an argument is wrong, or the surface does not fit the section.
    NoSolutionError
        If the surface has no factor. Its `outcome` says why.

    Examples
    --------
    On a plane in dry sand, F is tan(phi) over the plane's slope: here 3 tan(30), or the root of 3.

    >>> from geoslope import Polyline, Section, solve
    >>> section = Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-15,
    ...     materials={"sand": {"unit_weight": 20, "friction_angle": 30}},
    ...     layers=[{"material": "sand"}],
    ... )
    >>> round(solve(section, Polyline([(0, 0), (30, 10)])).fos, 3)
    1.732
    """
    if not isinstance(surface, Circle | Spline):
        raise InputError(f"The surface must be a Circle, Polyline or Spline, not {type(surface).__name__}.")
    if centre is not None and not (len(centre) == 2 and math.isfinite(sum(centre))):
        raise InputError(f"centre must be two finite numbers, (x, z), not {centre!r}.")
    analysis = Analysis(method, interslice, integration, divisions)
    return _at_worst_hour(section, analysis, lambda solver: solver.solve(surface, centre))


def solve_placed(section: Section, analysis: Analysis, surface: Surface, sign: int) -> Solution:
    return _at_worst_hour(section, analysis, lambda solver: solver.solve_placed(surface, sign))


def _at_worst_hour(section: Section, analysis: Analysis, solved_by: Callable[[Solver], Solution]) -> Solution:
    """One surface, at the time of any storm that gives it the lowest factor."""
    found = solved_by(Solver(section, analysis))
    if not is_timed(section):
        return found
    scorer = StormScorer(section, takes_any_root=True)
    hours = scorer.storm.hours.copy()
    # The scorer changes only the pressures on the surface, but a sheet's grip follows those along the sheet.
    has_sheets = any(support.type == "geosynthetic" for support in section.supports)
    scores = [_score_at(section, analysis, hour, solved_by) for hour in hours] if has_sheets else scorer.scores(found)
    history = StormHistory(hours, np.asarray(scores))
    timed = at_hour(section, float(history.hours[worst_time(history.fos)]))
    return replace(solved_by(Solver(timed, analysis)), history=history)


def _score_at(section: Section, analysis: Analysis, hour: float, solved_by: Callable[[Solver], Solution]) -> float:
    try:
        return score_of(solved_by(Solver(at_hour(section, float(hour)), analysis)))
    except NoSolutionError:
        return math.nan


def _frames_and_models(
    section: Section, times: Sequence[int] | None, with_stresses: bool
) -> tuple[dict[int, LocalFrame], dict[int, Model]]:
    """The models are filled in as they are needed."""
    if section.rain or with_stresses:
        return local_frames(section, times), {}
    if getattr(_latest, "section", None) is not section:
        _latest.made, _latest.section = (local_frames(section), {}), section
    return _latest.made


class Solver:
    """A section and a method, made ready for any number of surfaces. `times` are as for `local_frames`."""

    def __init__(self, section: Section, analysis: Analysis, times: Sequence[int] | None = None) -> None:
        self.section, self.analysis = section, analysis
        self._with_stresses = analysis.definition.takes_stresses  # Other methods share these models.
        self.frames, self._models = _frames_and_models(section, times, self._with_stresses)

    def with_analysis(self, analysis: Analysis) -> Solver:
        """The same section for another method."""
        other = copy.copy(self)
        other.analysis = analysis
        return other

    def model(self, sign: int) -> Model:
        if sign not in self._models:
            self._models[sign] = kernel_model(self.frames[sign], self._with_stresses)
        return self._models[sign]

    def solve(self, surface: Surface, centre: tuple[float, float] | None = None) -> Solution:
        # The crack goes at the upper end, so each direction has its own placement.
        placed, faults = [], []
        for sign in (1, -1):
            try:
                cut, notices = place(self.section, surface, sign)
                placed.append((self.prepared(cut, sign, centre), notices))
            except InputError as fault:
                faults.append(fault)
        if not placed:
            raise faults[0]
        mass, notices = max(placed, key=lambda pair: pair[0].driving_force())
        if faults and mass.driving_force() <= 0:
            raise faults[0]
        least, most = self.section.tension_crack.depth_range
        if least < most and (cracked := CrackDepths(mass, most).most_harmful()):
            mass = self.prepared(cracked, mass.frame.sign, centre)
        if self.analysis.definition.takes_stresses and mass.solve() in CONVERGED:
            other = None
            with suppress(GeoslopeError):
                other = self.with_analysis(Analysis("spencer")).solve_placed(mass.surface, mass.frame.sign).fos
            notices = [*notices, *elastic_warnings(mass.state["fos"], other)]
        return self._solution(mass, notices)

    def least_cracked(self, surface: Surface, sign: int, deepest: float) -> Surface | None:
        """A placed surface, with the shallowest crack that gives the method an admissible solution."""
        return CrackDepths(self.prepared(surface, sign, None), deepest).least_with_a_root()

    def solve_placed(self, surface: Surface, sign: int) -> Solution:
        """For a surface that is known to end on the ground or at the foot of the crack."""
        return self._solution(self.prepared(surface, sign, None), [])

    def prepared(self, surface: Surface, sign: int, centre: tuple[float, float] | None) -> Mass:
        mass = Mass(self.frames[sign], self.model(sign), surface, self.analysis, centre)
        if mass.outcome != Outcome.OK:
            raise failure(mass.outcome, self.analysis.method)
        return mass

    def _solution(self, mass: Mass, notices: list[Notice]) -> Solution:
        path = mass.path()
        mass = _solved(mass)
        if mass.outcome not in CONVERGED:
            raise failure(mass.outcome, self.analysis.method)
        state, equations = mass.state, self.analysis.definition.equations
        notices = [*self.section.warnings, *notices]
        notices += solution_warnings(mass.outcome, state["scale"], state["least_m_alpha"], _tension_share(mass))
        notices += elastic_assumptions(self.section) if equations == lay.STRESSES else []
        if mass.frame.water.can_be_doubted:
            base = mass.frame.to_section(np.column_stack([mass.row(lay.X), mass.row(lay.Z)]))
            notices += water_warnings(mass.frame.water, base, mass.cells["zone"])
        forces, centre = support_forces(mass), None
        notices += support_warnings(forces)
        if equations == lay.CENTRE_MOMENT:
            x, z = mass.frame.to_section(np.array([state["centre_x"], state["centre_z"]])).tolist()
            centre = (x, z)
            if mass.centre is None and not isinstance(path, Circle):
                text = (
                    f"On a surface that is no circle, {self.analysis.method} depends on the centre; "
                    f"the best fit, ({x:.5g}, {z:.5g}), is used."
                )
                notices.append(Notice("fitted_centre", text))
        if mass.frame.buoyant:
            notices.append(
                Notice("submerged", "The whole section is under still water, so it is solved with buoyant weights.")
            )
        make = partial(YieldSolution, score=float(state["score"])) if self.analysis.yielding else Solution
        return make(
            fos=float(state["fos"] * state["correction"]),
            method=self.analysis.method,
            lambda_=float(state["scale"]) if equations == lay.FORCE_AND_MOMENT else None,
            surface=path,
            direction="left" if mass.frame.sign > 0 else "right",
            centre=centre,
            depth=float(state["depth"]),
            area=float(mass.row(lay.WIDTH) @ (mass.ground(mass.row(lay.X)) - mass.row(lay.Z))),
            warnings=tuple(notices),
            section=self.section,
            analysis=mass.analysis,
            crack_depth=round(float(state["crack"]), 9),
            supports=forces,
        )


def _solved(mass: Mass) -> Mass:
    """Solve, and where the surface runs along a boundary, make sure that it took the weaker side.

    The kernel judges which side is weaker at a guessed normal stress. Where two envelopes
    cross near that stress it can be wrong, so the surface is also solved just as it was drawn.
    """
    masses = [mass]
    if mass.state["switched"]:
        masses.append(replace(mass, analysis=replace(mass.analysis, contact=0.0)))
    masses = [each for each in masses if each.outcome == Outcome.OK]
    if mass.analysis.integration == "closed-form":
        masses = [solve_in_closed_form(each) for each in masses]
    else:
        for each in masses:
            each.solve()
    return min(masses, key=lambda each: each.state["score"] if each.outcome in CONVERGED else math.inf)


def _tension_share(mass: Mass) -> float:
    length = mass.base_lengths
    effective = mass.base_forces()[0] - mass.pore_pressures() * length
    return float(length[effective < -1e-9 * mass.row(lay.VERTICAL).sum()].sum() / length.sum())
