"""The arrays that the kernel reads and writes."""

from __future__ import annotations

from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

from geoslope.model.schema import Array

# Numba gives records attribute access, which no static type describes.
Record = Any
Records = Any


def record(floats: str, integers: str = "", **nested: np.dtype[Any]) -> np.dtype[Any]:
    fields: list[tuple[str, Any]] = [(name, "f8") for name in floats.split()]
    return np.dtype([*fields, *((name, "i8") for name in integers.split()), *nested.items()], align=True)


# A quantity that is linear within a cell: in x from the column's left edge, and in depth below the cell's top.
LINEAR = record("value per_x per_depth")

COLUMN = record("x0 x1 ground ground_slope pond_level", "first_cell shortcut")

# Each column holds an AIR cell, its soil from the top down, and a BELOW_BOTTOM cell.
# A surface may run in the first two kinds, which are named after their strength envelopes.
STRAIGHT, CURVED, IMPENETRABLE, AIR, BELOW_BOTTOM = range(5)
CELL = record(
    # `moment` is that of the horizontal load about the cell's top, a quadratic in x.
    # `reduction` divides a curved envelope; a straight one is divided already.
    "x0 top top_slope base base_slope friction moment moment_per_x moment_per_x2 least_stress reduction",
    # A curved envelope is the function at the address `tangent`, with its stretch of `Model.constants`.
    # A straight one that varies within the cell has a stretch too, from LEAST_COHESION to BEDDING_FRICTION.
    "kind column zone material tangent first_constant last_constant field",
    weight=LINEAR,
    vertical=LINEAR,
    horizontal=LINEAR,
    net_cohesion=LINEAR,  # c - u tan(phi)
    pore_pressure=LINEAR,
    inertia=LINEAR,  # the horizontal load for each unit of kh
    inertia_moment=np.dtype(("f8", 3)),  # its moment, as for the horizontal load
)

# The bedding is a range of slopes, which is empty if there is none.
LEAST_COHESION, BEDDING_LOW, BEDDING_HIGH, BEDDING_COHESION, BEDDING_FRICTION = range(5)

# A line load at `z_low`, or a horizontal pressure on a vertical step of the ground.
# `buoyancy` marks a whole step, which bears the still water that `buoyancy.py` takes away.
LOAD = record("x z_low z_high vertical horizontal pressure_low pressure_high", "step buoyancy")

# z = z0 + slope dx + curve dx^2; or, with a radius, an arc.
# `cell`, and the height of the ground at its `thickest`, are set once a piece is split into parts.
PIECE = record("x0 x1 z0 z1 slope curve xc zc radius thickest", "cell")

# For fe-stress, `Model.constants` ends with the triangles of `finite_elements/location.py`, from `site.elements_from`
# on. Their values are the three stresses of `finite_elements/statics.py`. An array of their own in `Model` would slow
# every other method by a tenth.

# A cell whose pore pressure is sampled has FIELD_SIZE numbers of `Model.constants`, from `cell.field` on. The samples
# themselves start at `site.field_from`. `site.grid_sides` planes, from `site.grid_from` on, bound a grid.
(
    FIELD_VALUES,  # where the cell's own samples start. They run down each of its verticals in turn.
    FIELD_COLUMNS,  # the intervals across it, and down it
    FIELD_ROWS,
    FIELD_LEFT,  # the number of the vertical at its left edge, and how that changes with x
    FIELD_PER_X,
    FIELD_SUCTION_FRICTION,
    FIELD_MOST_SUCTION,
    FIELD_STRENGTH_RATIO,  # of an undrained strength that follows the effective stress
    FIELD_OVERHANGS,  # whether it takes a grid that may not cover it
    FIELD_SIZE,
) = range(10)

# Each support takes SUPPORT_SIZE numbers of `Model.constants`, from `site.supports_from` on.
(
    HEAD_X,
    HEAD_Z,
    ALONG_X,  # the unit vector from the head to the tail
    ALONG_Z,
    NORMAL_X,  # up, or on an upright support toward the toe
    NORMAL_Z,
    NORMAL_OFFSET,  # a little below the support, so that a surface that only touches it misses it
    LENGTH,
    CAPACITY,  # in tension, or of a pile in shear
    HEAD_CAPACITY,
    TAIL_CAPACITY,
    HELD_BETWEEN,  # beside its bond, what holds a stretch that the surface crosses at both ends
    BOND,  # for each unit of length beyond BOND_START
    BOND_START,
    BOND_TABLE,  # or else where the constants hold the bond up to each of BOND_STEPS + 1 places; -1 if they do not
    DIRECTION,
    PASSIVE,
    IN_TENSION_ONLY,
    SUPPORT_SIZE,
) = range(19)
BOND_STEPS = 256
AXIAL, TANGENT, BISECTOR, NORMAL = range(4)


class Limit(IntEnum):
    """What governs a support's force."""

    CAPACITY = 0
    STRIPPING = 1
    PULL_OUT = 2
    SLACK = 3


