"""`geoslope init`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from geoslope_io.cli.terminal import guarded, say


def init(
    dem: Annotated[Path, Argument(help="A DEM, or a DXF sheet of sections.")],
    alignment: Annotated[Path | None, Argument(help="The road's centreline. A DEM needs one.")] = None,
    boreholes: Annotated[Path | None, Argument()] = None,
    intervals: Annotated[
        Path | None, Option(metavar="TABLE", help="The logs, if BOREHOLES holds only collars.")
    ] = None,
    to: Annotated[Path, Option(metavar="FILE")] = Path("project.toml"),
    crs: Annotated[str | None, Option(metavar="EPSG:N", help="For a DEM that has no coordinate system.")] = None,
    layer: Annotated[str | None, Option(metavar="NAME", help="The alignment's layer.")] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="KEY=NAME", help="A column of the holes, as code=GEOL_LEG. It may be repeated."),
    ] = None,
    families: Annotated[int, Option(metavar="N", help="The most materials to group the logged units into.")] = 8,
) -> None:
    """Inspect your files and write a commented project. You fill in the strengths."""
    with guarded():
        from geoslope.errors import InputError
        from geoslope_io.project.init import holes_of, write_project

        for pair in (pair for pair in column or () if "=" not in pair):
            raise InputError(f"--column: '{pair}' names no key. Write it as code={pair}, or id={pair}.")
        columns = dict(pair.split("=", 1) for pair in column or ())
        draft = write_project(dem, alignment, holes_of(boreholes, intervals, columns, families), to, crs, layer)
        say([*draft.said, *draft.open_keys])
        say([f"Wrote {to}. Fill in the values of each material, then:", f'  geoslope check "{to}"'])
