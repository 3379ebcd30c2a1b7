"""A first project file, written from what the user's files hold."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from pathlib import Path

from geoslope.errors import InputError
from geoslope.model.schema import suggest
from geoslope_io.files import PathLike
from geoslope_io.project.init.draft import Draft
from geoslope_io.project.init.from_holes import COLUMN_KEYS, Holes, add_holes
from geoslope_io.project.init.from_sheet import add_sheet
from geoslope_io.project.init.from_terrain import add_alignment, add_spacing, add_terrain
from geoslope_io.readers.section_file import is_drawing

USUAL_FAMILIES = 8
MOST_FAMILIES = 30


def init(
    dem: PathLike,
    alignment: PathLike | None = None,
    boreholes: PathLike | None = None,
    *,
    intervals: PathLike | None = None,
    to: PathLike = "project.toml",
    crs: str | None = None,
    layer: str | None = None,
    columns: Mapping[str, str] | None = None,
    families: int = USUAL_FAMILIES,
) -> Path:
    """Inspect your files, and write a commented project.

    It holds no strength, so it cannot be run until they are filled in. Its units are those of the DEM's levels.
    A key that the files do not settle is marked "TO FILL IN", and is logged as a warning.

    Parameters
    ----------
    dem : str or path
        The ground as a raster, or a DXF sheet of sections.
    alignment : str or path, optional
        The road's centreline. A DEM needs one.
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
    columns : mapping of str to str, optional
        Columns of the holes, by their key under `[boreholes]`, such as `{"code": "GEOL_LEG"}`.
    families : int, default 8
        The most materials that the logged units are grouped into.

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
    draft = write_project(dem, alignment, holes_of(boreholes, intervals, columns or {}, families), Path(to), crs, layer)
    for line in draft.open_keys:
        logging.getLogger("geoslope").warning(line)
    return draft.path


def holes_of(
    file: PathLike | None, intervals: PathLike | None, columns: Mapping[str, str], families: int
) -> Holes | None:
    if not 1 <= families <= MOST_FAMILIES:
        raise InputError(f"--families: {families} is out of range. Give a number from 1 to {MOST_FAMILIES}.")
    for name in (name for name in columns if name not in COLUMN_KEYS):
        raise InputError(f"--column: '{name}' is no key of a column; {suggest(name, COLUMN_KEYS)}")
    if file is None and (intervals is not None or columns):
        what = f"{intervals}: a table of intervals" if intervals else "--column"
        raise InputError(f"{what} needs the file of collars too. Name it after the alignment.")
    return None if file is None else Holes(file, intervals, columns, families)


def write_project(
    source: PathLike, alignment: PathLike | None, holes: Holes | None, to: Path, crs: str | None, layer: str | None
) -> Draft:
    if to.exists():
        raise InputError(f"{to}: exists already. Choose another name with --to.")
    return drafted(source, alignment, holes, to, crs, layer)


def drafted(
    source: PathLike, alignment: PathLike | None, holes: Holes | None, to: Path, crs: str | None, layer: str | None
) -> Draft:
    draft = Draft(to)
    if is_drawing(source):
        if crs is not None:
            raise InputError("--crs: is for a DEM, and a sheet has no coordinate system. Leave it out.")
        add_sheet(draft, Path(source), alignment, layer, holes)
        draft.write(Path(source).stem)
        return draft
    if alignment is None:
        raise InputError(f"{source}: a DEM needs the road's centreline too. Name that file after it.")
    site = add_terrain(draft, source, crs)
    draft.add("", "[sections]")
    add_alignment(draft, alignment, layer, site)
    add_spacing(draft)
    if holes is None:
        draft.add_material("soil")
        draft.add_layers([("soil", [])], "Add a table for each further layer, and give each but the last a thickness.")
    else:
        add_holes(draft, holes, site)
    draft.add("", "# [water]", "# depth =  # below the ground")
    draft.write(Path(alignment).stem)
    return draft
