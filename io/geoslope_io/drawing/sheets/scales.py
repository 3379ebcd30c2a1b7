"""Standard scales, and round numbers for axes."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from geoslope.model.units import UNITS

_RATIOS = {
    "SI": (20, 50, 100, 200, 250, 500, *(n * 10**power for power in range(5) for n in (1000, 1250, 2000, 2500, 5000))),
    # In feet to the inch.
    "US": tuple(
        12 * n for n in (2, 5, 10, 20, 30, 40, 50, 60, *(n * 10**p for p in range(2, 7) for n in (1, 2, 4, 5)))
    ),
}


class Scale(NamedTuple):
    ratio: float
    units: str

    @property
    def mm(self) -> float:
        """What a millimetre of paper stands for, in the project's unit."""
        return self.ratio / 1000 / UNITS[self.units].metres

    def __str__(self) -> str:
        is_in_feet = self.units == "US" and self.ratio % 12 == 0
        return f"1\" = {self.ratio / 12:.10g}'" if is_in_feet else f"1:{self.ratio:.10g}"

    def remark(self, asked: Scale | None) -> str:
        return f"Scale {self}" + f", as {asked} would not fit" * (asked not in (None, self))

    def and_smaller(self) -> list[Scale]:
        return [self, *(scale for scale in standard_scales(self.units) if scale.ratio > self.ratio)]


def standard_scales(units: str) -> list[Scale]:
    """The largest first."""
    return [Scale(ratio, units) for ratio in _RATIOS[units]]


def road_scale(units: str, count: Callable[[Scale], float]) -> Scale:
    """For a plan or a long section: the largest that takes no more sheets than 1:2500, at which factors have room."""
    scales = [scale for scale in standard_scales(units) if 200 <= scale.ratio <= 2500]
    chosen = scales.pop()
    fewest = count(chosen)
    for scale in reversed(scales):
        if fewest == math.inf or count(scale) > fewest:
            break
        chosen = scale
    return chosen


def first_scale(scales: Iterable[Scale], fits: Callable[[Scale], bool]) -> Scale:
    """The last, if none fits."""
    scales = list(scales)
    return next(filter(fits, scales), scales[-1])


def round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def round_values(low: float, high: float, least_step: float) -> list[float]:
    step = round_step(least_step)
    return [number * step for number in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def roundest_first(chainages: Sequence[float], step: float) -> list[int]:
    """Their order for labelling: the multiples of the step, and then the rest."""
    return sorted(range(len(chainages)), key=lambda index: abs(math.remainder(chainages[index], step)) > 1e-6)
