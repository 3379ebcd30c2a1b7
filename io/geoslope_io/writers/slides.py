"""A solution reduced to what a drawing shows, in a form that a GeoPackage can hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from geoslope.corridor.batch import SideResult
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

    @classmethod
    def of_rows(cls, rows: Sequence[SideResult]) -> list[Slide]:
        return [cls.of(row.solution, row_label(row, rows), row.target_fos) for row in rows if row.solution]

    def caption(self) -> str:
        verdict = f", below the target of {self.target_fos:g}" if self.fos < (self.target_fos or 0) else ""
        return f"{self.label}{': ' * bool(self.label)}F = {self.fos:.3f} ({self.method}){verdict}"

    def arc(self) -> tuple[Array, float, float, float] | None:
        """Centre, radius, and the angles of both ends in degrees, as CAD has them."""
        if self.circle is None:
            return None
        xc, zc, radius, *ends = self.circle
        start, end = 270 + np.degrees(np.arcsin(np.clip((np.array(ends) - xc) / radius, -1, 1)))
        return np.array([xc, zc]), radius, float(start), float(end)

    def cracks(self) -> list[Array]:
        points = np.array(self.points)
        return [side for side in (points[:2], points[-2:]) if side[0, 0] == side[1, 0]]


def row_label(row: SideResult, rows: Sequence[SideResult]) -> str:
    """The side, and the scenario too if the section has several."""
    return f"{row.side}, {row.scenario}" if any(other.scenario != row.scenario for other in rows) else row.side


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
