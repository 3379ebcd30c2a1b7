"""The factors of one surface for many samples of a section's parameters."""

from __future__ import annotations

import logging

import numpy as np

from geoslope.equilibrium.solution import Solution, sign_of
from geoslope.equilibrium.solver import Solver
from geoslope.errors import NoSolutionError
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.studies.reliability import fast_path
from geoslope.studies.reliability.fast_path import Samples, sampled_section

# Samples that the fast path misses are solved one by one, up to this many.
_MOST_RETRIED = 20


def estimated_factors(solution: Solution, section: Section, samples: Samples) -> Array:
    """For samples in which lambda has no root: the solution's factor, changed in proportion to Janbu's."""
    try:
        plain = Solver(solution.section, solution.analysis.with_method("janbu")).solve_placed(
            solution.surface, sign_of(solution.direction)
        )
    except NoSolutionError:
        return np.full(len(next(iter(samples.values()))), np.nan)
    return factors_on(plain, section, samples) * solution.fos / plain.fos


def factors_on(solution: Solution, section: Section, samples: Samples) -> Array:
    """NaN where there is none. `solution` gives the surface, and `section` the values that are not sampled."""
    count = len(next(iter(samples.values())))
    factors, pending = np.full(count, np.nan), np.arange(count)
    if fast_path.supports(solution, section, samples):
        fast = fast_path.fast_factors(solution, samples)
        if fast_path.agrees_with_solver(solution, section, samples, fast):
            factors, pending = fast, np.flatnonzero(np.isnan(fast))[:_MOST_RETRIED]
        else:
            logging.getLogger("geoslope").info("The quick sampling failed its check, so each sample is solved in full.")
    for index in pending.tolist():
        sampled = sampled_section(section, samples, index)
        try:
            factors[index] = _solved(solution, sampled).fos
        except NoSolutionError as error:
            factors[index] = {"no_driving_force": np.inf, "no_strength": 0.0}.get(error.outcome, np.nan)
    return factors


def _solved(solution: Solution, section: Section) -> Solution:
    return Solver(section, solution.analysis).solve_placed(solution.surface, sign_of(solution.direction))
