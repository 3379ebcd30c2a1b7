"""The factor on finite-element stresses: the integral of strength along the surface over that of shear stress.

See Hajiazizi, Heydari and Shahlaei (2017), equation 35.
"""

from __future__ import annotations

import math

from geoslope.compiled import addressed
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.curved_strength import tangent_at
from geoslope.equilibrium.kernel.geometry import linear, top_of
from geoslope.equilibrium.kernel.layout import Model, Work
from geoslope.finite_elements.location import ELEMENT_SIZE, ELEMENT_VALUES, element_at, plane_at


@addressed
def integrate_stresses(model: Model, work: Work) -> float:
    """Returns the shear force on the base. Its strength goes into the row RESISTING.

    The interslice forces are set to those that balance each strip, so that the base forces read as for any method.
    """
    points, state, driving = work.points, work.state[0], 0.0
    elements, index = model.constants[model.site[0].elements_from :], state.first_element
    for i in range(state.points):
        x, z, s, width = points[lay.X, i], points[lay.Z, i], points[lay.SLOPE, i], points[lay.WIDTH, i]
        index = element_at(elements, index, x, z)
        if i == 0:
            state.first_element = index
        cell, at = model.cells[int(points[lay.CELL_INDEX, i])], ELEMENT_SIZE * index + ELEMENT_VALUES
        mean, half, shear = (
            plane_at(elements, at, x, z),
            plane_at(elements, at + 3, x, z),
            plane_at(elements, at + 6, x, z),
        )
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
