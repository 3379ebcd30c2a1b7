"""The panel's page of results: the chart, the chosen section, and their link with the map's selection."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QSplitter, QWidget

from .captions import section_caption
from .chart import Chart
from .map_tools import keep_in_sight
from .problems import Problem
from .result_layers import own_layers, show_scenario
from .run_data import Row, RunData, margin
from .section_panel import SectionPanel
from .widgets import Alert, Buttons, column_in, narrow_list, plain_label, side_by_side, tool_row


class ResultsPage(QWidget):
    replaced = pyqtSignal(object)  # by a run outside QGIS
    scenario_shown = pyqtSignal()

    def __init__(self, canvas: Any, actions: Mapping[str, Any]) -> None:
        super().__init__()
        self._canvas, self._is_selecting = canvas, False
        self.scenario, self.quantity = (
            narrow_list("The scenario on the map and in the chart"),
            narrow_list("What the chart shows"),
        )
        self.headline, self.dated, self.outdated = plain_label(style="font-weight: bold"), plain_label(), Alert()
        self.chart, self.panel = Chart(), SectionPanel()
        self.buttons: Buttons = {}
        self._lay_out(actions)
        self.scenario.activated.connect(self._show_scenario)
        self.quantity.activated.connect(lambda: self._show_row(self.row or self.shown[0], redraw=True))
        self.chart.clicked.connect(self.choose)
        self.chart.dragged.connect(self._choose_range)
        self.clear()

    def _lay_out(self, actions: Mapping[str, Any]) -> None:
        steps: dict[str, Callable[[], None]] = {
            "Previous": lambda: self.step(-1),
            "Next": lambda: self.step(1),
            "Worst": lambda: self.choose(min(self.shown, key=margin)),
        }
        lower, splitter = QWidget(), QSplitter(Qt.Orientation.Vertical)
        column = column_in(lower)
        column.addLayout(tool_row({**steps, **actions}, self.buttons))
        column.addWidget(self.panel, 1)
        splitter.addWidget(self.chart)
        splitter.addWidget(lower)
        splitter.setSizes([150, 480])
        whole = column_in(self)
        for label in (self.headline, self.dated, self.outdated):
            whole.addWidget(label)
        whole.addLayout(side_by_side(self.scenario, self.quantity))
        whole.addWidget(splitter, 1)

    def clear(self) -> None:
        self.run: RunData | None = None
        self.row: Row | None = None
        self.shown: list[Row] = []
        self.chart.show_rows([], "fos", "")
        self.panel.show_section("Load results, or set up a run.")
        self.outdated.say("")
        for widget in (self.headline, self.dated, self.scenario, self.quantity):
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
        self.scenario_shown.emit()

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
            self.panel.show_section(title, drawing, run.length, section_caption(run, row, drawing))
        except Problem:
            self.panel.show_section(f"{title}: {run.path.name} has gone. Load the results again.")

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
        keep_in_sight(self._canvas, layer, rows[len(rows) // 2]["fid"])

    def selected_sections(self) -> list[str]:
        """In order along the road. With nothing selected, the section that is shown."""
        assert self.run is not None and self.row is not None
        fids = sorted(self.layer.selectedFeatureIds()) if self.layer else []
        rows = [self.run.by_fid[fid] for fid in fids if fid in self.run.by_fid] or [self.row]
        return list(dict.fromkeys(row["section_id"] for row in rows))
