"""`geoslope section`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from geoslope_io.cli.options import AsJson, Calculation, Materials, Plot
from geoslope_io.cli.terminal import guarded, say, say_json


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
    bounds: Annotated[bool, Option("--bounds", help="Check the search with bounds by finite elements.")] = False,
    gap: Annotated[float | None, Option(help="With --bounds: how far apart they may be. Default 0.03.")] = None,
    davis: Annotated[bool, Option("--davis", help="With --bounds: lower strengths, for no dilation.")] = False,
    calculation: Calculation = None,
    as_json: AsJson = False,
) -> None:
    """Find the critical surface of one section, or solve a given surface."""
    with guarded():
        from geoslope_io.cli.section_job import GivenSurface, SectionJob, bounds_study, numbers, pairs

        given = GivenSurface(
            numbers("circle", circle, 3), polyline, numbers("centre", centre, 2), integration, divisions
        )
        searched = {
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
        study = bounds_study(bounds, gap, davis)
        job = SectionJob(file, materials, given, slices, dxf, overlay, plot, show, ky, calculation, study)
        found = job.run(method, function, searched)
        if as_json:
            say_json(found.as_json())
        else:
            say(found.lines())
