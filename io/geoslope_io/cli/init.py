"""`geoslope init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import geoslope_io
from geoslope_io.cli.terminal import guarded, say


def init(
    dem: Path,
    alignment: Path,
    boreholes: Annotated[Path | None, Argument()] = None,
    intervals: Annotated[
        Path | None, Option(metavar="TABLE", help="The logs, if BOREHOLES holds only collars.")
    ] = None,
    to: Annotated[Path, Option(metavar="FILE")] = Path("project.toml"),
    crs: Annotated[str | None, Option(metavar="EPSG:N", help="For a DEM that has no coordinate system.")] = None,
    layer: Annotated[str | None, Option(metavar="NAME", help="The alignment's layer.")] = None,
) -> None:
    """Inspect your files and write a commented project. You fill in the strengths."""
    with guarded():
        project = geoslope_io.init(dem, alignment, boreholes, intervals=intervals, to=to, crs=crs, layer=layer)
        say([f"Wrote {project}. Fill in the values of each material, then:", f'  geoslope check "{project}"'])
