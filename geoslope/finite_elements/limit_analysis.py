"""Lower and upper bounds on the factor of safety, by finite-element limit analysis."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import shapely

from geoslope.errors import InputError, NoSolutionError, Notice
from geoslope.finite_elements.bracket import LEAST_FACTOR, MARGINS, MOST_FACTOR, Bracket
from geoslope.finite_elements.coverage import require_covered_by_bounds
from geoslope.finite_elements.mechanism import Mechanism, extent_of
from geoslope.finite_elements.plasticity import Trial
from geoslope.finite_elements.pressures import spreading_notices
from geoslope.finite_elements.soil import MeshedSection
from geoslope.finite_elements.statics import held_edges
from geoslope.finite_elements.strengthening import Scope
from geoslope.model.plotter import plotter
from geoslope.model.section import Section
from geoslope.model.units import UNITS

Progress = Callable[[float], None]
USUAL_GAP = 0.03
# The moving mass reaches a boundary if it is nearer than this share of its own perimeter.
_NEAR_BOUNDARY = 0.005


@dataclass(frozen=True, eq=False, repr=False)
class Bounds:
    """Two factors of safety that have the true one between them. `bounds` returns one.

    Attributes
    ----------
    lower : float
        With its strength divided by this, the soil is proved to stand. It is zero if nothing could be proved.
    upper : float
        With its strength divided by this, the soil is proved to fail.
    warnings : tuple of Notice
        The section's, and what the bounds assumed.
    section : Section
        The slope that was solved.

    Examples
    --------
    A strip load on clay fails at 2 + pi times the undrained strength (Prandtl 1920):

    >>> import geoslope
    >>> section = geoslope.Section(
    ...     ground=[[-10, 0], [10, 0]],
    ...     bottom=-5,
    ...     materials={"clay": {"strength": "undrained", "unit_weight": 18, "cohesion": 10}},
    ...     layers=[{"material": "clay"}],
    ...     surcharges=[{"x": [-1, 1], "pressure": 51.42}],
    ... )
    >>> found = geoslope.bounds(section, gap=0.15)
    >>> found.lower < 1 < found.upper
    True
    """

    lower: float
    upper: float
    warnings: tuple[Notice, ...]
    section: Section

    def plot(self, ax: Any = None, *, solution: Any = None) -> Any:
        """Draw the plastic flow on the mesh, under a slip surface.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.
        solution : Solution, optional
            The surface to draw. By default, that of the default search.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter()(self, ax, solution=solution)

    def __repr__(self) -> str:
        noted = f", {len(self.warnings)} warning(s)" if self.warnings else ""
        return f"<Bounds: F from {bounds_text(self.lower, self.upper)}{noted}>"


@dataclass(frozen=True, eq=False, repr=False)
class ProvedBounds(Bounds):
    """With the fields that prove them. There is no stress field if the lower bound is zero."""

    scope: Scope
    mechanism: Mechanism
    stress_field: Trial | None
    velocity_field: Trial


def bounds_text(lower: float, upper: float) -> str:
    return f"{lower:.3f} to {upper:.3f}"


