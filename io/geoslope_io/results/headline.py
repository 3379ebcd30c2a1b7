"""What every output says first about a run, in the same words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Protocol

from geoslope.verdicts import Verdict


class Judged(Protocol):
    """A row as it is solved, or as it is read back."""

    @property
    def status(self) -> str: ...
    @property
    def fos(self) -> float | None: ...
    @property
    def verdict(self) -> Verdict | None: ...


class Headline:
    """Counts rows of the layer `sections` by their verdict."""

    def __init__(self, rows: Iterable[Judged] = ()) -> None:
        self.counts = Counter(dict.fromkeys(("below", "unproven", "no_result", "meets", "flat"), 0))
        self.lowest: float | None = None
        self.add(rows)

    def add(self, rows: Iterable[Judged]) -> None:
        for row in rows:
            self.counts[row.verdict or ("flat" if row.status == "flat" else "no_result")] += 1
            if row.verdict and row.fos is not None and (self.lowest is None or row.fos < self.lowest):
                self.lowest = row.fos

    @property
    def is_pass(self) -> bool:
        return self.counts["meets"] > 0 and self.counts["meets"] + self.counts["flat"] == self.counts.total()

    def __str__(self) -> str:
        counts = self.counts
        lowest = "No row has a factor." if self.lowest is None else f"The lowest factor is {self.lowest:.3f}."
        return (
            f"Of {counts.total()} rows: {counts['below']} below target, {counts['unproven']} unproven, "
            f"{counts['no_result']} without a result. {lowest}"
        )
