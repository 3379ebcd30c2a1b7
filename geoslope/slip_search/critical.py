"""The search for the critical surface of one section."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.methods import Analysis, Interslice
from geoslope.equilibrium.outcomes import elastic_warnings
from geoslope.equilibrium.solution import Solution, Trace
from geoslope.equilibrium.solver import Solver
from geoslope.equilibrium.storm_history import is_timed
from geoslope.errors import InputError
from geoslope.model.schema import Array, suggest
from geoslope.model.section import Section
from geoslope.slip_search.finishing import finish
from geoslope.slip_search.limits import Limits, Range
from geoslope.slip_search.preliminary import preliminary_search
from geoslope.slip_search.problem import NO_LOG, problems_of
from geoslope.slip_search.registry import LEAST_EFFORT, SearchSettings
from geoslope.slip_search.seeding import retried
from geoslope.slip_search.storm_search import StormSearch
from geoslope.slip_search.strategy import Strategy
from geoslope.slip_search.unsolved import SimplerSearches
from geoslope.slip_search.warnings import search_warnings
from geoslope.slip_search.workspace import TRIAL, TRIAL_POINTS

# About 60 MB.
_MOST_TRIALS_KEPT = 250_000
_SETTINGS_OPTIONS = ("surface", "optimiser", "effort", "centres")
_LIMIT_OPTIONS = ("left", "right", "min_depth", "max_depth")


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
    keep_trials: bool = False,
) -> Solution:
    """The admissible surface with the lowest factor of safety, sliding either way.

    Parameters
    ----------
    section : Section
        The slope.
    surface : str, default "general"
        The search: "general" for any shape, "circular", or one of the published searches in docs/reference/search.md.
    method : str, default "spencer"
        Such as "bishop", "janbu" or "morgenstern-price". docs/reference/methods.md lists them all.
    left, right : (float, float), optional
        Ranges of x for the two ends, in m or ft. By default, the whole ground.
    min_depth : float, default 0
        The least that the mass's greatest vertical thickness may be, in m or ft.
    max_depth : float, optional
        The most that it may be.
    seed : int, default 0
        Of the random trials. One seed always gives one answer.
    effort : float, default 1
        Multiplies the number of trials. From 0.1 to 1000.
    interslice : str or sequence of (float, float), optional
        The function f(x) of "morgenstern-price", "sarma-3" and "correia": "half-sine" (the default), "constant",
        "clipped-sine" or "trapezoid"; or points (position, f), from 0 at the toe to 1 at the upper end.
    optimiser : {"de", "simplex", "genetic"}, optional
        In place of a published search's own.
    centres : ((float, float), (float, float)), optional
        Ranges of x and of z for the centre, in m or ft, in the "circle-" and "ellipse-" searches.
    keep_trials : bool, default False
        Keep the trial surfaces, as the solution's `trace` and for its `plot`.

    Returns
    -------
    Solution
        Its `modes` are the other local minima, and its `warnings` name each limit that it touches. In rain it is
        the lowest at any time, with its `hour` and its `history`.

    Raises
    ------
    InputError
        If an argument is wrong, or a range is off the ground.
    NoSolutionError
        If no trial surface is admissible, or the ground is level and unloaded.

    Examples
    --------
    The critical circle of a slope 10 m high, at 1 in 2. `hand_checks.log_spiral` gives 1.37.

    >>> from geoslope import Section, search
    >>> section = Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-15,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 10, "friction_angle": 20}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> critical = search(section, "circular", "bishop")
    >>> round(critical.fos, 1), critical.direction
    (1.4, 'left')
    """
    settings = SearchSettings(Analysis(method, interslice), surface, optimiser, effort, centres)
    return Searcher(settings, Limits(left, right, min_depth, max_depth), seed, keep_trials).find(section)


@dataclass(frozen=True)
class Searcher:
    """One way of searching, for studies to apply to many versions of a section."""

    settings: SearchSettings
    limits: Limits
    seed: int = 0
    keep_trials: bool = False

    def __post_init__(self) -> None:
        if not hasattr(self.seed, "__index__") or self.seed < 0:
            raise InputError(f"seed must be a whole number, zero or more, not {self.seed!r}.")

    @classmethod
    def of(cls, method: str, options: Mapping[str, Any]) -> Searcher:
        """From the arguments of `search`."""
        settings = {key: options[key] for key in _SETTINGS_OPTIONS if key in options}
        limits = {key: options[key] for key in _LIMIT_OPTIONS if key in options}
        known = (*_SETTINGS_OPTIONS, *_LIMIT_OPTIONS, "interslice", "seed")
        for key in options.keys() - known:
            raise InputError(f"Unknown argument {key!r}; {suggest(key, known)}")
        return cls(
            SearchSettings(Analysis(method, options.get("interslice")), **settings),
            Limits(**limits),
            options.get("seed", 0),
        )

    def width(self, section: Section) -> float:
        """Of the ground that is searched."""
        left, right = section.geometry.ground[[0, -1], 0]
        return float({-1: -left, 0: right - left, 1: right}[self.limits.side])

    def find(self, section: Section, earlier: Sequence[Solution] = ()) -> Solution:
        """`earlier` are solutions on the same ground, whose surfaces join the starts."""
        if is_timed(section) and not self.settings.analysis.definition.takes_stresses:
            return StormSearch(section, self._find_at).lowest(earlier)
        if not self.settings.analysis.definition.takes_stresses:
            return self._find(section, earlier)
        settings = replace(self.settings, analysis=Analysis("spencer"))
        by_spencer = Searcher(settings, self.limits, self.seed).find(section, earlier)
        found = self._find(section, [by_spencer, *earlier])
        return replace(found, warnings=(*found.warnings, *elastic_warnings(found.fos, by_spencer.fos)))

    def find_bound(self, section: Section, earlier: Sequence[Solution] = ()) -> Solution:
        """In the highest pressure that each place has at any time of the storm. No one time gives a lower factor."""
        return self._find(section, earlier)

    def _find_at(
        self, section: Section, earlier: Sequence[Solution], times: Sequence[int] | None, effort: float
    ) -> Solution:
        settings = replace(self.settings, effort=max(effort * self.settings.effort, LEAST_EFFORT))
        return Searcher._find(
            replace(self, settings=settings, keep_trials=self.keep_trials and times is None), section, earlier, times
        )

    def _find(self, section: Section, earlier: Sequence[Solution], times: Sequence[int] | None = None) -> Solution:
        solver = Solver(section, self.settings.analysis, times)
        log = np.zeros(_MOST_TRIALS_KEPT, TRIAL) if self.keep_trials else NO_LOG
        problems = problems_of(solver, self.limits, self.seed, log)
        inherited = retried(problems, earlier)
        candidates, unsolved, found = preliminary_search(problems, self.settings, inherited)
        if found is None:
            simpler = SimplerSearches(problems, self.settings, [each for each in unsolved if each.is_circle])
            candidates += self.settings.run(Strategy(problems, self.settings.effort, inherited + simpler.starts))
            found = finish(candidates, problems, simpler)
        found = replace(found, warnings=(*found.warnings, *search_warnings(self.settings.surface, problems[0])))
        return replace(found, trace=_trace(log, solver.frames[1].origin)) if self.keep_trials else found


def _trace(log: Records, origin: Array) -> Trace:
    trials = log[1 : log[0]["sign"] + 1]
    x = trials["sign"][:, None] * np.linspace(trials["x0"], trials["x1"], TRIAL_POINTS).T
    return Trace(trials["number"].astype(float), trials["score"].copy(), np.dstack([x, trials["z"]]) + origin)
