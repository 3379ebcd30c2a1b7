"""The probability of failure, by Latin hypercube sampling."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, Strict, StrictBool, model_validator
from scipy.special import betaincinv, ndtri

from geoslope.equilibrium.solution import Solution
from geoslope.errors import NoSolutionError, Notice
from geoslope.model.materials import Material
from geoslope.model.schema import Array, InputModel
from geoslope.model.section import Section
from geoslope.slip_search.critical import Searcher
from geoslope.studies.parameters import Parameter, with_values
from geoslope.studies.reliability.fixed_surface import Samples, estimated_factors, factors_on
from geoslope.studies.reliability.sampling import Correlation, Variable, correlation_matrix, latin_shares

_FEWEST_FAILURES = 10


class ProbabilityKeys(InputModel):
    variables: Annotated[tuple[Variable, ...], Field(min_length=1, max_length=100)]
    correlations: tuple[Correlation, ...] = ()
    samples: Annotated[int, Strict(), Field(ge=20, le=1_000_000)] = 10_000
    search_each: StrictBool = False

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        correlation_matrix(self.variables, self.correlations)
        return self

    def check(self, materials: Mapping[str, Material]) -> None:
        """Refuse an impossible distribution before any section is built."""
        for variable in self.variables:
            parameter = Parameter.named(variable.parameter, materials)
            if parameter.material is not None:
                variable.quantiles(np.array([0.5]), parameter, parameter.value_in(materials), [])

    def drawn(self, section: Section, seed: int, notices: list[Notice]) -> Samples:
        shares = latin_shares(correlation_matrix(self.variables, self.correlations), self.samples, seed)
        samples = {}
        for variable, own in zip(self.variables, shares, strict=True):
            parameter = Parameter.named(variable.parameter, section.materials)
            samples[parameter] = variable.quantiles(own, parameter, parameter.value(section), notices)
        return samples


@dataclass(frozen=True, eq=False)
class Reliability:
    probability: float
    """The share of the samples with F below 1."""
    interval: tuple[float, float]
    """Its 95% confidence interval (Clopper and Pearson)."""
    index: float
    """The reliability index: from the probability if enough samples fail, else from a lognormal fit of F."""
    mean_fos: float
    sd_fos: float
    importance: dict[str, float]
    """Each parameter's share of the variation of F, the largest first."""
    warnings: tuple[Notice, ...]
    factors: Array = field(repr=False)
    solution: Solution = field(repr=False)
    """The critical surface at the mean values, with its modes."""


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
    """Sample the `variables`, given as in a file, on the section's modes or with a search for each sample.

    The other options are those of `search`, whose `seed` also draws the samples.
    """
    keys = ProbabilityKeys(
        variables=tuple(variables), correlations=tuple(correlations), samples=samples, search_each=search_each
    )
    return sample_factors(section, keys, Searcher.of(method, options))


def sample_factors(
    section: Section, keys: ProbabilityKeys, searcher: Searcher, known: Solution | None = None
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
    return _statistics(factors, samples, central, notices)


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


def _statistics(factors: Array, samples: Samples, central: Solution, notices: list[Notice]) -> Reliability:
    count, unsolved, usable = len(factors), int(np.isnan(factors).sum()), np.isfinite(factors) & (factors > 0)
    if usable.sum() < count / 2:
        raise NoSolutionError(
            "no_convergence", "Most samples have no factor. Narrow the distributions, or try another method."
        )
    if unsolved:
        notices.append(
            Notice("unsolved_samples", f"{unsolved} of {count} samples have no factor, and count as failures.")
        )
    failures = int((factors < 1).sum()) + unsolved
    interval = (
        float(betaincinv(failures, count - failures + 1, 0.025)) if failures else 0.0,
        float(betaincinv(failures + 1, count - failures, 0.975)) if failures < count else 1.0,
    )
    logs = np.log(factors[usable])
    varies = logs.std() > 1e-6
    if _FEWEST_FAILURES <= failures <= count - _FEWEST_FAILURES:
        index = float(-ndtri(failures / count))
    elif varies:
        index = float(logs.mean() / logs.std(ddof=1))
        text = f"{failures} of {count} samples fail, so the reliability index comes from a lognormal fit of F."
        notices.append(Notice("few_failures", text))
    else:
        index = math.copysign(math.inf, logs.mean())
        notices.append(Notice("no_effect", "None of the variables changes the factor of these surfaces."))
    importance = (
        _importance([values[usable] for values in samples.values()], logs) if varies else np.zeros(len(samples))
    )
    shares = sorted(zip((key.path for key in samples), importance.tolist(), strict=True), key=lambda pair: -pair[1])
    mean, deviation = float(factors[usable].mean()), float(factors[usable].std(ddof=1))
    return Reliability(
        failures / count, interval, index, mean, deviation, dict(shares), tuple(notices), factors, central
    )


def _importance(inputs: Sequence[Array], output: Array) -> Array:
    """Squared coefficients of a regression on ranks, which gives no credit to an input for its correlations."""
    ranks = np.column_stack([*inputs, output]).argsort(axis=0).argsort(axis=0) - (len(output) - 1) / 2
    squares = np.linalg.lstsq(ranks[:, :-1], ranks[:, -1], rcond=None)[0] ** 2
    return squares / squares.sum()
