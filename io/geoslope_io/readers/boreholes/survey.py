"""What the borehole files say, before it is matched to the project's layers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import shapely
from pyproj import CRS

from geoslope.errors import InputError, Notice
from geoslope_io.files import Faults, beside, errors_at
from geoslope_io.readers.boreholes.ags import read_ags
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.keys import DatumKeys
from geoslope_io.readers.records import Records, find_column, is_table, read_records, text_of, value_in
from geoslope_io.readers.vector import Features, points_of, read_attributes, read_features

USUAL_NAMES = {
    "id": ("id", "bh_id", "hole_id", "holeid", "loca_id", "borehole", "borehole_id", "hole", "bh", "name"),
    "collar": ("collar", "gl", "ground_level", "loca_gl", "elevation", "elev", "level", "rl", "z"),
    "depth": ("depth", "total_depth", "final_depth", "loca_fdep", "eoh"),
    "top": ("top", "from", "depth_from", "from_depth", "geol_top", "top_depth", "depth_top"),
    "base": ("base", "to", "depth_to", "to_depth", "geol_base", "bottom", "base_depth", "depth_base"),
    "code": ("code", "unit", "geol_geol", "geol_leg", "material", "lithology", "litho", "stratum", "geology", "soil"),
}


@dataclass(frozen=True)
class Collar:
    """`water` is a depth. `row` holds the hole's other columns."""

    name: str
    place: tuple[float, float]
    level: float
    depth: float
    water: float
    row: dict[str, Any]


class Interval(NamedTuple):
    top: float
    base: float
    code: str
    place: str


@dataclass
class Survey:
    """With no `logs`, the collars' own columns give the strata. Logs are by `hole_key`."""

    path: Path
    records: Records
    collars: list[Collar]
    logs: dict[str, list[Interval]] | None


def hole_key(name: str) -> str:
    return "".join(name.casefold().split())


def read_survey(
    folder: Path,
    keys: BoreholeKeys,
    crs: CRS | None,
    datum: DatumKeys,
    metres: float,
    notices: list[Notice],
    found: list[Notice],
) -> Survey:
    """Notices about single rows go to `found`."""
    path, scale, strikes = beside(folder, keys.file), 1.0, {}
    intervals: Records | None = None
    if path.suffix.lower() == ".ags":
        groups, unit = read_ags(path, notices)
        with errors_at(path):
            features, intervals, scale = points_of(groups["LOCA"]), groups["GEOL"], unit / metres
            strikes = _shallowest_strikes(groups.get("WSTG"), scale, found)
    else:
        features = read_features(path, keys.layer, "Point", notices)
    source = path if keys.intervals is None else beside(folder, keys.intervals)
    if keys.intervals is not None:
        intervals = _interval_table(source, keys, notices)
    features = features.moved(path, keys.crs, crs, datum, notices)
    with errors_at(path):
        collars = _collars(features, keys, scale, strikes, intervals is not None, found)
    with errors_at(source):
        logs = None if intervals is None else _logs(intervals, keys, 1.0 if keys.intervals else scale, collars, found)
    return Survey(source, features.records, collars, logs)


def _interval_table(path: Path, keys: BoreholeKeys, notices: list[Notice]) -> Records:
    def is_header(names: list[str]) -> bool:
        return all(find_column(names, getattr(keys, key) or "", *USUAL_NAMES[key]) for key in ("top", "base"))

    return read_records(path, keys.sheet, is_header, notices) if is_table(path) else read_attributes(path, keys.sheet)


