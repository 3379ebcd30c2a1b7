"""The panel. It has a tab for the preview and for a quick section only while there is one."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.PyQt.QtWidgets import QDockWidget, QTabWidget, QVBoxLayout, QWidget


class Dock(QDockWidget):
    def __init__(self, titles: Mapping[QWidget, str]) -> None:
        super().__init__("geoslope")
        self.setObjectName("geoslopeDock")
        self._titles, self.tabs = titles, QTabWidget(tabBarAutoHide=True, documentMode=True)
        self.setWidget(QWidget())
        column = QVBoxLayout(self.widget())
        column.setContentsMargins(4, 0, 4, 2)
        column.addWidget(self.tabs)
        self.turn_to(next(iter(titles)))

    @property
    def page(self) -> QWidget:
        return self.tabs.currentWidget()

    def turn_to(self, page: QWidget) -> None:
        if self.tabs.indexOf(page) < 0:
            self.tabs.addTab(page, self._titles[page])
        self.tabs.setCurrentWidget(page)

    def bring_up(self, page: QWidget) -> None:
        self.turn_to(page)
        self.show()
        self.raise_()

    def drop(self, page: QWidget) -> None:
        self.tabs.removeTab(self.tabs.indexOf(page))
