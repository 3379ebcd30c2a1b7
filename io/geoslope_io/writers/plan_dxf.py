"""plan.dxf: the results in map coordinates, with the slip surfaces in three dimensions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np

from geoslope.corridor.stationing import Station
from geoslope.model.schema import Array
from geoslope_io.drawing.palette import BANDS, ROW_BANDS, SLIDE_BANDS, band_of, band_of_row
from geoslope_io.project.base import Project
from geoslope_io.results.layers import Features
from geoslope_io.writers.cad import add_band_layers, add_layer, add_line_types, new_drawing
from geoslope_io.writers.dxf_stream import Entities


class Plan:
    """The plan of some stations. Centrelines and boreholes are those of the whole project."""

    def __init__(self, path: Path, project: Project, stations: Sequence[Station]) -> None:
        drawing = new_drawing(project.frame.map_metres)
        for name, weight in (("GS_CENTRELINE", 35), ("GS_STATIONS", 18), ("GS_FACTORS", 18), ("GS_BOREHOLES", 25)):
            add_layer(drawing, name, weight=weight)
        self._ends = project.frame.to_map(np.vstack([station.plan(np.array(station.extent)) for station in stations]))
        widest = max(abs(offset) for station in stations for offset in station.extent)
        unit = math.dist(*project.frame.to_map(stations[0].plan(np.array([0.0, 1.0]))))
        self._height = height = unit * min(0.25 * project.spacing, 0.05 * widest)
        add_line_types(drawing, height)
        for prefix, bands, weight in (("SECTION", ROW_BANDS, 9), ("SLIP", SLIDE_BANDS, 50), ("REACH", BANDS[:2], 100)):
            add_band_layers(drawing, prefix, bands, weight)
        self._space = space = Entities(drawing, path)
        for route in project.routes.values():
            space.polyline(project.frame.to_map(route.points), "GS_CENTRELINE")
        for hole, (x, y) in zip(project.holes, project.frame.to_map(project.ground_model.places), strict=True):
            space.circle((x, y), height, "GS_BOREHOLES")
            space.text(hole.name, (x + height, y + height), height, "GS_BOREHOLES")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, fault: object, *_: object) -> None:
        try:
            if fault is None:
                self._space.save(self._ends.min(axis=0), self._ends.max(axis=0))
        finally:
            self._space.discard()

    def add(self, features: Features) -> None:
        for (centre, end), row in features.get("sections", ()):
            if row["governing"] and (centre != end).any():
                self._section_line(centre, end, row)
        for points, row in features.get("critical_surfaces", ()):
            self._space.polyline_3d(points, f"GS_SLIP_{band_of_row(row).name.upper()}")
        for points, row in features.get("reaches", ()):
            self._space.polyline(points, f"GS_REACH_{band_of(row['min_fos'], row['target_fos']).name.upper()}")

    def _section_line(self, centre: Array, end: Array, row: dict[str, Any]) -> None:
        space, height, fos = self._space, self._height, row.get("fos")
        space.line(centre, end, f"GS_SECTION_{band_of_row(row).name.upper()}")
        angle = math.degrees(math.atan2(*(end - centre)[::-1]))
        align, angle = ("MIDDLE_LEFT", angle) if abs(angle) <= 90 else ("MIDDLE_RIGHT", angle + 180)
        step = (end - centre) * height / math.dist(centre, end)
        words = row["status"] if fos is None else f"{fos:.2f}" + "?" * (row["verdict"] == "unproven")
        space.text(words, end + step, height, "GS_FACTORS", align, angle)
        if row["side"] == "right":
            space.text(row["section_id"], end + 7 * step, height, "GS_STATIONS", align, angle)
