"""Finite-element stresses as the kernel's records, for the method fe-stress."""

from __future__ import annotations

import numpy as np

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.local_frame import LocalFrame
from geoslope.finite_elements.coverage import require_dry_crack
from geoslope.finite_elements.elasticity import elastic_stresses
from geoslope.model.section import water_unit_weight


def stress_elements(frame: LocalFrame) -> Records:
    section = frame.section
    require_dry_crack(section, "fe-stress")
    mesh, origin, values = elastic_stresses(section, -frame.sign * section.seismic.kh + 0.0)
    corners, values = frame.to_local(mesh.corners + origin), values * (1, 1, frame.sign)
    if frame.buoyant:  # The kernel's pore pressures then leave out the still water, so these must too.
        values[..., 0] += water_unit_weight(section) * (frame.table[0, 0] - corners[..., 1])
    elements = np.zeros(len(mesh), lay.ELEMENT)
    elements["shape"] = np.linalg.inv(np.dstack([np.ones((len(mesh), 3)), corners])).transpose(0, 2, 1)
    elements["stress"] = values.transpose(0, 2, 1) @ elements["shape"]
    sides = mesh.edges.sides[mesh.edges.of_triangle]
    elements["neighbour"] = (sides.sum(axis=2) - np.arange(3 * len(mesh)).reshape(-1, 3)) // 3
    return elements
