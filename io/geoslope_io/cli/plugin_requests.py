"""The QGIS plugin's requests. The two are released together, so none of this is a public interface."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np

from geoslope.errors import InputError, notice_pairs
from geoslope_io.drawing.section import screen_drawing
from geoslope_io.drawing.shapes import plain_styles
from geoslope_io.project.check import check
from geoslope_io.project.loading import open_project
from geoslope_io.project.on_terrain import TerrainProject
from geoslope_io.project.quick_section import quick_section
from geoslope_io.readers.frame import parse_crs, transformed
from geoslope_io.readers.text import read_text, read_toml
from geoslope_io.results.export import export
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
    return {"stations": checked.stations, "boreholes": checked.boreholes, "findings": notice_pairs(checked.findings)}


def _export(results: str, sections: list[str], to: str, scenario: str | None = None) -> dict[str, Any]:
    export(results, sections, to, scenario=scenario)
    return {}


def _quick(project: str, ends: list[list[float]], crs: str | None, scenario: str | None = None) -> dict[str, Any]:
    with open_project(project) as opened:
        if not isinstance(opened, TerrainProject):
            raise InputError(f"{project}: has no DEM, so a section cannot be cut from it. Choose a project that has.")
        own_crs, frame = parse_crs(crs) if crs else None, opened.frame
        found = quick_section(opened, frame.to_plan(transformed(np.array(ends, float), own_crs, frame.crs)), scenario)
        line = opened.slip_on_map(found.station, found.slide)[:, :2]
        return {
            "drawing": json.loads(screen_drawing(found.section, [found.slide], found.is_on_road).to_json()),
            "styles": plain_styles(),
            "slide": found.slide.plain(),
            "length": opened.units.length,
            "line": transformed(line, frame.crs, own_crs).tolist(),
        }
