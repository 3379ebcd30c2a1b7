"""The user's title block on a PDF page, as ezdxf plots it. Its attributes are left for the sheet to write."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from ezdxf.addons.drawing import Frontend, RenderContext, recorder
from ezdxf.addons.drawing.config import BackgroundPolicy, Configuration
from ezdxf.fonts import fonts
from reportlab.lib.colors import HexColor

from geoslope.model.schema import Array
from geoslope_io.readers.dxf.template import Template
from geoslope_io.writers.pdf_fonts import FONT_FOLDER
from geoslope_io.writers.pdf_shapes import path_of

_CHORD_ERROR, _THINNEST = 0.02, 0.09  # mm


def _plotted(template: Template) -> recorder.Player:
    if not fonts.font_manager.has_font("DejaVuSans.ttf"):
        fonts.font_manager.scan_folder(FONT_FOLDER)
    context, plot = RenderContext(template.drawing, export_mode=True), recorder.Recorder()
    frontend = Frontend(context, plot, Configuration(background_policy=BackgroundPolicy.WHITE))
    frontend.set_background("#ffffff")
    context.current_layout_properties.set_colors("#ffffff")
    entities = [entity.copy() for entity in template.entities if entity.dxftype() != "ATTDEF"]
    for entity in (each for each in entities if each.dxftype() == "INSERT"):
        entity.delete_all_attribs()
    frontend.draw_entities(entities)
    return plot.player()


def _runs(path: Any) -> Iterator[Array]:
    for part in path.sub_paths():
        yield np.array([(point.x, point.y) for point in part.flattening(_CHORD_ERROR)])


def draw_template(canvas: Any, template: Template) -> None:
    for record, pen in _plotted(template).recordings():
        colour, is_filled = HexColor(pen.color[:7]), isinstance(record, recorder.FilledPathsRecord)
        if isinstance(record, recorder.FilledPathsRecord):
            parts = [run for path in record.paths for run in _runs(path)]
        elif isinstance(record, recorder.PathRecord):
            parts = list(_runs(record.path))
        elif isinstance(record, recorder.SolidLinesRecord):
            parts = list(record.lines.np_vertices().reshape(-1, 2, 2))
        elif isinstance(record, recorder.PointsRecord):
            parts, is_filled = [record.points.np_vertices()], len(record.points) > 2
        else:
            continue
        if parts := [part for part in parts if len(part) > 1]:
            canvas.setStrokeColor(colour)
            canvas.setFillColor(colour)
            canvas.setLineWidth(max(pen.lineweight, _THINNEST))
            canvas.addLiteral(f"{path_of(parts, is_filled)} {'f*' if is_filled else 'S'}")
