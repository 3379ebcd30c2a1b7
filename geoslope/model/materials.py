"""Soils and rocks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geoslope.errors import Notice
from geoslope.model.schema import InputModel, KeyProblems, NonNegative, Number, Positive, problem_at
from geoslope.model.units import UNITS, Units

# For each strength model: the keys it needs, and those it may have.
_STRENGTH_KEYS: dict[str, tuple[set[str], set[str]]] = {
    "mohr-coulomb": (set(), {"cohesion", "friction_angle", "ru"}),
    "undrained": ({"cohesion"}, {"cohesion_gradient", "cohesion_datum"}),
    "hoek-brown": ({"ucs", "gsi", "mi"}, {"disturbance", "ru"}),
    "impenetrable": (set(), set()),
}
_COMMON_KEYS = {"strength", "unit_weight", "saturated_unit_weight", "strength_reduction"}


class Material(InputModel):
    """A `[materials.*]` table."""

    strength: Literal["mohr-coulomb", "undrained", "hoek-brown", "impenetrable"] = "mohr-coulomb"
    unit_weight: Positive
    saturated_unit_weight: Positive | None = None
    cohesion: NonNegative = 0.0
    friction_angle: Annotated[Number, Field(ge=0, lt=90)] = 0.0
    ru: Annotated[Number, Field(ge=0, lt=1)] | None = None
    cohesion_gradient: Number = 0.0
    cohesion_datum: Number | None = None
    ucs: Positive | None = None
    gsi: Annotated[Number, Field(gt=0, le=100)] | None = None
    mi: Positive | None = None
    disturbance: Annotated[Number, Field(ge=0, le=1)] = 0.0
    strength_reduction: Annotated[Number, Field(ge=0.1, le=100)] = 1.0

    @model_validator(mode="after")
    def _keys_suit_strength(self) -> Self:
        needed, allowed = _STRENGTH_KEYS[self.strength]
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        unused = {key for key in given - needed - allowed - _COMMON_KEYS if getattr(self, key) != 0}
        where = f'strength = "{self.strength}"'
        if needed - given or unused:
            raise KeyProblems(
                [((key,), f"is missing; {where} needs it") for key in sorted(needed - given)]
                + [((key,), f"has no effect with {where}; remove it or change that") for key in sorted(unused)]
            )
        if self.strength == "mohr-coulomb" and not given & {"cohesion", "friction_angle"}:
            raise problem_at((), "has no strength; give cohesion, friction_angle or both")
        return self


def hoek_brown_constants(rock: Material) -> tuple[float, float, float, float]:
    """The intact strength and mb, s and a (Hoek, Carranza-Torres and Corkum 2002)."""
    assert rock.ucs is not None and rock.gsi is not None and rock.mi is not None
    mb = rock.mi * math.exp((rock.gsi - 100) / (28 - 14 * rock.disturbance))
    s = math.exp((rock.gsi - 100) / (9 - 3 * rock.disturbance))
    a = 0.5 + (math.exp(-rock.gsi / 15) - math.exp(-20 / 3)) / 6
    return rock.ucs, mb, s, a


def doubtful_values(materials: Mapping[str, Material], system: str) -> list[Notice]:
    """Values that are legal but look like a slip of units."""
    units = UNITS[system]
    lightest, heaviest = units.usual_unit_weights
    doubts = []
    for name, material in materials.items():
        if not lightest <= material.unit_weight <= heaviest:
            doubts.append(f"{name}: a unit weight of {material.unit_weight:g} {units.unit_weight} is unusual")
        if 0 < material.friction_angle < 1.5:
            doubts.append(f"{name}: friction_angle {material.friction_angle:g} is read as degrees")
        if (material.saturated_unit_weight or math.inf) < material.unit_weight:
            doubts.append(f"{name}: saturated_unit_weight is below unit_weight")
        if material.ucs is not None and material.ucs < 20 * material.unit_weight / units.metres:
            doubts.append(f"{name}: ucs {material.ucs:g} is read as {units.stress}, which is very weak rock")
    return [Notice("doubtful_value", f"Material {doubt}; check the units.") for doubt in doubts]


def describe(material: Material, units: Units) -> str:
    """The material's values in one line, for a legend."""
    saturated = f" ({material.saturated_unit_weight:g} saturated)" if material.saturated_unit_weight else ""
    words = [f"{material.unit_weight:g}{saturated} {units.unit_weight}"]
    if material.strength == "mohr-coulomb":
        words += [f"c {material.cohesion:.5g} {units.stress}", f"phi {material.friction_angle:.4g} deg"]
    elif material.strength == "undrained":
        gradient = f" {material.cohesion_gradient:+g} per {units.length}" if material.cohesion_gradient else ""
        datum = "" if material.cohesion_datum is None else f" below level {material.cohesion_datum:g}"
        words.append(f"undrained {material.cohesion:.5g} {units.stress}{gradient}{datum * bool(gradient)}")
    elif material.strength == "hoek-brown":
        words += [
            f"UCS {material.ucs:g} {units.stress}",
            f"GSI {material.gsi:g}",
            f"mi {material.mi:g}",
            f"D {material.disturbance:g}",
        ]
    else:
        words.append("impenetrable")
    if material.strength_reduction != 1:
        words.append(f"strength divided by {material.strength_reduction:g}")
    return ", ".join(words + ([] if material.ru is None else [f"ru {material.ru:g}"]))
