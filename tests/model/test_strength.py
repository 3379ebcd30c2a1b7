"""What every strength model must keep to, and that one from outside the package works throughout."""

import math

import numpy as np
import pytest

from builders import CIRCLE, SOIL, slope
from geoslope import Material, search, solve
from geoslope.compiled import compiled
from geoslope.model.materials import envelope_of
from geoslope.model.strength.base import CurvedEnvelope, StrengthModel
from geoslope.model.strength.registry import STRENGTH_MODELS
from geoslope.studies.codes import APPROACHES

ROCK = {"strength": "hoek-brown", "unit_weight": 25, "ucs": 30_000, "gsi": 20, "mi": 5}


@compiled
def line_through(constants, stress):
    return constants[0], constants[-1]


class StraightInDisguise(StrengthModel):
    """Mohr-Coulomb by way of the curved envelopes, with more constants than Hoek-Brown has."""

    name = "disguised"
    optional = ("cohesion", "friction_angle")

    def envelope(self, material):
        friction = math.tan(math.radians(material.friction_angle))
        return CurvedEnvelope(line_through, [material.cohesion, *[math.nan] * 9, friction])

    def describe(self, material, units):
        return ["disguised"]


class AnyMaterial(Material):
    strength: str


@pytest.mark.parametrize("model", STRENGTH_MODELS.values(), ids=STRENGTH_MODELS)
def test_a_models_keys_are_keys_of_a_material(model):
    assert set(model.bounds) <= {*model.required, *model.optional} <= set(Material.model_fields)


def test_a_material_keeps_the_order_of_its_keys():
    released = "strength unit_weight saturated_unit_weight cohesion friction_angle ru cohesion_gradient cohesion_datum"
    released += " ucs gsi mi disturbance strength_reduction"
    assert [key for key in Material(**SOIL).model_dump() if key in released.split()] == released.split()


@pytest.mark.parametrize("minor", [0.0, 50.0, 2000.0])
def test_hoek_browns_tangents_touch_its_mohr_circles(minor):
    envelope = envelope_of(Material(**ROCK))
    ucs, mb, s, a = envelope.constants
    radius = 0.5 * ucs * (mb * minor / ucs + s) ** a
    tangents = [
        envelope.tangent(np.array(envelope.constants), stress) for stress in minor + np.linspace(0, radius, 500)
    ]
    distances = [(cohesion + friction * (minor + radius)) / math.hypot(1, friction) for cohesion, friction in tangents]
    assert min(distances) == pytest.approx(radius, rel=1e-4)


def test_a_new_curved_model_works_beside_another(monkeypatch):
    monkeypatch.setitem(STRENGTH_MODELS, "disguised", StraightInDisguise())
    layers = [{"material": "rock"}, {"material": "soil", "top": [[-30, 6], [50, 6]]}]
    plain, disguised = (
        slope(materials={"rock": ROCK, "soil": soil}, layers=layers, water={"table": [[-30, 0], [0, 0], [50, 5]]})
        for soil in (SOIL, AnyMaterial(**SOIL, strength="disguised"))
    )
    design = APPROACHES["DA3"]["DA3"].applied
    assert solve(disguised, CIRCLE).fos == pytest.approx(solve(plain, CIRCLE).fos, rel=1e-8)
    assert solve(design(disguised), CIRCLE).fos == pytest.approx(solve(design(plain), CIRCLE).fos, rel=1e-8)
    assert search(disguised, "circular").fos == pytest.approx(search(plain, "circular").fos, rel=1e-3)
