"""The lines and texts of a drawing, and a count of all else that it holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from geoslope.errors import InputError, Notice
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.tags import SAVE_AGAIN

Reason = Literal["hidden", "invisible", "clipped", "empty", "annotation", "unread", "damaged", "no plane", "mask"]
_MOST_LISTED = 12


class Stroke(NamedTuple):
    """A line; closed if it ends where it starts. A hatch has its further loops in `loops`."""

    layer: str
    points: Array
    loops: tuple[Array, ...] = ()
    filled: bool = False

    def moved(self, move: Callable[[Array], Array]) -> Stroke:
        return Stroke(self.layer, move(self.points), tuple(map(move, self.loops)), self.filled)


class Label(NamedTuple):
    layer: str
    text: str
    at: Array  # its point of alignment
    middle: Array
    height: float

    def moved(self, move: Callable[[Array], Array], scale: float = 1.0) -> Label:
        return Label(self.layer, self.text, move(self.at), move(self.middle), self.height * scale)


@dataclass
class Content:
    """Points have x, y and z."""

    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    noted: Counter[tuple[Reason, str, str]] = field(default_factory=Counter)  # by reason, type and layer
    vertices: int = 0  # that its block references expand to
    has_curves: bool = False
    on_paper: int = 0

    def layers(self, reason: Reason) -> set[str]:
        return {layer for why, _, layer in self.noted if why == reason}

    def listed(self, reason: Reason, layers: Collection[str] | None = None) -> str:
        items = [
            f"{count} {kind} on {layer}"
            for (why, kind, layer), count in self.noted.items()
            if why == reason and (layers is None or layer in layers)
        ]
        return ", ".join(items[:_MOST_LISTED]) + f" and {len(items) - _MOST_LISTED} more" * (len(items) > _MOST_LISTED)

    def report(self, used: Collection[str], notices: list[Notice]) -> None:
        """`used` are the layers whose lines count. Damage there is refused."""
        if damaged := self.listed("damaged", used):
            raise InputError(f"is damaged: {damaged}. {SAVE_AGAIN}")
        # Those on a layer that counts come first, so that a long list cannot hide them.
        others = {layer for _, _, layer in self.noted} - set(used)
        unread = [self.listed("unread", used), self.listed("unread", others), self.listed("damaged")]
        if any(unread):
            text = f"These could not be read: {', '.join(filter(None, unread))}. If they matter, explode them in CAD."
            notices.append(Notice("unread_entities", text))
        if flat := self.listed("no plane", used):
            notices.append(Notice("repair", f"With no extrusion direction, these are taken to lie flat: {flat}."))
        for items, words in (
            (self.listed("invisible"), "Left out, as invisible"),
            (self.listed("clipped"), "Cut or left out by the clipping boundary of a block"),
            (self.listed("empty", used), "Left out, as they have no size"),
            (self.listed("annotation", used), "Left out, as they are not lines"),
            (self.listed("mask"), "Lines under a mask are still read"),
        ):
            if items:
                notices.append(Notice("unused", f"{words}: {items}."))
        if self.on_paper:
            notices.append(Notice("unused", f"Left out, as only model space is read: {self.on_paper} in paper space."))

    def unseen(self) -> str:
        """Sentences for a message that finds nothing drawn: where the missing lines may be."""
        hidden = ", ".join(sorted(self.layers("hidden")))
        sentences = (
            (self.listed("unread"), "These could not be read, and need exploding or binding in CAD: {}."),
            (self.listed("damaged"), "These are damaged: {}."),
            (hidden, "These layers are frozen or switched off: {}."),
            (self.listed("invisible"), "These are invisible: {}."),
            (self.listed("clipped"), "These are clipped: {}."),
            (self.listed("annotation"), "These are not lines: {}."),
            (self.on_paper, "Only model space is read, and paper space holds {} entities."),
        )
        return "".join(f" {words.format(items)}" for items, words in sentences if items)
