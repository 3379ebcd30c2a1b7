"""Surfaces that follow the bedding, with a break across it at the toe and at the head where they need one.

After the ends come the bedding's angle within its range, how far it lies below the lower end, and where the
surface joins it and leaves it.
"""

from __future__ import annotations

import math

from geoslope.compiled import addressed
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.equilibrium.kernel.layout import Record
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, ends, on_profile

DIMENSIONS = 6
# As shares of the surface's width: the deepest that the bedding lies, and the shortest break.
_DEEPEST, _SHORTEST_BREAK = 0.5, 0.005
# This share of the depth's range is no depth at all, as bedding that crops out is the usual case.
_CROPPING_OUT = 0.5
_LONGEST_BREAK = 0.9
# This share of the angle's range lies at each limit, where the lowest factor usually is.
_AT_LIMIT = 0.25


def tried_angles(control: Record) -> list[tuple[float, float]]:
    """The limits and the middle of the bedding's range, each after the third number that gives it."""
    low, high = control["bedding_low"], control["bedding_high"]
    return [(0.0, low), (0.5, 0.5 * (low + high)), (1.0, high)]


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    x0, z0, x1, z1 = ends(workspace, vector)
    if not x1 > x0:
        return 0
    control, pieces, width = workspace.control[0], workspace.work.pieces, x1 - x0
    share = min(max((vector[2] - _AT_LIMIT) / (1 - 2 * _AT_LIMIT), 0.0), 1.0)
    rise = math.tan(control.bedding_low + share * (control.bedding_high - control.bedding_low))
    depth = _DEEPEST * width * (max(vector[3] - _CROPPING_OUT, 0.0) / (1 - _CROPPING_OUT)) ** 2
    if control.most_crack > control.least_crack:
        # A searched crack stops on the bedding, and the mass then needs no break at its head.
        ground = on_profile(workspace.profile, control.head_low + vector[1] * (control.head_high - control.head_low))[1]
        z1 = max(z1, min(z0 - depth + rise * width, ground))
    start = min(z0, z1 - rise * width) - depth
    end, near = start + rise * width, 1e-9 * width
    join = x0 + width * (_SHORTEST_BREAK + _LONGEST_BREAK * vector[4] ** 2) if z0 - start > near else x0
    leave = x1 - (x1 - join) * (_SHORTEST_BREAK + _LONGEST_BREAK * vector[5] ** 2) if z1 - end > near else x1
    x, z, count = x0, z0, 0
    for x_next, z_next in ((join, start + rise * (join - x0)), (leave, start + rise * (leave - x0)), (x1, z1)):
        if x_next > x:
            set_parabola(pieces[count], x, z, x_next, z_next, 0.0)
            x, z, count = x_next, z_next, count + 1
    return count
