"""A new project: the user chooses the ground, the road and the boreholes, and the engine proposes the rest."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QProgressBar, QVBoxLayout, QWidget

from .background import Background, Job
from .engine import Answer
from .file_dialogs import PROJECTS, ask_where
from .form.pages import Form
from .form.sources import write_copies
from .form.values import Field
from .problems import Problem
from .widgets import Alert, Buttons, button_row, plain_label, show_busy

_ABOUT = (
    "Choose each input from the layers in QGIS, or from a file. geoslope reads them, and proposes the materials, "
    "the layers and the sections. You then give the strengths."
)
_EMPTY = {
    "materials": {"soil": {}},
    "layers": [{"material": "soil"}],
    "tension_crack": {"depth": "auto"},
    "analysis": {"min_depth": 1},
}


class StartDialog(QDialog):
    started = pyqtSignal(object, object)  # the project's file, and what the engine read from it
    open_asked = pyqtSignal()

    def __init__(self, background: Background, fields: Sequence[Field], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("geoslope: a new project")
        self.resize(720, 400)
        self._background = background
        self.job: Job | None = None
        self.form, self.fault, self.progress = Form(fields), Alert(), QProgressBar(textVisible=False)
        self.buttons: Buttons = {}
        layout = QVBoxLayout(self)
        layout.addLayout(button_row(plain_label(_ABOUT), {"Open a project…": self.open_asked.emit}, self.buttons))
        layout.addWidget(self.form, 1)
        layout.addWidget(self.fault)
        actions = {
            "Create…": self.create_project,
            "Start empty…": self.start_empty,
            "Cancel": lambda: self.job and self.job.cancel(),
            "Close": self.hide,
        }
        layout.addLayout(button_row(self.progress, actions, self.buttons))
        self.form.context.edited.connect(lambda: self.form.mark([]))
        self._set_job(None)

    def _set_job(self, job: Job | None) -> None:
        self.job = job
        self.form.setEnabled(job is None)
        show_busy(self.progress, self.buttons, job)

    def _place(self) -> Path | None:
        folder = QgsProject.instance().homePath() or Path(self.form.keys().get("ground") or Path.home() / "_").parent
        return ask_where(self, "Save the new project", Path(folder) / "project.toml", PROJECTS)

    def create_project(self) -> None:
        if missing := self.form.missing():
            self._fail(Problem("\n".join(map(str, missing)), missing))
        elif path := self._place():
            self._start(path, "start", inputs=self.form.keys())

    def start_empty(self) -> None:
        if path := self._place():
            self._start(path, "write", before=None, after=_EMPTY)

    def _start(self, path: Path, verb: str, **arguments: object) -> None:
        copies = self.form.copies(path.parent)

        def work(job: Job) -> Answer:
            write_copies(copies, job)
            return self._background.bridge.ask(job, verb, project=path, **arguments)

        def done(found: Answer) -> None:
            self._set_job(None)
            self.hide()
            self.form.load({}, Path())
            self.started.emit(path, {**found, "said": [*found.get("said", ()), *(each.note for each in copies)]})

        self.fault.say("")
        self._set_job(self._background.start("Reading the inputs", work, done, self._fail))

    def _fail(self, problem: Problem) -> None:
        self._set_job(None)
        self.form.mark(problem.faults)
        self.fault.say(str(problem))
