"""Differential evolution (Storn and Price 1997) within the unit cube."""

from __future__ import annotations

from geoslope.compiled import compiled
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import REJECTED, SearchWorkspace, pick, score_vector, uniform

# As in Yalcin (2018).
_CROSSOVER, _MUTATION = 0.9, 0.5
# A greedy search draws its mutation factor from a range, so that a small population has varied steps.
_LEAST_MUTATION, _MUTATION_RANGE = 0.4, 0.5


@compiled
def evolve(
    workspace: SearchWorkspace,
    population: Array,
    scores: Array,
    child: Array,
    generations: int,
    greed: float,
    spread: float,
) -> int:
    """Improve the population in place, and return the index of its best member.

    With `greed` 0 this is DE/rand/1 with a mutation factor of 0.5. Otherwise it is the chance that
    a child moves from its parent toward the best. It stops once the scores agree to `spread`.
    """
    size, dimensions = population.shape
    best = 0
    for i in range(size):
        scores[i] = score_vector(workspace, population[i])
        best = i if scores[i] < scores[best] else best
    for _ in range(generations):
        worst = 0.0
        for i in range(size):
            a, b = pick(workspace, size), pick(workspace, size)
            c = (b + 1 + pick(workspace, size - 1)) % size
            factor = _MUTATION if greed == 0 else _LEAST_MUTATION + _MUTATION_RANGE * uniform(workspace)
            greedy, certain = uniform(workspace) < greed, pick(workspace, dimensions)
            for d in range(dimensions):
                value = population[i, d]
                if d == certain or uniform(workspace) < _CROSSOVER:
                    start = value + factor * (population[best, d] - value) if greedy else population[a, d]
                    mutant = start + factor * (population[b, d] - population[c, d])
                    value = 0.5 * value if mutant < 0 else 0.5 * (value + 1) if mutant > 1 else mutant
                child[d] = value
            child_score = score_vector(workspace, child)
            if child_score <= scores[i]:
                scores[i] = child_score
                for d in range(dimensions):
                    population[i, d] = child[d]
                best = i if child_score < scores[best] else best
            worst = max(worst, scores[i])
        if worst < REJECTED and worst - scores[best] <= spread * worst:
            break
    return best
