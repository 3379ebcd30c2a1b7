"""Paragraphs and tables for reportlab, in which the user's text stays text."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from html import escape

from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable, LongTable, Paragraph

from geoslope.text import shortened
from geoslope_io.writers.pdf_fonts import WIDE_FONTS, register_fonts

MARGIN = 42
TEXT_WIDTH = A4[0] - 2 * MARGIN - 12
_LONGEST_CELL = 3000


def text(words: str, size: float = 8, font: str = "plain", **style: object) -> Paragraph:
    register_fonts()
    markup = escape(re.sub(r"[\x00-\x1f]", " ", words), quote=False)
    for name, script in WIDE_FONTS.items():
        markup = re.sub(script, rf'<font name="{name}">\g<0></font>', markup)
    return Paragraph(markup, ParagraphStyle("text", fontName=font, fontSize=size, leading=1.3 * size, **style))


def paragraph(words: str, size: float = 8) -> Paragraph:
    return text(words, size, spaceBefore=2, spaceAfter=4)


def heading(words: str, size: float = 10) -> Paragraph:
    return text(words, size, "bold", spaceBefore=size, spaceAfter=0.4 * size)


def titled(title: str, *content: Flowable, size: float = 10) -> list[Flowable]:
    return [CondPageBreak(12 * size), heading(title, size), *content]


class Chapter(Flowable):
    """A heading that is also a bookmark."""

    def __init__(self, title: str, size: float = 13) -> None:
        super().__init__()
        self._title, self._size, self.spaceAfter = shortened(title, 200), size, 0.5 * size

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self._words = text(self._title, self._size, "bold")
        return self._words.wrap(width, height)

    def draw(self) -> None:
        name = f"page{self.canv.getPageNumber()}"
        self.canv.bookmarkPage(name)
        self.canv.addOutlineEntry(self._title, name)
        self._words.drawOn(self.canv, 0, 0)


def number(value: float, decimals: int) -> str:
    return "" if math.isnan(value) else f"{round(value, decimals) + 0.0:.{decimals}f}"


def table(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    shares: Sequence[float],
    size: float = 7.5,
    *,
    numbers_from: int | None = None,
    has_total: bool = False,
    swatches: Sequence[str] = (),
) -> LongTable:
    """`shares` are the columns' widths, in proportion. `swatches` are colours for the first rows."""
    first = len(header) if numbers_from is None else numbers_from
    heads = [text(name, size, "bold", alignment=TA_RIGHT * (place >= first)) for place, name in enumerate(header)]
    style: list[tuple[object, ...]] = [
        ("FONT", (0, 0), (-1, -1), "plain", size),
        ("BACKGROUND", (0, 0), (-1, 0), HexColor("#eceff3")),
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, HexColor("#c5ccd4")),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), 1.5) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", (0, 0), (-1, -1), 1.5 if size > 6 else 0.6) for side in ("TOP", "BOTTOM")),
        *[("ALIGN", (first, 0), (-1, -1), "RIGHT")] * (first < len(header)),
        *[("FONT", (0, -1), (-1, -1), "bold", size), ("LINEABOVE", (0, -1), (-1, -1), 0.6, "black")] * has_total,
        *(("LINEBEFORE", (0, row), (0, row), 9, HexColor(colour), 0) for row, colour in enumerate(swatches, 1)),
        *[("LEFTPADDING", (0, 1), (0, len(swatches)), 8)] * bool(swatches),
    ]
    cells = [heads, *([_cell(words, size) for words in row] for row in rows)]
    return LongTable(cells, [TEXT_WIDTH * share / sum(shares) for share in shares], repeatRows=1, style=style)


def _cell(words: str, size: float) -> Paragraph | str:
    """A number needs no wrapping, and is much quicker without. A cell cannot run over a page."""
    if re.fullmatch(r"[-\d.]{0,14}|Total", words):
        return words
    return text(shortened(words, _LONGEST_CELL), size)
