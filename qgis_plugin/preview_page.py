"""The panel's page before a run: the section lines on the map, and the model of any one of them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsLineSymbol,
    QgsPointXY,
    QgsProject,
    QgsSimpleLineSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QWidget

from .background import Background, Latest
from .captions import model_caption
from .engine import Answer
from .map_tools import keep_in_sight
from .problems import Problem
from .result_layers import TABLE_PROPERTY, label_layer, layers_of, set_selection_colour
from .section_panel import SectionPanel, drawing_in
from .widgets import Alert, Buttons, column_in, narrow_list, plain_label, side_by_side, tool_row

PREVIEW = "preview"


def _lines_layer(found: Answer) -> Any:
    layer = QgsVectorLayer("LineString?field=section_id:string", "Section lines (preview)", "memory")
    layer.setCrs(QgsCoordinateReferenceSystem.fromWkt(found["crs"] or ""))
    features = [QgsFeature(layer.fields()) for _ in found["ids"]]
    for feature, name, line in zip(features, found["ids"], found["lines"]):
        feature["section_id"] = name
        feature.setGeometry(QgsGeometry.fromPolylineXY([QgsPointXY(*line[:2]), QgsPointXY(*line[2:])]))
    layer.dataProvider().addFeatures(features)
    layer.updateExtents()
    layer.setCustomProperty(TABLE_PROPERTY, PREVIEW)
    layer.setCustomProperty("skipMemoryLayersCheck", 1)  # Nothing is lost with it, so QGIS need not warn.
    layer.setReadOnly(True)
    # Black within white, to show on any DEM.
    symbol = QgsLineSymbol.createSimple({"color": "white", "width": "0.9"})
    symbol.appendSymbolLayer(QgsSimpleLineSymbolLayer(QColor("black"), 0.3))
    layer.renderer().setSymbol(symbol)
    label_layer(layer, "section_id", is_detail=False)
    set_selection_colour(layer)
    return layer


class PreviewPage(QWidget):
    def __init__(self, canvas: Any, background: Background, actions: Mapping[str, Any]) -> None:
        super().__init__()
        self._canvas, self._models = canvas, Latest(background, "model", self._show_model, self._fail)
        self.request: Answer | None = None
        self.station, self.scenario = narrow_list("The section"), narrow_list("The scenario")
        self.headline, self.outdated, self.panel = plain_label(), Alert(), SectionPanel()
        self.buttons: Buttons = {}
        steps = {"Previous": lambda: self._step(-1), "Next": lambda: self._step(1)}
        column = column_in(self)
        column.addWidget(self.headline)
        column.addWidget(self.outdated)
        column.addLayout(side_by_side(self.station, self.scenario))
        column.addLayout(tool_row({**steps, **actions}, self.buttons))
        column.addWidget(self.panel, 1)
        self.station.activated.connect(self.choose)
        self.scenario.activated.connect(self._ask_for_model)

    @property
    def layer(self) -> Any:
        return next(iter(layers_of(PREVIEW)), None)

    def show_lines(self, request: Answer, found: Answer) -> None:
        """The section and the scenario that were shown stay, if they are still there."""
        self.clear()
        self.request, layer = request, _lines_layer(found)
        self.headline.setText(f"{len(found['ids'])} sections, as wide as they start. Nothing has been solved.")
        for box, names in ((self.station, found["ids"]), (self.scenario, found["scenarios"])):
            shown = box.currentText()
            box.clear()
            box.addItems(names)
            box.setCurrentIndex(max(box.findText(shown), 0))
        QgsProject.instance().addMapLayer(layer, False)
        QgsProject.instance().layerTreeRoot().insertLayer(0, layer)
        self._fids = sorted(layer.allFeatureIds())
        layer.selectionChanged.connect(self._follow_selection)
        self.choose(self.station.currentIndex())

    def clear(self) -> None:
        self.request = None
        self._models.drop()
        self.outdated.say("")
        if layers := layers_of(PREVIEW):
            QgsProject.instance().removeMapLayers([layer.id() for layer in layers])
            self._canvas.refresh()

    def choose(self, number: int) -> None:
        self.layer.selectByIds([self._fids[number]])
        keep_in_sight(self._canvas, self.layer, self._fids[number])

    def _step(self, sections: int) -> None:
        if 0 <= (number := self.station.currentIndex() + sections) < self.station.count():
            self.choose(number)

    def _follow_selection(self, *_: Any) -> None:
        if fids := self.layer.selectedFeatureIds():
            self.station.setCurrentIndex(self._fids.index(min(fids)))
            self._ask_for_model()

    def _ask_for_model(self, *_: Any) -> None:
        chosen = {"station": self.station.currentText(), "scenario": self.scenario.currentText()}
        self._models.ask({**(self.request or {}), **chosen})

    def _show_model(self, found: Answer) -> None:
        title, drawing = f"Model of section {self.station.currentText()}", drawing_in(found)
        self.panel.show_section(title, drawing, found["length"], model_caption(drawing, found["warnings"]))

    def _fail(self, problem: Problem) -> None:
        title = f"Section {self.station.currentText()} has no model"
        self.panel.show_section(title, caption=model_caption(None, [str(problem)]))
