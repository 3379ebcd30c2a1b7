"""What stands above a cross-section: its title, verdicts and warnings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from geoslope.corridor.slip_record import SlipRecord
from geoslope.text import shortened
from geoslope.verdicts import RANK_LABELS, rank_of
from geoslope_io.drawing.glossary import MEANINGS
from geoslope_io.drawing.section import worst_first
from geoslope_io.drawing.shapes import Box, Shape, text_at
from geoslope_io.drawing.sheets.sheet import text_height, text_width, wrapped
from geoslope_io.drawing.supports import remedy_notes

# Its rank, its role and its words. Where room is short, the lowest ranks are kept.
Sentence = tuple[int, str, str]
_TITLE = 7.0  # mm


class Side(NamedTuple):
    """One row of the results, as a sheet words it."""

    label: str
    status: str
    slide: SlipRecord | None
    warning_kinds: Sequence[str]
    batter: float | None = None


def sentences(sides: Sequence[Side], notes: Iterable[str]) -> Iterator[Sentence]:
    for number, slide in enumerate(worst_first(side.slide for side in sides if side.slide)):
        meets = f", meets the target of {slide.target_fos:g}" if slide.verdict == "meets" else ""
        yield 0 if number == 0 else 4 if meets else 2, "caption", slide.caption() + meets
    for side in (side for side in sides if side.slide is None):
        words = f"{side.label}: {side.status.replace('_', ' ')}, so there is no factor"
        yield 4 if side.status == "flat" else 2, "caption", words
    kinds = dict.fromkeys(kind for side in sides for kind in side.warning_kinds)
    for rank in ("too_high", "too_low"):
        for kind in (kind for kind in kinds if rank_of(kind) == rank):
            which = "; ".join(side.label for side in sides if kind in side.warning_kinds and side.label)
            label = RANK_LABELS[rank_of(kind)] + f" ({shortened(which, 80)})" * bool(which)
            meaning = MEANINGS[kind].split(". ")[0].removesuffix(".")
            yield 1 if rank == "too_high" else 3, "note", f"{label}, {kind.replace('_', ' ')}: {meaning}."
    if others := [kind.replace("_", " ") for kind in kinds if rank_of(kind) == "note"]:
        yield 5, "note", f"Other warnings: {', '.join(others)}."
    for name, batter in {side.label.split(",")[0]: side.batter for side in sides if side.batter}.items():
        yield 5, "note", f"The steepest batter that meets every target on the {name} is {batter:.2f}H:1V."
    if any(side.slide and side.slide.mechanism for side in sides):
        yield 5, "note", "The chain line outlines the soil that moves in the upper bound."
    if any(side.slide and side.slide.is_overdesign for side in sides):
        yield 5, "note", "ODF is the overdesign factor, which is found with design values."
    yield from ((5, "note", note) for note in notes)
    yield from ((5, "note", note) for note in remedy_notes([side.slide for side in sides if side.slide]))


def heading(
    title: str, wording: Iterable[Sentence], foot: Box, mm: float, area: Box, middle: float
) -> tuple[list[Shape], Box]:
    """The title, verdicts and warnings, standing on `foot`; and the box that holds them."""
    width = foot.width / mm
    worded = [(rank, role, line) for rank, role, words in wording for line in wrapped(words, role, width - 2)]
    most = max(int(0.4 * area.height / 4), 3)
    kept = sorted(sorted(range(len(worded)), key=lambda n: worded[n][0])[: most - (len(worded) > most)])
    lines = [worded[number][1:] for number in kept]
    if len(worded) > most:
        lines.append(("caption", f"{len(worded) - len(kept)} more lines have no room here. See the report."))
    shapes, z = [], foot.low + mm
    for role, line in reversed(lines):
        shapes.append(text_at(role, foot.left + mm, z, line, "BOTTOM_LEFT"))
        z += 1.6 * text_height(role) * mm
    half = 0.5 * min(text_width(title, text_height("title")), width) * mm
    x = min(max(middle, foot.left + half), foot.right - half)
    for line in reversed(wrapped(title, "title", width)[:3]):
        shapes.append(text_at("title", x, z + mm, line))
        z += _TITLE * mm
    return shapes[::-1], foot._replace(high=z)
