"""A section as the kernel's flat arrays. All loads and water pressures are worked out here."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from geoslope.equilibrium.cell_field import CellField, sampled_zones
from geoslope.equilibrium.cell_strength import set_strength
from geoslope.equilibrium.cell_water import hydrostatic_pressures, lies_below, line_levels, suction_cohesion
from geoslope.equilibrium.element_stresses import stress_elements
from geoslope.equilibrium.ground_loads import concentrated_loads, ground_pressures
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.buoyancy import NO_POND
from geoslope.equilibrium.kernel.geometry import shortcuts
from geoslope.equilibrium.kernel.layout import Model, Records
from geoslope.equilibrium.kernel.pore_field import pressure_in_cell
from geoslope.equilibrium.local_frame import LocalFrame
from geoslope.equilibrium.support_input import packed_supports
from geoslope.model.materials import pore_pressure_ratio
from geoslope.model.partition import NOISE
from geoslope.model.schema import Array
from geoslope.model.section import water_unit_weight
from geoslope.model.trapezoids import Trapezoids
from geoslope.pore_water.steady import takes_water

_FAR = 1e30


def kernel_model(frame: LocalFrame, with_stresses: bool = False) -> Model:
    return kernel_model_and_field(frame, with_stresses)[0]


def kernel_model_and_field(frame: LocalFrame, with_stresses: bool = False) -> tuple[Model, CellField | None]:
    section, cells = frame.section, frame.cells
    count = len(cells.ground)
    air = np.searchsorted(cells.column, np.arange(count + 1)) + 2 * np.arange(count + 1)
    columns = np.zeros(count, lay.COLUMN)
    columns["x0"], columns["x1"], columns["first_cell"] = cells.x[:-1], cells.x[1:], air[:-1]
    columns["shortcut"] = shortcuts(cells.x)
    columns["ground"], columns["ground_slope"] = _value_and_slope(cells.ground, np.diff(cells.x))
    ponded = ((frame.table - cells.ground).mean(axis=1) > NOISE * section.geometry.size) & (not frame.buoyant)
    columns["pond_level"] = np.where(ponded, frame.table.mean(axis=1), NO_POND)

    packed = np.zeros(air[-1], lay.CELL)
    soil, constants, effective, field = _soil_cells(frame)
    site = np.zeros(1, lay.SITE)
    constants = field.attached(soil, site[0], constants) if field else constants
    # As plain bytes, since numpy copies records field by field.
    raw = np.dtype((np.void, lay.CELL.itemsize))
    packed.view(raw)[np.arange(len(cells.column)) + 2 * cells.column + 1] = soil.view(raw)
    packed["column"] = np.repeat(np.arange(count), np.diff(air))
    packed["x0"] = cells.x[packed["column"]]
    above, below = air[:-1], air[1:] - 1
    for name in ("zone", "material"):
        packed[name][above] = packed[name][below] = -1
    packed["kind"][above], packed["top"][above] = lay.AIR, _FAR
    packed["base"][above], packed["base_slope"][above] = columns["ground"], columns["ground_slope"]
    packed["kind"][below], packed["base"][below] = lay.BELOW_BOTTOM, -_FAR
    packed["top"][below], packed["top_slope"][below] = packed["base"][below - 1], packed["base_slope"][below - 1]

    site["size"], site["water_unit_weight"] = section.geometry.size, water_unit_weight(section)
    if not frame.buoyant:
        site["crack_water_depth"] = section.tension_crack.water_depth
        site["crack_water_fill"] = section.tension_crack.water_fill or 0.0
    site["has_horizontal_loads"] = any(packed["horizontal"][name].any() for name in ("value", "per_x", "per_depth"))
    site["has_curved_strength"] = (packed["kind"] == lay.CURVED).any()
    site["has_variable_strength"] = ((soil["kind"] == lay.STRAIGHT) & (soil["last_constant"] > 0)).any()
    if section.supports:
        site["supports"], site["supports_from"] = len(section.supports), len(constants)
        stress = partial(_effective_stress, frame, soil, constants, effective)
        constants = np.append(constants, packed_supports(frame, len(constants), stress))
    if with_stresses:
        site["elements_from"], constants = len(constants), np.append(constants, stress_elements(frame))
    return Model(columns, packed, concentrated_loads(frame), site, constants), field


def _value_and_slope(edges: Array, width: Array) -> tuple[Array, Array]:
    return edges[:, 0], (edges[:, 1] - edges[:, 0]) / width


def _at_every_depth(cells: Trapezoids, load: Array) -> Array:
    """A load at the edges of each column, as a field of each cell."""
    field = np.zeros((len(cells.column), 3))
    field[:, :2] = load[cells.column]
    return field


def _sum_above(cells: Trapezoids, values: Array) -> Array:
    """For each cell, the sum of `values` over the cells above it."""
    running = np.cumsum(values, axis=0) - values
    return running - running[np.searchsorted(cells.column, cells.column)]


def _effective_stress(frame: LocalFrame, soil: Records, constants: Array, field: Array, points: Array) -> Array:
    """`field`, less any sampled pore pressure. Past an edge it is as on the edge, and in the air as on the ground."""
    cells, water = frame.cells, frame.water
    x, z = points[:, 0].clip(cells.x[0], cells.x[-1]), points[:, 1]
    column = (np.searchsorted(cells.x, x) - 1).clip(0)
    share = (x - cells.x[column]) / np.diff(cells.x)[column]
    weights = np.column_stack([1 - share, share])
    index, last = np.searchsorted(cells.column, column), np.searchsorted(cells.column, column, "right") - 1
    while (is_lower := (z < (cells.base[index] * weights).sum(axis=1)) & (index < last)).any():
        index += is_lower
    depth = np.maximum((cells.top[index] * weights).sum(axis=1) - z, 0.0)
    stress = (field[index, :2] * weights).sum(axis=1) + field[index, 2] * depth
    for number in np.flatnonzero(soil["field"][index]):
        own = constants, soil[index[number]], x[number] - cells.x[column[number]], depth[number]
        stress[number] -= pressure_in_cell(*own)
    # Undrained soil is not sampled, as its own strength takes no pore pressure.
    is_undrained = np.array([water.has_field and not takes_water(each) for each in water.materials])[cells.zone[index]]
    places = frame.to_section(np.column_stack([x, z]))[is_undrained]
    stress[is_undrained] -= water.unit_weight * water.pressure_heads(places, cells.zone[index[is_undrained]]).clip(
        min=0
    )
    return stress


def _soil_cells(frame: LocalFrame) -> tuple[Records, Array, Array, CellField | None]:
    """The cells, their envelopes' constants, the vertical effective stress that the soil gives, and any sampled water.

    Fields are built as three columns: at the top's left end, at its right end, and per depth.
    """
    section, cells = frame.section, frame.cells
    names = [zone.material for zone in section.geometry.zones]
    materials = [section.materials[name] for name in names]
    width, water, seismic = np.diff(cells.x)[cells.column], water_unit_weight(section), section.seismic

    def of_cells(values: list[float]) -> Array:
        return np.array(values)[cells.zone]

    levels = line_levels(frame, [frame.water.line_of(material) for material in materials])
    wet = lies_below(frame, line_levels(frame, frame.water.wet_lines) if frame.water.has_field else levels)
    unit_weight = np.where(
        wet,
        of_cells([m.saturated_unit_weight or m.unit_weight for m in materials]),
        of_cells([m.unit_weight for m in materials]),
    )
    overburden = np.column_stack([_sum_above(cells, unit_weight[:, None] * (cells.top - cells.base)), unit_weight])
    hydrostatic = hydrostatic_pressures(frame, levels) * lies_below(frame, levels)[:, None]
    ru = of_cells([math.nan if ratio is None else ratio for ratio in map(pore_pressure_ratio, materials)])
    pore = np.where(np.isnan(ru)[:, None], hydrostatic, ru[:, None] * overburden)
    is_sampled = sampled_zones(frame)[cells.zone]
    field = CellField(frame, pore.copy()) if is_sampled.any() else None
    pore[is_sampled] = hydrostatic[is_sampled] = 0.0
    down, out = (_at_every_depth(cells, load) for load in ground_pressures(frame))
    vertical, horizontal = (1 + seismic.kv) * overburden + down, seismic.kh * overburden + out
    inertia = overburden
    pond = water * _at_every_depth(cells, np.maximum(frame.table - cells.ground, 0.0))
    has_ru = of_cells([m.ru is not None for m in materials])
    effective = overburden - np.where(has_ru[:, None], pore, hydrostatic - pond)
    if frame.buoyant:
        overburden = overburden - water * np.column_stack([cells.ground[cells.column] - cells.top, np.ones(len(wet))])
        still = hydrostatic_pressures(frame, frame.table[cells.column])
        vertical, pore = vertical - still, pore - still

    soil = np.zeros(len(cells.zone), lay.CELL)
    soil["zone"] = cells.zone
    soil["material"] = of_cells([list(section.materials).index(name) for name in names])
    soil["top"], soil["top_slope"] = _value_and_slope(cells.top, width)
    soil["base"], soil["base_slope"] = _value_and_slope(cells.base, width)
    cohesion, constants = set_strength(frame, soil, vertical - pore, effective)
    net_cohesion = cohesion - soil["friction"][:, None] * pore
    if any(material.suction_angle for material in materials):
        net_cohesion += suction_cohesion(frame, levels) * ~is_sampled[:, None]
    fields = {
        "weight": overburden,
        "vertical": vertical,
        "horizontal": horizontal,
        "net_cohesion": net_cohesion,
        "pore_pressure": pore,
        "inertia": inertia,
    }
    for name, values in fields.items():
        soil[name]["value"], soil[name]["per_x"] = _value_and_slope(values, width)
        soil[name]["per_depth"] = values[:, 2]
    soil["moment"], soil["moment_per_x"], soil["moment_per_x2"] = _moments(cells, horizontal, width).T
    soil["inertia_moment"] = _moments(cells, inertia, width)
    return soil, constants, effective, field


def _moments(cells: Trapezoids, horizontal: Array, width: Array) -> Array:
    """The moment is quadratic in x, so its values at both edges and the middle fix it."""
    three_places = np.array([[1, 0.5, 0], [0, 0.5, 1]])
    thickness = (cells.top - cells.base) @ three_places
    gained = thickness * (horizontal[:, :2] @ three_places + 0.5 * horizontal[:, 2:] * thickness)
    left, middle, right = _sum_above(cells, gained).T
    return np.column_stack([left, (4 * middle - 3 * left - right) / width, 2 * (left - 2 * middle + right) / width**2])
