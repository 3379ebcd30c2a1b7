"""`geoslope check`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import geoslope_io
from geoslope_io.cli.options import Materials
from geoslope_io.cli.terminal import guarded, say


def check(
    project: Annotated[Path, Argument(help="A project file, or one DXF drawing.")],
    materials: Materials = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For model.html and repairs.dxf. Default: results, beside the input.")
    ] = None,
) -> None:
    """Read and validate everything, list the findings, draw the model, and solve nothing."""
    with guarded():
        from geoslope_io.cli.summary import finding_lines
        from geoslope_io.findings import summarised

        checked = geoslope_io.check(project, materials=materials, out=out)
        findings = summarised(checked.findings)
        counts = f"{checked.stations} stations, {checked.boreholes} boreholes, {len(findings)} finding(s)"
        say([f"{project} can be run: {counts}.", *finding_lines(findings)])
        if checked.repairs is not None:
            say([f"Each repair is ringed in {checked.repairs}"])
        if checked.page is not None:
            say([f"Look at the model in {checked.page}"])
