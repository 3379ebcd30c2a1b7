"""One cross-section drawn in CAD, at true scale, with its axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from pathlib import Path

import numpy as np
import shapely

from geoslope.corridor.slip_record import SlipRecord
from geoslope.model.materials import Material, describe
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.units import UNITS
from geoslope_io.drawing.palette import MATERIAL_COLOURS, SLIDE_BANDS, WATER_COLOUR
from geoslope_io.drawing.section import section_drawing
from geoslope_io.drawing.shapes import STYLES, Box, Shape
from geoslope_io.writers.cad import add_band_layers, add_layer, add_line_types, new_drawing
from geoslope_io.writers.dxf_stream import Entities

# Hatch lines for each material in turn, as (angle, spacing in text heights, dashed).
_PATTERNS = (
    ((45, 0.9, False),),
    ((0, 0.45, True),),
    ((45, 0.45, False), (135, 0.45, False)),
    ((135, 1.3, False),),
    ((90, 0.7, True),),
    ((0, 1.0, False), (90, 1.0, False)),
    ((30, 0.6, True),),
)
# These would vanish on the dark background of CAD, so their layers take its own ink.
_DARK = ("#000000", "#333333")


@dataclass(frozen=True)
class Panel:
    """What is drawn of one section. The box is in its own coordinates."""

    title: str
    section: Section | None
    slides: Sequence[SlipRecord]
    notes: Sequence[str]
    box: Box
    has_centreline: bool


class SectionDrafter:
    """Draws panels of the same materials into one drawing. `text` is the height of plain text."""

    def __init__(self, path: Path, materials: dict[str, Material], units: str, text: float) -> None:
        drawing = new_drawing(UNITS[units].metres)
        self.space, self.materials, self.units, self.text = Entities(drawing, path), materials, UNITS[units], text
        add_line_types(drawing, text)
        for name, weight in (
            ("FRAME", 35),
            ("AXES", 13),
            ("TEXT", 18),
            ("STATION", 25),
            ("LEGEND", 18),
            ("LOADS", 25),
            ("GROUND", 50),
        ):
            add_layer(drawing, f"GS_{name}", weight=weight)
        add_layer(drawing, "GS_CENTRELINE", weight=13, line_type="GS_CENTRE")
        add_layer(drawing, "GS_WATER", WATER_COLOUR, 35, "GS_DASHED")
        add_band_layers(drawing, "SLIP", SLIDE_BANDS, 60)
        for style in STYLES.values():
            if style.cad_layer and style.cad_layer not in drawing.layers:
                colour = None if style.form == "text" or style.colour in _DARK else style.colour
                add_layer(drawing, style.cad_layer, colour, line_type="GS_DASHED" if style.dashes else "Continuous")
        self.styles = {
            name: (add_layer(drawing, name, colour), add_layer(drawing, f"GS_HATCH_{name}", colour, 9), pattern)
            for name, colour, pattern in zip(materials, cycle(MATERIAL_COLOURS), cycle(_PATTERNS), strict=False)
        }

    def draw(self, panel: Panel, shift: Array) -> None:
        """Draw with the section's origin at `shift`."""
        left, low, right, high = panel.box
        self.space.text(
            panel.title,
            shift + np.array([(left + right) / 2, low - 5.2 * self.text]),
            1.5 * self.text,
            "GS_STATION",
            "TOP_CENTER",
        )
        lines = [*map(SlipRecord.caption, panel.slides), *panel.notes]
        for number, line in enumerate(reversed(lines)):
            self.space.text(
                line,
                shift + np.array([left + self.text, high + (0.5 + 1.6 * number) * self.text]),
                self.text,
                "GS_TEXT",
            )
        if panel.section is None:
            return
        drawing = section_drawing(
            panel.section, panel.slides, panel.box, text=self.text, centreline=panel.has_centreline
        )
        for shape in drawing.shapes:
            self._shape(shape, shift)
        self._axes(panel, shift)

    def legend(self, left: float, top: float, width: float, columns: int) -> None:
        """Swatches, each with its material's values."""
        rows = math.ceil(len(self.materials) / columns)
        for number, (name, material) in enumerate(self.materials.items()):
            x, z = left + number // rows * width / columns, top - (number % rows + 1) * 2.6 * self.text
            swatch = shapely.box(x, z, x + 4 * self.text, z + 2 * self.text)
            self.space.polyline(shapely.get_coordinates(swatch), "GS_LEGEND")
            self._hatch(name, [shapely.get_coordinates(swatch)[:-1]])
            self.space.text(
                f"{name}: {describe(material, self.units)}",
                (x + 5 * self.text, z + self.text),
                0.8 * self.text,
                "GS_LEGEND",
                "MIDDLE_LEFT",
            )

    def _shape(self, shape: Shape, shift: Array) -> None:
        style, parts = shape.style, [part + shift for part in shape.parts]
        layer = shape.cad_layer or style.cad_layer
        if style.form == "text":
            align = "TOP_CENTER" if style.hangs else "BOTTOM_CENTER"
            self.space.text(shape.label, parts[0][0], style.size * self.text, layer, align)
        elif not layer:
            # An area of a material. Its outline on a layer of that name can be read back as input.
            self.space.polyline(parts[0], self.styles[shape.label][0], close=True)
            self._hatch(shape.label, parts)
        else:
            if shape.arc is not None:
                self.space.arc(shape.arc.centre + shift, *shape.arc[1:], layer)
            for part in parts[shape.arc is not None :]:
                if len(part) == 2:
                    self.space.line(part[0], part[1], layer)
                else:
                    self.space.polyline(part, layer, close=style.form == "area")

    def _hatch(self, material: str, rings: list[Array]) -> None:
        _, layer, pattern = self.styles[material]
        lines = []
        for angle, spacing, dashed in pattern:
            step = self.text * complex(0.5 * dashed, spacing) * np.exp(1j * math.radians(angle))
            lines.append((angle, complex(step), [0.6 * self.text, -0.4 * self.text] * dashed))
        self.space.hatch(rings, f"GS_{_PATTERNS.index(pattern) + 1}", lines, layer)

    def _axes(self, panel: Panel, shift: Array) -> None:
        left, low, right, high = panel.box
        tick, small = 0.5 * self.text, 0.8 * self.text
        offsets, heights = _round_values(left, right, 7 * self.text), _round_values(low, high, 3 * self.text)
        # Both axes with their ticks are one line, which keeps a drawing of many sections light.
        down = [(x, z) for z in reversed(heights) for x in (left, left - tick, left)]
        along = [(x, z) for x in offsets for z in (low, low - tick, low)]
        self.space.polyline(np.array([(left, high), *down, (left, low), *along, (right, low)]) + shift, "GS_AXES")
        for x in offsets:
            self.space.text(f"{x:.10g}", shift + np.array([x, low - 2 * tick]), small, "GS_AXES", "TOP_CENTER")
        for z in heights:
            self.space.text(f"{z:.10g}", shift + np.array([left - 2 * tick, z]), small, "GS_AXES", "MIDDLE_RIGHT")
        across = f"{'Offset' if panel.has_centreline else 'x'} ({self.units.length})"
        self.space.text(across, shift + np.array([right, low - 2.6 * self.text]), small, "GS_AXES", "TOP_RIGHT")
        self.space.text(
            f"Level ({self.units.length})",
            shift + np.array([left - 5 * self.text, (low + high) / 2]),
            small,
            "GS_AXES",
            "BOTTOM_CENTER",
            90,
        )


def _round_values(low: float, high: float, least_step: float) -> list[float]:
    power = 10 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step)
    return [number * step for number in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
