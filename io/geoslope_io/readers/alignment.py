"""Centrelines from a vector layer."""

from __future__ import annotations

from pathlib import Path

import shapely
from pyproj import CRS

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.files import blaming
from geoslope_io.readers.project_file import SectionKeys
from geoslope_io.readers.vector import named_column, read_layer


def read_centrelines(
    path: Path, keys: SectionKeys, crs: CRS | None, notices: list[Notice]
) -> tuple[dict[str, Array], CRS | None]:
    """Each route's points by name, and their system: `crs`, or else the file's own."""
    frame = read_layer(path, keys.layer, "Line", keys.crs, crs, notices)
    with blaming(path):
        names = [path.stem] * len(frame)
        if keys.route_column is not None:
            names = frame[named_column(frame.columns, keys.route_column, "sections.route_column")].astype(str).tolist()
        pieces: dict[str, list[shapely.LineString]] = {}
        for number, (name, geometry) in enumerate(zip(names, frame.geometry, strict=True), 1):
            lines = [
                part for part in shapely.get_parts(geometry) if isinstance(part, shapely.LineString) and part.length > 0
            ]
            if lines:
                pieces.setdefault(name, []).extend(lines)
            else:
                notices.append(Notice("dropped_row", f"{path.name}: feature {number} is no line, and is left out."))
        if not pieces:
            raise InputError("holds no line. Give a layer with the road's centreline.")
    routes = {}
    for name, lines in pieces.items():
        joined = _joined(lines)
        if len(lines) > 1:
            text = (
                f"{path.name}: the {len(lines)} pieces of '{name}' make {len(joined)} route(s), "
                "each running the way of its first piece."
            )
            notices.append(Notice("repair", text))
        for number, line in enumerate(joined, 1):
            routes[name if len(joined) == 1 else f"{name}-{number}"] = shapely.get_coordinates(line)
    return routes, frame.crs


def _joined(lines: list[shapely.LineString]) -> list[shapely.LineString]:
    if len(lines) == 1:
        return lines
    joined = []
    for merged in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(lines))):
        index, first = next(
            (n, line)
            for n, line in enumerate(lines)
            if merged.distance(line.interpolate(0.5, normalized=True)) < 1e-6 * line.length
        )
        before, after = (merged.project(first.interpolate(share, normalized=True)) for share in (0.4, 0.6))
        joined.append((index, merged if before < after else merged.reverse()))
    return [line for _, line in sorted(joined, key=lambda pair: pair[0])]
