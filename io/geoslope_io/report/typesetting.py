"""Paragraphs and tables for reportlab, in which the user's text stays text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache
from html import escape
from pathlib import Path

import matplotlib
from reportlab.lib.colors import HexColor
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import LongTable, Paragraph

from geoslope.text import shortened

MARGIN = 42
TEXT_WIDTH = A4[0] - 2 * MARGIN - 12
# Every PDF reader supplies these, for the scripts that the embedded font lacks.
_WIDE_FONTS = {"STSong-Light": r"[\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef]+", "HYSMyeongJo-Medium": r"[\uac00-\ud7af]+"}
_LONGEST_CELL = 3000


@cache
def register_fonts() -> None:
    folder = Path(matplotlib.get_data_path()) / "fonts" / "ttf"
    registerFont(TTFont("plain", folder / "DejaVuSans.ttf"))
    registerFont(TTFont("bold", folder / "DejaVuSans-Bold.ttf"))
    for name in _WIDE_FONTS:
        registerFont(UnicodeCIDFont(name))


def text(words: str, size: float = 8, font: str = "plain", **style: object) -> Paragraph:
    markup = escape(re.sub(r"[\x00-\x1f]", " ", words), quote=False)
    for name, script in _WIDE_FONTS.items():
        markup = re.sub(script, rf'<font name="{name}">\g<0></font>', markup)
    return Paragraph(markup, ParagraphStyle("text", fontName=font, fontSize=size, leading=1.3 * size, **style))


def heading(words: str, size: float = 10) -> Paragraph:
    return text(words, size, "bold", spaceBefore=size, spaceAfter=0.4 * size)


def table(
    header: Sequence[str], rows: Sequence[Sequence[str]], shares: Sequence[float], size: float = 7.5
) -> LongTable:
    """`shares` are the columns' widths, in proportion."""
    cells = [[text(name, size, "bold") for name in header], *([_cell(words, size) for words in row] for row in rows)]
    return LongTable(
        cells,
        [TEXT_WIDTH * share / sum(shares) for share in shares],
        repeatRows=1,
        style=[
            ("FONT", (0, 0), (-1, -1), "plain", size),
            ("BACKGROUND", (0, 0), (-1, 0), HexColor("#eceff3")),
            ("LINEBELOW", (0, 0), (-1, -1), 0.3, HexColor("#c5ccd4")),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            *((f"{side}PADDING", (0, 0), (-1, -1), 1.5) for side in ("TOP", "BOTTOM", "LEFT", "RIGHT")),
        ],
    )


def _cell(words: str, size: float) -> Paragraph | str:
    """A number needs no wrapping, and is much quicker without. A cell cannot run over a page."""
    if re.fullmatch(r"[-\d.]{0,9}", words):
        return words
    return text(shortened(words, _LONGEST_CELL), size)