def bounds(
    section: Section,
    gap: float = USUAL_GAP,
    *,
    min_depth: float = 0.0,
    davis: bool = False,
    progress: Progress | None = None,
) -> Bounds:
    """Bracket the factor of safety, with no slip surface and no assumption about slices.

    The soil is taken to be rigid and perfectly plastic, and to dilate at its friction angle. A section with a tension
    crack is taken to have no tensile strength. docs/theory/bounds.md says what that means.

    Parameters
    ----------
    section : Section
        The slope.
    gap : float, default 0.03
        The mesh is refined until upper / lower - 1 is at most this. If that cannot be reached, a warning says so.
    min_depth : float, default 0
        In m or ft. Where a shallower slide would govern, the soil above this depth is strengthened, with a warning.
    davis : bool, default False
        Use Davis's lower strengths, for soil that does not dilate.
    progress : callable, optional
        It is called with the share of the work that is done, from 0 to 1.

    Returns
    -------
    Bounds

    Raises
    ------
    InputError
        If an argument is wrong, or the section has something that the bounds do not cover. The message names it.
    NoSolutionError
        If the ground is level and unloaded, or no mechanism could be proved.

    Examples
    --------
    A log spiral gives this slope a factor of 1.00 (Chen 1975):

    >>> import geoslope
    >>> section = geoslope.Section(
    ...     ground=[[-15, 0], [0, 0], [10, 10], [30, 10]],
    ...     bottom=-5,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 12.38, "friction_angle": 20}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> found = geoslope.bounds(section, gap=0.1)
    >>> found.lower < 1 < found.upper <= 1.1 * found.lower
    True
    """
    if not isinstance(section, Section):
        raise InputError(f"bounds takes a Section, not {type(section).__name__}.")
    if not (isinstance(min_depth, Real) and 0 <= min_depth < math.inf):
        raise InputError(f"min_depth must be zero or more, not {min_depth!r}.")
    return least_bounds([section], gap, Scope(min_depth), davis, progress)


def least_bounds(
    sections: Sequence[Section], gap: float, scope: Scope, davis: bool = False, progress: Progress | None = None
) -> ProvedBounds:
    """Of the lowest factor among several load cases."""
    if not (isinstance(gap, Real) and 0 < gap <= 1):
        raise InputError(f"gap must be a share above 0 and at most 1, such as 0.03 for 3%, not {gap!r}.")
    report = progress or (lambda share: None)
    for section in sections:
        require_covered_by_bounds(section)
    report(0.0)
    meshed = [MeshedSection(section, scope.lines(section.geometry)) for section in sections]
    brackets = [Bracket(each, shaking, scope, davis) for each in meshed for shaking in each.shaking()]
    _close(brackets, gap, report)
    report(1.0)
    weakest, governing = (min(brackets, key=lambda each: each.proved[kind].factor) for kind in ("lower", "upper"))
    (lower, stress_field), (upper, velocity_field) = weakest.proved["lower"], governing.proved["upper"]
    if min(each.estimate("upper") for each in brackets) >= MOST_FACTOR:
        raise NoSolutionError("flat", f"Nothing drives a slide: the factor is above {MOST_FACTOR:g}.")
    if velocity_field is None or lower > upper:
        raise NoSolutionError("no_convergence", "The solver did not converge, so there are no bounds.")
    # Strength that was added against other slides must not be counted in favour of this one.
    lower /= 1 + governing.added_share
    if scope.known_factor and any(each.strengthening.holds_known_slide for each in brackets):
        lower = min(lower, scope.known_factor)
    section, mechanism = governing.section.section, Mechanism.of(velocity_field, governing.section.domain)
    notices = (
        *section.warnings,
        *_assumptions(governing, davis),
        *_strengthening_notices(brackets, governing),
        *_boundary_notices(governing, mechanism),
        *([_gap_notice(weakest, lower, upper, gap)] if upper > (1 + gap) * lower else []),
    )
    return ProvedBounds(lower, upper, notices, section, scope, mechanism, stress_field, velocity_field)


def _close(brackets: Sequence[Bracket], gap: float, report: Progress) -> None:
    """Refine whichever has the lowest lower bound, until the least of each bound are within the gap."""
    done = 0.0
    while True:
        weakest, governing = (min(brackets, key=lambda each: each.estimate(kind)) for kind in ("lower", "upper"))
        lower, upper, added = weakest.estimate("lower"), governing.estimate("upper"), governing.added_share
        # The gap includes what is taken off for added strength, unless that would leave too little of it.
        allowed = (1 + gap) / (1 + added) if added < 0.5 * gap else 1 + gap
        is_last = weakest.effort >= 1 or upper <= LEAST_FACTOR or lower >= MOST_FACTOR
        if not (is_last or governing.is_decided):
            weakest = governing
        elif is_last or upper * (1 + 2.5 * MARGINS[0]) <= allowed * lower:
            governing.prove("upper")
            least_upper = min(each.proved["upper"].factor for each in brackets)
            for each in brackets:
                if allowed * each.proved["lower"].factor < least_upper:
                    each.prove("lower")
            weakest = min(brackets, key=lambda each: each.proved["lower"].factor)
            if is_last or weakest.effort >= 1 or least_upper <= allowed * weakest.proved["lower"].factor:
                return
        # The time to reach a gap goes roughly with its inverse.
        reached = gap * lower / max(upper - lower, gap * lower, 1e-9)
        report(done := max(done, 0.9 * max(reached, weakest.effort)))
        weakest.refine()


