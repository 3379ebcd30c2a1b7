"""The force that a support gives where a surface crosses it: a load on the base, with no width."""

from __future__ import annotations

import math

import numpy as np

from geoslope.compiled import addressed, inlined, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.crossings import find_crossings
from geoslope.equilibrium.kernel.geometry import slope, unsigned
from geoslope.equilibrium.kernel.layout import Limit, Model, Work
from geoslope.model.schema import Array


@addressed
def add_support_forces(model: Model, work: Work) -> float:
    """Add a point for each crossing. Returns 0 if they have no room."""
    state, points, settings = work.state[0], work.points, work.settings[0]
    # With any other rule, `split_at_crossings` has found them.
    if settings.rule == lay.ADAPTIVE and not find_crossings(model, work):
        return 0.0
    if state.points + state.crossings > points.shape[1]:
        return 0.0
    if not state.crossings:
        return 1.0
    # The last point stays the last, as its slope and friction stand for the upper end.
    first, index = state.points - 1, 0
    state.points += state.crossings
    _copy(points, first, state.points - 1)
    for crossing in range(state.crossings):
        j = unsigned(crossing)
        x, z = points[lay.CROSSING_X, j], points[lay.CROSSING_Z, j]
        while index > 0 and work.parts[unsigned(index)].x0 >= x:
            index -= 1
        while index < state.parts - 1 and work.parts[unsigned(index)].x1 < x:
            index += 1
        part, i = work.parts[unsigned(index)], unsigned(first + crossing)
        s, friction = slope(part, x, z), model.cells[unsigned(part.cell)].friction
        points[lay.X, i], points[lay.Z, i], points[lay.SLOPE, i], points[lay.WIDTH, i] = x, z, s, 0.0
        points[lay.CELL_INDEX, i], points[lay.FRICTION, i], points[lay.CROSSING_POINT, j] = part.cell, friction, i
        points[lay.NET_COHESION, i] = points[lay.VERTICAL, i] = points[lay.HORIZONTAL, i] = points[lay.MOMENT, i] = 0.0
        at = model.site[0].supports_from + int(points[lay.CROSSING_SUPPORT, j]) * lay.SUPPORT_SIZE
        support = model.constants[at : at + lay.SUPPORT_SIZE]
        _set_capacity(model.constants, support, points, j, state.crossings)
        _set_force(support, points, j, s, friction)
    if settings.rule != lay.ADAPTIVE or settings.assumption > lay.BASE or model.site[0].has_curved_strength:
        _put_in_order(work, first)
    return 1.0


@inlined
def _copy(points: Array, source: int, target: int) -> None:
    for row in range(lay.MOMENT + 1):
        points[row, unsigned(target)] = points[row, unsigned(source)]


@internal
def _put_in_order(work: Work, first: int) -> None:
    """By x, where forces pass from strip to strip. The points before `first` are so already."""
    points, state = work.points, work.state[0]
    for last in range(first, state.points):
        place = last
        while place > 0 and points[lay.X, place - 1] > points[lay.X, last]:
            place -= 1
        for row in range(lay.MOMENT + 1):
            value = points[row, last]
            for i in range(last, place, -1):
                points[row, unsigned(i)] = points[row, unsigned(i - 1)]
            points[row, place] = value
        for j in range(min(last - first, state.crossings)):
            points[lay.CROSSING_POINT, j] += points[lay.CROSSING_POINT, j] >= place
        if last - first < state.crossings:
            points[lay.CROSSING_POINT, last - first] = place


@inlined
def _set_capacity(constants: Array, support: Array, points: Array, j: int, count: int) -> None:
    """T = min(tensile, head + bond in front, bond behind). Bond counts only as far as any other crossing."""
    at, before, after = points[lay.CROSSING_ALONG, j], 0.0, support[lay.LENGTH]
    head, tail = support[lay.HEAD_CAPACITY], support[lay.TAIL_CAPACITY]
    for other in (np.int64(j) - 1, np.int64(j) + 1):
        if 0 <= other < count and points[lay.CROSSING_SUPPORT, other] == points[lay.CROSSING_SUPPORT, j]:
            t = points[lay.CROSSING_ALONG, other]
            if t < at:
                before, head = t, support[lay.HELD_BETWEEN]
            else:
                after, tail = t, support[lay.HELD_BETWEEN]
    bond = _bond_to(constants, support, at)
    front = head + bond - _bond_to(constants, support, before)
    behind = tail + _bond_to(constants, support, after) - bond
    force, limit = support[lay.CAPACITY], Limit.CAPACITY
    if front < force:
        force, limit = front, Limit.STRIPPING
    if behind < force:
        force, limit = behind, Limit.PULL_OUT
    points[lay.CROSSING_FORCE, j], points[lay.CROSSING_LIMIT, j] = force, limit.value


@inlined
def _bond_to(constants: Array, support: Array, t: float) -> float:
    """The bond from the head to `t`."""
    if support[lay.BOND_TABLE] < 0:
        return support[lay.BOND] * max(t - support[lay.BOND_START], 0.0)
    place = t / support[lay.LENGTH] * lay.BOND_STEPS
    step = min(int(place), lay.BOND_STEPS - 1)
    at = int(support[lay.BOND_TABLE]) + step
    return constants[at] + (place - step) * (constants[at + 1] - constants[at])


@inlined
def _set_force(support: Array, points: Array, j: int, s: float, friction: float) -> None:
    """A support pulls the mass toward its end that lies outside. A pile pushes against the movement."""
    ux, uz, direction = support[lay.ALONG_X], support[lay.ALONG_Z], support[lay.DIRECTION]
    inward = ux * s - uz
    if inward < 0:
        ux, uz, inward = -ux, -uz, -inward
    force = points[lay.CROSSING_FORCE, j]
    # `mobilise` finds whether an axial force is slack. One that is turned toward the surface is judged here, at F = 1.
    if support[lay.IN_TENSION_ONLY] and direction != lay.AXIAL and ux + uz * s + friction * inward <= 0:
        force, points[lay.CROSSING_FORCE, j], points[lay.CROSSING_LIMIT, j] = 0.0, 0.0, Limit.SLACK.value
    if direction == lay.NORMAL:
        ux, uz = -uz, ux
    elif direction != lay.AXIAL:
        weight = math.sqrt(1 + s * s) if direction == lay.BISECTOR else 0.0
        ux, uz = 1 + weight * ux, s + weight * uz
        force /= math.sqrt(ux * ux + uz * uz)
    points[lay.CROSSING_DOWN, j], points[lay.CROSSING_OUT, j] = -force * uz, -force * ux
    points[lay.CROSSING_PASSIVE, j] = support[lay.PASSIVE]
    points[lay.CROSSING_IN_TENSION_ONLY, j] = support[lay.IN_TENSION_ONLY]
