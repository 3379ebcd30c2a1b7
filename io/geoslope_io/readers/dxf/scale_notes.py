"""Notes such as "Scale 1:200" and "H 1:500 V 1:100", in several languages."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from geoslope_io.readers.dxf.content import Label
from geoslope_io.readers.units import FOOT

Subject = Literal["across", "up", "both", "exaggeration"]

_RATIO = re.compile(
    r"(?<![\d.,])1\s*(?:[:/\N{FULLWIDTH COLON}]\s*(?P<ratio>\d{1,3}[ ,.]\d{3}(?![\d:])|\d+(?:[.,]\d+)?)"
    r"|(?:\"|''|in(?:ch)?\.?)\s*=\s*(?P<feet>\d+)\s*(?:'|f))"
)
_SCALE = re.compile(
    r"scal[ae]|[eé]chelle|schaal|skala|ma(ß|ss)stab|ölçek|масштаб|比例|縮尺|^\W*(m|e|esc|s)\W*$", re.IGNORECASE
)
_WAYS: dict[Subject, re.Pattern[str]] = {
    "across": re.compile(r"\b(e?h|hz|hor\w*|längen?|горизонт.{0,8})\b|水平|横(?!断)", re.IGNORECASE),
    "up": re.compile(r"\b(e?v|vt|ver\w*|höhen?|вертикал.{0,8})\b|垂直|竖|纵(?!断)", re.IGNORECASE),
}
_EXAGGERATION = re.compile(r"(?:exag\w*|\bv\.e\.|überhöh\w*)\D{0,6}(\d+)(?![\d:])|(\d+)\s*x\D{0,12}exag", re.IGNORECASE)
# Smaller ratios are batters.
_LEAST_RATIO = 10


class ScaleNote(NamedTuple):
    """`value` is in metres of ground to each unit of the paper, which is `paper` metres; or is the exaggeration."""

    label: Label
    subject: Subject
    value: float
    paper: float = 1e-3


def scale_notes(texts: Sequence[Label]) -> Iterator[ScaleNote]:
    for label in texts:
        if stated := _EXAGGERATION.search(label.text):
            yield ScaleNote(label, "exaggeration", max(float(stated[1] or stated[2]), 1))
        ratios = list(_RATIO.finditer(label.text))
        words = _RATIO.split(label.text)[::3]
        # The word for the direction stands before each ratio, or else after it.
        subjects = [_subject(each) for each in (words[:-1] if _subject(words[0]) else words[1:])]
        is_scale = bool(_SCALE.search(words[0]) or _SCALE.search(words[-1]))
        if is_scale and len(ratios) == 2 and not any(subjects):
            subjects = ["across", "up"]
        for ratio, subject in zip(ratios, subjects, strict=True):
            if ratio["feet"]:
                yield ScaleNote(label, subject or "both", float(ratio["feet"]) * FOOT, FOOT / 12)
            elif (subject or is_scale) and (value := _number(ratio["ratio"])) >= _LEAST_RATIO:
                yield ScaleNote(label, subject or "both", value * 1e-3)


def _subject(words: str) -> Subject | None:
    found = [subject for subject, pattern in _WAYS.items() if pattern.search(words)]
    return found[0] if len(found) == 1 else None


def _number(text: str) -> float:
    return float(re.sub(r"[ ,.](?=\d{3}$)", "", text).replace(",", "."))
