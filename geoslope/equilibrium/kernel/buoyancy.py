"""Taking a pond's still water out of the interslice forces.

Some methods fix the inclination of the interslice force. Under a pond most of that force is the water's,
which is horizontal, so their factor would depend on the depth of the water. For them E is the force in
excess of U, that of still water up to the level of the pond over the toe, and the change of U across each
strip joins its horizontal load. That is the same as using buoyant weights below that level.
"""

from __future__ import annotations

from geoslope.compiled import addressed, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import ground_of
from geoslope.equilibrium.kernel.layout import Model, Work

NO_POND = -1e30


@internal
def still_level(model: Model, work: Work) -> float:
    if not work.settings[0].buoyant:
        return NO_POND
    toe = work.parts[0]
    index = model.cells[toe.cell].column
    level = model.columns[index].pond_level
    if index > 0 and toe.x0 <= model.columns[index].x0 + 1e-9 * model.site[0].size:
        # A toe on a vertical face has the pond beside it.
        level = max(level, model.columns[index - 1].pond_level)
    return level if level > toe.z0 else NO_POND


@internal
def still_water_on(model: Model, level: float, base: float, low: float, high: float) -> tuple[float, float]:
    """The force of still water on a vertical from `low` to `high`, and its moment about the level `base`.

    Between the depths d1 and d2 below `level`, the force is gamma_w (d2^2 - d1^2) / 2.
    """
    if low >= min(high, level):
        return 0.0, 0.0
    deep, shallow, water = level - low, max(level - high, 0.0), model.site[0].water_unit_weight
    force = 0.5 * water * (deep * deep - shallow * shallow)
    return force, force * (level - base) - water * (deep**3 - shallow**3) / 3


@addressed
def add_buoyancy(model: Model, work: Work) -> float:
    """Per unit of width, U falls by p(base) s - p(ground) g, for a base of slope s under ground of slope g."""
    points, level, water = work.points, work.state[0].still_level, model.site[0].water_unit_weight
    for i in range(work.state[0].points):
        column = model.columns[model.cells[int(points[lay.CELL_INDEX, i])].column]
        z, ground, width = points[lay.Z, i], ground_of(column, points[lay.X, i]), points[lay.WIDTH, i]
        on_ground = width * water * max(level - ground, 0.0) * column.ground_slope
        points[lay.HORIZONTAL, i] += on_ground - width * water * max(level - z, 0.0) * points[lay.SLOPE, i]
        points[lay.MOMENT, i] += on_ground * (ground - z)
    return 1.0
