"""Bedrock or a wall: it has weight, and no slip surface may enter it."""

from __future__ import annotations

from geoslope.model.strength.base import DesignStrength, SharedKeys, StrengthFactors, StrengthModel
from geoslope.model.units import Units


class Impenetrable(StrengthModel[SharedKeys]):
    name = "impenetrable"

    def envelope(self, material: SharedKeys) -> None:
        return None

    def describe(self, material: SharedKeys, units: Units) -> list[str]:
        return ["impenetrable"]

    def factored(self, material: SharedKeys, factors: StrengthFactors) -> DesignStrength:
        return DesignStrength({})
