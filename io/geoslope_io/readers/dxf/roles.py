"""What each line and text of a drawing stands for, by its layer."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from ezdxf.document import Drawing

from geoslope.errors import InputError, Notice
from geoslope.model.schema import suggest
from geoslope_io.readers.dxf.content import Label, Stroke
from geoslope_io.readers.dxf.curves import Chords
from geoslope_io.readers.dxf.entities import flatten
from geoslope_io.readers.dxf.keys import DrawingKeys

# Layers that geoslope itself writes start with this.
_OWN_PREFIX = "gs_"
_USUAL = {
    "ground": ("gs_ground", "ground", "ground?surface", "ground?line", "ground?level", "terrain", "egl", "ngl"),
    "water": ("gs_water", "water", "water?table"),
    "boundaries": ("*boundar*", "*strat*", "*_top", "top_*", "base", "bottom"),
    "centreline": ("*centre?line*", "*centreline*", "*center?line*", "*centerline*", "cl"),
}
_LIKE_WATER = re.compile(r"water|piezo|phreat|^gw[tl]?$|^wt$|水位")
_LIKE_SUPPORTS = re.compile(r"nail|anchor|geogrid|geotex|tieback|\bpiles?\b|support")


@dataclass
class Roles:
    """`grounds` has one list for each name in `drawing.ground`; regions carry their material as their layer."""

    grounds: list[list[Stroke]] = field(default_factory=list)
    regions: list[Stroke] = field(default_factory=list)
    boundaries: list[Stroke] = field(default_factory=list)
    water: list[Stroke] = field(default_factory=list)
    centrelines: list[Stroke] = field(default_factory=list)
    supports: list[Stroke] = field(default_factory=list)
    others: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    stations: list[Label] = field(default_factory=list)
    texts: list[Label] = field(default_factory=list)
    has_curves: bool = False


def plain(name: str) -> str:
    """A name without letter case, and without the marks that a layer's name cannot hold."""
    return re.sub(r'[\s<>/\\":;?*|=`,_-]+', "_", unicodedata.normalize("NFC", name).casefold()).strip("_")


def matching(layers: Iterable[str], patterns: Sequence[str]) -> set[str]:
    wanted = [pattern.casefold() for pattern in patterns]
    return {name for name in layers if any(name.casefold() == p or fnmatchcase(name.casefold(), p) for p in wanted)}


