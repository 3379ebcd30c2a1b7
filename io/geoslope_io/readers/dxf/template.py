"""The user's own title block, from a DXF template. It is read into millimetres, in its place on the paper."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from ezdxf import bbox, disassemble, transform
from ezdxf.document import Drawing
from ezdxf.math import Matrix44

from geoslope.errors import InputError, Notice
from geoslope_io.files import errors_at
from geoslope_io.limits import LARGEST_TEMPLATE, within_size
from geoslope_io.readers.document_keys import INCH, PAPERS, Paper
from geoslope_io.readers.dxf.document import damage_in, open_drawing
from geoslope_io.readers.dxf.entities import require_bounded

Bounds = tuple[float, float, float, float]  # left, low, right and high
# In millimetres, as ISO 5457 has them: from the left edge of the paper to its frame, and from the other edges.
FILING_MARGIN, MARGIN = 20.0, 10.0
_COPIED = {
    *("LINE", "LWPOLYLINE", "POLYLINE", "CIRCLE", "ARC", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "HATCH", "POINT"),
    *("TEXT", "MTEXT", "ATTDEF", "INSERT"),
}
# Nothing so narrow in millimetres is a title block, and no sheet is wider in inches.
_WIDEST_IN_INCHES = 60
# In millimetres. Anything larger than the first is a whole sheet with its border, and not a title block alone.
_LEAST_SHEET, _LEAST_CLEAR, _CELL = (330, 220), (220, 160), 2.0


@dataclass(frozen=True, eq=False)
class Template:
    data: bytes  # the file, which the results keep
    drawing: Drawing
    entities: Sequence[Any]  # none if it only brings layers
    paper: Paper
    bounds: Bounds
    has_border: bool
    clear: Bounds  # where the drawing may go

    def attributes(self) -> Iterator[Any]:
        for entity in self.entities:
            if entity.dxftype() == "INSERT":
                yield from entity.attribs
            elif entity.dxftype() == "ATTDEF":
                yield entity


def frame_of(paper: Paper) -> Bounds:
    return FILING_MARGIN, MARGIN, paper.width - MARGIN, paper.height - MARGIN


def read_template(path: Path, chosen: Paper | None, usual: Paper, notices: list[Notice]) -> Template:
    """With no paper chosen, a template that has a border sets it."""
    drawing = open_drawing(within_size(path, LARGEST_TEMPLATE), notices)
    with damage_in(path):
        found = [each for space in _spaces(drawing) if (each := _Drawn.of(space))]
    wanted = chosen or usual
    with errors_at(path):
        if not found:
            notices.append(Notice("unused", f"{path.name}: has no title block, so only its layers are used."))
            return Template(path.read_bytes(), drawing, (), wanted, frame_of(wanted), False, frame_of(wanted))
        drawn = next((each for each in found if each.has_border and each.paper(wanted) == wanted), found[0])
        if len(found) > 1:
            others = ", ".join(each.name for each in found if each is not drawn)
            text = f"{path.name}: the title block is taken from {drawn.name}, and not from {others}."
            notices.append(Notice("assumption", text))
        if drawn.left_out:
            kinds = ", ".join(f"{count} {kind}" for kind, count in drawn.left_out.items())
            text = f"{path.name}: these cannot be copied to the sheets: {kinds}. Draw a logo in lines and hatches."
            notices.append(Notice("unused", text))
        paper = drawn.paper(wanted) if drawn.has_border else wanted
        if paper is None or (chosen and (paper.width > chosen.width + 30 or paper.width < 0.8 * chosen.width)):
            size = f"{drawn.size[0]:.0f} by {drawn.size[1]:.0f} mm"
            mend = "Draw it at the size of its paper, which must lie on its long side"
            mend = f'Set paper = "{paper.name}", or give another template' if paper else mend
            raise InputError(f"is {size}, which does not suit {chosen.name if chosen else 'any paper'}. {mend}.")
        return drawn.placed(path.read_bytes(), drawing, chosen or paper)


def _spaces(drawing: Drawing) -> list[Any]:
    """Layouts if any has a title block; else model space; else a block with attributes that is not yet inserted."""
    space = drawing.modelspace()
    layouts = [drawing.layouts.get(name) for name in drawing.layouts.names_in_taborder()]
    papers = [each for each in layouts if each is not space and any(e.dxftype() in _COPIED for e in each)]
    if not papers and not len(space):
        blocks = [block for block in drawing.blocks if not block.name.startswith("*") and any(block.attdefs())]
        if blocks:
            space.add_blockref(max(blocks, key=lambda block: len(list(block.attdefs()))).name, (0, 0))
    return papers or [space]


@dataclass(frozen=True)
class _Drawn:
    name: str
    entities: list[Any]
    viewports: list[Any]
    left_out: Counter[str]
    unit: float
    low: np.ndarray
    size: np.ndarray

    @classmethod
    def of(cls, space: Any) -> _Drawn | None:
        require_bounded(space)
        hidden = {layer.dxf.name for layer in space.doc.layers if layer.is_off() or layer.is_frozen()}
        entities = [each for each in space if each.dxftype() in _COPIED and each.dxf.layer not in hidden]
        for entity in (each for each in entities if each.dxftype() == "INSERT"):
            if not entity.attribs:
                entity.add_auto_attribs({each.dxf.tag: each.dxf.text for each in entity.block().attdefs()})
            for attribute in entity.attribs:
                attribute.discard_mtext()
        extents = bbox.extents(entities, fast=True)
        if not extents.has_data or min(extents.size.vec2) <= 0:
            return None
        inner = [each for entity in entities if entity.dxftype() == "INSERT" for each in entity.block()]
        kinds = (each.dxftype() for each in (*space, *inner))
        left_out = Counter(kind for kind in kinds if kind not in (*_COPIED, "VIEWPORT"))
        # The first viewport of a layout is only the window on the paper itself.
        viewports = list(space.query("VIEWPORT"))[1:]
        unit = INCH if extents.size.x <= _WIDEST_IN_INCHES else 1.0
        low, size = unit * np.array(extents.extmin.vec2), unit * np.array(extents.size.vec2)
        return cls(space.name, entities, viewports, left_out, unit, low, size)

    @property
    def has_border(self) -> bool:
        return bool((self.size >= _LEAST_SHEET).all())

    def paper(self, wanted: Paper) -> Paper | None:
        """The smallest that holds it, or the one that is wanted if that is about as large."""
        holding = [each for each in PAPERS.values() if (self.size <= (each.width + 1, each.height + 1)).all()]
        alike = [each for each in holding if each.width <= 1.1 * holding[0].width]
        return min(alike, key=lambda each: (each.unit != self.unit, each != wanted), default=None)

    def placed(self, data: bytes, drawing: Drawing, paper: Paper) -> Template:
        sheet, frame = np.array([paper.width, paper.height]), frame_of(paper)
        if (self.size > sheet + 1).any():
            raise InputError(f"is larger than {paper.name}. Choose larger paper, or draw it at the size of its paper.")
        if not self.has_border:
            low = np.array([frame[2] - self.size[0], frame[1]])
        elif (self.low >= -1).all() and (self.low + self.size <= sheet + 1).all():
            low = self.low
        else:
            low = (sheet - self.size) / 2
        move = Matrix44.scale(self.unit) @ Matrix44.translate(*(low - self.low), 0)
        transform.inplace(self.entities, move)
        bounds = (*low.tolist(), *(low + self.size).tolist())
        if self.viewports and self.has_border:
            port = max(self.viewports, key=lambda each: each.dxf.width * each.dxf.height).dxf
            middle, half = (
                np.array(move.transform(port.center).vec2),
                self.unit * np.array([port.width, port.height]) / 2,
            )
            room = (*(middle - half).tolist(), *(middle + half).tolist())
        else:
            room = bounds if self.has_border else frame
        clear = _largest_clear(room, self.entities)
        if clear[2] - clear[0] < _LEAST_CLEAR[0] or clear[3] - clear[1] < _LEAST_CLEAR[1]:
            raise InputError(
                f"has no clear space of {_LEAST_CLEAR[0]} by {_LEAST_CLEAR[1]} mm for the drawing. Delete whatever "
                "lies inside its border, or choose larger paper."
            )
        return Template(data, drawing, self.entities, paper, bounds, self.has_border, clear)


def _outlines(entities: Iterable[Any]) -> Iterator[shapely.LineString]:
    plotted = (each for each in disassemble.recursive_decompose(entities) if _is_plotted(each))
    for primitive in disassemble.to_primitives(plotted):
        points = [(point.x, point.y) for point in primitive.vertices()]
        if len(points) > 1:
            yield shapely.LineString(points)


def _is_plotted(entity: Any) -> bool:
    layers, name = entity.doc.layers, entity.dxf.layer
    return name not in layers or bool(layers.get(name).dxf.plot)


def _largest_clear(room: Bounds, entities: Sequence[Any]) -> Bounds:
    """The largest rectangle in the room that no line or text enters."""
    origin = np.array(room[:2])
    across, up = np.maximum((np.array(room[2:]) - origin) // _CELL, 1).astype(int)
    cells = (shapely.get_coordinates(shapely.segmentize(list(_outlines(entities)), _CELL / 2)) - origin) // _CELL
    cells = cells[((cells >= 0) & (cells < (across, up))).all(axis=1)].astype(int)
    is_taken = np.zeros((up, across), bool)
    is_taken[cells[:, 1], cells[:, 0]] = True
    best, heights = (0, 0, 0, 0, 0), np.zeros(across, int)
    for row in range(up):
        heights = np.where(is_taken[row], 0, heights + 1)
        for height in np.unique(heights[heights > 0]).tolist():
            for start, end in np.flatnonzero(np.diff(heights >= height, prepend=False, append=False)).reshape(-1, 2):
                best = max(best, ((end - start) * height, start, row + 1 - height, end, row + 1))
    left, low, right, high = (np.array(best[1:]) * _CELL + np.tile(origin, 2)).tolist()
    return left, low, right, high
