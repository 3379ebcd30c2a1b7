"""Scaled quadratic splines (Yalcin 2018): each of Malkawi's sides sags as far as convexity allows, times a scale."""

from __future__ import annotations

from geoslope.compiled import addressed
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.model.schema import Array
from geoslope.slip_search.generators.malkawi import lay_sides
from geoslope.slip_search.workspace import SearchWorkspace

_SPLINES = 5
DIMENSIONS = 3 * _SPLINES


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    count, pieces, arriving = lay_sides(workspace, vector, _SPLINES), workspace.work.pieces, -1.0
    for index in range(count):
        piece = pieces[index]
        chord = piece.slope
        # Starting lower than this, the parabola would end steeper than the next side.
        lowest = max(arriving, 2 * chord - pieces[index + 1].slope) if index < count - 1 else arriving
        leaving = lowest + vector[2 * _SPLINES + index] * (chord - lowest)
        set_parabola(piece, piece.x0, piece.z0, piece.x1, piece.z1, (chord - leaving) / (piece.x1 - piece.x0))
        arriving = 2 * chord - leaving
    return count
