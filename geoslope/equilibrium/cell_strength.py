"""The materials' strength envelopes, as fields of the kernel's cells."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from geoslope.compiled import address_of
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.curved_strength import tangent_at
from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.local_frame import LocalFrame
from geoslope.model.materials import envelope_of
from geoslope.model.schema import Array, problem_at
from geoslope.model.strength.base import CurvedEnvelope, StraightEnvelope
from geoslope.model.trapezoids import Indices


def set_strength(frame: LocalFrame, soil: Records, stress: Array) -> tuple[Array, Array]:
    """Fill in each cell's kind and friction. Returns the cohesion, and the constants of the curved envelopes.

    The cohesion and the vertical effective `stress` are in three columns: at the left end of the cell's top, at its
    right end, and per depth.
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
    soil["tangent"][chosen] = _address(envelope.tangent)
    soil["first_constant"][chosen] = len(constants)
    soil["last_constant"][chosen] = len(constants) + len(envelope.constants)
    return np.append(constants, envelope.constants)


@cache
def _address(tangent: Callable[[Array, float], tuple[float, float]]) -> int:
    return address_of(tangent, np.empty(0), 0.0, pair=True)
