"""What the set-up window has to say: the faults first, each of which leads to its field, and then the findings."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QTextBrowser

from .problems import Fault
from .widgets import ALERT


class MessageList(QTextBrowser):
    chosen = pyqtSignal(object)  # the path of a field

    def __init__(self) -> None:
        super().__init__(openLinks=False, placeholderText="Faults and findings appear here.")
        self.faults: Sequence[Fault] = ()
        self.lines: Sequence[str] = ()
        self.anchorClicked.connect(lambda link: self.chosen.emit(self.faults[int(link.toString())].path))

    def show_faults(self, faults: Sequence[Fault]) -> None:
        if list(faults) != list(self.faults):
            self.faults = faults
            self._write()

    def say(self, *lines: str) -> None:
        self.lines = lines
        self._write()

    def _write(self) -> None:
        faults = [
            f'<a href="{number}">{escape(fault.place)}</a>: ' * bool(fault.path) + escape(fault.text)
            for number, fault in enumerate(self.faults)
        ]
        parts = [*(f'<span style="color: {ALERT}">{text}</span>' for text in faults), *map(_line, self.lines)]
        self.setHtml("".join(f'<div style="white-space: pre-wrap; margin-bottom: 3px">{text}</div>' for text in parts))


def _line(text: str) -> str:
    """The engine indents the rows of a table."""
    return f"<tt>{escape(text)}</tt>" if text.startswith("  ") else escape(text)
