"""The boreholes as a long section shows them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import shapely
from scipy.spatial import KDTree

from geoslope.model.logs import Log, levelled
from geoslope_io.project.base import Project


def logs_along(project: Project) -> list[tuple[str, Log, bool]]:
    """Each hole on the route that is nearest to it, at its chainage and offset; and whether it is within reach."""
    lines = {name: shapely.LineString(route.points) for name, route in project.routes.items()}
    materials, logs = [layer.material for layer in project.keys.layers], []
    centres = KDTree([station.centre for station in project.stations])
    for hole in project.holes:
        place = np.array([hole.x, hole.y])
        away, nearest = centres.query(place)
        route = project.routes[project.stations[nearest].route]
        running = np.array([route.start_chainage + lines[route.name].project(shapely.Point(place))])
        # Beyond an end of the road, the hole is placed as if the road went straight on.
        (east, north), step = route.rightward(running, 1.0)[0], place - route.at(running)[0]
        log = hole.log(materials, float(running[0] + step @ (-north, east)), float(step @ (east, north)))
        logs.append((route.name, log, away <= project.ground_model.reach + project.keys.sections.half_width))
    return sorted(logs, key=lambda each: (each[0], each[1].x))


def drawn_on(route: str, logs: Iterable[tuple[str, Log, bool]]) -> tuple[Log, ...]:
    """Those of `logs_along` that the route's long section shows."""
    return levelled(log for name, log, is_near in logs if name == route and is_near)
