"""The lines of a drawing that make a road's centreline."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np
import shapely
from ezdxf.document import Drawing
from pyproj import CRS

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope_io.files import errors_at, notices_at
from geoslope_io.readers.dxf.content import Content, Stroke
from geoslope_io.readers.dxf.curves import CHORD_ERROR, Chords
from geoslope_io.readers.dxf.document import read_drawing
from geoslope_io.readers.dxf.entities import flatten
from geoslope_io.readers.dxf.header import geodata_of, geodata_unit, map_system, stated_unit
from geoslope_io.readers.records import Records
from geoslope_io.readers.vector import Features

# A section is square to its chord, and so within half of this of square to the road.
_TURN = math.radians(0.5)


def drawn_centreline(path: Path, layer: str | None, notices: list[Notice]) -> Features:
    """In plan: any z is dropped."""
    drawing = read_drawing(path, notices)
    found: list[Notice] = []
    with errors_at(path):
        crs, metres = _stated(drawing, found)
        # A small unit may be only a template's, so it never makes the chords coarser.
        chords = Chords(CHORD_ERROR / max(metres or 1, 1), _TURN)
        lines = _lines(flatten(drawing, {(layer or "").casefold()}, chords, only=layer), layer, found)
    notices += notices_at(path.name, found)
    rows: list[tuple[str, dict[str, object]]] = [(f"entity {number + 1}", {}) for number in range(len(lines))]
    shapes = np.array([shapely.LineString(line.points[:, :2]) for line in lines], object)
    return Features(Records([], rows), shapes, crs, metres)


def _stated(drawing: Drawing, notices: list[Notice]) -> tuple[CRS | None, float | None]:
    unit, geodata, crs = stated_unit(drawing), geodata_of(drawing), None
    if geodata is not None:
        crs = map_system(geodata)
        if crs is None:
            text = "Its geographic location is not used: it names no known system, or ties a site grid to the map."
            notices.append(Notice("unused", text))
        else:
            unit = geodata_unit(geodata) or unit
    return crs, unit.metres if unit else None


def _lines(content: Content, layer: str | None, notices: list[Notice]) -> list[Stroke]:
    lines = [stroke for stroke in content.strokes if not stroke.filled]
    layers = sorted({stroke.layer for stroke in lines})
    if layer is None and len(layers) > 1:
        raise InputError(f'has lines on the layers {", ".join(layers)}. Choose one, as layer = "{layers[0]}".')
    if not lines:
        raise InputError(f"holds no line. Draw the road's centreline in model space.{content.unseen()}")
    used = [name for name in layers if layer is None or name.casefold() == layer.casefold()]
    if not used:
        raise InputError(f"has no line on layer '{layer}'; {suggest(layer or '', layers)}{content.unseen()}")
    content.noted.update(("annotation", "filled shape(s)", stroke.layer) for stroke in content.strokes if stroke.filled)
    content.report(used, notices)
    for names, why in (
        (content.layers("hidden"), "frozen or switched off"),
        (set(layers) - set(used), "not the centreline's"),
    ):
        if names:
            notices.append(Notice("unused", f"Left out, as {why}: layer {', '.join(sorted(names))}."))
    return [line for line in lines if line.layer in used]
