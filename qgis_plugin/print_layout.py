"""A QGIS print layout of the map as it is on the screen, with the legend of a run's layers."""

from __future__ import annotations

from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsExpressionContextUtils,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPage,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLayoutSize,
    QgsPrintLayout,
    QgsProject,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QColor, QFont

from .result_layers import own_layers
from .run_data import RunData
from .widgets import ALERT

_RESULTS_PROPERTY = "geoslope/results"
# Left, top, width and height in millimetres, on A3.
_MAP, _LEGEND, _NORTH, _SCALE = (10, 10, 310, 277), (325, 92, 85, 150), (392, 266, 14, 18), (325, 272, 60, 12)
# Each label's variable, its box, its size in points and its colour.
_LABELS = {
    "title": ((325, 10, 85, 22), 16, "black"),
    "about": ((325, 33, 85, 36), 10, "black"),
    "warning": ((325, 70, 85, 21), 10, ALERT),
}


def _placed(item: Any, box: tuple[int, int, int, int]) -> Any:
    item.layout().addLayoutItem(item)
    item.attemptMove(QgsLayoutPoint(*box[:2]))
    item.attemptResize(QgsLayoutSize(*box[2:]))
    return item


def add_layout(run: RunData, canvas: Any) -> Any:
    project = QgsProject.instance()
    manager, layout = project.layoutManager(), QgsPrintLayout(project)
    names = (f"geoslope map {number}" for number in count(1))
    layout.initializeDefaults()
    layout.setName(next(name for name in names if manager.layoutByName(name) is None))
    layout.setCustomProperty(_RESULTS_PROPERTY, own_layers(run.path)["sections"].id())
    layout.pageCollection().page(0).setPageSize("A3", QgsLayoutItemPage.Orientation.Landscape)
    frame = QgsLayoutItemMap(layout)
    frame.attemptResize(QgsLayoutSize(*_MAP[2:]))
    frame.setExtent(canvas.extent())  # It cannot be zoomed until it has one.
    _placed(frame, _MAP)
    frame.setFrameEnabled(True)
    frame.zoomToExtent(canvas.extent())
    _add_legend(frame, run)
    _add_scale_and_north(frame, run)
    for name, (box, size, colour) in _LABELS.items():
        _add_label(_placed(QgsLayoutItemLabel(layout), box), name, size, colour)
    manager.addLayout(layout)
    return layout


def _add_legend(frame: Any, run: RunData) -> None:
    legend, own = _placed(QgsLayoutItemLegend(frame.layout()), _LEGEND), own_layers(run.path).values()
    legend.setLinkedMap(frame)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.clear()
    for layer in QgsProject.instance().layerTreeRoot().checkedLayers():
        if layer in own and layer.featureCount():
            root.addLayer(layer)


def _add_scale_and_north(frame: Any, run: RunData) -> None:
    bar = _placed(QgsLayoutItemScaleBar(frame.layout()), _SCALE)
    bar.setLinkedMap(frame)
    units = QgsUnitTypes.DistanceUnit
    bar.applyDefaultSize(units.DistanceFeet if run.length == "ft" else units.DistanceMeters)
    bar.setUnitLabel(run.length)
    if not bar.unitsPerSegment() > 0:  # QGIS cannot measure on every ellipsoid, or without one.
        bar.applyDefaultSize(units.DistanceUnknownUnit)
        own = frame.crs().mapUnits()
        bar.setUnitLabel(QgsUnitTypes.toAbbreviatedString(own) if frame.crs().isValid() else run.length)
    bar.setNumberOfSegments(2)
    bar.setNumberOfSegmentsLeft(0)
    arrow = _placed(QgsLayoutItemPicture(frame.layout()), _NORTH)
    arrow.setPicturePath(":/images/north_arrows/layout_default_north_arrow.svg")
    arrow.setLinkedMap(frame)


def _add_label(label: Any, name: str, size: int, colour: str) -> None:
    """Its text is a variable, so that the user's words are never taken for an expression."""
    label.setText(f"[% @geoslope_{name} %]")
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    if hasattr(label, "textFormat"):  # from QGIS 3.24
        text = label.textFormat()
        text.setSize(size)
        text.setColor(QColor(colour))
        label.setTextFormat(text)
    else:
        label.setFont(QFont(label.font().family(), size))
        label.setFontColor(QColor(colour))


def caption_layouts(path: Path, **texts: str) -> None:
    """Their maps follow the scenario and the run in the panel, so their words must too."""
    layers = [layer.id() for layer in own_layers(path).values()]
    for layout in QgsProject.instance().layoutManager().printLayouts():
        if layout.customProperty(_RESULTS_PROPERTY) in layers:
            scope = QgsExpressionContextUtils.layoutScope(layout)
            for name, text in texts.items():
                if scope.variable(f"geoslope_{name}") != text:
                    QgsExpressionContextUtils.setLayoutVariable(layout, f"geoslope_{name}", text)
                    layout.refresh()
