"""The calculation, the sheets, a drawing or a picture: of the selected sections, or of a quick one."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices

from . import settings
from .background import Background, Job
from .engine import Answer
from .file_dialogs import as_file_name, ask_where, may_replace
from .freshness import Freshness
from .problems import Problem
from .results_page import ResultsPage
from .widgets import choose


class Output(NamedTuple):
    verb: str
    name: str  # of the file that is proposed
    filters: Sequence[str]


CALCULATION = Output("calculation", "calculation", ["PDF (*.pdf)"])
SHEETS = Output("sheets", "sheets", ["PDF, with the plan and the long section (*.pdf)", "DXF (*.dxf)"])
DRAWING = Output("export", "section", ["DXF (*.dxf)"])
PICTURE = Output("export", "section", ["PNG (*.png)", "SVG (*.svg)"])
OUTPUTS = {"Calculation…": CALCULATION, "Sheets…": SHEETS, "DXF…": DRAWING, "Picture…": PICTURE}


def proposed(folder: Path, output: Output, subject: str) -> Path:
    return folder / f"{output.name}_{as_file_name(subject)}{output.filters[0][-5:-1]}"


class Outputs:
    def __init__(self, page: ResultsPage, background: Background, freshness: Freshness) -> None:
        self._page, self._background, self._freshness = page, background, freshness

    def write(self, output: Output) -> None:
        def compared() -> None:
            warning = self._freshness.warning
            is_wanted = not warning or choose(self._page, warning, ["Go back", "Use them anyway"]) == "Use them anyway"
            if is_wanted and self._page.run is not None:
                self._write(output)

        self._freshness.after_comparing(compared)

    def _write(self, output: Output) -> None:
        page, ids = self._page, self._page.selected_sections()
        assert page.run is not None and page.row is not None
        start = proposed(page.run.path.parent, output, ids[0] if len(ids) == 1 else "selected")
        if not (to := ask_where(page, f"The {output.name} of {len(ids)} section(s)", start, *output.filters)):
            return
        # A drawing or a picture holds one scenario. Under the governing one, the others hold them all.
        scenario = page.row["scenario"] if output.verb == "export" else page.scenario.currentData()
        files = {to: ids}
        if output is PICTURE and len(ids) > 1:
            files = {to.with_name(f"{to.stem}_{as_file_name(name)}{to.suffix}"): [name] for name in ids}
            if not may_replace(page, [*files]):
                return
        requests = [
            {"results": page.run.path, "sections": own, "to": file, "scenario": scenario} for file, own in files.items()
        ]
        which = "every scenario" if scenario is None else f"the scenario {scenario}"
        self._start(output.verb, requests, f"Wrote {len(ids)} section(s), in {which}, to")

    def _start(self, verb: str, requests: Sequence[Answer], words: str) -> None:
        def work(job: Job) -> None:
            with settings.separate_bridge() as bridge:
                for number, request in enumerate(requests, 1):
                    bridge.ask(job, verb, **request)
                    job.setProgress(100 * number / len(requests))

        written = requests[0]["to"] if len(requests) == 1 else requests[0]["to"].parent
        self._background.start("Writing the output", work, lambda _: self._background.tell(words, written))

    def open_report(self) -> None:
        assert self._page.run is not None
        report = self._page.run.path.with_name("report.html")
        if not (report.is_file() and QDesktopServices.openUrl(QUrl.fromLocalFile(str(report)))):
            self._background.complain(Problem(f"{report} cannot be opened. Running the project writes it."))
