"""The `[document]` table: what title blocks say, and the paper and scales of sheets."""

from __future__ import annotations

import re
from datetime import date
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator, Field

from geoslope.errors import InputError
from geoslope.model.described import described
from geoslope.model.schema import InputModel, KeyProblems, suggest

INCH = 25.4
_RATIOS = (10, 1_000_000)


class Paper(NamedTuple):
    """It lies on its long side. Sizes are in millimetres."""

    name: str
    width: float
    height: float
    unit: float = 1.0  # of its paper space


PAPERS = {
    paper.name: paper
    for paper in (
        Paper("A3", 420, 297),
        Paper("ANSI B", 17 * INCH, 11 * INCH, INCH),
        Paper("A2", 594, 420),
        Paper("ANSI C", 22 * INCH, 17 * INCH, INCH),
        Paper("ANSI D", 34 * INCH, 22 * INCH, INCH),
        Paper("A1", 841, 594),
        Paper("ARCH D", 36 * INCH, 24 * INCH, INCH),
        Paper("ANSI E", 44 * INCH, 34 * INCH, INCH),
        Paper("A0", 1189, 841),
    )
}


def _as_text(value: Any) -> Any:
    """TOML reads a bare 2 as a number, and a bare 2026-03-01 as a date."""
    if isinstance(value, float | bool):
        raise ValueError(f"must be text, so write it in quotes, but is {value!r}")
    return str(value) if isinstance(value, int | date) else value


def _paper_name(value: Any) -> str:
    names = {name.replace(" ", ""): name for name in PAPERS}
    if name := names.get(re.sub(r"[\s_-]|^ISO", "", str(value).upper())):
        return name
    raise ValueError(f"'{value}' is not a size of paper that is known; {suggest('', PAPERS)}")


def _ratio(value: Any) -> float:
    words = re.sub(r"\s", "", str(value)).lower()
    number = r"(\d{1,9}(?:\.\d+)?)"
    if match := re.fullmatch(rf"(?:1[:/])?{number}", words):
        ratio = float(match[1])
    elif match := re.fullmatch(rf"1(?:\"|in|inch)={number}(?:'|ft|feet)", words):
        ratio = 12 * float(match[1])
    else:
        raise ValueError(f'must be a scale such as "1:500" or "1 in = 20 ft", but is {value!r}')
    if not _RATIOS[0] <= ratio <= _RATIOS[1]:
        raise ValueError(f"must be from 1:{_RATIOS[0]} to 1:{_RATIOS[1]}, but is 1:{ratio:g}")
    return ratio


Text = Annotated[str, BeforeValidator(_as_text), Field(max_length=250)]
Ratio = Annotated[float, BeforeValidator(_ratio)]


class DocumentKeys(InputModel):
    job: Text = described("Job", "For the title block.", "", is_common=True)
    number: Text = described("Number", "Of the drawing or the calculation.", "", is_common=True)
    revision: Text = described("Revision", "For the title block.", "", is_common=True)
    date: Text = described("Date", "For the title block.", "", is_common=True)
    drawn: Text = described("Drawn by", "For the title block.", "", is_common=True)
    checked: Text = described("Checked by", "For the title block.", "", is_common=True)
    paper: Annotated[str, BeforeValidator(_paper_name)] | None = described(
        "Paper",
        "The size of the sheets.",
        None,
        is_common=True,
        choices=[*PAPERS],
        usual="the template's, or A1, or ANSI D in feet",
    )
    scale: Ratio | None = described(
        "Scale of the sections", "As 1:500, or 1 in = 20 ft.", None, usual="the largest that suits"
    )
    plan_scale: Ratio | None = described(
        "Scale of the plan", "Of the plan and the long section, as 1:2500.", None, usual="the largest that suits"
    )
    template: str | None = described("Your title block", "A DXF file of your own sheet.", None, takes=["file"])
    attributes: dict[str, Text] = described(
        "Further attributes",
        "What further attributes of your title block say, by their tags.",
        {},
        parts=["Tag", "Text"],
    )
    layers: dict[str, Text] = described(
        "Your names of layers", "For the drawings. Ours may have wildcards.", {}, parts=["Our layer", "Your name"]
    )

    def title_fields(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in ("job", "number", "revision", "date", "drawn", "checked")}


def document_keys(table: object) -> DocumentKeys:
    """From the `document` entry of a TOML file."""
    if not isinstance(table, dict):
        raise InputError("document: must be a table of keys, under the heading [document].")
    try:
        return DocumentKeys(**table)
    except KeyProblems as error:
        raise error.under("document") from None
