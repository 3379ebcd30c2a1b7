"""The figure of a section, at true scale."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke
from shapely import LinearRing, is_ccw

from geoslope.corridor.slip_record import SlipRecord
from geoslope.equilibrium.solution import FactorMap
from geoslope.model.section import Section
from geoslope.model.units import UNITS
from geoslope_io.drawing.figures.page import AXES_WIDTH, Page
from geoslope_io.drawing.framing import view_box
from geoslope_io.drawing.labels import letters
from geoslope_io.drawing.section import section_drawing
from geoslope_io.drawing.shapes import LEADER_WIDTH, Box, SectionDrawing, Shape

HALO = [withStroke(linewidth=2.5, foreground="white")]
# In points: one line of text, the room for the title, and the room that the axis takes above the table.
_LINE, _TITLE, _AXIS = 13, 26, 42
_TEXT_SIZE, _HALO_WIDTH = 9, 1.4
_TALLEST = 6.5  # inches
_LETTERS_PER_LINE = 125
# The panels draw trial surfaces between the first two, and a slice between the last two.
_BACKGROUND, _FOREGROUND, _LABELS = 1, 3, 7


def _figure_drawing(section: Section, slides: Sequence[SlipRecord], grid: FactorMap | None = None) -> SectionDrawing:
    """With room for a map of centres, and with the slides' own notes, wrapped into lines."""
    box = view_box(section, slides, whole=not slides or bool(section.regions and not section.layers))
    if grid is not None:
        box = Box(min(box.left, grid.x[0]), box.low, max(box.right, grid.x[-1]), max(box.high, grid.z[-1]))
    drawing = section_drawing(section, slides, box)
    notes = list(drawing.notes)
    for slide in (slide for slide in slides if slide.modes):
        factors = ", ".join(f"{mode.fos:.3f}" for mode in slide.modes)
        notes.append(f"other modes{f' ({slide.label})' * bool(slide.label)}, dashed: {factors}")
    kinds = dict.fromkeys(notice.kind.replace("_", " ") for slide in slides for notice in slide.warnings)
    notes += [f"warnings: {', '.join(kinds)}"] * bool(kinds)
    return replace(drawing, notes=textwrap.wrap("; ".join(notes), _LETTERS_PER_LINE))


def draw_section(
    page: Page, section: Section, slides: Sequence[SlipRecord], grid: FactorMap | None = None, caption: str = ""
) -> Axes:
    drawing, length = _figure_drawing(section, slides, grid), UNITS[section.units].length
    left, low, right, high = drawing.box
    captions = [*(slide.caption() for slide in slides), *filter(None, [caption])]
    above, below = _TITLE + _LINE * len(captions), _AXIS + _LINE * (len(drawing.legend) + 1 + len(drawing.notes))
    (ax,) = page.row(min(AXES_WIDTH * (high - low) / (right - left), _TALLEST), above / 72, below / 72)
    for shape in drawing.shapes:
        _paint(ax, shape)
    _frame(ax, drawing.box, length)
    for number, words in enumerate(reversed(captions)):
        _write(ax, words, (0, 1), (0, 6 + _LINE * number), fontsize=10)
    _write(ax, section.name, (0, 1), (0, 8 + _LINE * len(captions)), fontsize=11, fontweight="bold")
    _table(ax, drawing)
    return ax


def draw_detail(page: Page, section: Section, slides: Sequence[SlipRecord], box: Box) -> Axes:
    """A part of the section, enlarged and with no labels."""
    (ax,) = page.row(AXES_WIDTH * box.height / box.width)
    for shape in _figure_drawing(section, slides).shapes:
        if shape.style.form != "text":
            _paint(ax, shape)
    _frame(ax, box, UNITS[section.units].length)
    return ax


def _frame(ax: Axes, box: Box, length: str) -> None:
    left, low, right, high = box
    ax.set(xlim=(left, right), ylim=(low, high), aspect="equal", xlabel=f"x ({length})", ylabel=f"Level ({length})")
    ax.ticklabel_format(useOffset=False, style="plain")


def _write(ax: Axes, text: str, corner: tuple[float, float], shift: tuple[float, float], **style: Any) -> None:
    ax.annotate(printable(text), corner, shift, xycoords="axes fraction", textcoords="offset points", **style)


def printable(text: str) -> str:
    """Control characters would make an SVG unreadable."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _table(ax: Axes, drawing: SectionDrawing) -> None:
    names = [entry.material for entry in drawing.legend]
    widest = max(letters(_shortened(name)) for name in [*names, "Material"])
    column = 30 + 5.6 * widest
    _write(ax, "Material", (0, 0), (18, -_AXIS), fontweight="bold")
    _write(ax, "Unit weight and strength", (0, 0), (column, -_AXIS), fontweight="bold")
    for number, (name, colour, values) in enumerate(drawing.legend, 1):
        drop = -_AXIS - _LINE * number
        _write(ax, "\N{BLACK SQUARE}", (0, 0), (0, drop), color=colour, fontsize=13)
        _write(ax, _shortened(name), (0, 0), (18, drop))
        _write(ax, values, (0, 0), (column, drop))
    for number, note in enumerate(drawing.notes, len(names) + 1):
        _write(ax, note, (0, 0), (0, -_AXIS - _LINE * number), color="#444444")


def _shortened(name: str) -> str:
    """The end stays, as long names often differ only there."""
    return name if len(name) <= 50 else f"{name[:34]}\N{HORIZONTAL ELLIPSIS}{name[-15:]}"


def _paint(ax: Axes, shape: Shape) -> None:
    style, colour = shape.style, shape.colour or shape.style.colour
    order = _BACKGROUND if style.is_background else _FOREGROUND
    if style.form == "area":
        outer, *holes = (ring if is_ccw(LinearRing(ring)) else ring[::-1] for ring in shape.parts)
        rings = [Outline(np.vstack([ring, ring[:1]]), closed=True) for ring in (outer, *(hole[::-1] for hole in holes))]
        paint = {"facecolor": (colour, style.opacity), "edgecolor": style.outline, "linewidth": style.width}
        ax.add_patch(PathPatch(Outline.make_compound_path(*rings), zorder=order, gid=shape.role, **paint))
    elif style.form == "line":
        # matplotlib measures dashes in line widths.
        dashes = (0, [dash / style.width for dash in style.dashes]) if style.dashes else "solid"
        halo = [withStroke(linewidth=style.width + _HALO_WIDTH, foreground="white")] * style.has_halo
        for part in shape.parts:
            ax.plot(*part.T, color=colour, lw=style.width, ls=dashes, path_effects=halo, zorder=order, gid=shape.role)
    else:
        ((x, z),) = shape.parts[0]
        font: dict[str, Any] = {"size": _TEXT_SIZE * style.size, "weight": "bold" if style.is_bold else "normal"}
        place: dict[str, Any] = {"ha": "center", "va": "top" if style.hangs else "bottom", "zorder": _LABELS}
        if shape.leader:
            leader: dict[str, Any] = {
                "color": colour,
                "lw": LEADER_WIDTH,
                "marker": "o",
                "markersize": 2.5,
                "markevery": [1],
            }
            ax.plot(*zip((x, z), shape.leader, strict=True), zorder=_LABELS, gid="leader", clip_on=False, **leader)
        ax.text(x, z, printable(shape.label), color=colour, path_effects=HALO, gid=shape.role, **place, **font)
