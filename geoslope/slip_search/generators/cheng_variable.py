"""Cheng's convex polylines with sides of variable width."""

from __future__ import annotations

from geoslope.compiled import addressed
from geoslope.model.schema import Array
from geoslope.slip_search.generators.cheng_equal import SIDES, lay_sides
from geoslope.slip_search.workspace import SearchWorkspace

DIMENSIONS = 2 * SIDES


@addressed
def generate(workspace: SearchWorkspace, vector: Array) -> float:
    return lay_sides(workspace, vector, True)
