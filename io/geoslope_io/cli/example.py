"""`geoslope example`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

import geoslope_io
from geoslope_io.cli.terminal import guarded, say


def example(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Copy the made-up sample project to DIR."""
    with guarded():
        project = geoslope_io.example(folder)
        say([f"The sample, which is made up, is in {folder}. Next:", f'  geoslope run "{project}"'])
