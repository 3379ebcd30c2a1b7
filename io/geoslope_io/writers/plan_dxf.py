"""plan.dxf: the results in map coordinates, with the slip surfaces in three dimensions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple, Self

from geoslope.corridor.reaches import Reach
from geoslope.corridor.rows import Row
from geoslope.model.schema import Array
from geoslope_io.drawing.palette import BANDS, ROW_BANDS, SLIDE_BANDS, band_of
from geoslope_io.writers.cad import add_band_layers, add_layer, add_line_types, new_drawing
from geoslope_io.writers.dxf_stream import Entities


class PlanBase(NamedTuple):
    """What a plan shows beneath the results, in map coordinates."""

    metres: float | None  # the map's unit
    centrelines: Sequence[Array]
    boreholes: Sequence[tuple[str, Array]]
    section_ends: Array  # the drawing opens on these
    text_height: float


class Plan:
    def __init__(self, path: Path, base: PlanBase) -> None:
        drawing, height = new_drawing(base.metres), base.text_height
        self._ends, self._height = base.section_ends, height
        for name, weight in (("GS_CENTRELINE", 35), ("GS_STATIONS", 18), ("GS_FACTORS", 18), ("GS_BOREHOLES", 25)):
            add_layer(drawing, name, weight=weight)
        add_line_types(drawing, height)
        for prefix, bands, weight in (("SECTION", ROW_BANDS, 9), ("SLIP", SLIDE_BANDS, 50), ("REACH", BANDS[:2], 100)):
            add_band_layers(drawing, prefix, bands, weight)
        self._space = space = Entities(drawing, path)
        for centreline in base.centrelines:
            space.polyline(centreline, "GS_CENTRELINE")
        for name, (x, y) in base.boreholes:
            space.circle((x, y), height, "GS_BOREHOLES")
            space.text(name, (x + height, y + height), height, "GS_BOREHOLES")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, fault: object, *_: object) -> None:
        try:
            if fault is None:
                self._space.save(self._ends.min(axis=0), self._ends.max(axis=0))
        finally:
            self._space.discard()

    def add_row(self, row: Row, line: Array, slip: Array | None) -> None:
        """`line` runs from the centreline out, and `slip` is the critical surface in three dimensions."""
        band = band_of(row.fos, row.target_fos, row.verdict, row.status).name.upper()
        if row.governing and (line[0] != line[1]).any():
            self._space.line(line[0], line[1], f"GS_SECTION_{band}")
            self._label(row, *line)
        if slip is not None:
            self._space.polyline_3d(slip, f"GS_SLIP_{band}")

    def add_reach(self, reach: Reach, line: Array) -> None:
        self._space.polyline(line, f"GS_REACH_{band_of(reach.worst.fos, reach.worst.target_fos).name.upper()}")

    def _label(self, row: Row, centre: Array, end: Array) -> None:
        space, height = self._space, self._height
        angle = math.degrees(math.atan2(*(end - centre)[::-1]))
        align, angle = ("MIDDLE_LEFT", angle) if abs(angle) <= 90 else ("MIDDLE_RIGHT", angle + 180)
        step = (end - centre) * height / math.dist(centre, end)
        words = f"{row.fos:.2f}" + "?" * (row.verdict == "unproven") if row.slide else row.status
        space.text(words, end + step, height, "GS_FACTORS", align, angle)
        if row.side == "right":
            space.text(row.station.id, end + 7 * step, height, "GS_STATIONS", align, angle)
