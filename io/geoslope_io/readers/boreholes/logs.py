"""Interval logs reduced to the base of each of the project's layers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geoslope.corridor.boreholes import Bed
from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.readers.boreholes.holes import Collar, Interval, Logged, Remarks, hole_key
from geoslope_io.readers.keys import LayerKeys
from geoslope_io.readers.records import matches

_ROUNDING = 1e-6


def bases_from_logs(
    collars: list[Collar],
    logs: dict[str, list[Interval]],
    ignore: Sequence[str],
    layers: Sequence[LayerKeys],
    found: list[Notice],
) -> list[Logged]:
    codes = sorted({interval.code for log in logs.values() for interval in log})
    fits = {code: np.array([matches(code, layer.codes or (layer.material,)) for layer in layers]) for code in codes}
    unknown = [code for code in codes if code and not fits[code].any() and not matches(code, ignore)]
    if unknown:
        raise InputError(
            f"no layer takes the unit(s) {', '.join(map(repr, unknown))}. Add each to the codes of a layer, "
            "or to boreholes.ignore."
        )
    logged, remarks = [], Remarks()
    for collar in collars:
        log = []
        for interval in logs.get(hole_key(collar.name), []):
            if interval.code and not matches(interval.code, ignore):
                log.append(interval)
            else:
                row = f"{interval.place}: {collar.name} from {interval.top:g} to {interval.base:g}"
                remarks.add("dropped_row", f"{row} is {interval.code or 'without a unit'}", "Such a row is left out.")
        if log:
            log = tidied(collar.name, log, remarks)
            logged.append(_in_layers(collar, log, np.array([fits[each.code] for each in log]), layers))
        elif not math.isnan(collar.water):
            logged.append(Logged(collar, (math.nan,) * (len(layers) - 1), math.nan))
            remarks.of_hole("assumption", collar.name, "has no log, and gives only its water level.")
        else:
            remarks.of_hole("dropped_row", collar.name, "has no log, and is left out.")
    remarks.report(found)
    return logged


def tidied(name: str, log: list[Interval], remarks: Remarks) -> list[Interval]:
    """In order of depth, from the collar down, with no gap or overlap."""
    ordered = sorted(log, key=lambda interval: (interval.top, interval.base))
    if ordered != log:
        remarks.of_hole("repair", name, "has rows out of depth order, which are sorted.")
    if ordered[0].top > _ROUNDING:
        text = f"{ordered[0].place}: {name} is not logged above {ordered[0].top:g}"
        remarks.add("repair", text, "The first unit is taken up to the collar.")
    joints = [0.0]
    deepest = ordered[0]
    for upper, lower in pairwise(ordered):
        joints.append(lower.top)
        if lower.top > deepest.base + _ROUNDING:
            joints[-1] = 0.5 * (deepest.base + lower.top)
            text = f"{lower.place}: {name} has a gap from {deepest.base:g} to {lower.top:g}"
            remarks.add("repair", text, "A gap is shared between its neighbours.")
        elif lower.top < upper.base - _ROUNDING:
            text = f"{lower.place}: {name} overlaps itself from {lower.top:g} to {min(upper.base, lower.base):g}"
            remarks.add("repair", text, "The row that starts deeper counts.")
        deepest = max(deepest, lower, key=lambda interval: interval.base)
    pieces = []
    for interval, (top, base) in zip(ordered, pairwise([*joints, deepest.base]), strict=True):
        # A row that lies within an earlier one gives way to it again below.
        around = [other for other in ordered if other.top <= interval.top and other.base > interval.base + _ROUNDING]
        end = min(interval.base, base) if around else base
        pieces += [interval._replace(top=top, base=end), *(other._replace(top=end, base=base) for other in around[-1:])]
    return [piece for piece in pieces if piece.base > piece.top]


def layers_of(lengths: Array, fits: np.ndarray) -> list[int]:
    """Give each interval a layer, never going back up, so that the most length is in a layer that takes its unit."""
    gain = fits * lengths[:, None]
    best = np.zeros((len(lengths) + 1, fits.shape[1]))
    for row in range(len(lengths) - 1, -1, -1):
        best[row] = gain[row] + np.maximum.accumulate(best[row + 1][::-1])[::-1]
    chosen, layer = [], 0
    for row in range(len(lengths)):
        layer += int(np.argmax(best[row, layer:] >= best[row, layer:].max() - 1e-12))
        if row == 0 and not fits[0, layer]:
            layer = int(np.argmax(best[1] >= best[1].max() - 1e-12))
        chosen.append(layer)
    return chosen


def _in_layers(collar: Collar, log: list[Interval], fits: np.ndarray, layers: Sequence[LayerKeys]) -> Logged:
    bases, chosen = [0.0] * len(layers), layers_of(np.array([each.base - each.top for each in log]), fits)
    beds: list[Bed] = []
    for interval, takers, layer in zip(log, fits, chosen, strict=True):
        bases[layer:] = [interval.base] * (len(layers) - layer)
        own = layers[min(np.flatnonzero(takers).tolist(), key=lambda other: abs(other - layer))].material
        if own != layers[layer].material:
            goes_on = beds and (beds[-1].material, beds[-1].base, beds[-1].layer) == (own, interval.top, layer)
            beds.append(Bed(own, beds.pop().top if goes_on else interval.top, interval.base, layer))
    # The hole ends inside its last layer.
    reached = tuple(base if index < chosen[-1] else math.nan for index, base in enumerate(bases[:-1]))
    return Logged(collar, reached, log[-1].base, tuple(beds))
