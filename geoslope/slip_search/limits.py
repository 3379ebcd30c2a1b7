"""Where a search may look."""

from __future__ import annotations

import math
from dataclasses import dataclass

from geoslope.errors import InputError

Range = tuple[float, float]


@dataclass(frozen=True)
class Limits:
    """Ranges of x for the two ends, and bounds on the depth."""

    left: Range | None = None
    right: Range | None = None
    min_depth: float = 0.0
    max_depth: float | None = None
    side: int = 0
    """-1 or 1 keeps to the slides of the left or the right of a road at x = 0.

    Those are the slides within that side, and those across the centreline that have most of their fall
    in it: from the ground at the head down to the centreline, or from there down to the toe.
    """

    def range_of(self, end: str) -> Range:
        """Of the "left" or the "right" end."""
        own = {("left", -1): (-math.inf, 0.0), ("right", 1): (0.0, math.inf)}
        given: Range | None = getattr(self, end)
        return own.get((end, self.side), (-math.inf, math.inf)) if given is None else given

    def __post_init__(self) -> None:
        for name in ("left", "right"):
            span = getattr(self, name)
            if span is not None and not (hasattr(span, "__len__") and len(span) == 2 and span[0] <= span[1]):
                raise InputError(f"{name} must be a range of x, as (from, to) with from <= to, not {span!r}.")
        if self.left is not None and self.right is not None and self.left[0] >= self.right[1]:
            raise InputError(
                f"The left range {self.left} lies to the right of the right range {self.right}; swap them."
            )
        if not 0 <= self.min_depth < math.inf:
            raise InputError(f"min_depth must be zero or more, not {self.min_depth}.")
        if self.max_depth is not None and not self.max_depth > self.min_depth:
            raise InputError(f"max_depth, {self.max_depth}, must be more than min_depth, {self.min_depth}.")