STATE = record(
    # `scale` is lambda. The reported factor is `fos` times `correction`. `score` is what a search minimises.
    "fos scale correction score kh depth least_m_alpha centre_x centre_z force_residual moment_residual "
    # `crack` is the height of the crack above the upper end. `still_level` is that of the pond over the toe.
    "crack still_level",
    # `resumed` starts Newton's method from `fos` and `scale` as they stand.
    # `switched` counts the parts that took the strength of a neighbouring material.
    # `first_element` held the last surface's first point, and so is where the next is looked for.
    # `lifted` is set if part of an arc lies on impenetrable material. `crossings` counts those with supports.
    "pieces parts points resumed switched first_element lifted crossings",
    thrust_line=np.dtype(("f8", 4)),
    thrust_gradient=np.dtype(("f8", 8)),
)

# Rows of `Work.points`. Forces are totals for the strip that a point stands for.
(
    X,
    Z,
    SLOPE,
    WIDTH,
    CELL_INDEX,
    FRICTION,
    NET_COHESION,
    VERTICAL,
    HORIZONTAL,
    MOMENT,  # of HORIZONTAL about the point
    RESISTING,
    DRIVING,
    G1,  # T = lambda (G1 E + G2) on the strip's right side
    G2,
    THRUST_STEP,  # the change of E across the strip
    SHEAR_STEP,  # the change of T
    TANGENT_STRESS,  # where the point's tangent touches a curved envelope
    INERTIA,  # HORIZONTAL and MOMENT for each unit of kh
    INERTIA_MOMENT,
    UNIT_KH_MOMENT,  # MOMENT, RESISTING and DRIVING with one more unit of kh
    UNIT_KH_RESISTING,
    UNIT_KH_DRIVING,
    # The rest have a column for each crossing of a support, and not for each point.
    CROSSING_X,
    CROSSING_Z,
    CROSSING_ALONG,  # from the support's head
    CROSSING_SUPPORT,
    CROSSING_FORCE,
    CROSSING_LIMIT,
    CROSSING_POINT,  # the point that stands for it
    CROSSING_DOWN,  # VERTICAL and HORIZONTAL of the whole force
    CROSSING_OUT,
    CROSSING_PASSIVE,
    CROSSING_IN_TENSION_ONLY,
    ROW_COUNT,
) = range(34)


class Outcome(IntEnum):
    """How the evaluation of one surface ended."""

    OK = 0
    ABOVE_GROUND = 1
    BELOW_BOTTOM = 2
    IMPENETRABLE = 3
    TOO_INTRICATE = 4
    NO_DRIVING_FORCE = 5
    NO_STRENGTH = 6
    NO_CONVERGENCE = 7
    NO_ADMISSIBLE_ROOT = 8
    NEGATIVE_LAMBDA = 9
    SMALL_M_ALPHA = 10
    BAD_SHAPE = 11
    WRONG_DEPTH = 12
    OTHER_SIDE = 13
    OUTSIDE_GRID = 14


# Equations that a method satisfies, beside each strip's own. With STRESSES it solves none, as the stresses are known.
FORCE, CENTRE_MOMENT, FORCE_AND_MOMENT, STRESSES = range(4)

# Interslice assumptions. The first three incline each strip's net force; the rest, the force on each side.
PARALLEL, CHORD, BASE, SHAPE, GROUND, GROUND_AND_BASE, STRENGTH, SHEAR_SHAPE, THRUST_LINE = range(9)

# Integration rules: rows of the tables in `quadrature`. ADAPTIVE picks among the first three for each part.
MIDPOINT, GAUSS_2, GAUSS_3, GAUSS_7, TRAPEZOID, SIMPSON, SLICES, ADAPTIVE = range(8)

SETTINGS = record(
    # `scale` is lambda, or its first guess. `contact` is how near a boundary counts as along it.
    # `yielding` holds F at `held_fos` and solves for kh. With a `reference_weight`, the score is of the force that
    # kh gives, as a share of that weight. `buoyant` methods take still water away: see `buoyancy.py`.
    # A search sets `separable` where each side of a polyline can be weighed alone.
    "scale tolerance contact centre_x centre_z held_fos reference_weight",
    "equations assumption corrected rule divisions centre_given keep_forces yielding buoyant rough separable "
    # These are the addresses of functions, so that each is compiled only if it is needed. They are 0 if not.
    "integrate_stresses split_at_changes set_variable_strength split_at_crossings add_support_forces mobilise release "
    "add_field_pressures add_buoyancy update_tangents set_interslice_assumption marched_residuals update_thrust_shear "
    "fit_centre janbu_correction sample_inertia solve_for_kh",
)

# A crack holds water to `crack_water_depth`, or to the share `crack_water_fill` of its height.
SITE = record(
    "size crack_water_depth crack_water_fill water_unit_weight",
    "has_horizontal_loads has_curved_strength has_variable_strength elements_from supports supports_from "
    "field_from grid_from grid_sides",
)


class Model(NamedTuple):
    """A section, seen from one side."""

    columns: Records
    cells: Records
    loads: Records
    site: Records
    constants: Array  # of the envelopes, end to end; and then any sampled pressures, supports or finite elements


class Work(NamedTuple):
    """One thread's method and scratch space. The surface is `pieces[:state.pieces]`."""

    settings: Records
    shape: Array  # the interslice function, sampled evenly from the toe to the upper end
    pieces: Records
    parts: Records
    points: Array
    state: Records
