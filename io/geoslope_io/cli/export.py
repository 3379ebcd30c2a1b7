"""`geoslope export`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import geoslope_io
from geoslope_io.cli.terminal import guarded, say


def export(
    results: Annotated[Path, Argument(metavar="DIR")],
    section: Annotated[list[str], Option(metavar="ID", help="A section_id, such as 0+120. Repeat it for a .dxf.")],
    to: Annotated[Path, Option(metavar="FILE", help="A .toml, .dxf, .png, .svg or .pdf file.")],
    scenario: Annotated[str | None, Option(metavar="NAME", help="Default: the first.")] = None,
) -> None:
    """Write one section of a run as a section file, a drawing or a figure."""
    with guarded():
        geoslope_io.export(results, section, to, scenario=scenario)
        say([f"Wrote {to}"])
