"""Sheets in a DXF file: the drawing in model space at its true size, and a layout for each sheet."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geoslope_io.drawing.shapes import Box
from geoslope_io.drawing.sheets.cad_layers import BAND_LAYERS, VIEWPORT_LAYER
from geoslope_io.drawing.sheets.sheet import Drawing, Sheet
from geoslope_io.drawing.sheets.stationery import Stationery
from geoslope_io.writers.cad import new_drawing
from geoslope_io.writers.cad_pens import Pens
from geoslope_io.writers.dxf_shapes import Drafter
from geoslope_io.writers.dxf_stream import Pen, StreamedFile
from geoslope_io.writers.dxf_title_block import TitleBlocks, import_template

# AutoCAD opens no drawing of over 255 layouts.
MOST_SHEETS = 250
_SHEETS_PER_COLUMN, _GAP = 8, 40.0  # mm
_PLOT_WINDOW = 4


class Kind(NamedTuple):
    """The layers that a drawing always has."""

    layers: Sequence[str]
    has_materials: bool = True
    slip_role: str = "slip"


def _bands(*prefixes: str) -> list[str]:
    return [layer for layer in BAND_LAYERS if layer.split("_")[1] in prefixes]


_OF_SECTIONS = ("FRAME", "AXES", "TEXT", "STATION", "LEGEND", "LOADS", "GROUND", "CENTRELINE", "WATER", "POND")
_OF_MODELS = ("INFERRED", "SYMBOLS", "LOGS", "MODES")
_OF_PLANS = ("CENTRELINE", "STATIONS", "FACTORS", "BOREHOLES", "MOVING_GROUND")
SECTIONS = Kind([*(f"GS_{name}" for name in (*_OF_SECTIONS, *_OF_MODELS)), *_bands("SLIP")])
LONG_SECTION = Kind(_bands("FACTOR", "REACH"))
PLAN = Kind([*(f"GS_{name}" for name in _OF_PLANS), *_bands("SECTION", "SLIP", "REACH")], False, "plan_slip")


class SheetFile:
    """Takes sheets as they come. Their title blocks wait for `save`, when the number of all the sheets is known."""

    def __init__(self, path: Path, stationery: Stationery, kind: Kind, metres: float | None) -> None:
        self._drawing, self._stationery, self._metres = new_drawing(metres), stationery, metres
        if stationery.template:
            import_template(self._drawing, stationery.template)
        self._file, self._pens = (
            StreamedFile(self._drawing, path),
            Pens(self._drawing, stationery.layer_names, stationery.paper.unit),
        )
        self._drafter = Drafter(self._pens, stationery.materials)
        self._drafter.declare(kind.layers, kind.has_materials, kind.slip_role)
        self.sheets: list[Sheet] = []  # each window is in model space
        self._places: list[Box] = []  # of the sheets that are there themselves
        self._view = self._plotted = Box(0, 0, 1, 1)
        # LibreCAD draws every layout over model space, so the paper and the model keep to different coordinates.
        self._paper_size = np.array(stationery.paper[1:3]) / stationery.paper.unit
        self._origin = np.zeros(2)

    def add(self, sheet: Sheet) -> None:
        """Model space gets the whole sheet too, for programs that have no paper space."""
        paper, mm, places = self._stationery.paper, sheet.views[0].panel.mm, self._places
        if len(places) % _SHEETS_PER_COLUMN:
            left, top = places[-1].left, places[-1].low - _GAP * mm
        else:
            left = max((place.right + _GAP * mm for place in places), default=self._paper_size[0] + _GAP * mm)
            top = places[0].high if places else paper.height * mm
        places.append(Box(left, top - paper.height * mm, left + paper.width * mm, top))
        corner, views = np.array(places[-1][:2]), []
        # LibreCAD finds only a view that starts at the origin.
        self._view, self._plotted = Box(0, 0, places[0].right, places[0].high), places[0]
        for view in sheet.views:
            window = view.panel.window
            shift = corner + mm * np.array(view.frame[:2]) - window[:2]
            self._drafter.draw(self._file.model, view.panel.shapes, mm, shift)
            moved = Box(*(window + np.tile(shift, 2)).tolist())
            views.append(view._replace(panel=view.panel._replace(shapes=(), window=moved)))
        key = (shape._replace(cad_layer="GS_LEGEND") for shape in sheet.shapes)
        self._drafter.draw(self._file.model, key, mm, corner, mm)
        self.sheets.append(replace(sheet, views=views))

    def add_drawing(self, drawing: Drawing) -> None:
        self._drafter.draw(self._file.model, drawing.model, drawing.mm, np.zeros(2))
        for sheet in drawing.sheets:
            views = [view._replace(panel=view.panel._replace(shapes=())) for view in sheet.views]
            self.sheets.append(replace(sheet, views=views))
        self._view, half = drawing.box, np.array(self._stationery.paper[1:3]) * drawing.mm / 2
        self._plotted = Box(*(drawing.box.middle - half).tolist(), *(drawing.box.middle + half).tolist())
        self._origin = np.ceil([max(drawing.box.right, self._plotted.right), drawing.box.low])

    def save(self, first: int, total: int) -> None:
        """Its sheets are numbered from `first`."""
        drawing, stationery = self._drawing, self._stationery
        blocks = TitleBlocks(drawing, self._file, self._pens, self._drafter, stationery)
        ports = self._pens.layer(VIEWPORT_LAYER)
        if ports == VIEWPORT_LAYER:
            drawing.layers.get(ports).dxf.plot = 0
        for index, sheet in enumerate(self.sheets):
            words = stationery.attributes(sheet, first + index, total)
            layout = self._layout(f"Sheet {first + index}", sheet, ports)
            layout.dxf_layout.dxf.taborder = index + 1
            blocks.on_layout(layout, self._origin, words)
            if self._places:
                blocks.in_model_space(self._places[index][:2], sheet.views[0].panel.mm, words)
        # GDAL and QGIS would mix the active layout into model space, so that one stays empty.
        drawing.layouts.active_layout().dxf_layout.dxf.taborder = len(self.sheets) + 1
        self._set_up_model_plot()
        self._file.save(self._view)

    def _set_up_model_plot(self) -> None:
        """LibreCAD takes its paper, in the drawing's unit, and its scale from these. It plots the first sheet."""
        drawing, paper = self._drawing, self._stationery.paper
        size = np.array(paper[1:3]) / (1000 * (self._metres or 0.001))
        scale = float(size[0]) / self._plotted.width
        drawing.layouts.active_layout().dxf_layout.dxf.limmax = size.tolist()
        drawing.header["$PSVPSCALE"] = scale
        drawing.header["$PINSBASE"] = (-scale * self._plotted.left, -scale * self._plotted.low, 0)

    def _layout(self, name: str, sheet: Sheet, layer: str) -> Any:
        layout, paper = self._drawing.layouts.new(name), self._stationery.paper
        size, units = 1 / paper.unit, "mm" if paper.unit == 1 else "inch"
        series, _, letter = paper.name.rpartition(" ")
        media = f"{series or 'ISO'}_full_bleed_{letter}"
        layout.page_setup(self._paper_size.tolist(), (0, 0, 0, 0), units, name=media)
        layout.dxf_layout.dxf.layout_flags = 1  # its own $PSLTSCALE
        layout.print_lineweights(True)
        page = Box(*self._origin.tolist(), *(self._origin + self._paper_size).tolist())
        low, high = page[:2], page[2:]
        if self._origin.any():
            layout.set_plot_type(_PLOT_WINDOW)
            layout.set_plot_window(low, high)
            layout.dxf_layout.dxf.limmin, layout.dxf_layout.dxf.limmax = low, high
        for port in layout.viewports():
            port.dxf.layer, port.dxf.center = layer, page.middle
            port.dxf.view_center_point = port.dxf.center
        space, pen = self._file.entities_of(layout), Pen(f"8\n{layer}\n")
        for number, view in enumerate(sheet.views, 2):
            space.viewport(number, Box(*(size * np.array(view.frame) + low * 2).tolist()), view.panel.window, pen)
        self._drafter.draw(space, sheet.shapes, size, self._origin, size)
        return layout

    def discard(self) -> None:
        self._file.discard()


@contextmanager
def sheet_file(path: Path, stationery: Stationery, kind: Kind, metres: float | None) -> Iterator[SheetFile]:
    file = SheetFile(path, stationery, kind, metres)
    try:
        yield file
    finally:
        file.discard()


def write_drawing(path: Path, stationery: Stationery, drawing: Drawing) -> None:
    """One section, which can be pasted over its source and read back."""
    with sheet_file(path, stationery, SECTIONS, drawing.metres) as file:
        file.add_drawing(drawing)
        file.save(1, 1)
