"""A section as it was read, under the lines and texts of the drawing that it came from."""

from __future__ import annotations

import math
from collections.abc import Collection
from itertools import chain

import numpy as np

from geoslope.model.section import Section
from geoslope_io.drawing.section import section_drawing
from geoslope_io.drawing.shapes import Box, SectionDrawing, Shape
from geoslope_io.readers.dxf.repairs import Placement
from geoslope_io.readers.dxf.roles import plain
from geoslope_io.readers.dxf.sections import DrawnSection

# The room around the lines, as shares of their width and their height.
_ROOM = np.array([0.02, 0.15])


def over_linework(drawn: DrawnSection, section: Section | None, materials: Collection[str]) -> SectionDrawing:
    """A section that could not be placed is shown in the drawing's own coordinates."""
    place = (drawn.placement or Placement(np.zeros(2), np.ones(2))).to_section
    roles, named = drawn.linework, {plain(name) for name in materials}
    strokes = [*chain.from_iterable(roles.grounds), *roles.regions, *roles.boundaries, *roles.water, *roles.supports]
    lines = [place(points) for stroke in strokes for points in (stroke.points, *stroke.loops)]
    labels = [(label.text, place(label.at)) for label in roles.labels if plain(label.text) in named]
    rings = [(mark.notice.kind, place(np.array(mark.at))) for mark in drawn.marks]
    points = np.vstack([*lines, *(at for _, at in rings)])
    width = float(np.ptp(points[:, 0]))
    # The same names may stand in a key, far below the last section.
    labels = [(text, at) for text, at in labels if np.hypot(*(points - at).T).min() < 0.5 * width]
    points = np.vstack([points, *(at for _, at in labels), *(line.points for line in drawn.inferred)])
    room = np.maximum(_ROOM * np.ptp(points, axis=0), 0.005 * width)
    box = Box(*(points.min(axis=0) - room).tolist(), *(points.max(axis=0) + room).tolist())
    model = SectionDrawing(box, [], [], [])
    if section is not None:
        tops = [z for layer in section.layers for _, z in layer.top or ()]
        box = box._replace(low=min(box.low, min(tops, default=math.inf) - room[1]))
        model = section_drawing(section, [], box, centreline=True)
    shapes = [
        *model.shapes,
        Shape("linework", lines),
        *(Shape("linework_label", [at[None]], text) for text, at in labels),
    ]
    for role, kind in (("repair", "repair"), ("refusal", "refused")):
        if own := [at[None] for each, at in rings if each == kind]:
            shapes.append(Shape(role, own))
    return SectionDrawing(box, shapes, model.legend, model.notes)
