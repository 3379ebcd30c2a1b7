"""Sun's natural cubic splines through evenly spaced nodes, whose chords steepen from -45 to at most 60 degrees."""

from __future__ import annotations

import math

import numpy as np

from geoslope.compiled import addressed
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import SearchWorkspace, ends

_SPLINES = 6
DIMENSIONS = _SPLINES + 1
# The kernel integrates parabolas, so each cubic is drawn as this many.
_PARABOLAS = 3
_STEEPEST = math.sqrt(3)

# From the changes of chord slope at the inner nodes to the second derivatives at all nodes, for unit spacing.
_TRIDIAGONAL = 4 * np.eye(_SPLINES - 1) + np.eye(_SPLINES - 1, k=1) + np.eye(_SPLINES - 1, k=-1)
_BENDING = np.pad(6 * np.linalg.inv(_TRIDIAGONAL), ((1, 1), (0, 0)))


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    x_toe, z, x_head, z_head = ends(workspace, vector)
    width, pieces, slope = (x_head - x_toe) / _SPLINES, workspace.work.pieces, -1.0
    if width <= 0 or z_head - z > _STEEPEST * (x_head - x_toe):
        return 0
    chords = pieces[_SPLINES * _PARABOLAS :]
    for side in range(_SPLINES):
        left = _SPLINES - side
        lowest, highest = max(slope, (z_head - z) / width - (left - 1) * _STEEPEST), (z_head - z) / (left * width)
        slope = lowest + vector[2 + side] * (highest - lowest) if left > 1 else highest
        set_parabola(chords[side], x_toe + side * width, z, x_toe + (side + 1) * width, z + slope * width, 0.0)
        z += slope * width
    for side in range(_SPLINES):
        start = end = 0.0
        for node in range(_SPLINES - 1):
            change = (chords[node + 1].slope - chords[node].slope) / width
            start, end = start + _BENDING[side, node] * change, end + _BENDING[side + 1, node] * change
        x, z = chords[side].x0, chords[side].z0
        for part in range(_PARABOLAS):
            t = (part + 1) / _PARABOLAS
            sag = width**2 * t * (1 - t) * (start * (2 - t) + end * (1 + t)) / 6
            x_next, z_next = x_toe + (side + t) * width, chords[side].z0 + t * width * chords[side].slope - sag
            curve = 0.5 * (start + (part + 0.5) / _PARABOLAS * (end - start))
            set_parabola(pieces[side * _PARABOLAS + part], x, z, x_next, z_next, curve)
            x, z = x_next, z_next
    return _SPLINES * _PARABOLAS
