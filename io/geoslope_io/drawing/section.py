"""What a section looks like, as one list of shapes."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import shapely

from geoslope.corridor.slip_record import SlipRecord
from geoslope.model.lines import levels
from geoslope.model.loads import LineLoad, Surcharge
from geoslope.model.logs import Log
from geoslope.model.materials import describe
from geoslope.model.partition import below, between, polygons_of
from geoslope.model.schema import Array
from geoslope.model.section import Section, provenance_of
from geoslope.model.units import UNITS, Units
from geoslope_io.drawing.framing import TEXTS_PER_WIDTH, load_notes, view_box
from geoslope_io.drawing.palette import UNJUDGED_COLOUR, band_of, material_colours
from geoslope_io.drawing.shapes import Arc, Box, LegendEntry, SectionDrawing, Shape

# In text heights.
_ARROW, _LINE_LOAD_ARROW, _ARROW_HEAD = 2.0, 3.0, 0.5
_LOG_WIDTH, _WATER_MARK, _GAP = 0.5, 0.6, 0.4
_LETTER_WIDTH, _LINE_HEIGHT = 0.6, 1.15
# The water table's mark stands this share of the width from the left edge.
_MARK_AT = 0.06


def section_drawing(
    section: Section, slides: Sequence[SlipRecord], box: Box, *, text: float | None = None, centreline: bool = False
) -> SectionDrawing:
    """`text` is the height of plain text, in the section's unit. By default it follows the box's width."""
    text = text or (box.right - box.left) / TEXTS_PER_WIDTH
    ground, colours, units = section.geometry.ground, material_colours(section.materials), UNITS[section.units]
    logs = provenance_of(section).logs
    shapes = [
        *_strata(section, box, colours),
        *_inferred(section, box),
        *_water(section, box, text),
        Shape("ground", [ground]),
        *[Shape("centreline", [np.array([[0, box.low], [0, box.high]])])] * centreline,
        *(shape for load in section.surcharges for shape in _surcharge(load, ground, text, units)),
        *(shape for load in section.line_loads for shape in _line_load(load, ground, text, units)),
        *(shape for log in logs for shape in _log(log, box, text, colours, units)),
        *(shape for slide in slides for mode in slide.modes for shape in _mode(mode, text)),
        # The lowest against its target comes last, so that it is never hidden.
        *(shape for slide in sorted(slides, key=_margin, reverse=True) for shape in _slide(slide, ground, text)),
    ]
    used = section.geometry.materials | {name for log in logs for name, _ in log.units}
    legend = [
        LegendEntry(name, colours[name], describe(material, units))
        for name, material in section.materials.items()
        if name in used
    ]
    labels = _set_apart([shape for shape in shapes if shape.style.form == "text"], box, text)
    drawn = [shape for shape in shapes if shape.style.form != "text"]
    return SectionDrawing(box, [*drawn, *labels], legend, load_notes(section, slides))


def screen_drawing(section: Section, slides: Sequence[SlipRecord], centreline: bool = True) -> SectionDrawing:
    """As the report and the plugin show a section."""
    return section_drawing(section, slides, view_box(section, slides, whole=False), centreline=centreline)


def _margin(slide: SlipRecord) -> float:
    return slide.fos / (slide.target_fos or 1)


def area_shapes(role: str, shape: shapely.Geometry, label: str = "", colour: str | None = None) -> Iterator[Shape]:
    for polygon in shapely.get_parts(shape):
        yield Shape(role, [shapely.get_coordinates(ring)[:-1] for ring in shapely.get_rings(polygon)], label, colour)


def _text(role: str, x: float, z: float, words: str) -> Shape:
    return Shape(role, [np.array([[x, z]])], words)


def _strata(section: Section, box: Box, colours: Mapping[str, str]) -> Iterator[Shape]:
    for material, shape in section.geometry.zones:
        seen = shape if shape.bounds[1] >= box.low else polygons_of(shape & shapely.box(*box))
        yield from area_shapes("stratum", seen, material, colours[material])


def _inferred(section: Section, box: Box) -> list[Shape]:
    lines = [shapely.LineString(line.points) for line in provenance_of(section).inferred if line.is_boundary]
    if not lines:
        return []
    seen = shapely.line_merge(shapely.union_all(lines) & below(section.geometry.ground, box.low) & shapely.box(*box))
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(seen) if part.length]
    return [Shape("inferred", parts)] * bool(parts)


def _water(section: Section, box: Box, text: float) -> Iterator[Shape]:
    ground, table = section.geometry.ground, section.geometry.water_table
    if table is None:
        return
    left, right, line = ground[0, 0], ground[-1, 0], table.line
    inner = line[(line[:, 0] > left) & (line[:, 0] < right)]
    line = np.vstack([[left, np.interp(left, *line.T)], inner, [right, np.interp(right, *line.T)]])
    if table.has_pond:
        yield from area_shapes("pond", between(line, ground))
    yield Shape("water_table", [line])
    x = left + _MARK_AT * (right - left)
    yield _water_mark(x, float(np.interp(x, *line.T)), text)


def _water_mark(x: float, z: float, text: float) -> Shape:
    return Shape("water_mark", [(x, z) + _WATER_MARK * text * np.array([[0, 0], [0.6, 1], [-0.6, 1]])])


def _arrow(tip: Array, way: complex, length: float, text: float) -> Array:
    """`way` is the unit vector of its direction, as x + iz."""
    head = min(_ARROW_HEAD * text, length)
    points = way * np.array([-length, 0, head * (-1 + 0.4j), head * (-1 - 0.4j), 0])
    return tip + np.column_stack([points.real, points.imag])


def _surcharge(load: Surcharge, ground: Array, text: float, units: Units) -> Iterator[Shape]:
    """Each arrow is as long as the pressure there."""
    start, end = max(load.x[0], ground[0, 0]), min(load.x[1], ground[-1, 0])
    x = np.linspace(start, end, 2 + int((end - start) / (_ARROW * text)))
    feet = np.column_stack([x, levels(ground, x)])
    lengths = _ARROW * text * np.interp(x, load.x, load.pressure) / (max(load.pressure) or 1)
    tails = feet + np.outer(lengths, (0, 1))
    arrows = [_arrow(foot, -1j, length, text) for foot, length in zip(feet, lengths, strict=True) if length]
    yield Shape("load", [tails, *arrows])
    pressure = " to ".join(f"{value:.5g}" for value in dict.fromkeys(load.pressure))
    words = f"{pressure} {units.stress}{' normal' * (load.direction == 'normal')}"
    yield _text("load_label", x.mean(), tails[:, 1].max() + _GAP * text, words)


def _line_load(load: LineLoad, ground: Array, text: float, units: Units) -> Iterator[Shape]:
    # On a vertical step it stands at the top, as it does when it is solved.
    level = ground[ground[:, 0] == load.x, 1].max(initial=np.interp(load.x, *ground.T))
    arrow = _arrow(np.array([load.x, level]), cmath.rect(1, math.radians(load.angle)), _LINE_LOAD_ARROW * text, text)
    yield Shape("load", [arrow])
    yield _text("load_label", arrow[0, 0], arrow[0, 1] + _GAP * text, f"{load.force:.5g} {units.line_load}")


def _log(log: Log, box: Box, text: float, colours: Mapping[str, str], units: Units) -> Iterator[Shape]:
    top, (left, right) = log.collar, log.x + 0.5 * _LOG_WIDTH * text * np.array([-1, 1])
    for material, base in log.units:
        base = max(base, box.low)
        if base < top:
            bar = np.array([[left, top], [right, top], [right, base], [left, base]])
            yield Shape("log", [bar], material, colours.get(material, "#ffffff"))
            top = base
    if log.water is not None and log.water >= box.low:
        yield _water_mark(log.x, log.water, text)
    words = log.name + f", {log.distance:.0f} {units.length} off" * (log.distance >= 0.5)
    # At its foot, clear of the slides, but with room for the text within the box.
    yield _text("log_label", log.x, max(top, box.low + (log.collar - box.low) / 4) - _GAP * text, words)


def _mode(mode: SlipRecord, text: float) -> Iterator[Shape]:
    yield Shape("mode", [np.array(mode.points)])
    x, z = mode.points[len(mode.points) // 2]
    yield _text("mode_label", x, z - 0.5 * _GAP * text, f"{mode.fos:.2f}")


def _slide(slide: SlipRecord, ground: Array, text: float) -> Iterator[Shape]:
    band, points, arc = band_of(slide.fos, slide.target_fos, slide.verdict), np.array(slide.points), slide.arc()
    yield Shape(
        "unproven_slip" if slide.verdict == "unproven" else "slip",
        [points, *slide.cracks()] if arc else [points],
        slide.label,
        band.colour if slide.target_fos else UNJUDGED_COLOUR,
        f"GS_SLIP_{band.name.upper()}",
        arc and Arc(*arc),
    )
    words = f"{slide.fos:.3f}"
    x, reach = sum(slide.span) / 2, 0.5 * _LETTER_WIDTH * len(words) * text
    clear = levels(ground, x + np.linspace(-reach, reach, 7)).max()
    yield _text("factor", x, clear + 2 * _GAP * text, words)


def _set_apart(labels: Sequence[Shape], box: Box, text: float) -> Iterator[Shape]:
    """Each label is kept within the box's width, and moved away from its point until it covers no earlier one."""
    taken: list[Box] = []
    for label in labels:
        ((x, z),), style = label.parts[0].tolist(), label.style
        half, height = 0.5 * _LETTER_WIDTH * len(label.label) * style.size * text, _LINE_HEIGHT * style.size * text
        x, low = min(max(x, box.left + half), box.right - half), z - height * style.hangs
        near = [other for other in taken if other.left < x + half and x - half < other.right]
        for other in sorted(near, key=lambda other: other.low, reverse=style.hangs):
            if other.low < low + height and low < other.high:
                low = other.low - height if style.hangs else other.high
        taken.append(Box(x - half, low, x + half, low + height))
        yield label._replace(parts=[np.array([[x, low + height * style.hangs]])])
