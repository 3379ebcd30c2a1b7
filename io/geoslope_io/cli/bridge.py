"""`geoslope bridge`, which is hidden: the QGIS plugin's way to the engine."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from geoslope_io.cli.terminal import guarded, say_json


def bridge(request: Annotated[Path | None, Argument()] = None) -> None:
    """For the QGIS plugin: answer each request on the standard input, or the one in a JSON file."""
    with guarded():
        from geoslope_io.bridge.requests import answer, serve

        if request is None:
            serve(say_json)
        else:
            say_json(answer(request))
