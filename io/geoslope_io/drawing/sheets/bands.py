"""The axis of levels beside a section, and the bands of values beneath it. `mm` is a millimetre of paper."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from geoslope_io.drawing.shapes import Box, Shape, text_at
from geoslope_io.drawing.sheets.scales import round_values

# In millimetres.
HEADINGS = 24.0
_TICK, _LEVEL_STEP, _OFFSET_STEP = 1.0, 7.0, 14.0


def level_axis(box: Box, mm: float, length: str, exaggeration: float = 1.0) -> list[Shape]:
    """The box's levels are multiplied by the exaggeration."""
    left, low, _, high = box
    levels = round_values((low + 1.5 * mm) / exaggeration, high / exaggeration, _LEVEL_STEP * mm / exaggeration)
    # The axis with its ticks is one line, which keeps a drawing of many sections light.
    ticks = [(x, z * exaggeration) for z in levels for x in (left, left - _TICK * mm, left)]
    return [
        Shape("axis", [np.array([(left, low), *ticks, (left, high)])]),
        *(text_at("axis_label", left - 2 * mm, z * exaggeration, f"{z:.10g}", "MIDDLE_RIGHT") for z in levels),
        text_at("axis_label", left - 2 * mm, high + 1.6 * mm, f"Level ({length})", "BOTTOM_RIGHT"),
    ]


def offset_axis(box: Box, mm: float, title: str) -> list[Shape]:
    left, low, right, _ = box
    offsets = round_values(left, right, _OFFSET_STEP * mm)
    ticks = [(x, z) for x in offsets for z in (low, low - _TICK * mm, low)]
    return [
        Shape("axis", [np.array([(left, low), *ticks, (right, low)])]),
        *(text_at("axis_label", x, low - 2 * mm, f"{x:.10g}", "TOP_CENTER") for x in offsets),
        text_at("axis_label", right, low - 6 * mm, title, "TOP_RIGHT"),
    ]


class Bands:
    """They are added from the foot of a box downward, each with its heading on the left."""

    def __init__(self, box: Box, mm: float, headings: float = HEADINGS) -> None:
        self._box, self._mm, self._left = box, mm, box.left - headings * mm
        self.low = box.low
        self.shapes: list[Shape] = []

    def add(self, heading: str, height: float, ticks: Sequence[float] = ()) -> Box:
        mm, top, right = self._mm, self.low, self._box.right
        self.low -= height * mm
        marks = [(x, z) for x in sorted(ticks) for z in (top, top - _TICK * mm, top)]
        self.shapes.append(Shape("band", [np.array([(self._left, top), *marks, (right, top)])]))
        self.shapes.append(text_at("band_label", self._left + mm, (top + self.low) / 2, heading, "MIDDLE_LEFT"))
        return Box(self._box.left, self.low, right, top)

    def add_values(
        self, heading: str, height: float, values: Sequence[tuple[float, str]], axis: Sequence[tuple[float, str]] = ()
    ) -> None:
        """Values stand upright. Those of `axis` are evenly spaced, and give the scale when the drawing is read back."""
        top = self.add(heading, height, [x for x, _ in (*values, *axis)]).high - 1.6 * self._mm
        for role, own in (("band_label", values), ("axis_label", axis)):
            self.shapes += [text_at(role, x, top, words, "MIDDLE_RIGHT", 90) for x, words in own]

    def finished(self) -> list[Shape]:
        (left, top, right, _), low = self._box, self.low
        outline = [(self._left, top), (self._left, low), (right, low), (right, top)]
        return [*self.shapes, Shape("band", [np.array(outline), np.array([(left, top), (left, low)])])]
