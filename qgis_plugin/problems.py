"""How work in the background ends badly, and how it is cancelled."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol


class Fault(NamedTuple):
    path: Sequence[Any]  # of its key, with the number or name of each row
    place: str  # the same in the window's words
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


class Problem(Exception):
    """Its text is for the user. `trace` is for the log."""

    def __init__(self, text: str, faults: Sequence[Fault] = (), trace: str = "") -> None:
        super().__init__(text)
        self.faults, self.trace = faults or [Fault((), "", text)], trace


class EngineMissing(Problem):
    pass


class Cancelled(Problem):
    pass


class Feedback(Protocol):
    """A job, or the feedback of a Processing algorithm."""

    def isCanceled(self) -> bool: ...

    def setProgress(self, percent: float) -> None: ...
