"""A section's title, its drawing and the words under it."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QSplitter, QTextBrowser, QWidget

from .engine import Answer
from .section_view import SectionView
from .shapes import Drawing, drawing_of
from .widgets import column_in, plain_label


def drawing_in(found: Answer) -> Drawing | None:
    """Of an answer from the engine."""
    return found["drawing"] and drawing_of(found["drawing"], found["styles"])


class SectionPanel(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.title, self.view, self.words = plain_label(style="font-weight: bold"), SectionView(), QTextBrowser()
        self.splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self.splitter.addWidget(self.view)
        self.splitter.addWidget(self.words)
        self.splitter.setSizes([240, 200])
        column = column_in(self)
        column.addWidget(self.title)
        column.addWidget(self.splitter, 1)

    def show_section(self, title: str, drawing: Drawing | None = None, length: str = "", caption: str = "") -> None:
        self.title.setText(title)
        self.view.show_drawing(drawing, length)
        self.words.setHtml(caption)
