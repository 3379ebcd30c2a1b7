"""Runs in the QGIS window: loading them, following the map's selection, exporting, and quick sections."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from . import settings
from .background import Background
from .dock import Dock
from .engine import Problem
from .map_tools import LineTool, PickTool
from .painting import band_colour
from .result_layers import Released, add_layers, path_of, sections_layers
from .run_data import RunData


class Viewer(QObject):
    def __init__(self, iface: Any, background: Background) -> None:
        super().__init__()
        self._iface, self._canvas, self._background = iface, iface.mapCanvas(), background
        self._watched: set[str] = set()
        self.dock = Dock(self._canvas)
        self.pick_tool = PickTool(self._canvas, lambda: self.dock.layer)
        self.line_tool = LineTool(self._canvas, self.quick_section)
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.dock.pick_asked.connect(lambda: self._canvas.setMapTool(self.pick_tool))
        self.dock.export_asked.connect(self._ask_to_export)
        self.dock.report_asked.connect(self._open_report)
        self.dock.replaced.connect(self.load)
        iface.projectRead.connect(self._adopt_layers)
        QgsProject.instance().layersWillBeRemoved.connect(self._forget)
        self._adopt_layers()

    def close(self) -> None:
        self._iface.projectRead.disconnect(self._adopt_layers)
        QgsProject.instance().layersWillBeRemoved.disconnect(self._forget)
        for layer in filter(None, map(QgsProject.instance().mapLayer, self._watched)):
            layer.selectionChanged.disconnect(self._selection_changed)
        for tool in (self.pick_tool, self.line_tool):
            self._canvas.unsetMapTool(tool)
        self.line_tool.remove()
        self._iface.removeDockWidget(self.dock)
        self.dock.deleteLater()

    def ask_to_load(self) -> None:
        project = settings.project_file()
        start = str(project.parent / "results") if project else ""
        path = QFileDialog.getOpenFileName(self._iface.mainWindow(), "Load results", start, "Results (*.gpkg)")[0]
        if path:
            self.load(Path(path))

    def load(self, path: Path) -> None:
        self._read(path, self._show)

    def _read(self, path: Path, then: Callable[[RunData], None]) -> None:
        self._background.start("Loading the results", lambda job: RunData(path), then)

    def _show(self, run: RunData) -> None:
        is_new = run.path not in map(path_of, sections_layers())
        # Layers that are loaded may still read a file that has been replaced.
        Released(run.path).restore()
        add_layers(run)
        self._watch()
        self.dock.show_run(run)
        self.dock.show()
        self._iface.setActiveLayer(self.dock.layer)
        if is_new:
            self._iface.zoomToActiveLayer()
            self._canvas.setMapTool(self.pick_tool)

    def _watch(self) -> None:
        for layer in sections_layers():
            if layer.id() not in self._watched:
                self._watched.add(layer.id())
                layer.selectionChanged.connect(self._selection_changed)

    def _adopt_layers(self) -> None:
        """Those of a QGIS project that was saved with results in it."""
        self._watch()
        path = next((path_of(layer) for layer in sections_layers() if layer.isValid()), None)
        if path is not None:
            self._read(path, self.dock.show_run)

    def _forget(self, leaving: list[str]) -> None:
        self._watched -= set(leaving)
        if self.dock.layer is not None and self.dock.layer.id() in leaving:
            self.dock.clear()

    def _selection_changed(self, *_: Any) -> None:
        layer = self.sender()
        path, fids = path_of(layer), layer.selectedFeatureIds()
        if not fids or path is None:
            return
        if self.dock.run is not None and self.dock.run.path == path:
            self.dock.follow_selection(fids)
            return

        def switch(run: RunData) -> None:
            self.dock.show_run(run)
            if self.dock.layer is not None:
                self.dock.layer.selectByIds(fids)

        self._read(path, switch)

    def _ask_to_export(self) -> None:
        assert self.dock.run is not None
        start = str(self.dock.run.path.with_name("selected.dxf"))
        path = QFileDialog.getSaveFileName(self.dock, "Export the selected sections", start, "DXF (*.dxf)")[0]
        if path:
            self.export(Path(path if path.lower().endswith(".dxf") else f"{path}.dxf"))

    def export(self, to: Path) -> None:
        """In the scenario of the section that is shown."""
        assert self.dock.run is not None and self.dock.row is not None
        ids, scenario = self.dock.selected_sections(), self.dock.row["scenario"]
        request = {"results": self.dock.run.path, "sections": ids, "to": to, "scenario": scenario}
        self._background.start(
            "Exporting sections",
            lambda job: settings.open_engine(job).ask("export", **request),
            lambda _: self._background.tell(f"Wrote {len(ids)} section(s) of the scenario {scenario} to {to}"),
        )

    def _open_report(self) -> None:
        assert self.dock.run is not None
        report = self.dock.run.path.with_name("report.html")
        if not (report.is_file() and QDesktopServices.openUrl(QUrl.fromLocalFile(str(report)))):
            self._background.complain(Problem(f"{report} cannot be opened. Running the project writes it."))

    def draw_section(self) -> None:
        if settings.project_file() is None:
            text = "A quick section takes its DEM and soils from a project. Open or save one under Set up and run."
            self._background.complain(Problem(text))
        else:
            self._canvas.setMapTool(self.line_tool)
            self._background.tell("Click the two ends of the section.")

    def quick_section(self, ends: list[list[float]]) -> None:
        crs = self._canvas.mapSettings().destinationCrs()
        request = {
            "project": settings.project_file(),
            "ends": ends,
            "crs": (crs.authid() if crs.authid().startswith("EPSG") else crs.toWkt()) or None,
            "scenario": self.dock.scenario.currentData(),
        }

        def show(found: dict[str, Any]) -> None:
            self.line_tool.show_slide(found["line"], band_colour(found["slide"]))
            self.dock.show_quick_section(found)
            self.dock.show()

        self._background.start("Quick section", lambda job: settings.open_engine(job).ask("quick", **request), show)
