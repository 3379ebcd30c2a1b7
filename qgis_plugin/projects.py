"""The way to the set-up window, which cannot be built until there is an engine to describe its forms."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.gui import QgsApplicationExitBlockerInterface
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from . import settings
from .background import Background
from .engine import Answer
from .engine_dialog import EngineDialog
from .problems import EngineMissing, Problem
from .setup_dialog import SetupDialog

WithSetup = Callable[[SetupDialog], object]


class Projects(QObject):
    results_ready, preview_asked, changed = pyqtSignal(object), pyqtSignal(), pyqtSignal()

    def __init__(self, iface: Any, background: Background) -> None:
        super().__init__()
        self._iface, self._background = iface, background
        self.setup: SetupDialog | None = None
        self.engine = EngineDialog(background, iface.mainWindow())
        self._waiting: WithSetup | None = None
        self._exit = _ExitBlocker(self, iface)
        iface.registerApplicationExitBlocker(self._exit)
        background.engine_missing.connect(self._offer_engine)
        self.engine.ready.connect(self._carry_on)

    def close(self) -> None:
        self._iface.unregisterApplicationExitBlocker(self._exit)
        self.engine.deleteLater()
        if self.setup is not None:
            if self.setup.released:
                self.setup.released.restore()
            self.setup.start.deleteLater()
            self.setup.deleteLater()

    @property
    def is_busy(self) -> bool:
        return bool(self.engine.job or (self.setup and self.setup.job))

    @property
    def current(self) -> Path | None:
        """That of the QGIS project, or else the one in the window."""
        return settings.project_file() or (self.setup.draft.path if self.setup else None)

    def has_edits_to(self, path: Path | None) -> bool:
        draft = self.setup and self.setup.draft
        return bool(path and draft and draft.path and draft.is_edited and draft.path.resolve() == path.resolve())

    def set_up(self) -> None:
        def bring_up(setup: SetupDialog) -> None:
            if (path := self.current) and path.is_file():
                setup.open_project(path, setup.bring_up, otherwise=setup.bring_up)
            else:
                setup.bring_up()

        self._with_setup(bring_up)

    def with_project(self, path: Path, then: Callable[[SetupDialog, Answer], object]) -> None:
        """`then` gets the window, with that project in it, and the request that has its edits."""
        self._with_setup(lambda own: own.open_project(path, lambda: own.with_request(lambda asked: then(own, asked))))

    def _with_setup(self, then: WithSetup) -> None:
        def described(forms: Answer) -> None:
            if self.setup is None:
                self.setup = SetupDialog(self._background, forms, self._iface.mainWindow())
                for name in ("results_ready", "preview_asked", "changed"):
                    getattr(self.setup, name).connect(getattr(self, name))
            then(self.setup)

        def failed(problem: Problem) -> None:
            if isinstance(problem, EngineMissing):
                self._waiting = then
            else:
                self._background.complain(problem)

        if self.setup is None:
            self._background.start(
                "Starting the engine", lambda job: self._background.bridge.ask(job, "forms"), described, failed
            )
        else:
            then(self.setup)

    def choose_engine(self) -> None:
        self._waiting = None
        self.engine.show()
        if self.engine.job is None:
            self.engine.use()

    def _offer_engine(self, reason: str) -> None:
        if self.engine.job is None:
            self.engine.show_status(reason)
        self.engine.show()
        self.engine.raise_()

    def _carry_on(self) -> None:
        self.changed.emit()
        if (then := self._waiting) is not None:
            self._waiting = None
            self.engine.hide()
            self._with_setup(then)


class _ExitBlocker(QgsApplicationExitBlockerInterface):
    """Saving is done in the background, so QGIS is asked to close again afterwards."""

    def __init__(self, projects: Projects, iface: Any) -> None:
        super().__init__()
        self._projects, self._iface = projects, iface

    def allowExit(self) -> bool:
        setup = self._projects.setup
        if setup is None or not setup.draft.is_edited:
            return True
        setup.leave(lambda: QTimer.singleShot(0, self._iface.actionExit().trigger))
        return False
