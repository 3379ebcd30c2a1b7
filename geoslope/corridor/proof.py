"""Which boundaries of a section the holes within reach of it have proved."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from geoslope.corridor.boreholes import Borehole, BoundedSurface
from geoslope.corridor.weakness import Strengths
from geoslope.errors import Notice
from geoslope.model.inferred import InferredLine, inferred_where
from geoslope.model.schema import Array
from geoslope.model.units import Units

# A slide depends on a boundary that lies up to this share of its height below it.
_INFLUENCE = 0.5
# A layer is not proved where it is this many times as thick as in any hole, and a metre more.
_SWOLLEN = 2.0


class Doubt(NamedTuple):
    holds: np.ndarray  # at each offset
    reason: str

    def lines(self, offsets: Array, levels: Array) -> Iterator[InferredLine]:
        notice = Notice("unproved_boundary", f"{self.reason}, so the factor may be too high.")
        return inferred_where(self.holds, offsets, levels, notice, _INFLUENCE)


@dataclass
class Proof:
    """`bases` are by the index of their layer. Its methods take that index, and whether each hole is within reach."""

    holes: Sequence[Borehole]
    bases: Mapping[int, BoundedSurface]
    materials: Sequence[str]  # of the layers
    by_level: Sequence[bool]  # whether each layer's base follows elevation
    reach: float
    strengths: Strengths
    units: Units

    def is_met(self, index: int, in_reach: np.ndarray) -> bool:
        return bool(in_reach[self.bases[index].known].any())

    def is_refuted(self, index: int, in_reach: np.ndarray) -> bool:
        """Whether a hole stopped in the layer, below where the others put its base."""
        return index in self._stopped_in(index, in_reach)

    def _stopped_in(self, index: int, in_reach: np.ndarray) -> set[int]:
        return {self.holes[hole].last_layer for hole in self.bases[index].held.tolist() if in_reach[hole]}

    def doubts(self, index: int, in_reach: np.ndarray, points: Array, thickness: Array) -> Iterator[Doubt]:
        """About the base of a layer, which has this thickness at the plan points of a section."""
        if not self.is_met(index, in_reach):
            reason = f"No hole within {self._reach_in_words} proved a boundary that the slide depends on"
            yield Doubt(np.ones(len(points), bool), reason)
            return
        own, below = self.materials[index : index + 2]
        stopped_in = (self.materials[layer] for layer in self._stopped_in(index, in_reach))
        if any(self.strengths.may_be_weaker(material, below) for material in stopped_in):
            reason = (
                f"The top of {below} is put at the foot of the nearest hole, which did not reach it. It lies deeper"
            )
            yield Doubt(self.bases[index].rests_on_a_bound(points), reason)
        # A thin, strong bed swells where its top was met high up, and its base only far lower down.
        is_swollen = thickness > _SWOLLEN * self._thickest.get(index, math.inf) + 1 / self.units.metres
        if is_swollen.any() and self.strengths.may_be_weaker(below, own):
            yield Doubt(is_swollen, f"The model has far more {own} here than any hole met")

    @cached_property
    def _thickest(self) -> dict[int, float]:
        """Of each layer between two like boundaries. One between a level and a draped one rightly varies."""
        bases = np.array([hole.bases for hole in self.holes])
        reached = np.where(np.isnan(bases), [[hole.depth] for hole in self.holes], bases)
        met = np.fmax.reduce(np.diff(reached, axis=1), axis=0)
        alike = (
            index
            for index in self.bases
            if index - 1 in self.bases and self.by_level[index] == self.by_level[index - 1]
        )
        return {index: float(met[index - 1]) for index in alike}

    def carried_down(self, material: str, left_out: Sequence[str]) -> list[Notice]:
        others = ", ".join(dict.fromkeys(name for name in left_out if name != material))
        text = (
            f"No hole within {self._reach_in_words} proved the base of {material}, so it is carried down in place "
            f"of {others}, which only distant holes met."
        )
        return [Notice("carried_down", text)] * bool(others)

    @property
    def _reach_in_words(self) -> str:
        return f"{self.reach:.4g} {self.units.length}"
