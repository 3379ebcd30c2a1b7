"""Sections laid out on framed sheets in model space."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Self

import numpy as np

from geoslope.corridor.slip_record import SlipRecord
from geoslope.model.materials import Material
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope_io.drawing.framing import TEXTS_PER_WIDTH, load_notes, view_box
from geoslope_io.drawing.shapes import Box
from geoslope_io.writers.section_dxf import Panel, SectionDrafter

_COLUMNS, _ROWS = 3, 4
# In text heights: room around a panel for its axes, title and captions.
_LEFT, _RIGHT, _BELOW, _LINE = 9, 4, 10, 1.6


def write_drawing(path: Path, section: Section, slides: Sequence[SlipRecord]) -> None:
    """One whole section in its own coordinates, so that it can be pasted over the source."""
    notes = load_notes(section, slides)
    panel = Panel(section.name, section, slides, notes, view_box(section, slides, whole=True), False)
    left, low, right, high = panel.box
    drafter = SectionDrafter(path, section.materials, section.units, (right - left) / TEXTS_PER_WIDTH)
    drafter.draw(panel, np.zeros(2))
    text = drafter.text
    drafter.legend(left, low - 8 * text, 2 * (right - left), columns=1)
    drafter.space.save((left - _LEFT * text, low - (10 + 3 * len(section.materials)) * text), (right, high + 4 * text))


class Sheets:
    """Takes `count` panels in order of chainage, and draws each sheet once it is full.

    `widest` sets the size of the text. A sheet that holds a wider panel is wider itself.
    """

    def __init__(
        self, path: Path, title: str, materials: dict[str, Material], units: str, count: int, widest: float
    ) -> None:
        self._drafter = SectionDrafter(path, materials, units, widest / TEXTS_PER_WIDTH)
        self._title, self._widest, self._total = title, widest, math.ceil(count / (_COLUMNS * _ROWS))
        self._panels: list[Panel] = []
        self._boxes: list[tuple[Array, Array]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, fault: object, *_: object) -> None:
        try:
            if fault is None:
                self._draw_sheet()
                self._drafter.space.save(*self._boxes[0])
        finally:
            self._drafter.space.discard()

    def add(self, panel: Panel) -> None:
        if len(self._panels) == _COLUMNS * _ROWS:
            self._draw_sheet()
        self._panels.append(panel)

    def _draw_sheet(self) -> None:
        panels, self._panels, text = self._panels, [], self._drafter.text
        captions = _LINE * max(len(panel.slides) + len(panel.notes) for panel in panels)
        height = max(panel.box[3] - panel.box[1] for panel in panels)
        width = max(self._widest, *(panel.box[2] - panel.box[0] for panel in panels))
        cell = np.array([width + (_LEFT + _RIGHT) * text, height + (_BELOW + captions + 1) * text])
        footer = max(2.6 * math.ceil(len(self._drafter.materials) / 2) + 2, 8) * text
        size = cell * (_COLUMNS, _ROWS) + (0, footer + 2 * text)
        # Sheets differ in size, so they hang one below another, in columns.
        if len(self._boxes) % math.ceil(math.sqrt(self._total)):
            corner = self._boxes[-1][0] - (0, 10 * text + size[1])
        else:
            corner = np.array([max((high[0] + 10 * text for _, high in self._boxes), default=0.0), -size[1]])
        self._boxes.append((corner, corner + size))
        self._frame(footer, f"{panels[0].title} to {panels[-1].title}, sheet {len(self._boxes)} of {self._total}")
        for place, panel in enumerate(panels):
            origin = (
                corner + cell * (place // _ROWS, _ROWS - 1 - place % _ROWS) + (_LEFT * text, footer + _BELOW * text)
            )
            self._drafter.draw(panel, origin - panel.box[:2])

    def _frame(self, footer: float, subtitle: str) -> None:
        space, text, ((left, low), (right, high)) = self._drafter.space, self._drafter.text, self._boxes[-1]
        divide = left + 0.68 * (right - left)
        space.polyline(np.array([[left, low], [right, low], [right, high], [left, high]]), "GS_FRAME", close=True)
        space.polyline(np.array([[left, low + footer], [right, low + footer]]), "GS_FRAME")
        space.polyline(np.array([[divide, low], [divide, low + footer]]), "GS_FRAME")
        self._drafter.legend(left + 2 * text, low + footer - 0.5 * text, divide - left, columns=2)
        for number, title in enumerate((self._title, subtitle)):
            space.text(title, (divide + 2 * text, low + footer - (3.2 + 3 * number) * text), 1.3 * text, "GS_LEGEND")


def sheet_panel(
    title: str,
    section: Section | None,
    slides: Sequence[SlipRecord],
    statuses: Iterable[tuple[str, str]],
    warning_kinds: Iterable[str],
    extent: Sequence[float],
) -> Panel:
    """`statuses` holds each row's label and status."""
    notes = [f"{label}: {status.replace('_', ' ')}" for label, status in statuses if status != "ok"]
    kinds = dict.fromkeys(kind.replace("_", " ") for kind in warning_kinds)
    notes += [f"warnings: {', '.join(kinds)}"] * bool(kinds)
    # With every scenario on one panel, the other modes would hide the critical surfaces.
    slides = [replace(slide, modes=()) for slide in slides]
    _, low, _, high = (0, 0, 0, 0) if section is None else view_box(section, slides, whole=False)
    return Panel(title, section, slides, notes, Box(extent[0], low, extent[1], high), True)
