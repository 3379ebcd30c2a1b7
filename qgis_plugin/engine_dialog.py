"""Choosing the engine, or installing it into an environment of its own."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QWidget,
)

from . import settings
from .background import Background, Job
from .engine import Engine, Problem, find_engine, install_engine
from .programs import find_python
from .widgets import button_row, show_busy


class EngineDialog(QDialog):
    def __init__(self, background: Background, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("geoslope: engine")
        self.setMinimumWidth(640)
        self._background = background
        self.job: Job | None = None
        self.status = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText, styleSheet="font-weight: bold")
        self.program = QLineEdit(settings.chosen_engine(), placeholderText="Empty: look for it")
        self.python = QLineEdit(find_python(), placeholderText="Python 3.11 or later")
        self.source = QLineEdit(placeholderText="A wheel, or the source folder")
        self.progress = QProgressBar(textVisible=False)
        self.buttons: dict[str, QPushButton] = {}
        form = QFormLayout(self)
        form.addRow(self.status)
        form.addRow(QLabel("Choose the geoslope command, or a Python that has geoslope:"))
        form.addRow(
            "Program", self._row(self.program, {"Browse…": lambda: self._browse(self.program), "Use": self.use})
        )
        form.addRow(QLabel("Or install it for this profile. Its libraries are downloaded, which takes some minutes:"))
        form.addRow("Python", self._row(self.python, {"Find…": lambda: self._browse(self.python)}))
        sources = {"Wheel…": lambda: self._browse(self.source, "*.whl"), "Folder…": self._browse_folder}
        form.addRow("From", self._row(self.source, {**sources, "Install": self.install}))
        form.addRow(self._row(self.progress, {"Cancel": lambda: self.job and self.job.cancel(), "Close": self.hide}))
        self._show_status("")

    def _row(self, first: QWidget, actions: dict[str, Callable[[], object]]) -> QHBoxLayout:
        return button_row(first, actions, self.buttons)

    def _browse(self, line: QLineEdit, pattern: str = "*") -> None:
        line.setText(QFileDialog.getOpenFileName(self, "Choose a file", line.text(), pattern)[0] or line.text())

    def _browse_folder(self) -> None:
        self.source.setText(QFileDialog.getExistingDirectory(self, "The source folder") or self.source.text())

    def _show_status(self, text: str, job: Job | None = None) -> None:
        self.job = job
        self.status.setText(text)
        show_busy(self.progress, self.buttons, job is not None)

    def _try(self, title: str, work: Callable[[Job], Engine], is_chosen: bool) -> None:
        def found(engine: Engine) -> None:
            self.program.setText(engine.program if is_chosen else "")
            settings.choose_engine(self.program.text())
            self._show_status(f"geoslope {engine.version} is ready, at {engine.program}")

        def failed(problem: Problem) -> None:
            self._show_status(str(problem))

        self._show_status(f"{title}…", self._background.start(title, work, found, failed))

    def use(self) -> None:
        chosen, own = self.program.text().strip(), settings.own_environment()
        self._try("Looking for the engine", lambda job: find_engine(chosen, own, job), bool(chosen))

    def install(self) -> None:
        python, source, own = self.python.text().strip(), Path(self.source.text().strip()), settings.own_environment()
        if python and self.source.text().strip():
            self._try("Installing the engine", lambda job: install_engine(python, source, own, job), True)
        else:
            self._show_status("Choose a Python, and a wheel or the source folder.")
