"""Set up and run: one project file, saved, checked and run in the background."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import (
    QDialog,
    QFileDialog,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from . import settings
from .background import Background, Job
from .engine import Cancelled, Problem
from .keys import Keys
from .project_form import ProjectForm
from .result_layers import Released
from .widgets import button_row, show_busy

_FILES = "geoslope project (*.toml)"


class SetupDialog(QDialog):
    results_ready = pyqtSignal(object)

    def __init__(self, background: Background, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("geoslope: set up and run")
        self.resize(800, 660)
        self._background = background
        self.project: Path | None = None
        self.job: Job | None = None
        self.released: Released | None = None
        self._checked: Keys | None = None
        self.file = QLineEdit(readOnly=True, placeholderText="A new project")
        self.form, self.progress = ProjectForm(), QProgressBar(textVisible=False)
        self.findings = QPlainTextEdit(readOnly=True, placeholderText="The findings of the check appear here.")
        self.buttons: dict[str, QPushButton] = {}
        layout = QVBoxLayout(self)
        layout.addLayout(button_row(self.file, {"Open…": self._ask_to_open, "New": self.start_new}, self.buttons))
        layout.addWidget(self.form, 3)
        layout.addWidget(self.findings, 1)
        actions = {
            "Cancel": self.cancel,
            "Save": self.save,
            "Check": self.check,
            "See model": self.see_model,
            "Run": self.run,
            "Close": self.hide,
        }
        layout.addLayout(button_row(self.progress, actions, self.buttons))
        self._set_job(None)

    def _set_job(self, job: Job | None) -> None:
        self.job = job
        self.form.setEnabled(job is None)
        show_busy(self.progress, self.buttons, job is not None)

    def _start(self, title: str, work: Callable[[Job], Any], done: Callable[[Any], None]) -> None:
        def ended(then: Callable[[Any], None], outcome: Any) -> None:
            self._set_job(None)
            if self.released:
                self.released.restore()
            then(outcome)

        job = self._background.start(title, work, lambda each: ended(done, each), lambda each: ended(self._fail, each))
        job.progressChanged.connect(self._show_progress)
        self._set_job(job)

    def _show_progress(self, percent: float) -> None:
        if self.job is not None:
            self.progress.setRange(0, 100)
            self.progress.setValue(int(percent))

    def _fail(self, problem: Problem) -> None:
        self._checked = self._checked if isinstance(problem, Cancelled) else None
        self.findings.setPlainText(str(problem))
        if not self.isVisible():
            self._background.complain(problem)

    def cancel(self) -> None:
        if self.job is not None:
            self.job.cancel()

    def start_new(self) -> None:
        self._show_project(None, None)

    def _ask_to_open(self) -> None:
        path = QFileDialog.getOpenFileName(self, "Open a project", self.file.text(), _FILES)[0]
        if path:
            self.open_project(Path(path))

    def open_project(self, path: Path) -> None:
        self._start(
            "Opening the project",
            lambda job: settings.open_engine(job).ask("read", project=path)["keys"],
            lambda keys: self._show_project(path, keys),
        )

    def _show_project(self, path: Path | None, keys: Keys | None) -> None:
        self.project, self._checked = path, None
        self.file.setText(str(path or ""))
        self.findings.clear()
        self.form.load(keys, path.parent if path else Path())
        if path is not None:
            settings.remember_project_file(path)

    def _place(self) -> Path | None:
        if self.project is None:
            path = QFileDialog.getSaveFileName(self, "Save the project", "project.toml", _FILES)[0]
            return Path(path).with_suffix(".toml") if path else None
        return self.project

    def _after_saving(self, title: str, then: Callable[[Any, Path], Any], done: Callable[[Any], None]) -> None:
        """`then` is given the engine, in the background. `done` is given its answer."""
        path = self._place()
        if path is None:
            return
        try:
            keys, copies = self.form.saved(path)
        except Problem as problem:
            self._fail(problem)
            return
        before = None if self.project is None else self.form.loaded

        def work(job: Job) -> Any:
            engine = settings.open_engine(job)
            for each in copies:
                each.write(job)
            edits = engine.ask("write", project=path, before=before, after=keys)
            try:
                return edits["keys"], then(engine, path)
            except Problem as problem:  # The file is saved all the same.
                return edits["keys"], problem

        def saved(answer: tuple[Keys, Any]) -> None:
            checked = self._checked
            self._show_project(path, answer[0])
            self._checked = checked
            self.findings.setPlainText("\n".join([f"Saved {path.name}.", *(each.note for each in copies)]))
            (self._fail if isinstance(answer[1], Problem) else done)(answer[1])

        self._start(title, work, saved)

    def save(self) -> None:
        self._after_saving("Saving the project", lambda engine, path: None, lambda _: None)

    def check(self) -> None:
        self._after_saving(
            "Checking the project", lambda engine, path: engine.ask("check", project=path), self._show_findings
        )

    def _show_findings(self, found: dict[str, Any]) -> None:
        self._checked = self.form.loaded
        counts = f"{found['stations']} stations, {found['boreholes']} boreholes"
        lines = [f"{counts}. Read the {len(found['findings'])} finding(s), then press Run."]
        lines += [f"{kind.replace('_', ' ').capitalize()}: {text}" for kind, text in found["findings"]]
        self.findings.setPlainText("\n".join([*lines, self.findings.toPlainText()]))

    def see_model(self) -> None:
        def checked(found: dict[str, Any]) -> None:
            self._show_findings(found)
            if found.get("page"):
                QDesktopServices.openUrl(QUrl.fromLocalFile(found["page"]))

        self._after_saving("Drawing the model", lambda engine, path: engine.ask("check", project=path), checked)

    def run(self) -> None:
        """A project that has not been checked as it stands is checked first."""
        if self.project is None or not self._is_checked(self.project):
            self.check()
            return
        self.released = Released(self.project.parent / "results" / "results.gpkg")
        findings = self.findings.toPlainText().partition("\n")[2]

        def finished(event: dict[str, Any]) -> None:
            self.findings.setPlainText(
                f"Finished. {event.get('headline', '')} The results are in {event['out']}.\n{findings}"
            )
            self.results_ready.emit(Path(event["out"]))

        self.findings.setPlainText(f"Running. You may close this window and go on working.\n{findings}")
        self._after_saving("Running geoslope", lambda engine, path: engine.run(path, path.parent / "results"), finished)
        if self.job is None:
            self.released.restore()

    def _is_checked(self, project: Path) -> bool:
        try:
            return self.form.saved(project)[0] == self._checked
        except Problem:
            return False
