"""The result layers: their fields, and their features in map coordinates."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from geoslope.corridor.batters import CutReach, CutSide
from geoslope.corridor.reaches import Reach, RowFactor
from geoslope.corridor.rows import Row
from geoslope.fields import ResultField, Value
from geoslope.model.schema import Array
from geoslope.studies.registry import Studies
from geoslope_io.project.base import Project
from geoslope_io.results.fields import FIELDS, ROW_FIELDS, row_fields

# Reaches and batters are drawn these shares of the half-width out from the centreline.
_REACH_OFFSET, _BATTER_OFFSET = 0.12, 0.24
# Points for each station, so that the line follows a bend.
_POINTS_PER_STATION = 4

_REACH_FIELDS = (
    "route",
    "side",
    "scenario",
    "from_chainage",
    "to_chainage",
    "min_fos",
    "target_fos",
    "worst_section_id",
)
_BATTER_FIELDS = ("route", "side", "from_chainage", "to_chainage", "batter", "volume", "worst_section_id")


class Layer(NamedTuple):
    geometry: str
    fields: Sequence[ResultField]


class Feature(NamedTuple):
    layer: str
    points: Array
    values: Mapping[str, Value]


class MappedRow(NamedTuple):
    row: Row
    line: Array  # from the centreline out
    slip: Array | None  # in three dimensions


def result_layers(studies: Studies) -> dict[str, Layer]:
    batters = {"batters": Layer("LineString", [FIELDS[name] for name in _BATTER_FIELDS])}
    return {
        "sections": Layer("LineString", row_fields("sections", studies)),
        "critical_surfaces": Layer("3D LineString", row_fields("critical_surfaces", studies)),
        "reaches": Layer("LineString", [FIELDS[name] for name in _REACH_FIELDS]),
        "modes": Layer("3D LineString", row_fields("modes", studies)),
    } | (batters if studies.batter else {})


def mapped_row(project: Project, row: Row) -> MappedRow:
    line = project.frame.to_map(row.station.plan(np.array([0, row.station.extent[row.side == "right"]])))
    return MappedRow(row, line, project.slip_on_map(row.station, row.slide) if row.slide else None)


def row_features(project: Project, mapped: MappedRow) -> Iterator[Feature]:
    def values(row: Row, layer: str) -> dict[str, Value]:
        return {each.name: each.value(row) for each in ROW_FIELDS if layer in each.layers}

    own = values(mapped.row, "sections")
    yield Feature("sections", mapped.line, own)
    if mapped.slip is not None:
        yield Feature("critical_surfaces", mapped.slip, own)
    for mode in mapped.row.other_modes():
        assert mode.slide is not None
        yield Feature("modes", project.slip_on_map(mode.station, mode.slide), values(mode, "modes"))


def reach_feature(project: Project, reach: Reach) -> Feature:
    worst = reach.worst
    points, values = _beside_road(project, reach.members, worst, _REACH_OFFSET)
    values |= {"scenario": worst.scenario, "min_fos": worst.fos, "target_fos": worst.target_fos}
    return Feature("reaches", points, values)


def batter_feature(project: Project, cut: CutReach) -> Feature:
    points, values = _beside_road(project, cut.members, cut.flattest, _BATTER_OFFSET)
    return Feature("batters", points, values | {"batter": cut.flattest.batter, "volume": cut.volume})


def _beside_road(
    project: Project, members: Sequence[RowFactor | CutSide], worst: RowFactor | CutSide, share: float
) -> tuple[Array, dict[str, Value]]:
    """The line runs half a spacing past each end station, so that a reach of one section has length."""
    station, first, last = worst.station, members[0].station, members[-1].station
    route, offset = project.routes[station.route], share * station.first_extent[worst.side == "right"]
    start, end = (
        max(first.running_chainage - project.spacing / 2, route.chainages[0]),
        min(last.running_chainage + project.spacing / 2, route.chainages[-1]),
    )
    chainages = np.linspace(start, end, _POINTS_PER_STATION * len(members) + 1)
    values: dict[str, Value] = {
        "route": route.name,
        "side": worst.side,
        "from_chainage": first.chainage,
        "to_chainage": last.chainage,
        "worst_section_id": station.id,
    }
    return project.frame.to_map(route.at(chainages) + offset * route.rightward(chainages, abs(offset))), values
