"""The engine's list of shapes for a section, as it comes from the GeoPackage or the bridge."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Line = Sequence[Sequence[float]]


class Style(NamedTuple):
    form: str  # area, line or text
    colour: str = "black"
    width: float = 0.0
    dashes: Sequence[float] = ()
    opacity: float = 1.0
    outline: str = "black"
    has_halo: bool = False
    size: float = 1.0
    is_bold: bool = False
    hangs: bool = False


class Shape(NamedTuple):
    role: str
    parts: Sequence[Line]
    label: str = ""
    colour: str | None = None
    leader: Sequence[float] | None = None  # the point that a text names


class Drawing(NamedTuple):
    box: Sequence[float]  # left, low, right and high
    shapes: Sequence[Shape]
    styles: Mapping[str, Style]
    legend: Sequence[Sequence[str]]  # each material's name, colour and values
    notes: Sequence[str]


def drawing_of(stored: Mapping[str, Any], styles: Mapping[str, Mapping[str, Any]]) -> Drawing:
    """Keys that this plugin does not know are for other renderers."""

    def known(kind: Any, keys: Mapping[str, Any]) -> Any:
        return kind(**{key: keys[key] for key in kind._fields if key in keys})

    shapes = [known(Shape, shape) for shape in stored["shapes"]]
    own = {role: known(Style, keys) for role, keys in styles.items()}
    return Drawing(stored["box"], shapes, own, stored["legend"], stored["notes"])
