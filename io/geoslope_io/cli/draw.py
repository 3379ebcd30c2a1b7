"""`geoslope draw`."""

from pathlib import Path
from typing import Annotated

from typer import Option

import geoslope_io
from geoslope_io.cli.options import Document, Results
from geoslope_io.cli.terminal import guarded, say


def draw(
    results: Results,
    to: Annotated[Path | None, Option(metavar="FILE", help="A .pdf of the sheets, or a .dxf of the sections.")] = None,
    section: Annotated[list[str] | None, Option(metavar="ID", help="Only this section; repeat it.")] = None,
    between: Annotated[
        tuple[str, str] | None, Option(metavar="FROM TO", help="Only the sections in this range of chainage.")
    ] = None,
    worst: Annotated[bool, Option("--worst", help="Only the worst section of each reach.")] = False,
    scenario: Annotated[str | None, Option(metavar="NAME", help="Default: all.")] = None,
    paper: Annotated[str | None, Option(metavar="SIZE", help="A1, A3, ANSI-D, ...")] = None,
    scale: Annotated[str | None, Option(metavar="1:N", help="Of the sections: 1:500, or 1in=20ft.")] = None,
    document: Document = None,
) -> None:
    """Draw the plan, the long section and the sections from the GeoPackage alone, for CAD or as a PDF."""
    with guarded():
        written = geoslope_io.write_drawings(
            results,
            to,
            sections=section or (),
            between=between,
            worst=worst,
            scenario=scenario,
            paper=paper,
            scale=scale,
            document=document,
        )
        say(f"Wrote {path}" for path in written)
