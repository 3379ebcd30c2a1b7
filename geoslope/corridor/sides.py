"""The two sides of a road, in a section whose x is the offset from the centreline."""

from __future__ import annotations

import math
from dataclasses import replace

from geoslope.slip_search.critical import Searcher

SIDES = ("left", "right")
SIDE_SIGNS = {"left": -1, "right": 1}
SIDE_RANGES = {"left": (-math.inf, 0.0), "right": (0.0, math.inf)}


def on_side(searcher: Searcher, side: str) -> Searcher:
    """Every surface belongs to just one side, by where its ends lie, so neither side's search bears on the other's."""
    return replace(searcher, limits=replace(searcher.limits, side=SIDE_SIGNS[side]))
