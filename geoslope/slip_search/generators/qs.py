"""Quadratic splines (Yalcin 2018): smooth through Malkawi's vertices, from a chosen slope at the toe."""

from __future__ import annotations

from geoslope.compiled import addressed
from geoslope.equilibrium.kernel.geometry import set_parabola
from geoslope.model.schema import Array
from geoslope.slip_search.generators.malkawi import lay_sides
from geoslope.slip_search.workspace import SearchWorkspace

_SPLINES = 4
DIMENSIONS = 2 * _SPLINES + 1


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    count, pieces = lay_sides(workspace, vector, _SPLINES), workspace.work.pieces
    lowest = max(-1.0, 2 * pieces[0].slope - pieces[1].slope)
    slope = lowest + vector[2 * _SPLINES] * (pieces[0].slope - lowest)
    for index in range(count):
        piece = pieces[index]
        chord = piece.slope
        set_parabola(piece, piece.x0, piece.z0, piece.x1, piece.z1, (chord - slope) / (piece.x1 - piece.x0))
        slope = 2 * chord - slope
    return count
