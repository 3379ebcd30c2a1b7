"""Work that must not hold up QGIS, and telling the user how it ended."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.gui import QgsMessageBarItem
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QUrl, pyqtSignal

from . import settings
from .engine import Answer, Bridge
from .problems import Cancelled, EngineMissing, Problem

Done = Callable[[Any], object]
Failed = Callable[[Problem], None]


class Job(QgsTask):
    """`work` runs on another thread. `ended` gets its result or its problem, on the main one."""

    def __init__(self, title: str, work: Callable[[Job], Any], ended: Callable[[Job], None]) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel)
        self._work, self.ended = work, ended
        self.result: Any = None
        self.problem: Problem | None = Cancelled("Cancelled.")  # if it never starts

    def run(self) -> bool:
        try:
            self.result, self.problem = self._work(self), None
        except Problem as problem:
            self.problem = problem
        except Exception as error:
            self.problem = Problem(f"{self.description()} failed: {error}", trace=traceback.format_exc())
        if self.problem and self.problem.trace:
            QgsMessageLog.logMessage(self.problem.trace, "geoslope", Qgis.MessageLevel.Critical)
        return self.problem is None

    def finished(self, _: bool) -> None:
        self.ended(self)


class Background(QObject):
    engine_missing = pyqtSignal(str)
    _ran = pyqtSignal(object)

    def __init__(self, bar: Any) -> None:
        super().__init__()
        self._bar = bar
        self._titles: set[str] = set()
        self._threads: dict[Job, threading.Thread] = {}
        self.jobs: list[Job] = []
        self.bridge = Bridge(settings.open_engine)
        self._ran.connect(self._end_request)
        bar.widgetAdded.connect(self._drop_qgis_notice, Qt.ConnectionType.QueuedConnection)

    def _job(self, title: str, work: Callable[[Job], Any], done: Done, failed: Failed | None, is_asked: bool) -> Job:
        def ended(job: Job) -> None:
            self.jobs.remove(job)
            if job.problem is None:
                done(job.result)
                return
            (failed or self.complain)(job.problem)
            if is_asked and isinstance(job.problem, EngineMissing):
                self.engine_missing.emit(str(job.problem))

        self.jobs.append(Job(title, work, ended))
        return self.jobs[-1]

    def start(self, title: str, work: Callable[[Job], Any], done: Done, failed: Failed | None = None) -> Job:
        """In QGIS's task manager, where it can be watched and cancelled."""
        job = self._job(title, work, done, failed, is_asked=True)
        self._titles.add(title)
        QgsApplication.taskManager().addTask(job)
        return job

    def ask(self, verb: str, arguments: Answer, done: Done, failed: Failed | None = None, is_asked: bool = True) -> Job:
        """A quick request, unseen by the task manager. A missing engine is offered only if `is_asked`."""
        job = self._job("The request", lambda job: self.bridge.ask(job, verb, **arguments), done, failed, is_asked)

        def run() -> None:
            job.run()
            self._ran.emit(job)

        self._threads[job] = threading.Thread(target=run, daemon=True)
        self._threads[job].start()
        return job

    def _end_request(self, job: Job) -> None:
        del self._threads[job]
        job.ended(job)

    def stop(self) -> None:
        """For good: nothing is called back, as the windows are about to go."""
        self._bar.widgetAdded.disconnect(self._drop_qgis_notice)
        for job in self.jobs:
            job.ended = lambda job: None
            job.cancel()
        for job in self.jobs:
            self._threads[job].join(3) if job in self._threads else job.waitForFinished(3000)
        self.bridge.close()

    def tell(self, text: str, file: Path | None = None) -> None:
        link = f' <a href="{escape(QUrl.fromLocalFile(str(file)).toString())}">{escape(str(file))}</a>' if file else ""
        self._bar.pushMessage("geoslope", escape(text) + link, Qgis.MessageLevel.Info, 20 if file else 8)

    def complain(self, problem: Problem) -> None:
        if isinstance(problem, Cancelled):
            self.tell(str(problem))
        else:
            self._bar.pushMessage("geoslope", escape(str(problem)), Qgis.MessageLevel.Warning, 0)

    def _drop_qgis_notice(self) -> None:
        """After a long task, QGIS's own "Task failed" would cover the reason."""
        for item in self._bar.items():
            if sip.cast(item, QgsMessageBarItem).text() in self._titles:
                self._bar.popWidget(sip.cast(item, QgsMessageBarItem))


class Latest:
    """Requests of which only the last matters, as while the user types. One is in hand at a time."""

    def __init__(self, background: Background, verb: str, done: Done, failed: Failed, is_asked: bool = True) -> None:
        self._background, self._verb, self._is_asked = background, verb, is_asked
        self._done, self._failed = done, failed
        self._waiting: Answer | None = None
        self._is_busy = self._is_wanted = False

    def ask(self, arguments: Answer) -> None:
        self._waiting, self._is_wanted = arguments, False
        if not self._is_busy:
            self._waiting, self._is_busy, self._is_wanted = None, True, True
            done, failed = (lambda outcome, then=then: self._end(then, outcome) for then in (self._done, self._failed))
            self._background.ask(self._verb, arguments, done, failed, self._is_asked)

    def drop(self) -> None:
        self._waiting, self._is_wanted = None, False

    def _end(self, then: Done, outcome: Any) -> None:
        self._is_busy = False
        if self._waiting is not None:
            self.ask(self._waiting)
        elif self._is_wanted:
            then(outcome)
