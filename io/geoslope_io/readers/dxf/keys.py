"""The `[drawing]` table."""

from __future__ import annotations

from typing import Literal

from geoslope.fields import LENGTH
from geoslope.model.described import described
from geoslope.model.schema import InputModel, Names, Positive


class DrawingKeys(InputModel):
    """Layers are names or lists of names, with wildcards, in any letter case."""

    ground: Names | None = described(
        "Ground",
        "With several layers, the first counts wherever it is drawn.",
        None,
        is_common=True,
        usual="a layer such as GROUND",
    )
    water: Names | None = described(
        "Water table", "The layers with the water line.", None, is_common=True, usual="WATER, or WATER TABLE"
    )
    boundaries: Names | None = described(
        "Boundaries",
        "The layers with lines between strata, and any base line.",
        None,
        is_common=True,
        usual="layers such as STRATA",
    )
    labels: Names | None = described(
        "Labels", "The layers whose texts name materials.", None, is_common=True, usual="every visible layer"
    )
    stations: Names | None = described(
        "Stations",
        "The layers whose texts give each section's chainage.",
        None,
        is_common=True,
        usual="every visible layer",
    )
    centreline: Names | None = described(
        "Centreline marks",
        "The layers with an upright line in each section.",
        None,
        is_common=True,
        usual="layers such as CL",
    )
    levels: Literal["y", "z"] | None = described(
        "Levels are along", "y for a section drawn flat, or z for a 3D profile.", None, usual="found from the lines"
    )
    scale: tuple[Positive, Positive] | None = described(
        "Scales",
        "The real length of one unit of the drawing.",
        None,
        unit=LENGTH,
        is_common=True,
        parts=["across", "up"],
        usual="from the axes or a note",
    )
    tolerance: Positive | None = described(
        "Tolerance", "How far apart two things may be and still be the same.", None, unit=LENGTH, usual="0.05 m"
    )
    extend: Positive | None = described(
        "Extend ends by", "How far an end may be lengthened or trimmed.", None, unit=LENGTH, usual="20 tolerances"
    )

    def layers(self) -> list[str]:
        """All that are named."""
        named = self.ground, self.water, self.boundaries, self.labels, self.stations, self.centreline
        return [name for names in named for name in names or ()]
