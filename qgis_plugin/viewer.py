"""Runs in the QGIS window: loading them, following the map's selection, and flagging those that are out of date."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QFileDialog

from .background import Background
from .freshness import Freshness
from .map_tools import PickTool, SelectionBand, make_active
from .outputs import OUTPUTS, Outputs
from .print_layout import add_layout, caption_layouts
from .problems import Problem
from .projects import Projects
from .result_layers import Released, add_layers, flag_group, layers_of, path_of
from .results_page import ResultsPage
from .run_data import RunData

_NO_PROJECT = "The project of these results is not where it was. Open it under Set up and run, and press Preview."


class Viewer(QObject):
    loaded, selected = pyqtSignal(), pyqtSignal()
    trial_asked = pyqtSignal(object, str, str)  # the project, the section and the scenario

    def __init__(self, iface: Any, background: Background, projects: Projects) -> None:
        super().__init__()
        self._iface, self._canvas, self._background, self._projects = iface, iface.mapCanvas(), background, projects
        self._watched: set[str] = set()
        self.freshness = Freshness(background, projects)
        menu: dict[str, Any] = {
            text: lambda output=output: self._outputs.write(output) for text, output in OUTPUTS.items()
        }
        menu.update({"Print layout": self._lay_out_map, "Report": lambda: self._outputs.open_report()})
        actions = {"Pick": lambda: self._canvas.setMapTool(self.pick_tool), "Try…": self._ask_to_try, "Output": menu}
        self.page = ResultsPage(self._canvas, actions)
        self._outputs: Outputs = Outputs(self.page, background, self.freshness)
        self.pick_tool: PickTool = PickTool(self._canvas, lambda: self.page.layer)
        self._band = SelectionBand(self._canvas)
        self.page.replaced.connect(self.load)
        self.freshness.replaced.connect(self.load)
        self.page.scenario_shown.connect(self._show_standing)
        self.freshness.changed.connect(self._show_standing)
        self._canvas.destinationCrsChanged.connect(self._place_band)
        iface.projectRead.connect(self._adopt_layers)
        QgsProject.instance().layersWillBeRemoved.connect(self._forget)
        self._adopt_layers()

    def close(self) -> None:
        self.freshness.watch(None)
        self._canvas.destinationCrsChanged.disconnect(self._place_band)
        self._iface.projectRead.disconnect(self._adopt_layers)
        QgsProject.instance().layersWillBeRemoved.disconnect(self._forget)
        for layer in filter(None, map(QgsProject.instance().mapLayer, self._watched)):
            layer.selectionChanged.disconnect(self._selection_changed)
        self._canvas.unsetMapTool(self.pick_tool)
        self._canvas.scene().removeItem(self._band)

    def ask_to_load(self) -> None:
        start = str(self._projects.current.parent) if self._projects.current else ""
        path = QFileDialog.getOpenFileName(self._iface.mainWindow(), "Load results", start, "Results (*.gpkg)")[0]
        if path:
            self.load(Path(path))

    def load(self, path: Path) -> None:
        self._read(path, self._show)

    def _read(self, path: Path, then: Callable[[RunData], None]) -> None:
        self._background.start("Loading the results", lambda job: RunData(path), then)

    def _show(self, run: RunData) -> None:
        is_new = run.path not in map(path_of, layers_of("sections"))
        # Layers that are loaded may still read a file that has been replaced.
        Released(run.path).restore()
        add_layers(run)
        self._watch()
        self._show_run(run)
        self.loaded.emit()
        make_active(self._iface, self.page.layer, zooms=is_new)
        self._place_band()
        self._canvas.setMapTool(self.pick_tool)

    def _place_band(self) -> None:
        if self.page.layer is not None:
            self._band.follow(self.page.layer)

    def _show_run(self, run: RunData) -> None:
        self.freshness.watch(run)
        self.page.show_run(run)

    def _show_standing(self) -> None:
        if (run := self.page.run) is None:
            return
        warning, dated = self.freshness.warning, f"{run.dated} {self.freshness.doubt}".strip()
        self.page.dated.setText(dated)
        self.page.outdated.say(warning)
        flag_group(run.path, bool(warning))
        about = "\n".join([f"On the map: {self.page.scenario.currentText()}.", dated, run.headline])
        caption_layouts(run.path, title=run.name, about=about, warning=warning)

    def _watch(self) -> None:
        for layer in layers_of("sections"):
            if layer.id() not in self._watched:
                self._watched.add(layer.id())
                layer.selectionChanged.connect(self._selection_changed)

    def _adopt_layers(self) -> None:
        """Those of a QGIS project that was saved with results in it."""
        self._watch()
        path = next((path_of(layer) for layer in layers_of("sections") if layer.isValid()), None)
        if path is not None:
            self._read(path, self._show_run)

    def _forget(self, leaving: list[str]) -> None:
        self._watched -= set(leaving)
        if self.page.layer is not None and self.page.layer.id() in leaving:
            self.freshness.watch(None)
            self.page.clear()
            self._band.reset()

    def _selection_changed(self, *_: Any) -> None:
        layer = self.sender()
        path, fids = path_of(layer), layer.selectedFeatureIds()
        self._band.follow(layer)
        if not fids or path is None:
            return
        self.selected.emit()
        if self.page.run is not None and self.page.run.path == path:
            self.page.follow_selection(fids)
            return

        def switch(run: RunData) -> None:
            self._show_run(run)
            if self.page.layer is not None:
                self.page.layer.selectByIds(fids)

        self._read(path, switch)

    def _lay_out_map(self) -> None:
        assert self.page.run is not None
        layout = add_layout(self.page.run, self._canvas)
        self._show_standing()
        self._iface.openLayoutDesigner(layout)

    def _ask_to_try(self) -> None:
        def compared() -> None:
            if self.freshness.project is None:
                self._background.complain(Problem(_NO_PROJECT))
            elif (row := self.page.row) is not None:
                self.trial_asked.emit(self.freshness.project, row["section_id"], row["scenario"])

        self.freshness.after_comparing(compared)
