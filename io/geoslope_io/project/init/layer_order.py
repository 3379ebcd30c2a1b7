"""The order of layers that misplaces the least logged length. A family may come more than once."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

import numpy as np

from geoslope.model.schema import Array
from geoslope_io.readers.boreholes.logs import layers_of

Order = tuple[int, ...]

# A further layer must place this share of the logged length. While more than the aim is misplaced, half of that
# will do, and there may be more layers than usual.
_WORTH_A_LAYER, _AIM = 0.01, 0.05
_USUAL_LAYERS, _MOST_LAYERS = 12, 18
# So many of the best orders of each length are carried on, and so many logs are enough to judge them by.
_KEPT, _MOST_LOGS = 6, 300


class Logs:
    """Each log is the family and the length of each of its intervals, from the top down."""

    def __init__(self, logs: Sequence[Sequence[tuple[int, float]]], depths: Sequence[int]) -> None:
        """`depths` rank the families by where they usually lie, which settles ties."""
        self._whole, self._depths = logs, np.array(depths)
        runs = [
            [(family, sum(length for _, length in run)) for family, run in groupby(log, lambda each: each[0])]
            for log in logs[:: math.ceil(len(logs) / _MOST_LOGS)]
        ]
        self._families, self._lengths = np.zeros((2, max(map(len, runs)), len(runs)))
        for index, log in enumerate(runs):
            self._families[: len(log), index], self._lengths[: len(log), index] = np.transpose(log)
        self._lengths /= self._lengths.sum()

    def misplaced(self, orders: Sequence[Order]) -> Array:
        """As a share of the length, for orders that are equally long."""
        layers = np.array(orders)[:, None, :]
        placed = np.zeros((len(orders), self._families.shape[1], layers.shape[2]))
        for families, lengths in zip(self._families, self._lengths, strict=True):
            own = lengths > 0
            gain = (layers == families[own, None]) * lengths[own, None]
            placed[:, own] = np.maximum.accumulate(placed[:, own] + gain, axis=2)
        return 1 - placed[:, :, -1].sum(axis=1)

    def _best(self, orders: Iterable[Order]) -> list[Order]:
        found = list(dict.fromkeys(orders))
        depths = self._depths[np.array(found)]
        inversions = np.triu(depths[:, :, None] > depths[:, None, :]).sum(axis=(1, 2))
        return [found[index] for index in np.lexsort((inversions, self.misplaced(found).round(9)))[:_KEPT]]

    def _settled(self, orders: list[Order]) -> list[Order]:
        """Move one layer at a time while that helps."""
        while True:
            best = orders[0]
            moves = (each for at in range(len(best)) for each in _with(best[:at] + best[at + 1 :], best[at]))
            orders = self._best([*orders, *moves])
            if orders[0] == best:
                return orders

    def best_order(self) -> Order:
        orders: list[Order] = [()]
        families = range(len(self._depths))
        for family in sorted(families, key=lambda family: -self._lengths[self._families == family].sum()):
            orders = self._best(each for order in orders for each in _with(order, family))
        chosen = (orders := self._settled(orders))[0]
        left = self.misplaced([chosen])[0]
        # A bed within another takes two more layers, so one that brings nothing does not end the search.
        while len(orders[0]) < min(len(chosen) + 2, _MOST_LAYERS if left > _AIM else _USUAL_LAYERS) and left > 0:
            orders = self._settled(
                self._best(each for order in orders for one in families for each in _with(order, one))
            )
            now = self.misplaced(orders[:1])[0]
            if left - now >= _WORTH_A_LAYER * (len(orders[0]) - len(chosen)) * (0.5 if left > _AIM else 1):
                chosen, left = orders[0], now
        return self._with_last_reached(chosen)

    def _with_last_reached(self, order: Order) -> Order:
        """The last layer has no base, so some hole must have entered it."""
        deepest = max(self._layers(log, order)[-1] for log in self._whole)
        unreached = [family for family in dict.fromkeys(order[deepest + 1 :]) if family not in order[: deepest + 1]]
        order = (*order[: deepest + 1], *unreached, order[deepest]) if unreached else order[: deepest + 1]
        # Those that no hole reached come above the last; or at the very top, if no hole would then pass through them.
        if max(self._layers(log, order)[-1] for log in self._whole) < len(order) - 1:
            order = (*unreached, *order[: deepest + 1])
        return tuple(family for family, _ in groupby(order))

    def _layers(self, log: Sequence[tuple[int, float]], order: Order) -> list[int]:
        families, lengths = np.transpose(log)
        return layers_of(lengths, families[:, None] == np.array(order))

    def misplaced_length(self, order: Order) -> float:
        """Of every log, just as a run will place it."""
        pairs = (pair for log in self._whole for pair in zip(log, self._layers(log, order), strict=True))
        return sum(length for (family, length), layer in pairs if order[layer] != family)


def _with(order: Order, family: int) -> Iterator[Order]:
    return ((*order[:at], family, *order[at:]) for at in range(len(order) + 1))
