"""A first project file, written from what the user's files hold."""

from __future__ import annotations

import os
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
from pyproj import CRS

from geoslope.errors import InputError
from geoslope_io.files import PathLike, replacing
from geoslope_io.readers.alignment import MapTarget, read_centrelines
from geoslope_io.readers.boreholes.columns import THICKNESS_WORDS
from geoslope_io.readers.boreholes.grids import grids_in
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.boreholes.names import USUAL_NAMES
from geoslope_io.readers.boreholes.survey import Survey, read_survey
from geoslope_io.readers.boreholes.water import water_columns
from geoslope_io.readers.cells import has_no_number, length_in
from geoslope_io.readers.headings import parse_heading
from geoslope_io.readers.keys import DatumKeys, SectionKeys
from geoslope_io.readers.raster.mosaic import Mosaic, RasterOptions
from geoslope_io.readers.records import EASTINGS, NORTHINGS, find_column

# Only names are taken from the files here. `check` holds their places to account.
_ANY_DATUM = DatumKeys(accept_approximate=True)
_HEAD = """# Fill in the values of each material, then run `geoslope check` on this file.
format = 1
{name}
units = "{system}"  # {unit_names}. Every number here is in these units, as are borehole columns that state none

[terrain]
{dem}
# Found: {crs}, in cells of {cell:.3g} ({cell_unit}).
{crs_key}{z_unit}
# original_ground = "before.tif"  # the ground before the earthworks, if you have it

[sections]
{alignment}
# Found: {routes}.
spacing = {spacing}
half_width = {half_width}  # where each section starts. A side grows by itself if the slope or a slide goes on
# max_half_width = {max_half_width}
"""
_MATERIAL = """
[materials.{name}]
# unit_weight =     # {unit_weight}
# cohesion =        # {stress}
# friction_angle =  # degrees
"""
_TAIL = """
# [water]
# depth =  # below the ground

[tension_crack]
depth = "auto"  # each slip surface gets the crack that harms it most
# water_fill = 0.5  # the share of its depth that holds water

[analysis]
method = "spencer"
min_depth = {min_depth}  # leaves out slivers off bumps in the ground
target_fos = 1.5
"""


def init(
    dem: PathLike,
    alignment: PathLike,
    boreholes: PathLike | None = None,
    *,
    intervals: PathLike | None = None,
    to: PathLike = "project.toml",
    crs: str | None = None,
    layer: str | None = None,
) -> Path:
    """Inspect your files, and write a commented project.

    It holds no strength, so it cannot be run until they are filled in. Its units are those of the DEM's levels.

    Parameters
    ----------
    dem : str or path
        The ground as a raster.
    alignment : str or path
        The road's centreline.
    boreholes : str or path, optional
        The holes, with their logs or with only their collars.
    intervals : str or path, optional
        The logs, if `boreholes` holds only collars.
    to : str or path
        The project file to write. It must not exist yet.
    crs : str, optional
        The coordinate system of a DEM that has none, such as "EPSG:32633".
    layer : str, optional
        The alignment's layer, if its file has several.

    Returns
    -------
    Path
        The project file.

    Examples
    --------
    >>> import geoslope_io
    >>> _ = geoslope_io.example("road")
    >>> project = geoslope_io.init("road/dem.tif", "road/centreline.shp", to="mine.toml")
    >>> 'dem = "road/dem.tif"' in project.read_text()
    True
    """
    to = Path(to)
    if to.exists():
        raise InputError(f"{to}: exists already. Choose another name with --to.")
    if intervals is not None and boreholes is None:
        raise InputError(f"{intervals}: a table of intervals needs the file of collars too.")

    def relative(path: PathLike) -> str:
        try:
            return Path(os.path.relpath(path, to.parent)).as_posix()
        except ValueError:  # Windows has no way from one drive to another.
            return Path(path).absolute().as_posix()

    mosaic = Mosaic(Path(), [os.fspath(dem)], RasterOptions(crs, band=1, accept_approximate=True), [])
    mosaic.close()
    in_feet = abs(mosaic.z_metres - 0.3048) < 1e-3
    metres = 0.3048 if in_feet else 1.0
    target = MapTarget(mosaic.crs, _ANY_DATUM, metres, mosaic.bounds)
    routes, _ = read_centrelines(Path(alignment), SectionKeys(layer=layer), target, [])
    text = _HEAD.format(
        name=_key("name", Path(alignment).stem),
        system="US" if in_feet else "SI",
        unit_names="ft, pcf, psf" if in_feet else "m, kN/m3, kPa",
        dem=_key("dem", relative(dem)),
        crs=_comment(mosaic.crs.name),
        cell=np.hypot(*mosaic.cell_steps[0]),
        cell_unit=_comment(mosaic.crs.axis_info[0].unit_name),
        crs_key=_key("crs", crs) + "\n" if crs else "",
        z_unit='# z_unit = "m"  # or "ft" or "us-ft", if the levels are not in ' + ("feet" if in_feet else "metres"),
        alignment=_key("alignment", relative(alignment)) + ("\n" + _key("layer", layer) if layer else ""),
        routes=_comment(", ".join(f"route {name}" for name in routes)),
        spacing=25 if in_feet else 10,
        half_width=150 if in_feet else 45,
        max_half_width=750 if in_feet else 225,
    )
    layers = {"soil": ""}
    if boreholes is not None:
        survey = _survey(boreholes, intervals, mosaic.crs, metres)
        water = water_columns(survey.records)
        text += f"\n[boreholes]  # {len(survey.collars)} holes\n{_key('file', relative(boreholes))}\n"
        text += _key("intervals", relative(intervals)) + "\n" if intervals else ""
        # Of several columns none is named, so that the highest level counts.
        text += _key("water", water[0]) + "\n" if len(water) == 1 and not survey.logs else ""
        layers = _logged_layers(survey) if survey.logs else _column_layers(survey)
    units = {"unit_weight": "pcf", "stress": "psf"} if in_feet else {"unit_weight": "kN/m3", "stress": "kPa"}
    text += "".join(_MATERIAL.format(name=name, **units) for name in layers)
    text += "\n# Top to bottom. Check the order, and merge units that behave alike."
    text += "".join(f'\n[[layers]]\nmaterial = "{name}"\n{keys}' for name, keys in layers.items())
    with replacing(to) as scratch:
        scratch.write_text(text + _TAIL.format(min_depth=3 if in_feet else 1), encoding="utf-8")
    return to


