"""The `geoslope` command, with one module for each of its commands.

Each imports the engine only when it runs, so that help is instant.
"""

from typing import Annotated

import typer
from typer import Option

from geoslope_io.cli import bridge, check, draw, example, export, init, newmark, report, run, section, study
from geoslope_io.cli.terminal import say

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        say([f"geoslope {version('geoslope')}"])
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Slope stability along roads. Exit status: 0 done, 2 bad input, 130 interrupted."""


app.command()(example.example)
app.command()(init.init)
app.command()(check.check)
app.command()(run.run)
app.command()(section.section)
app.command()(study.study)
app.command()(newmark.newmark)
app.command()(export.export)
app.command()(draw.draw)
app.command()(report.report)
app.command(hidden=True)(bridge.bridge)


def main() -> None:
    # On Windows, typer would expand even a quoted pattern of tiles, and take the folder "Road [1]" for "Road 1".
    app(prog_name="geoslope", windows_expand_args=False)
