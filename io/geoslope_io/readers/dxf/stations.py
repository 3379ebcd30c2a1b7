"""Station labels, and which section each belongs to."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from geoslope.errors import Notice
from geoslope.model.schema import Array
from geoslope_io.readers.dxf.clusters import distances
from geoslope_io.readers.dxf.content import Label
from geoslope_io.readers.dxf.repairs import DrawingFault

_WITH_PLUS = re.compile(
    r"(?<![\d.+])(?P<sign>(?<!\w)-)?(?P<whole>\d{1,5})\s?\+\s?(?P<rest>\d{2,3})(?P<part>[.,]\d+)?(?![\d+])"
)
_WITH_WORD = re.compile(
    r"\b(?:ch|chainage|sta|station|km)\b[\s.:=]*(?P<number>-?\d+(?:[.,]\d+)?)|\bch(?P<joined>\d+(?:[.,]\d+)?)",
    re.IGNORECASE,
)


def parse_station(text: str, bare: bool = False) -> float | None:
    """The chainage in 1+250, K71+700, 12+50 or CH 1250.00. With `bare`, a plain number will do."""
    found = list(_WITH_PLUS.finditer(text))
    if len(found) > 1:
        return None  # a title such as "0+000 to 0+110"
    if found:
        match = found[0]
        chainage = int(match["whole"] + match["rest"]) + float((match["part"] or "0").replace(",", "."))
        return -chainage if match["sign"] else chainage
    if named := _WITH_WORD.search(text):
        return float((named["number"] or named["joined"]).replace(",", ".")) * (
            1000 if named[0].lower().startswith("km") else 1
        )
    return float(text) if bare and re.fullmatch(r"-?\d+(\.\d+)?", text) else None


def assign_stations(boxes: Array, texts: Sequence[Label], own_layer: bool, notices: list[Notice]) -> list[float]:
    """One chainage for each section. A label between two sections could be either's, so the sheet's habit decides."""
    labels = [(label, chainage) for label in texts if (chainage := parse_station(label.text)) is not None]
    if own_layer and not labels:
        labels = [
            (label, chainage) for label in texts if (chainage := parse_station(label.text, bare=True)) is not None
        ]

    if len(boxes) == 1 and not labels:
        notices.append(Notice("assumption", "The one section has no station label, so its chainage is taken as 0."))
        return [0.0]

    def by(allowed: Callable[[Array], np.ndarray]) -> list[Counter[float]]:
        found = [Counter[float]() for _ in boxes]
        for label, chainage in labels:
            away = np.where(allowed(label.middle), distances(boxes, label.middle), np.inf)
            if np.isfinite(away.min()):
                found[int(away.argmin())][chainage] += 1
        return found

    def in_column(point: Array) -> np.ndarray:
        aside = np.maximum(np.maximum(boxes[:, 0] - point[0], point[0] - boxes[:, 2]), 0)
        return aside <= aside.min() + 0.1 * (boxes[:, 2] - boxes[:, 0])

    habits = [
        by(lambda point: np.ones(len(boxes), bool)),
        by(lambda point: in_column(point) & (boxes[:, 3] >= point[1])),
        by(lambda point: in_column(point) & (boxes[:, 1] <= point[1])),
    ]
    found = min(habits, key=lambda habit: sum(len(chainages) != 1 for chainages in habit))
    if any(len(own) != 1 for own in found):
        found = _by_majority(habits[0]) or found
    chainages: list[float] = []
    for box, own in zip(boxes, found, strict=True):
        middle = box.reshape(2, 2).mean(axis=0)
        if not own:
            raise DrawingFault(
                middle,
                "A section has no station label",
                "Add one such as 1+250, or name its layer as drawing.stations.",
            )
        if len(own) > 1:
            values = " and ".join(f"{chainage:g}" for chainage in sorted(own))
            raise DrawingFault(
                middle,
                f"A section has the stations {values}",
                "Delete the wrong one, or name the right layer as drawing.stations.",
            )
        if own.keys() & set(chainages):
            raise DrawingFault(middle, f"A second section has the station {min(own):g}", "Correct its label.")
        chainages += own
    for chainage in sorted({chainage for _, chainage in labels} - set(chainages)):
        notices.append(Notice("dropped_row", f"Station {chainage:g} has a label but no section."))
    return chainages


def _by_majority(votes: list[Counter[float]]) -> list[Counter[float]] | None:
    """Where each station is written several times, some labels are nearer to the next section than to their own."""
    totals = sum(votes, Counter[float]())
    if len(totals) != len(votes) or min(totals.values()) < 2:
        return None
    chainages = list(totals)
    table = np.array([[own[chainage] or -np.inf for chainage in chainages] for own in votes])
    try:
        return [Counter([chainages[index]]) for index in linear_sum_assignment(table, maximize=True)[1]]
    except ValueError:  # Some section is near to no label that is left for it.
        return None
