"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Results = Annotated[Path, Argument(metavar="DIR", help="The folder of a run, or its GeoPackage.")]
Document = Annotated[Path | None, Option(metavar="TOML", help="A file whose [document] table stands in for the run's.")]
Calculation = Annotated[Path | None, Option(metavar="PDF", help="Write the calculation.")]
Materials = Annotated[Path | None, Option(metavar="TOML", help="The soils, for a DXF drawing.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Write a figure: .png, .svg or .pdf.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
