"""Where along the ground a sweep puts the ends of its trial surfaces.

Slides tend to start or end at a feature of the ground. That is a contact, where a layer crops out or a load
begins; or the toe of a slope. The shares here were found by trial on the reference cases.
"""

from __future__ import annotations

import copy
import math

import numpy as np

from geoslope.compiled import compiled
from geoslope.equilibrium.kernel.layout import Records
from geoslope.model.schema import Array
from geoslope.slip_search.problem import Problem
from geoslope.slip_search.workspace import on_profile

# The narrowest mass away from a feature, as a share of the widest. Evolution goes on from there.
_NARROWEST = 0.02
# A small mass is no wider than this share of the ground, or this many times the least depth.
_SMALL, _SMALL_WIDTHS = 0.1, 6
# The share of the small masses that straddle their contact. The rest have their toe on it.
_SMALL_STRADDLING = 0.4
# How much a stretch of ground draws trials by its length, by its rise, and by its steepness.
_BY_LENGTH, _BY_RISE, _BY_STEEPNESS = 1, 2, 2
# Widths are spread evenly in their logarithm, but for this power, which favours the wide.
_WIDTH_BIAS = 0.7
# A mass lies across a chosen point, with this least share of its width on each side, and the rest drawn.
_LEAST_LEAD, _LEAD_RANGE = 0.1, 0.8
# Shares of all trials: those placed at a contact, and those of them that straddle it.
_AT_CONTACT, _STRADDLING = 0.25, 0.12
# Draws above this run from one contact to another, missing each by about this share of the width.
_BETWEEN_CONTACTS_ABOVE, _CONTACT_SCATTER = 0.9, 0.01
# The chances that a toe and a head move to a feature, if one is within this share of the width.
_SNAP_CHANCES, _SNAP_REACH = (0.5, 0.2), 0.3
# This share of the ends that fall outside their range start anywhere in it; the rest stay on its edge.
_REDRAWN = 0.7
# One uphill mass in this many is kept, so that a sweep is never left empty.
_UPHILL_KEPT = 20
# The toe of a slope bends upward by this share of the sharpest bend, and by more radians than rounding gives.
_TOE_BEND, _LEAST_BEND = 0.3, 1e-3
# With more toes than this the ground is merely rough, and they mark nothing.
_MOST_TOES = 6
# Steps of this size cover the ground evenly, however early they stop.
_GOLDEN = (math.sqrt(5) - 1) / 2


