"""The `geoslope` command. Each command imports what it needs, so that help is instant."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

import geoslope_io
from geoslope_io.cli.terminal import guarded, progress_display, say, say_json

if TYPE_CHECKING:
    from geoslope_io.cli.newmark import Sliding
    from geoslope_io.cli.study import Studied

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)

Materials = Annotated[Path | None, Option(metavar="TOML", help="The soils, for a DXF drawing.")]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Write a figure: .png, .svg or .pdf.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object.")]


class Progress(StrEnum):
    bar = "bar"
    json = "json"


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


@app.command()
def example(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Copy the made-up sample project to DIR."""
    with guarded():
        project = geoslope_io.example(folder)
        say([f"The sample, which is made up, is in {folder}. Next:", f'  geoslope run "{project}"'])


@app.command()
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


@app.command()
def check(
    project: Annotated[Path, Argument(help="A project file, or one DXF drawing.")],
    materials: Materials = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="For repairs.dxf. Default: results, beside the input.")
    ] = None,
) -> None:
    """Read and validate everything, list the findings, and solve nothing."""
    with guarded():
        from geoslope_io.cli.summary import finding_lines

        checked = geoslope_io.check(project, materials=materials, out=out)
        counts = f"{checked.stations} stations, {checked.boreholes} boreholes, {len(checked.findings)} finding(s)"
        say([f"{project} can be run: {counts}.", *finding_lines(checked.findings)])
        if checked.repairs is not None:
            say([f"Each repair is ringed in {checked.repairs}"])


@app.command()
def run(
    project: Path,
    out: Annotated[Path | None, Option(metavar="DIR", help="Default: results, beside the project file.")] = None,
    workers: Annotated[int | None, Option(metavar="N", help="Default: all cores.")] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask cluster.")] = None,
    progress: Annotated[Progress, Option(help="json prints one object a line, and nothing else.")] = Progress.bar,
) -> None:
    """Search both sides of every section, and write a report, layers for GIS and drawings for CAD."""
    with guarded():
        from geoslope_io.cli.run_summary import done_event, run_summary
        from geoslope_io.runner.pipeline import run_to_files

        with progress_display(progress is Progress.json) as advance:
            finished = run_to_files(project, out, workers, advance, scheduler)
        if progress is Progress.json:
            say_json(done_event(finished))
        else:
            say(run_summary(finished))


@app.command()
def section(
    file: Annotated[Path, Argument(help="A section file, or a DXF drawing.")],
    materials: Materials = None,
    method: Annotated[str, Option(metavar="M", help="spencer, morgenstern-price, bishop, janbu, ...")] = "spencer",
    surface: Annotated[
        str | None, Option(metavar="NAME", help="The search: general (default), circular, sqs, ...")
    ] = None,
    circle: Annotated[str | None, Option(metavar="XC,ZC,R", help="Solve this circle and do not search.")] = None,
    polyline: Annotated[Path | None, Option(metavar="CSV", help="Solve these x, z points and do not search.")] = None,
    centre: Annotated[
        str | None, Option(metavar="X,Z", help="Given surface: the centre for bishop and ordinary.")
    ] = None,
    integration: Annotated[
        str | None, Option(metavar="RULE", help="Given surface: gauss-3, slices, closed-form, ...")
    ] = None,
    divisions: Annotated[int | None, Option(metavar="N", help="Given surface: intervals for the rule.")] = None,
    interslice: Annotated[
        str | None, Option(metavar="F", help="half-sine, constant, clipped-sine, trapezoid, or x,f,x,f,...")
    ] = None,
    left: Annotated[str | None, Option(metavar="FROM,TO", help="Search: the range of the left end.")] = None,
    right: Annotated[str | None, Option(metavar="FROM,TO", help="Search: the range of the right end.")] = None,
    min_depth: Annotated[float | None, Option(help="Search: the least depth of the mass.")] = None,
    max_depth: Annotated[float | None, Option(help="Search: the greatest depth of the mass.")] = None,
    seed: Annotated[int | None, Option(help="Search: the random seed. Default 0.")] = None,
    effort: Annotated[float | None, Option(help="Search: a factor on the number of trials.")] = None,
    optimiser: Annotated[str | None, Option(metavar="NAME", help="Published searches: de, simplex or genetic.")] = None,
    centres: Annotated[
        str | None, Option(metavar="X0,X1,Z0,Z1", help="Grid and simplex searches: the box of centres.")
    ] = None,
    slices: Annotated[Path | None, Option(metavar="CSV", help="Write the slice table.")] = None,
    dxf: Annotated[Path | None, Option(metavar="FILE", help="Write a drawing.")] = None,
    overlay: Annotated[
        Path | None, Option(metavar="FILE", help="Write a copy of the DXF input, with the surface.")
    ] = None,
    plot: Plot = None,
    show: Annotated[
        str | None,
        Option(metavar="LIST", help="With --plot: trials, grid, stresses, forces, lambda, slice, convergence, or all."),
    ] = None,
    ky: Annotated[bool, Option("--ky", help="Search for the yield acceleration.")] = False,
    as_json: AsJson = False,
) -> None:
    """Find the critical surface of one section, or solve a given surface."""
    with guarded():
        from geoslope_io.cli.section_job import SectionJob, numbers, pairs
        from geoslope_io.cli.summary import solution_object, solution_summary, yield_line, yield_object

        given: dict[str, Any] = {
            "centre": numbers("centre", centre, 2),
            "integration": integration,
            "divisions": divisions,
        }
        searched: dict[str, Any] = {
            "surface": surface,
            "left": numbers("left", left, 2),
            "right": numbers("right", right, 2),
            "min_depth": min_depth,
            "max_depth": max_depth,
            "seed": seed,
            "effort": effort,
            "optimiser": optimiser,
            "centres": pairs("centres", centres),
        }
        function = pairs("interslice", interslice) if "," in (interslice or "") else interslice
        job = SectionJob(file, materials, numbers("circle", circle, 3), polyline, slices, dxf, overlay, plot, show, ky)
        solution, notices, yielding = job.run(method, function, given, searched)
        if as_json:
            say_json(solution_object(solution, notices) | (yield_object(yielding) if yielding else {}))
        else:
            say([*([yield_line(yielding)] if yielding else []), *solution_summary(solution, notices)])


