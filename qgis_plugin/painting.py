"""Axes and colours for the dock's two drawings. The colours are those of the engine's styles."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPen, QPolygonF

BANDS = ("#a50026", "#f46d43", "#e0b628", "#009e73")
UNPROVEN, FLAT, NO_RESULT = "#e7298a", "#b8c4d0", "#404040"
# QGIS's own yellow would pass for a band, and so would blue in the results of release 0.2.0.
SELECTION = "#00f0ff"

Range = tuple[float, float]


def band_colour(found: Mapping[str, Any]) -> str:
    """Of a row or a slide."""
    fos, target = found["fos"], found["target_fos"]
    if fos is None:
        return FLAT if found["status"] == "flat" else NO_RESULT
    if found.get("verdict") == "unproven":
        return UNPROVEN
    return BANDS[0 if fos < min(1, target) else 1 if fos < target else 2 if fos < 1.2 * target else 3]


def pen(colour: str, width: float = 1.0, is_dashed: bool = False) -> QPen:
    style = Qt.PenStyle.DashLine if is_dashed else Qt.PenStyle.SolidLine
    return QPen(QColor(colour), width, style, Qt.PenCapStyle.RoundCap, Qt.PenJoinStyle.RoundJoin)


def write(painter: QPainter, at: QPointF, text: str, share: float = 0.5, colour: str = "black") -> None:
    """`share` of the text's width lies left of the point."""
    painter.setPen(QColor(colour))
    painter.drawText(at - QPointF(share * painter.fontMetrics().horizontalAdvance(text), 0), text)


def ticks(low: float, high: float, most: float) -> list[float]:
    rough = (high - low) / max(most, 2)
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [step * number for number in range(math.ceil(low / step), math.floor(high / step) + 1)]


class Axes:
    def __init__(self, box: QRectF, across: Range, up: Range) -> None:
        self.box, self.across, self.up = box, across, up
        self._left, self._foot = box.left(), box.bottom()
        self._scales = box.width() / (across[1] - across[0]), box.height() / (up[1] - up[0])

    def at(self, x: float, y: float) -> QPointF:
        return QPointF(
            self._left + (x - self.across[0]) * self._scales[0], self._foot - (y - self.up[0]) * self._scales[1]
        )

    def x_at(self, pixel: float) -> float:
        return self.across[0] + (pixel - self._left) / self._scales[0]

    def line(self, points: Iterable[Sequence[float]]) -> QPolygonF:
        return QPolygonF([self.at(x, y) for x, y in points])

    def draw(self, painter: QPainter, across_title: str) -> None:
        box, height = self.box, painter.fontMetrics().height()
        for x in ticks(*self.across, box.width() / 60):
            foot = self.at(x, self.up[0])
            write(painter, foot + QPointF(0, height + 1), f"{x:.10g}")
            painter.drawLine(foot, foot + QPointF(0, 3))
        for y in ticks(*self.up, box.height() / 24):
            edge = self.at(self.across[0], y)
            write(painter, edge + QPointF(-5, height / 3), f"{y:.6g}", 1)
            painter.drawLine(edge, edge - QPointF(3, 0))
        write(painter, box.bottomRight() + QPointF(0, 2 * height), across_title, 1)
        painter.drawPolyline(QPolygonF([box.topLeft(), box.bottomLeft(), box.bottomRight()]))
