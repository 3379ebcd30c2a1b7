"""The CAD layers that shapes go on, and the user's own names for them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase

from geoslope.model.schema import problem_at, suggest
from geoslope_io.drawing.palette import BANDS, ROW_BANDS, SLIDE_BANDS
from geoslope_io.drawing.shapes import STYLES

VIEWPORT_LAYER = "GS_VIEWPORTS"
BAND_LAYERS = {
    band.cad_layer(prefix): (role, band)
    for prefix, role, bands in (
        ("SLIP", "slip", SLIDE_BANDS),
        ("SECTION", "plan_section", ROW_BANDS),
        ("REACH", "reach", BANDS[:2]),
        ("FACTOR", "bar", ROW_BANDS),
    )
    for band in bands
}


def hatch_layer(material: str) -> str:
    return f"GS_HATCH_{material}"


def own_names(given: Mapping[str, str], materials: Collection[str]) -> dict[str, str]:
    """From our name of a layer to the user's. `given` may have wildcards, and a whole name outranks them."""
    ours = [style.cad_layer for style in STYLES.values() if style.cad_layer]
    ours += [*BAND_LAYERS, VIEWPORT_LAYER, *materials, *map(hatch_layer, materials)]
    exact, by_pattern = dict[str, str](), dict[str, str]()
    for pattern, name in given.items():
        place = ("document", "layers", pattern)
        if not name.strip() or set(name) & set('<>/\\":;?*|=`,') or not name.isprintable():
            raise problem_at(
                place, f"'{name}' cannot name a CAD layer; leave out the marks < > / \\ \" : ; ? * | = ` ,"
            )
        if whole := [layer for layer in ours if layer.casefold() == pattern.casefold()]:
            exact |= dict.fromkeys(whole, name.strip())
        elif matched := [layer for layer in ours if fnmatchcase(layer.casefold(), pattern.casefold())]:
            by_pattern |= dict.fromkeys(matched, name.strip())
        else:
            raise problem_at(place, f"is no layer of the drawings; {suggest(pattern, ours)}")
    return by_pattern | exact
