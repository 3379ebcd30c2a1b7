"""A copy of the user's own drawing, with results or rings added on new layers."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from ezdxf.document import Drawing
from ezdxf.enums import TextEntityAlignment
from ezdxf.layouts import Modelspace

from geoslope.corridor.slip_record import SlipRecord
from geoslope.model.schema import Array
from geoslope_io.drawing.section import worst_first
from geoslope_io.readers.dxf.document import open_drawing
from geoslope_io.readers.dxf.repairs import Mark, Placement
from geoslope_io.writers.cad import cad_text

# R12 knows only indexed colours.
_RED, _GREEN, _MAGENTA, _INK = 1, 104, 6, 7
_TEXTS_PER_WIDTH = 50


def _new_layer(drawing: Drawing, name: str, colour: int) -> str:
    while name in drawing.layers:
        name += "_NEW"
    drawing.layers.add(name, color=colour)
    return name


def _add_text(space: Modelspace, text: str, at: tuple[float, float], height: float, layer: str) -> None:
    entity = space.add_text(cad_text(text), height=height, dxfattribs={"layer": layer})
    entity.set_placement(at, align=TextEntityAlignment.BOTTOM_LEFT)


def write_overlay(path: Path, source: Path, sections: Sequence[tuple[Placement, Array, Sequence[SlipRecord]]]) -> None:
    """Each section is its placement, its ground and its slides."""
    drawing = open_drawing(source, [])
    space = drawing.modelspace()
    passing, failing = _new_layer(drawing, "GS_SLIP", _GREEN), _new_layer(drawing, "GS_SLIP_FAILING", _RED)
    unproven, captions = _new_layer(drawing, "GS_SLIP_UNPROVEN", _MAGENTA), _new_layer(drawing, "GS_FACTORS", _INK)
    for placement, ground, slides in sections:
        ground = placement.to_drawing(ground)
        height = np.ptp(ground[:, 0]) / _TEXTS_PER_WIDTH
        for slide in reversed(worst_first(slides)):
            layer = failing if slide.fos < (slide.target_fos or 1) else passing
            layer = unproven if slide.verdict == "unproven" else layer
            arc = slide.arc() if placement.scale[0] == placement.scale[1] else None
            if arc is not None:
                centre, radius, start, end = arc
                space.add_arc(
                    placement.to_drawing(centre), radius / placement.scale[0], start, end, dxfattribs={"layer": layer}
                )
            for line in slide.cracks() if arc else [np.array(slide.points)]:
                space.add_polyline2d(placement.to_drawing(line).tolist(), dxfattribs={"layer": layer})
        for number, slide in enumerate(slides):
            at = (ground[0, 0], ground[:, 1].max() + (0.5 + 1.5 * (len(slides) - 1 - number)) * height)
            _add_text(space, slide.caption(), at, height, captions)
    drawing.saveas(path)


def write_rings(path: Path, source: Path, marks: Sequence[Mark], radius: float) -> None:
    """Ring and number each repair and each refusal."""
    drawing = open_drawing(source, [])
    space = drawing.modelspace()
    layers = {"repair": _new_layer(drawing, "GS_REPAIRS", _MAGENTA), "refused": _new_layer(drawing, "GS_REFUSED", _RED)}
    for number, ((x, y), notice, what) in enumerate(marks, 1):
        space.add_circle((x, y), radius, dxfattribs={"layer": layers[notice.kind]})
        _add_text(space, f"{number}. {what}", (x + radius, y + radius), 0.6 * radius, layers[notice.kind])
    drawing.saveas(path)
