"""Cheng's convex polylines with sides of variable width."""

from __future__ import annotations

from geoslope.compiled import compiled
from geoslope.model.schema import Array
from geoslope.search.arena import Arena
from geoslope.search.generators.cheng_equal import SIDES, lay_sides

DIMENSIONS = 2 * SIDES


@compiled
def generate(arena: Arena, vector: Array) -> float:
    return lay_sides(arena, vector, True)
