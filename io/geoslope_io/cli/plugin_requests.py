"""The QGIS plugin's requests. The two are released together, so none of this is a public interface."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from geoslope.errors import InputError, notice_pairs
from geoslope.model.schema import Array
from geoslope_io.drawing.section import screen_drawing
from geoslope_io.drawing.shapes import plain_styles
from geoslope_io.files import errors_at
from geoslope_io.findings import summarised
from geoslope_io.project.loading import open_project
from geoslope_io.project.on_terrain import TerrainProject
from geoslope_io.project.quick_section import quick_section
from geoslope_io.readers.datum import Transformation
from geoslope_io.readers.frame import horizontal, parse_crs
from geoslope_io.readers.keys import DatumKeys
from geoslope_io.readers.text import read_text, read_toml
from geoslope_io.results.export import export
from geoslope_io.runner.check import check
from geoslope_io.writers.project_edits import edit_project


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
    return {
        "stations": checked.stations,
        "boreholes": checked.boreholes,
        "findings": notice_pairs(summarised(checked.findings)),
        "page": checked.page and str(checked.page.absolute()),
    }


def _export(results: str, sections: list[str], to: str, scenario: str | None = None) -> dict[str, Any]:
    export(results, sections, to, scenario=scenario)
    return {}


def _quick(project: str, ends: list[list[float]], crs: str | None, scenario: str | None = None) -> dict[str, Any]:
    with open_project(project) as opened:
        if not isinstance(opened, TerrainProject):
            raise InputError(f"{project}: has no DEM, so a section cannot be cut from it. Choose a project that has.")
        points, notices, back = np.array(ends, float), [], None
        if crs and opened.frame.crs and (own_crs := horizontal(parse_crs(crs))) != opened.frame.crs:
            onto_dem = _from_canvas(own_crs, opened.frame.crs, points[0], opened.keys.datum)
            points, notices = onto_dem(points), onto_dem.notices("The line")
            back = _from_canvas(opened.frame.crs, own_crs, points[0], opened.keys.datum)
        found = quick_section(opened, opened.frame.to_plan(points), scenario, notices)
        line = opened.slip_on_map(found.station, found.slide)[:, :2]
        return {
            "drawing": json.loads(screen_drawing(found.section, [found.slide], found.is_on_road).to_json()),
            "styles": plain_styles(),
            "slide": found.slide.plain(),
            "length": opened.units.length,
            "line": (line if back is None else back(line)).tolist(),
        }


def _from_canvas(source: CRS, target: CRS, near: Array, keys: DatumKeys) -> Transformation:
    """A line drawn by hand is no truer than a shift without its grid, so only a ballpark shift is refused."""
    with errors_at("The line"):
        found = Transformation(source, target, near, keys.replace(accept_approximate=True))
    if found.is_ballpark and not keys.accept_approximate:
        raise InputError(
            f"No accurate change of datum is known from the map's {source.name} to the DEM's {target.name}. "
            "Set the QGIS project's coordinate system to the DEM's, and draw the line again."
        )
    return found
