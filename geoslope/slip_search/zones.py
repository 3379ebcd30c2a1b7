"""Where layers lie, for the parts of a search that follow them."""

from __future__ import annotations

import math

import numpy as np

from geoslope.compiled import inlined
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.geometry import base_of, cell_at, column_at, top_of, unsigned
from geoslope.equilibrium.kernel.layout import Model, Records
from geoslope.slip_search.workspace import BAND, SearchWorkspace

# As a share of the section's size. Inside a layer by this much, a surface takes its strength in any program.
CLEARANCE = 2e-6
# Where the layer is missing, as in a cutting, the surface passes this share of the size below the ground.
_COVER = 1e-3
# In radians. It takes back the slack that the solver gives a range of bedding, but for a little.
_WITHIN_BEDDING = 1.7e-4


def band_of(model: Model, zone: int) -> Records:
    """A layer's base and top at the edges between columns."""
    columns, size = model.columns, model.site["size"][0]
    is_own = model.cells["zone"] == zone
    own = {name: model.cells[name][is_own] for name in ("column", "base", "base_slope", "top", "top_slope")}
    across = np.column_stack([np.zeros(len(columns)), columns["x1"] - columns["x0"]])
    base, top = np.full((2, len(columns), 2), np.nan)
    np.fmin.at(base, own["column"], own["base"][:, None] + own["base_slope"][:, None] * across[own["column"]])
    np.fmax.at(top, own["column"], own["top"][:, None] + own["top_slope"][:, None] * across[own["column"]])
    base, top = np.fmax(base[:-1, 1], base[1:, 0]), np.fmin(top[:-1, 1], top[1:, 0])
    clearance = np.minimum(CLEARANCE * size, 0.5 * (top - base))
    band = np.zeros(len(base), BAND)
    band["x"], band["present"] = columns["x0"][1:], np.isfinite(base)
    band["base"] = np.where(band["present"], base + clearance, -size)
    band["top"] = np.where(band["present"], top - clearance, columns["ground"][1:] - _COVER * size)
    return band


def bedding_of(model: Model) -> dict[int, tuple[float, float]]:
    """For each bedded layer or region, the angles in radians that a surface on its bedding keeps between."""
    if not model.site[0]["has_variable_strength"]:
        return {}
    cells = model.cells[(model.cells["kind"] == lay.STRAIGHT) & (model.cells["last_constant"] > 0)]
    found = {}
    for zone, at in dict(cells[["zone", "first_constant"]].tolist()).items():
        low, high = np.arctan(model.constants[[at + lay.BEDDING_LOW, at + lay.BEDDING_HIGH]]).tolist()
        if low < high:
            found[zone] = low + _WITHIN_BEDDING, high - _WITHIN_BEDDING
    return found


def weak_zones(model: Model) -> list[int]:
    """Layers and regions that somewhere lie on, or under, something stronger."""
    upper, lower = model.cells[:-1], model.cells[1:]
    stress = lower["vertical"]["value"]
    strengths = [
        np.where(side["kind"] <= lay.CURVED, side["net_cohesion"]["value"] + side["friction"] * stress, np.inf)
        for side in (upper, lower)
    ]
    boundary = (upper["zone"] != lower["zone"]) & (upper["zone"] >= 0) & (lower["zone"] >= 0)
    on_stronger, under_stronger = boundary & (strengths[0] < strengths[1]), boundary & (strengths[1] < strengths[0])
    # Water may perch on a layer that is no stronger.
    on_stronger |= boundary & (upper["field"] > 0) & np.isclose(strengths[0], strengths[1])
    return np.union1d(upper["zone"][on_stronger], lower["zone"][under_stronger]).tolist()


@inlined
def zone_at(workspace: SearchWorkspace, x: float, z: float) -> tuple[int, float, float]:
    """The layer or region that holds a point, with the levels of its base and top there."""
    cells, columns, one = workspace.model.cells, workspace.model.columns, unsigned(1)
    highest = lowest = unsigned(cell_at(cells, columns[unsigned(column_at(columns, x))].first_cell, x, z))
    zone = cells[lowest].zone
    if zone >= 0:
        while cells[lowest + one].zone == zone:
            lowest += one
        while cells[highest - one].zone == zone:
            highest -= one
    return zone, base_of(cells[lowest], x), top_of(cells[highest], x)


@inlined
def zone_limits(workspace: SearchWorkspace, zone: int, x: float) -> tuple[float, float]:
    """The levels of a layer's base and top, or NaN where it is absent."""
    cells, columns = workspace.model.cells, workspace.model.columns
    number = column_at(columns, x)
    end = columns[unsigned(number + 1)].first_cell if number + 1 < len(columns) else len(cells)
    highest, lowest = len(cells), -1
    for index in range(columns[unsigned(number)].first_cell + 1, end - 1):
        is_own = cells[unsigned(index)].zone == zone
        highest, lowest = min(highest, index if is_own else highest), index if is_own else lowest
    if lowest < 0:
        return math.nan, math.nan
    return base_of(cells[unsigned(lowest)], x), top_of(cells[unsigned(highest)], x)
