"""`geoslope bridge`, which is hidden: the QGIS plugin's way to the engine."""

from pathlib import Path

from geoslope_io.cli.terminal import guarded, say_json


def bridge(request: Path) -> None:
    """For the QGIS plugin: answer the request in a JSON file."""
    with guarded():
        from geoslope_io.cli.plugin_requests import answer

        say_json(answer(request))
