"""`geoslope study`."""

from pathlib import Path
from typing import Annotated

import typer

from geoslope_io.cli.options import AsJson, Calculation, Plot
from geoslope_io.cli.terminal import guarded, say, say_json


def study(
    file: Path,
    plot: Plot = None,
    calculation: Calculation = None,
    as_json: AsJson = False,
    remedied: Annotated[
        Path | None, typer.Option(help="Write the section with its chosen remedy, as a .toml file.")
    ] = None,
) -> None:
    """Carry out the scenarios and studies that a section file lists."""
    with guarded():
        from geoslope_io.cli.study_job import study_file

        studied = study_file(file, plot, calculation, remedied)
        if as_json:
            say_json(studied.as_json())
        else:
            say(studied.lines())
