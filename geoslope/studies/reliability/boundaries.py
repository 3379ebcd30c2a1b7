"""For the fast path: the strength across a boundary that the surface runs along."""

from __future__ import annotations

import copy

import numpy as np

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.mass import Mass
from geoslope.model.strength.base import CurvedEnvelope
from geoslope.model.strength.registry import STRENGTH_MODELS


def set_other_side(points: Records, mass: Mass) -> None:
    """Fill the `across` fields of `resampling.POINT`. Some samples may make that side the weaker."""
    cells, own, x, z = mass.model.cells, mass.row(lay.CELL_INDEX).astype(int), mass.row(lay.X), mass.row(lay.Z)
    parts, width = mass.work.parts[: mass.state["parts"]], mass.row(lay.WIDTH)
    numbers = np.maximum.accumulate(np.searchsorted(parts["x1"], x)).clip(max=len(parts) - 1)
    part, points["first_of_part"] = parts[numbers], np.searchsorted(numbers, numbers)
    places = [(part["x0"], part["z0"]), (x, z), (part["x1"], part["z1"])]
    other = own.copy()
    for edge, step in (("top", -1), ("base", 1)):
        gaps = [
            mass.cells[edge] + mass.cells[f"{edge}_slope"] * (at - mass.cells["x0"]) - level for at, level in places
        ]
        is_along = (np.abs(gaps).max(axis=0) < mass.settings["contact"]) & (cells["kind"][own + step] <= lay.CURVED)
        other[is_along] = own[is_along] + step
    across = copy.copy(mass)
    across.cells = cells[other]
    material, pore = across.cells["material"], across.field("pore_pressure")
    points["across"] = np.where((material != points["material"]) & (width > 0), material, -1)
    points["across_friction"], points["across_pore"] = across.cells["friction"], pore
    points["across_cohesion"] = across.field("net_cohesion") + across.cells["friction"] * pore
    # No key of a curved envelope is sampled here, so its tangent at the solved stress serves for every sample.
    materials = list(mass.frame.section.materials.values())
    for index in np.flatnonzero((points["across"] >= 0) & (across.cells["kind"] == lay.CURVED)):
        rock = materials[material[index]]
        envelope = STRENGTH_MODELS[rock.strength].envelope(rock)
        assert isinstance(envelope, CurvedEnvelope)
        stress = mass.row(lay.VERTICAL)[index] / (width[index] * (1 + mass.row(lay.SLOPE)[index] ** 2)) - pore[index]
        tangent = np.array(envelope.tangent(np.array(envelope.constants), stress)) / rock.strength_reduction
        points["across_cohesion"][index], points["across_friction"][index] = tangent
