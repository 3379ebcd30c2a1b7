"""Layers of one section from boreholes along it (Yildiz 2021)."""

from __future__ import annotations

from typing import Annotated, Any

import numpy as np
from pydantic import Field

from geoslope.errors import Notice
from geoslope.model.lines import Line, under
from geoslope.model.logs import Log
from geoslope.model.schema import InputModel, NonNegative, Number, problem_at


class _Hole(InputModel):
    x: Number
    bases: tuple[NonNegative, ...]
    collar: Number | None = None
    water: NonNegative | None = None


class _Layer(InputModel):
    material: str


class _Logs(InputModel):
    ground: Line
    layers: tuple[_Layer, ...]
    boreholes: Annotated[tuple[_Hole, ...], Field(min_length=1)]


def with_layer_tops(keys: dict[str, Any], notices: list[Notice]) -> tuple[dict[str, Any], list[Log]]:
    """The keys with `boreholes` turned into tops that run straight from hole to hole, and level beyond."""
    logs = _Logs(**{key: value for key, value in keys.items() if key in _Logs.model_fields})
    ground, holes = np.array(logs.ground), sorted(logs.boreholes, key=lambda hole: hole.x)
    for index, hole in enumerate(logs.boreholes):
        if len(hole.bases) >= len(logs.layers) or (np.diff(hole.bases) < 0).any():
            raise problem_at(
                ("boreholes", index, "bases"),
                "must be one depth for each layer that the hole passes through, from the top down",
            )
        if sum(other.x == hole.x for other in holes) > 1:
            raise problem_at(("boreholes", index, "x"), "is that of another hole; keep one")
        if hole.collar is not None and abs(hole.collar - np.interp(hole.x, *ground.T)) > 0.05 * np.ptp(ground[:, 1]):
            notices.append(
                Notice(
                    "collar_level", f"The borehole at x = {hole.x:g} has its collar at {hole.collar:g}, off the ground."
                )
            )

    collars = [float(np.interp(hole.x, *ground.T)) if hole.collar is None else hole.collar for hole in holes]

    def line(depths: list[float | None]) -> list[tuple[float, float]]:
        points = [
            (hole.x, float(collar - depth))
            for hole, collar, depth in zip(holes, collars, depths, strict=True)
            if depth is not None
        ]
        return [*points, (points[-1][0] + 1, points[-1][1])] if len(points) == 1 else points

    layers: list[dict[str, Any]] = [{"material": layer.material} for layer in logs.layers]
    for index, layer in enumerate(layers[1:]):
        layer["top"] = line([hole.bases[index] if index < len(hole.bases) else None for hole in holes])
        if not layer["top"]:
            raise problem_at(
                ("layers", index + 1), "is reached by no borehole; remove it, or add its top to a hole's bases"
            )
    keys = {key: value for key, value in keys.items() if key != "boreholes"} | {"layers": layers}
    strikes, water = line([hole.water for hole in holes]), keys.get("water", {})
    if strikes and isinstance(water, dict) and "table" not in water:
        # Water between strikes drains where the ground falls below it, and makes no pond.
        keys["water"] = water | {"table": under(np.array(strikes), ground)}
    shown = []
    for number, (hole, collar) in enumerate(zip(holes, collars, strict=True), 1):
        units = [(layer.material, collar - base) for layer, base in zip(logs.layers, hole.bases, strict=False)]
        shown.append(
            Log(f"Hole {number}", hole.x, 0.0, collar, units, None if hole.water is None else collar - hole.water)
        )
    return keys, shown
