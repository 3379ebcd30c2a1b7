"""Whether the files of a project describe the same place, in the same units."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from geoslope.corridor.profiles import sample_profile
from geoslope.corridor.stationing import Station
from geoslope.errors import InputError, NoSolutionError, Notice
from geoslope.model.schema import Array
from geoslope_io.readers.raster.terrain import Terrain

# In metres: cells beyond this flatten a road cut.
_COARSE_CELL = 5.0
# Few roads have faces steeper than 60 degrees at most stations; feet read as metres give that at 28.
_STEEP = 1.7
_SECTIONS_SAMPLED = 30


def overlaps(points: Array, box: Array) -> bool:
    """Whether their bounds meet the box, (low, high)."""
    return bool(((points.max(axis=0) >= box[0]) & (points.min(axis=0) <= box[1])).all())


def require_overlap(what: str, points: Array, other: str, box: Array, key: str) -> None:
    """Refuse points whose bounds miss the box, and name the likely cause."""
    if overlaps(points, box):
        return
    cause = f"Its coordinate system is the likely cause, as when a .prj is missing: give it as {key}.crs."
    if overlaps(points[:, ::-1], box):
        cause = "Its easting and northing seem to be swapped."
    spans = [
        f"x {low[0]:.7g} to {high[0]:.7g}, y {low[1]:.7g} to {high[1]:.7g}"
        for low, high in ((points.min(axis=0), points.max(axis=0)), box)
    ]
    raise InputError(f"{what} ({spans[0]}) lies off {other} ({spans[1]}). {cause}")


def terrain_doubts(terrain: Terrain, stations: Sequence[Station], metres: float) -> Iterator[Notice]:
    cell = max(map(terrain.coarsest_cell, stations), default=terrain.cell_size)
    if cell * metres > _COARSE_CELL:
        yield Notice(
            "coarse_dem",
            f"The DEM's cells of {cell:.3g} are too coarse for a road cut. They flatten it, "
            "so the factors will be too high.",
        )
    steepest = []
    for station in stations[:: max(len(stations) // _SECTIONS_SAMPLED, 1)]:
        with suppress(NoSolutionError):
            profile = sample_profile(terrain, station)
            run = 3 / metres
            steepest.append(
                np.abs(np.interp(profile.offsets + run, profile.offsets, profile.ground) - profile.ground).max() / run
            )
    if steepest and np.median(steepest) > _STEEP:
        angle = np.degrees(np.arctan(np.median(steepest)))
        yield Notice(
            "vertical_unit",
            f"Most sections have a face of {angle:.0f} degrees or more. If the DEM's levels are in feet, "
            "set terrain.z_unit.",
        )
