"""Newmark's rigid block, which slides downhill only."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import InputError
from geoslope.model.schema import Array

GRAVITY = 9.80665
# The record is a straight line between samples. It is integrated in steps of at most this many seconds.
_LONGEST_STEP = 0.002
_MOST_SUBSTEPS = 20
# In g. No recorded motion comes near it, so the numbers are in another unit.
_LARGEST_PEAK = 10.0


def newmark(acceleration_in_g: ArrayLike, dt: float, ky: float) -> float:
    """The block's displacement in metres. It slides when the acceleration is positive and above `ky`."""
    return Motion(_samples(acceleration_in_g), dt).displacement(ky)


def _samples(values: ArrayLike) -> Array:
    try:
        return np.array(values, float)
    except (TypeError, ValueError):
        raise InputError("The record must be a list of numbers.") from None


@dataclass(frozen=True, eq=False)
class Motion:
    """Accelerations in g, `dt` seconds apart."""

    acceleration: Array
    dt: float

    def __post_init__(self) -> None:
        if self.acceleration.ndim != 1 or len(self.acceleration) < 2:
            raise InputError("The record is empty, or is not one list. Give at least two accelerations.")
        if not np.isfinite(self.acceleration).all():
            raise InputError(f"Sample {np.argmin(np.isfinite(self.acceleration)) + 1} of the record is not a number.")
        if not 0 < self.dt < 1e6:
            raise InputError(f"The record's time step must be a number of seconds above zero, not {self.dt}.")
        if self.pga > _LARGEST_PEAK:
            raise InputError(f"The record's peak is {self.pga:.4g} g, which no earthquake reaches. Check its units.")

    @property
    def pga(self) -> float:
        return float(np.abs(self.acceleration).max())

    @property
    def arias(self) -> float:
        """Arias intensity in m/s."""
        squares = self.acceleration**2
        return float(0.25 * math.pi * GRAVITY * self.dt * (squares[1:] + squares[:-1]).sum())

    @cached_property
    def inverse(self) -> Motion:
        return Motion(-self.acceleration, self.dt)

    @cached_property
    def _ground(self) -> tuple[Array, Array]:
        """Times and the ground's velocity, in g times seconds."""
        count, substeps = len(self.acceleration), min(math.ceil(self.dt / _LONGEST_STEP), _MOST_SUBSTEPS)
        time = np.linspace(0, (count - 1) * self.dt, (count - 1) * substeps + 1)
        fine = np.interp(time, self.dt * np.arange(count), self.acceleration)
        return time, _integral(fine, time[1])

    def history(self, ky: float) -> tuple[Array, Array, Array]:
        """Time, and the block's velocity and displacement against the ground, in metres."""
        if not 0 < ky < math.inf:
            raise InputError(f"ky must be above zero, not {ky}. A slope that fails statically never stops sliding.")
        time, ground = self._ground
        # The block sticks whenever its velocity would go below zero, which is the running minimum.
        free = ground - ky * time
        velocity = GRAVITY * (free - np.minimum.accumulate(free))
        distance = _integral(velocity, time[1])
        if velocity[-1] > 0:
            # The record ends first, and the block slows on still ground.
            coasting = velocity[-1] / (GRAVITY * ky)
            distance = np.append(distance, distance[-1] + 0.5 * velocity[-1] * coasting)
            time, velocity = np.append(time, time[-1] + coasting), np.append(velocity, 0.0)
        return time, velocity, distance

    def displacement(self, ky: float) -> float:
        return float(self.history(ky)[2][-1])

    def both_ways(self, ky: float) -> tuple[float, float]:
        """The displacement on the record as given, and inverted."""
        return self.displacement(ky), self.inverse.displacement(ky)


def _integral(values: Array, step: float) -> Array:
    return np.concatenate([[0.0], np.cumsum(0.5 * step * (values[1:] + values[:-1]))])
