"""`geoslope newmark`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from geoslope_io.cli.options import AsJson, Plot
from geoslope_io.cli.terminal import guarded, say, say_json


def newmark(
    record: Annotated[Path | None, Argument(help="Columns of time and acceleration, or PEER AT2.")] = None,
    ky: Annotated[float, Option(help="The yield acceleration, in g.", show_default=False)] = ...,  # type: ignore[assignment]
    units: Annotated[
        str | None, Option(help="g, mg, %g, m/s2, cm/s2, mm/s2, ft/s2 or in/s2, unless the record states them.")
    ] = None,
    component: Annotated[
        str | None, Option(help="The heading or number of a column, if the record has several.")
    ] = None,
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
        from geoslope.errors import InputError, Notice
        from geoslope.model.units import UNITS
        from geoslope.studies.seismic.displacement import NewmarkStudy
        from geoslope_io.cli.summary import finding_lines
        from geoslope_io.files import require_picture
        from geoslope_io.readers.motion import read_motion

        keys: dict[str, Any] = {
            "units": units,
            "component": component,
            "scale": scale,
            "scale_to_pga": scale_to_pga,
            "pga": pga,
            "arias": arias,
        }
        study = NewmarkStudy(record=str(record) if record else None, magnitude=magnitude, **keys)
        require_picture(plot)
        if plot and not record:
            raise InputError("--plot draws a record. Give one, or leave it out.")
        notices: list[Notice] = []
        found = study.at_yield(ky, read_motion(record, study, notices) if record else None)
        if found.motion and plot:
            from geoslope_io.drawing.figures import save_sliding

            save_sliding(found.motion, ky, plot)
        if as_json:
            say_json(found.json_object(notices))
        else:
            say([*found.lines(UNITS["SI"]), *finding_lines(notices)])
