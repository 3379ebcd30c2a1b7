"""From the factors of the samples to a probability, an index, and the inputs that matter."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv, ndtri

from geoslope.equilibrium.solution import Solution
from geoslope.errors import NoSolutionError, Notice
from geoslope.model.schema import Array
from geoslope.studies.reliability.fixed_surface import Samples

# With fewer failures or survivals than this, their count is too rough to give the reliability index.
_FEWEST_FAILURES = 10


@dataclass(frozen=True, eq=False)
class Reliability:
    """What `reliability` found.

    Attributes
    ----------
    probability : float
        The share of the samples with F below 1.
    interval : tuple of float
        Its 95% confidence interval (Clopper and Pearson).
    index : float
        The reliability index: from the probability if enough samples fail, else from a lognormal fit of F.
    mean_fos, sd_fos : float
        The mean and the standard deviation of F.
    importance : dict of str to float
        Each parameter's share of the variation of F, the largest first.
    warnings : tuple of Notice
        What qualifies the result.
    factors : ndarray
        F in each sample, or NaN where there is none.
    solution : Solution
        The critical surface at the mean values, with its modes.
    """

    probability: float
    interval: tuple[float, float]
    index: float
    mean_fos: float
    sd_fos: float
    importance: dict[str, float]
    warnings: tuple[Notice, ...]
    factors: Array = field(repr=False)
    solution: Solution = field(repr=False)


def reliability_of(factors: Array, samples: Samples, central: Solution, notices: list[Notice]) -> Reliability:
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
