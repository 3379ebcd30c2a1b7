"""The yield acceleration: the least kh at which any surface has a factor of 1."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from geoslope.equilibrium.kernel.yield_acceleration import yield_of
from geoslope.equilibrium.solution import Solution, score_of, sign_of
from geoslope.equilibrium.solver import Solver
from geoslope.errors import NoSolutionError, Notice
from geoslope.fields import ResultField, Value
from geoslope.model.section import Section
from geoslope.model.units import Units
from geoslope.slip_search.critical import Searcher
from geoslope.studies.study import ScenarioStudy, StudyCase, StudyResult

# Below this ky, or with none, the static search decides whether the slope stands.
_MARGINAL = 0.005
_LARGEST_KH = 3.0  # that a section takes
# A mass over this share of the section's width is checked by plain searches at kh = ky.
_WIDE, _MOST_CHECKS, _CONFIRMED = 0.6, 3, 0.998
# The warnings of the yield surface that bear on ky itself.
_KINDS_REPORTED = ("fails_statically", "edge", "bottom", "unsolved", "lambda_limit")

KY = ResultField("ky", float, "Yield acceleration", "The least kh at which any surface has a factor of 1.", "g", 3)


@dataclass(frozen=True, eq=False)
class Yield:
    """What `yield_acceleration` found.

    Attributes
    ----------
    ky : float
        In g. It is zero if the slope fails statically.
    fails_statically : bool
        Whether the factor is below 1 with no earthquake.
    solution : Solution
        The critical surface at kh = ky; or one that fails statically.
    warnings : tuple of Notice
        What qualifies the result.
    """

    ky: float
    fails_statically: bool
    solution: Solution
    warnings: tuple[Notice, ...]


def yield_acceleration(section: Section, method: str = "spencer", **options: Any) -> Yield:
    """Search for the least horizontal acceleration at which any surface has a factor of 1.

    Parameters
    ----------
    section : Section
        The slope. Its own `seismic` is left out.
    method : str
        The method of slices, as for `solve`.
    **options
        As for `search`, such as `min_depth` and `seed`.

    Returns
    -------
    Yield

    Examples
    --------
    >>> import geoslope
    >>> section = geoslope.Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-10,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> found = geoslope.yield_acceleration(section)
    >>> round(found.ky, 1), round(found.solution.fos, 2)
    (0.2, 1.0)
    """
    return search_yield(section, Searcher.of(method, options))


class YieldStudy(ScenarioStudy):
    title = "Yield acceleration"
    result_fields = (KY,)

    def run(self, case: StudyCase) -> YieldResult:
        # Scenarios that differ only in their earthquake share one yield acceleration.
        static = case.critical.section.replace(seismic={})
        known = (each for each in case.earlier if isinstance(each, YieldResult) and each.static == static)
        return next(known, None) or YieldResult(static, search_yield(static, case.slope.searcher, [case.critical]))


@dataclass(frozen=True, eq=False)
class YieldResult(StudyResult):
    static: Section  # with no earthquake
    found: Yield

    def values(self, units: Units) -> Mapping[ResultField, Value]:
        return {KY: self.found.ky}

    def lines(self, units: Units) -> Iterator[str]:
        if self.found.fails_statically:
            yield "No yield acceleration: the slope fails statically."
        else:
            yield f"Yield acceleration {self.found.ky:.4f} g"

    def as_json(self) -> Mapping[str, object]:
        return {"ky": self.found.ky, "fails_statically": self.found.fails_statically}

    def notices(self) -> Sequence[Notice]:
        own = [notice for notice in self.found.warnings if notice.kind in _KINDS_REPORTED]
        return [Notice(notice.kind, f"{YieldStudy.title}: {notice}") for notice in own]


def search_yield(section: Section, searcher: Searcher, earlier: Sequence[Solution] = ()) -> Yield:
    static_section, settings = section.replace(seismic={}), searcher.settings
    yield_searcher = replace(searcher, settings=replace(settings, analysis=replace(settings.analysis, yielding=True)))
    try:
        found = yield_searcher.find(static_section, earlier)
    except NoSolutionError:
        static = searcher.find(static_section, earlier)
        if static.fos >= 1:
            raise
        return _failing(static)
    if yield_of(score_of(found)) < _MARGINAL:
        static = _failing_on(found, searcher) or searcher.find(static_section, [found, *earlier])
        if static.fos < 1:
            return _failing(static)
    for _ in range(_MOST_CHECKS if _is_wide(found, searcher) else 0):
        check = searcher.find(_at_yield(found).section, [found])
        if check.fos > _CONFIRMED:
            break
        found = yield_searcher.find(static_section, [check, found])
    solution = _at_yield(found)
    notices = [Notice("assumption", "The yield acceleration is for kv = 0.")] if section.seismic.kv else []
    return Yield(solution.section.seismic.kh, False, solution, (*found.warnings, *notices))


def _at_yield(found: Solution) -> Solution:
    shaken = found.section.replace(seismic={"kh": min(max(yield_of(score_of(found)), 0.0), _LARGEST_KH)})
    analysis = replace(found.analysis, yielding=False)
    values = {each.name: getattr(found, each.name) for each in fields(Solution)}
    return replace(Solution(**values), section=shaken, modes=(), factor_map=None, analysis=analysis)


def _is_wide(found: Solution, searcher: Searcher) -> bool:
    """Under strong shaking most of a gentle section moves, and many such masses are almost equally critical."""
    left, right = found.surface.span
    return bool(right - left > _WIDE * searcher.width(found.section))


def _failing_on(found: Solution, searcher: Searcher) -> Solution | None:
    """The same surface with no earthquake, if that shows the failure without another search."""
    try:
        static = Solver(found.section, searcher.settings.analysis).solve_placed(found.surface, sign_of(found.direction))
    except NoSolutionError:
        return None
    return static if static.fos < 1 else None


def _failing(static: Solution) -> Yield:
    text = f"The slope fails statically, with F = {static.fos:.3f} or less, so it has no yield acceleration."
    return Yield(0.0, True, static, (Notice("fails_statically", text), *static.warnings))
