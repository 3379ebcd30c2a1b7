"""`geoslope report`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import geoslope_io
from geoslope_io.cli.options import Document, Results
from geoslope_io.cli.terminal import guarded, say


def report(
    results: Results,
    to: Annotated[Path | None, Option(metavar="FILE", help="Only this .html, .xlsx or .pdf file.")] = None,
    section: Annotated[
        list[str] | None, Option(metavar="ID", help="For the PDF; repeat it. Default: the worst of each reach.")
    ] = None,
    scenario: Annotated[str | None, Option(metavar="NAME", help="For the PDF. Default: all.")] = None,
    document: Document = None,
) -> None:
    """Write report.html, results.xlsx and calculation.pdf from the GeoPackage alone."""
    with guarded():
        written = geoslope_io.write_report(results, to, sections=section or (), scenario=scenario, document=document)
        say(f"Wrote {path}" for path in written)
