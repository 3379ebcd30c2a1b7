"""Boreholes from a point layer with a column for the base of each layer."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas
import shapely

from geoslope.corridor.boreholes import Borehole
from geoslope.corridor.profiles import Levels
from geoslope.errors import InputError, Notice
from geoslope_io.files import blaming
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.project_file import BoreholeKeys, LayerKeys
from geoslope_io.readers.table import number
from geoslope_io.readers.vector import find_column, named_column, read_layer

_USUAL_NAMES = {
    "id": ("id", "bh_id", "hole_id", "loca_id", "borehole", "hole", "name"),
    "collar": ("collar", "gl", "ground_level", "loca_gl", "elevation", "elev", "level"),
    "depth": (),
    "water": (),
}


def read_boreholes(
    path: Path,
    keys: BoreholeKeys,
    layers: Sequence[LayerKeys],
    frame: Frame,
    ground: Levels | None,
    notices: list[Notice],
) -> list[Borehole]:
    """`ground` gives the level of any collar that has none."""
    table = read_layer(path, keys.layer, "Point", keys.crs, frame.crs, notices)
    found: list[Notice] = []
    holes: list[Borehole] = []
    with blaming(path):
        columns = {
            key: named_column(table.columns, getattr(keys, key), f"boreholes.{key}")
            if getattr(keys, key)
            else find_column(table.columns, *usual)
            for key, usual in _USUAL_NAMES.items()
        }
        bases = [
            None if layer.thickness else _base_column(table.columns, layer, n) for n, layer in enumerate(layers[:-1])
        ]
        if not keys.collar and ground is not None:
            source = f"column {columns['collar']}" if columns["collar"] else "the DEM, as no column gives them"
            found.append(Notice("assumption", f"collar levels are taken from {source}."))
        for index, row in enumerate(table.to_dict("records"), 1):
            name = str(row[columns["id"]]) if columns["id"] and not _is_blank(row[columns["id"]]) else f"row {index}"
            with blaming(name):
                hole = _hole(name, row, columns, bases, frame, ground, found)
            if hole is not None and _stands_alone(hole, holes, found):
                holes.append(hole)
        for position, column in enumerate(bases):
            if column is not None and not any(math.isfinite(hole.bases[position]) for hole in holes):
                raise InputError(
                    f"no usable borehole has a value in column {column}. Fill it in, "
                    "check that the holes lie on the DEM, or give the layer a thickness."
                )
        if not holes:
            raise InputError("holds no usable borehole. Check that it is a layer of points on the DEM.")
    notices += [Notice(notice.kind, f"{path.name}: {notice}") for notice in found]
    return holes


def _base_column(columns: Sequence[str], layer: LayerKeys, index: int) -> str:
    if layer.base is not None:
        return named_column(columns, layer.base, f"layers[{index + 1}].base")
    found = find_column(columns, f"{layer.material}_base", layer.material)
    if found is None:
        others = ", ".join(column for column in columns if column != "geometry")
        raise InputError(
            f"has no column for the base of {layer.material}. "
            f"Name one of {others} as `base` in layers[{index + 1}], or give a thickness."
        )
    return found


def _is_blank(cell: Any) -> bool:
    return bool(pandas.isna(cell)) or not str(cell).strip()


def _value(row: dict[str, Any], column: str | None, is_depth: bool = True) -> float:
    if column is None or _is_blank(row[column]):
        return math.nan
    value = number(row[column])
    if value is None or (is_depth and value < 0):
        wanted = "a depth below the collar, zero or more" if is_depth else "a number"
        raise InputError(f"{column} is {row[column]!r}. Give {wanted}, or leave it empty.")
    return value


def _hole(
    name: str,
    row: dict[str, Any],
    columns: dict[str, str | None],
    base_columns: list[str | None],
    frame: Frame,
    ground: Levels | None,
    found: list[Notice],
) -> Borehole | None:
    place = shapely.get_coordinates(row["geometry"])
    if len(place) != 1:
        found.append(Notice("dropped_row", f"{name} is not a single point, and is left out."))
        return None
    place = frame.to_plan(place)
    collar, on_dem = (
        _value(row, columns["collar"], is_depth=False),
        float(ground.levels(place)[0]) if ground else math.nan,
    )
    if ground is None:
        pass
    elif math.isnan(collar):
        if math.isnan(on_dem):
            found.append(Notice("dropped_row", f"{name} has no collar level and lies off the DEM, so it is left out."))
            return None
        if columns["collar"]:
            found.append(Notice("assumption", f"{name} has no collar level; the DEM's, {on_dem:.2f}, is used."))
        collar = on_dem
    elif abs(collar - on_dem) > 3 * ground.cell_size:
        found.append(
            Notice(
                "collar_level",
                f"{name} has its collar at {collar:g}, but the DEM is at {on_dem:.2f}. "
                "Check the level and its unit, unless earthworks explain it.",
            )
        )

    bases = np.array([_value(row, column) for column in base_columns])
    above, logged = 0.0, np.flatnonzero(np.isfinite(bases))
    for index, column in enumerate(base_columns):
        if column is None:
            continue
        if not logged.size or index > logged[-1]:
            found.append(
                Notice(
                    "assumption",
                    f"{name} has no {column}, so that base is taken as not reached. "
                    "If the layer is absent there, enter 0.",
                )
            )
        elif not bases[index] > 0:
            bases[index] = above
        elif bases[index] < above:
            raise InputError(
                f"{column} is {bases[index]:g}, above the base before it, {above:g}. "
                "Give depths below the collar, with [[layers]] from the top down."
            )
        above = bases[index]
    x, y = place[0].tolist()
    return Borehole(
        name, x, y, collar, tuple(bases.tolist()), _value(row, columns["depth"]), _value(row, columns["water"])
    )


def _stands_alone(hole: Borehole, others: list[Borehole], found: list[Notice]) -> bool:
    twin = next((other for other in others if math.hypot(other.x - hole.x, other.y - hole.y) < 0.01), None)
    if twin is not None:
        found.append(Notice("dropped_row", f"{hole.name} is at the same place as {twin.name}, and is left out."))
    return twin is None
