"""Plain shapes, each with a role and a label. matplotlib, DXF, the report's script and the plugin all render them.

A renderer knows the three forms, and nothing of what a shape stands for. To draw something new, add a role here
and its shapes in `section.py`.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from geoslope.model.schema import Array
from geoslope_io.drawing.palette import UNJUDGED_COLOUR, UNPROVEN, WATER_COLOUR

# Coordinates are stored to a hundredth of the unit of length, which is finer than any screen shows.
_DECIMALS = 2


class Box(NamedTuple):
    left: float
    low: float
    right: float
    high: float


class Style(NamedTuple):
    """Widths and dashes are in points. The size of text is a share of plain text's."""

    form: Literal["area", "line", "text"]
    cad_layer: str
    colour: str = "#000000"  # of a line or a text, or the fill of an area
    width: float = 0.0  # of a line, or of an area's outline
    dashes: tuple[float, ...] = ()
    opacity: float = 1.0
    outline: str = "#000000"
    has_halo: bool = False
    size: float = 1.0
    is_bold: bool = False
    hangs: bool = False  # a text is centred below its point, and not above it
    is_background: bool = False  # a figure draws its trial surfaces over it


STYLES = {
    "stratum": Style("area", "", width=0.4, opacity=0.7, outline="#5a5248", is_background=True),
    "pond": Style("area", "GS_POND", WATER_COLOUR, opacity=0.25, is_background=True),
    "ground": Style("line", "GS_GROUND", width=1.3),
    "inferred": Style("line", "GS_INFERRED", UNPROVEN.colour, 1.2, (1.2, 1.8)),
    "water_table": Style("line", "GS_WATER", WATER_COLOUR, 1.2, (6, 2.4)),
    "water_mark": Style("area", "GS_SYMBOLS", WATER_COLOUR),
    "centreline": Style("line", "GS_CENTRELINE", "#59636e", 0.5, (8, 2.5, 1.5, 2.5)),
    "load": Style("line", "GS_LOADS", width=0.7),
    "load_label": Style("text", "GS_LOADS", size=0.85),
    "log": Style("area", "GS_LOGS", width=0.7),
    "log_label": Style("text", "GS_LOGS", size=0.8, hangs=True),
    "mode": Style("line", "GS_MODES", "#333333", 0.8, (2.4, 1.6)),
    "mode_label": Style("text", "GS_MODES", size=0.8, hangs=True),
    "slip": Style("line", "", width=2.2, has_halo=True),
    "unproven_slip": Style("line", "", width=2.2, dashes=(3.3, 2.2), has_halo=True),
    "log_water": Style("line", "GS_LOGS", WATER_COLOUR, 2.0),
    "hole": Style("line", "GS_LOGS", width=4.0),
    "hole_name": Style("text", "GS_LOGS", size=0.85),
    "section_line": Style("line", "GS_SECTIONS", "#8a949e", 0.6),
    "station_label": Style("text", "GS_STATION", "#59636e", size=0.8),
    "linework": Style("line", "GS_LINEWORK", "#1c2126", 0.7),
    "linework_label": Style("text", "GS_LINEWORK", size=0.85),
    # The page of the model draws a ring of a fixed size around each of their points.
    "repair": Style("line", "GS_REPAIRS", "#9c27b0", 1.0),
    "refusal": Style("line", "GS_REFUSED", UNJUDGED_COLOUR, 2.0),
    "factor": Style("text", "GS_TEXT", is_bold=True),
}


class Arc(NamedTuple):
    """Angles are in degrees, anticlockwise from +x."""

    centre: Array
    radius: float
    start: float
    end: float


class Shape(NamedTuple):
    """`parts` are an area's rings, the outer first; or a line's separate runs; or a text's one point."""

    role: str
    parts: Sequence[Array]
    label: str = ""  # what a text says, or the material of an area
    colour: str | None = None  # in place of the role's
    cad_layer: str | None = None  # likewise
    arc: Arc | None = None  # the first part exactly, for CAD

    @property
    def style(self) -> Style:
        return STYLES[self.role]

    def plain(self) -> dict[str, object]:
        parts = [np.round(part, _DECIMALS).tolist() for part in self.parts]
        own = {"label": self.label, "colour": self.colour}
        return {"role": self.role, "parts": parts} | {key: value for key, value in own.items() if value}


class LegendEntry(NamedTuple):
    material: str
    colour: str
    values: str


@dataclass(frozen=True)
class SectionDrawing:
    """The shapes are in the order in which they are painted, and lie within the box but for their labels."""

    box: Box
    shapes: Sequence[Shape]
    legend: Sequence[LegendEntry]
    notes: Sequence[str]  # what acts on the section but has no shape

    def to_json(self) -> str:
        """As the GeoPackage stores it, for the report's script and the plugin."""
        shapes = [shape.plain() for shape in self.shapes]
        box = np.round(self.box, _DECIMALS).tolist()
        whole = {"box": box, "shapes": shapes, "legend": self.legend, "notes": self.notes}
        return json.dumps(whole, separators=(",", ":"))


def plain_styles() -> dict[str, dict[str, object]]:
    """They travel with the shapes, so that a renderer can draw a role that is newer than itself."""
    return {role: style._asdict() for role, style in STYLES.items()}
