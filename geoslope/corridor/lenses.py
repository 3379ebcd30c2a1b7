"""Weak beds that are out of the order of the layers, kept as lenses around the holes that met them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from scipy.spatial import KDTree

from geoslope.corridor.boreholes import Bed, Borehole, KrigedSurface, positions
from geoslope.corridor.stationing import Station
from geoslope.model.schema import Array

# A bed is matched with those of so many of the nearest holes.
_NEIGHBOURS = 8
# As a share of its thinnest log: where a lens ends. Kriging alone would leave a hairline of it everywhere.
_EDGE = 0.1


@dataclass(eq=False)
class Lens:
    """`beds` are by the index of their hole. Like a boundary, it is a distance down from each hole's `datum`."""

    beds: dict[int, Bed]
    places: Array
    depths: Array  # of every hole
    datum: Array
    follows_elevation: bool
    reach: float

    @property
    def material(self) -> str:
        return next(iter(self.beds.values())).material

    @cached_property
    def _own(self) -> KDTree:
        return KDTree(self.places[list(self.beds)])

    @cached_property
    def _middle(self) -> KrigedSurface:
        middles = [0.5 * (bed.top + bed.base) - self.datum[hole] for hole, bed in self.beds.items()]
        return KrigedSurface(self._own.data, np.array(middles))

    @cached_property
    def _thickness(self) -> KrigedSurface:
        """It thins to nothing at each hole that went through its depth and did not meet it."""
        thickness = np.zeros(len(self.places))
        thickness[list(self.beds)] = [bed.base - bed.top for bed in self.beds.values()]
        near = np.flatnonzero(self._own.query(self.places)[0] <= 2 * self.reach)
        passed = self.depths[near] - self.datum[near] > self._middle(self.places[near])
        counted = near[passed | (thickness[near] > 0)]
        return KrigedSurface(self.places[counted], thickness[counted])

    def across(self, station: Station, offsets: Array, original: Array) -> tuple[Array, Array] | None:
        """The levels of its top and its base, which are the same where it is absent. None if it is so throughout."""
        in_reach = self._own.query(station.plan(offsets))[0] <= self.reach
        thickness = self._thickness.across(station, offsets) * in_reach
        thickness[thickness < _EDGE * min(bed.base - bed.top for bed in self.beds.values())] = 0
        if not thickness.any():
            return None
        middle = original * (not self.follows_elevation) - self._middle.across(station, offsets)
        return np.minimum(middle + thickness / 2, original), np.minimum(middle - thickness / 2, original)


class Lenses:
    """`beds` are those to keep, each with the index of its hole. `by_level` are the layers that follow elevation."""

    def __init__(
        self,
        holes: Sequence[Borehole],
        beds: Sequence[tuple[int, Bed]],
        shift: Array,
        by_level: Sequence[bool],
        reach: float,
    ) -> None:
        places, self._reach = positions(holes), reach
        depths, collars = np.array([hole.depth for hole in holes]), np.array([hole.collar for hole in holes])
        self._tree = KDTree(places)
        self._of_hole: dict[int, list[Lens]] = defaultdict(list)
        for hole, bed in beds:
            lens = self._continued(hole, bed)
            if lens is None:
                is_level = by_level[bed.layer]
                lens = Lens({}, places, depths, collars if is_level else shift, is_level, reach)
            lens.beds[hole] = bed
            self._of_hole[hole].append(lens)

    def _continued(self, hole: int, bed: Bed) -> Lens | None:
        """The lens of a hole nearby that has the same material at about the same depth."""
        nearest = self._tree.query(self._tree.data[hole], _NEIGHBOURS, distance_upper_bound=self._reach)[1]
        for other in nearest.tolist():
            for lens in self._of_hole.get(other, ()):
                theirs, shift = lens.beds[other], lens.datum[hole] - lens.datum[other]
                gap = max(bed.top - theirs.base - shift, theirs.top + shift - bed.base)
                is_near = gap <= max(bed.base - bed.top, theirs.base - theirs.top)
                if is_near and lens.material == bed.material and hole not in lens.beds:
                    return lens
        return None

    def near(self, station: Station) -> list[Lens]:
        holes = self._tree.query_ball_point(station.centre, self._reach + max(map(abs, station.extent)))
        return list(dict.fromkeys(chain.from_iterable(self._of_hole.get(hole, ()) for hole in sorted(holes))))


def outside(
    top: Array, base: Array, layers: Iterable[tuple[Array | float, Array | float]]
) -> Iterator[tuple[Array, Array]]:
    """The top and base of each part of a lens that is not in those layers, which are given from the top down."""
    for upper, lower in layers:
        if (np.minimum(top, upper) > np.maximum(base, lower)).any():
            yield top, np.clip(upper, base, top)
            top = np.clip(lower, base, top)
    yield top, base
