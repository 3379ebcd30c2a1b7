"""The search for the critical surface of one section."""

from __future__ import annotations

from geoslope.equilibrium.methods import Analysis, Interslice
from geoslope.equilibrium.solution import Solution
from geoslope.equilibrium.solver import Solver
from geoslope.errors import InputError
from geoslope.model.section import Section
from geoslope.search.finishing import finish
from geoslope.search.limits import Limits, Range
from geoslope.search.named import Plan
from geoslope.search.problem import Problem, directions
from geoslope.search.strategy import Strategy


def search(
    section: Section,
    surface: str = "general",
    method: str = "spencer",
    *,
    left: Range | None = None,
    right: Range | None = None,
    min_depth: float = 0.0,
    max_depth: float | None = None,
    seed: int = 0,
    effort: float = 1.0,
    interslice: Interslice | None = None,
    optimiser: str | None = None,
    centres: tuple[Range, Range] | None = None,
) -> Solution:
    """The admissible surface with the lowest factor of safety, sliding either way.

    `surface` names the search. `left` and `right` are ranges of x for the two ends, and the depths
    bound the mass's greatest vertical thickness. `effort` multiplies the number of trials.
    `optimiser` and `centres` adjust the published searches; see docs/search.md.

    Raises `NoSolutionError` if no trial surface is admissible.
    """
    if not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"seed must be a whole number, zero or more, not {seed!r}.")
    plan = Plan(Analysis(method, interslice), surface, optimiser, effort, centres)
    limits, solver = Limits(left, right, min_depth, max_depth), Solver(section, plan.analysis)
    problems = [Problem(solver, sign, limits, seed) for sign in directions(section)]
    return finish(plan.run(Strategy(problems, effort)), problems)
