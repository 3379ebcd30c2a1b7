"""The ground along a section line, from any source of levels."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Protocol

import numpy as np
import shapely
from numpy.typing import NDArray

from geoslope.corridor.stationing import Station
from geoslope.errors import NoSolutionError, Notice
from geoslope.model.schema import Array

# A gap of up to this many cells is bridged. One missing cell spoils up to three along a diagonal.
_WIDEST_BRIDGE = 5
# Bounds the work on a DEM whose cells are very fine.
_MOST_SAMPLES_PER_STRETCH = 2000
# Pairs of points that stand for the disc of a smoothed level.
_SMOOTHING_PAIRS = 24


class Levels(Protocol):
    """A surface over the plan, such as a DEM."""

    cell_size: float

    def levels(self, points: Array) -> Array:
        """The level at each plan point, or NaN where there is no data."""


class PlacedNotice(NamedTuple):
    """It bears on the rows whose side or slide overlaps the offsets from `start` to `end`."""

    start: float
    end: float
    notice: Notice

    @classmethod
    def everywhere(cls, notice: Notice) -> PlacedNotice:
        return cls(-math.inf, math.inf, notice)

    @classmethod
    def beyond(cls, offset: float, sign: int, notice: Notice) -> PlacedNotice:
        """From an offset outward, on the side with this sign."""
        return cls(min(offset, sign * math.inf), max(offset, sign * math.inf), notice)


@dataclass(frozen=True, eq=False)
class Profile:
    offsets: Array
    ground: Array
    notices: tuple[PlacedNotice, ...]
    original: Array | None = None  # the ground before the earthworks, where a drawing shows it


def sample_profile(terrain: Levels, station: Station) -> Profile:
    """Two samples to a cell, outward from the centreline until the data ends."""
    edges = [station.extent[0], *station.former_edges(), 0.0, station.extent[1]]
    stretches = [np.array(edges)]
    for pair in pairwise(sorted(edges)):
        inner, outer = sorted(pair, key=abs)
        step = max(0.5 * terrain.cell_size, abs(outer - inner) / _MOST_SAMPLES_PER_STRETCH)
        stretches.append(inner + math.copysign(step, outer) * np.arange(math.ceil(abs(outer - inner) / step - 0.01)))
    offsets = np.unique(np.concatenate(stretches))
    ground = terrain.levels(station.plan(offsets))
    known = np.flatnonzero(np.isfinite(ground))
    gaps = np.diff(offsets[known])
    broken = (np.diff(known) > 1) & (gaps > _WIDEST_BRIDGE * terrain.cell_size)
    pieces = np.split(known, np.flatnonzero(broken) + 1)
    kept = next((piece for piece in pieces if len(piece) > 1 and offsets[piece[0]] <= 0 <= offsets[piece[-1]]), None)
    if kept is None:
        # At the very start of a road, the centreline often lies in the DEM's outer half cell.
        near = [piece for piece in pieces if len(piece) > 1 and np.abs(offsets[piece]).min() <= terrain.cell_size]
        if not near:
            raise NoSolutionError("no_data", "The DEM has no data at the centreline.")
        kept = near[0]

    notices = []
    for index in np.flatnonzero(np.diff(kept) > 1):
        start, end = offsets[kept[index : index + 2]]
        text = f"The DEM has no data from offset {start:.1f} to {end:.1f}; a straight line bridges the gap."
        notices.append(PlacedNotice(start, end, Notice("no_data_bridged", text)))
    for reached, wanted in zip(offsets[kept[[0, -1]]], station.extent, strict=True):
        if reached != wanted:
            text = f"The DEM's data ends at offset {reached:.1f}, short of {wanted:g}; the section stops there."
            notices.append(PlacedNotice(min(reached, wanted), max(reached, wanted), Notice("no_data_cut_short", text)))
    return Profile(offsets[kept], ground[kept], tuple(notices))


def stretches_of(station: Station, offsets: Array) -> list[NDArray[np.intp]]:
    """Indices of the offsets between each former edge and the next. Neighbours share the one on the edge."""
    cuts = np.searchsorted(offsets, np.array(station.former_edges()) - 1e-6).clip(0, len(offsets) - 1)
    return [np.arange(start, end + 1) for start, end in pairwise(np.unique([0, *cuts, len(offsets) - 1]))]


def needed_vertices(station: Station, offsets: Array, lines: list[Array], tolerance: float) -> NDArray[np.intp]:
    """Indices of the offsets that keep every line within `tolerance`. Fewer columns make a faster search."""
    # The third coordinate carries each point's index through the simplification.
    numbered = [
        shapely.linestrings(offsets[own], line[own], own) for own in stretches_of(station, offsets) for line in lines
    ]
    simple = shapely.simplify(numbered, tolerance, preserve_topology=False)
    return np.unique(shapely.get_coordinates(simple, include_z=True)[:, 2]).astype(np.intp)


class SmoothedTerrain:
    """The mean level over a disc, which blurs cuts and fills but keeps any plane."""

    def __init__(self, terrain: Levels, radius: float) -> None:
        self.terrain, self.radius = terrain, radius
        turn = np.arange(_SMOOTHING_PAIRS)
        spiral = radius * np.sqrt((turn + 0.5) / len(turn)) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * turn)
        self._steps = np.column_stack([spiral.real, spiral.imag])

    def levels(self, points: Array) -> Array:
        around = points[:, None, None] + np.stack([self._steps, -self._steps], axis=1)
        # Opposite points go in pairs, so that the edge of the data does not tilt the mean.
        pairs = self.terrain.levels(around.reshape(-1, 2)).reshape(len(points), -1, 2).mean(axis=2)
        return np.ma.masked_invalid(np.column_stack([pairs, self.terrain.levels(points)])).mean(axis=1).filled(np.nan)
