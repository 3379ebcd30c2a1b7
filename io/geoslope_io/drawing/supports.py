"""What supports and remedies look like on a section, and what is said of them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from geoslope.corridor.slip_record import SlipRecord
from geoslope.equilibrium.support_forces import SupportForce
from geoslope.model.schema import Array
from geoslope.model.section import Section
from geoslope.model.supports import Support
from geoslope.model.units import UNITS
from geoslope_io.drawing.shapes import Shape

# Half of a plate, in text heights.
_PLATE = 0.22
_MOST_KINDS, _MOST_FORCES = 6, 12


def support_shapes(section: Section, text: float) -> Iterator[Shape]:
    """The first role is each support's own line and nothing more, so that a drawing reads back."""
    if not section.supports:
        return
    yield Shape("support", [support.ends for support in section.supports])
    if bonds := [part for support in section.supports for part in _thick_part(support)]:
        yield Shape("support_bond", bonds)
    if plates := [_plate(each, text) for each in section.supports if each.type == "nail" or each.is_anchor]:
        yield Shape("support_head", plates)


def _thick_part(support: Support) -> list[Array]:
    """A pile, or the grout of an anchor."""
    head, tail = support.ends
    length = support.full_length if support.type == "pile" else support.bond_length
    return [np.array([tail + (head - tail) * length / support.full_length, tail])] if length else []


def _plate(support: Support, text: float) -> Array:
    head, tail = support.ends
    across = (tail - head)[::-1] * (-1, 1) * _PLATE * text / support.full_length
    return np.array([head - across, head + across])


def remedy_lines(slides: Sequence[SlipRecord]) -> list[Array]:
    """Each once, though every scenario's slide carries them."""
    distinct = {str(line): line for slide in slides if slide.remedy for line in slide.remedy["lines"]}
    return [np.array(line) for line in distinct.values()]


def remedy_notes(slides: Sequence[SlipRecord]) -> list[str]:
    by_side = {slide.label.split(",")[0]: slide.remedy["notes"] for slide in slides if slide.remedy}
    return [
        note
        for side, notes in by_side.items()
        for note in (f"Remedies of the reach on the {side}, with any chosen one in dashed green.", *notes)
    ]


def support_notes(section: Section) -> list[str]:
    """One for each kind."""
    units, kinds = UNITS[section.units], defaultdict(list)
    for support in section.supports:
        kinds[support.type.replace("-", " "), support.describe(units)].append(support.full_length)
    notes = []
    for (name, values), lengths in kinds.items():
        span = " to ".join(dict.fromkeys(f"{each:.3g}" for each in (min(lengths), max(lengths))))
        notes.append(f"{len(lengths)} {name}{'s' * (len(lengths) > 1)}, {span} {units.length} long: {values}")
    return notes[:_MOST_KINDS] + [f"{len(notes) - _MOST_KINDS} more kinds of support"] * (len(notes) > _MOST_KINDS)


def force_notes(section: Section, slides: Sequence[SlipRecord]) -> Iterator[str]:
    """One for each slide that a support holds."""
    for slide in slides:
        if held := sorted((each for each in slide.supports if each.force), key=lambda each: each.z or 0.0):
            label, unit = f" ({slide.label})" * bool(slide.label), UNITS[section.units].line_load
            parts = f" ({' + '.join(f'{each.force:.0f}' for each in held)}, from the lowest up)"
            total = f"{sum(each.force for each in held):.0f} {unit}{parts * (1 < len(held) <= _MOST_FORCES)}"
            limits = " and ".join(dict.fromkeys(each.limit for each in held))
            yield f"the supports{label} give {total} at their {limits} limit"


def support_table(section: Section, forces: Sequence[SupportForce]) -> list[tuple[str, ...]]:
    """With its header."""
    unit = UNITS[section.units].line_load
    rows: list[tuple[str, ...]] = [("Support", "Type", "Limit", f"Force ({unit})", f"Mobilised ({unit})", "Crossed at")]
    for each in forces:
        place = "" if each.x is None else f"({each.x:.2f}, {each.z:.2f})"
        rows.append((str(each.number), each.type, each.limit, f"{each.force:.1f}", f"{each.mobilised:.1f}", place))
    return rows
