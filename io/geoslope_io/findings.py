"""Findings as every output lists them: the most harmful first, and like ones on one line."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from geoslope.errors import Notice
from geoslope.verdicts import DOUBTS

# After the kinds that make a row unproven, these. Any other kind ranks with assumptions.
_BY_HARM = (
    *("refused", "no_model", *DOUBTS),
    *("vertical_unit", "doubtful_value", "lens", "undeclared_no_data", "unread_entities", "collar_level"),
    *("carried_down", "repair", "dropped_row", "no_data_cut_short", "no_data_bridged", "datum", "assumption"),
    *("unused_layers", "station_equation", "tight_bend", "leave_one_out", "unused", "unused_zone"),
)
# A place in brackets, or a word with a digit in it, less the punctuation that ends it.
_PARTICULAR = re.compile(r"(\(-?\d[-\d., ]*\)|\[\d[-\d., ]*\]|(?<![^\s(])[^\s\d(]*\d(?:\S*[^\s.,;:)])?)")


def by_harm(findings: Iterable[Notice]) -> list[Notice]:
    def harm(notice: Notice) -> int:
        return _BY_HARM.index(notice.kind if notice.kind in _BY_HARM else "assumption")

    return sorted(findings, key=harm)


def summarised(findings: Iterable[Notice]) -> list[Notice]:
    """Findings are alike if they differ only in their places, numbers and numbered names."""
    alike: dict[tuple[str, ...], list[Notice]] = defaultdict(list)
    for notice in dict.fromkeys(findings):
        alike[notice.kind, *_PARTICULAR.split(notice)[::2]].append(notice)
    return by_harm(_as_one(group) for group in alike.values())


def _as_one(group: Sequence[Notice]) -> Notice:
    first, *others = group
    if not others:
        return first
    particulars = [_PARTICULAR.findall(notice) for notice in group]
    differing = [index for index, words in enumerate(zip(*particulars, strict=True)) if len(set(words)) > 1]
    rest = "; ".join(", ".join(words[index] for index in differing) for words in particulars[1:])
    return Notice(first.kind, f"{first} The like {len(others)} more time(s): {rest}.")
