"""Sweeps that find where to start, and the local evolution of each start."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from types import ModuleType

import numpy as np

from geoslope.equilibrium.solution import Solution, sign_of
from geoslope.model.schema import Array
from geoslope.slip_search.entry_exit import EntryExitSampler
from geoslope.slip_search.generators import bedding, circle
from geoslope.slip_search.optimisers.sweep import local_minima
from geoslope.slip_search.problem import NO_ZONE, Candidate, Problem
from geoslope.slip_search.tuning import Evolution, Sweep
from geoslope.slip_search.workspace import INVALID, REJECTED, deepest_crack

# A start this many times the best of its sweep is not worth keeping.
_OUT_OF_RUNNING = 3.0
# Three in four of a sweep's cracks keep to this share of their range. A small slide's crack is often its whole depth.
_USUAL_CRACK = 0.5
# Masses that differ by less than this share, in place and in depth, are taken to lead to one minimum.
_NEIGHBOURHOOD = 0.3
# Each start has its own evolution, so it may be greedy: this is the chance that a child moves toward the best.
_GREED = 0.6
# Longer slides reach up to this many times as far as their ranges allow, so that some end at the very edge.
_BEYOND_RANGE = 1.25
# The best of them is often the block itself.
_LONGER_KEPT = 3
# Any wider, and most of a cloud would be clipped to the faces of the unit cube.
_WIDEST_SCATTER = 0.5


def starts(sampler: EntryExitSampler, generator: ModuleType, sweep: Sweep, zone: int) -> list[Candidate]:
    """Sweep a share of the sampler's ends, and keep the best of each neighbourhood."""
    problem = sampler.problem
    problem.use(generator, zone)
    ends = sampler.some(sweep.share)
    vectors = np.hstack([ends, problem.random.random((len(ends), problem.dimensions(generator) - 2))])
    if problem.searches_crack and not sampler.is_small:
        vectors[:, -1] *= np.where(np.arange(len(vectors)) % 4, _USUAL_CRACK, 1.0)
    vectors[::3, 2] **= 3  # some flat circles, for seams that dip out of the slope
    return _lowest_apart(problem, vectors, sweep.starts)


def bedding_planes(sampler: EntryExitSampler, zone: int, sweep: Sweep) -> list[Candidate]:
    """Whole planes of bedding, from outcrop to outcrop. Random ends would all but never lie on one."""
    problem, profile = sampler.problem, sampler.problem.profile
    problem.use(bedding, zone)
    low, high = problem.ranges[0]
    toes = np.union1d(sampler.features, low + sampler.some(sweep.share)[:, 0] * (high - low)).clip(low, high)
    x, z = (np.interp(toes, profile["distance"], profile[name])[:, None] for name in "xz")
    vectors = []
    for place, angle in bedding.tried_angles(problem.control):
        cover = profile["z"] - z - math.tan(angle) * (profile["x"] - x)
        comes_out = (cover[:, :-1] > 0) & (cover[:, 1:] <= 0) & (profile["distance"][:-1] > toes[:, None])
        rows = np.flatnonzero(comes_out.any(axis=1))
        edges = comes_out[rows].argmax(axis=1)
        before, after = cover[rows, edges], cover[rows, edges + 1]
        heads = profile["distance"][edges] + np.diff(profile["distance"])[edges] * before / (before - after)
        own = np.zeros((len(rows), problem.dimensions(bedding)))
        own[:, :2], own[:, 2] = problem.shares(np.column_stack([toes[rows], heads])), place
        vectors.append(own)
    return _lowest_apart(problem, np.vstack(vectors), sweep.starts) if any(map(len, vectors)) else []


def lengthened(block: Candidate, count: int) -> list[Candidate]:
    """The best longer slides, half with the same wedges. A long one on a thin seam is seldom well shaped by chance."""
    problem, vectors = block.problem, np.tile(block.vector, (count, 1))
    assert block.generator is not None
    problem.use(block.generator, block.zone)
    outward = np.minimum(_BEYOND_RANGE * problem.random.random((count, 2)), 1.0)
    vectors[:, :2] += outward * (np.array([0.0, 1.0]) - vectors[:, :2])
    vectors[::2, 2:] = problem.random.random(vectors[::2, 2:].shape)
    return _lowest_apart(problem, vectors, _LONGER_KEPT)


def _lowest_apart(problem: Problem, vectors: Array, most: int) -> list[Candidate]:
    scores, extents = problem.sweep(vectors)
    order = np.argsort(scores, kind="stable")[
        : max(np.count_nonzero(scores < min(REJECTED, _OUT_OF_RUNNING * scores.min())), 1)
    ]
    found = np.empty(most, np.int64)
    chosen = order[found[: local_minima(extents[order], _NEIGHBOURHOOD, found)]]
    return [problem.candidate(vectors[index]) for index in chosen if scores[index] < INVALID]


def evolved(start: Candidate, evolution: Evolution) -> Candidate:
    """Differential evolution from a cloud around a start."""
    problem = start.problem
    assert start.generator is not None
    problem.use(start.generator, start.zone)
    scatter = np.full(len(start.vector), evolution.reach)
    scatter[:2] *= abs(start.ends[1] - start.ends[0]) / problem.spans
    draws = problem.random.standard_normal((evolution.members, len(scatter)))
    population = start.vector + np.minimum(scatter, _WIDEST_SCATTER) * draws
    population[0] = start.vector
    return problem.evolve(population.clip(0, 1), evolution.generations, _GREED, evolution.spread)


def as_free_circle(candidate: Candidate) -> Candidate:
    """Any circle as a vector of the plain circle generator, in its problem's ranges."""
    problem, arc = candidate.problem, candidate.pieces[0]
    run, rise = arc["x1"] - arc["x0"], arc["z1"] - arc["z0"]
    chord = math.hypot(run, rise)
    opening = math.tan(0.5 * math.asin(min(0.5 * chord / arc["radius"], 1.0))) * (chord + abs(rise)) / run
    vector = np.append(problem.shares(np.array(candidate.ends)), opening)
    if problem.searches_crack:
        room = min(problem.control["most_crack"], deepest_crack(run, rise + candidate.crack))
        vector = np.append(vector, min(math.sqrt(candidate.crack / room), 1.0))
    return replace(candidate, generator=circle, vector=vector, zone=NO_ZONE)


def retried(problems: Sequence[Problem], earlier: Sequence[Solution]) -> list[Candidate]:
    """The surfaces of earlier solutions on the same ground, and of their modes, as starts."""
    found = [
        problem.retry(mode.surface, mode.crack_depth)
        for solution in earlier
        for mode in (solution, *solution.modes)
        for problem in problems
        if problem.sign == sign_of(mode.direction)
    ]
    return [as_free_circle(c) if c.is_circle else c for c in found if c is not None and c.score < REJECTED]
