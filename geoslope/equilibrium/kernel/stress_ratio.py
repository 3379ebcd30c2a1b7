"""The factor on finite-element stresses: the integral of strength along the surface over that of shear stress.

See Hajiazizi, Heydari and Shahlaei (2017), equation 35.
"""

from __future__ import annotations

import math

from geoslope.compiled import compiled, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.curved_strength import tangent_at
from geoslope.equilibrium.kernel.geometry import linear, top_of
from geoslope.equilibrium.kernel.layout import Model, Work
from geoslope.model.schema import Array

# A point is in a triangle if none of its area coordinates is further below zero than this.
_WITHIN = 1e-4
_LONGEST_WALK = 500


@compiled
def integrate_stresses(model: Model, work: Work) -> float:
    """Returns the shear force on the base. Its strength goes into the row RESISTING.

    The interslice forces are set to those that balance each strip, so that the base forces read as for any method.
    """
    points, state, driving = work.points, work.state[0], 0.0
    elements, index = model.constants[model.site[0].elements_from :], state.first_element
    for i in range(state.points):
        x, z, s, width = points[lay.X, i], points[lay.Z, i], points[lay.SLOPE, i], points[lay.WIDTH, i]
        index = _element_at(elements, index, x, z)
        if i == 0:
            state.first_element = index
        cell, at = model.cells[int(points[lay.CELL_INDEX, i])], lay.ELEMENT_SIZE * index + lay.ELEMENT_STRESS
        mean, half, shear = _plane(elements, at, x, z), _plane(elements, at + 3, x, z), _plane(elements, at + 6, x, z)
        cosine, sine, length = (1 - s * s) / (1 + s * s), 2 * s / (1 + s * s), width * math.sqrt(1 + s * s)
        normal, along = half * cosine + shear * sine - mean, half * sine - shear * cosine
        if cell.kind == lay.CURVED:
            pore = linear(cell.pore_pressure, x - cell.x0, top_of(cell, x) - z)
            cohesion, friction = tangent_at(model.constants, cell, max(normal - pore, cell.least_stress))
            points[lay.FRICTION, i], points[lay.NET_COHESION, i] = friction, width * (cohesion - pore * friction)
        strength = points[lay.NET_COHESION, i] * math.sqrt(1 + s * s) + points[lay.FRICTION, i] * normal * length
        points[lay.RESISTING, i] = max(strength, 0.0)
        points[lay.SHEAR_STEP, i] = width * (normal + s * along) - points[lay.VERTICAL, i]
        points[lay.THRUST_STEP, i] = width * (along - s * normal) - points[lay.HORIZONTAL, i]
        driving += along * length
    return driving


@inlined
def _plane(elements: Array, at: int, x: float, z: float) -> float:
    return elements[at] + elements[at + 1] * x + elements[at + 2] * z


@inlined
def _outermost(elements: Array, index: int, x: float, z: float) -> tuple[int, float]:
    """The side of a triangle that the point is farthest beyond, and its area coordinate there."""
    side, least = 0, math.inf
    for other in range(3):
        value = _plane(elements, lay.ELEMENT_SIZE * index + 3 * other, x, z)
        if value < least:
            side, least = other, value
    return side, least


@internal
def _element_at(elements: Array, start: int, x: float, z: float) -> int:
    """Walk from a triangle nearby. If a hollow in the ground is in the way, look at them all."""
    index = start
    for _ in range(_LONGEST_WALK):
        side, least = _outermost(elements, index, x, z)
        if least >= -_WITHIN:
            return index
        index = int(elements[lay.ELEMENT_SIZE * index + lay.ELEMENT_NEIGHBOUR + side])
        if index < 0:
            break
    best = -math.inf
    for other in range(len(elements) // lay.ELEMENT_SIZE):
        least = _outermost(elements, other, x, z)[1]
        if least > best:
            index, best = other, least
    return index
