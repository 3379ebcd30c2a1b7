"""Small pictures of the terrain along the road, so that the report needs no DEM."""

from __future__ import annotations

import base64
import io
import json
from collections.abc import Iterable, Iterator

import numpy as np
from PIL import Image

from geoslope.corridor.profiles import Levels
from geoslope.corridor.stationing import Station
from geoslope.model.schema import Array
from geoslope_io.project.base import Project

_PIXELS, _MOST_TILES = 192, 100
# Toward the light: from the north-west, 45 degrees up.
_SUN = np.array([-0.5, 0.5, np.sqrt(0.5)])


def hillshade_tiles(project: Project, stations: Iterable[Station]) -> Iterator[dict[str, str]]:
    """Each has its top left, top right and bottom left corners on the map. A longer road gets coarser tiles."""
    if project.terrain is None:
        return
    points = np.vstack(
        [station.plan(np.linspace(*station.extent, 5 + 4 * len(station.former_edges())) * 1.5) for station in stations]
    )
    size = _PIXELS * project.terrain.cell_size
    while len(squares := np.unique(np.floor(points / size), axis=0)) > _MOST_TILES:
        size *= 1.3
    for corner in squares * size:
        shade = _shade(project.terrain, corner, size / _PIXELS)
        if shade is not None:
            picture = io.BytesIO()
            Image.fromarray(shade).save(picture, "JPEG", quality=80)
            corners = project.frame.to_map(corner + size * np.array([[0, 1], [1, 1], [0, 0]]))
            yield {"corners": json.dumps(corners.tolist()), "jpeg": base64.b64encode(picture.getvalue()).decode()}


def _shade(terrain: Levels, corner: Array, step: float) -> np.ndarray | None:
    """Light greys, so that the results stand out; white where there is no data."""
    across = step * (np.arange(-1, _PIXELS + 1) + 0.5)
    grid = np.stack(np.meshgrid(across, across[::-1]), axis=-1) + corner
    levels = terrain.levels(grid.reshape(-1, 2)).reshape(grid.shape[:2])
    south, east = (slope[1:-1, 1:-1] for slope in np.gradient(levels, step))
    light = (-east * _SUN[0] + south * _SUN[1] + _SUN[2]) / np.sqrt(1 + east**2 + south**2)
    return None if np.isnan(light).all() else np.nan_to_num(105 + 150 * light.clip(0, 1), nan=255).astype(np.uint8)
