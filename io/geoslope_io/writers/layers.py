"""The result layers: their fields, and their features in map coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geoslope.corridor.batch import SideResult
from geoslope.corridor.reaches import Reach, reaches
from geoslope.equilibrium.solution import Solution
from geoslope.model.schema import Array
from geoslope_io.project import Project
from geoslope_io.writers.slides import outline

_ROW_KEYS = {"section_id": "str", "route": "str", "chainage": "float", "side": "str", "scenario": "str"}
_SLIDE_FIELDS = {
    "fos": "float",
    "target_fos": "float",
    "method": "str",
    "direction": "str",
    "depth": "float",
    "area": "float",
}
_SECTION_FIELDS = {
    **_ROW_KEYS,
    "status": "str",
    **_SLIDE_FIELDS,
    "left_offset": "float",
    "right_offset": "float",
    "borehole_distance": "float",
    "warning_kinds": "str",
    "warnings": "str",
    "message": "str",
}
_REACH_FIELDS = {
    "route": "str",
    "side": "str",
    "scenario": "str",
    "from_chainage": "float",
    "to_chainage": "float",
    "min_fos": "float",
    "target_fos": "float",
    "worst_section_id": "str",
}
# A reach is drawn this share of the half-width out from the centreline.
_REACH_OFFSET = 0.12


@dataclass
class Layer:
    geometry: str
    fields: dict[str, str]
    features: list[tuple[Array, dict[str, Any]]] = field(default_factory=list)

    def add(self, points: Array, values: dict[str, Any]) -> None:
        self.features.append((points, {name: values.get(name) for name in self.fields}))


def result_layers(project: Project, rows: Sequence[SideResult]) -> dict[str, Layer]:
    layers = {
        "sections": Layer("LineString", _SECTION_FIELDS),
        "critical_surfaces": Layer("3D LineString", _ROW_KEYS | _SLIDE_FIELDS),
        "reaches": Layer("LineString", _REACH_FIELDS),
        "modes": Layer("3D LineString", {**_ROW_KEYS, "mode": "int", **_SLIDE_FIELDS, "warnings": "str"}),
    }
    for row in rows:
        station = row.task.station
        values = {
            "section_id": station.id,
            "route": station.route,
            "chainage": station.chainage,
            "side": row.side,
            "scenario": row.scenario,
            "status": row.status,
            "target_fos": row.target_fos,
            "method": project.keys.analysis.method,
            "borehole_distance": row.task.borehole_distance,
            "warning_kinds": " ".join(dict.fromkeys(notice.kind for notice in row.warnings)),
            "warnings": " | ".join(row.warnings),
            "message": row.message,
        }
        if row.solution is not None:
            values |= _slide_values(row, row.solution)
            layers["critical_surfaces"].add(_on_map(project, row, row.solution), values)
            for number, mode in enumerate(row.solution.modes, 2):
                own = {"mode": number, "warnings": " | ".join(mode.warnings), **_slide_values(row, mode)}
                layers["modes"].add(_on_map(project, row, mode), values | own)
        end = station.extent[row.side == "right"]
        layers["sections"].add(project.frame.to_map(station.plan(np.array([0, end]))), values)
    for reach in reaches(rows):
        first, last = reach.rows[0].task.station, reach.rows[-1].task.station
        values = {
            "route": first.route,
            "side": reach.worst.side,
            "scenario": reach.worst.scenario,
            "from_chainage": first.chainage,
            "to_chainage": last.chainage,
            "min_fos": reach.min_fos,
            "target_fos": reach.worst.target_fos,
            "worst_section_id": reach.worst.task.station.id,
        }
        layers["reaches"].add(project.frame.to_map(_beside_road(project, reach)), values)
    return layers


def _slide_values(row: SideResult, solution: Solution) -> dict[str, Any]:
    left, right = map(float, solution.surface._span)
    direction = "away" if solution.direction == row.side else "toward"
    return {
        "fos": solution.fos,
        "direction": direction,
        "depth": solution.depth,
        "area": solution.area,
        "left_offset": left,
        "right_offset": right,
    }


def _on_map(project: Project, row: SideResult, solution: Solution) -> Array:
    offsets, levels = outline(solution).T
    plan = project.frame.to_map(row.task.station.plan(offsets))
    return np.column_stack([plan, levels * project.units.metres / project.z_metres])


def _beside_road(project: Project, reach: Reach) -> Array:
    """Half a spacing past each end station, so that a reach of one section has length."""
    station, spacing = reach.worst.task.station, project.spacing
    route = project.routes[station.route]
    start, end = reach.rows[0].task.station.chainage - spacing / 2, reach.rows[-1].task.station.chainage + spacing / 2
    chainages = np.linspace(max(start, route.chainages[0]), min(end, route.chainages[-1]), 4 * len(reach.rows) + 1)
    offset = _REACH_OFFSET * station.extent[reach.worst.side == "right"]
    return route.at(chainages) + offset * route.rightward(chainages, abs(offset))
