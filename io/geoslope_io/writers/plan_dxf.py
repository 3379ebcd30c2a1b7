"""plan.dxf: the results in map coordinates, with the slip surfaces in three dimensions."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from geoslope_io.project import Project
from geoslope_io.writers.cad import add_layer, add_text, frame_view, new_drawing
from geoslope_io.writers.layers import Layer
from geoslope_io.writers.palette import BANDS, FLAT, NO_RESULT, band_of


def write_plan(path: Path, project: Project, layers: dict[str, Layer]) -> None:
    drawing = new_drawing(project.frame.map_metres)
    space = drawing.modelspace()
    for name, weight in (("GS_CENTRELINE", 35), ("GS_STATIONS", 18), ("GS_FACTORS", 18), ("GS_BOREHOLES", 25)):
        add_layer(drawing, name, weight=weight)
    for prefix, bands, weight in (
        ("SECTION", (*BANDS, FLAT, NO_RESULT), 9),
        ("SLIP", BANDS, 50),
        ("REACH", BANDS[:2], 100),
    ):
        for band in bands:
            add_layer(drawing, f"GS_{prefix}_{band.name.upper()}", band.colour, weight)
    for route in project.routes.values():
        space.add_lwpolyline(project.frame.to_map(route.points).tolist(), dxfattribs={"layer": "GS_CENTRELINE"})

    centre, end = max((points for points, _ in layers["sections"].features), key=lambda points: math.dist(*points))
    widest = max(abs(offset) for station in project.stations for offset in station.extent)
    height = min(0.25 * project.spacing / widest, 0.05) * math.dist(centre, end)
    # Where a side has several scenarios, the one nearest its target, or farthest below, is shown.
    governing = {}
    for points, row in sorted(
        layers["sections"].features, key=lambda f: -(f[1]["fos"] or math.inf) / f[1]["target_fos"]
    ):
        governing[row["section_id"], row["side"]] = points, row
    for (centre, end), row in governing.values():
        if (centre == end).all():
            continue
        band = band_of(row["fos"], row["target_fos"], row["status"])
        space.add_line(centre, end, dxfattribs={"layer": f"GS_SECTION_{band.name.upper()}"})
        angle = math.degrees(math.atan2(*(end - centre)[::-1]))
        align, angle = ("MIDDLE_LEFT", angle) if abs(angle) <= 90 else ("MIDDLE_RIGHT", angle + 180)
        step = (end - centre) * height / math.dist(centre, end)
        factor = row["status"] if row["fos"] is None else f"{row['fos']:.2f}"
        add_text(space, factor, tuple(end + step), height, "GS_FACTORS", align, angle)
        if row["side"] == "right":
            add_text(space, row["section_id"], tuple(end + 7 * step), height, "GS_STATIONS", align, angle)
    for points, row in layers["critical_surfaces"].features:
        band = band_of(row["fos"], row["target_fos"])
        space.add_polyline3d(points.tolist(), dxfattribs={"layer": f"GS_SLIP_{band.name.upper()}"})
    for points, row in layers["reaches"].features:
        band = band_of(row["min_fos"], row["target_fos"])
        space.add_lwpolyline(points.tolist(), dxfattribs={"layer": f"GS_REACH_{band.name.upper()}"})
    for hole in project.holes:
        x, y = project.frame.to_map(np.array([[hole.x, hole.y]]))[0]
        space.add_circle((x, y), height, dxfattribs={"layer": "GS_BOREHOLES"})
        add_text(space, hole.name, (x + height, y + height), height, "GS_BOREHOLES")
    everything = np.vstack([points for points, _ in layers["sections"].features])
    frame_view(drawing, tuple(everything.min(axis=0)), tuple(everything.max(axis=0)))
    drawing.saveas(path)
