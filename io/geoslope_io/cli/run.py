"""`geoslope run`."""

import gc
import sys
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from geoslope_io.cli.terminal import confirmed, guarded, is_attended, progress_display, say, say_json
from geoslope_io.runner.child_start import early_child


class Progress(StrEnum):
    bar = "bar"
    json = "json"


def run(
    project: Path,
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: the project's output, or results.")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Default: all cores.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask cluster.")] = None,
    progress: Annotated[Progress, Option(help="json prints one object a line, and nothing else.")] = Progress.bar,
) -> None:
    """Search both sides of every section, and write a report, layers for GIS and drawings for CAD."""
    is_starting = "geoslope" not in sys.modules
    if is_starting:  # What libraries make as they load is never garbage, and searching it for some is slow.
        gc.disable()
    with early_child(workers if is_starting and not scheduler else 1), guarded():
        from geoslope_io.cli.run_summary import done_event, run_summary
        from geoslope_io.runner.pipeline import run_to_files

        if is_starting:
            gc.freeze()
            gc.enable()
        with progress_display(progress is Progress.json) as advance:
            asking = partial(_before_replacing, project, out is not None, progress is Progress.bar)
            finished = run_to_files(project, out, workers, advance, scheduler, asking)
        if progress is Progress.json:
            say_json(done_event(finished))
        else:
            say(run_summary(finished))


def _before_replacing(project: Path, is_chosen: bool, may_ask: bool, folder: Path, other: Path) -> None:
    """A script that names the folder with --out means to use it. One that does not is stopped."""
    from geoslope.errors import InputError
    from geoslope_io.results.origin import free_folder
    from geoslope_io.runner.pipeline import warn_of_replacing

    name = other if other.name == project.name else other.name
    if may_ask and is_attended():
        if confirmed(f"{folder} holds the results of {name}. Replace them?"):
            return
    elif is_chosen:
        return warn_of_replacing(folder, other)
    raise InputError(
        f"{folder}: holds the results of another project, {name}. To keep both, add the line "
        f'output = "{free_folder(project)}" at the top of {project.name}, or give another folder with --out. '
        f'To replace them, give --out "{folder}".'
    )
