"""Circles through two ends that pass just beyond a support's tail. The third number picks the support."""

from __future__ import annotations

import math

from geoslope.compiled import addressed, internal
from geoslope.equilibrium.kernel import layout as lay
from geoslope.equilibrium.kernel.layout import Model
from geoslope.model.schema import Array
from geoslope.slip_search.generators.circle import set_arc
from geoslope.slip_search.workspace import SearchWorkspace, ends
from geoslope.slip_search.zones import CLEARANCE

DIMENSIONS = 3


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    x0, z0, x1, z1 = ends(workspace, vector)
    x, z = beyond_tail(workspace.model, vector[2])
    if not x0 < x < x1:
        return 0
    ax, az, bx, bz = x - x0, z - z0, x1 - x, z1 - z
    t = (ax * bz - az * bx) / (math.sqrt((ax * ax + az * az) * (bx * bx + bz * bz)) + ax * bx + az * bz)
    opening = t * (math.hypot(x1 - x0, z1 - z0) + abs(z1 - z0)) / (x1 - x0)
    set_arc(workspace.work.pieces[0], x0, z0, x1, z1, min(opening, 1.0))
    return 1


@internal
def beyond_tail(model: Model, share: float) -> tuple[float, float]:
    site = model.site[0]
    number = min(int(share * site.supports), site.supports - 1)
    support = model.constants[site.supports_from + number * lay.SUPPORT_SIZE :]
    reach = support[lay.LENGTH] + CLEARANCE * site.size
    return support[lay.HEAD_X] + reach * support[lay.ALONG_X], support[lay.HEAD_Z] + reach * support[lay.ALONG_Z]
