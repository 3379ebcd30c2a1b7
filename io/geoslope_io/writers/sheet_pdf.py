"""Sheets as the pages of a PDF, each at the size of its paper."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

from geoslope_io.drawing.sheets.hatches import hatches_of
from geoslope_io.drawing.sheets.sheet import Sheet
from geoslope_io.drawing.sheets.stationery import Stationery
from geoslope_io.drawing.sheets.title_block import fitted
from geoslope_io.writers.pdf_fonts import register_fonts
from geoslope_io.writers.pdf_shapes import POINT, Painter


def write_sheets(path: Path, stationery: Stationery, sheets: Iterable[Sheet]) -> None:
    register_fonts()
    paper, done = stationery.paper, []
    canvas = Canvas(str(path), (paper.width / POINT, paper.height / POINT), pageCompression=1)
    canvas.setTitle(stationery.name)
    canvas.setAuthor(stationery.keys.drawn)
    canvas.setCreator("geoslope")
    # A reader that shrinks the page to its printer's margins would falsify the scale.
    canvas.setViewerPreference("PrintScaling", "None")
    for number, sheet in enumerate(sheets, 1):
        canvas.scale(1 / POINT, 1 / POINT)
        painter = Painter(canvas, hatches_of(stationery.materials))
        canvas.doForm("frame")
        for view in sheet.views:
            painter.in_frame(view.panel.shapes, view.panel.window, view.frame)
        painter.draw(sheet.shapes)
        # It is filled in last, when the number of all the sheets is known.
        canvas.doForm(f"title{number}")
        canvas.bookmarkPage(f"sheet{number}")
        canvas.addOutlineEntry(sheet.title, f"sheet{number}")
        canvas.showPage()
        done.append(replace(sheet, views=(), shapes=()))
    canvas.beginForm("frame")
    Painter(canvas).draw(stationery.frame_shapes)
    if stationery.own_block:
        from geoslope_io.writers.pdf_template import draw_template

        draw_template(canvas, stationery.own_block)
    canvas.endForm()
    for number, sheet in enumerate(done, 1):
        canvas.beginForm(f"title{number}")
        words, painter = stationery.attributes(sheet, number, len(done)), Painter(canvas)
        for field in stationery.fields:
            text, narrowing = fitted(field, words.get(field.tag, field.default))
            painter.text(text, (field.x, field.y), field.height, field.align, field.angle, narrowing)
        canvas.endForm()
    canvas.save()
