"""The published searches by name, each a generator with an optimiser."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from types import ModuleType

import numpy as np

from geoslope.equilibrium.methods import Analysis, choose
from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope.slip_search.entry_exit import EntryExitSampler
from geoslope.slip_search.generators import (
    angles,
    centred_circle,
    cheng_equal,
    cheng_variable,
    ellipse,
    malkawi,
    qs,
    sqs,
    sun,
)
from geoslope.slip_search.grid import search_grid, set_centre_box
from geoslope.slip_search.limits import Range
from geoslope.slip_search.optimisers.avlg import descend_by_nodes
from geoslope.slip_search.optimisers.genetic import genetic_minimum
from geoslope.slip_search.optimisers.nodes import DISTANCE, score_nodes
from geoslope.slip_search.optimisers.simplex import simplex_minimum
from geoslope.slip_search.polishing import as_nodes
from geoslope.slip_search.problem import Candidate, Problem
from geoslope.slip_search.strategy import Strategy

_POPULATION = 50


def _by_evolution(problem: Problem, ranked: Array, effort: float) -> Candidate:
    # The very best of a sweep all lie in one basin.
    return problem.evolve(ranked[::8][:_POPULATION].copy(), math.ceil(1000 * effort), 0.0, 1e-6)


def _by_simplex(problem: Problem, ranked: Array, effort: float) -> Candidate:
    return problem.candidate(simplex_minimum(problem.workspace, ranked[0], math.ceil(400 * ranked.shape[1] * effort)))


def _by_genetic_algorithm(problem: Problem, ranked: Array, effort: float) -> Candidate:
    population, generations = ranked[: 4 * _POPULATION], math.ceil(300 * effort)
    return problem.candidate(
        genetic_minimum(lambda vectors: problem.sweep(vectors)[0], population, generations, problem.random)
    )


OPTIMISERS: dict[str, Callable[[Problem, Array, float], Candidate]] = {
    "de": _by_evolution,
    "simplex": _by_simplex,
    "genetic": _by_genetic_algorithm,
}

# A generator and its usual optimiser.
_PAIRS: dict[str, tuple[ModuleType, str]] = {
    "sqs": (sqs, "de"),
    "qs": (qs, "de"),
    "malkawi": (malkawi, "de"),
    "cheng-equal": (cheng_equal, "de"),
    "cheng-variable": (cheng_variable, "de"),
    "sun": (sun, "de"),
    "genetic": (angles, "genetic"),
    "circle-simplex": (centred_circle, "simplex"),
    "ellipse-simplex": (ellipse, "simplex"),
}
_GRIDS = {"circle-grid": centred_circle, "ellipse-grid": ellipse}
SEARCHES = ("general", "circular", *_PAIRS, "avlg", *_GRIDS)


@dataclass(frozen=True)
class SearchSettings:
    """What to search with. Everything is checked here, before any section is built."""

    analysis: Analysis
    surface: str = "general"
    optimiser: str | None = None
    effort: float = 1.0
    centres: tuple[Range, Range] | None = None

    def __post_init__(self) -> None:
        choose("search", self.surface, dict.fromkeys(SEARCHES))
        if self.optimiser is not None:
            choose("optimiser", self.optimiser, OPTIMISERS)
            if self.surface not in _PAIRS:
                raise InputError(
                    f"The {self.surface} search has its own optimiser; one can be chosen for {', '.join(_PAIRS)}."
                )
        if not 0.1 <= self.effort <= 1000:
            raise InputError(f"effort must be from 0.1 to 1000, not {self.effort}.")
        if self.centres is not None:
            if not self.surface.startswith(("circle-", "ellipse-")):
                raise InputError("centres applies only to the circle- and ellipse- searches; leave it out.")
            if (
                np.shape(self.centres) != (2, 2)
                or not (np.diff(self.centres) > 0).all()
                or np.isinf(self.centres).any()
            ):
                raise InputError(f"centres must be ((x from, x to), (z from, z to)), not {self.centres!r}.")

    def run(self, strategy: Strategy) -> list[Candidate]:
        if not self.analysis.recipe.ranks_shapes and not self.surface.startswith("circ"):
            return self._guided_by_spencer(strategy)
        if self.surface == "general":
            return strategy.general()
        circles = strategy.circular()
        if self.surface == "circular":
            return circles
        # Each published search starts from, or around, the lowest few circles.
        return [found for circle in strategy.leaders(circles, 3, 1.3, 0.3) for found in self._from_circle(circle)]

    def _guided_by_spencer(self, strategy: Strategy) -> list[Candidate]:
        circles = strategy.circular() if self.surface == "general" else []
        owners = {problem.by("spencer"): problem for problem in strategy.problems}
        inherited = [
            replace(other.adopt(candidate), from_other_method=False)
            for candidate in strategy.inherited
            for other, owner in owners.items()
            if owner is candidate.problem
        ]
        guide = replace(strategy, problems=list(owners), inherited=inherited)
        shaped = guide.leaders(replace(self, analysis=self.analysis.by("spencer")).run(guide), 4, 2, 0.1)
        return circles + [owners[candidate.problem].adopt(candidate) for candidate in shaped]

    def _from_circle(self, circle: Candidate) -> list[Candidate]:
        problem = circle.problem
        if self.surface == "avlg":
            nodes = as_nodes(circle, 14)
            if not len(nodes):
                return []
            descend_by_nodes(problem.workspace, nodes, np.empty_like(nodes), math.ceil(200 * self.effort))
            return [problem.capture(score_nodes(problem.workspace, nodes), nodes[[0, -1], DISTANCE])]
        set_centre_box(circle, self.centres)
        if self.surface in _GRIDS:
            return [search_grid(problem, _GRIDS[self.surface], self.effort)]
        generator, usual = _PAIRS[self.surface]
        problem.use(generator)
        vectors = problem.random.random((40 * _POPULATION, problem.dimensions(generator)))
        if generator not in _GRIDS.values():
            scatter = 0.1 * (circle.ends[1] - circle.ends[0]) * problem.random.standard_normal((len(vectors), 2))
            vectors[:, :2] = problem.shares(circle.ends + scatter)
            elsewhere = EntryExitSampler(problem, len(vectors) // 2).some(1.0)
            vectors[: len(elsewhere), :2] = elsewhere
        ranked = vectors[np.argsort(problem.sweep(vectors)[0], kind="stable")]
        return [OPTIMISERS[self.optimiser or usual](problem, ranked, self.effort)]
