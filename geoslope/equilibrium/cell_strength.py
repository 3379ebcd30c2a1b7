"""The materials' strength envelopes, as fields of the kernel's cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geoslope.compiled import address_of
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.curved_strength import tangent_at
from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.local_frame import LocalFrame
from geoslope.model.materials import Material, envelope_of
from geoslope.model.schema import Array, problem_at
from geoslope.model.strength.anisotropic import bedding_range
from geoslope.model.strength.base import CurvedEnvelope, StraightEnvelope
from geoslope.model.trapezoids import Indices

# In degrees. A plane that was typed at the bedding's angle is on it, though its coordinates are rounded.
_ON_BEDDING = 0.01


def set_strength(frame: LocalFrame, soil: Records, stress: Array, consolidation: Array) -> tuple[Array, Array]:
    """Fill in each cell's kind and friction. Returns the cohesion, and the constants of the envelopes that have any.

    The cohesion and the vertical effective `stress` are in three columns: at the left end of the cell's top, at its
    right end, and per depth. So is `consolidation`, which is that stress with no surcharge and no earthquake.
    """
    section, cells = frame.section, frame.cells
    cohesion, constants = np.zeros((len(soil), 3)), np.empty(0)
    for index, zone in enumerate(section.geometry.zones):
        material, chosen = section.materials[zone.material], np.flatnonzero(cells.zone == index)
        envelope, reduction = envelope_of(material), material.strength_reduction
        soil["reduction"][chosen] = reduction
        if envelope is None:
            soil["kind"][chosen] = lay.IMPENETRABLE
        elif isinstance(envelope, StraightEnvelope):
            soil["kind"][chosen], soil["friction"][chosen] = lay.STRAIGHT, envelope.friction / reduction
            cohesion[chosen] = _cohesion(frame, chosen, envelope, zone.material) / reduction
            if envelope.ratio:
                cohesion[chosen] = envelope.ratio * consolidation[chosen] / reduction
            if envelope.ratio or envelope.bedding:
                constants = _with_constants(_variable_constants(frame, material, envelope), soil, chosen, constants)
        else:
            constants = _attach(envelope, soil, chosen, constants)
            # Beside the envelope, its tangent at the cell's mid-depth: Sarma's interfaces use it.
            middle = stress[:, :2].mean(axis=1) + 0.5 * stress[:, 2] * (cells.top - cells.base).mean(axis=1)
            for cell in chosen:
                cohesion[cell, :2], soil["friction"][cell] = tangent_at(constants, soil[cell], middle[cell])
    return cohesion, constants


def _cohesion(frame: LocalFrame, chosen: Indices, envelope: StraightEnvelope, name: str) -> Array:
    cohesion = np.zeros((len(chosen), 3))
    cohesion[:, :2] = envelope.cohesion
    if not envelope.gradient:
        return cohesion
    top, base, column = frame.cells.top[chosen], frame.cells.base[chosen], frame.cells.column[chosen]
    level = frame.section.materials[name].cohesion_datum
    datum = top[np.searchsorted(column, column)] if level is None else np.full_like(top, level - frame.origin[1])
    gradient = envelope.gradient * ((2 * datum - top - base).sum(axis=1) > 0)
    if (envelope.cohesion + gradient[:, None] * (datum - base) < -1e-9).any():
        path = ("materials", name, "cohesion_gradient")
        raise problem_at(path, "takes the strength below zero within the section; use a milder one")
    return cohesion + gradient[:, None] * np.column_stack([datum - top, np.ones(len(top))])


def _attach(envelope: CurvedEnvelope, soil: Records, chosen: Indices, constants: Array) -> Array:
    """Give the chosen cells a curved envelope, and return `constants` with its own added."""
    soil["kind"][chosen], soil["least_stress"][chosen] = lay.CURVED, envelope.least_stress
    soil["tangent"][chosen] = address_of(envelope.tangent, np.empty(0), 0.0, result=(0.0, 0.0))
    return _with_constants(envelope.constants, soil, chosen, constants)


def _with_constants(own: Sequence[float], soil: Records, chosen: Indices, constants: Array) -> Array:
    soil["first_constant"][chosen], soil["last_constant"][chosen] = len(constants), len(constants) + len(own)
    return np.append(constants, own)


def _variable_constants(frame: LocalFrame, material: Material, envelope: StraightEnvelope) -> list[float]:
    """From LEAST_COHESION to BEDDING_FRICTION, in `kernel/layout.py`."""
    reduction = material.strength_reduction
    if envelope.bedding is None:
        return [envelope.cohesion / reduction, 1.0, -1.0, 0.0, 0.0]
    low, high = sorted(frame.sign * angle for angle in bedding_range(material, frame.section.azimuth))
    slopes = np.tan(np.radians(np.clip([low - _ON_BEDDING, high + _ON_BEDDING], -90, 90)))
    return [-np.inf, *slopes, *(value / reduction for value in envelope.bedding)]
