"""Checking a search against the bounds of limit analysis."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field, StrictBool, StrictInt

from geoslope.equilibrium.solution import Solution
from geoslope.errors import Notice
from geoslope.fields import ResultField, Value
from geoslope.finite_elements.limit_analysis import USUAL_GAP, Progress, ProvedBounds, bounds_text, least_bounds
from geoslope.finite_elements.strengthening import Scope
from geoslope.model.described import described
from geoslope.model.schema import Names, Number
from geoslope.model.section import Section
from geoslope.model.units import Units
from geoslope.slip_search.critical import Searcher
from geoslope.slip_search.from_mechanism import search_from
from geoslope.studies.study import Study, StudyResult

# The methods of slices differ among themselves by about this much, so only a factor beyond it shows a miss.
MISSED = 1.03

LOWER_BOUND = ResultField(
    "lower_bound", float, "Lower bound", "By limit analysis, the factor is at least this.", decimals=3
)
UPPER_BOUND = ResultField(
    "upper_bound", float, "Upper bound", "By limit analysis, the factor is at most this.", decimals=3
)


class BoundsStudy(Study):
    """It is slow, so a road runs it on only a few rows, once the factors of all are known."""

    title = "Bounds"
    result_fields = (LOWER_BOUND, UPPER_BOUND)

    gap: Annotated[Number, Field(gt=0, le=1)] = described(
        "Gap", "The mesh is refined until the bounds are within this share of each other.", USUAL_GAP, is_common=True
    )
    sections: Names | None = described(
        "Sections",
        "The sections to check, such as 0+440, on both sides.",
        None,
        is_common=True,
        usual="the worst of each reach, and those that only just pass",
    )
    passing: Annotated[StrictInt, Field(ge=0)] = described(
        "Passing rows to check", "How many to take of the rows that pass by the least, unless sections are named.", 3
    )
    davis: StrictBool = described("No dilation", "Use Davis's lower strengths, for soil that does not dilate.", False)

    def run(
        self,
        critical: Solution,
        searcher: Searcher,
        target_fos: float | None = None,
        cases: Sequence[Section] = (),
        progress: Progress | None = None,
    ) -> BoundsResult:
        """`cases` are the scenario's other load cases, any of which might be the lowest."""
        limits, sections = searcher.limits, [critical.section, *(each for each in cases if each != critical.section)]
        scope = Scope(limits.min_depth, limits.max_depth, limits.side, critical.surface.span, critical.fos)
        found, solution = least_bounds(sections, self.gap, scope, self.davis, progress), critical
        if critical.fos > MISSED * found.upper:
            solution = search_from(found.mechanism, found.section, searcher, critical)
        notices = list(_comparison(critical.fos, solution.fos, found, target_fos))
        return BoundsResult(found, replace(solution, warnings=(*solution.warnings, *notices)))


def _comparison(first: float, fos: float, found: ProvedBounds, target_fos: float | None) -> Iterator[Notice]:
    if fos < first - 0.0005:
        text = f"The first search gave {first:.3f}, above the upper bound. A new one, from the mechanism, lowered it."
        yield Notice("searched_again", text)
    if fos > MISSED * found.upper:
        text = (
            f"The factor is {fos / found.upper - 1:.0%} above the upper bound of {found.upper:.3f}, even after a new "
            "search from the mechanism. Design to the bounds."
        )
        yield Notice("above_upper_bound", text)
    if target_fos is not None and found.upper < target_fos <= fos:
        text = f"The upper bound of {found.upper:.3f} is below the target, so the slope does not meet it."
        yield Notice("bound_below_target", text)


@dataclass(frozen=True, eq=False)
class BoundsResult(StudyResult):
    found: ProvedBounds
    solution: Solution  # the critical surface, after any new search

    def values(self, units: Units) -> Mapping[ResultField, Value]:
        return {LOWER_BOUND: self.found.lower, UPPER_BOUND: self.found.upper}

    def lines(self, units: Units) -> Iterator[str]:
        found = self.found
        yield f"Bounds {bounds_text(found.lower, found.upper)}, on {len(found.mechanism.triangles):,} triangles"

    def as_json(self) -> Mapping[str, object]:
        return {LOWER_BOUND.name: self.found.lower, UPPER_BOUND.name: self.found.upper}

    def notices(self) -> Sequence[Notice]:
        return [notice for notice in self.found.warnings if notice not in self.found.section.warnings]


def bounds_among(results: Sequence[StudyResult]) -> ProvedBounds | None:
    return next((result.found for result in results if isinstance(result, BoundsResult)), None)
