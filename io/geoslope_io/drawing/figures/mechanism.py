"""The mechanism of an upper bound: plastic flow on the mesh, under the slip surface."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize

from geoslope.corridor.slip_record import SlipRecord
from geoslope.finite_elements.limit_analysis import ProvedBounds, bounds_text
from geoslope_io.drawing.figures.page import Page
from geoslope_io.drawing.figures.section import draw_detail, draw_section
from geoslope_io.drawing.shapes import STYLES, Box

_COLOUR = STYLES["mechanism"].colour
_FLOW = LinearSegmentedColormap.from_list("flow", [(_COLOUR, 0.0), (_COLOUR, 0.6), ("#1d0a45", 0.95)])
# The darkest colour is reached by this share of the slip, so that a few tiny triangles do not set the scale.
_DARKEST = 0.7
# A mechanism narrower than this share of the section is drawn again, enlarged.
_SMALL = 0.25
_ARROWS_ACROSS, _BETWEEN_STRATA_AND_LINES = 9, 2


def draw_mechanism(page: Page, found: ProvedBounds, slides: Sequence[SlipRecord]) -> Axes:
    mechanism = found.mechanism
    words = f"Bounds {bounds_text(found.lower, found.upper)}. Shading is the plastic flow, and arrows are the motion."
    plain = [replace(slide.with_bounds(found), bounds=None, modes=()) for slide in slides]
    ax = draw_section(page, found.section, plain, caption=words)
    _draw_flow(ax, found)
    moving = Box.around(np.vstack([mechanism.outline(), *(slide.points for slide in slides)]))
    if page.given is None and moving.width < _SMALL * np.ptp(ax.get_xlim()):
        (middle, _), room = moving.middle, 0.15 * max(moving.width, moving.height)
        half = max(0.5 * moving.width + room, moving.height + 2 * room)
        box = Box(middle - half, moving.low - room, middle + half, moving.high + room)
        _draw_flow(draw_detail(page, found.section, plain, box), found)
    return ax


def _draw_flow(ax: Axes, found: ProvedBounds) -> None:
    mechanism = found.mechanism
    corners, rate = mechanism.points[mechanism.triangles[:, :3]], mechanism.shear_rate
    order, slip = np.argsort(rate), rate * found.velocity_field.model.mesh.areas
    darkest = rate[order][np.searchsorted(np.cumsum(slip[order]), _DARKEST * slip.sum())]
    colours = ScalarMappable(Normalize(0, darkest), _FLOW).to_rgba(rate)
    style = {"edgecolors": "#00000038", "linewidths": 0.2, "zorder": _BETWEEN_STRATA_AND_LINES, "gid": "flow"}
    ax.add_collection(PolyCollection(corners, facecolors=colours, **style), autolim=False)  # type: ignore[arg-type]

    centres, motion = corners.mean(axis=1), mechanism.velocities[mechanism.triangles[:, 3:]].mean(axis=1)
    moving = np.flatnonzero(np.linalg.norm(motion, axis=1) > 0.5)
    if moving.size:
        step = max(np.ptp(mechanism.outline(), axis=0).max() / _ARROWS_ACROSS, np.ptp(ax.get_xlim()) / 50)
        moving = moving[np.argsort(np.linalg.norm(centres[moving] / step % 1 - 0.5, axis=1))]
        shown = moving[np.unique(centres[moving] // step, axis=0, return_index=True)[1]]
        scale = np.linalg.norm(motion[shown], axis=1).max() / (0.7 * step)
        arrows = {"angles": "xy", "scale_units": "xy", "scale": scale, "width": 0.0016, "pivot": "middle"}
        ax.quiver(*centres[shown].T, *motion[shown].T, zorder=_BETWEEN_STRATA_AND_LINES, gid="motion", **arrows)
