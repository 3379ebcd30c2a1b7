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

    def layers(self) -> list[str]:
        """All that are named."""
        named = self.ground, self.water, self.boundaries, self.labels, self.stations, self.centreline
        return [name for names in named for name in names or ()]