class EntryExitSampler:
    """Masses of every width, more of them on steep ground, and many that start or end at a feature."""

    def __init__(self, problem: Problem, count: int) -> None:
        self.problem, self.is_small = problem, False
        side = problem.control["side"]
        start, end = problem.ranges[int(side > 0)] if side else problem.ranges.diagonal()
        self.distance = np.concatenate([[start], np.clip(problem.profile["distance"], start, end), [end]])
        length = np.diff(self.distance)
        rise = np.maximum(np.diff(np.interp(self.distance, problem.profile["distance"], problem.profile["z"])), 0)
        steepness = rise**2 / np.maximum(length, 1e-300)
        measures = ((_BY_LENGTH, length), (_BY_RISE, rise), (_BY_STEEPNESS, steepness))
        weight = sum(share * part / max(part.sum(), 1e-300) for share, part in measures)
        self.cumulative_weight = np.concatenate([[0], np.cumsum(weight) / max(np.sum(weight), 1e-300)])
        contacts, toes = _features_of(problem)
        self._small_sites = problem.random.permutation(contacts[(contacts >= start) & (contacts <= end)])
        self.features = np.union1d(contacts, toes)
        # A few toes are tried as often as contacts are.
        contacts = self.features if len(toes) <= _MOST_TOES else contacts
        self.contacts = contacts[(contacts >= start) & (contacts <= end)]
        self.ends = self._drawn(count)

    def of(self, problem: Problem) -> EntryExitSampler:
        """The same ends, for the same problem by another method."""
        other = copy.copy(self)
        other.problem = problem
        return other

    def some(self, share: float) -> Array:
        """Toes and heads, as the first two numbers of each vector."""
        return self.ends[: math.ceil(share * len(self.ends))]

    def small(self, count: int) -> EntryExitSampler | None:
        """Only small masses, at outcrops and the edges of loads. Among large ones they would seldom be tried."""
        if not self._small_sites.size:
            return None
        problem, other = self.problem, copy.copy(self)
        smallest = max(problem.control["least_depth"], 1e-9)
        largest = max(_SMALL * problem.spans.max(), _SMALL_WIDTHS * smallest)
        draw = problem.random.random((3, count))
        width = smallest * (largest / smallest) ** draw[0]
        toe = np.resize(self._small_sites, count) - width * draw[1] * (draw[2] < _SMALL_STRADDLING)
        other.ends, other.is_small = problem.shares(np.column_stack([toe, toe + width])), True
        return other

    def above_lowest_row(self) -> EntryExitSampler | None:
        """Only masses that come out just above the first support's head that is within the toe's range."""
        (low, high), heads = self.problem.ranges[0], self.problem.beside_heads
        heads = heads[(heads >= low) & (heads <= high)]
        if not heads.size:
            return None
        other, upper = copy.copy(self), self.problem.ranges[1, 0] + self.ends[:, 1] * self.problem.spans[1]
        upper = upper[upper > heads.min()]
        other.ends = self.problem.shares(np.column_stack([np.full(len(upper), heads.min()), upper]))
        return other if len(upper) else None

    def _drawn(self, count: int) -> Array:
        problem = self.problem
        (toe_low, toe_high), (head_low, head_high) = problem.ranges
        widest = max(head_high - toe_low, 1e-9)
        smallest = min(max(2 * problem.control["least_depth"], head_low - toe_high), 0.5 * widest)
        narrowest = max(_NARROWEST * widest, smallest)
        draw = problem.random.random((7, count))
        width = narrowest * (widest / narrowest) ** (draw[0] ** _WIDTH_BIAS)
        pivot = np.interp((draw[1, 0] + _GOLDEN * np.arange(count)) % 1, self.cumulative_weight, self.distance)
        lead = _LEAST_LEAD + _LEAD_RANGE * draw[2]
        if self.contacts.size:
            # An outcrop or the edge of a load can fail on any scale.
            chosen = draw[3] < _AT_CONTACT
            pivot[chosen] = problem.random.choice(self.contacts, chosen.sum())
            width[chosen] = smallest * (widest / smallest) ** draw[0, chosen]
            lead[chosen] *= draw[3, chosen] < _STRADDLING
        ends = (pivot - lead * width)[:, None] + np.outer(width, (0, 1))
        if self.features.size:
            nearest = self.features[np.searchsorted(0.5 * (self.features[1:] + self.features[:-1]), ends)]
            snapped = (draw[4:6].T < _SNAP_CHANCES) & (np.abs(nearest - ends) < _SNAP_REACH * width[:, None])
            ends = np.where(snapped, nearest, ends)
        if self.contacts.size > 1:
            # A seam may run from outcrop to outcrop.
            chosen = draw[3] > _BETWEEN_CONTACTS_ABOVE
            pairs = np.sort(problem.random.choice(self.contacts, (chosen.sum(), 2)), axis=1)
            ends[chosen] = pairs + _CONTACT_SCATTER * np.diff(pairs) * problem.random.standard_normal(pairs.shape) ** 3
        shares = problem.shares(ends)
        outside = (np.abs(shares - 0.5) == 0.5) & (draw[6] < _REDRAWN)[:, None]
        shares = np.where(outside, problem.random.random((count, 2)), shares)
        return self._downhill(shares)

    def _downhill(self, shares: Array) -> Array:
        """Unless the ground is loaded, a mass whose head is below its toe is never the critical one."""
        problem, section = self.problem, self.problem.frame.section
        if section.surcharges or section.line_loads:
            return shares
        low, high = problem.ranges.T
        is_kept = np.empty(len(shares), bool)
        _mark_downhill(problem.profile, low + shares * (high - low), is_kept)
        is_kept[::_UPHILL_KEPT] = True
        return shares[is_kept]


@compiled
def _mark_downhill(profile: Records, ends: Array, found: np.ndarray) -> None:
    for i in range(len(ends)):
        found[i] = on_profile(profile, ends[i, 1])[1] >= on_profile(profile, ends[i, 0])[1]


def _features_of(problem: Problem) -> tuple[Array, Array]:
    """Distances to outcrops, the edges of loads and the heads of supports; and to toes, where the ground steepens."""
    profile, model, frame = problem.profile, problem.workspace.model, problem.frame
    at_surface = model.cells["material"][model.columns["first_cell"] + 1]
    outcrops = model.columns["x0"][1:][np.diff(at_surface) != 0]
    edges = [frame.local_x(x) for load in frame.section.surcharges for x in load.x]
    contacts = np.interp(np.concatenate([outcrops, edges, model.loads["x"]]), profile["x"], profile["distance"])
    on_faces = [
        profile["distance"][index] + model.cells["base"][cell] - profile["z"][index]
        for index in np.flatnonzero((np.diff(profile["x"]) == 0) & (np.diff(profile["z"]) > 0))
        for cell in np.flatnonzero(np.isclose(model.cells["x0"], profile["x"][index]))
        if profile["z"][index] < model.cells["base"][cell] < profile["z"][index + 1]
    ]
    bend = np.diff(np.arctan2(np.diff(profile["z"]), np.diff(profile["x"])))
    toes = profile["distance"][1:-1][bend > max(_TOE_BEND * bend.max(initial=0), _LEAST_BEND)]
    return np.concatenate([contacts, on_faces, problem.beside_heads]), toes