def _survey(boreholes: PathLike, intervals: PathLike | None, crs: CRS, metres: float) -> Survey:
    """Doubts about water and inclination are left to `check`, as only a key of the project can settle them."""

    def read(**more: Any) -> Survey:
        keys = BoreholeKeys(file=os.fspath(boreholes), intervals=os.fspath(intervals) if intervals else None, **more)
        return read_survey(Path(), keys, crs, _ANY_DATUM, metres, [], [])

    try:
        return read(water_level="none")
    except InputError:
        return read(water_level="none", inclination_from="horizontal")


def _key(name: str, value: str) -> str:
    return tomli_w.dumps({name: value}).strip()


def _comment(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _free_name(wanted: str, taken: dict[str, str]) -> str:
    name = re.sub(r"[^a-z0-9]+", "_", wanted.casefold()).strip("_")
    name = name if name[:1].isalpha() else f"unit_{name}".strip("_")
    return name if name not in taken else f"{name}_{len(taken) + 1}"


def _logged_layers(survey: Survey) -> dict[str, str]:
    """A layer for each unit, in the order in which they mostly lie above one another."""
    logs = list((survey.logs or {}).values())
    spelt = {interval.code.casefold(): interval.code for log in logs for interval in log if interval.code}
    above: dict[tuple[str, str], int] = defaultdict(int)
    depths = defaultdict(list)
    for log in logs:
        order = list(dict.fromkeys(each.code.casefold() for each in sorted(log) if each.code))
        for index, code in enumerate(order):
            depths[code].append(min(each.top for each in log if each.code.casefold() == code))
            for lower in order[index + 1 :]:
                above[code, lower] += 1
    layers: dict[str, str] = {}
    waiting = sorted(spelt, key=lambda code: np.median(depths[code]))
    while waiting:
        code = min(waiting, key=lambda code: sum(above[other, code] > above[code, other] for other in waiting))
        waiting.remove(code)
        codes = _key("codes", spelt[code])
        layers[_free_name(code, layers)] = f"{codes}  # in {len(depths[code])} hole(s)\n"
    return layers


def _column_layers(survey: Survey) -> dict[str, str]:
    """A layer for each column of lengths that is nothing else, and one below them all."""
    records = survey.records
    roles = (
        *EASTINGS,
        *NORTHINGS,
        *(name for key in ("id", "collar", "depth", "azimuth") for name in USUAL_NAMES[key]),
    )
    known = {
        *survey.lengths.used,
        *water_columns(records),
        *(column for _, *pair in grids_in(records.columns) for column in pair),
    }
    layers: dict[str, str] = {}
    last = "bedrock"
    for name in (name for name in records.unused(known) if not find_column([name], *roles)):
        rows = [row for _, row in records.rows if not has_no_number(row[name])]
        lengths = sum(bool(length_in(row[name]) or survey.lengths.bound(row, name)) for row in rows)
        # A stray word does not lose the layer: `check` will name the cell.
        if not lengths or 2 * lengths < len(rows):
            continue
        ends = "|".join(("base", "bot", "bottom", "top", *THICKNESS_WORDS))
        words = "_".join(parse_heading(name).words)
        unit = re.sub(rf"_?({ends})$", "", words)
        if words.endswith("top"):
            last, unit = unit, f"above_{unit}"
        layers[_free_name(unit, layers)] = _key("base", name) + "\n"
    return layers | {_free_name(last if layers else "soil", layers): ""}
