"""Where along the ground a sweep puts the ends of its trial surfaces."""

from __future__ import annotations

import copy
import math

import numpy as np

from geoslope.model.schema import Array
from geoslope.slip_search.problem import Problem

# The narrowest mass away from a landmark, as a share of the widest. Evolution goes on from there.
_NARROWEST = 0.02
# A small mass is no wider than this share of the ground, or this many times the least depth.
_SMALL, _SMALL_WIDTHS = 0.1, 6
# Steps of this size cover the ground evenly, however early they stop.
_GOLDEN = (math.sqrt(5) - 1) / 2


class EntryExitSampler:
    """Masses of every width, more of them on steep ground, and many that start or end at a landmark."""

    def __init__(self, problem: Problem, count: int) -> None:
        self.problem = problem
        side = problem.control["side"]
        start, end = problem.ranges[int(side > 0)] if side else problem.ranges.diagonal()
        self.distance = np.concatenate([[start], np.clip(problem.ground_path["distance"], start, end), [end]])
        length = np.diff(self.distance)
        rise = np.maximum(
            np.diff(np.interp(self.distance, problem.ground_path["distance"], problem.ground_path["z"])), 0
        )
        steepness = rise**2 / np.maximum(length, 1e-300)
        weight = sum(share * part / max(part.sum(), 1e-300) for share, part in ((1, length), (2, rise), (2, steepness)))
        self.attention = np.concatenate([[0], np.cumsum(weight) / max(np.sum(weight), 1e-300)])
        sharp, hollows = _landmarks(problem)
        self._sites = problem.random.permutation(sharp[(sharp >= start) & (sharp <= end)])
        self.landmarks = np.union1d(sharp, hollows)
        # On rough ground hollows are everywhere, and mark nothing.
        sharp = self.landmarks if len(hollows) <= 6 else sharp
        self.sharp = sharp[(sharp >= start) & (sharp <= end)]
        self.ends = self._drawn(count)

    def some(self, share: float) -> Array:
        """Toes and heads, as the first two numbers of each vector."""
        return self.ends[: math.ceil(share * len(self.ends))]

    def small(self, count: int) -> EntryExitSampler | None:
        """Only small masses, at outcrops and the edges of loads. Among large ones they would seldom be tried."""
        if not self._sites.size:
            return None
        problem, other = self.problem, copy.copy(self)
        smallest = max(problem.control["least_depth"], 1e-9)
        largest = max(_SMALL * problem.spans.max(), _SMALL_WIDTHS * smallest)
        draw = problem.random.random((3, count))
        width = smallest * (largest / smallest) ** draw[0]
        toe = np.resize(self._sites, count) - width * draw[1] * (draw[2] < 0.4)
        other.ends = problem.shares(np.column_stack([toe, toe + width]))
        return other

    def _drawn(self, count: int) -> Array:
        problem = self.problem
        (toe_low, toe_high), (head_low, head_high) = problem.ranges
        widest = max(head_high - toe_low, 1e-9)
        smallest = min(max(2 * problem.control["least_depth"], head_low - toe_high), 0.5 * widest)
        narrowest = max(_NARROWEST * widest, smallest)
        draw = problem.random.random((7, count))
        width = narrowest * (widest / narrowest) ** (draw[0] ** 0.7)
        pivot = np.interp((draw[1, 0] + _GOLDEN * np.arange(count)) % 1, self.attention, self.distance)
        lead = 0.1 + 0.8 * draw[2]
        if self.sharp.size:
            # An outcrop or the edge of a load can fail on any scale.
            chosen = draw[3] < 0.25
            pivot[chosen] = problem.random.choice(self.sharp, chosen.sum())
            width[chosen] = smallest * (widest / smallest) ** draw[0, chosen]
            lead[chosen] *= draw[3, chosen] < 0.12
        ends = (pivot - lead * width)[:, None] + np.outer(width, (0, 1))
        if self.landmarks.size:
            nearest = self.landmarks[np.searchsorted(0.5 * (self.landmarks[1:] + self.landmarks[:-1]), ends)]
            snapped = (draw[4:6].T < (0.5, 0.2)) & (np.abs(nearest - ends) < 0.3 * width[:, None])
            ends = np.where(snapped, nearest, ends)
        if self.sharp.size > 1:
            # A seam may run from outcrop to outcrop.
            chosen = draw[3] > 0.9
            pairs = np.sort(problem.random.choice(self.sharp, (chosen.sum(), 2)), axis=1)
            ends[chosen] = pairs + 0.01 * np.diff(pairs) * problem.random.standard_normal(pairs.shape) ** 3
        shares = problem.shares(ends)
        # Most ends that fall outside their range start anywhere in it; the rest stay on its edge.
        outside = (np.abs(shares - 0.5) == 0.5) & (draw[6] < 0.7)[:, None]
        shares = np.where(outside, problem.random.random((count, 2)), shares)
        return self._downhill(shares)

    def _downhill(self, shares: Array) -> Array:
        """Unless the ground is loaded, a mass whose head is below its toe is never the critical one."""
        problem, section = self.problem, self.problem.frame.section
        if section.surcharges or section.line_loads:
            return shares
        low, high = problem.ranges.T
        toe, head = np.interp(low + shares * (high - low), problem.ground_path["distance"], problem.ground_path["z"]).T
        return shares[(head >= toe) | (np.arange(len(shares)) % 20 == 0)]


def _landmarks(problem: Problem) -> tuple[Array, Array]:
    """Distances to outcrops and the edges of loads; and to hollows, where the ground steepens markedly."""
    ground_path, model, frame = problem.ground_path, problem.workspace.model, problem.frame
    at_surface = model.cells["material"][model.columns["first_cell"] + 1]
    outcrops = model.columns["x0"][1:][np.diff(at_surface) != 0]
    edges = [frame.local_x(x) for load in frame.section.surcharges for x in load.x]
    sharp = np.interp(np.concatenate([outcrops, edges, model.loads["x"]]), ground_path["x"], ground_path["distance"])
    on_faces = [
        ground_path["distance"][index] + model.cells["base"][cell] - ground_path["z"][index]
        for index in np.flatnonzero((np.diff(ground_path["x"]) == 0) & (np.diff(ground_path["z"]) > 0))
        for cell in np.flatnonzero(np.isclose(model.cells["x0"], ground_path["x"][index]))
        if ground_path["z"][index] < model.cells["base"][cell] < ground_path["z"][index + 1]
    ]
    bend = np.diff(np.arctan2(np.diff(ground_path["z"]), np.diff(ground_path["x"])))
    hollows = ground_path["distance"][1:-1][bend > max(0.3 * bend.max(initial=0), 1e-3)]
    return np.concatenate([sharp, on_faces]), hollows