def sort_by_role(
    drawing: Drawing,
    keys: DrawingKeys,
    materials: Sequence[str],
    chords: Chords,
    notices: list[Notice],
    supports: Sequence[str] = (),
) -> Roles:
    """Its points still have their z. `supports` are the layers that those are drawn on."""
    named = {role: getattr(keys, role) for role in (*_USUAL, "labels", "stations") if getattr(keys, role)}
    # A wildcard does not wake a hidden layer; only its own name does.
    woken = {pattern.casefold() for patterns in named.values() for pattern in patterns}
    woken |= {pattern.casefold() for pattern in supports}
    soils = {plain(name) for name in materials}
    content = flatten(drawing, woken, chords, lambda layer: plain(layer) in soils)
    strokes, texts = content.strokes, [label for label in content.labels if label.text]
    # A layer whose only line is damaged must not pass for an empty one.
    drawn = {stroke.layer for stroke in strokes} | content.layers("damaged")
    layers = drawn | {label.layer for label in content.labels}
    for role, patterns in named.items():
        if not matching(layers, patterns):
            raise InputError(
                f"drawing.{role}: nothing is drawn on {' or '.join(patterns)}; {suggest(patterns[0], sorted(layers))}"
                + content.unseen()
            )

    for pattern in (pattern for pattern in supports if not matching(drawn, [pattern])):
        mend = suggest(pattern, sorted(drawn))
        raise InputError(f"supports.drawn_on: no line is drawn on {pattern}; {mend}{content.unseen()}")

    material_of = {layer: name for layer in layers for name in materials if plain(layer) == plain(name)}
    chosen = {role: matching(layers, patterns) for role, patterns in named.items()}
    supporting = matching(drawn, supports)
    taken = supporting.union(*(chosen.get(role, ()) for role in _USUAL))
    for role, patterns in _USUAL.items():
        if role not in named:
            chosen[role] = matching(drawn - taken - material_of.keys(), patterns)
            taken |= chosen[role]
            guessed = sorted(name for name in chosen[role] if not name.casefold().startswith(_OWN_PREFIX))
            if guessed:
                notices.append(Notice("assumption", f"Layer {', '.join(guessed)} is taken as drawing.{role}."))

    def on(names: set[str]) -> list[Stroke]:
        return [stroke for stroke in strokes if stroke.layer in names]

    ranks: list[set[str]] = []
    for pattern in keys.ground or ("*",):
        ranks.append(matching(chosen["ground"], [pattern]).difference(*ranks))
    regional = material_of.keys() - chosen["ground"] - chosen["water"]
    roles = Roles(
        grounds=[on(rank) for rank in ranks if rank],
        regions=[stroke._replace(layer=material_of[stroke.layer]) for stroke in on(regional)],
        boundaries=on(chosen["boundaries"] - regional - chosen["water"] - (ranks[0] if len(ranks) == 1 else set())),
        water=on(chosen["water"]),
        centrelines=on(chosen["centreline"]),
        supports=on(supporting),
        others=on(drawn - taken - regional),
        labels=[
            text
            for text in texts
            if text.layer in chosen.get("labels", layers) and not text.layer.casefold().startswith(_OWN_PREFIX)
        ],
        stations=[text for text in texts if text.layer in chosen.get("stations", layers & {"GS_STATION"} or layers)],
        texts=texts,
        has_curves=content.has_curves,
    )
    _report_left_out(content.layers("hidden"), drawn - taken - regional, bool(roles.water), notices)
    noted = {layer for _, _, layer in content.noted}
    meant = matching(noted, [pattern for role in _USUAL for pattern in named.get(role, _USUAL[role])])
    content.report(taken | meant | {layer for layer in noted if plain(layer) in soils}, notices)
    below = matching(noted, [pattern for role in ("water", "boundaries") for pattern in named.get(role, _USUAL[role])])
    if lost := content.listed("unread", below | {layer for layer in noted if plain(layer) in soils}):
        text = f"Water or strata may be missing, as these could not be read: {lost}. Explode or delete them in CAD."
        notices.append(Notice("doubtful_drawing", text))
    if not roles.regions and not any(roles.grounds):
        raise InputError(
            "has no ground line, and no shape on a layer named as a material. Name the ground's layer as ground "
            f"under [drawing]. Layers with lines: {', '.join(sorted(drawn)) or 'none'}.{content.unseen()}"
        )
    return roles


def _report_left_out(hidden: set[str], unused: set[str], has_water: bool, notices: list[Notice]) -> None:
    unused = {name for name in unused if not name.casefold().startswith(_OWN_PREFIX)}
    wet = sorted(name for name in unused if _LIKE_WATER.search(name.casefold()))
    if wet and not has_water:
        notices.append(
            Notice(
                "unused_layers",
                f"Layer {wet[0]} looks like a water table, but is not used. To use it, "
                f'set water = "{wet[0]}" under [drawing].',
            )
        )
    if held := sorted(name for name in unused if _LIKE_SUPPORTS.search(name.casefold())):
        mend = f'To use it, set drawn_on = "{held[0]}" under [[supports]].'
        notices.append(Notice("unused_layers", f"Layer {held[0]} looks like supports, but is not used. {mend}"))
    for names, why in ((hidden, "frozen or switched off"), (unused, "neither a material nor named under [drawing]")):
        if names:
            notices.append(Notice("unused_layers", f"Left out, as {why}: layer {', '.join(sorted(names))}."))
