"""A section's supports as the kernel takes them. Every force is for a unit length of road."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.crossings import GRAZING
from geoslope.equilibrium.local_frame import LocalFrame
from geoslope.model.schema import Array
from geoslope.model.supports import Support

_DIRECTIONS = {"axial": lay.AXIAL, "tangent": lay.TANGENT, "bisector": lay.BISECTOR, "normal": lay.NORMAL}
_UNLIMITED = 1e300


def packing_order(frame: LocalFrame) -> list[int]:
    """From the lowest head up, which is about the order in which a surface meets them."""
    heads = [(z, frame.sign * x) for x, z in (support.head for support in frame.section.supports)]
    return sorted(range(len(heads)), key=heads.__getitem__)


def packed_supports(frame: LocalFrame, start: int, effective_stress: Callable[[Array], Array]) -> Array:
    """A row for each, as `kernel/layout.py` describes, and then the tables of bond. They go in at `start`."""
    supports = [frame.section.supports[index] for index in packing_order(frame)]
    rows, tables = np.zeros((len(supports), lay.SUPPORT_SIZE)), list[Array]()
    for row, support in zip(rows, supports, strict=True):
        head, tail = frame.to_local(support.ends)
        row[[lay.HEAD_X, lay.HEAD_Z]], row[lay.LENGTH] = head, support.full_length
        row[[lay.ALONG_X, lay.ALONG_Z]] = ux, uz = (tail - head) / support.full_length
        row[[lay.NORMAL_X, lay.NORMAL_Z]] = normal = np.array([-uz, ux]) * np.sign(ux if abs(ux) > GRAZING else uz)
        row[lay.NORMAL_OFFSET] = normal @ head - GRAZING * frame.section.geometry.size
        row[lay.DIRECTION], row[lay.PASSIVE] = _DIRECTIONS[support.force_direction], support.is_passive
        # Even a tensioned anchor: a movement that shortens it lets the tension out, and so is no collapse.
        row[lay.IN_TENSION_ONLY] = support.type != "pile"
        _set_capacities(row, support)
        if support.type == "geosynthetic" and support.has_bond:
            row[lay.BOND_TABLE] = start + rows.size + len(tables) * (lay.BOND_STEPS + 1)
            middles = head + np.outer((np.arange(lay.BOND_STEPS) + 0.5) / lay.BOND_STEPS, tail - head)
            tables.append(_sheet_bond(support, effective_stress(middles)))
    return np.concatenate([rows.ravel(), *tables])


def _set_capacities(row: Array, support: Support) -> None:
    row[lay.CAPACITY] = (support.tensile_capacity or support.shear_capacity or 0.0) / support.spacing
    row[lay.HEAD_CAPACITY] = row[lay.TAIL_CAPACITY] = _UNLIMITED
    row[lay.BOND_TABLE] = -1
    if support.has_bond:
        row[lay.TAIL_CAPACITY], row[lay.BOND] = 0.0, (support.bond_strength or 0.0) / support.spacing
        row[lay.BOND_START] = support.full_length - (support.bond_length or support.full_length)
        if support.head_capacity is not None:
            row[lay.HEAD_CAPACITY] = support.head_capacity / support.spacing
    elif not support.is_anchor:
        row[lay.HELD_BETWEEN] = _UNLIMITED


def _sheet_bond(support: Support, stress: Array) -> Array:
    """From the head on: 2 (a + sigma'v tan(delta)), integrated."""
    friction = math.tan(math.radians(support.interface_friction_angle or 0.0))
    shear = (support.adhesion or 0.0) + friction * np.maximum(stress, 0.0)
    return np.append(0.0, np.cumsum(2 * shear * support.full_length / lay.BOND_STEPS)) / support.spacing
