"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

Materials = Annotated[Path | None, Option(metavar="TOML", help="The soils, for a DXF drawing.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Write a figure: .png, .svg or .pdf.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]
