"""A sheet, and how panels are laid out on sheets. Lengths on paper are in millimetres, from its lower left corner."""

from __future__ import annotations

import math
import textwrap
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from geoslope.model.schema import Array
from geoslope_io.drawing.labels import letters
from geoslope_io.drawing.shapes import STYLES, Box, Shape
from geoslope_io.drawing.sheets.scales import Scale

# The plotted height of plain text's capitals, and that as a share of the size that shapes are laid out for.
TEXT_HEIGHT, CAPITALS = 2.5, 0.72
# The width of an average letter, as a share of that height. It allows for the wider fonts of some CAD programs.
_LETTER = 0.78
_GAP = 10.0
_LONGEST_LINE = 200  # letters. A text in CAD holds little more.
LEADER_DOT = 0.35  # its radius


@cache
def text_height(role: str) -> float:
    """2, 2.5 or 3.5 mm."""
    return round(2 * TEXT_HEIGHT * STYLES[role].size) / 2


def alignment(text: Shape) -> str:
    return text.align or ("TOP_CENTER" if text.style.hangs else "BOTTOM_CENTER")


def text_width(words: str, height: float) -> float:
    return _LETTER * height * letters(words)


def wrapped(words: str, role: str, width: float) -> list[str]:
    most = min(int(len(words) * width / (text_width(words, text_height(role)) or 1)), _LONGEST_LINE)
    return [words] if len(words) <= most else textwrap.wrap(words, max(most, 8))


def thinned(places: Sequence[float], order: Iterable[int], gap: float) -> list[int]:
    """Those of the places that keep a gap between them, when they are taken in this order."""
    taken: list[float] = []
    kept = []
    for index in order:
        after = bisect(taken, places[index])
        if all(abs(other - places[index]) >= gap for other in taken[max(after - 1, 0) : after + 1]):
            taken.insert(after, places[index])
            kept.append(index)
    return sorted(kept)


def spread(places: Array, gap: float, first: float, last: float) -> list[float]:
    """Places in rising order, moved as little as they can be to keep a gap between them."""
    steps = gap * np.arange(len(places))
    if not len(places):
        return []
    ahead, behind = np.maximum.accumulate(places - steps), np.minimum.accumulate((places - steps)[::-1])[::-1]
    return (np.clip((ahead + behind) / 2, first, last - steps[-1]) + steps).tolist()


class Panel(NamedTuple):
    """Shapes in their own coordinates, the window that holds them, and what a millimetre of paper is in those."""

    name: str
    shapes: Sequence[Shape]
    window: Box
    mm: float

    @property
    def size(self) -> tuple[float, float]:
        return self.window.width / self.mm, self.window.height / self.mm

    def fits(self, area: Box) -> bool:
        return self.size[0] <= area.width + 1e-6 and self.size[1] <= area.height + 1e-6


class View(NamedTuple):
    """A panel on a sheet, with its lower left corner here."""

    panel: Panel
    left: float
    low: float

    @property
    def frame(self) -> Box:
        return Box(self.left, self.low, self.left + self.panel.size[0], self.low + self.panel.size[1])


@dataclass(frozen=True)
class Sheet:
    title: str
    scale: str
    views: Sequence[View]
    shapes: Sequence[Shape]  # on the paper itself, such as the key


@dataclass(frozen=True)
class Drawing:
    """Sheets that all look at one model, which has its own coordinates. `mm` is as in a panel."""

    sheets: Sequence[Sheet]
    model: Sequence[Shape]
    box: Box
    mm: float
    metres: float | None  # the model's unit


@dataclass
class Rows:
    """Panels of one scale on one sheet, from left to right and then down."""

    area: Box
    scale: Scale
    rows: list[list[Panel]] = field(default_factory=list)

    def take(self, panel: Panel) -> bool:
        """Returns whether there was room. An empty sheet takes anything."""
        options = [[*self.rows[:-1], [*row, panel]] for row in self.rows[-1:]] + [[*self.rows, [panel]]]
        for rows in options:
            width = sum(each.size[0] + _GAP for each in rows[-1]) - _GAP
            height = sum(_height(row) + _GAP for row in rows) - _GAP
            if not self.rows or (width <= self.area.width + 1e-6 and height <= self.area.height + 1e-6):
                self.rows = rows
                return True
        return False

    def views(self) -> list[View]:
        """The panels of a row stand on one line, and share the spare room."""
        views, spare = [], self.area.height - sum(_height(row) + _GAP for row in self.rows) + _GAP
        between = min(spare / (len(self.rows) + 1), 2 * _GAP)
        top = self.area.high - between
        for row in self.rows:
            beside = (self.area.width - sum(each.size[0] + _GAP for each in row) + _GAP) / (len(row) + 1)
            left, top = self.area.left + beside, top - _height(row)
            for panel in row:
                views.append(View(panel, left, top))
                left += panel.size[0] + _GAP + beside
            top -= _GAP + between
        return views


def _height(row: Sequence[Panel]) -> float:
    return max(panel.size[1] for panel in row)


class Pager:
    """Fills sheets in order. A sheet has one scale: the usual one, or the next that its first panel fits at."""

    def __init__(self, area: Box, usual: Scale) -> None:
        self._area, self._usual = area, usual
        self._open: Rows | None = None

    def add(self, panel_at: Callable[[Scale], Panel]) -> Iterator[Rows]:
        """Yields the sheet that had no room for it."""
        drawn = {}
        if self._open is not None:
            drawn[self._open.scale] = panel_at(self._open.scale)
            if self._open.take(drawn[self._open.scale]):
                return
        yield from self.finish()
        size = math.inf
        for scale in self._usual.and_smaller():
            panel = drawn.get(scale) or panel_at(scale)
            # Its lettering keeps its size, so there is a scale beyond which it gets no smaller.
            if panel.fits(self._area) or sum(panel.size) >= size:
                break
            size = sum(panel.size)
        self._open = Rows(self._area, scale, [[panel]])

    def finish(self) -> Iterator[Rows]:
        last, self._open = self._open, None
        yield from filter(None, [last])
