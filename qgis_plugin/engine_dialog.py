"""Installing the engine with one button, or choosing one that is there."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from html import escape

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QFileDialog, QFormLayout, QLabel, QLineEdit, QProgressBar, QVBoxLayout, QWidget

from . import settings
from .background import Background, Job
from .engine import Bridge, find_engine
from .installing import DOWNLOADS, install_engine
from .problems import Problem
from .programs import find_pythons
from .widgets import Buttons, Fold, button_row, show_busy

_ABOUT = (
    "geoslope computes in an engine that runs outside QGIS. <b>Install</b> finds a Python and sets the engine up in "
    "your QGIS profile. It downloads about 300 MB of libraries, takes a few minutes, and changes nothing else."
)


class EngineDialog(QDialog):
    ready = pyqtSignal()
    _stepped = pyqtSignal(str)

    def __init__(self, background: Background, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("geoslope: engine")
        self.resize(620, 260)
        self._background = background
        self.job: Job | None = None
        self.status = QLabel(wordWrap=True, openExternalLinks=True)
        self.program = QLineEdit(settings.chosen_engine(), placeholderText="Empty: look for it")
        self.python = QLineEdit(placeholderText="Empty: look for one")
        self.progress = QProgressBar(textVisible=False)
        self.buttons: Buttons = {}
        self._stepped.connect(lambda text: self.job and self.show_status(f"{text}…", self.job))
        self._lay_out()
        self.show_status("")

    def _lay_out(self) -> None:
        self.more = Fold("Other ways")
        form, layout = QFormLayout(self.more.body), QVBoxLayout(self)
        form.addRow(
            "Install with this Python",
            button_row(self.python, {"Find…": lambda: self._browse(self.python)}, self.buttons),
        )
        chosen = {"Browse…": lambda: self._browse(self.program), "Use": self.use}
        form.addRow("Or use this geoslope command", button_row(self.program, chosen, self.buttons))
        for widget in (QLabel(_ABOUT, wordWrap=True), self.status, self.more):
            layout.addWidget(widget)
        layout.addStretch()
        actions = {"Install": self.install, "Cancel": lambda: self.job and self.job.cancel(), "Close": self.hide}
        layout.addLayout(button_row(self.progress, actions, self.buttons))

    def _browse(self, line: QLineEdit) -> None:
        line.setText(QFileDialog.getOpenFileName(self, "Choose a program", line.text())[0] or line.text())

    def show_status(self, text: str, job: Job | None = None) -> None:
        if job is None or job is not self.job:
            show_busy(self.progress, self.buttons, job)
        self.job = job
        first, *details = escape(text).replace(DOWNLOADS, f'<a href="{DOWNLOADS}">{DOWNLOADS}</a>').split("\n")
        self.status.setText("<br>".join([f"<b>{first}</b>", *details]))
        self.resize(self.width(), max(self.height(), self.layout().heightForWidth(self.width())))

    def _try(self, title: str, chosen: str, prepare: Callable[[Job], None]) -> None:
        own, bridge = settings.own_environment(), self._background.bridge

        def work(job: Job) -> str:
            prepare(job)
            with closing(Bridge(lambda feedback: find_engine(chosen, own, feedback))) as tried:
                tried.ask(job, "forms")
            assert tried.engine is not None
            return f"geoslope {tried.engine.version} is ready, at {tried.engine.program}"

        def found(text: str) -> None:
            self.program.setText(chosen)
            settings.choose_engine(chosen)
            bridge.close()
            self.show_status(text)
            self.ready.emit()

        def failed(problem: Problem) -> None:
            self.show_status(str(problem))

        self.show_status(f"{title}…", self._background.start(title, work, found, failed))

    def use(self) -> None:
        self._try("Looking for the engine", self.program.text().strip(), lambda job: None)

    def install(self) -> None:
        python, own = self.python.text().strip(), settings.own_environment()
        self._background.bridge.close()  # Windows would not let its files be replaced.

        def prepare(job: Job) -> None:
            install_engine([python] if python else find_pythons(), own, job, self._stepped.emit, is_afresh=bool(python))

        self._try("Installing the engine", "", prepare)