def _collars(
    features: Features, keys: BoreholeKeys, scale: float, strikes: dict[str, float], needs_id: bool, found: list[Notice]
) -> list[Collar]:
    records, faults = features.records, Faults()
    columns = {
        key: records.column(f"boreholes.{key}", getattr(keys, key), USUAL_NAMES.get(key, ()))
        for key in ("id", "collar", "depth", "water")
    }
    if needs_id:
        columns["id"] = records.needed("boreholes.id", keys.id, USUAL_NAMES["id"])
    if columns["collar"] and not keys.collar and columns["collar"] != "LOCA_GL":
        found.append(Notice("assumption", f"collar levels are taken from column {columns['collar']}."))
    collars: dict[str, Collar] = {}
    for (place, row), shape in zip(records.rows, features.shapes, strict=True):
        name, points = text_of(row.get(columns["id"] or "")) or place, shapely.get_coordinates(shape)
        if len(points) != 1:
            found.append(Notice("dropped_row", f"{name} has no position, or more than one, and is left out."))
            continue
        with faults.collecting(name):
            level, depth, water = (scale * value_in(row, columns[key]) for key in ("collar", "depth", "water"))
            if keys.values == "elevation" and math.isfinite(water) and math.isnan(level):
                raise InputError("has a water level but no collar level. Add it.")
            water = level - water if keys.values == "elevation" else water
            if needs_id and hole_key(name) in collars:
                raise InputError(f"is listed again on {place}. Rename or delete one.")
            collar = Collar(name, (points[0, 0], points[0, 1]), level, depth, strikes.get(hole_key(name), water), row)
            collars[hole_key(name) if needs_id else place] = collar
    faults.raise_any()
    return list(collars.values())


def _shallowest_strikes(strikes: Records | None, scale: float, found: list[Notice]) -> dict[str, float]:
    depths: dict[str, float] = {}
    blank = []
    for place, row in strikes.rows if strikes else ():
        with errors_at(place):
            depth, key = scale * value_in(row, "WSTG_DPTH"), hole_key(row.get("LOCA_ID", ""))
        if math.isnan(depth):
            blank.append(place.removeprefix("line "))
        else:
            depths[key] = min(depth, depths.get(key, math.inf))
    if blank:
        found.append(
            Notice(
                "dropped_row", f"{len(blank)} water strikes have no depth, and are left out: lines {', '.join(blank)}."
            )
        )
    return depths


def _logs(
    records: Records, keys: BoreholeKeys, scale: float, collars: list[Collar], found: list[Notice]
) -> dict[str, list[Interval]]:
    if not records.rows:
        raise InputError("has no rows below its header. Add the logs.")
    name = records.needed("boreholes.id", None, (keys.id or "id", *USUAL_NAMES["id"]))
    top, base = (records.needed(f"boreholes.{key}", getattr(keys, key), USUAL_NAMES[key]) for key in ("top", "base"))
    filled = Records([column for column in records.columns if any(text_of(row[column]) for _, row in records.rows)], [])
    code = filled.needed("boreholes.code", keys.code, USUAL_NAMES["code"])
    if not keys.code:
        found.append(Notice("assumption", f"the units are taken from column {code}."))
    levels = {hole_key(collar.name): collar.level for collar in collars}
    logs: dict[str, list[Interval]] = {}
    faults = Faults()
    for place, row in records.rows:
        hole = text_of(row[name])
        with faults.collecting(place):
            span = [scale * value_in(row, column) for column in (top, base)]
            if keys.values == "elevation":
                span = [levels.get(hole_key(hole), math.nan) - level for level in span]
            if hole_key(hole) not in levels:
                found.append(
                    Notice("dropped_row", f"{place}: '{hole}' is not among the collars, so the row is left out.")
                )
            elif span[0] > span[1] or span[0] < -1e-9:
                mend = (
                    'Give depths below the collar, or set values = "elevation".'
                    if keys.values == "depth"
                    else "Check them against the collar."
                )
                raise InputError(f"{hole} runs from {row[top]} to {row[base]}. {mend}")
            elif not span[0] < span[1]:
                found.append(
                    Notice(
                        "dropped_row",
                        f"{place}: {hole} has no thickness, or lacks a top or a base, so the row is left out.",
                    )
                )
            else:
                logs.setdefault(hole_key(hole), []).append(Interval(span[0], span[1], text_of(row[code]), place))
    faults.raise_any()
    return logs