def _assumptions(governing: Bracket, davis: bool) -> Iterator[Notice]:
    yield from spreading_notices(governing.section.section)
    if governing.section.has_no_tension:
        text = "The section has a tension crack, so the bounds give the soil no tensile strength anywhere."
        yield Notice("assumption", text)
    if davis:
        yield Notice("assumption", "The bounds use Davis's lower strengths, for soil that does not dilate.")


def _strengthening_notices(brackets: Sequence[Bracket], governing: Bracket) -> Iterator[Notice]:
    scope, length = governing.strengthening.scope, UNITS[governing.section.section.units].length
    words = {
        "side": "on the other side of the road",
        "min_depth": f"less than {scope.min_depth:g} {length} deep",
        "max_depth": f"more than {scope.max_depth or 0:g} {length} deep",
    }
    if left_out := [text for key, text in words.items() if any(key in each.strengthening.reasons for each in brackets)]:
        text = f"The bounds leave out weaker slides {' or '.join(left_out)}, by strengthening the soil there."
        if (added := governing.added_share) >= 0.0005:
            text += f" That raises this slide's factor by up to {added:.1%}, which is taken off the lower bound."
        if any(each.strengthening.holds_known_slide for each in brackets):
            text += " The search's slide crosses into that soil, so the lower bound is held to the search's factor."
        if not governing.strengthening.is_wanted(governing.trials["upper"]):
            text += " Such a slide still governs, so the bounds may be too low."
        yield Notice("strengthened", text)


def _boundary_notices(governing: Bracket, mechanism: Mechanism) -> Iterator[Notice]:
    model, mass = governing.trials["upper"].model, mechanism.moving_mass()
    domain, mesh, held = governing.section.domain, model.mesh, held_edges(model.mesh, model.loading)
    lines = shapely.linestrings(mesh.points[mesh.edges.nodes[held]] + domain.origin)
    is_near, is_end = shapely.dwithin(mass, lines, _NEAR_BOUNDARY * mass.length), domain.on_ends(mesh, held)
    if (is_near & is_end).any():
        yield Notice("edge", "The mechanism reaches the edge of the section; a wider section may give lower bounds.")
    if (is_near & ~is_end).any():
        yield Notice("bottom", "The mechanism reaches the bottom of the section; a deeper model may give lower bounds.")


def _gap_notice(weakest: Bracket, lower: float, upper: float, gap: float) -> Notice:
    domain = weakest.section.domain
    extent = extent_of(weakest.trials["lower"], domain)
    text = "No lower bound could be proved."
    if lower:
        text = f"The bounds are {upper / lower - 1:.1%} apart, and could not be brought within {100 * gap:.3g}%."
    x = domain.origin[0] + 0.5 * (extent.left + extent.right)
    if math.isinf(weakest.trials["lower"].slack) and weakest.trials["lower"].model.has_no_tension:
        text += f" With no tensile strength, the face near x = {x:.4g} seems to fall however strong the soil is."
    elif extent.depth < 0.02 * weakest.section.relief and not weakest.strengthening.scope.min_depth:
        text += f" The soil gives way at the surface near x = {x:.4g}. Set min_depth to see deeper slides."
    return Notice("wide_bounds", text)
