"""The fonts of every PDF."""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path

import matplotlib
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfbase.ttfonts import TTFont

# Every PDF reader supplies these, for the scripts that the embedded font lacks.
WIDE_FONTS = {"STSong-Light": r"[\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef]+", "HYSMyeongJo-Medium": r"[\uac00-\ud7af]+"}
FONT_FOLDER = Path(matplotlib.get_data_path()) / "fonts" / "ttf"


@cache
def register_fonts() -> None:
    registerFont(TTFont("plain", FONT_FOLDER / "DejaVuSans.ttf"))
    registerFont(TTFont("bold", FONT_FOLDER / "DejaVuSans-Bold.ttf"))
    for name in WIDE_FONTS:
        registerFont(UnicodeCIDFont(name))


def font_runs(words: str, font: str) -> list[tuple[str, str]]:
    """Each stretch of the words, after the font that has its letters."""
    runs = re.split(f"({'|'.join(WIDE_FONTS.values())})", re.sub(r"[\x00-\x1f]", " ", words))
    return [
        (next((name for name, wide in WIDE_FONTS.items() if re.match(wide, run)), font), run) for run in runs if run
    ]
