"""Sections laid out on framed sheets in model space."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from geoslope.corridor.batch import SideResult
from geoslope.model.section import Section
from geoslope_io.writers.cad import add_text, frame_view, new_drawing
from geoslope_io.writers.section_dxf import Panel, SectionDrafter
from geoslope_io.writers.slides import Slide, row_label

_COLUMNS, _ROWS = 3, 4
_TEXTS_PER_WIDTH = 60
# In text heights: room around a panel for its axes, title and captions.
_LEFT, _RIGHT, _BELOW, _LINE = 9, 4, 10, 1.6


def write_drawing(path: Path, section: Section, slides: Sequence[Slide]) -> None:
    """One whole section in its own coordinates, so that it can be pasted over the source."""
    panel = Panel(section.name, section, slides, _seismic_note(section), _box(section, slides, whole=True), False)
    drafter = _drafter(section, panel.box[2] - panel.box[0])
    drafter.draw(panel, np.zeros(2))
    left, low, right, high = panel.box
    drafter.legend(left, low - 8 * drafter.text, 2 * (right - left), columns=1)
    frame_view(
        drafter.drawing,
        (left - _LEFT * drafter.text, low - (10 + 3 * len(section.materials)) * drafter.text),
        (right, high + 4 * drafter.text),
    )
    drafter.drawing.saveas(path)


def write_sheets(path: Path, name: str, rows: Sequence[SideResult]) -> None:
    """Every section of a run, in order of chainage down each column of each sheet."""
    panels = [_panel(list(group)) for _, group in groupby(rows, lambda row: row.task.station.id)]
    sample = next((panel.section for panel in panels if panel.section is not None), None)
    if sample is None:
        new_drawing(None).saveas(path)
        return
    widest = max(panel.box[2] - panel.box[0] for panel in panels)
    drafter = _drafter(sample, widest)
    text = drafter.text
    captions = _LINE * max(len(panel.slides) + len(panel.notes) for panel in panels)
    cell = np.array(
        [
            widest + (_LEFT + _RIGHT) * text,
            max(panel.box[3] - panel.box[1] for panel in panels) + (_BELOW + captions + 1) * text,
        ]
    )
    footer = max(2.6 * math.ceil(len(sample.materials) / 2) + 2, 8) * text
    size = cell * (_COLUMNS, _ROWS) + (0, footer + 2 * text)
    sheets = [panels[start : start + _COLUMNS * _ROWS] for start in range(0, len(panels), _COLUMNS * _ROWS)]
    across = math.ceil(math.sqrt(len(sheets)))
    for number, sheet in enumerate(sheets):
        corner = (size + 10 * text) * (number % across, -(number // across))
        _frame(
            drafter,
            corner,
            size,
            footer,
            [name, f"{sheet[0].title} to {sheet[-1].title}, sheet {number + 1} of {len(sheets)}"],
        )
        for place, panel in enumerate(sheet):
            origin = (
                corner + cell * (place // _ROWS, _ROWS - 1 - place % _ROWS) + (_LEFT * text, footer + _BELOW * text)
            )
            drafter.draw(panel, origin - panel.box[:2])
    frame_view(drafter.drawing, (0, 0), tuple(size))
    drafter.drawing.saveas(path)


def _drafter(section: Section, width: float) -> SectionDrafter:
    return SectionDrafter(section.materials, section.units, width / _TEXTS_PER_WIDTH)


def _frame(drafter: SectionDrafter, corner: np.ndarray, size: np.ndarray, footer: float, titles: list[str]) -> None:
    text, (left, low), (right, high) = drafter.text, corner, corner + size
    divide = left + 0.68 * size[0]
    drafter.line(np.array([[left, low], [right, low], [right, high], [left, high]]), "GS_FRAME", close=True)
    drafter.line(np.array([[left, low + footer], [right, low + footer]]), "GS_FRAME")
    drafter.line(np.array([[divide, low], [divide, low + footer]]), "GS_FRAME")
    drafter.legend(left + 2 * text, low + footer - 0.5 * text, divide - left, columns=2)
    for number, title in enumerate(titles):
        add_text(
            drafter.space, title, (divide + 2 * text, low + footer - (3.2 + 3 * number) * text), 1.3 * text, "GS_LEGEND"
        )


def _panel(rows: list[SideResult]) -> Panel:
    station, section = rows[0].task.station, rows[0].section
    slides = Slide.of_rows(rows)
    notes = [f"{row_label(row, rows)}: {row.status.replace('_', ' ')}" for row in rows if not row.solution]
    kinds = dict.fromkeys(notice.kind.replace("_", " ") for row in rows for notice in row.warnings)
    notes += [f"warnings: {', '.join(kinds)}"] * bool(kinds)
    _, low, _, high = (0, 0, 0, 0) if section is None else _box(section, slides, whole=False)
    return Panel(station.id, section, slides, notes, (station.extent[0], low, station.extent[1], high), True)


def _seismic_note(section: Section) -> list[str]:
    seismic = section.seismic
    return [f"kh = {seismic.kh:g}, kv = {seismic.kv:g}"] if seismic.kh or seismic.kv else []


def _box(section: Section, slides: Sequence[Slide], whole: bool) -> tuple[float, float, float, float]:
    """Unless `whole`, the deep ground below everything of interest is left out."""
    ground = section._partition.ground
    (left, lowest), (right, highest) = ground.min(axis=0), ground.max(axis=0)
    text = (right - left) / _TEXTS_PER_WIDTH
    low = min(zone.shape.bounds[1] for zone in section._partition.zones)
    water = [z for _, z in section.water.table or ()]
    if not whole:
        lines = [layer.top or () for layer in section.layers] + [slide.points for slide in slides]
        low = max(low, math.floor(min([lowest, *water, *(z for line in lines for _, z in line)]) - 2 * text))
    loaded = bool(section.surcharges or section.line_loads)
    return float(left), float(low), float(right), float(max([highest, *water]) + (4.5 if loaded else 2.5) * text)