def _show(found: "Studied | Sliding", as_json: bool) -> None:
    if as_json:
        say_json(found.as_object())
    else:
        say(found.lines())


@app.command()
def study(file: Path, plot: Plot = None, as_json: AsJson = False) -> None:
    """Carry out the scenarios and studies that a section file lists."""
    with guarded():
        from geoslope_io.cli.study import study_file

        _show(study_file(file, plot), as_json)


@app.command()
def newmark(
    record: Annotated[Path | None, Argument(help="Two columns of time and acceleration, or PEER AT2.")] = None,
    ky: Annotated[float, Option(help="The yield acceleration, in g.", show_default=False)] = ...,  # type: ignore[assignment]
    units: Annotated[str | None, Option(help="g, m/s2, cm/s2, ft/s2 or in/s2, unless the record states them.")] = None,
    scale: Annotated[float | None, Option(help="Multiply the record by this.")] = None,
    scale_to_pga: Annotated[float | None, Option(help="Scale the record to this peak, in g.")] = None,
    pga: Annotated[float | None, Option(help="With no record: the peak acceleration, in g.")] = None,
    arias: Annotated[float | None, Option(help="With no record: the Arias intensity, in m/s.")] = None,
    magnitude: Annotated[float | None, Option(help="For the regressions that use it.")] = None,
    plot: Plot = None,
    as_json: AsJson = False,
) -> None:
    """The displacement of a rigid block on a record, and by the regressions."""
    with guarded():
        from geoslope_io.cli.newmark import slide_block

        keys = {"units": units, "scale": scale, "scale_to_pga": scale_to_pga, "pga": pga, "arias": arias}
        _show(slide_block(record, ky, keys | {"magnitude": magnitude}, plot), as_json)


@app.command()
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


@app.command()
def report(
    results: Annotated[Path, Argument(metavar="DIR", help="The folder of a run, or its GeoPackage.")],
    to: Annotated[Path | None, Option(metavar="FILE", help="Only this .html, .xlsx or .pdf file.")] = None,
    section: Annotated[
        list[str] | None, Option(metavar="ID", help="For the PDF; repeat it. Default: the worst of each reach.")
    ] = None,
    scenario: Annotated[str | None, Option(metavar="NAME", help="For the PDF. Default: all.")] = None,
) -> None:
    """Write report.html, results.xlsx and calculation.pdf from the GeoPackage alone."""
    with guarded():
        say(
            f"Wrote {path}" for path in geoslope_io.write_report(results, to, sections=section or (), scenario=scenario)
        )


@app.command(hidden=True)
def bridge(request: Path) -> None:
    """For the QGIS plugin: answer the request in a JSON file."""
    with guarded():
        from geoslope_io.cli.bridge import answer

        say_json(answer(request))


def main() -> None:
    app(prog_name="geoslope")
