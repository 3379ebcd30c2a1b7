"""A figure that grows by rows, and text that stays text."""

from __future__ import annotations

import logging
import warnings
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import IO, Any, Self

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from geoslope.errors import InputError
from geoslope_io.files import replacing

# In inches.
WIDTH, LEFT, RIGHT, _GAP = 10.0, 0.85, 0.3, 0.85
AXES_WIDTH = WIDTH - LEFT - RIGHT
_CJK_FONTS = (
    *("Noto Sans CJK SC", "Noto Sans CJK JP", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC"),
    *("Hiragino Sans GB", "WenQuanYi Zen Hei", "Droid Sans Fallback", "Arial Unicode MS"),
)


@cache
def _families() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *[name for name in _CJK_FONTS if name in installed][:1]]


def plain_text() -> AbstractContextManager[Any]:
    """A dollar sign in a name is no formula, and a Chinese name finds a font if there is one."""
    return matplotlib.rc_context(
        {"text.parse_math": False, "text.usetex": False, "font.family": _families(), "font.size": 9}
    )


@dataclass
class Page:
    """With the caller's own axes, there is just one row."""

    figure: Figure
    given: Axes | None
    _placed: list[tuple[Axes, float, float, float, float]] = field(default_factory=list)
    _height: float = 0.0

    def row(self, height: float, above: float = 0.4, below: float = 0.55, columns: int = 1) -> list[Axes]:
        if self.given is not None:
            return [self.given]
        width, top = (AXES_WIDTH - (columns - 1) * _GAP) / columns, self._height + above
        added = [self.figure.add_axes((0, 0, 1, 1)) for _ in range(columns)]
        self._placed += [(ax, LEFT + n * (width + _GAP), top + height, width, height) for n, ax in enumerate(added)]
        self._height = total = top + height + below
        self.figure.set_size_inches(WIDTH, total)
        for ax, left, foot, across, up in self._placed:
            ax.set_position((left / WIDTH, 1 - foot / total, across / WIDTH, up / total))
        return added

    def require_room(self, panel: str) -> Self:
        if self.given is not None:
            raise InputError(f"The panel '{panel}' needs axes of its own. Leave out ax.")
        return self


def render(figure: Figure, file: Path | IO[bytes], kind: str) -> None:
    with warnings.catch_warnings(record=True) as caught, matplotlib.rc_context({"svg.fonttype": "none"}):
        warnings.simplefilter("always")
        figure.savefig(file, format=kind, dpi=160)
    if kind != "svg" and any("missing from" in str(warning.message) for warning in caught):
        logging.getLogger("geoslope").warning(
            "No installed font has every character in this figure's names. Install Noto Sans CJK, or write .svg."
        )


def save(figure: Figure, path: Path) -> None:
    with replacing(path) as scratch:
        render(figure, scratch, path.suffix.lower()[1:])
