"""Newmark's rigid block, which slides downhill only."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope.studies.motion import GRAVITY, Motion, running_integral


def newmark(acceleration_in_g: ArrayLike, dt: float, ky: float) -> float:
    """The displacement of Newmark's rigid block, which slides downhill only.

    Parameters
    ----------
    acceleration_in_g : array_like
        The ground's acceleration at each step, in g. The block slides when it is positive and above `ky`.
    dt : float
        The time step, in seconds.
    ky : float
        The yield acceleration, in g. It must be above zero.

    Returns
    -------
    float
        The displacement, in metres.

    Examples
    --------
    A pulse of A for a time t gives g t^2 A (A - ky) / (2 ky), which here is 1.47 m.

    >>> import geoslope
    >>> round(geoslope.newmark([0.4] * 501, 0.001, ky=0.1), 2)
    1.47
    """
    return displacement(Motion(_samples(acceleration_in_g), dt), ky)


def _samples(values: ArrayLike) -> Array:
    try:
        return np.array(values, float)
    except (TypeError, ValueError):
        raise InputError("The record must be a list of numbers.") from None


def history(motion: Motion, ky: float) -> tuple[Array, Array, Array]:
    """Time, and the block's velocity and displacement against the ground, in metres."""
    if not 0 < ky < math.inf:
        raise InputError(f"ky must be above zero, not {ky}. A slope that fails statically never stops sliding.")
    time, ground = motion.ground_velocity
    # The block sticks whenever its velocity would go below zero, which is the running minimum.
    free = ground - ky * time
    velocity = GRAVITY * (free - np.minimum.accumulate(free))
    distance = running_integral(velocity, time[1])
    if velocity[-1] > 0:
        # The record ends first, and the block slows on still ground.
        coasting = velocity[-1] / (GRAVITY * ky)
        distance = np.append(distance, distance[-1] + 0.5 * velocity[-1] * coasting)
        time, velocity = np.append(time, time[-1] + coasting), np.append(velocity, 0.0)
    return time, velocity, distance


def displacement(motion: Motion, ky: float) -> float:
    return float(history(motion, ky)[2][-1])


def both_ways(motion: Motion, ky: float) -> tuple[float, float]:
    """The displacement on the record as given, and inverted."""
    return displacement(motion, ky), displacement(motion.inverse, ky)
