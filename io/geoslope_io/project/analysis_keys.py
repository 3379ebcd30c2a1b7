"""The `[analysis]` and `[[scenarios]]` tables, of a project or of a section's studies."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Field, Strict, model_validator

from geoslope.equilibrium.methods import ALL_METHODS, INTERSLICE_FUNCTIONS, Analysis
from geoslope.fields import LENGTH
from geoslope.model.described import described
from geoslope.model.schema import InputModel, NonNegative, Number, Positive
from geoslope.slip_search.critical import Searcher
from geoslope.slip_search.limits import Limits
from geoslope.slip_search.registry import OPTIMISERS, SEARCHES, SearchSettings
from geoslope.studies.scenarios import Scenario
from geoslope_io.limits import MOST_SCENARIOS

Scenarios = Annotated[tuple[Scenario, ...], Field(min_length=1, max_length=MOST_SCENARIOS)]


class AnalysisKeys(InputModel):
    method: str = described(
        "Method", "A method of slices, or fe-stress.", "spencer", is_common=True, choices=[*ALL_METHODS]
    )
    interslice: Any = described(
        "Interslice function",
        "For the methods that take one: a name, or points as [[0, f], [1, f]].",
        None,
        choices=[*INTERSLICE_FUNCTIONS],
        usual="half-sine, where one is taken",
    )
    surface: str = described(
        "Surfaces", "The general search tries circles and every other shape.", "general", choices=SEARCHES
    )
    optimiser: str | None = described(
        "Optimiser",
        "Only for the named searches that can take another.",
        None,
        choices=[*OPTIMISERS],
        usual="the search's own",
    )
    effort: Number = described("Effort", "It multiplies the number of trial surfaces. It may be from 0.1 to 1000.", 1.0)
    min_depth: NonNegative = described(
        "Least depth of a slide",
        "Without it, the answer may be a sliver off a bump in the ground.",
        0.0,
        unit=LENGTH,
        is_common=True,
    )
    max_depth: Positive | None = described(
        "Greatest depth of a slide", "Deeper surfaces are left out.", None, unit=LENGTH, usual="no limit"
    )
    target_fos: Positive = described(
        "Target factor", "The factor of safety that each side must reach.", 1.5, is_common=True
    )
    seed: Annotated[int, Strict(), Field(ge=0)] = described(
        "Seed", "Of the search's random numbers. The same seed gives the same results.", 0
    )

    @model_validator(mode="after")
    def _is_workable(self) -> Self:
        self.search_settings()
        self.depths()
        return self

    def search_settings(self) -> SearchSettings:
        return SearchSettings(Analysis(self.method, self.interslice), self.surface, self.optimiser, self.effort)

    def depths(self) -> Limits:
        return Limits(min_depth=self.min_depth, max_depth=self.max_depth)

    def searcher(self) -> Searcher:
        return Searcher(self.search_settings(), self.depths(), self.seed)
