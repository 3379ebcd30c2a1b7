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
    """One scenario of `solve_scenarios`.

    Attributes
    ----------
    name : str
        The scenario's name.
    target_fos : float
        The factor that it must reach.
    load_case : str
        Which of a design code's cases is the lowest. It is empty without a code.
    solution : Solution
        The critical surface in that case.
    governing : bool
        Whether this scenario is the nearest to its target, or the farthest below it.
    is_overdesign : bool
        Whether it has partial factors, so that `fos` is an overdesign factor.
    """

    name: str
    target_fos: float
    load_case: str
    solution: Solution
    governing: bool = False
    is_overdesign: bool = False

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
    case_names: Sequence[str] = ()  # of those solutions

    def with_lowest(self, lowest: Solution) -> ScenarioSearch:
        """After a better search, which may have been of another load case."""
        name = self.load_case
        if isinstance(self.lowest, Solution) and lowest.section != self.lowest.section:
            name = self.case_names[[each.section for each in self.solutions].index(lowest.section)]
        return replace(self, load_case=name, lowest=lowest)


class _Scenarios(InputModel):
    scenarios: tuple[Scenario, ...]


def solve_scenarios(
    section: Section, scenarios: Iterable[Any], method: str = "spencer", *, target_fos: float = 1.5, **options: Any
) -> list[ScenarioResult]:
    """Search a section in each of several scenarios, and find the one that governs.

    Parameters
    ----------
    section : Section
        The slope.
    scenarios : iterable of mapping
        The keys of each `[[scenarios]]` table, in the section's units.
    method : str
        The method of slices, as for `solve`.
    target_fos : float
        For the scenarios that have no target of their own. With partial factors the default is 1 instead.
    **options
        As for `search`, such as `min_depth` and `seed`.

    Returns
    -------
    list of ScenarioResult
        In the order given.

    Examples
    --------
    >>> import geoslope
    >>> section = geoslope.Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-10,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> scenarios = [{"name": "static"}, {"name": "quake", "seismic": {"kh": 0.3}, "target_fos": 1.1}]
    >>> [(each.name, each.verdict, each.governing) for each in geoslope.solve_scenarios(section, scenarios)]
    [('static', 'meets', False), ('quake', 'below', True)]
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
        yield ScenarioSearch(scenario, found.name, lowest, found.solutions, found.names)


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
