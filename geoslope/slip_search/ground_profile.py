"""The ground by distance along it, with a vertex beside the head of each support."""

from __future__ import annotations

import numpy as np
import shapely

from geoslope.equilibrium.kernel.geometry import shortcuts
from geoslope.equilibrium.kernel.layout import Records
from geoslope.equilibrium.local_frame import LocalFrame
from geoslope.model.schema import Array
from geoslope.slip_search.workspace import PROFILE
from geoslope.slip_search.zones import CLEARANCE


def profile_of(ground: Array, frame: LocalFrame) -> tuple[Records, Array]:
    """And the distances to those vertices. The factor jumps at a head, so minima lie beside them."""
    distance = np.append(0.0, np.cumsum(np.hypot(*np.diff(ground, axis=0).T)))
    beside = _beside_heads(ground, frame).clip(0, distance[-1])
    every = np.union1d(distance, beside)
    profile = np.zeros(len(every), PROFILE)
    profile["distance"], profile["shortcut"][:-1] = every, shortcuts(every)
    profile["x"], profile["z"] = (np.interp(every, distance, values) for values in ground.T)
    return profile, beside


def _beside_heads(ground: Array, frame: LocalFrame) -> Array:
    """Just above a bar or a sheet, where a slide comes out over it; and on both sides of a pile."""
    if not (supports := frame.section.supports):
        return np.empty(0)
    line = shapely.LineString(ground)
    ends = frame.to_local(np.array([support.ends for support in supports]))
    # A head may be drawn a little off the ground, so its place is where the support's own line meets it.
    met = shapely.intersection(shapely.linestrings(np.stack([2 * ends[:, 0] - ends[:, 1], ends[:, 1]], axis=1)), line)
    heads = shapely.points(ends[:, 0])
    places = shapely.get_point(shapely.shortest_line(np.where(shapely.is_empty(met), line, met), heads), 0)
    at, step = shapely.line_locate_point(line, places), CLEARANCE * frame.section.geometry.size
    return np.concatenate([at + step, at[[support.type == "pile" for support in supports]] - step])
