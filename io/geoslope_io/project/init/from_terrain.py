"""A first project whose sections are cut from a DEM."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path

import numpy as np

from geoslope.errors import InputError
from geoslope_io.files import PathLike
from geoslope_io.project.init.draft import Draft, key, key_named_in
from geoslope_io.project.init.from_holes import ANY_DATUM, Site
from geoslope_io.project.keys import TerrainKeys
from geoslope_io.readers.alignment import MapTarget, read_centrelines
from geoslope_io.readers.keys import SectionKeys
from geoslope_io.readers.raster.mosaic import Mosaic, RasterOptions
from geoslope_io.readers.units import FOOT

_OPTIONS = {"crs": "--crs EPSG:N", "layer": "--layer NAME"}


def add_terrain(draft: Draft, dem: PathLike, crs: str | None) -> Site:
    """The project takes the unit of the DEM's levels."""
    draft.add("", "[terrain]", key("dem", draft.relative(dem)), *([key("crs", crs)] if crs else []))
    options, mosaic = RasterOptions(crs, accept_approximate=True), None
    try:
        mosaic = _opened(dem, options)
    except InputError as error:
        name = key_named_in(error, set(TerrainKeys.model_fields) - ({"crs"} if crs else set()))
        draft.leave_open("terrain", name, error, _OPTIONS.get(name, ""))
        with suppress(InputError):
            mosaic = _opened(dem, options._replace(band=1))
    if mosaic is not None:
        draft.in_feet = abs(mosaic.z_metres - FOOT) < 1e-3
        cell = f"{np.hypot(*mosaic.cell_steps[0]):.3g} ({mosaic.crs.axis_info[0].unit_name})"
        draft.remark(f"Found: {mosaic.crs.name}, in cells of {cell}.")
    draft.add(
        f'# z_unit = "m"  # or "ft" or "us-ft", if the levels are not in {"feet" if draft.in_feet else "metres"}',
        '# original_ground = "before.tif"  # the ground before the earthworks, if you have it',
    )
    return Site(mosaic.crs, mosaic.bounds) if mosaic else Site()


def _opened(dem: PathLike, options: RasterOptions) -> Mosaic:
    mosaic = Mosaic(Path(), [os.fspath(dem)], options, [])
    mosaic.close()
    return mosaic


def add_alignment(draft: Draft, alignment: PathLike, layer: str | None, site: Site) -> None:
    """To the table `[sections]`."""
    draft.add(key("alignment", draft.relative(alignment)), *([key("layer", layer)] if layer else []))
    target = MapTarget(site.crs, ANY_DATUM, draft.units.metres, site.bounds)
    try:
        routes, _ = read_centrelines(Path(alignment), SectionKeys(layer=layer), target, [])
    except InputError as error:
        name = key_named_in(error, set(SectionKeys.model_fields) - ({"layer"} if layer else set()))
        draft.leave_open("sections", name, error, _OPTIONS["layer"] * (name == "layer"))
    else:
        draft.remark(f"Found: {', '.join(f'route {name}' for name in routes)}.")


def add_spacing(draft: Draft) -> None:
    spacing, half_width = (25, 150) if draft.in_feet else (10, 45)
    draft.add(
        f"spacing = {spacing}",
        f"half_width = {half_width}  # where each section starts. A side grows if the slope or a slide goes on",
        f"# max_half_width = {5 * half_width}",
    )
