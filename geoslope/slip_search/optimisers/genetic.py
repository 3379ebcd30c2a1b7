"""The simple genetic algorithm of Zolfaghari, Heath and McCombie (2005), on binary strings."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from geoslope.model.schema import Array

# For each variable: a thousandth of its range.
_BITS = 10
# The chances that a child mixes its parents, and that a bit flips.
_CROSSOVER, _MUTATION = 0.8, 0.008
_PLACES = 2 ** np.arange(_BITS)[::-1]


def genetic_minimum(
    score: Callable[[Array], Array], population: Array, generations: int, random: np.random.Generator
) -> Array:
    """Each generation, the better half stays and its children replace the rest. Returns the best vector."""

    def decode(strings: np.ndarray) -> Array:
        return strings.reshape(len(strings), -1, _BITS) @ _PLACES / _PLACES.sum()

    whole_numbers = np.round(population * _PLACES.sum()).astype(int)
    strings = ((whole_numbers[..., None] & _PLACES) > 0).reshape(len(population), -1)
    scores, half, position = score(decode(strings)), len(strings) // 2, np.arange(strings.shape[1])
    for _ in range(generations):
        fittest = np.argsort(scores, kind="stable")[:half]
        mothers, fathers = strings[random.choice(fittest, (2, half))]
        start, end = np.sort(random.integers(0, len(position) + 1, (2, half, 1)), axis=0)
        crossed = (position >= start) & (position < end) & (random.random((half, 1)) < _CROSSOVER)
        children = np.where(crossed, fathers, mothers) ^ (random.random(mothers.shape) < _MUTATION)
        strings = np.vstack([strings[fittest], children])
        scores = np.concatenate([scores[fittest], score(decode(children))])
    return decode(strings)[np.argmin(scores)]
