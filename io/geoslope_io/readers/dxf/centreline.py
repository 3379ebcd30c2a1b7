"""The lines of a drawing that make a road's centreline."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import shapely

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope_io.readers.dxf.document import open_drawing
from geoslope_io.readers.dxf.entities import flatten, hidden_layers
from geoslope_io.readers.records import Records
from geoslope_io.readers.vector import Features


def drawn_centreline(path: Path, layer: str | None, notices: list[Notice]) -> Features:
    drawing = open_drawing(path, notices)
    hidden, _ = hidden_layers(drawing, {(layer or "").casefold()})
    strokes = [stroke for stroke in flatten(drawing, hidden).strokes if stroke.layer.casefold() not in hidden]
    layers = sorted({stroke.layer for stroke in strokes})
    if layer is None and len(layers) > 1:
        raise InputError(f'{path}: has lines on the layers {", ".join(layers)}. Choose one, as layer = "{layers[0]}".')
    chosen = [stroke for stroke in strokes if layer is None or stroke.layer.casefold() == layer.casefold()]
    if layer is not None and not chosen:
        raise InputError(f"{path}: has no line on layer '{layer}'; {suggest(layer, layers)}")
    rows: list[tuple[str, dict[str, object]]] = [(f"entity {number + 1}", {}) for number in range(len(chosen))]
    return Features(Records([], rows), np.array([shapely.LineString(stroke.points) for stroke in chosen], object), None)
