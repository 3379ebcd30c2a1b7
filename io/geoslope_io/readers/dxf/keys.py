"""The `[drawing]` table."""

from __future__ import annotations

from typing import Literal

from geoslope.model.schema import InputModel, Names, Positive


class DrawingKeys(InputModel):
    """Layers are names or lists of names, with wildcards, in any letter case."""

    ground: Names | None = None
    water: Names | None = None
    boundaries: Names | None = None
    labels: Names | None = None
    stations: Names | None = None
    centreline: Names | None = None
    levels: Literal["y", "z"] | None = None
    scale: tuple[Positive, Positive] | None = None
    tolerance: Positive | None = None
    extend: Positive | None = None
