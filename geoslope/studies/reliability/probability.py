"""The probability of failure, by Latin hypercube sampling."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, Strict, StrictBool, model_validator

from geoslope.equilibrium.solution import Solution
from geoslope.errors import NoSolutionError, Notice
from geoslope.fields import ResultField, Value
from geoslope.model.described import described
from geoslope.model.materials import Material
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.units import Units
from geoslope.slip_search.critical import Searcher
from geoslope.studies.parameters import Parameter, with_values
from geoslope.studies.reliability.fixed_surface import Samples, estimated_factors, factors_on
from geoslope.studies.reliability.sampling import Correlation, Variable, correlation_matrix, latin_shares
from geoslope.studies.reliability.statistics import Reliability, reliability_of
from geoslope.studies.study import ScenarioStudy, StudyCase, StudyResult

PROBABILITY = ResultField(
    "failure_probability",
    float,
    "Probability of failure",
    "The share of the samples with a factor below 1.",
    decimals=4,
)
PROBABILITY_LOW = ResultField(
    "probability_low", float, "Probability, 95% from", "The lower end of the probability's 95% interval.", decimals=4
)
PROBABILITY_HIGH = ResultField(
    "probability_high", float, "Probability, 95% to", "The upper end of the probability's 95% interval.", decimals=4
)
INDEX = ResultField(
    "reliability_index",
    float,
    "Reliability index",
    "From the probability, or from a lognormal fit if few samples fail.",
)
LEADING_INPUT = ResultField(
    "leading_input", str, "Input that matters most", "The variable with the largest share of the factor's variation."
)


class ProbabilityStudy(ScenarioStudy):
    title = "Probability"
    result_fields = (PROBABILITY, PROBABILITY_LOW, PROBABILITY_HIGH, INDEX, LEADING_INPUT)

    variables: Annotated[tuple[Variable, ...], Field(min_length=1, max_length=100)] = described(
        "Uncertain values", "Each is a parameter with its distribution, in the parameter's own unit.", is_common=True
    )
    correlations: tuple[Correlation, ...] = described("Correlations", "Between pairs of the uncertain values.", ())
    samples: Annotated[int, Strict(), Field(ge=20, le=1_000_000)] = described(
        "Samples", "They are drawn by Latin hypercube.", 10_000
    )
    search_each: StrictBool = described(
        "Search each sample",
        "A new search for each sample is slow, but fixed surfaces may understate the probability.",
        False,
    )

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        correlation_matrix(self.variables, self.correlations)
        return self

    def check(self, materials: Mapping[str, Material]) -> None:
        for variable in self.variables:
            parameter = Parameter.named(variable.parameter, materials)
            if parameter.material is not None:
                variable.quantiles(np.array([0.5]), parameter, parameter.value_in(materials), [])

    def run(self, case: StudyCase) -> ProbabilityResult:
        return ProbabilityResult(sample_factors(case.critical.section, self, case.slope.searcher, case.critical))

    def drawn(self, section: Section, seed: int, notices: list[Notice]) -> Samples:
        shares = latin_shares(correlation_matrix(self.variables, self.correlations), self.samples, seed)
        samples = {}
        for variable, own in zip(self.variables, shares, strict=True):
            parameter = Parameter.named(variable.parameter, section.materials)
            samples[parameter] = variable.quantiles(own, parameter, parameter.value(section), notices)
        return samples


@dataclass(frozen=True, eq=False)
class ProbabilityResult(StudyResult):
    found: Reliability

    def values(self, units: Units) -> Mapping[ResultField, Value]:
        found = self.found
        leader, share = next(iter(found.importance.items()))
        return {
            PROBABILITY: found.probability,
            PROBABILITY_LOW: found.interval[0],
            PROBABILITY_HIGH: found.interval[1],
            INDEX: found.index if share else None,
            LEADING_INPUT: leader if share else None,
        }

    def lines(self, units: Units) -> Iterator[str]:
        found, (low, high) = self.found, self.found.interval
        yield f"Probability of failure {found.probability:.3g} (95%: {low:.3g} to {high:.3g})"
        spread = f"F has a mean of {found.mean_fos:.3f} and a deviation of {found.sd_fos:.3f}"
        yield f"Reliability index {found.index:.2f}; {spread}"
        yield "What matters: " + ", ".join(f"{name} {share:.0%}" for name, share in found.importance.items())

    def as_json(self) -> Mapping[str, object]:
        found, names = self.found, ("probability", "interval", "mean_fos", "sd_fos", "importance")
        index = found.index if math.isfinite(found.index) else None
        return {"probability": {name: getattr(found, name) for name in names} | {"index": index}}

    def notices(self) -> Sequence[Notice]:
        return self.found.warnings


def reliability(
    section: Section,
    variables: Iterable[Any],
    method: str = "spencer",
    *,
    correlations: Iterable[Any] = (),
    samples: int = 10_000,
    search_each: bool = False,
    **options: Any,
) -> Reliability:
    """Estimate the probability of failure by Latin hypercube sampling.

    Parameters
    ----------
    section : Section
        The slope.
    variables : iterable of mapping
        For each uncertain input, its `parameter` and `distribution`, with `mean`, `sd`, `cov`, `min`, `max` or `mode`
        as that needs. Values are in the parameter's own unit.
    method : str
        The method of slices, as for `solve`.
    correlations : iterable of mapping
        For each pair of inputs, `between` and `coefficient`.
    samples : int
        From 20 to 1,000,000.
    search_each : bool
        Search anew for each sample, which is slow. Otherwise they are solved on the critical surface and its modes.
    **options
        As for `search`. Its `seed` also draws the samples.

    Returns
    -------
    Reliability

    Examples
    --------
    >>> import geoslope
    >>> section = geoslope.Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-10,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> cohesion = {"parameter": "materials.clay.cohesion", "distribution": "lognormal", "cov": 0.3}
    >>> found = geoslope.reliability(section, [cohesion], samples=1000)
    >>> found.probability, round(found.mean_fos, 1)
    (0.0, 1.6)
    """
    keys = ProbabilityStudy(
        variables=tuple(variables), correlations=tuple(correlations), samples=samples, search_each=search_each
    )
    return sample_factors(section, keys, Searcher.of(method, options))


def sample_factors(
    section: Section, keys: ProbabilityStudy, searcher: Searcher, known: Solution | None = None
) -> Reliability:
    """`known` is the section's critical surface, if it has been searched."""
    notices: list[Notice] = []
    samples = keys.drawn(section, searcher.seed, notices)
    means = {key: variable.centre(key.value(section)) for key, variable in zip(samples, keys.variables, strict=True)}
    with_values(section, means)  # refuses a rise with no water table, and a pressure with no load
    # A rise counts from the table as given, so the table stays there.
    moved = {key: mean for key, mean in means.items() if mean != key.value(section) and key.key != "water.rise"}
    central = known if known and not moved else searcher.find(with_values(section, moved), [known] if known else [])
    if keys.search_each:
        factors = np.array([_searched(section, samples, n, searcher, central) for n in range(keys.samples)])
    else:
        factors = _on_modes(central, section, samples, notices)
    return reliability_of(factors, samples, central, notices)


