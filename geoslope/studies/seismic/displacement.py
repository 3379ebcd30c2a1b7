"""`[studies.newmark]`: how far a rigid block slides, on a record and by the regressions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geoslope.errors import Notice
from geoslope.fields import LENGTH, ResultField, Value
from geoslope.model.described import described
from geoslope.model.schema import Number, Positive, problem_at, suggest
from geoslope.model.units import Units
from geoslope.studies.motion import Motion
from geoslope.studies.seismic.regressions import REGRESSIONS, Estimate, measures_outside_range, newmark_regressions
from geoslope.studies.seismic.sliding_block import both_ways
from geoslope.studies.seismic.yield_acceleration import YieldResult
from geoslope.studies.study import ScenarioStudy, StudyCase, StudyResult
from geoslope.text import aligned

AccelerationUnit = Literal["g", "mg", "%g", "m/s2", "cm/s2", "mm/s2", "ft/s2", "in/s2"]

ON_RECORD = ResultField(
    "displacement",
    float,
    "Displacement on the record",
    "Of a rigid block, for the worse polarity of the record.",
    LENGTH,
    3,
)
BY_REGRESSION = ResultField(
    "regression_displacement", float, "Displacement by regression", "The median of the chosen regression.", LENGTH, 3
)
REGRESSION_HIGH = ResultField(
    "regression_high", float, "Regression plus one deviation", "One standard deviation above that median.", LENGTH, 3
)


class NewmarkStudy(ScenarioStudy):
    title = "Newmark displacement"
    result_fields = (ON_RECORD, BY_REGRESSION, REGRESSION_HIGH)

    record: str | None = described(
        "Record",
        "Evenly sampled columns of time and acceleration, or a PEER AT2 file.",
        None,
        is_common=True,
        takes=["file"],
    )
    units: AccelerationUnit | None = described(
        "Its unit", "The unit of the record's accelerations.", None, usual="as its header states"
    )
    component: Annotated[str, BeforeValidator(lambda value: str(value) if type(value) is int else value)] | None = (
        described("Its column", "The heading or number of the column, if several hold accelerations.", None)
    )
    scale: Positive | None = described("Scale it by", "A factor on the record.", None)
    scale_to_pga: Annotated[Positive, Field(le=10)] | None = described(
        "Or scale it to a peak of", "The peak acceleration that the record is given.", None, unit="g"
    )
    pga: Annotated[Positive, Field(le=10)] | None = described(
        "Or peak acceleration", "For the regressions, if there is no record.", None, unit="g", is_common=True
    )
    arias: Annotated[Positive, Field(le=200)] | None = described(
        "Arias intensity", "For the regressions, if there is no record.", None, unit="m/s"
    )
    magnitude: Annotated[Number, Field(ge=3, le=10)] | None = described(
        "Magnitude", "The moment magnitude, for the regressions.", None, is_common=True
    )
    regression: str | None = described(
        "Regression",
        "The one that stands in the results.",
        None,
        choices=[*REGRESSIONS],
        usual="one that suits what is given",
    )

    @model_validator(mode="after")
    def _describes_one_earthquake(self) -> Self:
        for key in ("pga", "arias") if self.record else ("units", "component", "scale", "scale_to_pga"):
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

    def asked_fields(self) -> Sequence[ResultField]:
        return [each for each in self.result_fields if self.record or each is not ON_RECORD]

    def run(self, case: StudyCase) -> NewmarkResult | None:
        known = case.result_of(YieldResult)
        return self.at_yield(known.found.ky, case.slope.motion) if known and known.found.ky > 0 else None

    def at_yield(self, ky: float, motion: Motion | None) -> NewmarkResult:
        """`motion` is the record that the keys name."""
        displacements = both_ways(motion, ky) if motion else None
        pga, arias = (motion.pga, motion.arias) if motion else (self.pga, self.arias)
        stated = {"pga": pga, "arias": arias, "magnitude": self.magnitude}
        measures = {"ky": ky} | {name: value for name, value in stated.items() if value is not None}
        return NewmarkResult(measures, motion, displacements, newmark_regressions(**measures), self.chosen)


@dataclass(frozen=True, eq=False)
class NewmarkResult(StudyResult):
    """Displacements are in metres."""

    measures: Mapping[str, float]  # ky, and those of the earthquake that are known
    motion: Motion | None
    displacements: tuple[float, float] | None  # for the record as given, and inverted
    estimates: Mapping[str, Estimate]
    chosen: str

    def values(self, units: Units) -> Mapping[ResultField, Value]:
        estimate = self.estimates[self.chosen]
        return {
            ON_RECORD: max(self.displacements) / units.metres if self.displacements else None,
            BY_REGRESSION: estimate.displacement / units.metres,
            REGRESSION_HIGH: estimate.high / units.metres,
        }

    def lines(self, units: Units) -> Iterator[str]:
        if self.motion and self.displacements:
            pga, arias, (normal, inverse) = self.motion.pga, self.motion.arias, self.displacements
            yield f"The record has a peak of {pga:.3f} g and an Arias intensity of {arias:.3g} m/s"
            yield f"Displacement {max(normal, inverse):.4f} m: {normal:.4f} as given, {inverse:.4f} inverted"
        yield "By regression, in metres, with one standard deviation each way"
        table: list[tuple[str, ...]] = [("regression", "median", "from", "to", "outside its range")]
        for each in self.estimates.values():
            outside = measures_outside_range(each.name, self.measures) if each.warnings else {}
            listed = "; ".join(f"{measure} = {value:.3g}" for measure, value in outside.items())
            table.append((each.name, *(f"{value:.4f}" for value in (each.displacement, each.low, each.high)), listed))
        yield from aligned(table)

    def as_json(self) -> Mapping[str, object]:
        return {"newmark": self.json_object()}

    def json_object(self, warnings: Sequence[Notice] = ()) -> Mapping[str, object]:
        """What `geoslope newmark --json` prints. `warnings` are those from reading the record."""
        normal, inverse = self.displacements or (None, None)
        return {
            "displacement": max(self.displacements) if self.displacements else None,
            "normal": normal,
            "inverse": inverse,
            "pga": self.motion and self.motion.pga,
            "arias": self.motion and self.motion.arias,
            "regressions": {
                name: each._asdict() | {"low": each.low, "high": each.high} for name, each in self.estimates.items()
            },
            "warnings": warnings,
        }

    def notices(self) -> Sequence[Notice]:
        return self.estimates[self.chosen].warnings
