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
from geoslope.model.lines import levels
from geoslope.model.materials import Material, describe
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.units import UNITS
from geoslope_io.drawing.palette import MATERIAL_COLOURS, SLIDE_BANDS, WATER_COLOUR, band_of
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


@dataclass(frozen=True)
class Panel:
    """What is drawn of one section. The box is (left, low, right, high) in its own coordinates."""

    title: str
    section: Section | None
    slides: Sequence[SlipRecord]
    notes: Sequence[str]
    box: tuple[float, float, float, float]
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
        self._strata(panel.section, shapely.box(*panel.box), shift)
        ground = panel.section.geometry.ground
        self.space.polyline(ground + shift, "GS_GROUND")
        if panel.section.geometry.water_table is not None:
            table = shapely.LineString(panel.section.geometry.water_table.line)
            for part in shapely.get_parts(table & shapely.box(ground[0, 0], -1e12, ground[-1, 0], 1e12)):
                self.space.polyline(shapely.get_coordinates(part) + shift, "GS_WATER")
        self._loads(panel.section, shift)
        for slide in panel.slides:
            self._slide(slide, ground, shift)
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

    def _strata(self, section: Section, window: shapely.Polygon, shift: Array) -> None:
        for material, shape in section.geometry.zones:
            for polygon in shapely.get_parts(shapely.get_parts(shape & window)):
                if polygon.area > 0:
                    rings = [shapely.get_coordinates(ring)[:-1] + shift for ring in shapely.get_rings(polygon)]
                    self.space.polyline(rings[0], self.styles[material][0], close=True)
                    self._hatch(material, rings)

    def _hatch(self, material: str, rings: list[Array]) -> None:
        _, layer, pattern = self.styles[material]
        lines = []
        for angle, spacing, dashed in pattern:
            step = self.text * complex(0.5 * dashed, spacing) * np.exp(1j * math.radians(angle))
            lines.append((angle, complex(step), [0.6 * self.text, -0.4 * self.text] * dashed))
        self.space.hatch(rings, f"GS_{_PATTERNS.index(pattern) + 1}", lines, layer)

    def _loads(self, section: Section, shift: Array) -> None:
        ground, length = section.geometry.ground, 2 * self.text
        arrows = []
        for load in section.surcharges:
            x = np.linspace(max(load.x[0], ground[0, 0]), min(load.x[1], ground[-1, 0]), 5)
            feet = np.column_stack([x, levels(ground, x)])
            arrows += [(foot, -1j) for foot in feet]
            self.space.polyline(feet + shift + (0, length), "GS_LOADS")
            pressure = " to ".join(f"{value:g}" for value in dict.fromkeys(load.pressure))
            self.space.text(
                f"{pressure} {self.units.stress}",
                tuple(feet[2] + shift + (0, 1.2 * length)),
                0.8 * self.text,
                "GS_LOADS",
                "BOTTOM_CENTER",
            )
        for line_load in section.line_loads:
            foot, way = (
                np.array([line_load.x, np.interp(line_load.x, *ground.T)]),
                np.exp(1j * math.radians(line_load.angle)),
            )
            arrows.append((foot, way))
            self.space.text(
                f"{line_load.force:g}",
                tuple(foot + shift - 1.2 * length * np.array([way.real, way.imag])),
                0.8 * self.text,
                "GS_LOADS",
                "BOTTOM_CENTER",
            )
        for foot, way in arrows:
            shape = way * length * np.array([-1, 0, -0.25 + 0.1j, -0.25 - 0.1j, 0])
            self.space.polyline(foot + shift + np.column_stack([shape.real, shape.imag]), "GS_LOADS")

    def _slide(self, slide: SlipRecord, ground: Array, shift: Array) -> None:
        layer = f"GS_SLIP_{band_of(slide.fos, slide.target_fos, slide.verdict).name.upper()}"
        points, arc = np.array(slide.points), slide.arc()
        if arc is not None:
            centre, radius, start, end = arc
            self.space.arc(centre + shift, radius, start, end, layer)
        for line in slide.cracks() if arc else [points]:
            self.space.polyline(line + shift, layer)
        x = points[[0, -1], 0].mean()
        clear = levels(ground, x + np.linspace(-2.5, 2.5, 5) * self.text).max() + 0.6 * self.text
        self.space.text(f"{slide.fos:.3f}", shift + np.array([x, clear]), self.text, "GS_TEXT", "BOTTOM_CENTER")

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
        if panel.has_centreline:
            self.space.line(shift + np.array([0, low]), shift + np.array([0, high]), "GS_CENTRELINE")


def _round_values(low: float, high: float, least_step: float) -> list[float]:
    power = 10 ** math.floor(math.log10(least_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least_step)
    return [number * step for number in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
