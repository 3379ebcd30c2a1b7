"""A first project whose sections are drawn on a CAD sheet."""

from __future__ import annotations

import glob
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from geoslope.errors import InputError
from geoslope.text import aligned
from geoslope_io.files import PathLike, errors_at
from geoslope_io.project.init.draft import Draft, key, one_line
from geoslope_io.project.init.from_holes import Holes, Site, add_holes
from geoslope_io.project.init.from_terrain import add_alignment
from geoslope_io.readers.dxf.content import Content
from geoslope_io.readers.dxf.curves import Chords
from geoslope_io.readers.dxf.document import read_drawing
from geoslope_io.readers.dxf.entities import flatten
from geoslope_io.readers.dxf.header import stated_unit
from geoslope_io.readers.dxf.keys import DrawingKeys
from geoslope_io.readers.dxf.own_output import restore_own_layers
from geoslope_io.readers.dxf.proposal import Proposal, propose_roles
from geoslope_io.readers.dxf.scales import ScaleFault, spelt
from geoslope_io.readers.dxf.sections import DrawingReader
from geoslope_io.readers.units import FOOT, is_same_unit

_MOST_TEXTS_SHOWN, _LONGEST_TEXT_SHOWN = 4, 24


def add_sheet(draft: Draft, path: Path, alignment: PathLike | None, layer: str | None, holes: Holes | None) -> None:
    drawing = read_drawing(path, [])
    unit = stated_unit(drawing)
    draft.in_feet = unit is not None and is_same_unit(unit.metres, FOOT)
    with errors_at(path):
        restore_own_layers(drawing)
        content = flatten(drawing, set(), Chords(1e3, math.radians(10)))
        if not content.strokes:
            raise InputError(f"has no lines, so it holds no section.{content.unseen()}")
    proposal = propose_roles(content)
    listing = _listing(content, proposal)
    draft.said += [f"The layers of {path.name}:", *listing]
    draft.add("", "[sections]", key("dxf", draft.relative(path)))
    if alignment is None:
        draft.add('# alignment = "road.gpkg"  # puts the results on the map')
    else:
        add_alignment(draft, alignment, layer, Site())
        draft.add("# start_chainage =  # of the alignment's first point, unless its file gives that")
    draft.add("", "# Check the role that is proposed for each layer.", *(f"#{one_line(line)}" for line in listing))
    draft.add("[drawing]")
    keys = {role: [glob.escape(name) for name in names] for role, names in proposal.keys().items() if names}
    draft.add(*(key(role, names if len(names) > 1 else names[0]) for role, names in keys.items()))
    if not proposal.ground and not proposal.regions:
        draft.leave_open("drawing", "ground", "No layer looks like a ground line. Name the one that holds it.")
    else:
        _try_reading(draft, path, keys, proposal.materials)
    for name, count in proposal.materials.items():
        draft.add_material(name, [f"It is named {count} time(s) in the drawing."])
    if holes is not None and not proposal.materials:
        add_holes(draft, holes, Site())
    elif holes is not None:
        raise InputError(f"{path}: has its own strata, so it needs no boreholes. Leave out {holes.file}.")
    elif not proposal.materials:
        draft.add_material("soil")
        draft.add_layers([("soil", [])], "No strata are labelled. Add layers, with a thickness for each but the last.")
    draft.add("", "# [water]", "# level =  # of standing water; or depth, below the ground")


def _try_reading(draft: Draft, path: Path, keys: Mapping[str, Any], materials: Collection[str]) -> None:
    """Say how far the proposal gets, and leave open the scale if the sheet does not give it."""
    try:
        sections = DrawingReader(path, DrawingKeys(**keys), list(materials), draft.system, []).read(on_sheet=True)
    except InputError as error:
        draft.said.append(f"With these roles the sheet cannot be read yet: {error}")
        return
    faults = [section.fault for section in sections if section.fault]
    unscaled = [fault for fault in faults if isinstance(fault, ScaleFault)]
    if unscaled:
        why = (
            f"The sheet does not give both scales, in {draft.units.length} to each unit of the drawing. "
            f"Give them as scale = {spelt(unscaled[0].known)}; millimetres of paper at 1:500 are 0.5 m each."
        )
        draft.leave_open("drawing", "scale", why)
        draft.said.append(f"{len(sections)} section(s) were found.")
        return
    if scale := next((section.scale for section in sections if section.scale), None):
        draft.add(f"# scale = {spelt(scale.values)}  # as it is read now; `geoslope check` gives the size that follows")
    draft.said.append(f"{len(sections) - len(faults)} of {len(sections)} section(s) can be read with these roles.")
    draft.said += [f"The first that cannot: {fault}" for fault in faults[:1]]


def _listing(content: Content, proposal: Proposal) -> list[str]:
    lines, texts = Counter(stroke.layer for stroke in content.strokes), defaultdict(list)
    for label in (label for label in content.labels if label.text):
        texts[label.layer].append(label.text)
    table = [("layer", "lines", "texts", "proposed role", "such as")]
    for name in sorted({*lines, *texts}):
        shown = (text[:_LONGEST_TEXT_SHOWN] for text in list(dict.fromkeys(texts[name]))[:_MOST_TEXTS_SHOWN])
        table.append((name, str(lines[name]), str(len(texts[name])), proposal.role_of(name), "; ".join(shown)))
    table += [
        (name, "", "", "frozen or switched off", "") for name in sorted(content.layers("hidden") - {*lines, *texts})
    ]
    return list(aligned(table))
