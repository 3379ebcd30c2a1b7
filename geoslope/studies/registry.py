"""The `[studies]` table, which lists every study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, get_args

from pydantic import Field, StrictBool

from geoslope.errors import InputError
from geoslope.fields import LENGTH, ResultField
from geoslope.model.described import described
from geoslope.model.materials import Material
from geoslope.model.schema import InputModel, Names, Number, problem_at, suggest
from geoslope.studies.back_analysis import BackAnalysisStudy
from geoslope.studies.bounds import BoundsStudy
from geoslope.studies.design.batter import BatterStudy
from geoslope.studies.design.remedy_keys import RemedyStudy
from geoslope.studies.reliability.probability import ProbabilityStudy
from geoslope.studies.scenarios import Scenario
from geoslope.studies.seismic.displacement import NewmarkStudy
from geoslope.studies.seismic.yield_acceleration import YieldStudy
from geoslope.studies.study import DesignStudy, ScenarioStudy, Study
from geoslope.studies.thresholds import ThresholdStudy


class Studies(InputModel):
    """The studies run in this order, which is also that of their fields. Add a new one at the end."""

    scenarios: Names | None = described(
        "In these scenarios", "The scenarios to study.", None, names="scenario", usual="all without partial factors"
    )
    yield_acceleration: StrictBool = described(
        "Yield acceleration", "The lowest kh at which the factor is 1.", False, is_common=True
    )
    newmark: NewmarkStudy | None = described(
        "Newmark displacement", "How far a rigid block slides in an earthquake.", None, is_common=True
    )
    probability: ProbabilityStudy | None = described(
        "Probability of failure", "From samples of the values that are uncertain.", None, is_common=True
    )
    back_analysis: BackAnalysisStudy | None = described(
        "Back-analysis", "The value of one parameter that gives a chosen factor.", None, is_common=True
    )
    batter: BatterStudy | None = described(
        "Steepest batter",
        "The steepest cut that meets the target in every scenario. It needs a template.",
        None,
        is_common=True,
    )

    bounds: BoundsStudy | None = described(
        "Bounds", "Lower and upper bounds by finite elements, on the sections that matter most.", None, is_common=True
    )

    remedy: RemedyStudy | None = described(
        "Remedies",
        "What would bring each reach to its target in every scenario, and at what cost.",
        None,
        is_common=True,
    )

    thresholds: ThresholdStudy | None = described(
        "Rain thresholds", "The rain in 1, 6, 24 and 72 hours that brings the slope down.", None, is_common=True
    )

    reaches_at: Annotated[tuple[Number, ...], Field(min_length=1)] | None = described(
        "Only the reaches at",
        "Chainages. Only the reaches that hold one of them are given bounds and remedies.",
        None,
        unit=LENGTH,
        usual="every reach",
    )

    def asked(self) -> list[Study]:
        # The yield acceleration has no keys, so it is a switch and not a table. Newmark's block needs it.
        first = [YieldStudy()] if self.yield_acceleration or self.newmark else []
        return [study for study in (*first, *dict(self).values()) if isinstance(study, Study)]

    def of_scenarios(self) -> list[ScenarioStudy]:
        return [study for study in self.asked() if isinstance(study, ScenarioStudy)]

    def of_design(self) -> list[DesignStudy]:
        return [study for study in self.asked() if isinstance(study, DesignStudy)]

    def asked_fields(self) -> list[ResultField]:
        return [each for study in self.asked() for each in study.asked_fields()]

    def applies_to(self, scenario: Scenario) -> bool:
        """Whether the scenario studies run in it. They are of the ground as it is, so design values do not suit."""
        return not scenario.is_factored and (self.scenarios is None or scenario.name in self.scenarios)

    def bounds_apply_to(self, scenario: str) -> bool:
        """Unlike the other studies, they hold for design values too."""
        return self.bounds is not None and (self.scenarios is None or scenario in self.scenarios)

    def covers(self, chainages: Sequence[float]) -> bool:
        """Whether a reach with sections at these chainages is given any bounds and remedies."""
        return self.reaches_at is None or bool(self.named_within(chainages))

    def named_within(self, chainages: Sequence[float]) -> set[float]:
        """Those of `reaches_at` that lie in a reach with sections at these chainages."""
        return {each for each in self.reaches_at or () if min(chainages) <= each <= max(chainages)}

    def check(self, scenarios: Sequence[Scenario], materials: Mapping[str, Material]) -> None:
        plain = [scenario.name for scenario in scenarios if not scenario.is_factored]
        known = [scenario.name for scenario in scenarios] if self.bounds else plain
        for name in self.scenarios or ():
            if name not in known:
                text = (
                    f"'{name}' is no scenario{' without partial factors' * (not self.bounds)}; {suggest(name, known)}"
                )
                raise problem_at(("studies", "scenarios"), text)
        for key in ("regrade", "berm", "buttress") if self.remedy else ():
            if (name := getattr(self.remedy, key).material) and name not in materials:
                text = f"'{name}' is not a material; {suggest(name, materials)}"
                raise problem_at(("studies", "remedy", key, "material"), text)
        if self.of_scenarios() and not any(map(self.applies_to, scenarios)):
            raise problem_at(("studies",), "need a scenario without partial factors; add one")
        for scenario in filter(self.applies_to, scenarios):
            for key, study in self:
                try:
                    if isinstance(study, ScenarioStudy):
                        study.check(scenario.changed_materials(materials))
                except InputError as error:
                    raise problem_at(("studies", key), str(error)) from None


STUDY_TABLES: dict[str, type[Study]] = {
    key: kind
    for key, declared in Studies.model_fields.items()
    for kind in get_args(declared.annotation)
    if isinstance(kind, type) and issubclass(kind, Study)
}
STUDY_FIELDS = (*YieldStudy.result_fields, *(each for study in STUDY_TABLES.values() for each in study.result_fields))
