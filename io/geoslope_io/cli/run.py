"""`geoslope run`."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from geoslope_io.cli.terminal import guarded, progress_display, say, say_json


class Progress(StrEnum):
    bar = "bar"
    json = "json"


def run(
    project: Path,
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: results, beside the project file.")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Default: all cores.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask cluster.")] = None,
    progress: Annotated[Progress, Option(help="json prints one object a line, and nothing else.")] = Progress.bar,
) -> None:
    """Search both sides of every section, and write a report, layers for GIS and drawings for CAD."""
    with guarded():
        from geoslope_io.cli.run_summary import done_event, run_summary
        from geoslope_io.runner.pipeline import run_to_files

        with progress_display(progress is Progress.json) as advance:
            finished = run_to_files(project, out, workers, advance, scheduler)
        if progress is Progress.json:
            say_json(done_event(finished))
        else:
            say(run_summary(finished))
