"""Whether the results in the panel still stand for their project and its inputs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from .background import Background, Latest
from .engine import Answer
from .form.sources import changed_since_copied
from .problems import EngineMissing, Problem
from .projects import Projects
from .run_data import RunData

_EVERY = 5000  # milliseconds


class Freshness(QObject):
    """`warning` is empty while they do. `doubt` says why that is not known."""

    changed = pyqtSignal()
    replaced = pyqtSignal(object)  # by a run outside QGIS

    def __init__(self, background: Background, projects: Projects) -> None:
        super().__init__()
        self._background, self._projects = background, projects
        self._asked = Latest(background, "standing", self._answered, self._fail, is_asked=False)
        self._clock = QTimer(self, interval=_EVERY, timeout=self.compare)
        projects.changed.connect(self._follow_project)
        self.watch(None)

    def watch(self, run: RunData | None) -> None:
        self._run, self._outdated, self.doubt = run, "", ""
        self.project: Path | None = None
        self._asked.drop()
        self._clock.stop()
        self.compare()

    def compare(self) -> None:
        """Not during a run or an installation, as Windows would not let it replace a file that is being read."""
        if self._run is not None:
            self._clock.start()
            if not self._projects.is_busy:
                self._asked.ask({"results": self._run.path})

    def after_comparing(self, then: Callable[[], object]) -> None:
        def answered(found: Answer) -> None:
            self._answered(found)
            then()

        assert self._run is not None
        self._background.ask("standing", {"results": self._run.path}, answered)

    def _follow_project(self) -> None:
        self.changed.emit()
        if not self._projects.has_edits_to(self.project):
            self.compare()

    @property
    def warning(self) -> str:
        edits = "These results are out of date: the project has edits that are not saved or run."
        return self._outdated or edits * self._projects.has_edits_to(self.project)

    def _answered(self, found: Answer) -> None:
        self.project, self._outdated = found["project"] and Path(found["project"]), found["outdated"]
        if not self._outdated and self._run and (layers := changed_since_copied(self._run.inputs)):
            self._outdated = f"These results are out of date: the layer {layers[0]} has changed. Run the project again."
        self.doubt = "Its project is not found, so it may be out of date." * (self.project is None)
        with suppress(Problem):  # If the file has gone, the next comparison says so.
            if self._run and self._run.is_replaced:
                self._outdated = "These results have been replaced by a later run."
                self.replaced.emit(self._run.path)
        self.changed.emit()

    def _fail(self, problem: Problem) -> None:
        if isinstance(problem, EngineMissing):
            self._clock.stop()
            self.doubt = "Without the engine, it is not compared with its project, and may be out of date."
        else:
            self.doubt = "It could not be compared with its project, and may be out of date."
        self.changed.emit()
