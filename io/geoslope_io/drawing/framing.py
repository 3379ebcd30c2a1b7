"""What a drawing or a figure of a section shows of it."""

from __future__ import annotations

import math
from collections.abc import Sequence

from geoslope.corridor.slip_record import SlipRecord
from geoslope.model.loads import TensionCrack
from geoslope.model.section import Section

TEXTS_PER_WIDTH = 60
DESIGN_VALUES = "design values, of the lowest load case"


def view_box(section: Section, slides: Sequence[SlipRecord], whole: bool) -> tuple[float, float, float, float]:
    """Left, low, right and high. Unless `whole`, the deep ground below everything of interest is left out."""
    ground = section.geometry.ground
    (left, lowest), (right, highest) = ground.min(axis=0), ground.max(axis=0)
    text = (right - left) / TEXTS_PER_WIDTH
    low = min(zone.shape.bounds[1] for zone in section.geometry.zones)
    water = [z for _, z in section.water.table or ()]
    if not whole:
        lines = [layer.top or () for layer in section.layers] + [slide.points for slide in slides]
        low = max(low, math.floor(min([lowest, *water, *(z for line in lines for _, z in line)]) - 2 * text))
    loaded = bool(section.surcharges or section.line_loads)
    return float(left), float(low), float(right), float(max([highest, *water]) + (4.5 if loaded else 2.5) * text)


def load_notes(section: Section, slides: Sequence[SlipRecord] = ()) -> list[str]:
    """What acts on the section but has no shape to draw."""
    seismic = section.seismic
    notes = [f"kh = {seismic.kh:.4g}, kv = {seismic.kv:.4g}"] * bool(seismic.kh or seismic.kv)
    notes += [DESIGN_VALUES] * any(slide.is_overdesign for slide in slides)
    return notes + list(filter(None, [crack_note(section.tension_crack)]))


def crack_note(crack: TensionCrack) -> str:
    """What the section asks for. Each slide's caption has the depth that it took."""
    water = f"{crack.water_fill:.0%} full of water" if crack.water_fill else f"with {crack.water_depth:g} of water"
    if crack.depth != "auto":
        return f"tension crack {crack.depth:g} deep, {water}" if crack.depth else ""
    limit = "" if crack.max_depth is None else f", up to {crack.max_depth:g}"
    return f"tension crack of the worst depth{limit}, {water if crack.water_fill else 'dry'}"
