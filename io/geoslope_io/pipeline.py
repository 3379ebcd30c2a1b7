"""A whole run: read the project, search every section, write the results."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from geoslope.corridor.batch import SideResult, solve_all
from geoslope.errors import InputError, Notice
from geoslope.model.section import Section
from geoslope_io.files import PathLike, staged
from geoslope_io.project import Project
from geoslope_io.results import Results, read_results
from geoslope_io.writers.geopackage import write_geopackage
from geoslope_io.writers.layers import result_layers
from geoslope_io.writers.plan_dxf import write_plan
from geoslope_io.writers.sheet_dxf import write_sheets
from geoslope_io.writers.tables import write_table

RESULT_FILES = ("results.gpkg", "results.csv", "results.dxf", "plan.dxf")


@dataclass(frozen=True)
class Checked:
    """What `check` found in a project that can be run."""

    stations: int
    boreholes: int
    findings: tuple[Notice, ...]


def check(project: PathLike) -> Checked:
    """Read everything and build every section, but solve nothing. Raises `InputError` on bad input."""
    with Project(project) as opened:
        by_kind = defaultdict(list)
        for task in opened.tasks():
            notices = [notice for *_, notice in task.notices]
            if not isinstance(task.model, Section):
                notices.append(Notice("no_model", str(task.model)))
            for notice in notices:
                by_kind[notice.kind].append((task.station.id, notice))
        findings = list(opened.findings)
        for kind, places in by_kind.items():
            (first, notice), *others = places
            ids = list(dict.fromkeys(name for name, _ in others if name != first))
            more = f" The like at {len(ids)} more: {', '.join(ids[:12])}{', ...' * (len(ids) > 12)}" if ids else ""
            findings.append(Notice(kind, f"Section {first}: {notice}{more}"))
        return Checked(len(opened.stations), len(opened.holes), tuple(findings))


def run(
    project: PathLike,
    out: PathLike | None = None,
    *,
    workers: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Results:
    """Search every section and write the results to `out`, by default `results` beside the project file.

    `progress` is called with the number of sections done and their total. Earlier results are
    replaced only once the new ones are complete.
    """
    if workers is not None and workers < 1:
        raise InputError(f"workers must be 1 or more, not {workers}.")
    folder = Path(project).parent / "results" if out is None else Path(out)
    report = progress or (lambda done, total: None)
    with Project(project) as opened:
        clash = {path.resolve() for path in opened.inputs} & {(folder / name).resolve() for name in RESULT_FILES}
        if clash:
            raise InputError(
                f"{clash.pop()}: is an input, and the results would replace it. Choose another output folder."
            )
        with staged(folder) as scratch:
            rows: list[SideResult] = []
            report(0, len(opened.stations))
            for done, solved in enumerate(solve_all(opened.tasks(), opened.settings, workers or _cores()), 1):
                rows += solved
                report(done, len(opened.stations))
            layers = result_layers(opened, rows)
            write_geopackage(scratch / "results.gpkg", opened, layers, rows)
            write_table(
                scratch / "results.csv",
                list(layers["sections"].fields),
                [row for _, row in layers["sections"].features],
            )
            write_sheets(scratch / "results.dxf", opened.keys.name, rows)
            write_plan(scratch / "plan.dxf", opened, layers)
    return read_results(folder)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
