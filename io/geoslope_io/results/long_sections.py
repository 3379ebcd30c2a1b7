"""The table `long_sections`, which holds each route's centreline and the shapes of its long section, as JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

import numpy as np

from geoslope.model.logs import Log
from geoslope.model.schema import Array
from geoslope_io.drawing.long_section import Column, long_section
from geoslope_io.drawing.palette import material_colours
from geoslope_io.drawing.shapes import SectionDrawing
from geoslope_io.drawing.sheets.road import LongSection
from geoslope_io.results.reader import ResultsReader

LONG_COLUMNS = dict.fromkeys(("route", "drawing", "details"), "str")


def long_row(
    route: str,
    columns: Mapping[str, Column],
    logs: Sequence[Log],
    centreline: Array,
    colours: Mapping[str, str],
    length: str,
) -> dict[str, str]:
    """`columns` are by the id of their section, in order."""
    drawing = long_section(list(columns.values()), logs, colours, length)
    stations = [
        (name, each.chainage, None if math.isnan(each.ground) else each.ground) for name, each in columns.items()
    ]
    details = {"logs": logs, "stations": stations, "centreline": centreline.tolist()}
    return {"route": route, "drawing": drawing.to_json() if drawing else "", "details": json.dumps(details)}


def long_rows(reader: ResultsReader) -> list[dict[str, str]]:
    if reader.columns("long_sections"):
        return [{name: str(row[name] or "") for name in LONG_COLUMNS} for row in reader.table("long_sections")]
    return list(_from_the_models(reader))


def long_sections(reader: ResultsReader) -> Iterator[LongSection]:
    for row in long_rows(reader):
        details, drawing = (
            json.loads(row["details"]),
            SectionDrawing.from_json(row["drawing"]) if row["drawing"] else None,
        )
        logs = [Log(*log) for log in details["logs"]]
        yield LongSection(row["route"], drawing, logs, details["stations"], np.array(details["centreline"]))


def _from_the_models(reader: ResultsReader) -> Iterator[dict[str, str]]:
    """For results from before the table existed. Each hole stands at the section that is nearest to it."""
    colours, scenario = material_colours(reader.run.materials), reader.plain_scenario
    for route, group in groupby(reader.rows(side="left", scenario=scenario), lambda row: str(row.values["route"])):
        rows, columns, nearest = list(group), {}, dict[str, tuple[float, Log]]()
        chainages = np.array([row.values["chainage"] for row in rows], float)
        steps = np.abs(np.diff(chainages))
        for row, running in zip(rows, (chainages[0] + np.append(0, np.cumsum(steps))).tolist(), strict=True):
            stored = reader.models(row.section_id).get(scenario)
            columns[row.section_id] = Column.of(running, stored.section() if stored else None)
            for log in stored.provenance.logs if stored else ():
                if log.distance < nearest.get(log.name, (math.inf,))[0]:
                    nearest[log.name] = log.distance, log._replace(x=running, distance=log.x)
        logs, centres = [log for _, log in nearest.values()], np.array([row.points()[0] for row in rows])
        yield long_row(route, columns, logs, centres, colours, reader.units.length)
