"""The dock: the chart, the chosen section, and their link with the map's selection."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDockWidget,
    QHBoxLayout,
    QLabel,
    QSplitter,
    QTextBrowser,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from .captions import quick_caption, section_caption
from .chart import Chart
from .engine import Problem
from .result_layers import own_layers, show_scenario
from .run_data import Row, RunData, margin
from .section_view import SectionView
from .shapes import Drawing, drawing_of


class Dock(QDockWidget):
    export_asked, pick_asked, report_asked = pyqtSignal(), pyqtSignal(), pyqtSignal()
    replaced = pyqtSignal(object)  # by a run outside QGIS

    def __init__(self, canvas: Any) -> None:
        super().__init__("geoslope")
        self.setObjectName("geoslopeDock")
        self._canvas, self._is_selecting = canvas, False
        self.scenario, self.quantity, self.title = QComboBox(), QComboBox(), QLabel()
        self.headline = QLabel()
        self.chart, self.view, self.words = Chart(), SectionView(), QTextBrowser()
        self.buttons: dict[str, QToolButton] = {}
        self._lay_out()
        self.scenario.activated.connect(self._show_scenario)
        self.quantity.activated.connect(lambda: self._show_row(self.row or self.shown[0], redraw=True))
        self.chart.clicked.connect(self.choose)
        self.chart.dragged.connect(self._choose_range)
        self.clear()

    def _lay_out(self) -> None:
        for label in (self.headline, self.title):
            label.setTextFormat(Qt.TextFormat.PlainText)
            label.setStyleSheet("font-weight: bold")
            label.setWordWrap(True)
        self.scenario.setToolTip("The scenario on the map and in the chart")
        for box in (self.scenario, self.quantity):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
            box.setMinimumContentsLength(9)
        buttons = self._row(
            self._button("Previous", lambda: self.step(-1)),
            self._button("Next", lambda: self.step(1)),
            self._button("Worst", lambda: self.choose(min(self.shown, key=margin))),
            self._button("Pick", self.pick_asked.emit, "Click a section on the map"),
            self._button("DXF…", self.export_asked.emit, "Export the selected sections"),
            self._button("Report", self.report_asked.emit, "Open report.html"),
        )
        lower, splitter = QWidget(), QSplitter(Qt.Orientation.Vertical)
        column = QVBoxLayout(lower)
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(buttons)
        column.addWidget(self.title)
        column.addWidget(self.view, 1)
        for part in (self.chart, lower, self.words):
            splitter.addWidget(part)
        splitter.setSizes([170, 260, 200])
        self.setWidget(QWidget())
        whole = QVBoxLayout(self.widget())
        whole.addWidget(self.headline)
        whole.addLayout(self._row(self.scenario, self.quantity))
        whole.addWidget(splitter, 1)

    @staticmethod
    def _row(*widgets: QWidget) -> QHBoxLayout:
        row = QHBoxLayout()
        for widget in widgets:
            row.addWidget(widget)
        return row

    def _button(self, text: str, act: Callable[[], None], tip: str = "") -> QToolButton:
        self.buttons[text] = button = QToolButton(text=text, toolTip=tip, autoRepeat=text in ("Previous", "Next"))
        button.clicked.connect(lambda: act())
        return button

    def clear(self) -> None:
        self.run: RunData | None = None
        self.row: Row | None = None
        self.shown: list[Row] = []
        self.chart.show_rows([], "fos", "")
        self._show("Load results, or set up a run.", None, "", "")
        for widget in (self.headline, self.scenario, self.quantity):
            widget.clear()
        self._enable(False)

    def _enable(self, is_enabled: bool) -> None:
        for widget in (self.scenario, self.quantity, *self.buttons.values()):
            widget.setEnabled(is_enabled)

    def show_run(self, run: RunData) -> None:
        """A rerun of the same scenarios keeps the one that is chosen, and the section."""
        is_rerun = self.run is not None and (self.run.path, self.run.scenarios) == (run.path, run.scenarios)
        scenario, row = (self.scenario.currentText(), self.row) if is_rerun else ("", None)
        self.clear()
        self.run, self.row = run, row
        self.headline.setText(run.headline)
        for name in [None] * run.has_governing + [*run.scenarios]:
            self.scenario.addItem("Governing scenario" if name is None else name, name)
        self.scenario.setCurrentIndex(max(self.scenario.findText(scenario), 0))
        for field, label, _ in [("fos", "Factor of safety", 3), *run.charted]:
            self.quantity.addItem(label, field)
        self._enable(True)
        self._show_scenario()

    def _show_scenario(self) -> None:
        assert self.run is not None
        scenario = self.scenario.currentData()
        self.shown = self.run.shown(scenario)
        self._places = {(row["section_id"], row["side"]): number for number, row in enumerate(self.shown)}
        show_scenario(self.run, scenario)
        place = self._place(self.row) if self.row else None
        self.choose(min(self.shown, key=margin) if place is None else self.shown[place], redraw=True)

    def _place(self, row: Row) -> int | None:
        return self._places.get((row["section_id"], row["side"]))

    def step(self, sections: int) -> None:
        place = (self._place(self.row) or 0) + 2 * sections if self.row else 0
        if 0 <= place < len(self.shown):
            self.choose(self.shown[place])

    def choose(self, row: Row, redraw: bool = False) -> None:
        self._show_row(row, redraw)
        self._select([row])

    def _choose_range(self, rows: list[Row]) -> None:
        if rows:
            self._show_row(min(rows, key=margin))
            self._select(rows)

    def follow_selection(self, fids: list[int]) -> None:
        """Of several sections, the worst is shown."""
        rows = [self.run.by_fid[fid] for fid in fids if fid in self.run.by_fid] if self.run else []
        if rows and not self._is_selecting:
            self._show_row(min(rows, key=margin))

    def _show_row(self, row: Row, redraw: bool = False) -> None:
        run = self.run
        assert run is not None
        if redraw or self.row is None or self.row["route"] != row["route"]:
            own = [other for other in self.shown if other["route"] == row["route"]]
            self.chart.show_rows(own, self.quantity.currentData(), run.length)
        self.row = row
        self.chart.mark(row)
        title = f"Section {row['section_id']}" + f", {row['scenario']}" * (len(run.scenarios) > 1)
        try:
            if run.is_replaced:
                self.replaced.emit(run.path)
                return
            drawing = run.drawing(row)
            self._show(title, drawing, run.length, section_caption(run, row, drawing))
        except Problem:
            self._show(f"{title}: {run.path.name} has gone. Load the results again.", None, run.length, "")

    def show_quick_section(self, found: dict[str, Any]) -> None:
        drawing, length = drawing_of(found["drawing"], found["styles"]), found["length"]
        self._show("Quick section", drawing, length, quick_caption(found["slide"], drawing, length))

    def _show(self, title: str, drawing: Drawing | None, length: str, caption: str) -> None:
        self.title.setText(title)
        self.view.show_drawing(drawing, length)
        self.words.setHtml(caption)

    @property
    def layer(self) -> Any:
        return own_layers(self.run.path).get("sections") if self.run else None

    def _select(self, rows: list[Row]) -> None:
        layer = self.layer
        if layer is None:
            return
        self._is_selecting = True
        layer.selectByIds([row["fid"] for row in rows])
        self._is_selecting = False
        line = layer.getFeature(rows[len(rows) // 2]["fid"]).geometry()
        if not line.isEmpty():
            middle = self._canvas.mapSettings().layerToMapCoordinates(layer, line.boundingBox().center())
            if not self._canvas.extent().contains(middle):
                self._canvas.setCenter(middle)
                self._canvas.refresh()

    def selected_sections(self) -> list[str]:
        """In order along the road. With nothing selected, the section that is shown."""
        assert self.run is not None and self.row is not None
        fids = sorted(self.layer.selectedFeatureIds()) if self.layer else []
        rows = [self.run.by_fid[fid] for fid in fids if fid in self.run.by_fid] or [self.row]
        return list(dict.fromkeys(row["section_id"] for row in rows))
