"""The two sides of a road, in a section whose x is the offset from the centreline."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from geoslope.equilibrium.solution import Solution
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.slip_search.critical import Searcher
from geoslope.studies.load_cases import CaseResults, search_cases
from geoslope.studies.scenarios import Scenario

SIDES = ("left", "right")
SIDE_SIGNS = {"left": -1, "right": 1}
SIDE_RANGES = {"left": (-math.inf, 0.0), "right": (0.0, math.inf)}


def on_side(searcher: Searcher, side: str) -> Searcher:
    """Every surface belongs to just one side, by where its ends lie, so neither side's search bears on the other's."""
    return replace(searcher, limits=replace(searcher.limits, side=SIDE_SIGNS[side]))


def search_sides(
    model: Section,
    scenario: Scenario,
    table: Array | None,
    searcher: Searcher,
    earlier: Mapping[str, Sequence[Solution]],
) -> dict[str, CaseResults]:
    """One scenario on each side that `earlier` names, starting also from that side's earlier solutions."""
    cases = scenario.load_cases(model, table)
    return {side: search_cases(cases, on_side(searcher, side), starts) for side, starts in earlier.items()}
