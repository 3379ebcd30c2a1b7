"""A field against chainage, for both sides of one route."""

from __future__ import annotations

from collections import defaultdict
from itertools import groupby
from typing import Any

from qgis.PyQt.QtCore import QPointF, QRectF, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPixmap, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from .painting import BANDS, SELECTION, UNPROVEN, Axes, Range, band_colour, pen, write
from .run_data import Row

_SIDE_COLOURS = {"left": "#000000", "right": "#8a8a8a"}
_LEAST_DRAG = 5
_ABOVE_SCALE = QPolygonF([QPointF(0, -3), QPointF(3, 2), QPointF(-3, 2)])
_DIAMOND = QPolygonF([QPointF(0, -4), QPointF(4, 0), QPointF(0, 4), QPointF(-4, 0)])


class Chart(QWidget):
    clicked = pyqtSignal(object)
    dragged = pyqtSignal(object)  # the rows in the range

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(260, 110)
        self.setToolTip("Click to see a section, drag to select several, and scroll to zoom.")
        self._pressed: float | None = None
        self._pointer = 0.0
        self.show_rows([], "fos", "")

    def show_rows(self, rows: list[Row], field: str, length: str) -> None:
        self.rows, self._field, self._length = rows, field, length
        self._current: Row | None = None
        # At a station equation the chainage may step back.
        chainages = [row["chainage"] for row in rows] or [0, 1]
        first, last = min(chainages), max(chainages)
        spare = 0.015 * (last - first) or 10
        self._whole = self._span = (first - spare, last + spare)
        self._heights = self._scale()
        self._picture: QPixmap | None = None
        self.update()

    def mark(self, row: Row) -> None:
        self._current = row
        if not self._span[0] <= row["chainage"] <= self._span[1]:
            half = (self._span[1] - self._span[0]) / 2
            self._look_at(row["chainage"] - half, row["chainage"] + half)
        self.update()

    def _look_at(self, start: float, end: float) -> None:
        self._span, self._picture = (max(start, self._whole[0]), min(end, self._whole[1])), None
        self.update()

    def _scale(self) -> Range:
        values = sorted(row[self._field] for row in self.rows if row[self._field] is not None) or [0]
        low, high = min(values[0], 0), 1.05 * max(values[-1], 0) or 1
        if self._field == "fos" and self.rows:
            target = max(row["target_fos"] for row in self.rows)
            high = max(min(high, max(2.5 * target, 1.3 * values[len(values) // 4])), 1.2 * target)
        return low, high

    def axes(self) -> Axes:
        line = self.fontMetrics().height()
        box = QRectF(self.rect()).adjusted(2.8 * line, line + 4, -1.5 * line, -2 * line - 5)
        return Axes(box, self._span, self._heights)

    def place(self, axes: Axes, row: Row) -> QPointF:
        """A value above the scale is a triangle at its top, and no value at its foot."""
        value = row[self._field]
        return axes.at(row["chainage"], axes.up[0] if value is None else min(value, axes.up[1]))

    def _painted(self) -> QPixmap:
        """All but the cursor, kept so that stepping does not redraw thousands of rows."""
        picture = QPixmap(self.size() * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor("white"))
        painter, axes = QPainter(picture), self.axes()
        painter.setFont(self.font())
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self.rows:
            axes.draw(painter, f"Chainage ({self._length})")
            seen = [row for row in self.rows if self._span[0] <= row["chainage"] <= self._span[1]]
            for number, side in enumerate(_SIDE_COLOURS):
                self._paint_side(painter, axes, [row for row in seen if row["side"] == side], _SIDE_COLOURS[side])
                write(painter, axes.box.topLeft() + QPointF(60 * number, -6), f"— {side}", 0, _SIDE_COLOURS[side])
            for target in {row["target_fos"] for row in seen if self._field == "fos"}:
                write(painter, axes.box.topLeft() + QPointF(125, -6), "- - target", 0, BANDS[0])
                painter.setPen(pen(BANDS[0], 1, is_dashed=True))
                painter.drawPolyline(axes.line([(x, target) for x in self._span]))
            if any(row.get("verdict") == "unproven" for row in seen):
                write(painter, axes.box.topLeft() + QPointF(195, -6), "◇ unproven", 0, UNPROVEN)
        painter.end()
        return picture

    def _paint_side(self, painter: QPainter, axes: Axes, rows: list[Row], colour: str) -> None:
        dots = defaultdict(list)
        painter.setPen(pen(colour))
        for has_value, group in groupby(rows, lambda row: row[self._field] is not None):
            placed = [(row, self.place(axes, row)) for row in group]
            if has_value:
                painter.drawPolyline(QPolygonF([point for _, point in placed]))
            for row, point in placed:
                if has_value and row[self._field] > axes.up[1]:
                    painter.setPen(pen(band_colour(row), 1.5))
                    painter.drawPolygon(_ABOVE_SCALE.translated(point))
                    painter.setPen(pen(colour))
                elif has_value or row["status"] in ("failed", "no_data"):
                    dots[band_colour(row)].append(point)
        painter.setPen(pen(UNPROVEN, 1.5))
        for point in dots.pop(UNPROVEN, ()):
            painter.drawPolygon(_DIAMOND.translated(point))
        # The worst last, so that it is never hidden.
        for band in sorted(dots, key=lambda band: -BANDS.index(band) if band in BANDS else 1):
            painter.setPen(pen(band, min(max(axes.box.width() / len(rows), 2.5), 6)))
            painter.drawPoints(QPolygonF(dots[band]))

    def paintEvent(self, _: Any) -> None:
        if self._picture is None:
            self._picture = self._painted()
        painter, axes = QPainter(self), self.axes()
        painter.drawPixmap(0, 0, self._picture)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._pressed is not None:
            band = QRectF(QPointF(self._pressed, axes.box.top()), QPointF(self._pointer, axes.box.bottom()))
            painter.fillRect(band, QColor(f"#46{SELECTION[1:]}"))
        if self._current is not None:
            at = self.place(axes, self._current)
            painter.setPen(pen("#59636e"))
            painter.drawLine(QPointF(at.x(), axes.box.top()), QPointF(at.x(), axes.box.bottom()))
            painter.drawEllipse(at, 6, 6)

    def resizeEvent(self, _: Any) -> None:
        self._picture = None

    def mousePressEvent(self, event: Any) -> None:
        self._pressed = self._pointer = event.pos().x()

    def mouseMoveEvent(self, event: Any) -> None:
        self._pointer = event.pos().x()
        self.update()

    def mouseReleaseEvent(self, event: Any) -> None:
        start, self._pressed, axes, at = self._pressed, None, self.axes(), event.pos()
        self.update()
        if start is None or not self.rows:
            return
        low, high = sorted((axes.x_at(start), axes.x_at(at.x())))
        if abs(at.x() - start) >= _LEAST_DRAG:
            self.dragged.emit([row for row in self.rows if low <= row["chainage"] <= high])
            return
        nearest = min((row["chainage"] for row in self.rows), key=lambda chainage: abs(chainage - low))
        sides = [row for row in self.rows if row["chainage"] == nearest]
        self.clicked.emit(min(sides, key=lambda row: abs(self.place(axes, row).y() - at.y())))

    def wheelEvent(self, event: Any) -> None:
        pivot, factor = self.axes().x_at(event.position().x()), 0.7 ** (event.angleDelta().y() / 120)
        pivot = min(max(pivot, self._span[0]), self._span[1])
        if factor * (self._span[1] - self._span[0]) > 1:
            self._look_at(*(pivot + factor * (end - pivot) for end in self._span))
