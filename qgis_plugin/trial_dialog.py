"""Trying a change on one section, which is then kept as a scenario or dropped."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QDialog, QSplitter, QVBoxLayout, QWidget

from .background import Background, Latest
from .captions import trial_caption
from .engine import Answer
from .form.pages import Form
from .form.values import Field, Keys
from .problems import Fault, Problem
from .project_draft import Draft
from .section_panel import SectionPanel, drawing_in
from .widgets import PAUSE, Alert, Buttons, button_row, remark

_KEEP = "Keep as a scenario"
_ABOUT = "Every change is solved at once, on this section alone. The project stays as it is unless you keep the change."
_FIRST = ("materials", "water", "traffic", "seismic")


def _fields(draft: Draft) -> list[Field]:
    """Those of a scenario, but with the materials' whole values in place of their changes."""
    own = {each["name"]: each for each in draft.scenarios.field["keys"]}
    own["materials"] = {**draft.materials.field, "is_fixed": True, "help": "Those of this section."}
    own["name"] = {**own["name"], "label": "Name, if it is kept"}
    shown = (*_FIRST, "name")
    return [{**own[name], "is_common": name in shown} for name in dict.fromkeys([*shown, *own])]


class TrialDialog(QDialog):
    kept = pyqtSignal(object)  # the scenario's keys

    def __init__(self, background: Background, draft: Draft, station: str, scenario: Keys, parent: QWidget) -> None:
        super().__init__(parent, modal=True)
        self.setWindowTitle("geoslope: try a change")
        room = parent.screen().availableGeometry()
        self.resize(min(1500, room.width() - 40), min(720, room.height() - 90))
        self._request, self._base, self._taken = (
            {**draft.request(), "station": station},
            scenario,
            draft.scenarios.names(),
        )
        self._title = f"Section {station}, from the scenario {scenario['name']}"
        self._first: Answer | None = None
        self.found: Answer | None = None
        self.form, self.panel, self.fault = Form(_fields(draft)), SectionPanel(), Alert()
        self.form.context.usual_units = draft.form.context.units
        self.buttons: Buttons = {}
        self._trials = Latest(background, "trial", self._solved, self._fail)
        self.pause = QTimer(self, singleShot=True, interval=PAUSE, timeout=self._solve)
        self._lay_out()
        self.form.context.edited.connect(self._edited)
        self.finished.connect(self._stop)
        self.form.setEnabled(False)
        self._wait()
        self._trials.ask({**self._request, "scenario": scenario})

    def _lay_out(self) -> None:
        layout, splitter = QVBoxLayout(self), QSplitter(childrenCollapsible=False)
        splitter.addWidget(self.panel)
        splitter.addWidget(self.form)
        splitter.setSizes([450, 550])
        self.panel.splitter.setSizes([330, 200])
        layout.addWidget(splitter, 1)
        layout.addWidget(self.fault)
        layout.addLayout(button_row(remark(_ABOUT), {_KEEP: self._keep, "Drop": self.reject}, self.buttons))

    def _wait(self) -> None:
        """The factor that is shown is not that of the values that are."""
        self.found = None
        self.buttons[_KEEP].setEnabled(False)
        self.panel.title.setText(f"{self._title}: solving…")
        self.panel.words.setEnabled(False)

    def _stop(self) -> None:
        self.pause.stop()
        self._trials.drop()

    def _edited(self) -> None:
        self._stop()
        self._wait()
        self.pause.start()

    def _solve(self) -> None:
        assert self._first is not None
        keys = self.form.keys()
        materials = keys.pop("materials", {})
        scenario = {**keys, "materials": self._base.get("materials")}
        self._trials.ask(
            {**self._request, "scenario": scenario, "materials": materials, "extent": self._first["extent"]}
        )

    def _solved(self, found: Answer) -> None:
        if self._first is None:
            self._first = found
            name = next(name for number in count(1) if (name := f"trial {number}") not in self._taken)
            keys = {**self._base, "name": name, "materials": found["materials"]}
            self.form.load(keys, Path(self._request["project"]).parent)
            self.form.setEnabled(True)
        self.found, drawing = found, drawing_in(found)
        self.panel.show_section(
            self._title, drawing, found["length"], trial_caption(found["sides"], self._first["sides"], drawing)
        )
        self.panel.words.setEnabled(True)
        self._mark([])
        self.buttons[_KEEP].setEnabled(found is not self._first)

    def _fail(self, problem: Problem) -> None:
        self.panel.show_section(f"{self._title}: no result")
        self._mark(problem.faults)

    def _mark(self, faults: Sequence[Fault]) -> None:
        """The engine takes the trial as the project's only scenario."""
        own = [each for each in faults if self._first and tuple(each.path[:2]) == ("scenarios", 0)]
        self.form.mark([each._replace(path=each.path[2:]) for each in own])
        shown = (
            each._replace(place=" > ".join(each.place.split(" > ")[2:])) if each in own else each for each in faults
        )
        self.fault.say("\n".join(map(str, shown)))

    def _keep(self) -> None:
        assert self.found is not None
        if (name := self.found["scenario"]["name"]) in self._taken:
            self.fault.say(f"The project has a scenario named {name} already. Give this one another name.")
            self.form.reveal(["name"])
        else:
            self.accept()
            self.kept.emit(self.found["scenario"])
