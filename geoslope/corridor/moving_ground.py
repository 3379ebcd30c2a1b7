"""The outline, in plan, of the ground that would move along a reach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geoslope.model.partition import polygons_of
from geoslope.model.schema import Array

Span = tuple[float, float]


class FailingSection(NamedTuple):
    """`spans` are the offsets of each slide that is below its target.

    It stands for the road as far as `behind` and `ahead`, which are at most halfway to its neighbours.
    """

    centre: Array
    rightward: Array
    spans: Sequence[Span]
    behind: float
    ahead: float

    def across(self, span: Span, along: float = 0.0) -> Array:
        return self.centre + along * self.rightward[::-1] * (-1, 1) + np.outer(span, self.rightward)


def moving_ground(sections: Sequence[FailingSection]) -> shapely.MultiPolygon:
    """The sections of one reach, in order. Slides of two neighbours are joined only where their offsets overlap."""
    first, last = sections[0], sections[-1]
    pieces = [_strip(first, span, -first.behind) for span in first.spans]
    pieces += [_strip(last, span, last.ahead) for span in last.spans]
    pieces += [piece for pair in pairwise(sections) for piece in _between(*pair)]
    # On a bend, pieces that share a section's line miss one another by rounding.
    seam = 1e-6 * max(high - low for section in sections for low, high in section.spans)
    hulls = shapely.buffer(shapely.convex_hull(shapely.multipoints(np.array(pieces))), seam, join_style="mitre")
    return shapely.MultiPolygon(list(shapely.get_parts(polygons_of(shapely.union_all(hulls).simplify(10 * seam)))))


def _strip(section: FailingSection, span: Span, along: float) -> Array:
    return np.vstack([section.across(span), section.across(span, along)])


def _between(one: FailingSection, other: FailingSection) -> Iterator[Array]:
    are_neighbours = one.ahead + other.behind >= 0.999 * np.hypot(*(other.centre - one.centre))
    joined = [(a, b) for a in one.spans for b in other.spans if are_neighbours and a[0] < b[1] and b[0] < a[1]]
    yield from (np.vstack([one.across(a), other.across(b)]) for a, b in joined)
    yield from (_strip(one, span, one.ahead) for span in set(one.spans) - {a for a, _ in joined})
    yield from (_strip(other, span, -other.behind) for span in set(other.spans) - {b for _, b in joined})
