"""Uncertain inputs: their distributions, and correlated Latin hypercube samples of them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtr, ndtri

from geoslope.errors import InputError, Notice
from geoslope.model.described import described
from geoslope.model.schema import Array, InputModel, Number, Positive, problem_at, suggest
from geoslope.studies.parameters import Parameter

# Shares of a distribution that lie beyond the possible values: worth a warning, and too much to cut off.
_NOTABLE_TAIL, _LARGEST_TAIL = 0.01, 0.5
# A lower bound that stands for "above zero" may be written as 0.
_SLACK = 1e-6


class Variable(InputModel):
    parameter: str = described("Parameter", "The value that is uncertain.", is_common=True, names="parameter")
    distribution: Literal["normal", "lognormal", "uniform", "triangular"] = described(
        "Distribution",
        "Normal and lognormal need a spread. Uniform and triangular need the least and greatest values.",
        "normal",
        is_common=True,
    )
    mean: Number | None = described("Mean", "Of a normal or lognormal distribution.", None, usual="the section's value")
    sd: Positive | None = described(
        "Standard deviation", "Of a normal or lognormal distribution.", None, is_common=True
    )
    cov: Annotated[Positive, Field(le=3)] | None = described(
        "Or coefficient of variation", "The standard deviation over the mean.", None, is_common=True
    )
    min: Number | None = described("Least value", "The distribution is cut off here.", None)
    max: Number | None = described("Greatest value", "The distribution is cut off here.", None)
    mode: Number | None = described(
        "Likeliest value", "Of a triangular distribution.", None, usual="the section's value"
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        bounded = self.distribution in ("uniform", "triangular")
        unused = ("mean", "sd", "cov") * bounded + ("mode",) * (self.distribution != "triangular")
        for key in unused:
            if getattr(self, key) is not None:
                raise problem_at((key,), f"has no meaning for a {self.distribution} distribution; remove it")
        if bounded and (self.min is None or self.max is None):
            raise problem_at((), f"a {self.distribution} distribution needs min and max")
        if not bounded and (self.sd is None) == (self.cov is None):
            raise problem_at((), f"a {self.distribution} distribution needs sd or cov, but not both")
        if self.min is not None and self.max is not None and self.min >= self.max:
            raise problem_at(("max",), "must be above min")
        return self

    def centre(self, usual: float) -> float:
        """The mean before any cut. `usual` is the section's own value."""
        if self.distribution in ("normal", "lognormal"):
            return usual if self.mean is None else self.mean
        assert self.min is not None and self.max is not None
        mode = usual if self.mode is None else self.mode
        return (self.min + self.max) / 2 if self.distribution == "uniform" else (self.min + mode + self.max) / 3

    def quantiles(self, shares: Array, parameter: Parameter, usual: float, notices: list[Notice]) -> Array:
        least, most = parameter.bounds
        low, high = least if self.min is None else self.min, most if self.max is None else self.max
        if not least - _SLACK <= low < high <= most:
            raise InputError(f"{self.parameter} can only be from {least:.3g} to {most:g}; correct min and max.")
        if self.distribution == "uniform":
            return low + shares * (high - low)
        if self.distribution == "triangular":
            return self._triangular(shares, low, usual if self.mode is None else self.mode, high)
        centre, spread = self._normal(self.centre(usual))
        with np.errstate(divide="ignore"):
            limits = np.log(np.maximum([low, high], 0)) if self.distribution == "lognormal" else np.array([low, high])
        first, last = ndtr((limits - centre) / spread)
        lost = 1 - (last - first)
        if not low <= self.centre(usual) <= high or lost > _LARGEST_TAIL + 1e-9:
            raise InputError(
                f"{self.parameter}: {lost:.0%} of this distribution lies outside {low:.3g} to {high:g}. "
                "Correct its mean or its spread."
            )
        if lost > _NOTABLE_TAIL:
            text = (
                f"{self.parameter} is cut off at {low:.3g} and {high:g}, which leaves out {lost:.0%} and moves "
                "its mean."
            )
            notices.append(Notice("truncated", text))
        values = centre + spread * ndtri(first + shares * (last - first))
        return np.clip(np.exp(values) if self.distribution == "lognormal" else values, max(low, least), high)

    def _normal(self, mean: float) -> tuple[float, float]:
        """The mean and deviation of the variable, or of its logarithm."""
        if mean <= 0 and (self.distribution == "lognormal" or self.cov is not None):
            raise InputError(
                f"{self.parameter}: has a mean of {mean:g}, but a lognormal distribution or a cov needs one "
                "above zero. "
                "Give mean, or a normal distribution with sd."
            )
        deviation = self.sd or (self.cov or 0.0) * mean
        if self.distribution == "normal":
            return mean, deviation
        variance = math.log1p((deviation / mean) ** 2)
        return math.log(mean) - variance / 2, math.sqrt(variance)

    def _triangular(self, shares: Array, low: float, mode: float, high: float) -> Array:
        from scipy.stats import triang

        if not low <= mode <= high:
            raise InputError(
                f"{self.parameter}: its mode, {mode:g}, is outside min and max. Correct them, or give mode."
            )
        return triang.ppf(shares, (mode - low) / (high - low), low, high - low)


class Correlation(InputModel):
    between: tuple[str, str] = described(
        "Between", "Two of the uncertain parameters.", is_common=True, names="parameter"
    )
    coefficient: Annotated[Number, Field(gt=-1, lt=1)] = described(
        "Coefficient", "The correlation of their normal scores.", is_common=True
    )


def correlation_matrix(variables: Sequence[Variable], correlations: Sequence[Correlation]) -> Array:
    names = [variable.parameter for variable in variables]
    for index, name in enumerate(names):
        if name in names[:index]:
            raise problem_at(("variables", index, "parameter"), f"'{name}' is listed twice; keep one")
    matrix = np.eye(len(names))
    for index, correlation in enumerate(correlations):
        for name in correlation.between:
            if name not in names:
                raise problem_at(
                    ("correlations", index, "between"), f"'{name}' is not a variable; {suggest(name, names)}"
                )
        first, second = map(names.index, correlation.between)
        if matrix[first, second]:
            raise problem_at(("correlations", index, "between"), "must name two variables, and each pair only once")
        matrix[first, second] = matrix[second, first] = correlation.coefficient
    if np.linalg.eigvalsh(matrix).min() < 1e-9:
        raise problem_at(("correlations",), "cannot all hold at once; weaken them, or check their signs")
    return matrix


def latin_shares(correlation: Array, count: int, seed: Any) -> Iterator[Array]:
    """For each variable, one share from each of `count` equal strata, paired by Iman and Conover's method."""
    from scipy.stats import qmc

    shares = qmc.LatinHypercube(len(correlation), seed=np.random.default_rng(seed)).random(count).clip(1e-12, 1 - 1e-12)
    scores = ndtri(shares)
    found = np.linalg.cholesky(np.atleast_2d(np.corrcoef(scores.T)) + 1e-9 * np.eye(len(correlation)))
    wanted = np.linalg.cholesky(correlation) @ np.linalg.solve(found, scores.T)
    for own, order in zip(shares.T, wanted, strict=True):
        yield np.sort(own)[order.argsort().argsort()]
