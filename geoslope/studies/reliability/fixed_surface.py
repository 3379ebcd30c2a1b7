"""The factors of one surface for many samples of a section's parameters."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.kernel.resampling import BAND, POINT, SAMPLE, SOIL, resample
from geoslope.equilibrium.mass import Mass
from geoslope.equilibrium.solution import Solution, prepared_mass, sign_of, solved_mass
from geoslope.equilibrium.solver import Solver
from geoslope.errors import NoSolutionError
from geoslope.model.lines import levels
from geoslope.model.materials import pore_pressure_ratio
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.studies.parameters import Parameter, has_pond, with_values

Samples = Mapping[Parameter, Array]
_IN_KERNEL = {
    *("cohesion", "friction_angle", "unit_weight", "saturated_unit_weight", "ru"),
    *("water.rise", "seismic.kh", "seismic.kv"),
}
# Samples that the kernel's quick start misses are solved one by one, up to this many.
_MOST_RETRIED = 20
_BATCH = 20_000
# In place of an ru, where the water table gives the pore pressure.
_BY_TABLE = -1.0


def estimated_factors(solution: Solution, section: Section, samples: Samples) -> Array:
    """For samples in which lambda has no root: the solution's factor, changed in proportion to Janbu's."""
    try:
        plain = Solver(solution.section, solution.analysis.by("janbu")).solve_placed(
            solution.surface, sign_of(solution.direction)
        )
    except NoSolutionError:
        return np.full(len(next(iter(samples.values()))), np.nan)
    return factors_on(plain, section, samples) * solution.fos / plain.fos


def factors_on(solution: Solution, section: Section, samples: Samples) -> Array:
    """NaN where there is none. `solution` gives the surface, and `section` the values that are not sampled."""
    count = len(next(iter(samples.values())))
    factors, pending = np.full(count, np.nan), np.arange(count)
    if _suits_kernel(solution, section, samples):
        for start in range(0, count, _BATCH):
            batch = slice(start, start + _BATCH)
            factors[batch] = _in_kernel(solution, {key: values[batch] for key, values in samples.items()})
        pending = np.flatnonzero(np.isnan(factors))[:_MOST_RETRIED]
    for index in pending:
        sampled = with_values(section, {parameter: values[index] for parameter, values in samples.items()})
        try:
            factors[index] = _solved(solution, sampled).fos
        except NoSolutionError as error:
            factors[index] = {"no_driving_force": np.inf, "no_strength": 0.0}.get(error.outcome, np.nan)
    return factors


def _solved(solution: Solution, section: Section) -> Solution:
    return Solver(section, solution.analysis).solve_placed(solution.surface, sign_of(solution.direction))


def _suits_kernel(solution: Solution, section: Section, samples: Samples) -> bool:
    """The kernel changes only the base and the weight: not rock, Sarma's interfaces, ponds or surcharges."""
    keys = {parameter.key for parameter in samples}
    mass = prepared_mass(solution, solution.analysis.exact())
    return not (
        keys - _IN_KERNEL
        or (mass.cells["kind"] == lay.CURVED).any()
        or solution.analysis.recipe.assumption == lay.STRENGTH
        or ("water.rise" in keys and has_pond(section))
    )


def _in_kernel(solution: Solution, samples: Samples) -> Array:
    mass = solved_mass(solution, replace(solution.analysis, integration="gauss-2", divisions=24))
    mass.settings["tolerance"], mass.settings["keep_forces"] = 1e-4, False
    # The solved section is the first sample.
    columns = {key: np.append(key.value(solution.section), values) for key, values in samples.items()}
    count = len(next(iter(columns.values())))
    shaking = np.zeros(count, SAMPLE)
    shaking["kh"], shaking["kv"] = solution.section.seismic.kh, solution.section.seismic.kv
    for parameter, values in columns.items():
        if parameter.material is None:
            shaking[parameter.key.split(".")[1]] = values
    factors = np.empty(count)
    resample(mass.model, mass.work, *_places(mass), _soils(solution.section, columns, count), shaking, factors)
    # Few points serve for the change of the factor, and the exact solution gives its level.
    return factors[1:] * solution.fos / factors[0]


def _soils(section: Section, columns: Samples, count: int) -> Records:
    soils = np.zeros((count, len(section.materials)), SOIL)
    for index, (name, material) in enumerate(section.materials.items()):
        values = material.model_dump() | {key.key: values for key, values in columns.items() if key.material == name}
        soil, saturated, ru = soils[:, index], values["saturated_unit_weight"], values["ru"]
        soil["cohesion"] = values["cohesion"] / material.strength_reduction
        soil["friction"] = np.tan(np.radians(values["friction_angle"])) / material.strength_reduction
        soil["unit_weight"] = values["unit_weight"]
        soil["saturated_unit_weight"] = values["unit_weight"] if saturated is None else saturated
        own_ru = pore_pressure_ratio(material)
        soil["ru"] = _BY_TABLE if own_ru is None else own_ru
        if np.ndim(ru):
            # The first sample stays as it was solved, which may be with the water table.
            soil["ru"][1:] = ru[1:]
    return soils


def _places(mass: Mass) -> tuple[Records, Records]:
    frame, cells, x, z, width = mass.frame, mass.model.cells, mass.row(lay.X), mass.row(lay.Z), mass.row(lay.WIDTH)
    places = np.zeros(len(x), POINT)
    places["material"], places["ground"], places["pore"] = (
        mass.cells["material"],
        mass.ground(x) - z,
        mass.field("pore_pressure"),
    )
    places["cohesion"] = (
        mass.row(lay.NET_COHESION) / np.where(width > 0, width, 1) + mass.row(lay.FRICTION) * places["pore"]
    )
    at, table = frame.to_section(np.column_stack([x, z])), frame.section.geometry.water_table
    places["table"] = -math.inf if table is None else levels(table.line, at[:, 0]) - at[:, 1]

    first = mass.model.columns["first_cell"][mass.cells["column"]] + 1
    counts = mass.row(lay.CELL_INDEX).astype(int) + 1 - first
    places["last_band"] = np.cumsum(counts)
    places["first_band"] = places["last_band"] - counts
    point = np.repeat(np.arange(len(x)), counts)
    above = cells[first[point] + np.arange(len(point)) - places["first_band"][point]]
    bands = np.zeros(len(point), BAND)
    bands["material"] = above["material"]
    for edge in ("base", "top"):
        bands[edge] = np.maximum(above[edge] + above[f"{edge}_slope"] * (x[point] - above["x0"]) - z[point], 0)
    return places, bands
