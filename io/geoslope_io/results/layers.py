"""The result layers: their fields, and their features in map coordinates."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from geoslope.corridor.batters import CutMark, cut_reaches
from geoslope.corridor.reaches import Mark, reaches
from geoslope.corridor.rows import Row
from geoslope.corridor.slip_record import SlipRecord
from geoslope.corridor.stationing import Station
from geoslope.model.schema import Array
from geoslope.verdicts import highest_rank
from geoslope_io.project.base import Project
from geoslope_io.results.fields import LAST_SECTION_FIELDS, SECTION_FIELDS, study_fields

# By layer, each feature's points and values.
Features = dict[str, list[tuple[Array, dict[str, Any]]]]

_ROW_KEYS = ("section_id", "route", "chainage", "side", "scenario")
_SLIDE_FIELDS = ("fos", "target_fos", "method", "direction", "depth", "area")
_SPAN = ("from_chainage", "to_chainage")
# Reaches and batters are drawn these shares of the half-width out from the centreline.
_REACH_OFFSET, _BATTER_OFFSET = 0.12, 0.24


class Layer(NamedTuple):
    geometry: str
    fields: Sequence[str]


def result_layers(project: Project) -> dict[str, Layer]:
    studies = project.keys.studies
    batters = Layer("LineString", ("route", "side", *_SPAN, "batter", "volume", "worst_section_id"))
    return {
        "sections": Layer("LineString", (*SECTION_FIELDS, *study_fields(studies), *LAST_SECTION_FIELDS)),
        "critical_surfaces": Layer(
            "3D LineString", (*_ROW_KEYS, *_SLIDE_FIELDS, "governing", "verdict", "crack_depth")
        ),
        "reaches": Layer(
            "LineString", ("route", "side", "scenario", *_SPAN, "min_fos", "target_fos", "worst_section_id")
        ),
        "modes": Layer("3D LineString", (*_ROW_KEYS, "mode", *_SLIDE_FIELDS, "warnings", "governing", "crack_depth")),
    } | ({"batters": batters} if studies.batter else {})


def section_features(project: Project, rows: Sequence[Row]) -> Features:
    features: Features = {"sections": [], "critical_surfaces": [], "modes": []}
    for row in rows:
        station = row.station
        values = {
            "section_id": station.id,
            "route": station.route,
            "chainage": station.chainage,
            "side": row.side,
            "scenario": row.scenario,
            "status": row.status,
            "target_fos": row.target_fos,
            "method": project.keys.analysis.method,
            "borehole_distance": row.model.borehole_distance,
            "warning_kinds": " ".join(dict.fromkeys(notice.kind for notice in row.warnings)),
            "warnings": " | ".join(row.warnings),
            "warning_rank": highest_rank(notice.kind for notice in row.warnings),
            "verdict": row.verdict,
            "message": row.message,
            "governing": int(row.governing),
            "load_case": row.load_case,
            **row.values,
        }
        if row.slide is not None:
            values |= _slide_values(row, row.slide)
            features["critical_surfaces"].append((on_map(project, station, row.slide), values))
            for number, mode in enumerate(row.slide.modes, 2):
                own = {"mode": number, "warnings": " | ".join(mode.warnings), **_slide_values(row, mode)}
                features["modes"].append((on_map(project, station, mode), values | own))
        end = station.extent[row.side == "right"]
        features["sections"].append((project.frame.to_map(station.plan(np.array([0, end]))), values))
    return features


def reach_features(project: Project, marks: Iterable[Mark], cuts: Iterable[CutMark]) -> Features:
    features: Features = {"reaches": [], "batters": []}
    for reach in reaches(marks):
        points, values = _beside_road(project, reach.marks, reach.worst, _REACH_OFFSET)
        worst = reach.worst
        features["reaches"].append(
            (points, values | {"scenario": worst.scenario, "min_fos": worst.fos, "target_fos": worst.target_fos})
        )
    for cut in cut_reaches(cuts):
        points, values = _beside_road(project, cut.marks, cut.flattest, _BATTER_OFFSET)
        features["batters"].append((points, values | {"batter": cut.flattest.batter, "volume": cut.volume}))
    return features


def _slide_values(row: Row, slide: SlipRecord) -> dict[str, Any]:
    return {
        "fos": slide.fos,
        "method": slide.method,
        "crack_depth": slide.crack_depth,
        "direction": "away" if slide.direction == row.side else "toward",
        "depth": slide.depth,
        "area": slide.area,
        "left_offset": slide.span[0],
        "right_offset": slide.span[1],
    }


def on_map(project: Project, station: Station, slide: SlipRecord) -> Array:
    offsets, levels = np.array(slide.points).T
    plan = project.frame.to_map(station.plan(offsets))
    return np.column_stack([plan, levels * project.units.metres / project.z_metres])


def _beside_road(
    project: Project, marks: Sequence[Mark | CutMark], worst: Mark | CutMark, share: float
) -> tuple[Array, dict[str, Any]]:
    """The line runs half a spacing past each end station, so that a reach of one section has length."""
    station, first, last = worst.station, marks[0].station.chainage, marks[-1].station.chainage
    route, offset = project.routes[station.route], share * station.first_extent[worst.side == "right"]
    start, end = (
        max(first - project.spacing / 2, route.chainages[0]),
        min(last + project.spacing / 2, route.chainages[-1]),
    )
    chainages = np.linspace(start, end, 4 * len(marks) + 1)
    values = {
        "route": route.name,
        "side": worst.side,
        "from_chainage": first,
        "to_chainage": last,
        "worst_section_id": station.id,
    }
    return project.frame.to_map(route.at(chainages) + offset * route.rightward(chainages, abs(offset))), values
