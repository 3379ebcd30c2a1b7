"""One section at true scale, from the engine's list of shapes. Each role's style comes with the shapes."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPainterPath
from qgis.PyQt.QtWidgets import QWidget

from .painting import Axes, pen
from .shapes import Drawing, Shape, Style

_HALO = 1.8  # pixels


class SectionView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(260, 130)
        self.show_drawing(None, "")

    def show_drawing(self, drawing: Drawing | None, length: str) -> None:
        self.drawing, self._length = drawing, length
        self.update()

    def paintEvent(self, _: Any) -> None:
        painter = QPainter(self)
        painter.fillRect(self.rect(), QColor("white"))
        if self.drawing is None:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        axes = self._axes(*self.drawing.box)
        axes.draw(painter, f"Offset ({self._length})")
        labels = []
        for shape in self.drawing.shapes:
            style = self.drawing.styles[shape.role]
            if style.form == "area":
                _area(painter, axes, shape, style)
            elif style.form == "line":
                _line(painter, axes, shape, style)
            else:
                labels.append((shape, style))
        taken: list[QRectF] = []
        for shape, style in sorted(labels, key=lambda label: not label[1].is_bold):
            _label(painter, axes, self.font(), shape, style, taken)

    def _axes(self, left: float, low: float, right: float, high: float) -> Axes:
        line = self.fontMetrics().height()
        room = QRectF(self.rect()).adjusted(2.8 * line, line, -10, -2 * line - 5)
        scale = min(room.width() / (right - left), room.height() / (high - low))
        box = QRectF(room.left(), room.top(), scale * (right - left), scale * (high - low))
        box.moveCenter(room.center())
        return Axes(box, (left, right), (low, high))


def _area(painter: QPainter, axes: Axes, shape: Shape, style: Style) -> None:
    path, fill = QPainterPath(), QColor(shape.colour or style.colour)
    for ring in shape.parts:
        path.addPolygon(axes.line([*ring, ring[0]]))
    fill.setAlphaF(style.opacity)
    painter.fillPath(path, fill)
    if style.width:
        painter.strokePath(path, pen(style.outline, style.width))


def _line(painter: QPainter, axes: Axes, shape: Shape, style: Style) -> None:
    own = pen(shape.colour or style.colour, style.width)
    if style.dashes:
        # Qt measures dashes in pen widths, and takes a thinner pen as one pixel wide.
        own.setDashPattern([dash / max(style.width, 1) for dash in style.dashes])
        own.setCapStyle(Qt.PenCapStyle.FlatCap)
    for each in [pen("white", style.width + _HALO)] * style.has_halo + [own]:
        painter.setPen(each)
        for part in shape.parts:
            painter.drawPolyline(axes.line(part))


def _label(painter: QPainter, axes: Axes, plain: QFont, shape: Shape, style: Style, taken: list[QRectF]) -> None:
    """A dock is narrower than the engine allows for. A bold label moves clear of the others; a plain one gives way."""
    font = QFont(plain)
    font.setPointSizeF(style.size * painter.fontInfo().pointSizeF())
    font.setBold(style.is_bold)
    metrics, at = QFontMetricsF(font), axes.at(*shape.parts[0][0])
    width, height = metrics.horizontalAdvance(shape.label), metrics.height()
    left = min(max(at.x() - width / 2, axes.box.left()), axes.box.right() - width)
    room = QRectF(
        QPointF(left, at.y() - height * (not style.hangs)), QPointF(left + width, at.y() + height * style.hangs)
    )
    while any(room.intersects(other) for other in taken):
        if not style.is_bold:
            return
        room.translate(0, -2)
    taken.append(room)
    painter.save()
    if shape.leader:
        painter.setPen(pen(style.colour, 0.6))
        painter.drawLine(QPointF(room.center().x(), room.bottom()), axes.at(*shape.leader))
        painter.drawEllipse(axes.at(*shape.leader), 1.2, 1.2)
    painter.setFont(font)
    painter.setPen(QColor(shape.colour or style.colour))
    painter.drawText(room.topLeft() + QPointF(0, metrics.ascent()), shape.label)
    painter.restore()
