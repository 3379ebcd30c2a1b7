"""The figure of a section, at true scale."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import withStroke

from geoslope.corridor.slip_record import SlipRecord
from geoslope.equilibrium.solution import FactorMap
from geoslope.model.lines import levels
from geoslope.model.materials import describe
from geoslope.model.section import Section, provenance_of
from geoslope.model.units import UNITS
from geoslope_io.drawing.figures.page import AXES_WIDTH
from geoslope_io.drawing.framing import TEXTS_PER_WIDTH, load_notes, view_box
from geoslope_io.drawing.palette import WATER_COLOUR, band_of, material_colours

HALO = [withStroke(linewidth=2.5, foreground="white")]
# In points: one line of text, and the room that the axis takes above the table.
_LINE, _AXIS = 13, 42
_TALLEST = 6.5


def _window(
    section: Section, slides: Sequence[SlipRecord], grid: FactorMap | None
) -> tuple[float, float, float, float]:
    every = [each for slide in slides for each in (slide, *slide.modes)]
    left, low, right, high = view_box(section, every, whole=not slides or bool(section.regions and not section.layers))
    margin = 2.5 * (right - left) / TEXTS_PER_WIDTH
    high = max([high + 0.5 * margin, *(log.collar + margin for log in provenance_of(section).logs)])
    if grid is not None:
        left, right, high = min(left, grid.x[0]), max(right, grid.x[-1]), max(high, grid.z[-1])
    return left, low, right, high


def _used(section: Section) -> list[str]:
    used = section.geometry.materials | {name for log in provenance_of(section).logs for name, _ in log.units}
    return [name for name in section.materials if name in used]


def section_size(
    section: Section, slides: Sequence[SlipRecord], grid: FactorMap | None = None
) -> tuple[float, float, float]:
    """In inches: the height of the axes, and the room above and below them."""
    left, low, right, high = _window(section, slides, grid)
    below = _AXIS + _LINE * (len(_used(section)) + 1 + len(_notes(section, slides)))
    return min(AXES_WIDTH * (high - low) / (right - left), _TALLEST), (26 + _LINE * len(slides)) / 72, below / 72


def draw_section(ax: Axes, section: Section, slides: Sequence[SlipRecord], grid: FactorMap | None = None) -> None:
    left, low, right, high = _window(section, slides, grid)
    ground, colours, length = (
        section.geometry.ground,
        material_colours(section.materials),
        UNITS[section.units].length,
    )
    for material, shape in section.geometry.zones:
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
        outline = Outline.make_compound_path(*(Outline(shapely.get_coordinates(ring), closed=True) for ring in rings))
        ax.add_patch(PathPatch(outline, facecolor=(colours[material], 0.7), edgecolor="#5a5248", linewidth=0.4))
    ax.plot(*ground.T, color="black", linewidth=1.3, zorder=3)
    _water(ax, section)
    _loads(ax, section, 2 * (right - left) / TEXTS_PER_WIDTH)
    _logs(ax, section, colours, low)
    for slide in slides:
        _slide(ax, slide, ground, (right - left) / TEXTS_PER_WIDTH)
    ax.set(xlim=(left, right), ylim=(low, high), aspect="equal", xlabel=f"x ({length})", ylabel=f"Level ({length})")
    ax.ticklabel_format(useOffset=False, style="plain")
    for number, slide in enumerate(reversed(slides)):
        _write(ax, slide.caption(), (0, 1), (0, 6 + _LINE * number), fontsize=10)
    _write(ax, section.name, (0, 1), (0, 8 + _LINE * len(slides)), fontsize=11, fontweight="bold")
    _table(ax, section, slides, colours)


def _write(ax: Axes, text: str, corner: tuple[float, float], shift: tuple[float, float], **style: Any) -> None:
    ax.annotate(printable(text), corner, shift, xycoords="axes fraction", textcoords="offset points", **style)


def printable(text: str) -> str:
    """Control characters would make an SVG unreadable."""
    return re.sub(r"[\x00-\x1f\x7f]", " ", text)


def _table(ax: Axes, section: Section, slides: Sequence[SlipRecord], colours: dict[str, str]) -> None:
    names, units = _used(section), UNITS[section.units]
    # Wide characters take about two letters' room.
    widest = max(sum(1 + (ord(letter) > 0x2E7F) for letter in _shortened(name)) for name in [*names, "Material"])
    column = 30 + 5.6 * widest
    _write(ax, "Material", (0, 0), (18, -_AXIS), fontweight="bold")
    _write(ax, "Unit weight and strength", (0, 0), (column, -_AXIS), fontweight="bold")
    for number, name in enumerate(names, 1):
        drop = -_AXIS - _LINE * number
        _write(ax, "\N{BLACK SQUARE}", (0, 0), (0, drop), color=colours[name], fontsize=13)
        _write(ax, _shortened(name), (0, 0), (18, drop))
        _write(ax, describe(section.materials[name], units), (0, 0), (column, drop))
    for number, note in enumerate(_notes(section, slides), len(names) + 1):
        _write(ax, note, (0, 0), (0, -_AXIS - _LINE * number), color="#444444")


def _shortened(name: str) -> str:
    """The end stays, as long names often differ only there."""
    return name if len(name) <= 50 else f"{name[:34]}\N{HORIZONTAL ELLIPSIS}{name[-15:]}"


def _notes(section: Section, slides: Sequence[SlipRecord]) -> list[str]:
    notes = load_notes(section, slides)
    for slide in (slide for slide in slides if slide.modes):
        factors = ", ".join(f"{mode.fos:.3f}" for mode in slide.modes)
        notes.append(f"other modes{f' ({slide.label})' * bool(slide.label)}, dashed: {factors}")
    kinds = dict.fromkeys(kind.replace("_", " ") for slide in slides for kind in slide.warning_kinds)
    notes += [f"warnings: {', '.join(kinds)}"] * bool(kinds)
    return textwrap.wrap("; ".join(notes), 125)


def _water(ax: Axes, section: Section) -> None:
    if section.geometry.water_table is None:
        return
    ground, table = section.geometry.ground, section.geometry.water_table.line
    x = np.union1d(
        np.concatenate([ground[:, 0] - 1e-6, ground[:, 0] + 1e-6]), table[:, 0].clip(ground[0, 0], ground[-1, 0])
    )
    water, soil = levels(table, x), levels(ground, x)
    ax.fill_between(
        x, soil, water, where=list(water > soil), interpolate=True, color=WATER_COLOUR, alpha=0.25, linewidth=0
    )
    ax.plot(x, water, color=WATER_COLOUR, linewidth=1.2, dashes=(5, 2), zorder=3)
    at = x[0] + 0.06 * (x[-1] - x[0])
    ax.plot(at, np.interp(at, x, water), marker=7, color=WATER_COLOUR, markersize=7, zorder=3)


def _loads(ax: Axes, section: Section, length: float) -> None:
    ground, units = section.geometry.ground, UNITS[section.units]
    arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7}
    for load in section.surcharges:
        start, end = max(load.x[0], ground[0, 0]), min(load.x[1], ground[-1, 0])
        x = np.linspace(start, end, 2 + int((end - start) / length))
        z, heights = levels(ground, x), length * np.interp(x, load.x, load.pressure) / (max(load.pressure) or 1)
        ax.plot(x, z + heights, color="black", linewidth=0.7)
        for foot, level, height in zip(x, z, heights, strict=True):
            ax.annotate("", (foot, level), (foot, level + height), arrowprops=arrow)
        pressure = " to ".join(f"{value:.5g}" for value in dict.fromkeys(load.pressure))
        label = f"{pressure} {units.stress}{' normal' * (load.direction == 'normal')}"
        ax.text(x.mean(), (z + heights).max() + 0.15 * length, label, ha="center", fontsize=8, path_effects=HALO)
    for force in section.line_loads:
        level, angle = float(np.interp(force.x, *ground.T)), math.radians(force.angle)
        tail = (force.x - 1.5 * length * math.cos(angle), level - 1.5 * length * math.sin(angle))
        ax.annotate("", (force.x, level), tail, arrowprops=arrow | {"linewidth": 1.4})
        ax.text(*tail, f"{force.force:.5g} {units.line_load}", ha="center", va="bottom", fontsize=8, path_effects=HALO)


def _logs(ax: Axes, section: Section, colours: dict[str, str], lowest: float) -> None:
    length = UNITS[section.units].length
    for number, log in enumerate(provenance_of(section).logs):
        top = log.collar
        for material, base in log.units:
            for colour, width in (("black", 6), (colours.get(material, "white"), 4.5)):
                ax.plot([log.x] * 2, [top, base], color=colour, linewidth=width, solid_capstyle="butt", zorder=4)
            top = base
        if log.water is not None:
            ax.plot(log.x, log.water, marker=7, color=WATER_COLOUR, markersize=8, zorder=5)
        label = printable(log.name) + f", {log.distance:.0f} {length} off" * (log.distance >= 0.5)
        stacked = sum(
            abs(other.x - log.x) < 0.12 * section.geometry.size for other in provenance_of(section).logs[:number]
        )
        ax.annotate(
            label,
            (log.x, max(top, lowest + (log.collar - lowest) / 4)),  # at the foot, clear of the slides
            (0, -9 - 9 * stacked),
            textcoords="offset points",
            ha="center",
            fontsize=7,
            path_effects=HALO,
        )


def _slide(ax: Axes, slide: SlipRecord, ground: np.ndarray, text: float) -> None:
    for mode in slide.modes:
        ax.plot(*np.transpose(mode.points), color="#333333", linewidth=0.8, dashes=(3, 2), zorder=5)
        x, z = mode.points[len(mode.points) // 2]
        ax.annotate(
            f"{mode.fos:.2f}",
            (x, z),
            (0, -8),
            textcoords="offset points",
            ha="center",
            fontsize=7,
            path_effects=HALO,
            zorder=7,
        )
    colour = band_of(slide.fos, slide.target_fos, slide.verdict).colour if slide.target_fos else "#a50026"
    ax.plot(
        *np.transpose(slide.points),
        color=colour,
        linewidth=2.2,
        linestyle=(0, (1.5, 1)) if slide.verdict == "unproven" else "solid",
        zorder=6,
        path_effects=[withStroke(linewidth=3.6, foreground="white")],
    )
    x = min(max(sum(slide.span) / 2, ground[0, 0] + 4 * text), ground[-1, 0] - 4 * text)
    clear = levels(ground, x + np.linspace(-3, 3, 7) * text).max() + 1.2 * text
    ax.text(x, clear, f"{slide.symbol} = {slide.fos:.3f}", ha="center", fontweight="bold", path_effects=HALO, zorder=7)
