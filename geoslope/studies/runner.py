"""The `[studies]` table, and carrying out on one model the studies that it asks for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from geoslope.equilibrium.solution import Solution
from geoslope.errors import INTERNAL_ERROR, GeoslopeError, InputError, Notice
from geoslope.model.materials import Material
from geoslope.model.schema import InputModel, Names, Number, Positive, problem_at, suggest
from geoslope.model.section import Section
from geoslope.slip_search.critical import Searcher
from geoslope.studies.back_analysis import BackAnalysis, BackAnalysisKeys, search_value
from geoslope.studies.design.batter import BatterKeys
from geoslope.studies.parameters import Parameter
from geoslope.studies.reliability.probability import ProbabilityKeys, Reliability, sample_factors
from geoslope.studies.scenarios import Scenario
from geoslope.studies.seismic.regressions import REGRESSIONS, Estimate, newmark_regressions
from geoslope.studies.seismic.sliding_block import Motion
from geoslope.studies.seismic.yield_acceleration import Yield, search_yield

AccelerationUnit = Literal["g", "m/s2", "cm/s2", "ft/s2", "in/s2"]
# Caveats of the yield surface that bear on ky itself.
_YIELD_CAVEATS = ("fails_statically", "edge", "bottom", "unsolved", "lambda_limit")


class NewmarkKeys(InputModel):
    record: str | None = None
    units: AccelerationUnit | None = None
    scale: Positive | None = None
    scale_to_pga: Annotated[Positive, Field(le=10)] | None = None
    pga: Annotated[Positive, Field(le=10)] | None = None
    arias: Annotated[Positive, Field(le=200)] | None = None
    magnitude: Annotated[Number, Field(ge=3, le=10)] | None = None
    regression: str | None = None

    @model_validator(mode="after")
    def _describes_one_earthquake(self) -> Self:
        for key in ("pga", "arias") if self.record else ("units", "scale", "scale_to_pga"):
            if getattr(self, key) is not None:
                raise problem_at(
                    (key,), "comes from the record; remove it" if self.record else "needs a record; add one"
                )
        if self.scale and self.scale_to_pga:
            raise problem_at(("scale_to_pga",), "conflicts with scale; keep one")
        if not (self.record or self.pga or self.arias):
            raise problem_at((), "needs a record, or pga or arias for the regressions")
        if self.regression is not None and self.regression not in REGRESSIONS:
            raise problem_at(("regression",), f"is not known; {suggest(self.regression, REGRESSIONS)}")
        for key in REGRESSIONS[self.chosen][0].needs:
            if getattr(self, key) is None and (key == "magnitude" or not self.record):
                raise problem_at((key,), f"is missing; {self.chosen} needs it")
        return self

    @property
    def chosen(self) -> str:
        """The regression whose value goes in a road's results."""
        if self.regression is not None:
            return self.regression
        if self.record or self.pga:
            return "jibson-2007-magnitude" if self.magnitude else "ambraseys-menu-1988"
        return "jibson-1998"

    def estimates(self, ky: float, motion: Motion | None) -> dict[str, Estimate]:
        pga, arias = (motion.pga, motion.arias) if motion else (self.pga, self.arias)
        return newmark_regressions(ky, pga=pga, arias=arias, magnitude=self.magnitude)


class Studies(InputModel):
    scenarios: Names | None = None
    yield_acceleration: StrictBool = False
    newmark: NewmarkKeys | None = None
    probability: ProbabilityKeys | None = None
    back_analysis: BackAnalysisKeys | None = None
    batter: BatterKeys | None = None

    @property
    def needs_yield(self) -> bool:
        return self.yield_acceleration or self.newmark is not None

    def applies_to(self, scenario: Scenario) -> bool:
        """These studies are of the ground as it is, so design values do not suit them."""
        return not scenario.is_factored and (self.scenarios is None or scenario.name in self.scenarios)

    def check(self, scenarios: Sequence[Scenario], materials: dict[str, Material]) -> None:
        plain = [scenario.name for scenario in scenarios if not scenario.is_factored]
        for name in self.scenarios or ():
            if name not in plain:
                raise problem_at(
                    ("studies", "scenarios"), f"'{name}' is no scenario without partial factors; {suggest(name, plain)}"
                )
        if not plain and (self.needs_yield or self.probability or self.back_analysis):
            raise problem_at(("studies",), "need a scenario without partial factors; add one")
        for scenario in filter(self.applies_to, scenarios):
            own = scenario.changed_materials(materials)
            with _at("back_analysis"):
                if self.back_analysis:
                    Parameter.named(self.back_analysis.parameter, own)
            with _at("probability"):
                if self.probability:
                    self.probability.check(own)


@contextmanager
def _at(study: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise problem_at(("studies", study), str(error)) from None


@dataclass
class Outcomes:
    """What the studies of one model gave. Displacements are in metres."""

    yielding: Yield | None = None
    displacements: tuple[float, float] | None = None  # for the record as given, and inverted
    estimates: dict[str, Estimate] = field(default_factory=dict)
    reliability: Reliability | None = None
    back_analysis: BackAnalysis | None = None
    faults: list[GeoslopeError] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)

    @contextmanager
    def attempting(self, study: str) -> Iterator[None]:
        """One study's failure does not stop the next."""
        try:
            yield
        except GeoslopeError as error:
            self.faults.append(error)
            self.notices.append(Notice("study_failed", f"{study}: {error}"))
        except Exception as error:  # One bad section must not stop a road.
            self.faults.append(GeoslopeError(f"{INTERNAL_ERROR}{error!r}"))
            self.notices.append(Notice("study_failed", f"{study}: {self.faults[-1]}"))


class StudyRunner:
    """The studies of one section, or of one side of it, through its scenarios."""

    def __init__(self, studies: Studies, motion: Motion | None, searcher: Searcher) -> None:
        self.studies, self.motion, self.searcher = studies, motion, searcher
        self._yields: list[tuple[Section, Yield]] = []

    def carry_out(self, solution: Solution) -> Outcomes:
        studies, section, found = self.studies, solution.section, Outcomes()
        if studies.needs_yield:
            with found.attempting("Yield acceleration"):
                found.yielding = self._yield(solution)
                own = [notice for notice in found.yielding.warnings if notice.kind in _YIELD_CAVEATS]
                found.notices += [Notice(notice.kind, f"Yield acceleration: {notice}") for notice in own]
                self._displace(found.yielding.ky, found)
        if studies.probability:
            with found.attempting("Probability"):
                found.reliability = sample_factors(section, studies.probability, self.searcher, solution)
                found.notices += found.reliability.warnings
        if studies.back_analysis:
            with found.attempting("Back-analysis"):
                found.back_analysis = search_value(section, studies.back_analysis, self.searcher, [solution])
        return found

    def _yield(self, solution: Solution) -> Yield:
        """Scenarios that differ only in their earthquake share one yield acceleration."""
        still = solution.section.replace(seismic={})
        known = next((found for section, found in self._yields if section == still), None)
        if known is None:
            known = search_yield(still, self.searcher, [solution])
            self._yields.append((still, known))
        return known

    def _displace(self, ky: float, found: Outcomes) -> None:
        keys = self.studies.newmark
        if keys is None or ky <= 0:
            return
        if self.motion is not None:
            found.displacements = self.motion.both_ways(ky)
        found.estimates = keys.estimates(ky, self.motion)
        found.notices += found.estimates[keys.chosen].warnings
