"""The panel's page for a section on a line that the user drew."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qgis.PyQt.QtWidgets import QWidget

from .captions import quick_caption
from .engine import Answer
from .section_panel import SectionPanel, drawing_in
from .widgets import Alert, Buttons, column_in, tool_row


class QuickPage(QWidget):
    def __init__(self, actions: Mapping[str, Any]) -> None:
        super().__init__()
        self.request: Answer | None = None
        self.outdated, self.panel = Alert(), SectionPanel()
        self.buttons: Buttons = {}
        column = column_in(self)
        column.addWidget(self.outdated)
        column.addLayout(tool_row(actions, self.buttons))
        column.addWidget(self.panel, 1)

    def show_section(self, request: Answer, found: Answer) -> None:
        self.request, drawing = request, drawing_in(found)
        assert drawing is not None
        caption = quick_caption(found["slide"], drawing, found["length"])
        self.panel.show_section(f"Quick section, from {request['project'].name}", drawing, found["length"], caption)
