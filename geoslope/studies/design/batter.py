"""The steepest batter of a cut that meets the target in every scenario."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from geoslope.errors import InputError, NoSolutionError
from geoslope.model.lines import under
from geoslope.model.schema import Array, InputModel, NonNegative, Number, Positive, problem_at
from geoslope.model.section import Section
from geoslope.slip_search.critical import Searcher
from geoslope.studies.design.template import Formation, check_bench
from geoslope.studies.scenario_search import ScenarioResult, as_scenarios, search_scenarios
from geoslope.studies.scenarios import Scenario

Batter = Annotated[Number, Field(ge=0.01, le=20)]
# In hundredths. A flatter cut is not always safer, so these are tried from the steepest.
_LADDER = (50, 100, 150, 200, 300, 400, 600, 1000)


class TooNarrowError(NoSolutionError):
    """A flatter batter might do, but it does not meet the ground within the section."""


class BatterKeys(InputModel):
    """The range to look in, as run per unit of rise."""

    steepest: Batter = 0.5
    flattest: Batter = 4.0

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if self.steepest >= self.flattest:
            raise problem_at(("flattest",), "must be above steepest, as both are run per unit of rise")
        return self


class CutKeys(InputModel):
    """A template about x = 0 in one section."""

    width: Positive
    formation_level: Number
    fill_batter: Batter = 2.0
    bench_height: Annotated[Number, Field(ge=0.5)] | None = None
    bench_width: NonNegative | None = None

    @model_validator(mode="after")
    def _has_whole_benches(self) -> Self:
        check_bench(self.bench_height, self.bench_width)
        return self


@dataclass(frozen=True, eq=False)
class Cutting:
    """A section before it is cut, the water tables that its scenarios bring, and the template."""

    existing: Section
    formation: Formation
    tables: Mapping[str, Array] = field(default_factory=dict)

    def is_cut(self, sign: int) -> bool:
        return self.formation.is_cut(self.existing.geometry.ground, sign)


@dataclass(frozen=True, eq=False)
class BatterDesign:
    batter: float
    """Run per unit of rise, to two decimals."""
    cut_area: float
    """From the centreline out, on the sides that are in cut."""
    section: Section
    """As cut."""
    governing: ScenarioResult


def design_batter(
    section: Section,
    design: Mapping[str, Any],
    scenarios: Iterable[Any] = (),
    method: str = "spencer",
    *,
    target_fos: float = 1.5,
    steepest: float = 0.5,
    flattest: float = 4.0,
    **options: Any,
) -> BatterDesign:
    """Cut a road about x = 0 into the section, with one batter on both sides. `design` holds the template's keys.

    Raises `NoSolutionError` if no batter in the range meets every target. The options are those of `search`.
    """
    limits, checked = BatterKeys(steepest=steepest, flattest=flattest), as_scenarios(scenarios, section)
    return cut_section(section, CutKeys(**design), limits, checked, Searcher.of(method, options), target_fos)


def cut_section(
    section: Section,
    keys: CutKeys,
    limits: BatterKeys,
    scenarios: Sequence[Scenario],
    searcher: Searcher,
    target: float,
) -> BatterDesign:
    ground = section.geometry.ground
    if not section.layers or not ground[0, 0] < -keys.width / 2 < keys.width / 2 < ground[-1, 0]:
        raise InputError(f"A cut needs [[layers]], and ground beyond x = {-keys.width / 2:g} and {keys.width / 2:g}.")
    formation = Formation(
        keys.formation_level, keys.width, limits.steepest, keys.fill_batter, keys.bench_height, keys.bench_width or 0.0
    )
    if min(zone.shape.bounds[1] for zone in section.geometry.zones) >= keys.formation_level:
        raise InputError("formation_level is not above the section's bottom. Lower `bottom`.")
    signs = [sign for sign in (-1, 1) if formation.is_cut(ground, sign)]
    if not signs:
        raise InputError("formation_level is above the ground at both edges, so nothing is cut. Lower it.")
    return search_batter(Cutting(section, formation), signs, limits, scenarios, searcher, target)


def search_batter(
    cutting: Cutting,
    signs: Sequence[int],
    limits: BatterKeys,
    scenarios: Sequence[Scenario],
    searcher: Searcher,
    target_fos: float,
) -> BatterDesign:
    """`signs` are the sides whose cut counts."""
    designs: dict[int, BatterDesign] = {}
    faults: list[tuple[int, NoSolutionError]] = []

    def margin(hundredths: int) -> float:
        try:
            design = _designed(cutting, hundredths / 100, signs, scenarios, searcher, target_fos)
        except NoSolutionError as error:
            faults.append((hundredths, error))
            return -1.0
        designs[hundredths] = design
        return design.governing.fos / design.governing.target_fos - 1

    first, last = math.ceil(100 * limits.steepest - 1e-6), math.floor(100 * limits.flattest + 1e-6)
    failing, deficit = first - 1, -1.0
    for passing in (first, *(step for step in _LADDER if first < step < last), last):
        if (surplus := margin(passing)) >= 0:
            break
        failing, deficit = passing, surplus
    else:
        raise _unreachable(limits, designs.values(), faults)
    while passing - failing > 1:
        # Along the chord, but not so near an end that the bracket hardly shrinks.
        share = min(max(deficit / (deficit - surplus), 0.1), 0.9)
        middle = min(max(round(failing + share * (passing - failing)), failing + 1), passing - 1)
        if (found := margin(middle)) >= 0:
            passing, surplus = middle, found
        else:
            failing, deficit = middle, found
    return designs[passing]


def _designed(
    cutting: Cutting,
    batter: float,
    signs: Sequence[int],
    scenarios: Sequence[Scenario],
    searcher: Searcher,
    target: float,
) -> BatterDesign:
    existing, formation = cutting.existing, replace(cutting.formation, batter=batter)
    ground, meets = formation.built(existing.geometry.ground)
    if not all(meets[sign] for sign in signs):
        raise NoSolutionError("no_daylight", "The batter does not meet the ground within the section; widen it.")

    def drained(table: Any) -> Array | None:
        return None if table is None else under(np.array(table), ground)

    water = existing.water.replace(table=drained(existing.geometry.water_table and existing.geometry.water_table.line))
    section = existing.replace(ground=ground, water=water)
    tables = {name: drained(table) for name, table in cutting.tables.items()}
    results = search_scenarios(section, scenarios, searcher, target, tables)
    governing = next(each for each in results if each.governing)
    area = sum(formation.cut_area(existing.geometry.ground, sign) for sign in signs)
    return BatterDesign(batter, area, section, governing)


def _unreachable(
    limits: BatterKeys, designs: Iterable[BatterDesign], faults: list[tuple[int, NoSolutionError]]
) -> NoSolutionError:
    text = f"No batter from {limits.steepest:g} to {limits.flattest:g} meets the target."
    best = max(designs, key=lambda design: design.governing.fos / design.governing.target_fos, default=None)
    if best is not None:
        worst = best.governing
        text += f" The best, {best.batter:g}, gives {worst.fos:.3f} in {worst.name}, against {worst.target_fos:g}."
    text += "".join(f" At {hundredths / 100:g}: {error}" for hundredths, error in faults[-1:])
    is_narrow = any(error.outcome == "no_daylight" for _, error in faults)
    return (TooNarrowError if is_narrow else NoSolutionError)("unreachable", text)
