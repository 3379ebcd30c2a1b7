"""The QGIS plugin's requests. The two are released together, so none of this is a public interface."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geoslope.corridor.earthworks import Template
from geoslope.corridor.slip_record import SlipRecord
from geoslope.corridor.stationing import Station, drawn_station
from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope.model.section import Section, provenance_of
from geoslope.studies.scenario_search import search_scenarios
from geoslope.verdicts import verdict_of
from geoslope_io.project.check import check
from geoslope_io.project.loading import open_project
from geoslope_io.project.on_terrain import TerrainProject
from geoslope_io.readers.frame import parse_crs, transformed
from geoslope_io.readers.text import read_text, read_toml
from geoslope_io.results.export import export
from geoslope_io.results.layers import on_map
from geoslope_io.writers.project_edits import edit_project
from geoslope_io.writers.section_file import section_keys


def answer(request: Path) -> dict[str, Any]:
    arguments = json.loads(read_text(request, []))
    verbs: dict[str, Any] = {"read": _read, "write": _write, "check": _check, "export": _export, "quick": _quick}
    return verbs[arguments.pop("verb")](**arguments)


def _read(project: str) -> dict[str, Any]:
    keys = read_toml(Path(project), [])
    if "ground" in keys:
        raise InputError(f"{project}: is a section file. Choose a project file.")
    for name, kind in (("materials", dict), ("layers", list), ("scenarios", list)):
        tables = keys.get(name, kind())
        entries = tables.values() if isinstance(tables, dict) else tables
        if not isinstance(tables, kind) or not all(isinstance(entry, dict) for entry in entries):
            raise InputError(f"{project}: {name} does not hold tables. Mend it in a text editor.")
    # TOML has dates, and JSON has none.
    return {"keys": json.loads(json.dumps(keys, default=str))}


def _write(project: str, before: dict[str, Any] | None, after: dict[str, Any]) -> dict[str, Any]:
    edit_project(Path(project), before, after)
    return _read(project)


def _check(project: str, out: str | None = None) -> dict[str, Any]:
    checked = check(project, out=out)
    findings = [[notice.kind, notice] for notice in checked.findings]
    return {"stations": checked.stations, "boreholes": checked.boreholes, "findings": findings}


def _export(results: str, sections: list[str], to: str, scenario: str | None = None) -> dict[str, Any]:
    export(results, sections, to, scenario=scenario)
    return {}


def _quick(project: str, ends: list[list[float]], crs: str | None, scenario: str | None = None) -> dict[str, Any]:
    """The critical surface anywhere on a line that the user drew, with the project's ground model."""
    with open_project(project) as opened:
        if not isinstance(opened, TerrainProject):
            raise InputError(f"{project}: has no DEM, so a section cannot be cut from it. Choose a project that has.")
        own_crs, keys, analysis = parse_crs(crs) if crs else None, opened.keys, opened.keys.analysis
        station, on_road = _station(
            opened, opened.frame.to_plan(transformed(np.array(ends, float), own_crs, opened.frame.crs))
        )
        chosen = next((each for each in keys.scenarios if each.name == scenario), keys.scenarios[0])
        design, notices = opened.design, []
        if not on_road and (chosen.traffic or isinstance(design, Template)):
            notices.append(
                Notice("assumption", "The line does not cross the road, so it has no template and no traffic.")
            )
            chosen, design = chosen.replace(traffic=None), None if isinstance(design, Template) else design
        station_model = opened.station_model(station, design)
        if not isinstance(station_model.section, Section):
            raise InputError(f"{station_model.section} Draw the line on the DEM.")
        (result,) = search_scenarios(
            station_model.section, [chosen], analysis.searcher(), analysis.target_fos, station_model.tables
        )
        notices += [notice for *_, notice in station_model.notices]
        verdict = verdict_of(
            result.fos, result.target_fos, [each.kind for each in (*notices, *result.solution.warnings)]
        )
        slide = replace(SlipRecord.of_scenario(result, chosen.name), verdict=verdict)
        return {
            "model": section_keys(result.solution.section),
            "slides": [slide.plain()],
            "length": opened.units.length,
            "logs": provenance_of(station_model.section).logs,
            "warnings": [*notices, *slide.warnings],
            "line": transformed(on_map(opened, station, slide)[:, :2], opened.frame.crs, own_crs).tolist(),
        }


def _station(project: TerrainProject, ends: Array) -> tuple[Station, bool]:
    """And whether the line crosses the road. If not, it takes the nearest station's chainage for its zones."""
    length = float(np.hypot(*(ends[1] - ends[0])))
    if not 2 * project.least_width < length < 1e5:
        raise InputError("The line is under four cells of the DEM long, or lies far off it. Draw it again.")
    for route in project.routes.values():
        if station := drawn_station(ends, route, project.keys.units):
            return station, True
    middle = ends.mean(axis=0)
    nearest = min(project.stations, key=lambda station: float(np.hypot(*(station.centre - middle))))
    return replace(
        nearest, centre=middle, rightward=(ends[1] - ends[0]) / length, extent=(-length / 2, length / 2)
    ), False
