"""What results from release 0.2.0 lack, worked out here so that they open with no engine. It never needs to grow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any

from qgis.core import QgsGeometry, QgsPointXY

from .painting import band_colour
from .shapes import Drawing, Line, Shape, Style

_MATERIALS = ("#c9a66b", "#8fae7e", "#b58db6", "#8a9bb0", "#d49a7a", "#7fb5b0", "#b5b06a", "#a39487")
_WATER = "#1f78d1"
_STYLES = {
    "stratum": Style("area", width=0.4, opacity=0.7, outline="#5a5248"),
    "pond": Style("area", _WATER, opacity=0.25),
    "ground": Style("line", width=1.3),
    "water_table": Style("line", _WATER, 1.2, (6, 2.4)),
    "load": Style("line", width=0.7),
    "log": Style("area", width=0.7),
    "mode": Style("line", "#333333", 0.8, (2.4, 1.6)),
    "slip": Style("line", width=2.2, has_halo=True),
    "factor": Style("text", is_bold=True),
}
# Symbols and margins are sized by this share of the section's width.
_SYMBOL = 1 / 60


def headline(rows: Sequence[Mapping[str, Any]]) -> str:
    solved = [row for row in rows if row["fos"] is not None]
    below = sum(row["fos"] < row["target_fos"] for row in solved)
    unknown = sum(row["status"] in ("no_data", "failed") for row in rows)
    lowest = f" The lowest factor is {min(row['fos'] for row in solved):.3f}." if solved else ""
    return (
        f"Of {len(rows)} rows: {below} below target, {unknown} without a result.{lowest} "
        "These results have no verdicts, so run the project again to see which rows are unproven."
    )


def warnings(row: Mapping[str, Any]) -> list[str]:
    return list(filter(None, (row["warnings"] or "").split(" | ")))


def factored_scenarios(scenarios: Sequence[Mapping[str, Any]]) -> list[str]:
    return [each["name"] for each in scenarios if each.get("eurocode") or each.get("partial_factors")]


def drawing(model: Mapping[str, Any], slides: Sequence[Mapping[str, Any]], logs: Sequence[Any]) -> Drawing:
    zones = [*model.get("layers", ()), *model.get("regions", ())]
    ground = model.get("ground") or sorted(point for zone in zones for point in zone["polygon"])
    left, right, table = ground[0][0], ground[-1][0], model.get("water", {}).get("table") or []
    size, colours = _SYMBOL * (right - left), dict(zip(model["materials"], cycle(_MATERIALS)))
    modes = [mode["points"] for slide in slides for mode in slide.get("modes", ())]
    levels = [z for line in (ground, table, *modes, *(slide["points"] for slide in slides)) for _, z in line]
    box = (left, min(levels) - 4 * size, right, max(levels) + 3 * size)

    shapes = [*_strata(model, zones, ground, box, colours), Shape("ground", [ground])]
    if table:
        shapes += _areas("pond", _below(table, box).difference(_below(ground, box)))
        shapes.append(Shape("water_table", [_across(table, box)]))
    for load in model.get("surcharges", ()):
        start, end = load["x"]
        feet = [(x, _level(ground, x)) for x in (start + step * (end - start) / 4 for step in range(5))]
        tails = ((0, 2), (-0.25, 0.5), (0.25, 0.5))
        shapes.append(Shape("load", [[(x + a * size, z + b * size), (x, z)] for x, z in feet for a, b in tails]))
    for _, x, _, top, units, _ in logs:
        for material, base in units:
            base, sides = min(max(base, box[1]), top), (x - size / 4, x + size / 4)
            bar = [(sides[0], top), (sides[1], top), (sides[1], base), (sides[0], base)]
            shapes.append(Shape("log", [bar], material, colours.get(material, "white")))
            top = base
    shapes += [Shape("mode", [points]) for points in modes]
    for slide in slides:
        x = (slide["points"][0][0] + slide["points"][-1][0]) / 2
        clear = max(_level(ground, x + shift * size) for shift in (-3, 0, 3))
        shapes.append(Shape("slip", [slide["points"]], slide["label"], band_colour(slide)))
        shapes.append(Shape("factor", [[(x, clear + size)]], f"{slide['fos']:.3f}"))
    used = {zone["material"] for zone in zones}
    notes = [f"{key} = {value:g}" for key, value in model.get("seismic", {}).items() if value]
    legend = [(name, colour, _values(model["materials"][name])) for name, colour in colours.items() if name in used]
    return Drawing(box, shapes, _STYLES, legend, notes)


def _values(material: Mapping[str, Any]) -> str:
    values = {key: value if isinstance(value, str) else f"{value:.5g}" for key, value in material.items()}
    return ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in values.items())


def _strata(
    model: Mapping[str, Any], zones: Sequence[Any], ground: Line, box: Sequence[float], colours: Mapping[str, str]
) -> Iterator[Shape]:
    """Each layer or region covers those before it."""
    free, bottom = _below(ground if "ground" in model else [(0, box[3])], box), model.get("bottom")
    if bottom is not None:
        free = free.difference(_below([(0, bottom)] if isinstance(bottom, (int, float)) else bottom, box))
    for zone in reversed(zones):
        own = _polygon(zone["polygon"]) if "polygon" in zone else _below(zone.get("top") or ground, box)
        yield from _areas("stratum", free.intersection(own), zone["material"], colours[zone["material"]])
        free = free.difference(own)


def _areas(role: str, geometry: QgsGeometry, label: str = "", colour: str | None = None) -> Iterator[Shape]:
    for part in geometry.asGeometryCollection():
        if part.area() > 0:
            yield Shape(role, [[(point.x(), point.y()) for point in ring] for ring in part.asPolygon()], label, colour)


def _polygon(ring: Line) -> QgsGeometry:
    return QgsGeometry.fromPolygonXY([[QgsPointXY(x, z) for x, z in ring]]).makeValid()


def _below(line: Line, box: Sequence[float]) -> QgsGeometry:
    left, low, right, _ = box
    top = [(x, max(z, low)) for x, z in _across(line, box)]
    return _polygon([*top, (right, low), (left, low)]).buffer(0, 1)


def _across(line: Line, box: Sequence[float]) -> Line:
    """From edge to edge. A line is held level past its ends."""
    left, _, right, _ = box
    inner = [point for point in line if left < point[0] < right]
    return [(left, _level(line, left)), *inner, (right, _level(line, right))]


def _level(line: Line, x: float) -> float:
    for (x0, z0), (x1, z1) in zip(line, line[1:]):
        if x <= x1 and x1 > x0:
            return z0 + (z1 - z0) * max(x - x0, 0) / (x1 - x0)
    return line[-1][1]