def _on_modes(central: Solution, section: Section, samples: Samples, notices: list[Notice]) -> Array:
    factors = np.array([factors_on(mode, section, samples) for mode in (central, *central.modes)])
    missing = np.isnan(factors)
    for mode, own, unsolved in zip((central, *central.modes), factors, missing, strict=True):
        if any(notice.kind == "lambda_limit" for notice in mode.warnings):
            # Such a shape is low only at the values that it was found for, and far too high in weaker soil.
            estimates = estimated_factors(mode, section, samples)
            unsolved |= estimates < own
            own[unsolved] = estimates[unsolved]
        elif unsolved.any():
            own[unsolved] = estimated_factors(mode, section, {key: each[unsolved] for key, each in samples.items()})
    # A higher mode must not stand in for a critical surface that has no factor.
    lowest = np.where(np.isnan(factors[0]), np.nan, np.fmin.reduce(factors))
    estimated = int((missing & (factors == lowest)).any(axis=0).sum())
    if estimated:
        text = f"In {estimated} of {len(lowest)} samples {central.method} has no sound solution, "
        notices.append(Notice("estimated_samples", text + "so F is scaled from Janbu's."))
    return lowest


def _searched(section: Section, samples: Samples, index: int, searcher: Searcher, central: Solution) -> float:
    try:
        return searcher.find(
            with_values(section, {key: values[index] for key, values in samples.items()}), [central]
        ).fos
    except NoSolutionError as error:
        return math.inf if error.outcome == "flat" else math.nan
