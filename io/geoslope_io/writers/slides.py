"""A solution reduced to what a drawing shows, in a form that a GeoPackage can hold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from geoslope.equilibrium.solution import Solution
from geoslope.model.schema import Array
from geoslope.model.surfaces import Circle, Polyline


@dataclass(frozen=True)
class Slide:
    fos: float
    method: str
    points: list[list[float]]
    """The surface, left to right, with the side of any tension crack."""
    circle: list[float] | None = None
    """Centre, radius and the x of both ends, if the surface is a plain arc."""
    label: str = ""
    target_fos: float | None = None

    @classmethod
    def of(cls, solution: Solution, label: str = "", target_fos: float | None = None) -> Slide:
        surface = solution.surface
        circle = (
            [surface.xc, surface.zc, surface.radius, *map(float, surface._span)] if type(surface) is Circle else None
        )
        return cls(solution.fos, solution.method, outline(solution).tolist(), circle, label, target_fos)


def outline(solution: Solution) -> Array:
    """Points from ground to ground: the surface, and the crack above its upper end."""
    surface = solution.surface
    points = surface.vertices if isinstance(surface, Polyline) else surface.points(60)
    if not solution.section.tension_crack.depth:
        return points
    ground = solution.section._partition.ground
    order = 1 if solution.direction == "left" else -1
    x, z = points[::order][-1]
    top = min(float(np.interp(x, *ground.T)), z + solution.section.tension_crack.depth)
    return np.vstack([points[::order], [x, top]])[::order] if top - z > 1e-6 else points
