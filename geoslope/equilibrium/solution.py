"""The answer for one slip surface."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoslope.equilibrium.correction import corrected_factor
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel_input import kernel_model
from geoslope.equilibrium.local_frame import local_frames
from geoslope.equilibrium.mass import Mass
from geoslope.equilibrium.methods import METHODS, Analysis
from geoslope.equilibrium.optional_steps import link_optional_steps
from geoslope.equilibrium.outcomes import CONVERGED, failure
from geoslope.equilibrium.slices import Slices, slices_of
from geoslope.equilibrium.support_forces import SupportForce
from geoslope.errors import InputError, Notice
from geoslope.model.plotter import plotter
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.surfaces import Surface


class LambdaCurves(NamedTuple):
    """The factors that satisfy force alone and moment alone. NaN where there is none."""

    lambda_: Array
    force: Array
    moment: Array


class FactorMap(NamedTuple):
    """The lowest factor at each centre of a grid: `fos[row, column]` is at (`x[column]`, `z[row]`), or NaN."""

    x: Array
    z: Array
    fos: Array


class Trace(NamedTuple):
    """A search's admissible trials, in order: each one's number, its factor, and points along it."""

    number: Array
    fos: Array
    points: Array


class StormHistory(NamedTuple):
    """The factor at each time from a storm's start, or NaN. From a search, it is the lowest of the surfaces found."""

    hours: Array
    fos: Array


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A factor of safety, the surface it belongs to, and what qualifies it. `solve` and `search` return one.

    Attributes
    ----------
    fos : float
        The factor of safety.
    method : str
        The method that gave it. From a search, this may be a simpler one, with the warning "unsolved".
    lambda_ : float or None
        The scale of the interslice shear; None for a method that does not solve for it.
    surface : Circle, Polyline or Spline
        Cut to the ground, and to the foot of the tension crack.
    direction : {"left", "right"}
        The way that the mass slides.
    centre : (float, float) or None
        The point (x, z) that moments were taken about, for the methods that depend on it.
    depth : float
        The greatest vertical thickness of the mass, in m or ft.
    area : float
        Of the mass, in m2 or ft2.
    crack_depth : float
        Of the tension crack above the surface's upper end, in m or ft.
    supports : tuple of SupportForce
        For each support: its `number` from 1, its `type`, the `limit` that governs, its `force` and the part of that
        which is `mobilised`, in kN/m or lb/ft, and the `x` and `z` at which it is crossed.
    warnings : tuple of Notice
        The section's, and those of this surface.
    section : Section
        The slope that was solved.
    analysis : Analysis
        The `method`, `interslice`, `integration` and `divisions` that give this factor on this surface.
    modes : tuple of Solution
        From a search: the other local minima, lowest first.
    trials : int
        From a search: how many surfaces were tried.
    rejected : mapping of str to int
        From a search: how many of those were rejected, by reason.
    factor_map : FactorMap or None
        From a grid search: the lowest `fos[row, column]` at each centre (`x[column]`, `z[row]`).
    trace : Trace or None
        From a search with `keep_trials`: each admissible trial's `number`, its `fos`, and `points` along it.
    history : StormHistory or None
        In rain: the `fos` at each of the `hours` from the storm's start.

    Examples
    --------
    A wedge of sand, 10 m wide at the crest and 10 m high:

    >>> from geoslope import Polyline, Section, solve
    >>> section = Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-15,
    ...     materials={"sand": {"unit_weight": 20, "friction_angle": 30}},
    ...     layers=[{"material": "sand"}],
    ... )
    >>> wedge = solve(section, Polyline([(0, 0), (30, 10)]))
    >>> round(wedge.fos, 3), round(wedge.area, 3), wedge.direction
    (1.732, 50.0, 'left')
    """

    fos: float
    method: str
    lambda_: float | None
    surface: Surface
    direction: Literal["left", "right"]
    centre: tuple[float, float] | None
    depth: float
    area: float
    warnings: tuple[Notice, ...]
    section: Section
    analysis: Analysis
    modes: tuple[Solution, ...] = ()
    trials: int = 0
    rejected: Mapping[str, int] = field(default_factory=dict)
    factor_map: FactorMap | None = None
    crack_depth: float = field(default=0.0, kw_only=True)
    trace: Trace | None = None
    supports: tuple[SupportForce, ...] = field(default=(), kw_only=True)
    history: StormHistory | None = field(default=None, kw_only=True)

    @property
    def hour(self) -> float | None:
        """The time of this factor, in hours from the storm's start.

        Returns
        -------
        float or None
            None with no rain. The solution's `section` has it as `rain.at_hour`.
        """
        return (self.section.rain.at_hour or 0.0) if self.section.rain else None

    def plot(self, ax: Any = None, *, panels: Sequence[str] = ()) -> Any:
        """Draw the solution. See `geoslope_io.plot`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        panels : sequence of str, optional
            More to show, such as "trials", "stresses", "forces" or "lambda"; or "all".

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter()(self, ax, panels=panels)

    def slices(self, count: int = 50) -> Slices:
        """Stresses and forces on classical slices, solved afresh so that their sums close.

        Parameters
        ----------
        count : int, default 50
            The least number of slices. Each boundary, vertex and edge of a load also starts one.

        Returns
        -------
        Slices

        Raises
        ------
        InputError
            If `count` is not from 1 to 100,000.
        NoSolutionError
            If the method has no solution on these slices.
        """
        return slices_of(solved_mass(self, replace(self.analysis, integration="slices", divisions=count)))

    def rigorous_fos(self) -> float:
        """The factor after Zhu's correction, which makes any method satisfy all equilibrium.

        Returns
        -------
        float

        Raises
        ------
        NoSolutionError
            If no positive factor does so.
        """
        return corrected_factor(solved_mass(self, self.analysis.exact()))

    def lambda_curves(self, lambdas: ArrayLike | None = None) -> LambdaCurves:
        """The factors that satisfy force alone and moment alone, against lambda. They cross at the solution.

        Parameters
        ----------
        lambdas : array_like, optional
            By default, 21 values from zero to twice the solution's.

        Returns
        -------
        LambdaCurves
            The arrays `lambda_`, `force` and `moment`, with NaN where there is no factor.

        Raises
        ------
        InputError
            If the method does not solve for lambda.
        """
        if self.lambda_ is None:
            rigorous = [name for name, method in METHODS.items() if method.equations == lay.FORCE_AND_MOMENT]
            raise InputError(f"{self.method} does not solve for lambda; use one of {', '.join(rigorous)}.")
        scales = np.linspace(0, 2 * self.lambda_ or 1, 21) if lambdas is None else np.array(lambdas, float, ndmin=1)
        mass = prepared_mass(self, self.analysis.exact())
        mass.settings["equations"] = lay.CENTRE_MOMENT
        link_optional_steps(mass.model, mass.work)
        force, moment = ([mass.at_scale(scale, which) for scale in scales] for which in (lay.FORCE, lay.CENTRE_MOMENT))
        return LambdaCurves(scales, np.array(force), np.array(moment))

    def __repr__(self) -> str:
        noted = f", {len(self.warnings)} warning(s)" if self.warnings else ""
        return f"<Solution: F = {self.fos:.4f} by {self.method} on {self.surface!r}{noted}>"


@dataclass(frozen=True, eq=False, repr=False)
class YieldSolution(Solution):
    """With F held at 1. `score` is the measure of the yield acceleration that a search minimises."""

    score: float = field(default=math.nan, kw_only=True)


def score_of(solution: Solution) -> float:
    """What a search minimises."""
    return solution.score if isinstance(solution, YieldSolution) else solution.fos


def sign_of(direction: str) -> int:
    """The sign of the local frame in which a mass that slides this way is solved."""
    return 1 if direction == "left" else -1


def prepared_mass(solution: Solution, analysis: Analysis) -> Mass:
    """The solution's surface in the kernel, for other settings."""
    frame = local_frames(solution.section)[sign_of(solution.direction)]
    model = kernel_model(frame, analysis.definition.takes_stresses)
    return Mass(frame, model, solution.surface, analysis, solution.centre)


def solved_mass(solution: Solution, analysis: Analysis) -> Mass:
    """The same, solved from the solution's own root."""
    mass = prepared_mass(solution, analysis)
    scale = analysis.definition.scale if solution.lambda_ is None else solution.lambda_
    if mass.equilibrate((solution.fos, scale)) not in CONVERGED and mass.solve() not in CONVERGED:
        raise failure(mass.outcome, solution.method)
    return mass
