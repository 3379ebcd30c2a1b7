"""The frame and title block of each layout: ours, or a copy of the user's. Both have attributes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from ezdxf.addons.importer import Importer
from ezdxf.document import Drawing
from ezdxf.entities import Insert
from ezdxf.math import Matrix44

from geoslope.model.schema import Array
from geoslope_io.drawing.sheets.stationery import Stationery
from geoslope_io.drawing.sheets.title_block import fitted
from geoslope_io.readers.dxf.own_output import APPLICATION
from geoslope_io.readers.dxf.template import Template
from geoslope_io.writers.cad import cad_text
from geoslope_io.writers.cad_pens import Look, Pens
from geoslope_io.writers.dxf_shapes import Drafter
from geoslope_io.writers.dxf_stream import StreamedFile

_BLOCK, _OWN_BLOCKS = "GS_TITLE_BLOCK", "GS_TEMPLATE_BLOCKS"


def import_template(drawing: Drawing, template: Template) -> None:
    """Its layers, and its entities into a block of their own."""
    importer = Importer(template.drawing, drawing)
    importer.import_table("layers")
    if template.entities:
        importer.import_entities(template.entities, drawing.blocks.new(_OWN_BLOCKS))
    importer.finalize()


class TitleBlocks:
    """The blocks are in millimetres."""

    def __init__(
        self, drawing: Drawing, file: StreamedFile, pens: Pens, drafter: Drafter, stationery: Stationery
    ) -> None:
        self._drawing, self._file, self._pens, self._stationery = drawing, file, pens, stationery
        self._layer, self._inserts = pens.layer("GS_FRAME"), []
        block = drawing.blocks.new(_BLOCK)
        drafter.draw(file.entities_of(block), stationery.frame_shapes, 1, np.zeros(2))
        if not stationery.own_block:
            for field in stationery.fields:
                block.add_attdef(
                    field.tag, (field.x, field.y), dxfattribs={"height": field.height, "layer": self._layer}
                )
            return
        # The user's own blocks stay references of their own, so that CAD still knows their attributes.
        imported = drawing.blocks.get(_OWN_BLOCKS)
        for entity in list(imported):
            if isinstance(entity, Insert) and entity.attribs:
                self._inserts.append(entity.copy())
                entity.delete_all_attribs()
            else:
                imported.move_to_layout(entity, block)

    @property
    def _has_own_lines(self) -> bool:
        """A template may be nothing but a reference to one block."""
        return bool(self._stationery.frame_shapes or len(self._drawing.blocks.get(_BLOCK)))

    def on_layout(self, layout: Any, origin: Array, words: Mapping[str, str]) -> None:
        size = 1 / self._stationery.paper.unit
        inserts = []
        if self._has_own_lines:
            whole = layout.add_blockref(_BLOCK, origin.tolist(), {"layer": self._layer}).set_scale(size)
            inserts.append(whole.add_auto_attribs({each.dxf.tag: each.dxf.text for each in whole.block().attdefs()}))
        for insert in self._inserts:
            inserts.append(insert.copy().transform(Matrix44.scale(size) @ Matrix44.translate(*origin, 0)))
            layout.add_entity(inserts[-1])
        fields = {field.tag: field for field in self._stationery.fields}
        for attribute in (each for insert in inserts for each in insert.attribs if each.dxf.tag in words):
            text = words[attribute.dxf.tag]
            if not self._stationery.own_block:
                text, attribute.dxf.width = fitted(fields[attribute.dxf.tag], text)
            attribute.dxf.text = cad_text(text)

    def in_model_space(self, corner: tuple[float, float], mm: float, words: Mapping[str, str]) -> None:
        """With plain texts, as programs that have no paper space show no attributes either."""
        stationery, pen = self._stationery, self._pens.pen("GS_FRAME", Look())
        for name in [_BLOCK] * self._has_own_lines + [_OWN_BLOCKS] * bool(self._inserts):
            insert = self._drawing.modelspace().add_blockref(name, corner, {"layer": self._layer}).set_scale(mm)
            if self._layer != "GS_FRAME":
                insert.set_xdata(APPLICATION, [(1000, "GS_FRAME"), (1000, self._layer)])
        for field in stationery.fields:
            text, narrowing = fitted(field, words.get(field.tag, field.default))
            if text.strip():
                at = corner[0] + field.x * mm, corner[1] + field.y * mm
                self._file.model.text(text, *at, field.height * mm, pen, field.align, field.angle, narrowing)
