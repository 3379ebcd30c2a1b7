"""Set up and run: one project file, edited, saved, checked and run in the background."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer, QUrl, pyqtSignal
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialog, QFileDialog, QLineEdit, QProgressBar, QSplitter, QVBoxLayout, QWidget

from . import settings
from .background import Background, Done, Job, Latest
from .engine import Answer
from .file_dialogs import PROJECTS, ask_where
from .form.pages import Form
from .form.sources import Copy, write_copies
from .form.values import Keys
from .message_list import MessageList
from .problems import Cancelled, Fault, Problem
from .project_draft import Draft
from .result_layers import Released
from .start_dialog import StartDialog
from .widgets import PAUSE, Buttons, button_row, choose, show_busy

Then = Callable[[], object]


class SetupDialog(QDialog):
    results_ready = pyqtSignal(object)
    preview_asked = pyqtSignal()
    changed = pyqtSignal()  # by an edit, a save or another project

    def __init__(self, background: Background, forms: Answer, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("geoslope: set up and run[*]")
        self.resize(980, min(780, parent.screen().availableGeometry().height() - 90))
        self._background = background
        self.job: Job | None = None
        self.released: Released | None = None
        self.form, self.start = Form(forms["project"], forms["pages"]), StartDialog(background, forms["start"], parent)
        self.draft, self.messages = Draft(self.form), MessageList()
        self.file, self.progress = QLineEdit(readOnly=True), QProgressBar(textVisible=False)
        self.buttons: Buttons = {}
        self._validation = Latest(background, "validate", self._validated, self._fail, is_asked=False)
        self.pause = QTimer(self, singleShot=True, interval=PAUSE, timeout=self._validate)
        self._lay_out()
        self.form.context.edited.connect(self._edited)
        self.messages.chosen.connect(self.form.reveal)
        self.start.started.connect(self._started)
        self.start.open_asked.connect(self._choose_project)
        self._set_job(None)

    def _lay_out(self) -> None:
        layout, splitter = QVBoxLayout(self), QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        files = {
            "New…": lambda: self.leave(self.start.show),
            "Open…": lambda: self.leave(self._choose_project),
            "Save": self.save,
            "Save as…": self.save_as,
        }
        layout.addLayout(button_row(self.file, files, self.buttons))
        splitter.addWidget(self.form)
        splitter.addWidget(self.messages)
        splitter.setSizes([520, 120])
        layout.addWidget(splitter, 1)
        actions = {
            "Preview": self.preview_asked.emit,
            "Check": self.check,
            "See model": lambda: self.check(opens_page=True),
            "Run": self.run,
            "Cancel": lambda: self.job and self.job.cancel(),
            "Close": self.hide,
        }
        layout.addLayout(button_row(self.progress, actions, self.buttons))

    def _set_job(self, job: Job | None) -> None:
        self.job = job
        self.form.setEnabled(job is None)
        show_busy(self.progress, self.buttons, job)

    def _start(self, title: str, work: Callable[[Job], Any], done: Done) -> None:
        def ended(then: Done, outcome: Any) -> None:
            self._set_job(None)
            if self.released:
                self.released.restore()
            then(outcome)

        self.pause.stop()
        self._validation.drop()
        job = self._background.start(title, work, lambda each: ended(done, each), lambda each: ended(self._fail, each))
        self._set_job(job)

    def _ask(self, title: str, verb: str, arguments: Answer, done: Done, copies: Sequence[Copy] = ()) -> None:
        def work(job: Job) -> Answer:
            write_copies(copies, job)
            return self._background.bridge.ask(job, verb, **arguments)

        self._start(title, work, done)

    def _fail(self, problem: Problem) -> None:
        if isinstance(problem, Cancelled):
            self.messages.say(str(problem))
        else:
            self.messages.say()
            self.show_faults(problem.faults, reveals=True)
        if not self.isVisible():
            self._background.complain(problem)

    def show_faults(self, faults: Sequence[Fault], reveals: bool = False) -> None:
        self.form.mark(faults)
        self.messages.show_faults(faults)
        if path := next((each.path for each in faults if reveals and each.path), None):
            self.form.reveal(path)

    def _edited(self) -> None:
        self.setWindowModified(self.draft.is_edited)
        self.pause.start()
        self.changed.emit()

    def _validate(self) -> None:
        self._validation.ask(self.draft.request())

    def _validated(self, found: Answer) -> None:
        self.show_faults([Fault(**each) for each in found["faults"]])

    def _load(self, path: Path, found: Answer) -> None:
        if path != self.draft.path:
            self.messages.say()
        self.draft.load(path, found)
        self.file.setText(str(path))
        settings.remember_project_file(path)
        self.show_faults([])
        self._edited()

    def bring_up(self) -> None:
        """Without a project, it is the window that starts one."""
        window = self if self.draft.path else self.start
        window.show()
        window.raise_()
        window.activateWindow()

    def _started(self, path: Path, found: Answer) -> None:
        self.leave(lambda: self._show_proposal(path, found))

    def _show_proposal(self, path: Path, found: Answer) -> None:
        self._load(path, found)
        unsettled = [Fault(**each) for each in found.get("faults", ())]
        self.messages.say(*found["said"], *map(str, unsettled))
        self.bring_up()
        if unsettled:
            self.form.reveal(unsettled[0].path)

    def leave(self, then: Then) -> None:
        """Before anything that would lose the edits."""
        if not self.draft.is_edited:
            then()
            return
        assert self.draft.path is not None
        answer = choose(self, f"{self.draft.path.name} has edits that are not saved.", ["Save", "Discard"])
        if answer == "Save":
            self.save(then)
        elif answer == "Discard":
            self.draft.discard_edits()
            self._edited()
            then()

    def _choose_project(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open a project", self.file.text(), PROJECTS)[0]:
            self.open_project(Path(name), self._show_opened)

    def _show_opened(self) -> None:
        self.start.hide()
        self.bring_up()

    def open_project(self, path: Path, then: Then = lambda: None, otherwise: Then = lambda: None) -> None:
        """One that is open keeps its edits. If it has none, it follows any change to its file."""

        def read(found: Answer) -> None:
            if not self.draft.is_as(path, found):
                self._load(path, found)
            then()

        def refused(problem: Problem) -> None:
            """Its faults are not those of the fields that are shown."""
            self._background.complain(problem)
            self.messages.say(str(problem))
            self.start.fault.say(str(problem) * (self.draft.path is None))
            otherwise()

        is_open = self.draft.path is not None and self.draft.path.resolve() == path.resolve()
        path = self.draft.path if self.draft.path and is_open else path
        if is_open and (self.draft.is_edited or self.job):
            then()
        elif self.job:
            refused(Problem(f"{path.name} cannot be opened while another project runs."))
        else:
            self.leave(lambda: self._background.ask("read", {"project": path}, read, refused))

    def with_request(self, then: Done) -> None:
        """`then` gets the draft's request, once the layers that the engine cannot read have been copied."""
        assert self.draft.path is not None
        request, copies = self.draft.request(), [] if self.job else self.form.copies(self.draft.path.parent)
        if copies:
            self._start("Copying layers", lambda job: write_copies(copies, job), lambda _: then(request))
        else:
            then(request)

    def save(self, then: Then = lambda: None, path: Path | None = None) -> None:
        assert self.draft.path is not None
        if names := " and ".join(self.draft.renamed_from_sheet):
            question = f"The DXF sheet names {names}. Unless you rename that there too, its ground is left out."
            if choose(self, question, ["Go back", "It is renamed there"]) != "It is renamed there":
                return
        to, copies = path or self.draft.path, self.form.copies(self.draft.path.parent)

        def saved(found: Answer) -> None:
            self._load(to, found)
            self.messages.say(f"Saved {to.name}.", *(each.note for each in copies))
            then()

        self._ask("Saving the project", "write", self.draft.saving_to(to), saved, copies)

    def save_as(self) -> None:
        assert self.draft.path is not None
        if path := ask_where(self, "Save the project as", self.draft.path, PROJECTS):
            self.save(path=path)

    def add_scenario(self, keys: Keys) -> None:
        self.draft.scenarios.add(keys)
        self.bring_up()
        self.form.reveal([self.draft.scenarios.field["name"], len(self.draft.scenarios.rows) - 1])
        self.save(
            lambda: self.messages.say(f"The scenario {keys['name']} is saved. Press Run to solve it along the road.")
        )

    def check(self, opens_page: bool = False) -> None:
        def checked(found: Answer) -> None:
            counts = f"{found['stations']} stations, {found['boreholes']} boreholes"
            self.messages.say(
                f"{counts}, {len(found['findings'])} finding(s).", *_findings(found), *self.messages.lines
            )
            if opens_page and found["page"]:
                QDesktopServices.openUrl(QUrl.fromLocalFile(found["page"]))

        self.save(lambda: self._ask("Checking the project", "check", {"project": self.draft.path}, checked))

    def run(self) -> None:
        self.save(lambda: self._ask("Checking the project", "inspect", self.draft.request(), self._inspected))

    def _inspected(self, found: Answer) -> None:
        question = f"The folder {Path(found['out']).name} holds the results of another project, {found['other']}."
        answer = choose(self, question, ["Keep both", "Replace them"]) if found["other"] else "Run"
        if answer == "Keep both":
            self.form.editor("output").set_text(found["free"])
            self.run()
        elif answer:
            self._solve(Path(found["out"]), [*_findings(found), *self.messages.lines])

    def _solve(self, out: Path, findings: Sequence[str]) -> None:
        path = self.draft.path
        assert path is not None

        def finished(event: Answer) -> None:
            self.messages.say(f"Finished. {event.get('headline', '')} The results are in {out}.", *findings)
            self.results_ready.emit(out)

        self.messages.say("Running. You may close this window and go on working.", *findings)
        self.released = Released(out.absolute() / "results.gpkg")
        self._start("Running geoslope", lambda job: settings.open_engine(job).run(path, out, job), finished)


def _findings(found: Answer) -> list[str]:
    return [f"{kind.replace('_', ' ').capitalize()}: {text}" for kind, text in found["findings"]]
