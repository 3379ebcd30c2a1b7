"""Our own title block, and what goes into its attributes or those of the user's."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from geoslope.text import shortened
from geoslope_io.drawing.shapes import Box, Shape, outline_of, text_at
from geoslope_io.drawing.sheets.sheet import text_width

WIDTH, HEIGHT = 180.0, 40.0
_NARROWEST = 0.5
# From the top down, each row's cells: the tag, the heading, the width and the height of the text.
_ROWS = (
    (("PROJECT", "Project", 180, 2.5),),
    (("TITLE", "Title", 180, 3.5),),
    (("JOB", "Job", 90, 2.5), ("NUMBER", "Drawing number", 70, 3.5), ("REVISION", "Revision", 20, 3.5)),
    (
        ("DRAWN", "Drawn", 32, 2.5),
        ("CHECKED", "Checked", 32, 2.5),
        ("DATE", "Date", 26, 2.5),
        ("SCALE", "Scale", 62, 2.5),
        ("SHEET", "Sheet", 28, 2.5),
    ),
)
_NUMBER = "(NO|NUM|NUMBER|NR|REF|ID)"
# The tags that title blocks commonly use for each field, without their spaces and punctuation.
_USUAL_TAGS = {
    "job": rf"JOB(NAME|{_NUMBER})?|(PROJECT|PROJ){_NUMBER}",
    "number": rf"NUMBER|(DRAWING|DWG|DRG|DOC|DOCUMENT){_NUMBER}",
    "revision": rf"(REV|REVISION|ISSUE){_NUMBER}?",
    "date": r"(ISSUE|DRAWING|DWG|DRAWN)?DATE",
    "drawn": r"(DRAWN|DRN|DRWN|DWN)(BY)?",
    "checked": r"(CHECKED|CHK|CHKD|CHECK)(BY)?",
    "project": r"(PROJECT|PROJ)(NAME|TITLE)?",
    "title": r"(DRAWING|DWG|DRG|SHEET)?TITLE(LINE)?1?",
    "scale": r"(DRAWING|DWG)?SCALES?",
    "sheet": rf"(SHEET|SHT){_NUMBER}?",
    "sheets": r"SHEETS|OF|TOTAL(SHEETS)?|SHEET(COUNT|TOTAL)",
    "paper": r"PAPER(SIZE)?|(SHEET)?SIZE",
}


class Field(NamedTuple):
    """An attribute's place on the paper."""

    tag: str
    x: float
    y: float
    height: float
    align: str = "BASE_LEFT"
    angle: float = 0.0
    room: float | None = None  # longer text is narrowed to this width
    narrowing: float = 1.0
    default: str = ""


def own_title_block(right: float, low: float) -> tuple[list[Shape], list[Field]]:
    shapes, fields, step = [], [], HEIGHT / len(_ROWS)
    for number, row in enumerate(_ROWS):
        x, top = right - WIDTH, low + HEIGHT - number * step
        for tag, heading, width, height in row:
            shapes.append(outline_of("rule", Box(x, top - step, x + width, top)))
            shapes.append(text_at("frame_label", x + 1.5, top - 1, heading, "TOP_LEFT"))
            fields.append(Field(tag, x + 1.5, top - step + 1.8, height, room=width - 3))
            x += width
    return shapes, fields


def fitted(field: Field, words: str) -> tuple[str, float]:
    """The words, and how much they are narrowed. Those that are still too long lose their middle."""
    share = 1.0 if field.room is None else field.room / (text_width(words, field.height) or 1)
    if share < _NARROWEST:
        return shortened(words, max(int(len(words) * share / _NARROWEST), 8), "..."), _NARROWEST
    return words, field.narrowing * min(share, 1.0)


def wording(tags: Collection[str], given: Mapping[str, str]) -> dict[str, str]:
    """What each tag is to say, with fields in braces, as {job}. `given` is the user's own wording for some of them."""
    found = {
        tag: name
        for tag in tags
        for name, pattern in _USUAL_TAGS.items()
        if re.fullmatch(pattern, re.sub(r"[\W_]", "", tag.upper()))
    }
    words = {tag: f"{{{name}}}" for tag, name in found.items()}
    if "sheets" not in found.values():
        words |= {tag: "{sheet} of {sheets}" for tag, name in found.items() if name == "sheet"}
    own = {tag.upper(): text for tag, text in given.items()}
    return words | {tag: own[tag.upper()] for tag in tags if tag.upper() in own}


def filled(words: str, values: Mapping[str, str]) -> str:
    return re.sub(r"\{(\w+)\}", lambda match: values.get(match[1], match[0]), words)
