"""A new search, started from the mechanism of an upper bound."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from geoslope.equilibrium.solution import Solution
from geoslope.equilibrium.solver import Solver
from geoslope.errors import GeoslopeError
from geoslope.finite_elements.mechanism import Mechanism
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.surfaces import Polyline
from geoslope.slip_search.critical import Searcher

# Each end is looked for within this share of the mechanism's width, and with this many times the effort.
_REACH, _MORE_EFFORT = 0.25, 4.0


def search_from(mechanism: Mechanism, section: Section, searcher: Searcher, known: Solution) -> Solution:
    """The lower of `known` and what is found near the mechanism."""
    lines, settings = mechanism.undersides(), searcher.settings
    starts = list(_solved(lines, Solver(section, settings.analysis))) if settings.surface != "circular" else []
    left, right = lines[1][[0, -1], 0]
    reach = _REACH * max(right - left, float(np.ptp(lines[1][:, 1])))
    limits = replace(searcher.limits, left=(left - reach, left + reach), right=(right - reach, right + reach))
    nearby = Searcher(replace(settings, effort=min(_MORE_EFFORT * settings.effort, 1000)), limits, searcher.seed)
    with suppress(GeoslopeError):
        starts.append(nearby.find(section, starts))
    # The last search has the user's own limits, so that its modes and warnings are those of the whole slope.
    with suppress(GeoslopeError):
        found = searcher.find(section, [*sorted(starts, key=lambda start: start.fos), known])
        return min(known, found, key=lambda solution: solution.fos)
    return known


def _solved(lines: list[Array], solver: Solver) -> Iterator[Solution]:
    """Each is carried on past its ends, so that it meets the ground."""
    for line in (line for line in lines if len(line) > 1):
        steps = np.array([line[0] - line[1], line[-1] - line[-2]])
        before, after = line[[0, -1]] + _REACH * np.ptp(line, axis=0).max() * steps / np.hypot(*steps.T)[:, None]
        with suppress(GeoslopeError):
            yield solver.solve(Polyline(np.vstack([before, line, after])))
