"""Searching a section in each of its scenarios, and which of them governs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from geoslope.equilibrium.solution import Solution
from geoslope.model.schema import Array, InputModel
from geoslope.model.section import Section
from geoslope.slip_search.critical import Searcher
from geoslope.studies.load_cases import EARLIER_STARTS, search_cases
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


@dataclass(frozen=True, eq=False)
class ScenarioSearch:
    """What the search of one scenario gave: its lowest load case, and that case's solution or why it has none."""

    scenario: Scenario
    load_case: str
    lowest: Solution | Exception
    solutions: Sequence[Solution] = ()  # of all its load cases


class _Scenarios(InputModel):
    scenarios: tuple[Scenario, ...]


def solve_scenarios(
    section: Section, scenarios: Iterable[Any], method: str = "spencer", *, target_fos: float = 1.5, **options: Any
) -> list[ScenarioResult]:
    """Search the section in each scenario, given as the keys of a `[[scenarios]]` table.

    `target_fos` is for those that have none. The other options are those of `search`.
    """
    searches = search_scenarios(section, as_scenarios(scenarios, section), Searcher.of(method, options))
    return scenario_results(searches, target_fos)


def as_scenarios(given: Iterable[Any], section: Section) -> tuple[Scenario, ...]:
    scenarios = _Scenarios(scenarios=tuple(given)).scenarios or ONLY_STATIC
    check_scenarios(scenarios, section.materials)
    return scenarios


def search_scenarios(
    section: Section, scenarios: Sequence[Scenario], searcher: Searcher, water_tables: Mapping[str, Array] | None = None
) -> Iterator[ScenarioSearch]:
    """Each scenario in turn, starting also from the latest solutions. A road, a section and a design all come here.

    `water_tables` are a project's own versions of the scenarios' `water`, by name.
    """
    earlier: list[Solution] = []
    for scenario in scenarios:
        try:
            cases = scenario.load_cases(section, (water_tables or {}).get(scenario.name))
            found = search_cases(cases, searcher, earlier)
        except Exception as error:  # One bad section must not stop a road. Other callers raise it again.
            yield ScenarioSearch(scenario, "", error)
            continue
        lowest, earlier = found.lowest, [*found.solutions, *earlier][:EARLIER_STARTS]
        if scenario.is_factored and isinstance(lowest, Solution):
            # Factored unit weights may look like a slip of units.
            own = [each for each in lowest.warnings if each.kind != "doubtful_value" or each in section.warnings]
            lowest = replace(lowest, warnings=tuple(own))
        yield ScenarioSearch(scenario, found.name, lowest, found.solutions)


def scenario_results(searches: Iterable[ScenarioSearch], target_fos: float) -> list[ScenarioResult]:
    """With the one that governs marked. Raises the fault of the first scenario that has no solution."""
    results = []
    for search in searches:
        if isinstance(search.lowest, Exception):
            raise search.lowest
        scenario = search.scenario
        target = scenario.target(target_fos)
        results.append(
            ScenarioResult(scenario.name, target, search.load_case, search.lowest, is_overdesign=scenario.is_factored)
        )
    worst = min(results, key=lambda result: urgency(result.verdict, result.fos, result.target_fos))
    return [replace(result, governing=result is worst) for result in results]
