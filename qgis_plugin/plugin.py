"""The menu, the toolbar and the provider."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .background import Background
from .dock import Dock
from .draft_sections import DraftSections
from .projects import Projects
from .provider import ICON, Provider
from .viewer import Viewer

_MENU = "&geoslope"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.actions: dict[str, QAction] = {}
        self._provider: Provider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider(self._load)
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        iface, theme = self._iface, QgsApplication.getThemeIcon
        self.background = Background(iface.messageBar())
        self.projects = Projects(iface, self.background)
        self.viewer = Viewer(iface, self.background, self.projects)
        self.drafts = DraftSections(iface, self.background, self.projects, self.viewer)
        self.projects.results_ready.connect(self._load)
        self._add_dock()
        self._toolbar = iface.addToolBar("geoslope")
        self._toolbar.setObjectName("geoslopeToolbar")
        for text, icon, act in (
            ("Set up and run…", QIcon(ICON), self.projects.set_up),
            ("Load results…", theme("/mActionFileOpen.svg"), self.viewer.ask_to_load),
            ("Quick section", theme("/mActionCaptureLine.svg"), self.drafts.draw_section),
            ("Show the panel", theme("/histogram.svg"), self.dock.show),
            ("Engine…", theme("/mActionOptions.svg"), self.projects.choose_engine),
        ):
            self.actions[text] = action = QAction(icon, text, iface.mainWindow())
            action.triggered.connect(lambda _, act=act: act())
            iface.addPluginToMenu(_MENU, action)
            self._toolbar.addAction(action)

    def _add_dock(self) -> None:
        results = self.viewer.page
        self.dock: Dock = Dock({results: "Results", self.drafts.preview: "Preview", self.drafts.quick: "Quick section"})
        self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.dock.hide()
        self.viewer.loaded.connect(lambda: self.dock.bring_up(results))
        self.viewer.selected.connect(lambda: self.dock.turn_to(results))
        self.drafts.shown.connect(self.dock.bring_up)
        self.drafts.dropped.connect(self.dock.drop)

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        if not self.actions:
            return
        self.background.stop()
        for part in (self.drafts, self.viewer, self.projects):
            part.close()
        self._iface.removeDockWidget(self.dock)
        for action in self.actions.values():
            self._iface.removePluginMenu(_MENU, action)
        for widget in (*self.actions.values(), self._toolbar, self.dock):
            widget.deleteLater()

    def _load(self, results: Path) -> None:
        if self.actions:
            self.viewer.load(results)
