"""Searching a section in each of its scenarios, and which of them governs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from geoslope.equilibrium.solution import Solution
from geoslope.model.schema import InputModel
from geoslope.model.section import Section
from geoslope.slip_search.critical import Searcher
from geoslope.studies.load_cases import search_cases
from geoslope.studies.scenarios import ONLY_STATIC, Scenario, check_scenarios
from geoslope.verdicts import Verdict, urgency, verdict_of


@dataclass(frozen=True, eq=False)
class ScenarioResult:
    name: str
    target_fos: float
    load_case: str
    """Which of a code's cases is the lowest; empty without a code."""
    solution: Solution
    governing: bool = False
    """Whether this scenario is the nearest to its target, or the farthest below it."""
    is_overdesign: bool = False
    """Whether the scenario has partial factors, so that `fos` is an overdesign factor."""

    @property
    def fos(self) -> float:
        """With partial factors, the overdesign factor."""
        return self.solution.fos

    @property
    def verdict(self) -> Verdict:
        """Unproven is a factor that meets the target, but may be too high by enough to matter."""
        return verdict_of(self.fos, self.target_fos, (notice.kind for notice in self.solution.warnings))


class _Scenarios(InputModel):
    scenarios: tuple[Scenario, ...]


def solve_scenarios(
    section: Section, scenarios: Iterable[Any], method: str = "spencer", *, target_fos: float = 1.5, **options: Any
) -> list[ScenarioResult]:
    """Search the section in each scenario, given as the keys of a `[[scenarios]]` table.

    `target_fos` is for those that have none. The other options are those of `search`.
    """
    return search_scenarios(section, as_scenarios(scenarios, section), Searcher.of(method, options), target_fos)


def as_scenarios(given: Iterable[Any], section: Section) -> tuple[Scenario, ...]:
    scenarios = _Scenarios(scenarios=tuple(given)).scenarios or ONLY_STATIC
    check_scenarios(scenarios, section.materials)
    return scenarios


def search_scenarios(
    section: Section,
    scenarios: Sequence[Scenario],
    searcher: Searcher,
    target_fos: float,
    tables: Mapping[str, Any] | None = None,
) -> list[ScenarioResult]:
    results, earlier = [], list[Solution]()
    for scenario in scenarios:
        found = search_cases(scenario.load_cases(section, (tables or {}).get(scenario.name)), searcher, earlier)
        name, lowest, earlier = found.name, found.lowest, [*found.solutions, *earlier][:2]
        if isinstance(lowest, Exception):
            raise lowest
        if scenario.is_factored:
            # Factored unit weights may look like a slip of units.
            own = tuple(
                notice for notice in lowest.warnings if notice.kind != "doubtful_value" or notice in section.warnings
            )
            lowest = replace(lowest, warnings=own)
        results.append(
            ScenarioResult(scenario.name, scenario.target(target_fos), name, lowest, False, scenario.is_factored)
        )
    worst = min(results, key=lambda result: urgency(result.verdict, result.fos, result.target_fos))
    return [replace(result, governing=result is worst) for result in results]
