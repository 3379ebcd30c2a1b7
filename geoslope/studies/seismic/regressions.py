"""Newmark displacement from a few measures of the earthquake: the regressions gathered by Yildiz (2021)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from geoslope.errors import InputError, Notice


class Estimate(NamedTuple):
    """A displacement by one regression.

    Attributes
    ----------
    name : str
        The regression's name.
    displacement : float
        The median, in metres.
    sigma : float
        The standard deviation of its logarithm to base 10.
    warnings : tuple of Notice
        One for each input that is outside the regression's range.
    """

    name: str
    displacement: float
    sigma: float
    warnings: tuple[Notice, ...]

    @property
    def low(self) -> float:
        """One standard deviation below the median, in metres."""
        return self.displacement / 10**self.sigma

    @property
    def high(self) -> float:
        """One standard deviation above the median, in metres."""
        return self.displacement * 10**self.sigma


class _Form(NamedTuple):
    """log D, in centimetres, is the sum of these terms, each times a coefficient."""

    needs: tuple[str, ...]
    terms: Callable[..., tuple[float, ...]]


_log = math.log10
_RATIO = _Form(("pga",), lambda ky, pga: (1, _log(1 - ky / pga), _log(ky / pga)))
_ARIAS = _Form(("arias",), lambda ky, arias: (1, _log(arias), ky))
_ARIAS_LOG = _Form(("arias",), lambda ky, arias: (1, _log(arias), _log(ky)))
_ARIAS_CROSSED = _Form(("arias",), lambda ky, arias: (1, _log(arias), ky, ky * _log(arias)))
_MAGNITUDE = _Form(("pga", "magnitude"), lambda ky, pga, magnitude: (*_RATIO.terms(ky, pga), magnitude))
_ARIAS_RATIO = _Form(("pga", "arias"), lambda ky, pga, arias: (1, _log(arias), _log(ky / pga)))

# Each regression's form, coefficients and sigma. Yigit (2017) fitted every form again.
REGRESSIONS: dict[str, tuple[_Form, tuple[float, ...], float]] = {
    "ambraseys-menu-1988": (_RATIO, (0.90, 2.53, -1.09), 0.30),
    "jibson-1993": (_ARIAS, (1.546, 1.460, -6.642), 0.409),
    "jibson-1998": (_ARIAS_LOG, (-1.546, 1.521, -1.993), 0.375),
    "hsieh-lee-2011": (_ARIAS_CROSSED, (1.84, 0.847, -10.62, 6.587), 0.295),
    "jibson-2007-magnitude": (_MAGNITUDE, (-2.71, 2.335, -1.478, 0.424), 0.454),
    "jibson-2007-arias": (_ARIAS_RATIO, (-1.474, 0.561, -3.833), 0.616),
    "yigit-ambraseys-menu": (_RATIO, (0.07, 1.461, -1.506), 0.55),
    "yigit-jibson-1993": (_ARIAS, (1.71, 1.34, -8.202), 0.442),
    "yigit-jibson-1998": (_ARIAS_LOG, (-1.5125, 1.492, -2.021), 0.365),
    "yigit-hsieh-lee": (_ARIAS_CROSSED, (1.7158, 1.158, -9.4776, 5.62), 0.365),
    "yigit-jibson-2007-magnitude": (_MAGNITUDE, (-2.785, 1.793, -1.313, 0.459), 0.45),
    "yigit-jibson-2007-arias": (_ARIAS_RATIO, (-0.322, 0.536, -1.8441), 0.46),
}
_RANGES = {"ky": (0.02, 0.4), "ky / pga": (0.1, 0.9), "magnitude": (5.3, 7.6), "arias": (0.2, 10.0)}
_POSSIBLE = {"ky": 5.0, "pga": 10.0, "arias": 200.0, "magnitude": 10.0}


def newmark_regressions(
    ky: float, *, pga: float | None = None, arias: float | None = None, magnitude: float | None = None
) -> dict[str, Estimate]:
    """Estimate a sliding block's displacement by every regression whose inputs are given.

    Parameters
    ----------
    ky : float
        The yield acceleration, in g.
    pga : float, optional
        The peak ground acceleration, in g. Give this or `arias`, or both.
    arias : float, optional
        The Arias intensity, in m/s.
    magnitude : float, optional
        The moment magnitude.

    Returns
    -------
    dict of str to Estimate
        By the regression's name. The displacement is zero where `ky` is not below `pga`.

    Examples
    --------
    >>> import geoslope
    >>> estimates = geoslope.newmark_regressions(0.1, pga=0.4)
    >>> round(estimates["ambraseys-menu-1988"].displacement, 3)
    0.174
    """
    measures = {"ky": ky, "pga": pga, "arias": arias, "magnitude": magnitude}
    given = {name: value for name, value in measures.items() if value is not None}
    for name, value in given.items():
        if not 0 < value <= _POSSIBLE[name]:
            raise InputError(f"{name} must be above 0 and at most {_POSSIBLE[name]:g}, not {value}.")
    if pga is None and arias is None:
        raise InputError("The regressions need pga or arias. Give either, or a record.")
    estimates = {}
    for name, (form, coefficients, sigma) in REGRESSIONS.items():
        if given.keys() >= set(form.needs):
            values = {key: given[key] for key in ("ky", *form.needs)}
            if pga is not None and ky >= pga:
                estimates[name] = Estimate(name, 0.0, sigma, ())
            else:
                exponent = sum(a * b for a, b in zip(coefficients, form.terms(**values), strict=True))
                estimates[name] = Estimate(name, 10**exponent / 100, sigma, tuple(_outside_range(name, values)))
    return estimates


def _outside_range(name: str, values: Mapping[str, float]) -> Iterator[Notice]:
    for measure, value in measures_outside_range(name, values).items():
        low, high = _RANGES[measure]
        yield Notice("outside_range", f"{name}: {measure} = {value:.3g} is outside its range, {low:g} to {high:g}.")


def measures_outside_range(name: str, given: Mapping[str, float]) -> dict[str, float]:
    """Of the measures that a regression uses, those that lie beyond the data that it was fitted to."""
    used = {key: given[key] for key in ("ky", *REGRESSIONS[name][0].needs)}
    if "pga" in used:
        used["ky / pga"] = used["ky"] / used["pga"]
    return {key: used[key] for key, (low, high) in _RANGES.items() if not low <= used.get(key, low) <= high}
