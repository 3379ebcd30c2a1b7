"""The search for the critical surface of one section."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.methods import Analysis, Interslice
from geoslope.equilibrium.solution import Solution, Trace
from geoslope.equilibrium.solver import Solver
from geoslope.errors import InputError
from geoslope.model.schema import Array, suggest
from geoslope.model.section import Section
from geoslope.slip_search.finishing import finish
from geoslope.slip_search.limits import Limits, Range
from geoslope.slip_search.problem import NO_LOG, problems_of
from geoslope.slip_search.registry import SearchSettings
from geoslope.slip_search.seeding import retried
from geoslope.slip_search.strategy import Strategy
from geoslope.slip_search.unsolved import SimplerSearches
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

    `surface` names the search. `left` and `right` are ranges of x for the two ends, and the depths
    bound the mass's greatest vertical thickness. `effort` multiplies the number of trials.
    `optimiser` and `centres` adjust the published searches; see docs/search.md. `keep_trials`
    keeps the trial surfaces for the solution's `plot`.

    Raises `NoSolutionError` if no trial surface is admissible.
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
        solver = Solver(section, self.settings.analysis)
        log = np.zeros(_MOST_TRIALS_KEPT, TRIAL) if self.keep_trials else NO_LOG
        problems = problems_of(solver, self.limits, self.seed, log)
        simpler = SimplerSearches(problems, self.settings)
        strategy = Strategy(problems, self.settings.effort, inherited=retried(problems, earlier) + simpler.starts)
        found = finish(self.settings.run(strategy), problems, simpler)
        return replace(found, trace=_trace(log, solver.frames[1].origin)) if self.keep_trials else found


def _trace(log: Records, origin: Array) -> Trace:
    trials = log[1 : log[0]["sign"] + 1]
    x = trials["sign"][:, None] * np.linspace(trials["x0"], trials["x1"], TRIAL_POINTS).T
    return Trace(trials["number"].astype(float), trials["score"].copy(), np.dstack([x, trials["z"]]) + origin)
