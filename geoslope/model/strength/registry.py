"""The strength models by name, and the keys that they bring to a material."""

from __future__ import annotations

from typing import Any

from geoslope.model.strength.anisotropic import Anisotropic, AnisotropicKeys
from geoslope.model.strength.barton_bandis import BartonBandis, BartonBandisKeys
from geoslope.model.strength.base import SHARED_BOUNDS, StrengthModel
from geoslope.model.strength.hoek_brown import HoekBrown, HoekBrownKeys
from geoslope.model.strength.impenetrable import Impenetrable
from geoslope.model.strength.mohr_coulomb import MohrCoulomb
from geoslope.model.strength.power import Power, PowerKeys
from geoslope.model.strength.shear_normal import ShearNormal, ShearNormalKeys
from geoslope.model.strength.undrained import Undrained, UndrainedKeys
from geoslope.model.strength.undrained_ratio import UndrainedRatio, UndrainedRatioKeys

_MODELS: list[StrengthModel[Any]] = [
    MohrCoulomb(),
    Undrained(),
    HoekBrown(),
    Impenetrable(),
    Anisotropic(),
    ShearNormal(),
    Power(),
    UndrainedRatio(),
    BartonBandis(),
]


class StrengthKeys(
    BartonBandisKeys, UndrainedRatioKeys, PowerKeys, ShearNormalKeys, AnisotropicKeys, HoekBrownKeys, UndrainedKeys
):
    """Spelled out, so that type checkers see the keys. Files list them from the last base to the first."""


STRENGTH_MODELS = {model.name: model for model in _MODELS}
# The keys of a material that a study may vary, and how far.
KEY_BOUNDS = {**SHARED_BOUNDS, **{key: bounds for model in _MODELS for key, bounds in model.bounds.items()}}
