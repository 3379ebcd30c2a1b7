"""The layer, colour, weight and line type of each shape in CAD."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

from ezdxf.colors import rgb2int
from ezdxf.document import Drawing

from geoslope_io.drawing.palette import rgb
from geoslope_io.drawing.shapes import STYLES, Style
from geoslope_io.drawing.sheets.cad_layers import BAND_LAYERS
from geoslope_io.readers.dxf.own_output import APPLICATION
from geoslope_io.writers.dxf_stream import Pen

# As acadiso.lin defines them, in millimetres. acad.lin has the same in inches.
_LINE_TYPES = {
    "DASHED": (12.7, -6.35),
    "DASHED2": (6.35, -3.175),
    "CENTER": (31.75, -6.35, 6.35, -6.35),
    "DOT2": (0.0, -3.175),
}
# The pens of ISO 128, in hundredths of a millimetre.
_WEIGHTS = (9, 13, 18, 25, 35, 50, 70, 100)
# These would vanish on the dark background of CAD, so they take its own ink.
_DARK = ("#000000", "#333333")
_INK = 7


class Look(NamedTuple):
    colour: str | None = None
    weight: int = 18
    line_type: str = "Continuous"

    @classmethod
    def of(cls, style: Style, colour: str | None = None) -> Look:
        ink = None if (colour or style.colour) in _DARK else colour or style.colour
        if style.form == "text":
            return cls(ink, 25 if style.is_bold else 18)
        weight = min(_WEIGHTS, key=lambda weight: abs(weight - style.width * 2540 / 72))
        return cls(ink, weight, _line_type(style.dashes))


def _line_type(dashes: tuple[float, ...]) -> str:
    if len(dashes) != 2:
        return "CENTER" if dashes else "Continuous"
    return "DOT2" if dashes[0] < dashes[1] else "DASHED2" if dashes[0] < 3 else "DASHED"


def _usual_looks() -> dict[str, Look]:
    """A layer looks like the first of its roles that is no text."""
    styles = sorted(STYLES.values(), key=lambda style: style.form == "text")
    return {style.cad_layer: Look.of(style) for style in reversed(styles)} | {"GS_LEGEND": Look(), "GS_BANDS": Look()}


class Pens:
    """`names` are the user's own for some layers. One that their template defines keeps its look."""

    def __init__(self, drawing: Drawing, names: Mapping[str, str], paper_unit: float) -> None:
        self._drawing, self._names, self._usual = drawing, names, _usual_looks()
        self._ours: dict[str, str] = {}
        self._looks: dict[str, Look] = {}
        self._pens: dict[tuple[str, Look, bool], Pen] = {}
        self._reserved = {name.casefold() for name in ("0", "Defpoints", *self._usual, *BAND_LAYERS, *names.values())}
        for name, dashes in _LINE_TYPES.items():
            if name not in drawing.linetypes:
                drawing.linetypes.add(
                    name,
                    [length / paper_unit for length in (sum(map(abs, dashes)), *dashes)],
                    description=name.capitalize(),
                )
        if names and APPLICATION not in drawing.appids:
            drawing.appids.add(APPLICATION)

    def _own_name(self, layer: str, is_of_material: bool) -> str:
        """For a material, the nearest name that CAD allows and that is still free."""
        if not is_of_material:
            return layer
        if layer not in self._ours:
            wanted = name = re.sub(r'[<>/\\":;?*|=`,\x00-\x1f]', "_", layer).strip()[:200] or "_"
            number = 1
            while name.casefold() in self._reserved and self._names.get(layer) != name:
                number += 1
                name = f"{wanted}_{number}"
            self._reserved.add(name.casefold())
            self._ours[layer] = name
        return self._ours[layer]

    def layer(self, layer: str, look: Look | None = None, is_of_material: bool = False) -> str:
        """Its name in the drawing, where it is added if it is new."""
        name, layers = self._names.get(layer) or self._own_name(layer, is_of_material), self._drawing.layers
        if name in layers:
            layers.get(name).on()
            layers.get(name).thaw()
            return name
        look = (look if is_of_material else self._usual.get(layer, look)) or Look()
        entry = layers.add(name, lineweight=look.weight, linetype=look.line_type)
        if look.colour is not None:
            entry.rgb = rgb(look.colour)
        self._looks[name.casefold()] = look
        return name

    def pen(self, layer: str, look: Look, is_of_material: bool = False, is_telling: bool = False) -> Pen:
        """An entity states only how it differs from its layer. A colour that `is_telling` outranks the user's."""
        key = layer, look, is_of_material
        if key not in self._pens:
            name = self.layer(layer, look, is_of_material)
            usual = self._looks.get(name.casefold())
            tags = f"8\n{name}\n"
            if usual and look.line_type != usual.line_type:
                tags += f"6\n{look.line_type}\n"
            if look.colour != usual.colour if usual else is_telling:
                tags += f"62\n{_INK}\n" + (f"420\n{rgb2int(rgb(look.colour))}\n" if look.colour else "")
            if usual and look.weight != usual.weight:
                tags += f"370\n{look.weight}\n"
            own = self._own_name(layer, is_of_material)
            self._pens[key] = Pen(tags, f"1001\n{APPLICATION}\n1000\n{own}\n1000\n{name}\n" * (own != name))
        return self._pens[key]
