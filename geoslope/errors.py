"""What goes wrong, and what is merely worth knowing."""

from __future__ import annotations

from geoslope.verdicts import Rank, rank_of

# How a row reports an exception that nobody foresaw.
INTERNAL_ERROR = "Internal error, please report it: "


class GeoslopeError(Exception):
    """Base of every error that geoslope raises on purpose."""


class InputError(GeoslopeError, ValueError):
    """The input cannot be used. The message names the place and the mend."""


class NoSolutionError(GeoslopeError):
    """The input is valid but has no factor of safety. `outcome` names the reason."""

    def __init__(self, outcome: str, message: str) -> None:
        super().__init__(outcome, message)
        self.outcome = outcome

    def __str__(self) -> str:
        return str(self.args[1])


class Notice(str):
    """A warning in plain words. `kind` is a fixed name to filter and group by."""

    kind: str

    def __new__(cls, kind: str, text: str) -> Notice:
        notice = super().__new__(cls, text)
        notice.kind = kind
        return notice

    @property
    def rank(self) -> Rank:
        """Whether the factor may be "too_high" or "too_low", or this is only a "note"."""
        return rank_of(self.kind)

    def __reduce__(self) -> tuple[type[Notice], tuple[str, str]]:
        return Notice, (self.kind, str(self))
