"""Clay in total stress: a strength that may grow with depth, with no friction and no pore pressure."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import ClassVar

from geoslope.fields import LENGTH
from geoslope.model.described import STRESS, described
from geoslope.model.schema import Number
from geoslope.model.strength.base import (
    Bounds,
    DesignStrength,
    SharedKeys,
    StraightEnvelope,
    StrengthFactors,
    StrengthModel,
)
from geoslope.model.units import Units


class UndrainedKeys(SharedKeys):
    cohesion_gradient: Number = described(
        "Gain with depth",
        "How much the undrained strength grows for each unit of depth.",
        0.0,
        unit=f"{STRESS}/{LENGTH}",
    )
    cohesion_datum: Number | None = described(
        "Gain starts at level",
        "The level below which the strength grows.",
        None,
        unit=LENGTH,
        usual="the top of the layer",
    )


class Undrained(StrengthModel[UndrainedKeys]):
    name = "undrained"
    required = ("cohesion",)
    optional = ("cohesion_gradient", "cohesion_datum")
    bounds: ClassVar[Mapping[str, Bounds]] = {"cohesion_gradient": (0.0, math.inf)}
    takes_pore_pressure = False

    def envelope(self, material: UndrainedKeys) -> StraightEnvelope:
        return StraightEnvelope(material.cohesion, gradient=material.cohesion_gradient)

    def describe(self, material: UndrainedKeys, units: Units) -> list[str]:
        words = f"undrained {material.cohesion:.5g} {units.stress}"
        if material.cohesion_gradient:
            words += f" {material.cohesion_gradient:+g} per {units.length}"
            if material.cohesion_datum is not None:
                words += f" below level {material.cohesion_datum:g}"
        return [words]

    def factored(self, material: UndrainedKeys, factors: StrengthFactors) -> DesignStrength:
        return DesignStrength(
            {
                "cohesion": material.cohesion / factors.undrained,
                "cohesion_gradient": material.cohesion_gradient / factors.undrained,
            }
        )
