"""What the dock says under a section, as HTML in which the user's text stays text."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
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
    return f"<p style='margin: 0 0 6px 0'>{'<br>'.join(filter(None, lines))}</p>" * any(lines)


def _strata(drawing: Drawing | None) -> str:
    if drawing is None:
        return ""
    keys = [
        _swatch(colour) + escape(": ".join([name, *filter(None, values)])) for name, colour, *values in drawing.legend
    ]
    return _paragraph("<br>".join(keys), drawing.notes, ())


def section_caption(run: RunData, row: Row, drawing: Drawing | None) -> str:
    """The chosen side comes first."""
    sides = sorted(run.sides(row), key=lambda side: side is not row)
    verdicts = (_side(run, side) for side in sides)
    return next(verdicts) + _strata(drawing) + next(verdicts)


def _without_result(row: Row, warnings: Iterable[str]) -> str:
    head = f"{_swatch(band_colour(row))}<b>{row['side'].capitalize()}: {escape(row['status'].replace('_', ' '))}</b>"
    return _paragraph(head, [row["message"] or ""], warnings)


def _side(run: RunData, row: Row) -> str:
    name, warnings = row["side"].capitalize(), run.warnings(row)
    if row["fos"] is None:
        return _without_result(row, warnings)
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
    return _paragraph(head, [f"{slide['depth']:.1f} {length} deep"], slide["warnings"]) + _strata(drawing)


def model_caption(drawing: Drawing | None, warnings: Iterable[str]) -> str:
    return _paragraph("", (), warnings) + _strata(drawing)


def trial_caption(sides: Sequence[Row], before: Sequence[Row], drawing: Drawing | None) -> str:
    """Both verdicts come before any warning, so that both are in sight."""
    verdicts, warnings = [], []
    for side, old in zip(sides, before):
        name = side["side"].capitalize()
        warnings += [f"{name}: {text}" for text in side["warnings"]]
        if side["fos"] is None:
            verdicts.append(_without_result(side, ()))
        else:
            was = f" (it was {old['fos']:.3f})" if sides is not before and old["fos"] is not None else ""
            verdicts.append(
                _paragraph(_verdict(name, side, side["is_overdesign"]) + was, [side["load_case"] or ""], ())
            )
    return "".join(verdicts) + _paragraph("", (), warnings) + _strata(drawing)
