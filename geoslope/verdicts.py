"""How much each warning matters, and whether a factor can be said to meet its target."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Literal

Rank = Literal["too_high", "too_low", "note"]
Verdict = Literal["below", "meets", "unproven"]
RANK_LABELS: dict[Rank, str] = {"too_high": "May be too high", "too_low": "May be too low", "note": "Only a note"}
RANKS = tuple(RANK_LABELS)
# These stand between a factor and its target in a sentence.
VERDICT_WORDS = {"below": "is below", "meets": "meets", "unproven": "is unproven against"}

# The warnings under which a factor may be too high, and how many times too high. See docs/reference/results.md.
DOUBTS = {
    "unproved_boundary": math.inf,
    "bound_below_target": math.inf,
    "bedding_not_searched": math.inf,
    "outside_grid": math.inf,
    "slope_continues": 4.0,
    "design": 4.0,
    "doubtful_drawing": 3.3,
    "doubtful_pond": 2.0,
    "artesian": 2.0,
    "dry_hole": 2.0,
    "table_not_kept": 2.0,
    "high_suction": 2.0,
    "dry_start": 2.0,
    "perching_missed": 2.0,
    "carried_boundary": 1.5,
    "edge": 1.5,
    "bottom": 1.5,
    "limit": 1.5,
    "max_depth": 1.5,
    "coarse_dem": 1.5,
    "elastic_stresses": 1.5,
    "steep_scarp": 1.5,
    "dip_slope": 1.5,
    "storm_hours": 1.25,
    "small_m_alpha": 1.25,
    "unsolved": 1.15,
    "lambda_limit": 1.15,
    "above_upper_bound": 1.0,
    "study_doubt": 1.0,
}
_TOO_LOW = {"negative_lambda", "sliver", "carried_down", "crack_cuts_support", "steep_interslice", "wet_start"}


def rank_of(kind: str) -> Rank:
    return "too_high" if kind in DOUBTS else "too_low" if kind in _TOO_LOW else "note"


def highest_rank(kinds: Iterable[str]) -> Rank | None:
    return min(map(rank_of, kinds), key=RANKS.index, default=None)


def verdict_of(fos: float, target_fos: float, kinds: Iterable[str]) -> Verdict:
    """`kinds` are those of the warnings that bear on the factor."""
    if fos < target_fos:
        return "below"
    return "unproven" if any(fos < DOUBTS.get(kind, 1.0) * target_fos for kind in kinds) else "meets"


def urgency(verdict: str | None, fos: float | None, target_fos: float, status: str = "ok") -> tuple[int, float]:
    """The lowest governs: what is below its target, then what has no result or is unproven, then the rest."""
    if fos is None:
        return (3 if status == "flat" else 1), 0.0
    return {"below": 0, "unproven": 1}.get(verdict or "", 2), fos / target_fos
