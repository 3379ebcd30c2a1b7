"""Where each hole is, from whichever grids its table has. Grids are never mixed unless each one's system is known."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoslope.errors import InputError, Notice
from geoslope_io.files import errors_at
from geoslope_io.readers.boreholes.holes import listed, report
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.cells import has_no_number
from geoslope_io.readers.frame import parse_crs
from geoslope_io.readers.keys import DatumKeys
from geoslope_io.readers.records import EASTINGS, LATITUDES, LONGITUDES, NORTHINGS, Records, find_column, text_of
from geoslope_io.readers.table import number
from geoslope_io.readers.vector import Features, points_of

# In the order of preference: the kind of grid, its usual columns, and those that name its system.
_GRIDS = (
    ("plain", ("x",), ("y",), ()),
    (
        "national",
        tuple(name for name in EASTINGS[1:] if name not in LONGITUDES),
        tuple(name for name in NORTHINGS[1:] if name not in LATITUDES),
        ("loca_nsri", "loca_gref", "hole_gref", "epsg", "crs", "srid"),
    ),
    ("geographic", LONGITUDES, LATITUDES, ("loca_llsi", "loca_llz")),
    (
        "local",
        ("loca_locx", "hole_locx", "local_x", "x_local", "local_easting", "local_e"),
        ("loca_locy", "hole_locy", "local_y", "y_local", "local_northing", "local_n"),
        ("loca_lsri",),
    ),
)
# The abbreviations of AGS, and their usual variants.
_SYSTEMS = {
    r"osgb(19)?(36)?|bng|britishnationalgrid|osgb(36)?(british)?nationalgrid": 27700,
    r"osi|irishgrid": 29903,
    r"itm": 2157,
    r"wgs(19)?84": 4326,
    r"etrs(19)?89": 4258,
}
_SEXAGESIMAL = re.compile(r"([-+NSEW]?)\s*(\d+(?:\.\d+)?)(?:[:°\s]+([\d.]+))?(?:[:'\s]+([\d.]+))?[°'\"\s]*([NSEW]?)")


class Grid(NamedTuple):
    kind: str
    x: str
    y: str
    system: str | None  # the column that names it

    def __str__(self) -> str:
        return f"{self.x} and {self.y}"

    def has(self, row: dict[str, Any]) -> bool:
        x, y = row.get(self.x), row.get(self.y)
        # Forms hold these for a hole that was not surveyed. Only a local grid may truly start at a hole.
        markers = (-999, -9999, -99999, *([0] if self.kind != "local" and self.x[:5] in ("LOCA_", "HOLE_") else []))
        return not (has_no_number(x) or has_no_number(y) or (number(x) == number(y) and number(x) in markers))


def grids_in(columns: Sequence[str]) -> list[tuple[str, str, str]]:
    """The kind and the two columns of each."""
    pairs = [(kind, find_column(columns, *xs), find_column(columns, *ys)) for kind, xs, ys, _ in _GRIDS]
    pairs.append(("plain", find_column(columns, *EASTINGS), find_column(columns, *NORTHINGS)))
    whole = [(kind, x, y) for kind, x, y in pairs if x and y]
    # A pair of mixed names, such as X and Northing, counts only if there is no other.
    return whole[:-1] if whole[1:] and all(pairs[-1]) else whole


class Positions:
    """`names` are those of the holes. `used` gathers the columns that were read."""

    def __init__(self, records: Records, names: Sequence[str], keys: BoreholeKeys, found: list[Notice]) -> None:
        self._records, self._names, self._keys, self._found = records, names, keys, found
        systems = {kind: usual for kind, _, _, usual in _GRIDS} | {"plain": _GRIDS[1][3]}
        filled = records.unused(())
        grids = [Grid(kind, x, y, find_column(filled, *systems[kind])) for kind, x, y in grids_in(records.columns)]
        if not grids:
            columns = ", ".join(records.columns)
            raise InputError(f"has no coordinates among its columns, {columns}. Head two of them easting and northing.")
        self._grids = [grid for grid in grids if any(grid.has(row) for _, row in records.rows)]
        if not self._grids:
            raise InputError(f"no hole has a position: there is none in {', or in '.join(map(str, grids))}. Add them.")
        self.grid = self._chosen()
        self.used: set[str | None] = set()

    def _chosen(self) -> Grid:
        wanted, grids = self._keys.grid, self._grids
        if wanted is not None:
            fitting = [grid for grid in grids if grid.kind == wanted]
            fitting += [grid for grid in grids if grid.kind == "plain" and wanted != "geographic"]
            if not fitting:
                held = ", and in ".join(map(str, grids))
                raise InputError(f"has no {wanted} coordinates, which boreholes.grid asks for. It has some in {held}.")
            return fitting[0]
        if self._keys.crs and not parse_crs(self._keys.crs).is_geographic:
            grids = sorted(grids, key=lambda grid: grid.kind == "geographic")
        if grids[0].kind == "local" and not grids[1:]:
            text = f"only a local grid is given, in {grids[0]}. If it is not that of the DEM, give boreholes.crs."
            self._found.append(Notice("assumption", text))
        elif grids[1:]:
            others = ", or ".join(map(str, grids[1:]))
            text = f"positions are taken from {grids[0]}, not from {others}. Set boreholes.grid to choose."
            self._found.append(Notice("assumption", text))
        return grids[0]

    def shapes(self, path: Path, target: CRS | None, datum: DatumKeys, metres: float, notices: list[Notice]) -> Any:
        """A point in the `target` system for each row, or None."""
        with errors_at(path):
            groups = self._groups()
        shapes = np.full(len(self._records.rows), None, object)
        for (grid, system), members in groups.items():
            self.used |= {grid.x, grid.y, grid.system}
            is_overridden = grid == self.grid and (system is None or sum(each == grid for each, _ in groups) == 1)
            with errors_at(path):
                features = self._points(grid, members)
                stated = None if is_overridden and self._keys.crs else self._system(grid, system)
            given = stated.to_string() if stated else self._keys.crs if is_overridden else None
            moved = replace(features, crs=None).moved(path, given, target, datum, notices, metres=metres)
            shapes[members], target = moved.shapes, moved.crs
            if len(groups) > 1 and target is None:
                raise InputError(f"{path}: its holes are in several grids. Give the system of {grid} as boreholes.crs.")
        return shapes

    def _groups(self) -> dict[tuple[Grid, str | None], list[int]]:
        """The rows that share a grid and the name of a system."""
        rows, main = [row for _, row in self._records.rows], self.grid
        stated = {text_of(row.get(main.system or "")).upper() for row in rows if main.has(row)} - {""}
        groups: dict[tuple[Grid, str | None], list[int]] = defaultdict(list)
        others = [grid for grid in self._grids if grid != main]
        others = [grid for grid in others if grid.kind == "geographic" or self._is_like_main(grid)]
        for grid in (main, *others):
            taken = {index for members in groups.values() for index in members}
            for index, row in enumerate(rows):
                if index not in taken and grid.has(row):
                    system = text_of(row.get(grid.system or "")).upper() or None
                    if system is None and len(stated) == 1 and (grid == main or grid.kind != "geographic"):
                        system = min(stated)
                    groups[grid, system].append(index)
        systems = {system: members for (grid, system), members in groups.items() if grid == main}
        if len(systems) > 1 and not self._keys.crs and not all(system and _known(system) for system in systems):
            held = "; ".join(
                f"{listed(self._names[n] for n in own)} in {name or 'none'}" for name, own in systems.items()
            )
            raise InputError(f"{main.system} puts the holes in different grids: {held}. Give them all in one.")
        placed = {index for members in groups.values() for index in members}
        for grid in (grid for grid in self._grids if grid != main):
            members = [index for index, row in enumerate(rows) if grid.has(row) and not main.has(row)]
            text = f"with nothing in {main}, these holes"
            names = [self._names[index] for index in members if index in placed and grid in others]
            report(self._found, "assumption", f"{text} are placed by {grid}", names)
            names = [self._names[index] for index in members if index not in placed]
            mend = "Give all the holes in one grid."
            report(self._found, "dropped_row", f"{text} are left out, as {grid} are another grid", names, mend)
        return groups

    def _is_like_main(self, grid: Grid) -> bool:
        """Whether the holes that are given in both show the two grids to be one."""
        main = self.grid
        both = [row for _, row in self._records.rows if grid.has(row) and main.has(row)]
        pairs = [(number(row[a]), number(row[b])) for row in both for a, b in ((grid.x, main.x), (grid.y, main.y))]
        return bool(pairs) and all(a is not None and b is not None and abs(a - b) < 0.1 for a, b in pairs)

    def _points(self, grid: Grid, members: list[int]) -> Features:
        rows = [
            (place, {key: row[key] for key in grid[1:3]}) for place, row in (self._records.rows[n] for n in members)
        ]
        if grid.kind != "geographic":
            return points_of(
                Records([grid.x, grid.y], rows, self._records.units, self._records.titles), (grid.x, grid.y)
            )
        points = []
        for place, row in rows:
            with errors_at(place):
                points.append([_degrees(column, row[column]) for column in (grid.x, grid.y)])
        return Features(Records([], rows), shapely.points(points), None)

    def _system(self, grid: Grid, name: str | None) -> CRS | None:
        system = _known(name) if name else None
        if grid.kind != "geographic":
            if name and system is None:
                text = f"{grid.system} is '{name}', which names no known system. Give boreholes.crs if it has one."
                self._found.append(Notice("assumption", text))
            return system
        if name and system is None:
            raise InputError(f"{grid.system} is '{name}', which is no known system. Give it as boreholes.crs.")
        if system is None:
            self._found.append(Notice("assumption", f"{grid} are taken to be in WGS 84. Set boreholes.crs if not."))
        return (system and system.geodetic_crs) or CRS("EPSG:4326")


def _known(name: str) -> CRS | None:
    plain = re.sub(r"[\W_]+", "", name.casefold())
    codes = [code for pattern, code in _SYSTEMS.items() if re.fullmatch(pattern, plain)]
    code = codes[0] if codes else plain.removeprefix("epsg")
    try:
        return CRS.from_epsg(code) if re.fullmatch(r"\d{4,5}", str(code)) else None
    except CRSError:
        return None


def _degrees(column: str, cell: Any) -> float:
    """From decimal degrees, or from degrees, minutes and seconds, as in -1:28:52.5 or 1°28'52.5"W."""
    if (value := number(cell)) is not None:
        return value
    parts = _SEXAGESIMAL.fullmatch(str(cell).strip().upper())
    degrees, minutes, seconds = (number(part or 0) for part in parts.groups()[1:4]) if parts else (None,) * 3
    if parts is None or degrees is None or minutes is None or seconds is None or max(minutes, seconds) > 60:
        raise InputError(f"{column} is {str(cell)!r}. Give degrees, as -1.4812 or -1:28:52.5.")
    return math.copysign(degrees + minutes / 60 + seconds / 3600, -1 if {parts[1], parts[5]} & set("-SW") else 1)
