"""What CAD shows of a drawing, flattened to lines and texts in world coordinates, with its blocks expanded."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from ezdxf.document import Drawing
from ezdxf.lldxf.const import DXFError
from ezdxf.math import Vec3

from geoslope.errors import InputError
from geoslope.model.schema import Array
from geoslope_io.limits import DEEPEST_NESTING, MOST_ENTITIES, MOST_VERTICES
from geoslope_io.readers.dxf.clipping import Clip, matrix_of, transformed
from geoslope_io.readers.dxf.content import Content, Stroke
from geoslope_io.readers.dxf.curves import FILLS, LINES, Chords, has_no_plane, loops_of
from geoslope_io.readers.dxf.tags import SAVE_AGAIN
from geoslope_io.readers.dxf.texts import decoded, label_of, leader_labels

_ANNOTATIONS = {"POINT", "DIMENSION", "ARC_DIMENSION", "LEADER", "ATTDEF", "VIEWPORT", "SEQEND"}
_DAMAGE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, DXFError)
_ROUGH = Chords(error=1e3, turn=math.pi / 4)
# The values of $ATTMODE that override each attribute's own flag.
_NO_ATTRIBUTES, _ALL_ATTRIBUTES = 0, 2


def flatten(
    drawing: Drawing,
    woken: set[str],
    chords: Chords,
    holds_areas: Callable[[str], bool] = lambda layer: False,
    only: str | None = None,
) -> Content:
    """All that model space shows, and the layers in `woken` (in lower case) even if they are hidden.

    On a layer that `holds_areas`, a closed line that is clipped stays closed. With `only`, the curves on other layers
    are followed roughly, as a site plan may hold many thousands of round symbols.
    """
    flattener = _Flattener(drawing, woken, holds_areas, only)
    try:
        space = drawing.modelspace()
        flattener.count(space, "0", {}, 0)
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            content = flattener.of(space, None, chords)
        papers = (block for block in drawing.blocks if block.is_any_paperspace)
        content.on_paper = sum(entity.dxftype() != "VIEWPORT" for paper in papers for entity in paper)
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"is damaged ({error}). {SAVE_AGAIN}") from None
    return content


def require_bounded(space: Any) -> None:
    """Refuse a layout whose blocks are endless."""
    _Flattener(space.doc, set(), lambda layer: False, None).count(space, "0", {}, 0)


class _Flattener:
    """A block is flattened once for each layer and size, and its points are then transformed.

    As in CAD, what a block has on layer 0 is on the layer of its reference. A reference on a frozen layer is hidden
    whole, but one on a layer that is switched off still shows what it has on other layers.
    """

    def __init__(self, drawing: Drawing, woken: set[str], holds_areas: Callable[[str], bool], only: str | None) -> None:
        table = {decoded(layer.dxf.name or "").casefold(): layer for layer in drawing.layers}
        self.frozen = {name for name, layer in table.items() if layer.is_frozen()} - woken
        self.hidden = self.frozen | {name for name, layer in table.items() if layer.is_off()} - woken
        self.holds_areas, self.attribute_mode = holds_areas, drawing.header.get("$ATTMODE", 1)
        self.only = only and only.casefold()
        self.spellings: dict[str, str] = {}
        self.blocks: dict[tuple[str, str, Chords], Content] = {}

    def _layer(self, entity: Any, outer: str | None) -> str:
        name = decoded(_property(entity, "layer") or "0").strip()
        return outer if name == "0" and outer else self.spellings.setdefault(name.casefold(), name)

    def count(self, entities: Any, outer: str, counts: dict[tuple[str, str], int], depth: int) -> int:
        """Refuses endless blocks before any is expanded."""
        count = len(entities)
        for insert in (entity for entity in entities if entity.dxftype() == "INSERT" and not entity.dxf.invisible):
            name, layer = insert.dxf.name, self._layer(insert, outer)
            if name is None or layer.casefold() in self.frozen:
                continue
            if depth >= DEEPEST_NESTING:
                raise InputError(
                    f"block {name} is nested over {DEEPEST_NESTING} deep, or holds itself. Explode it in CAD."
                )
            if (name, layer) not in counts:
                counts[name, layer] = self.count(insert.block() or (), layer, counts, depth + 1)
            count += math.prod(_grid(insert)) * max(counts[name, layer], 1)
            if count > MOST_ENTITIES:
                raise InputError(
                    f"block {name} expands to over {MOST_ENTITIES:,} entities. "
                    "Save the sections alone in a new drawing."
                )
        return count

    def of(self, entities: Any, outer: str | None, chords: Chords) -> Content:
        """`outer` is the layer of the reference, if these are the entities of a block."""
        content = Content()
        for entity in entities:
            kind, layer = _kind(entity), self._layer(entity, outer)
            is_attribute = kind == "ATTRIB" or (kind == "ATTDEF" and outer is not None)
            if kind == "ATTDEF" and is_attribute and not entity.is_const:
                continue  # its reference has the value
            if layer.casefold() in (self.frozen if kind == "INSERT" else self.hidden):
                content.noted["hidden", kind, layer] += 1
            elif _property(entity, "invisible") or (is_attribute and not self._shows_attribute(entity)):
                content.noted["invisible", kind, layer] += 1
            else:
                if has_no_plane(entity):
                    entity.dxf.discard("extrusion")
                    content.noted["no plane", kind, layer] += 1
                if kind == "INSERT":
                    self._insert(entity, layer, chords, content)
                else:
                    own = chords if self.only in (None, layer.casefold()) else _ROUGH
                    _add(entity, "TEXT" if is_attribute else kind, layer, own, content)
        return content

    def _shows_attribute(self, attribute: Any) -> bool:
        mode = self.attribute_mode
        return bool(mode == _ALL_ATTRIBUTES or (mode != _NO_ATTRIBUTES and not attribute.is_invisible))

    def _insert(self, insert: Any, layer: str, chords: Chords, content: Content) -> None:
        name = insert.dxf.name
        block = None if name is None else insert.block()
        if block is None or block.block.is_xref or block.block.is_xref_overlay:
            what = "reference to the missing block" if block is None else "external reference"
            content.noted["unread", f"{what} {decoded(name or '?')}", layer] += 1
            return
        if insert.dxf.xscale == 0 or insert.dxf.yscale == 0:
            content.noted["unread", f"block {decoded(name)} at a scale of zero", layer] += 1
            return
        matrix, clip = matrix_of(insert.matrix44()), Clip.of(insert)
        if not (np.abs(matrix) < 1e15).all():
            raise ValueError(f"block {name} is placed out of range")
        # A power of two, so that references of about the same size share their work.
        size = 2.0 ** math.ceil(math.log2(max(abs(insert.dxf.xscale), abs(insert.dxf.yscale))))
        key = (name, layer, replace(chords, error=chords.error / size))
        if key not in self.blocks:
            self.blocks[key] = self.of(block, layer, key[2])
        inner, attributes = self.blocks[key], self.of(insert.attribs, layer, chords)
        copies = math.prod(_grid(insert))
        content.vertices += copies * (inner.vertices or sum(len(stroke.points) for stroke in inner.strokes))
        if content.vertices > MOST_VERTICES:
            raise InputError(
                f"block {name} expands to over {MOST_VERTICES:,} vertices. Save the sections alone in a new drawing."
            )
        if clip is not None:
            inner = self._clipped(inner, clip)
            in_world = replace(clip, to_boundary=np.linalg.pinv(matrix) @ clip.to_boundary)
            attributes = self._clipped(attributes, in_world)
        for offset in _offsets(insert):
            move = partial(transformed, matrix=np.vstack([matrix[:3, :3], matrix[3, :3] + offset]))
            content.strokes += [stroke.moved(move) for stroke in inner.strokes]
            content.labels += [label.moved(move, abs(insert.dxf.yscale)) for label in inner.labels]
            content.labels += [label.moved(partial(np.add, offset)) for label in attributes.labels]
        content.noted.update({item: copies * count for item, count in (inner.noted + attributes.noted).items()})
        content.has_curves |= inner.has_curves

    def _clipped(self, whole: Content, clip: Clip) -> Content:
        shown = replace(whole, strokes=[], labels=[], noted=whole.noted.copy())
        for stroke in whole.strokes:
            gap = np.linalg.norm(stroke.points[0] - stroke.points[-1]) / np.ptp(stroke.points, axis=0).max()
            parts = clip.parts_of(stroke, stroke.filled or (gap < 1e-3 and self.holds_areas(stroke.layer)))
            shown.strokes += parts
            if not parts or parts[0] is not stroke:
                shown.noted["clipped", "line(s)", stroke.layer] += 1
        for label in whole.labels:
            if clip.shows(label.at):
                shown.labels.append(label)
            else:
                shown.noted["clipped", "text(s)", label.layer] += 1
        return shown


def _add(entity: Any, kind: str, layer: str, chords: Chords, content: Content) -> None:
    try:
        if kind in LINES or kind in FILLS:
            if loops := loops_of(entity, chords):
                content.strokes.append(Stroke(layer, loops[0], tuple(loops[1:]), kind in FILLS))
                content.has_curves |= kind != "LINE" and getattr(entity, "has_arc", True)
            else:
                content.noted["empty", kind, layer] += 1
        elif kind in ("TEXT", "MTEXT"):
            content.labels.append(label_of(entity, layer))
        elif kind in ("MULTILEADER", "MLEADER") and entity.has_mtext_content:
            content.labels += leader_labels(entity, layer)
        elif kind in _ANNOTATIONS:
            content.noted["annotation", kind, layer] += 1
        else:
            content.noted["mask" if kind == "WIPEOUT" else "unread", kind, layer] += 1
    except _DAMAGE as error:
        content.noted["damaged", f"{kind} (handle {entity.dxf.handle}: {error})", layer] += 1


def _kind(entity: Any) -> str:
    kind = entity.dxftype()
    return "POLYLINE mesh" if kind == "POLYLINE" and (entity.is_polygon_mesh or entity.is_poly_face_mesh) else kind


def _property(entity: Any, name: str) -> Any:
    """Also of a type that ezdxf does not know, such as Civil 3D's."""
    if entity.dxf.is_supported(name):
        return entity.dxf.get(name)
    code = {"layer": 8, "invisible": 60}[name]
    parts = entity.xtags.subclasses[:2] if hasattr(entity, "xtags") else ()
    return next((tag.value for part in parts for tag in part if tag.code == code), None)


def _grid(insert: Any) -> tuple[int, int]:
    dxf = insert.dxf
    return max(dxf.column_count, 1) if dxf.column_spacing else 1, max(dxf.row_count, 1) if dxf.row_spacing else 1


def _offsets(insert: Any) -> Iterator[Array]:
    """Of each copy in an array (MINSERT). The grid turns with the block, but is not scaled."""
    dxf, ocs = insert.dxf, insert.ocs()
    for row, column in np.ndindex(_grid(insert)[::-1]):
        step = Vec3(column * dxf.column_spacing, row * dxf.row_spacing).rotate_deg(dxf.rotation)
        yield np.array(ocs.to_wcs(step).xyz)
