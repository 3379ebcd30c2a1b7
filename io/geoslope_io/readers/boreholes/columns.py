"""Strata from a column for each layer."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import Faults
from geoslope_io.readers.boreholes.holes import Collar, Logged, Remarks, report
from geoslope_io.readers.boreholes.intervals import measured_like
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.boreholes.lengths import Lengths, words_in
from geoslope_io.readers.boreholes.names import base_names
from geoslope_io.readers.boreholes.water import DEEP
from geoslope_io.readers.keys import LayerKeys
from geoslope_io.readers.records import text_of
from geoslope_io.readers.units import Reference

THICKNESS_WORDS = {"thickness", "thick", "thk"}
_ABSENT = ("absent", "not present", "np")


def base_columns(
    lengths: Lengths, keys: BoreholeKeys, layers: Sequence[LayerKeys], found: list[Notice]
) -> list[str | None]:
    """The column of each layer but the last; None for one that does not come from the boreholes."""
    records, faults = lengths.records, Faults()
    columns: list[str | None] = [None] * (len(layers) - 1)
    for index, layer in enumerate(layers[:-1]):
        if layer.is_logged:
            with faults.collecting(None):
                usual = base_names(layers, index)
                among = measured_like(lengths, usual, keys.reference)
                columns[index] = records.column(f"layers[{index + 1}].base", layer.base, usual, found, among)
                if columns[index] is None:
                    raise InputError(
                        f"has no column for the base of {layer.material}. Name one of "
                        f"{', '.join(records.columns)} as `base` in layers[{index + 1}], or give a thickness."
                    )
                lengths.use(columns[index])
    faults.raise_any()
    return columns


def bases_from_columns(
    collars: list[Collar], lengths: Lengths, columns: list[str | None], keys: BoreholeKeys, found: list[Notice]
) -> list[Logged]:
    faults = Faults()
    values, bounds = np.full((len(collars), len(columns)), np.nan), np.full(len(collars), np.nan)
    for index, collar in enumerate(collars):
        with faults.collecting(collar.name):
            values[index], bounds[index] = _depths(collar, lengths, columns, keys.reference)
    faults.raise_any()
    thicknesses = [column for column in columns if column and words_in(column) & THICKNESS_WORDS]
    report(found, "assumption", "read as the thickness of a layer, and not as its base", thicknesses)
    levels = np.array([collar.level for collar in collars]).reshape(-1, 1)
    are_depths = [bool(column) and lengths.reference(column or "", keys.reference) == "depth" for column in columns]
    known = np.isfinite(values - levels) & np.array(are_depths, bool)
    like_levels = (values > DEEP) & (values > 0.5 * levels) & (values <= levels)
    if known.any() and like_levels[known].all():
        raise InputError(
            'its bases look like levels, not depths. Set values = "elevation" under [boreholes], '
            'and head no such column "depth".'
        )
    for index, column in enumerate(columns):
        is_by_name = (
            column and keys.values == "depth" and not are_depths[index] and not lengths.records.reference(column)
        )
        if is_by_name and (own := np.isfinite(values[:, index])).any() and like_levels[own, index].all():
            raise InputError(f'{column} is headed as a level, but looks like depths. Add "(mAOD)" or "(mbgl)" to it.')
    logged, remarks = [], Remarks()
    for collar, row, bound in zip(collars, values, bounds, strict=True):
        with faults.collecting(collar.name):
            hole = _hole(collar, row, columns, keys, remarks)
            logged.append(hole._replace(depth=float(np.fmax(hole.depth, bound))))
    faults.raise_any()
    remarks.report(found)
    return logged


def _depths(collar: Collar, lengths: Lengths, columns: list[str | None], usual: Reference) -> tuple[Array, float]:
    """The depth of each base, and the depth that a cell such as ">15" puts one below."""
    depths, bound = np.full(len(columns), np.nan), math.nan
    for index, column in enumerate(columns):
        if column is None:
            continue
        row, above = lengths.bound(collar.row, column), float(np.nanmax([0, *depths]))
        if words_in(column) & THICKNESS_WORDS:
            if None in columns[:index]:
                raise InputError(f"{column} is a thickness below a layer that has no column. Give its base instead.")
            depth = collar.course.depth(collar.course.along(above) + lengths.length(row or collar.row, column))
        else:
            depth = lengths.depth(collar, row or collar.row, column, lengths.reference(column, usual))
        if row is None:
            depths[index] = above if text_of(collar.row[column]).casefold() in _ABSENT else depth
        else:
            bound = float(np.fmax(bound, depth))
    if bound > 0 and (late := [c for c, depth in zip(columns, depths, strict=True) if c and depth > bound]):
        raise InputError(f"has {late[0]} below a base that it did not reach. Give that base as a number.")
    return depths, bound


def _hole(collar: Collar, bases: Array, columns: list[str | None], keys: BoreholeKeys, remarks: Remarks) -> Logged:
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
            remarks.of_hole(
                "assumption", collar.name, f"ends at its {column}, so that base is only taken to lie deeper."
            )
            bases[index:], bound = math.nan, collar.depth
            break
        if not filled.size or index > filled[-1]:
            text = f"has no {column}, so that base is taken as not reached."
            remarks.of_hole("assumption", collar.name, f"{text} If the layer is absent there, repeat the base above.")
            break
        if 0 < bases[index] < above:
            text = f"has {column} above the base before it, so that layer is taken as absent."
            remarks.of_hole("repair", collar.name, f"{text} Check the order of [[layers]].")
        above = bases[index] = max(above, np.nan_to_num(bases[index]))
    return Logged(collar, tuple(bases.tolist()), float(np.fmax(bound, above)))
