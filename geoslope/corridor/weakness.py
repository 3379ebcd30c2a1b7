"""Which of two materials is the weaker, so that the ground model can err on the safe side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from geoslope.model.materials import Material, envelope_of, pore_pressure_ratio
from geoslope.model.schema import Array
from geoslope.model.strength.base import StraightEnvelope
from geoslope.model.units import Units

# Normal stresses on the slip surfaces of road slopes, as metres of water.
_HEADS = np.array([2.0, 5.0, 10.0, 20.0, 40.0])
_ROUNDING = 1e-9


class Strengths:
    """`variants` are the project's materials in each scenario, and `swaps` those of each zone."""

    def __init__(
        self, variants: Sequence[Mapping[str, Material]], swaps: Sequence[Mapping[str, str]], units: Units
    ) -> None:
        stresses = _HEADS / units.metres * units.water_unit_weight
        own = {name: [_shear_strengths(each[name], stresses) for each in variants] for name in variants[0]}
        self._of = {name: np.array([own[swap.get(name, name)] for swap in ({}, *swaps)]) for name in own}

    def may_be_weaker(self, one: str, other: str) -> bool:
        """At some stress, in some scenario or zone."""
        return bool((self._of[one] < self._of[other] * (1 - _ROUNDING)).any())

    def least(self, name: str) -> float:
        """One number by which to order materials."""
        return float(self._of[name].mean(axis=-1).min())


def _shear_strengths(material: Material, stresses: Array) -> Array:
    """At each stress across any bedding, and then at each along it."""
    envelope = envelope_of(material)
    if envelope is None:
        return np.full(2 * len(stresses), np.inf)
    effective = stresses * (1 - (pore_pressure_ratio(material) or 0.0))
    if isinstance(envelope, StraightEnvelope):
        cohesion, friction = envelope.cohesion + envelope.gradient * stresses / material.unit_weight, envelope.friction
        cohesion = np.maximum(cohesion, envelope.ratio * effective) if envelope.ratio else cohesion
    else:
        cohesion, friction = np.transpose([envelope.tangent(np.array(envelope.constants), each) for each in effective])
    across = along = cohesion + friction * effective
    if isinstance(envelope, StraightEnvelope) and envelope.bedding:
        along = envelope.bedding[0] + envelope.bedding[1] * effective
    return np.append(across, along) / material.strength_reduction
