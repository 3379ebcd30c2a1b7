"""Interval logs reduced to the base of each of the project's layers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geoslope.errors import InputError, Notice
from geoslope_io.readers.boreholes.holes import Collar, Interval, hole_key
from geoslope_io.readers.keys import LayerKeys
from geoslope_io.readers.records import matches

# A hole, the depth of each base (NaN if not reached), and the depth that those not reached lie below.
Logged = tuple[Collar, tuple[float, ...], float]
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
    logged = []
    for collar in collars:
        log = []
        for interval in logs.get(hole_key(collar.name), []):
            if interval.code and not matches(interval.code, ignore):
                log.append(interval)
            else:
                found.append(
                    Notice(
                        "dropped_row",
                        f"{interval.place}: {collar.name} from {interval.top:g} to {interval.base:g} is "
                        f"{interval.code or 'without a unit'}, and is left out.",
                    )
                )
        if log:
            log = tidied(collar.name, log, found)
            logged.append(
                (
                    collar,
                    _bases(collar.name, log, np.array([fits[each.code] for each in log]), layers, found),
                    log[-1].base,
                )
            )
        elif not math.isnan(collar.water):
            logged.append((collar, (math.nan,) * (len(layers) - 1), math.nan))
            found.append(Notice("assumption", f"{collar.name} has no log, and gives only its water level."))
        else:
            found.append(Notice("dropped_row", f"{collar.name} has no log, and is left out."))
    return logged


def tidied(name: str, log: list[Interval], found: list[Notice]) -> list[Interval]:
    """In order of depth, from the collar down, with no gap or overlap."""
    ordered = sorted(log, key=lambda interval: (interval.top, interval.base))
    if ordered != log:
        found.append(Notice("repair", f"{name}: the rows were out of depth order, and are sorted."))
    if ordered[0].top > _ROUNDING:
        found.append(
            Notice(
                "repair",
                f"{ordered[0].place}: {name} is not logged above {ordered[0].top:g}; "
                f"{ordered[0].code} is taken up to the collar.",
            )
        )
    joints = [0.0]
    deepest = ordered[0]
    for upper, lower in pairwise(ordered):
        joints.append(lower.top)
        if lower.top > deepest.base + _ROUNDING:
            joints[-1] = 0.5 * (deepest.base + lower.top)
            found.append(
                Notice(
                    "repair",
                    f"{lower.place}: {name} has a gap from {deepest.base:g} to {lower.top:g}, "
                    "which is shared between its neighbours.",
                )
            )
        elif lower.top < upper.base - _ROUNDING:
            found.append(
                Notice(
                    "repair",
                    f"{lower.place}: {name} overlaps itself from {lower.top:g} to "
                    f"{min(upper.base, lower.base):g}; the row that starts deeper counts.",
                )
            )
        deepest = max(deepest, lower, key=lambda interval: interval.base)
    pieces = []
    for interval, (top, base) in zip(ordered, pairwise([*joints, deepest.base]), strict=True):
        # A row that lies within an earlier one gives way to it again below.
        around = [other for other in ordered if other.top <= interval.top and other.base > interval.base + _ROUNDING]
        end = min(interval.base, base) if around else base
        pieces += [interval._replace(top=top, base=end), *(other._replace(top=end, base=base) for other in around[-1:])]
    return [piece for piece in pieces if piece.base > piece.top]


def _bases(
    name: str, log: list[Interval], fits: np.ndarray, layers: Sequence[LayerKeys], found: list[Notice]
) -> tuple[float, ...]:
    """Give each interval a layer, never going back up, so that the most length is in a layer that takes its unit."""
    gain = fits * np.array([[interval.base - interval.top] for interval in log])
    best = np.zeros((len(log) + 1, len(layers)))
    for row in range(len(log) - 1, -1, -1):
        best[row] = gain[row] + np.maximum.accumulate(best[row + 1][::-1])[::-1]
    bases, layer = [0.0] * len(layers), 0
    for row, interval in enumerate(log):
        layer += int(np.argmax(best[row, layer:] >= best[row, layer:].max() - 1e-12))
        if row == 0 and not fits[0, layer]:
            layer = int(np.argmax(best[1] >= best[1].max() - 1e-12))
        bases[layer:] = [interval.base] * (len(layers) - layer)
        if not fits[row, layer]:
            text = (
                f"{interval.place}: {name} has {interval.code} from {interval.top:g} to {interval.base:g}, "
                f"out of the order of the layers; it is counted as {layers[layer].material}."
            )
            found.append(Notice("repair", text))
    # The hole ends inside its last layer.
    return tuple(base if index < layer else math.nan for index, base in enumerate(bases[:-1]))
