"""Shapes on a PDF page, whose unit is the millimetre."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from reportlab.lib.colors import HexColor, white
from reportlab.pdfbase.pdfmetrics import stringWidth

from geoslope.model.schema import Array
from geoslope_io.drawing.shapes import LEADER_WIDTH, Box, Shape
from geoslope_io.drawing.sheets.hatches import Hatch
from geoslope_io.drawing.sheets.sheet import CAPITALS, LEADER_DOT, alignment, text_height
from geoslope_io.writers.pdf_fonts import font_runs

POINT = 25.4 / 72
# This brings our font to the width of Arial, which CAD uses.
_NARROWING = 0.88
_ACROSS, _UP = {"LEFT": 0, "CENTER": 0.5, "RIGHT": 1}, {"BASE": 0, "BOTTOM": -0.3, "MIDDLE": 0.5, "TOP": 1}
_TINT, _HATCH_WIDTH, _HALO = 0.4, 0.1, 0.4
# Texts that stand on a hatch or among lines get a white ground.
_MASKED = ("log_label", "water_label", "borehole_label", "reach_label", "mode_label", "factor", "crack_label")


def path_of(parts: Iterable[Array], close: bool = False) -> str:
    """As PDF's own operators, which is far quicker than a call for each point."""
    return "\n".join(
        ("%.3f %.3f m " + "%.3f %.3f l " * (len(part) - 1)) % tuple(part.ravel().tolist()) + "h" * close
        for part in parts
    )


class Painter:
    """With no `hatches`, strata are plain colours."""

    def __init__(self, canvas: Any, hatches: Mapping[str, Hatch] | None = None) -> None:
        self._canvas, self._hatches = canvas, hatches or {}
        canvas.setLineJoin(1)

    def in_frame(self, shapes: Iterable[Shape], window: Box, frame: Box) -> None:
        """What lies in the window, drawn to fill the frame."""
        canvas, scale = self._canvas, frame.width / window.width
        canvas.saveState()
        canvas.addLiteral(f"{path_of([frame.ring], True)} W n")
        near = window.grown(5 / scale)
        seen = (each for each in shapes if Box.around(np.vstack(each.parts)[:, :2]).overlaps(near))
        self.draw(seen, scale, np.array(frame[:2]) - scale * np.array(window[:2]))
        canvas.restoreState()

    def draw(self, shapes: Iterable[Shape], scale: float = 1.0, shift: Array | float = 0.0) -> None:
        for shape in shapes:
            parts, style = [part[:, :2] * scale + shift for part in shape.parts], shape.style
            colour = HexColor(shape.colour or style.colour)
            self._canvas.saveState()
            if style.form == "area":
                self._area(shape, parts, colour)
            elif style.form == "line":
                self._line(shape, parts, colour)
            else:
                self._label(shape, parts[0][0], shape.leader and np.array(shape.leader) * scale + shift, colour)
            self._canvas.restoreState()

    def _stroke(self, path: str, colour: Any, width: float) -> None:
        self._canvas.setStrokeColor(colour)
        self._canvas.setLineWidth(width)
        self._canvas.addLiteral(f"{path} S")

    def _line(self, shape: Shape, parts: Sequence[Array], colour: Any) -> None:
        style, path = shape.style, path_of(parts)
        if style.has_halo:
            self._stroke(path, white, style.width * POINT + _HALO)
        dashes = style.dashes or (3.3, 2.2) * (shape.cad_layer or "").endswith("_UNPROVEN")
        self._canvas.setDash([dash * POINT for dash in dashes])
        self._stroke(path, colour, style.width * POINT)

    def _area(self, shape: Shape, parts: Sequence[Array], colour: Any) -> None:
        canvas, style, path = self._canvas, shape.style, path_of(parts, close=True)
        hatch = self._hatches.get(shape.label) if shape.role == "stratum" else None
        canvas.setFillColor(colour, alpha=_TINT if shape.role == "stratum" else style.opacity)
        canvas.addLiteral(f"{path} f*")
        if hatch:
            canvas.saveState()
            canvas.addLiteral(f"{path} W* n")
            self._hatch(hatch, parts[0], colour)
            canvas.restoreState()
        if style.width:
            self._stroke(path, HexColor(style.outline), style.width * POINT)

    def _hatch(self, hatch: Hatch, ring: Array, colour: Any) -> None:
        for angle, origin, step, dashes in hatch.lines:
            way, start = cmath.rect(1, math.radians(angle)), complex(*origin) * hatch.size
            corners, shift = (ring @ (1, 1j) - start) / way, complex(*step) * hatch.size / way
            low, high = sorted((corners.imag.min() / shift.imag, corners.imag.max() / shift.imag))
            numbers, period = np.arange(math.ceil(low), math.floor(high) + 1), hatch.size * sum(map(abs, dashes)) or 1
            # Each line starts a whole number of its dashes before the ring.
            firsts = numbers * shift + period * np.floor((corners.real.min() - numbers * shift.real) / period)
            ends = start + way * np.column_stack([firsts, corners.real.max() + 1j * firsts.imag])
            self._canvas.setDash([abs(dash) * hatch.size for dash in dashes])
            lines = "%.2f %.2f m %.2f %.2f l " * len(ends) % tuple(ends.view(float).ravel().tolist())
            if lines:
                self._stroke(lines, colour, _HATCH_WIDTH)

    def _label(self, shape: Shape, at: Array, leader: Any, colour: Any) -> None:
        self._canvas.setFillColor(colour)
        if leader is not None:
            self._stroke(path_of([np.array([at, leader])]), colour, LEADER_WIDTH * POINT)
            self._canvas.circle(*leader, LEADER_DOT, stroke=0, fill=1)
        font, height = "bold" if shape.style.is_bold else "plain", text_height(shape.role)
        self.text(shape.label, at, height, alignment(shape), shape.angle, font=font, is_masked=shape.role in _MASKED)

    def text(
        self,
        words: str,
        at: Any,
        height: float,
        align: str,
        angle: float,
        narrowing: float = 1.0,
        font: str = "plain",
        is_masked: bool = False,
    ) -> None:
        """`height` is that of the capitals."""
        canvas, size, runs, (up, across) = self._canvas, height / CAPITALS, font_runs(words, font), align.split("_")
        narrowing *= _NARROWING * (0.92 if font == "bold" else 1)
        width = narrowing * sum(stringWidth(run, name, size) for name, run in runs)
        x, y = -_ACROSS[across] * width, -_UP[up] * height
        canvas.saveState()
        canvas.translate(*at)
        canvas.rotate(angle)
        if is_masked:
            canvas.saveState()
            canvas.setFillColor(white, alpha=0.8)
            canvas.rect(x - 0.3, y - 0.2 * height, width + 0.6, 1.4 * height, stroke=0, fill=1)
            canvas.restoreState()
        line = canvas.beginText(x, y)
        line.setHorizScale(100 * narrowing)
        for name, run in runs:
            line.setFont(name, size)
            line.textOut(run)
        canvas.drawText(line)
        canvas.restoreState()
