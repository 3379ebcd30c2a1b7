"""What a move of some nodes would gain, from only the sides that it changes.

Where the forces between slices are parallel, each side adds its own terms to the unbalanced force and moment. With F
and lambda held at the last solution, Newton's step turns those terms into a gain in 1 / F. That is an estimate, which
only steers the polish: a polyline is kept only once it has been solved whole.
"""

from __future__ import annotations

from typing import NamedTuple

from geoslope.compiled import inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.admissibility import (
    LEAST_LAMBDA,
    LEAST_M_ALPHA,
    SEARCH_MARGIN,
    THIN,
    WIDEST_TAIL,
    flattest_after,
    signed_m_alpha_squared,
)
from geoslope.equilibrium.kernel.balance import inclined_residuals
from geoslope.equilibrium.kernel.buoyancy import NO_POND
from geoslope.equilibrium.kernel.geometry import (
    cell_at,
    column_at,
    ground_of,
    linear,
    straight_exit,
    top_of,
    unsigned,
)
from geoslope.equilibrium.kernel.layout import Model, Outcome, Record, Work
from geoslope.equilibrium.kernel.parts import SHORTEST_PART
from geoslope.equilibrium.kernel.quadrature import horizontal_load
from geoslope.model.schema import Array
from geoslope.slip_search.optimisers.nodes import CRACK, DEPTH, GAIN, STEEPEST, TAIL, X, Z, is_across
from geoslope.slip_search.workspace import SearchWorkspace

# Nearer than this to its limit, lambda may cross it within a sweep.
_CLEAR_LAMBDA = 0.05
_NEEDS_WHOLE_SURFACE = ("has_curved_strength", "has_variable_strength", "supports", "field_from")


class Reference(NamedTuple):
    """The last solution, and how k = 1 / F changes with the unbalanced force and moment, as a share of itself."""

    k: float
    scale: float
    centre_x: float
    centre_z: float
    depth: float
    by_force: float
    by_moment: float


def is_separable(model: Model, work: Work) -> bool:
    """Whether each side's terms depend on that side alone, and on nothing but its cells' linear fields."""
    settings = work.settings[0]
    return bool(
        settings["assumption"] == lay.PARALLEL
        and settings["equations"] in (lay.FORCE, lay.FORCE_AND_MOMENT)
        and not (settings["corrected"] or settings["yielding"] or len(model.loads))
        and not any(model.site[0][name] for name in _NEEDS_WHOLE_SURFACE)
        and model.columns["pond_level"].max() == NO_POND
    )


@internal
def reference_of(work: Work) -> Reference:
    """Of the surface that has just been solved. Its `by_force` is zero if it is no sound base for estimates."""
    state = work.state[0]
    k, by_moment = 1 / state.fos, 0.0
    r = inclined_residuals(work, k, state.scale, lay.MOMENT)
    by_force = -1 / (k * r.force_by_k)
    if work.settings[0].equations == lay.FORCE_AND_MOMENT:
        inverse = 1 / (k * (r.force_by_k * r.moment_by_scale - r.force_by_scale * r.moment_by_k))
        by_force, by_moment = -r.moment_by_scale * inverse, r.force_by_scale * inverse
        if not (state.scale > LEAST_LAMBDA + _CLEAR_LAMBDA and abs(inverse) < 1e30):
            by_force = 0.0
    return Reference(k, state.scale, state.centre_x, state.centre_z, state.depth, by_force, by_moment)


@internal
def measure_sides(model: Model, nodes: Array, first: int, last: int, reference: Reference) -> Outcome:
    """Fill GAIN, DEPTH and TAIL for the sides from node `first` to node `last`."""
    columns, cells, site = model.columns, model.cells, model.site[0]
    shortest, thin, sideways = SHORTEST_PART * site.size, THIN * reference.depth, site.has_horizontal_loads != 0
    number = column_at(columns, nodes[first, X])
    for i in range(unsigned(first), unsigned(last)):
        x, z, x_end, z_end = nodes[i, X], nodes[i, Z], nodes[i + unsigned(1), X], nodes[i + unsigned(1), Z]
        if not x_end > x + shortest:
            return Outcome.BAD_SHAPE
        s = (z_end - z) / (x_end - x)
        gain = depth = tail = 0.0
        friction, inverse = -1.0, 0.0
        while x < x_end - shortest:
            while columns[unsigned(number)].x1 <= x + shortest and number < len(columns) - 1:
                number += 1
            column = columns[unsigned(number)]
            cell = cells[unsigned(cell_at(cells, column.first_cell, x + shortest, z + s * shortest))]
            end = straight_exit(cell, x, z, s, min(x_end, column.x1), shortest)
            if cell.kind != lay.STRAIGHT or end <= x:
                return _refusal(cell)
            if cell.friction != friction:
                friction = cell.friction
                m_alpha = signed_m_alpha_squared(s, reference.scale, reference.k * friction)
                if m_alpha < (LEAST_M_ALPHA + SEARCH_MARGIN) ** 2:
                    return Outcome.SMALL_M_ALPHA
                inverse = 1 / (1 + reference.scale * s + reference.k * friction * (s - reference.scale))
            width = end - x
            gain += _gain_of_part(cell, x, z, s, width, inverse, sideways, reference)
            thickest = max(ground_of(column, x) - z, ground_of(column, end) - z - s * width)
            depth, tail = max(depth, thickest), tail + (width if thickest < thin else 0.0)
            x, z = end, z + s * width
        if i == unsigned(len(nodes) - 2):
            gain += _gain_of_crack_water(site, nodes, s, friction, inverse, reference)
        nodes[i, GAIN], nodes[i, DEPTH], nodes[i, TAIL] = gain, depth, tail
    return Outcome.OK


