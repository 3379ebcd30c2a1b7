"""Soils and rocks. What depends on the strength model is in `strength/`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from geoslope.errors import Notice
from geoslope.model.described import STRESS, described
from geoslope.model.schema import KeyProblems, Number, Positive, problem_at
from geoslope.model.strength.base import CurvedEnvelope, StraightEnvelope, StrengthModel
from geoslope.model.strength.registry import STRENGTH_MODELS, StrengthKeys
from geoslope.model.units import UNITS, Units
from geoslope.model.water.material_keys import FLOW_KEYS, MaterialWaterKeys, permeabilities_of

if TYPE_CHECKING:
    StrengthName = str
else:
    StrengthName = Literal[tuple(STRENGTH_MODELS)]

_COMMON_KEYS = {
    "strength",
    "unit_weight",
    "saturated_unit_weight",
    "strength_reduction",
    "youngs_modulus",
    "poissons_ratio",
    *FLOW_KEYS,
}
# A friction angle below this many degrees was probably meant as radians, or as a tangent.
_LEAST_USUAL_ANGLE = 1.5
# In m/s: that of coarse gravel. More was probably meant for an hour or a day.
_MOST_USUAL_PERMEABILITY = 0.1


class Material(MaterialWaterKeys, StrengthKeys):
    """A soil or a rock: a `[materials.*]` table of a section file.

    Units are those of the section: kN/m3, kPa and m, or pcf, psf and ft.

    Parameters
    ----------
    strength : str, default "mohr-coulomb"
        The strength model. The others are "undrained", "undrained-ratio", "anisotropic", "shear-normal", "power",
        "hoek-brown", "barton-bandis" and "impenetrable". A key that it does not use is refused.
    unit_weight : float
        In kN/m3 or pcf.
    saturated_unit_weight : float, optional
        Used below the water table, in place of `unit_weight`.
    cohesion : float, default 0
        In kPa or psf. For "undrained" it is the undrained strength, and is required.
    friction_angle : float, default 0
        In degrees, below 90. "mohr-coulomb" needs this, `cohesion`, or both.
    ru : float, optional
        The pore pressure as a share of the weight of soil above, in place of the water table's.
        For any model but "undrained" and "impenetrable".
    cohesion_gradient : float, default 0
        For "undrained": the gain in strength with depth, in kPa/m or psf/ft.
    cohesion_datum : float, optional
        The level below which that gain starts, in m or ft. By default, the top of the layer or region at each x.
    ucs : float, optional
        The intact rock's compressive strength, in kPa or psf, not MPa. "hoek-brown" requires it.
    gsi, mi : float, optional
        The geological strength index, up to 100, and the intact rock's constant. "hoek-brown" requires both.
    disturbance : float, default 0
        For "hoek-brown": the factor D, from 0 to 1.
    bedding_cohesion, bedding_friction_angle : float, default 0
        For "anisotropic": the strength along the bedding, in kPa or psf, and in degrees.
    bedding_angles : (float, float), optional
        The angles of a base that is on the bedding, from -90 to 90 degrees, anticlockwise from +x.
    bedding_dip, bedding_dip_direction, bedding_spread : float, optional
        In their place, in degrees: the true dip, its direction from north, and the room on each side of the apparent
        dip, which is 5 by default. The section then needs an `azimuth`.
    envelope : array_like of shape (n, 2), optional
        For "shear-normal": the effective normal stress and the shear strength, in kPa or psf.
    coefficient, exponent, stress_offset : float, optional
        For "power": the strength is cohesion + coefficient (stress + stress_offset) ** exponent, in kPa or psf.
    ratio, ocr, ocr_exponent, minimum_strength : float, optional
        For "undrained-ratio": the strength is ratio * ocr ** ocr_exponent times the vertical effective stress, or the
        minimum if that is more. By default `ocr` is 1, and its exponent 0.8.
    jrc, jcs, residual_friction_angle : float, optional
        For "barton-bandis", which requires them all. `jcs` is in kPa or psf, not MPa.
    strength_reduction : float, default 1
        Divides the shear strength.
    youngs_modulus, poissons_ratio : float, optional
        In kPa or psf; and from 0 to 0.499. Only the method "fe-stress" uses them.
    piezometric_line : array_like of shape (n, 2), optional
        Points (x, z) of its own perched or artesian water, in place of the section's. It excludes `ru`.
    suction_angle : float, default 0
        For "mohr-coulomb", in degrees: the strength gains the suction times the tangent of this angle.
    max_suction : float, optional
        The most suction that counts, in kPa or psf.
    permeability : float or (float, float), optional
        When saturated, in m/s or ft/s. Two values are the horizontal and the vertical.
    retention : str or dict, optional
        A soil class, such as "sandy loam", or a curve. docs/reference/water.md lists both.
    diffusivity : float, optional
        When saturated, in m2/s or ft2/s. Only rain by "iverson" uses it.

    Raises
    ------
    InputError
        If a key is unknown, missing, out of range, or of no use to the strength model.

    Examples
    --------
    >>> from geoslope import InputError, Material
    >>> sand = Material(unit_weight=19, friction_angle=33)
    >>> sand.strength, sand.cohesion
    ('mohr-coulomb', 0.0)
    >>> try:
    ...     Material(strength="undrained", unit_weight=17)
    ... except InputError as error:
    ...     print(error)
    cohesion: is missing; strength = "undrained" needs it
    """

    strength: StrengthName = described(
        "Strength model",
        "Each model has its own values. No slip surface enters an impenetrable material.",
        "mohr-coulomb",
        is_common=True,
    )
    strength_reduction: Annotated[Number, Field(ge=0.1, le=100)] = described(
        "Strength divided by", "A divisor of the whole shear strength.", 1.0
    )
    youngs_modulus: Positive | None = described(
        "Young's modulus", "Only the method fe-stress uses it.", None, unit=STRESS, usual="the same in every material"
    )
    poissons_ratio: Annotated[Number, Field(ge=0, le=0.499)] | None = described(
        "Poisson's ratio", "Only the method fe-stress uses it.", None, usual="0.3, or 0.49 if undrained"
    )

    @model_validator(mode="after")
    def _keys_suit_strength(self) -> Self:
        model = strength_model(self)
        given = {key for key in self.model_fields_set if getattr(self, key) is not None}
        missing = set(model.required) - given
        fields = type(self).model_fields
        unused = {key for key in given - effective_keys(self) if getattr(self, key) not in (0, fields[key].default)}
        where = f'strength = "{self.strength}"'
        if missing or unused:
            raise KeyProblems(
                [((key,), f"is missing; {where} needs it") for key in sorted(missing)]
                + [((key,), f"has no effect with {where}; remove it or change that") for key in sorted(unused)]
            )
        if fault := model.fault(self):
            raise problem_at((), fault)
        return self

    @model_validator(mode="after")
    def _water_keys_agree(self) -> Self:
        if self.piezometric_line is not None and self.ru is not None:
            raise problem_at(("piezometric_line",), "conflicts with ru; keep one")
        if self.suction_angle > self.friction_angle + 1e-9:
            raise problem_at(("suction_angle",), f"cannot be more than the friction angle, {self.friction_angle:g}")
        return self


def strength_model(material: Material) -> StrengthModel[Any]:
    return STRENGTH_MODELS[material.strength]


def envelope_of(material: Material) -> StraightEnvelope | CurvedEnvelope | None:
    """Before `strength_reduction`. None if no slip surface may enter the material."""
    return strength_model(material).envelope(material)


def effective_keys(material: Material) -> set[str]:
    """The keys that have an effect with its strength model."""
    model = strength_model(material)
    return {*_COMMON_KEYS, *model.required, *model.optional}


def pore_pressure_ratio(material: Material) -> float | None:
    """The ru that applies in it, or None where the water table gives the pore pressure."""
    return material.ru if strength_model(material).takes_pore_pressure else 0.0


def doubtful_values(materials: Mapping[str, Material], system: str) -> list[Notice]:
    """Values that are legal but look like a slip of units."""
    units = UNITS[system]
    lightest, heaviest = units.usual_unit_weights
    doubts = []
    for name, material in materials.items():
        if not lightest <= material.unit_weight <= heaviest:
            doubts.append(f"{name}: a unit weight of {material.unit_weight:g} {units.unit_weight} is unusual")
        for key in ("friction_angle", "bedding_friction_angle", "residual_friction_angle"):
            if 0 < (getattr(material, key) or 0) < _LEAST_USUAL_ANGLE:
                doubts.append(f"{name}: {key} {getattr(material, key):g} is read as degrees")
        if (material.saturated_unit_weight or math.inf) < material.unit_weight:
            doubts.append(f"{name}: saturated_unit_weight is below unit_weight")
        if max(permeabilities_of(material)) * units.metres > _MOST_USUAL_PERMEABILITY:
            doubts.append(
                f"{name}: permeability {max(permeabilities_of(material)):g} is read as {units.length} a second"
            )
        doubts += [f"{name}: {doubt}" for doubt in strength_model(material).doubts(material, units)]
    return [Notice("doubtful_value", f"Material {doubt}; check the units.") for doubt in doubts]


def describe(material: Material, units: Units) -> str:
    """The material's values in one line, for a legend."""
    saturated = f" ({material.saturated_unit_weight:g} saturated)" if material.saturated_unit_weight else ""
    words = [f"{material.unit_weight:g}{saturated} {units.unit_weight}"]
    words += strength_model(material).describe(material, units)
    if material.strength_reduction != 1:
        words.append(f"strength divided by {material.strength_reduction:g}")
    if material.ru is not None:
        words.append(f"ru {material.ru:g}")
    if material.suction_angle:
        cap = "" if material.max_suction is None else f" up to {material.max_suction:g} {units.stress}"
        words.append(f"suction at {material.suction_angle:.4g} deg{cap}")
    if material.permeability:
        words.append(
            f"k {' by '.join(f'{k:.3g}' for k in dict.fromkeys(permeabilities_of(material)))} {units.length}/s"
        )
    return ", ".join(words)
