"""The record of an earthquake."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geoslope.errors import InputError
from geoslope.model.schema import Array

GRAVITY = 9.80665
# The record is a straight line between samples. It is integrated in steps of at most this many seconds.
_LONGEST_STEP = 0.002
_MOST_SUBSTEPS = 20
# In g. No recorded motion comes near it, so the numbers are in another unit.
_LARGEST_PEAK = 10.0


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
    def ground_velocity(self) -> tuple[Array, Array]:
        """Times and the ground's velocity, in g times seconds."""
        count, substeps = len(self.acceleration), min(math.ceil(self.dt / _LONGEST_STEP), _MOST_SUBSTEPS)
        time = np.linspace(0, (count - 1) * self.dt, (count - 1) * substeps + 1)
        fine = np.interp(time, self.dt * np.arange(count), self.acceleration)
        return time, running_integral(fine, time[1])


def running_integral(values: Array, step: float) -> Array:
    return np.concatenate([[0.0], np.cumsum(0.5 * step * (values[1:] + values[:-1]))])