@inlined
def _refusal(cell: Record) -> Outcome:
    if cell.kind == lay.AIR:
        return Outcome.ABOVE_GROUND
    return Outcome.BELOW_BOTTOM if cell.kind == lay.BELOW_BOTTOM else Outcome.IMPENETRABLE


@inlined
def _gain_of_part(
    cell: Record, x: float, z: float, s: float, width: float, inverse: float, sideways: bool, reference: Reference
) -> float:
    """The change of E across a strip, as in `balance.py`, and its arm are both linear in x, so this is exact."""
    middle, level = x + 0.5 * width, z + 0.5 * s * width
    dx, depth, deepening = middle - cell.x0, top_of(cell, middle) - level, cell.top_slope - s
    by_cohesion, by_vertical = reference.k * (1 + s * s), reference.k * cell.friction - s
    step = by_cohesion * linear(cell.net_cohesion, dx, depth) + by_vertical * linear(cell.vertical, dx, depth)
    change = by_cohesion * _along(cell.net_cohesion, deepening) + by_vertical * _along(cell.vertical, deepening)
    turning = 0.0
    if sideways:
        horizontal, turning = horizontal_load(cell, dx, depth)
        by_horizontal, along = -1 - reference.k * cell.friction * s, _along(cell.horizontal, deepening)
        step, change = step + by_horizontal * horizontal, change + by_horizontal * along
        bend = cell.moment_per_x2 + deepening * (along - 0.5 * cell.horizontal.per_depth * deepening)
        turning += bend * width * width / 12
    arm = reference.scale * (middle - reference.centre_x) - (level - reference.centre_z)
    moment = (arm * step + (reference.scale - s) * change * width * width / 12) * inverse + turning
    return width * (reference.by_force * step * inverse + reference.by_moment * moment)


@inlined
def _along(field: Record, deepening: float) -> float:
    """How a linear field changes with x along a side."""
    return field.per_x + field.per_depth * deepening


@inlined
def _gain_of_crack_water(
    site: Record, nodes: Array, s: float, friction: float, inverse: float, reference: Reference
) -> float:
    x, z, crack = nodes[-1, X], nodes[-1, Z], nodes[-1, CRACK]
    height = min(site.crack_water_depth + site.crack_water_fill * crack, crack)
    force = 0.5 * site.water_unit_weight * height * height
    step = -(1 + reference.k * friction * s) * force * inverse
    arm = reference.scale * (x - reference.centre_x) - (z - reference.centre_z)
    return reference.by_force * step + reference.by_moment * (arm * step + force * height / 3)


@internal
def estimated_gain(
    workspace: SearchWorkspace, nodes: Array, trial: Array, first: int, last: int, reference: Reference
) -> float:
    """Of `trial` over `nodes`, as a share of F. They differ only between these nodes. Zero if it is inadmissible."""
    control, gain = workspace.control[0], 0.0
    outcome = measure_sides(workspace.model, trial, first, last, reference)
    for i in range(unsigned(first), unsigned(last)):
        gain += trial[i, GAIN] - nodes[i, GAIN]
    if outcome == Outcome.OK and gain > 0:
        outcome = _check_whole(control, trial)
    control.outcome_counts[outcome.value] += 1
    return gain if outcome == Outcome.OK else 0.0


@inlined
def _check_whole(control: Record, nodes: Array) -> Outcome:
    """The limits that `score` sets on a polyline as a whole."""
    head = len(nodes) - 1
    x0, x1, z1 = nodes[0, X], nodes[head, X], nodes[head, Z]
    if is_across(control, nodes, 0.0):
        return Outcome.OTHER_SIDE
    depth = tail = 0.0
    for i in range(unsigned(head)):
        depth, tail = max(depth, nodes[i, DEPTH]), tail + nodes[i, TAIL]
    if not control.least_depth <= depth <= control.most_depth:
        return Outcome.WRONG_DEPTH
    least_rise = flattest_after(nodes[head - 1, STEEPEST]) * (x1 - nodes[head - 1, X])
    bends_back = head > 1 and z1 - nodes[head - 1, Z] < least_rise
    return Outcome.BAD_SHAPE if bends_back or tail > WIDEST_TAIL * (x1 - x0) else Outcome.OK
