"""Sections of the project as the window has it, without a run: the preview, a trial, and a quick section."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, pyqtSignal

from .background import Background, Done
from .engine import Answer
from .file_dialogs import ask_where
from .map_tools import LineTool, PickTool, make_active
from .outputs import OUTPUTS, SHEETS, Output, proposed
from .painting import band_colour
from .preview_page import PreviewPage
from .problems import Cancelled, Problem
from .projects import Projects
from .quick_page import QuickPage
from .setup_dialog import SetupDialog
from .trial_dialog import TrialDialog
from .viewer import Viewer

_NO_PROJECT = "A quick section takes its DEM and soils from a project. Start or open one under Set up and run."


class DraftSections(QObject):
    shown, dropped = pyqtSignal(object), pyqtSignal(object)  # a page of the panel

    def __init__(self, iface: Any, background: Background, projects: Projects, viewer: Viewer) -> None:
        super().__init__()
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._background, self._projects, self._viewer = background, projects, viewer
        self.trial: TrialDialog | None = None
        actions = {
            "Pick": lambda: self._canvas.setMapTool(self.pick_tool),
            "Try…": self._try_previewed,
            "Set up…": projects.set_up,
            "Close": self.drop_preview,
        }
        self.preview = PreviewPage(self._canvas, background, actions)
        menu = {text: lambda own=own: self._write_quick(own) for text, own in OUTPUTS.items() if own is not SHEETS}
        self.quick = QuickPage(
            {"Draw": self.draw_section, "Solve again": self._solve_again, "Output": menu, "Close": self.drop_quick}
        )
        self.pick_tool: PickTool = PickTool(self._canvas, lambda: self.preview.layer)
        self.line_tool = LineTool(self._canvas, self.quick_section)
        projects.preview_asked.connect(self._ask_for_preview)
        projects.changed.connect(self._flag_outdated)
        viewer.trial_asked.connect(self.try_change)
        viewer.loaded.connect(self.drop_all)
        QgsProject.instance().cleared.connect(self.drop_all)
        iface.projectRead.connect(self.drop_all)  # A saved preview comes back with no lines.
        QgsProject.instance().layersRemoved.connect(self._follow_removal)

    def close(self) -> None:
        QgsProject.instance().cleared.disconnect(self.drop_all)
        self._iface.projectRead.disconnect(self.drop_all)
        QgsProject.instance().layersRemoved.disconnect(self._follow_removal)
        self.drop_all()
        self.line_tool.remove()
        self.preview.deleteLater()
        self.quick.deleteLater()
        if self.trial is not None:
            self.trial.deleteLater()

    def drop_all(self) -> None:
        self.drop_preview()
        self.drop_quick()

    def _flag_outdated(self) -> None:
        setup = self._projects.setup
        now = setup.draft.request() if setup else {}
        for page, mend in ((self.preview, "Press Preview again."), (self.quick, "Press Solve again.")):
            is_outdated = page.request is not None and any(page.request[name] != now[name] for name in now)
            page.outdated.say(f"This is out of date: the project has changed. {mend}" * is_outdated)

    def _start(self, title: str, verb: str, request: Answer, setup: SetupDialog, done: Done) -> None:
        def failed(problem: Problem) -> None:
            if any(each.path for each in problem.faults) or (setup.isVisible() and not isinstance(problem, Cancelled)):
                setup.bring_up()
                setup.show_faults(problem.faults, reveals=True)
            else:
                self._background.complain(problem)

        self._background.start(title, lambda job: self._background.bridge.ask(job, verb, **request), done, failed)

    def _ask_for_preview(self) -> None:
        def ask(setup: SetupDialog, request: Answer) -> None:
            def show(found: Answer) -> None:
                is_new = self.preview.request is None
                setup.hide()  # It covers the map.
                self.preview.show_lines(request, found)
                self.shown.emit(self.preview)
                make_active(self._iface, self.preview.layer, zooms=is_new)
                self._canvas.setMapTool(self.pick_tool)

            self._start("Placing the sections", "lines", request, setup, show)

        assert self._projects.setup is not None and self._projects.setup.draft.path is not None
        self._projects.with_project(self._projects.setup.draft.path, ask)

    def _follow_removal(self, *_: Any) -> None:
        if self.preview.request is not None and self.preview.layer is None:
            self.drop_preview()

    def drop_preview(self) -> None:
        self._canvas.unsetMapTool(self.pick_tool)
        self.preview.clear()
        self.dropped.emit(self.preview)

    def _try_previewed(self) -> None:
        page = self.preview
        assert page.request is not None
        self.try_change(page.request["project"], page.station.currentText(), page.scenario.currentText())

    def try_change(self, project: Path, station: str, scenario: str) -> None:
        def open_window(setup: SetupDialog, _: Answer) -> None:
            if setup.job is not None:
                self._background.complain(Problem("A change can be tried once the run has ended."))
            elif (keys := setup.draft.scenario_named(scenario)) is None:
                self._background.complain(
                    Problem(f"{project.name} no longer has the scenario {scenario}. Run it again.")
                )
            else:
                if self.trial is not None:
                    self.trial.deleteLater()
                self.trial = TrialDialog(self._background, setup.draft, station, keys, self._iface.mainWindow())
                self.trial.kept.connect(setup.add_scenario)
                self.trial.show()

        self._projects.with_project(project, open_window)

    @property
    def _quick_project(self) -> Path | None:
        return self._projects.current or self._viewer.freshness.project

    def draw_section(self) -> None:
        if self._quick_project is None:
            self._background.complain(Problem(_NO_PROJECT))
        else:
            self._canvas.setMapTool(self.line_tool)
            self._background.tell("Click the two ends of the section.")

    def quick_section(self, ends: list[list[float]]) -> None:
        crs, page = self._canvas.mapSettings().destinationCrs(), self._viewer.page
        scenario = page.scenario.currentData() if page.run else self.preview.scenario.currentText()
        system = (crs.authid() if crs.authid().startswith("EPSG") else crs.toWkt()) or None
        self._solve_quick({"ends": ends, "crs": system, "scenario": scenario})

    def _solve_again(self) -> None:
        assert self.quick.request is not None
        self._solve_quick(self.quick.request)

    def _solve_quick(self, line: Answer) -> None:
        def ask(setup: SetupDialog, draft: Answer) -> None:
            request = {**line, **draft}
            self._start("Quick section", "quick", request, setup, lambda found: self._show_quick(request, found))

        # The last one must not pass for that of a new line that fails.
        self.quick.request = None
        self.dropped.emit(self.quick)
        self.line_tool.show_slide([], "black")
        if (project := self._quick_project) is not None:
            self._projects.with_project(project, ask)

    def _show_quick(self, request: Answer, found: Answer) -> None:
        self.line_tool.show_slide(found["line"], band_colour(found["slide"]))
        self.quick.show_section(request, found)
        self._flag_outdated()
        self.shown.emit(self.quick)

    def drop_quick(self) -> None:
        self.quick.request = None
        self._canvas.unsetMapTool(self.line_tool)
        self.line_tool.clear()
        self.dropped.emit(self.quick)

    def _write_quick(self, output: Output) -> None:
        """It is solved again, so the panel then shows just what was written."""
        request, setup = self.quick.request, self._projects.setup
        assert request is not None and setup is not None
        start = proposed(request["project"].parent, output, "quick")
        if not (to := ask_where(self.quick, f"The {output.name} of the quick section", start, *output.filters)):
            return

        def written(found: Answer) -> None:
            if self.quick.request is request:
                self._show_quick(request, found)
            self._background.tell("Wrote the quick section to", to)

        self._start("Writing the output", "quick", {**request, "to": to}, setup, written)
