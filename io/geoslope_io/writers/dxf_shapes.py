"""Shapes as DXF entities."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable
from functools import cache

import numpy as np

from geoslope.model.schema import Array
from geoslope_io.drawing.palette import material_colours
from geoslope_io.drawing.shapes import STYLES, Shape
from geoslope_io.drawing.sheets.cad_layers import BAND_LAYERS, hatch_layer
from geoslope_io.drawing.sheets.hatches import hatches_of
from geoslope_io.drawing.sheets.sheet import LEADER_DOT, alignment, text_height
from geoslope_io.writers.cad_pens import Look, Pens
from geoslope_io.writers.dxf_stream import Entities, Pen, Vertices, pattern_tags

# LibreCAD drops a hatch that is wider and taller than about so many units of its pattern.
_MOST_PATTERN = 3000.0
_THINNEST_HATCH = 0.02  # mm
_FILLED = ("log", "bar", "key_fill", "water_mark")
_LEADER = 13


def _look(role: str, colour: str | None, layer: str) -> Look:
    look = Look.of(STYLES[role], colour)
    return look._replace(line_type="DASHED") if layer.endswith("_UNPROVEN") and role != "bar" else look


class Drafter:
    def __init__(self, pens: Pens, materials: Collection[str]) -> None:
        self._pens, self._colours, self._hatches = pens, material_colours(materials), hatches_of(materials)
        self._pattern_tags, self._pen = cache(pattern_tags), cache(self._new_pen)

    def declare(self, layers: Iterable[str], has_materials: bool, slip_role: str = "slip") -> None:
        """A layer is there even if nothing is on it, as scripts and plot styles look for it."""
        for layer in layers:
            look = None
            if layer in BAND_LAYERS:
                role, band = BAND_LAYERS[layer]
                look = _look(slip_role if role == "slip" else role, band.colour, layer)
            self._pens.layer(layer, look)
        for material in self._colours if has_materials else ():
            self._material_pens(material)

    def _new_pen(self, role: str, colour: str | None, layer: str | None, is_leader: bool = False) -> Pen:
        look = _look(role, colour, layer or "")
        look = look._replace(weight=_LEADER) if is_leader else look
        return self._pens.pen(layer or STYLES[role].cad_layer, look, is_telling=colour is not None)

    def _material_pens(self, material: str) -> tuple[Pen, Pen]:
        colour = self._colours[material]
        outline = self._pens.pen(material, Look(colour), is_of_material=True)
        return outline, self._pens.pen(hatch_layer(material), Look(colour, 9), is_of_material=True)

    def draw(self, space: Entities, shapes: Iterable[Shape], mm: float, shift: Array, scale: float = 1.0) -> None:
        """Each point is multiplied by `scale` and shifted. `mm` is a millimetre of paper after that."""
        dx, dy = shift.tolist()
        for shape in shapes:
            form = shape.style.form
            if form == "text":
                ((x, y),) = shape.parts[0].tolist()
                at, pen = (x * scale + dx, y * scale + dy), self._pen(shape.role, None, shape.cad_layer)
                if shape.label.strip():
                    space.text(shape.label, *at, text_height(shape.role) * mm, pen, alignment(shape), shape.angle)
                if shape.leader:
                    end, pen = (
                        np.array(shape.leader) * scale + shift,
                        self._pen(shape.role, None, shape.cad_layer, True),
                    )
                    space.line(at, end, pen)
                    space.arc(end, LEADER_DOT * mm, 0, 360, pen)
            elif form == "area":
                self._area(space, shape, [part * scale + shift for part in shape.parts], mm)
            else:
                pen = self._pen(shape.role, shape.colour, shape.cad_layer)
                if shape.arc is not None:
                    space.arc(shape.arc.centre * scale + shift, shape.arc.radius * scale, *shape.arc[2:], pen)
                for part in shape.parts[shape.arc is not None :]:
                    if part.shape[1] == 3:
                        space.polyline_3d(part, pen)
                    elif len(part) == 2:
                        space.line(*(part * scale + shift).tolist(), pen)  # type: ignore[call-arg]
                    else:
                        space.polyline(Vertices.of(part * scale + shift), pen)

    def _area(self, space: Entities, shape: Shape, parts: list[Array], mm: float) -> None:
        rings = [Vertices.of(part) for part in parts]
        width, height = (parts[0].max(axis=0) - parts[0].min(axis=0)).tolist()
        can_be_hatched = min(width, height) > _THINNEST_HATCH * mm
        if shape.role == "stratum":
            outline, pen = self._material_pens(shape.label)
            if shape.cad_layer:
                outline = self._pen("key_line", None, shape.cad_layer)
                pen = self._pens.pen(shape.cad_layer, Look(shape.colour, 9), is_telling=True)
            hatch = self._hatches[shape.label]
            size = hatch.size * mm * math.ceil(math.sqrt(width * height) / (_MOST_PATTERN * hatch.size * mm))
            if can_be_hatched:
                space.hatch(rings, pen, self._pattern_tags(hatch, size))
            # Its outline on a layer of the material's name can be read back as input.
            space.polyline(rings[0], outline, close=True)
            return
        if shape.role in _FILLED and can_be_hatched and shape.colour != "#ffffff":
            space.hatch(rings, self._pen(shape.role, shape.colour, shape.cad_layer))
        for ring in rings if shape.role != "bar" else ():
            space.polyline(ring, self._pen(shape.role, None, shape.cad_layer), close=True)
