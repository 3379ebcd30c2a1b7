"""What all the sheets of a job share: the paper, the frame, the title block and the names of layers."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from geoslope.errors import Notice
from geoslope.model.schema import problem_at, suggest
from geoslope.version import __version__
from geoslope_io.drawing.shapes import Box, Shape, line_through, outline_of
from geoslope_io.drawing.sheets import title_block
from geoslope_io.drawing.sheets.cad_layers import own_names
from geoslope_io.drawing.sheets.key import Entry, Key
from geoslope_io.drawing.sheets.scales import Scale
from geoslope_io.drawing.sheets.sheet import Sheet
from geoslope_io.drawing.sheets.title_block import Field
from geoslope_io.files import errors_at
from geoslope_io.readers.document_keys import PAPERS, DocumentKeys, Paper
from geoslope_io.readers.dxf.template import Template, frame_of, read_template
from geoslope_io.readers.dxf.texts import decoded

_USUAL_PAPER = {"SI": "A1", "US": "ANSI D"}
# In millimetres: kept clear inside the frame; the least width of a key, and the tallest block that it stands beside.
_CLEARANCE, _NARROWEST_KEY, _TALLEST_BESIDE = 4.0, 170.0, 90.0
_KEY_SHARE = 0.35  # of the sheet's height, at most


class Layout(NamedTuple):
    """Where the panels go on the sheets of one drawing, and where its key goes."""

    area: Box
    key: Key
    key_room: Box

    def key_shapes(self, scale: Scale | None, remark: str = "") -> list[Shape]:
        room = self.key_room
        rule = line_through("rule", (room.left, room.high), (self.area.right + _CLEARANCE, room.high))
        return [rule, *self.key.shapes(room, scale, remark)]


@dataclass(frozen=True, eq=False)
class Stationery:
    keys: DocumentKeys
    name: str
    units: str
    materials: Collection[str]
    template: Template | None = None

    @classmethod
    def of(
        cls,
        keys: DocumentKeys,
        name: str,
        units: str,
        materials: Collection[str],
        template: Path | None,
        notices: list[Notice],
    ) -> Stationery:
        """Reads the template, and refuses keys that fit neither it nor the drawings."""
        chosen, own = PAPERS[keys.paper] if keys.paper else None, None
        with errors_at("document.template"):
            if template is not None:
                own = read_template(template, chosen, PAPERS[_USUAL_PAPER[units]], notices)
        stationery = cls(keys, name, units, materials, own)
        stationery.layer_names  # noqa: B018 (it is checked as it is worked out)
        notices += stationery._checked_attributes()
        return stationery

    @property
    def paper(self) -> Paper:
        return self.template.paper if self.template else PAPERS[self.keys.paper or _USUAL_PAPER[self.units]]

    @property
    def own_block(self) -> Template | None:
        """The template, if it has a title block."""
        return self.template if self.template and self.template.entities else None

    @cached_property
    def layer_names(self) -> dict[str, str]:
        return own_names(self.keys.layers, self.materials)

    def scale(self, ratio: float | None) -> Scale | None:
        return None if ratio is None else Scale(ratio, self.units)

    @cached_property
    def frame_shapes(self) -> list[Shape]:
        """All that is ours of the frame and the title block."""
        frame = Box(*frame_of(self.paper))
        if self.own_block:
            return [] if self.own_block.has_border else [outline_of("frame", frame)]
        return [outline_of("frame", frame), *title_block.own_title_block(frame.right, frame.low)[0]]

    @cached_property
    def fields(self) -> list[Field]:
        if self.own_block:
            return [_field(each) for each in self.own_block.attributes() if not each.is_invisible]
        frame = Box(*frame_of(self.paper))
        return title_block.own_title_block(frame.right, frame.low)[1]

    @cached_property
    def _wording(self) -> dict[str, str]:
        tags = (
            [each.dxf.tag for each in self.own_block.attributes()] if self.own_block else [f.tag for f in self.fields]
        )
        return title_block.wording(tags, self.keys.attributes)

    def _checked_attributes(self) -> list[Notice]:
        tags = list(dict.fromkeys([*self._wording, *(field.tag for field in self.fields)]))
        for tag in self.keys.attributes:
            if tag.upper() not in map(str.upper, tags):
                raise problem_at(("document", "attributes", tag), f"is not in the title block; {suggest(tag, tags)}")
        said = " ".join(self._wording.values())
        unplaced = [name for name, value in self.keys.title_fields().items() if value and f"{{{name}}}" not in said]
        unplaced += [name for name in ("scale", "sheet") if f"{{{name}}}" not in said]
        unfilled, notices = [tag for tag in tags if tag not in self._wording], []
        if unplaced:
            mend = f'Name one under [document.attributes], as TAG = "{{{unplaced[0]}}}".'
            notices.append(Notice("unused", f"The title block has no attribute for {', '.join(unplaced)}. {mend}"))
        if unfilled:
            text = f"These attributes of the title block stay as the template has them: {', '.join(unfilled)}."
            notices.append(Notice("assumption", f"{text} Fill them under [document.attributes]."))
        return notices

    def attributes(self, sheet: Sheet, number: int, total: int) -> dict[str, str]:
        """What the title block says on a sheet, by tag."""
        values = self.keys.title_fields() | {"project": self.name or self.keys.job, "paper": self.paper.name}
        values |= {"title": sheet.title, "sheet": str(number), "sheets": str(total)}
        values["scale"] = sheet.scale if self.own_block else f"{sheet.scale} at {self.paper.name}"
        return {tag: title_block.filled(words, values) for tag, words in self._wording.items()}

    def layout(self, groups: Sequence[Sequence[Entry]], notes: Sequence[str]) -> Layout:
        """The key stands beside the title block if it can, and else along the foot of the clear space."""
        clear, own = Box(*frame_of(self.paper)), self.own_block
        block = Box(*own.bounds) if own else Box(clear.right - title_block.WIDTH, 0, 0, title_block.HEIGHT)
        right, least = block.left, block.height
        if own and (own.has_border or block.height > _TALLEST_BESIDE or right - clear.left < _NARROWEST_KEY):
            clear = Box(*own.clear)
            right, least = clear.right, 0
        notes = [*notes, f"Drawn by geoslope {__version__}."]
        key = Key(groups, [" ".join(notes)], right - clear.left, _KEY_SHARE * clear.height)
        room = Box(clear.left, clear.low, right, clear.low + max(key.height, least))
        return Layout(clear._replace(low=room.high).grown(-_CLEARANCE), key, room)


def _field(attribute: Any) -> Field:
    keys, (_, at, _) = attribute.dxf, attribute.get_placement()
    up = "MIDDLE" if keys.halign == 4 else ("BASE", "BOTTOM", "MIDDLE", "TOP")[keys.valign % 4]
    across = {1: "CENTER", 2: "RIGHT", 4: "CENTER"}.get(keys.halign, "LEFT")
    text = decoded(attribute.plain_text())
    return Field(keys.tag, at.x, at.y, keys.height, f"{up}_{across}", keys.rotation, None, keys.width, text)
