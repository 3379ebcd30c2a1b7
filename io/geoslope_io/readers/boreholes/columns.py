"""Strata from a column for each layer."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import Faults
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.boreholes.logs import Logged
from geoslope_io.readers.boreholes.survey import Collar
from geoslope_io.readers.keys import LayerKeys
from geoslope_io.readers.records import Records, value_in

# Values beyond this, and near their collar's level, are more likely levels than depths.
_DEEP = 25.0


def bases_from_columns(
    collars: list[Collar], records: Records, keys: BoreholeKeys, layers: Sequence[LayerKeys], found: list[Notice]
) -> list[Logged]:
    faults = Faults()
    columns: list[str | None] = [None] * (len(layers) - 1)
    for index, layer in enumerate(layers[:-1]):
        if layer.is_logged:
            with faults.collecting(None):
                usual = (f"{layer.material}_base", layer.material, f"{layers[index + 1].material}_top")
                columns[index] = records.column(f"layers[{index + 1}].base", layer.base, usual)
                if columns[index] is None:
                    raise InputError(
                        f"has no column for the base of {layer.material}. Name one of "
                        f"{', '.join(records.columns)} as `base` in layers[{index + 1}], or give a thickness."
                    )
    faults.raise_any()
    values = np.full((len(collars), len(columns)), np.nan)
    for row, collar in zip(values, collars, strict=True):
        with faults.collecting(collar.name):
            row[:] = [value_in(collar.row, column) for column in columns]
    faults.raise_any()
    levels = np.array([collar.level for collar in collars]).reshape(-1, 1)
    known = np.isfinite(values - levels)
    if keys.values == "elevation":
        values = levels - values
    elif known.any() and ((values > _DEEP) & (values > 0.5 * levels) & (values <= levels))[known].all():
        raise InputError('its bases look like levels, not depths. Set values = "elevation" under [boreholes].')
    logged = []
    for collar, row in zip(collars, values, strict=True):
        with faults.collecting(collar.name):
            logged.append(_hole(collar, row, columns, keys, found))
    faults.raise_any()
    return logged


def _hole(collar: Collar, bases: Array, columns: list[str | None], keys: BoreholeKeys, found: list[Notice]) -> Logged:
    above, filled = 0.0, np.flatnonzero(np.isfinite(bases))
    # A blank may also mean an absent layer, so the hole's depth bounds it only if the user says so.
    bound = collar.depth if keys.depth else math.nan
    for index, column in enumerate(columns):
        if column is None:
            continue
        if bases[index] < -1e-9:
            wanted = (
                "a depth below the collar, zero or more" if keys.values == "depth" else "a level at or below the collar"
            )
            raise InputError(f"{column} is {collar.row[column]}. Give {wanted}, or leave it empty.")
        if bases[index] >= collar.depth - 1e-9 > above:
            found.append(
                Notice("assumption", f"{collar.name} ends at its {column}, so that base is only taken to lie deeper.")
            )
            bases[index:], bound = math.nan, collar.depth
            break
        if not filled.size or index > filled[-1]:
            found.append(
                Notice(
                    "assumption",
                    f"{collar.name} has no {column}, so that base is taken as not reached. "
                    "If the layer is absent there, repeat the base above.",
                )
            )
            break
        if 0 < bases[index] < above:
            found.append(
                Notice(
                    "repair",
                    f"{collar.name} has {column} above the base before it, so that layer is taken as absent. "
                    "Check the order of [[layers]].",
                )
            )
        above = bases[index] = max(above, np.nan_to_num(bases[index]))
    return collar, tuple(bases.tolist()), float(np.fmax(bound, above))
