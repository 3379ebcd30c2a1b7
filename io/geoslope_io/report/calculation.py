"""The calculation PDF: the basis of the run, then inputs, figure and slices for each chosen slope."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from reportlab.lib.pagesizes import A4
from reportlab.platypus import CondPageBreak, Flowable, Image, PageBreak, SimpleDocTemplate, Spacer

from geoslope.corridor.slip_record import SlipRecord
from geoslope.equilibrium.solution import Solution
from geoslope.errors import GeoslopeError
from geoslope.model.materials import describe
from geoslope.model.section import Section, water_unit_weight
from geoslope.model.surfaces import Circle
from geoslope.model.units import Units
from geoslope.verdicts import VERDICT_WORDS
from geoslope_io.drawing.figures import section_figure
from geoslope_io.drawing.figures.page import render
from geoslope_io.drawing.framing import DESIGN_VALUES, load_notes
from geoslope_io.report.basis import basis, stretch_table
from geoslope_io.report.typesetting import MARGIN, TEXT_WIDTH, heading, register_fonts, table, text
from geoslope_io.results.fields import Shown, shown_fields
from geoslope_io.results.headline import Headline
from geoslope_io.results.reader import ResultsReader
from geoslope_io.results.records import StoredRow

_MOST_REACHES = 50
_ALPHA, _PHI = "\N{GREEK SMALL LETTER ALPHA}", "\N{GREEK SMALL LETTER PHI}"
# A column of the slice table: its heading, and its field of `Slices`.
_SLICE_COLUMNS = {
    "x": "x",
    "b": "width",
    _ALPHA: "base_angle",
    "c": "cohesion",
    _PHI: "friction_angle",
    "u": "pore_pressure",
    "W": "weight",
    "Q": "vertical_load",
    "H": "horizontal_load",
    "N": "normal_force",
    "S": "shear_force",
    "E": "interslice_normal",
    "T": "interslice_shear",
}


def write_calculation(path: Path, reader: ResultsReader, section_ids: Sequence[str], scenario: str | None) -> None:
    register_fonts()
    rows, scope = _chosen_rows(reader, section_ids, scenario)
    title = reader.run.title
    story = list(_front(reader, title, scope))
    for row in rows:
        story += [PageBreak(), *_slope(reader, row)]

    def footer(canvas: Any, document: Any) -> None:
        canvas.setFont("plain", 7)
        canvas.drawString(MARGIN + 6, 24, f"geoslope {reader.run.version}   {reader.run.time}")
        canvas.drawRightString(A4[0] - MARGIN - 6, 24, f"Page {document.page}")

    margins = {f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")}
    document = SimpleDocTemplate(str(path), pagesize=A4, title=title, author="", creator="geoslope", **margins)
    document.build(story, onFirstPage=footer, onLaterPages=footer)


def _chosen_rows(
    reader: ResultsReader, section_ids: Sequence[str], scenario: str | None
) -> tuple[list[StoredRow], str]:
    if section_ids:
        rows = [row for name in dict.fromkeys(section_ids) for row in reader.section_rows(name, scenario)]
        return rows, f"This calculation is of the sections {', '.join(dict.fromkeys(section_ids))}."
    reader.require_scenario(scenario)
    reaches = [reach for reach in reader.reaches() if scenario in (None, reach.scenario)]
    rows = [
        row
        for reach in reaches[:_MOST_REACHES]
        for row in reader.rows(section_id=reach.worst_section_id, side=reach.side, scenario=reach.scenario)
    ]
    if rows:
        which = (
            "each reach" if len(rows) == len(reaches) else f"each of the {len(rows)} worst of {len(reaches)} reaches"
        )
        return rows, f"This calculation is of the worst section of {which} below target."
    solved = (row for row in reader.rows(status="ok") if scenario in (None, row.scenario))
    lowest = min(solved, key=lambda row: row.urgency, default=None)
    if lowest is None:
        return [], "No section has a factor of safety."
    which = "unproven section" if lowest.verdict == "unproven" else "section"
    return [lowest], f"This calculation is of the {which} that is nearest to its target."


def _front(reader: ResultsReader, title: str, scope: str) -> Iterator[Flowable]:
    yield heading(title, 16)
    yield heading(str(Headline(reader.rows())), 10)
    yield text(f"Slope stability by limit equilibrium, with a row for each section, side and scenario. {scope}", 9)
    yield Spacer(0, 10)
    yield table(
        ("", "Name", "Signature", "Date"), [("Prepared by", "", "", ""), ("Checked by", "", "", "")], (1, 2, 2, 1), 11
    )
    for stretches in (stretch_table(reader, layer) for layer in ("reaches", "batters")):
        if stretches.rows:
            yield from _titled(stretches.title, table(stretches.header, stretches.rows, [1] * len(stretches.header)))
    yield from _unsettled(reader)
    for sheet in basis(reader):
        yield from _titled(
            sheet.title, table(sheet.header, sheet.rows, (1, 2.4) if len(sheet.header) == 2 else (1, 1, 3))
        )


def _unsettled(reader: ResultsReader) -> list[Flowable]:
    """The rows that neither fail nor pass."""
    listed = []
    for row in reader.rows():
        if row.verdict == "unproven" or row.status in ("no_data", "failed"):
            why = ", ".join(row.doubts if row.verdict else [row.status]).replace("_", " ")
            listed.append((row.section_id, row.side, row.scenario, row.text("fos"), why))
    if not listed:
        return []
    title = "Rows unproven or without a result" + f": the first {_MOST_REACHES}" * (len(listed) > _MOST_REACHES)
    return _titled(title, table(("Section", "Side", "Scenario", "F", "Why"), listed[:_MOST_REACHES], (1, 1, 1, 1, 3)))


def _titled(title: str, *content: Flowable) -> list[Flowable]:
    return [CondPageBreak(70), heading(title), *content]


def _slope(reader: ResultsReader, row: StoredRow) -> Iterator[Flowable]:
    name, side, scenario, units = row.section_id, row.side, row.scenario, reader.units
    yield heading(f"Section {name}, {side} side, {scenario}", 13)
    if row.verdict is None:
        yield text(f"No factor of safety ({row.status.replace('_', ' ')}): {row.message}", 9)
        return
    stored = reader.stored(name, scenario)
    section, slide = stored.section(side), stored.slides[side]
    verdict = f"which {VERDICT_WORDS[row.verdict]}"
    factor = "overdesign factor" if slide.is_overdesign else "factor of safety"
    yield text(
        f"The {factor} is {row.fos:.3f} by {row.text('method')}, {verdict} the target of {row.target_fos:g}.", 10
    )
    figure, picture = section_figure(section, [replace(slide, label=side)]), io.BytesIO()
    render(figure, picture, "png")
    height = TEXT_WIDTH * figure.get_figheight() / figure.get_figwidth()
    yield Image(picture, TEXT_WIDTH, min(height, 600), kind="proportional")
    facts = [(each.heading(units.length), row.text(each.name)) for each in shown_fields(Shown.AS_FACT, row.values)]
    facts = [(label, value) for label, value in facts if value]
    yield from _titled("Result", table(("Item", "Value"), facts, (1, 2)))
    yield from _titled("Warnings", *(list(map(text, reader.warnings(row))) or [text("None.")]))
    yield from _inputs(section, slide, units)
    try:
        yield from _surface(reader.solution(name, side, scenario), units)
    except GeoslopeError as error:
        yield from _titled("Slices", text(f"The surface could not be cut into classical slices: {error}"))


def _points(points: Any) -> str:
    return "  ".join(f"({x:.2f},\N{NO-BREAK SPACE}{z:.2f})" for x, z in points)


def _inputs(section: Section, slide: SlipRecord, units: Units) -> Iterator[Flowable]:
    used = section.geometry.materials
    values = [(name, describe(material, units)) for name, material in section.materials.items() if name in used]
    water = "no table" if section.water.table is None else f"{water_unit_weight(section):g} {units.unit_weight}"
    values += [("Water", water), *(("Also", note) for note in load_notes(section))]
    for load in section.surcharges:
        pressure = " to ".join(f"{value:g}" for value in dict.fromkeys(load.pressure))
        values.append(
            ("Surcharge", f"{pressure} {units.stress}, {load.direction}, from x = {load.x[0]:g} to {load.x[1]:g}")
        )
    title = f"Inputs: {DESIGN_VALUES}" if slide.is_overdesign else "Inputs"
    yield from _titled(title, table(("Item", "Value"), values, (1, 2)))
    lines: list[tuple[str, Any]] = [
        ("Ground", section.geometry.ground),
        *((f"Top of {layer.material}", layer.top) for layer in section.layers),
    ]
    lines += [(f"Region of {region.material}", region.polygon) for region in section.regions]
    lines += [("Water table", section.water.table), ("Bottom", section.bottom)]
    yield from _titled(f"Geometry, as (offset, level) in {units.length}")
    for name, points in lines:
        if points is not None:
            yield text(
                f"{name}: {f'level {points:g}' if isinstance(points, float) else _points(points)}", 6, spaceAfter=3
            )


def _surface(solution: Solution, units: Units) -> list[Flowable]:
    surface, slices = solution.surface, solution.slices(30)
    if isinstance(surface, Circle):
        shape = (
            f"A circle with its centre at ({surface.xc:.3f}, {surface.zc:.3f}) and a radius of {surface.radius:.3f}."
        )
    else:
        shape = _points(surface.points(len(surface.vertices) * (4 if surface.sags.any() else 1)))
    count = len(slices.x)
    columns = [getattr(slices, name)[-count:] for name in _SLICE_COLUMNS.values()]
    rows = [
        (str(index + 1), slices.material[index], *(_number(column[index]) for column in columns))
        for index in range(count)
    ]
    scale = "" if solution.lambda_ is None else f" and lambda = {slices.lambda_:.3f}"
    correction = ", before Janbu's correction" * solution.analysis.definition.corrected
    key = (
        f"Solved again on these {count} classical slices, from the toe up, F = "
        f"{slices.fos:.3f}{scale}{correction}. The result above "
        f"comes from exact integration. Lengths are in {units.length}, stresses in {units.stress}, forces in "
        f"{units.line_load} "
        f"and angles in degrees. b is the width, {_ALPHA} the base's angle, W the weight, Q the other "
        "vertical loads, H the "
        f"horizontal load, and E and T the forces on the upper side. With l = b / cos {_ALPHA}: "
        f"S = (c l + (N - u l) tan {_PHI}) / F; E grows by S cos {_ALPHA} - N sin {_ALPHA} - H, "
        f"and T by S sin {_ALPHA} + N cos {_ALPHA} - W - Q."
    )
    listing = table(("No.", "Material", *_SLICE_COLUMNS), rows, (0.6, 2.2, *[1] * len(columns)), 6)
    return [*_titled("Slip surface", text(shape, 6)), *_titled("Slices", text(key, 7, spaceAfter=4), listing)]


def _number(value: float) -> str:
    return (
        ""
        if np.isnan(value)
        else f"{round(value, 3) + 0.0:.{3 if abs(value) < 10 else 2 if abs(value) < 1000 else 0}f}"
    )
