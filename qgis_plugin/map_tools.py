"""Clicking on the map: to pick a section, or to draw one."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY, QgsRectangle
from qgis.gui import QgsMapTool, QgsRubberBand
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QApplication

from .painting import SELECTION

_PICK_PIXELS = 12


def make_active(iface: Any, layer: Any, zooms: bool) -> None:
    iface.setActiveLayer(layer)
    if zooms:
        # A panel that has just been shown must first take its room from the map.
        QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
        iface.zoomToActiveLayer()


def keep_in_sight(canvas: Any, layer: Any, fid: int) -> None:
    line = layer.getFeature(fid).geometry()
    if not line.isEmpty():
        middle = canvas.mapSettings().layerToMapCoordinates(layer, line.boundingBox().center())
        if not canvas.extent().contains(middle):
            canvas.setCenter(middle)
            canvas.refresh()


class SelectionBand(QgsRubberBand):
    """A selected section is a thin line, and its slip surface is drawn over it."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.setColor(QColor(f"#70{SELECTION[1:]}"))
        self.setWidth(9)

    def follow(self, layer: Any) -> None:
        lines = [feature.geometry() for feature in layer.getSelectedFeatures() if feature.hasGeometry()]
        self.setToGeometry(QgsGeometry.collectGeometry(lines), layer) if lines else self.reset()


class PickTool(QgsMapTool):
    """Selects the nearest section. With Shift or Ctrl, adds it to the selection."""

    def __init__(self, canvas: Any, layer: Callable[[], Any]) -> None:
        super().__init__(canvas)
        self._layer = layer

    def canvasReleaseEvent(self, event: Any) -> None:
        layer, at = self._layer(), event.mapPoint()
        if layer is None:
            return
        near = QgsRectangle(at, at).buffered(_PICK_PIXELS * self.canvas().mapUnitsPerPixel())
        point = QgsGeometry.fromPointXY(self.toLayerCoordinates(layer, at))
        found = list(layer.getFeatures(self.toLayerCoordinates(layer, near)))
        if found:
            nearest = min(found, key=lambda feature: feature.geometry().distance(point))
            adding = event.modifiers() & (Qt.KeyboardModifier.ShiftModifier | Qt.KeyboardModifier.ControlModifier)
            layer.selectByIds([*(layer.selectedFeatureIds() if adding else ()), nearest.id()])


class LineTool(QgsMapTool):
    """Two clicks draw a line. A right click or Escape drops it."""

    def __init__(self, canvas: Any, drawn: Callable[[list[list[float]]], None]) -> None:
        super().__init__(canvas)
        self._drawn = drawn
        self._start: QgsPointXY | None = None
        self._line, self._slide = QgsRubberBand(canvas), QgsRubberBand(canvas)
        self._line.setColor(QColor("black"))
        self._slide.setWidth(5)
        canvas.destinationCrsChanged.connect(self.clear)  # The marks would stay at their old coordinates.

    def canvasMoveEvent(self, event: Any) -> None:
        if self._start is not None:
            self._line.setToGeometry(QgsGeometry.fromPolylineXY([self._start, event.mapPoint()]), None)

    def canvasReleaseEvent(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton:
            self.clear()
        elif self._start is None:
            self.clear()
            self._start = event.mapPoint()
        else:
            self.canvasMoveEvent(event)
            ends, self._start = (self._start, event.mapPoint()), None
            self._drawn([[end.x(), end.y()] for end in ends])

    def keyReleaseEvent(self, event: Any) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self.clear()

    def show_slide(self, points: list[list[float]], colour: str) -> None:
        self._slide.setColor(QColor(colour))
        self._slide.setToGeometry(QgsGeometry.fromPolylineXY([QgsPointXY(*point) for point in points]), None)

    def clear(self) -> None:
        self._start = None
        self._line.reset()
        self._slide.reset()

    @property
    def has_mark(self) -> bool:
        return bool(self._line.size() or self._slide.size())

    def deactivate(self) -> None:
        """A line that is finished stays, so that the map can be moved."""
        if self._start is not None:
            self.clear()
        super().deactivate()

    def remove(self) -> None:
        self.canvas().destinationCrsChanged.disconnect(self.clear)
        for band in (self._line, self._slide):
            self.canvas().scene().removeItem(band)
