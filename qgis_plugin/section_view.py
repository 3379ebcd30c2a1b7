"""One section at true scale, painted as its model is defined: layers from the top down, then regions."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPainterPath
from qgis.PyQt.QtWidgets import QWidget

from .painting import MATERIALS, UNPROVEN, WATER, Axes, band_colour, pen, write

Line = Sequence[Sequence[float]]


def material_colours(model: dict[str, Any]) -> dict[str, str]:
    return dict(zip(model["materials"], cycle(MATERIALS)))


def zones_of(model: dict[str, Any]) -> list[dict[str, Any]]:
    return [*model.get("layers", ()), *model.get("regions", ())]


def _level(ground: Line, x: float) -> float:
    for (x0, z0), (x1, z1) in zip(ground, ground[1:]):
        if x <= x1 and x1 > x0:
            return z0 + (z1 - z0) * max(x - x0, 0) / (x1 - x0)
    return ground[-1][1]


def _spanning(axes: Axes, line: Line) -> Line:
    """A line is held level past its ends."""
    return [(min(axes.across[0], line[0][0]), line[0][1]), *line, (max(axes.across[1], line[-1][0]), line[-1][1])]


def _below(axes: Axes, line: Line) -> QPainterPath:
    line, path = _spanning(axes, line), QPainterPath()
    path.addPolygon(axes.line([*line, (line[-1][0], axes.up[0]), (line[0][0], axes.up[0]), line[0]]))
    return path


class SectionView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(260, 150)
        self.show_drawing(None, "")

    def show_drawing(self, drawing: dict[str, Any] | None, length: str) -> None:
        self.drawing, self._length = drawing, length
        self.update()

    def paintEvent(self, _: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor("white"))
        if self.drawing is None:
            return
        model, slides = self.drawing["model"], self.drawing["slides"]
        ground = model.get("ground") or sorted(point for zone in zones_of(model) for point in zone["polygon"])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        axes = self._axes(ground, slides)
        axes.draw(painter, f"Offset ({self._length})")
        painter.setClipRect(QRectF(QPointF(axes.box.left(), 0), axes.box.bottomRight()))
        _strata(painter, axes, model)
        _loads(painter, axes, model, ground)
        _logs(painter, axes, self.drawing["logs"], material_colours(model))
        for slide in slides:
            _slide(painter, axes, slide, ground)

    def _axes(self, ground: Line, slides: list[dict[str, Any]]) -> Axes:
        line, left, right = self.fontMetrics().height(), ground[0][0], ground[-1][0]
        room = QRectF(self.rect()).adjusted(2.8 * line, 1.6 * line, -10, -2 * line - 5)
        levels = [z for points in (ground, *(slide["points"] for slide in slides)) for _, z in points]
        low, high = min(levels) - 0.06 * (right - left), max(levels)
        scale = min(room.width() / (right - left), room.height() / (high - low))
        box = QRectF(room.left(), room.top(), scale * (right - left), scale * (high - low))
        box.moveCenter(room.center())
        return Axes(box, (left, right), (low, high))


def _strata(painter: QPainter, axes: Axes, model: dict[str, Any]) -> None:
    colours, ground, table = material_colours(model), model.get("ground"), model.get("water", {}).get("table")
    if table:
        painter.fillPath(_below(axes, table), QColor("#d2e4f6"))
    painter.save()
    if ground:
        painter.setClipPath(_below(axes, ground), Qt.ClipOperation.IntersectClip)
    painter.setPen(pen("#5a5248", 0.5))
    for zone in zones_of(model):
        painter.setBrush(QColor(colours[zone["material"]]).lighter(112))
        if "polygon" in zone:
            painter.drawPolygon(axes.line(zone["polygon"]))
        else:
            painter.drawPath(_below(axes, zone.get("top") or model["ground"]))
    painter.restore()
    bottom = model.get("bottom")
    floor = [(0, bottom)] if isinstance(bottom, (int, float)) else bottom
    if floor and max(z for _, z in floor) > axes.up[0]:
        painter.fillPath(_below(axes, floor), QColor("white"))
    painter.setPen(pen("black", 1.4))
    painter.drawPolyline(axes.line(ground or ()))
    if table:
        painter.setPen(pen(WATER, 1.3, is_dashed=True))
        painter.drawPolyline(axes.line(_spanning(axes, table)))


def _loads(painter: QPainter, axes: Axes, model: dict[str, Any], ground: Line) -> None:
    painter.setPen(pen("black", 0.8))
    for load in model.get("surcharges", ()):
        start, end = load["x"]
        for x in (start + step * (end - start) / 4 for step in range(5)):
            foot = axes.at(x, _level(ground, x))
            for tail in (QPointF(0, -12), QPointF(-2, -4), QPointF(2, -4)):
                painter.drawLine(foot + tail, foot)


def _logs(painter: QPainter, axes: Axes, logs: list[Any], colours: dict[str, str]) -> None:
    painter.setPen(pen("black", 0.7))
    for _, x, _, top, units, _ in logs:
        for material, base in units:
            painter.setBrush(QColor(colours.get(material, "white")))
            painter.drawRect(QRectF(axes.at(x, top) - QPointF(2, 0), axes.at(x, base) + QPointF(2, 0)))
            top = base


def _slide(painter: QPainter, axes: Axes, slide: dict[str, Any], ground: Line) -> None:
    painter.setPen(pen("#333333", 0.8, is_dashed=True))
    for mode in slide.get("modes", ()):
        painter.drawPolyline(axes.line(mode["points"]))
    for colour, width in (("white", 4), (band_colour(slide), 2.4)):
        painter.setPen(pen(colour, width, is_dashed=colour == UNPROVEN))
        painter.drawPolyline(axes.line(slide["points"]))
    reach = axes.x_at(22) - axes.x_at(0)
    x = (slide["points"][0][0] + slide["points"][-1][0]) / 2
    # The two sides' labels keep to their own halves.
    x = min(x, -reach) if slide["label"] == "left" else max(x, reach) if slide["label"] == "right" else x
    x = min(max(x, axes.across[0] + reach), axes.across[1] - reach)
    clear = max(_level(ground, x + shift) for shift in (-reach, 0, reach))
    write(painter, axes.at(x, clear) - QPointF(0, 6), f"{slide['fos']:.3f}")
