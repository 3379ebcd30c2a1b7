"""`geoslope report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import geoslope_io
from geoslope_io.cli.terminal import guarded, say


def report(
    results: Annotated[Path, Argument(metavar="DIR", help="The folder of a run, or its GeoPackage.")],
    to: Annotated[Path | None, Option(metavar="FILE", help="Only this .html, .xlsx or .pdf file.")] = None,
    section: Annotated[
        list[str] | None, Option(metavar="ID", help="For the PDF; repeat it. Default: the worst of each reach.")
    ] = None,
    scenario: Annotated[str | None, Option(metavar="NAME", help="For the PDF. Default: all.")] = None,
) -> None:
    """Write report.html, results.xlsx and calculation.pdf from the GeoPackage alone."""
    with guarded():
        say(
            f"Wrote {path}" for path in geoslope_io.write_report(results, to, sections=section or (), scenario=scenario)
        )
