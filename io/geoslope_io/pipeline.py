"""A whole run: read the project, search every section, write the results."""

from __future__ import annotations

import os
from collections.abc import Callable
from itertools import groupby
from pathlib import Path

from geoslope.corridor.batch import SideResult, solve_all
from geoslope.errors import InputError
from geoslope_io.files import PathLike, staged
from geoslope_io.project import SheetProject, open_project
from geoslope_io.results import Results, read_results
from geoslope_io.writers.geopackage import write_geopackage
from geoslope_io.writers.layers import result_layers
from geoslope_io.writers.overlay_dxf import write_overlay
from geoslope_io.writers.plan_dxf import write_plan
from geoslope_io.writers.sheet_dxf import write_sheets
from geoslope_io.writers.slides import Slide
from geoslope_io.writers.tables import write_table

RESULT_FILES = ("results.gpkg", "results.csv", "results.dxf", "plan.dxf")
_OVERLAY = "overlay.dxf"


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
    with open_project(project) as opened:
        clash = {path.resolve() for path in opened.inputs} & {
            (folder / name).resolve() for name in (*RESULT_FILES, _OVERLAY)
        }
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
            if isinstance(opened, SheetProject):
                _write_overlay(scratch / _OVERLAY, opened, rows)
    return read_results(folder)


def _write_overlay(path: Path, project: SheetProject, rows: list[SideResult]) -> None:
    by_station = (list(group) for _, group in groupby(rows, lambda row: row.task.station.id))
    sections = [
        (drawn.placement, drawn.ground, Slide.of_rows(own))
        for drawn, own in zip(project.drawn, by_station, strict=True)
        if drawn.placement is not None and drawn.ground is not None
    ]
    write_overlay(path, project.sheet, sections)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
