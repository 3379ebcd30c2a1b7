"""Figures as parts of a page."""

from __future__ import annotations

import io

from matplotlib.figure import Figure
from reportlab.platypus import Flowable, Image

from geoslope_io.drawing.figures.page import render
from geoslope_io.drawing.shapes import Box
from geoslope_io.drawing.sheets.sheet import Panel
from geoslope_io.report.calculation.typesetting import TEXT_WIDTH
from geoslope_io.writers.pdf_shapes import POINT, Painter

# The lettering of a sheet is a little large beside the text of a page.
REDUCTION = 0.8
WIDTH = TEXT_WIDTH * POINT  # mm


class PanelFigure(Flowable):
    def __init__(self, panel: Panel, reduction: float = REDUCTION) -> None:
        super().__init__()
        self._panel, self._scale, self.hAlign = panel, reduction / POINT, "CENTER"
        self.width, self.height = (self._scale * side for side in panel.size)

    def draw(self) -> None:
        self.canv.scale(self._scale, self._scale)
        Painter(self.canv).in_frame(self._panel.shapes, self._panel.window, Box(0, 0, *self._panel.size))


def chart(figure: Figure) -> Image:
    picture = io.BytesIO()
    render(figure, picture, "png")
    return Image(picture, TEXT_WIDTH, TEXT_WIDTH * figure.get_figheight() / figure.get_figwidth())
