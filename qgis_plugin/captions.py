"""What the dock says under a section, as HTML in which the user's text stays text."""

from __future__ import annotations

from collections.abc import Iterable
from html import escape

from .painting import band_colour
from .run_data import Row, RunData
from .shapes import Drawing

# The caption's first sentence holds these.
_WORDED = ("direction", "depth", "load_case", "crack_depth")


def _swatch(colour: str) -> str:
    return f'<span style="color:{colour}">&#9632;</span>&nbsp;'


def _verdict(name: str, found: Row, is_overdesign: bool) -> str:
    """Of a row or a slide."""
    fos, target = found["fos"], found["target_fos"]
    verdict = "unproven against" if found.get("verdict") == "unproven" else "below" if fos < target else "meets"
    words = f"{'overdesign factor' if is_overdesign else 'F ='} {fos:.3f}, {verdict} {target:g}"
    return f"{_swatch(band_colour(found))}<b>{escape(name)}: {words}</b>"


def _paragraph(head: str, facts: Iterable[str], warnings: Iterable[str]) -> str:
    lines = [head, escape("; ".join(facts)), *(f"&#9888; {escape(text)}" for text in warnings if text)]
    return f"<p>{'<br>'.join(filter(None, lines))}</p>"


def _strata(drawing: Drawing | None) -> str:
    if drawing is None:
        return ""
    keys = [_swatch(colour) + escape(name) for name, colour, *_ in drawing.legend]
    return _paragraph(" &nbsp; ".join(keys), drawing.notes, ())


def section_caption(run: RunData, row: Row, drawing: Drawing | None) -> str:
    """The chosen side comes first."""
    sides = sorted(run.sides(row), key=lambda side: side is not row)
    return _strata(drawing) + "".join(_side(run, side) for side in sides)


def _side(run: RunData, row: Row) -> str:
    name, warnings = row["side"].capitalize(), run.warnings(row)
    if row["fos"] is None:
        head = f"{_swatch(band_colour(row))}<b>{name}: {escape(row['status'].replace('_', ' '))}</b>"
        return _paragraph(head, [row["message"] or ""], warnings)
    way = "toward" if row["direction"] == "toward" else "away from"
    facts = [f"Slides {way} the road, {row['depth']:.1f} {run.length} deep", *filter(None, [row.get("load_case")])]
    if round(row.get("crack_depth") or 0, 1):
        facts.append(f"crack {row['crack_depth']:.1f} {run.length} deep")
    for field, label, decimals in run.captioned:
        value = row[field]
        if value is not None and field not in _WORDED:
            facts.append(f"{label}: {value if isinstance(value, str) else format(value, f'.{decimals}f')}")
    return _paragraph(_verdict(name, row, row["scenario"] in run.factored), facts, warnings)


def quick_caption(slide: Row, drawing: Drawing, length: str) -> str:
    head = _verdict(slide["label"], slide, slide["is_overdesign"])
    return _strata(drawing) + _paragraph(head, [f"{slide['depth']:.1f} {length} deep"], slide["warnings"])
