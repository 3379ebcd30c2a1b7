"""The `[analysis]` and `[[scenarios]]` tables, of a project or of a section's studies."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Field, Strict, model_validator

from geoslope.equilibrium.methods import Analysis
from geoslope.model.schema import InputModel, NonNegative, Number, Positive
from geoslope.slip_search.critical import Searcher
from geoslope.slip_search.limits import Limits
from geoslope.slip_search.registry import SearchSettings
from geoslope.studies.scenarios import Scenario
from geoslope_io.limits import MOST_SCENARIOS

Scenarios = Annotated[tuple[Scenario, ...], Field(min_length=1, max_length=MOST_SCENARIOS)]


class AnalysisKeys(InputModel):
    method: str = "spencer"
    interslice: Any = None
    surface: str = "general"
    optimiser: str | None = None
    effort: Number = 1.0
    min_depth: NonNegative = 0.0
    max_depth: Positive | None = None
    target_fos: Positive = 1.5
    seed: Annotated[int, Strict(), Field(ge=0)] = 0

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
