"""What goes wrong, and what is merely worth knowing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from geoslope.verdicts import Rank, rank_of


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


class InternalError(GeoslopeError):
    """An exception that nobody foresaw, caught so that one bad section does not stop a road."""

    @classmethod
    def unless_foreseen(cls, error: Exception) -> GeoslopeError:
        return error if isinstance(error, GeoslopeError) else cls(f"Internal error, please report it: {error!r}")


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


def notice_pairs(notices: Iterable[Notice]) -> list[tuple[str, str]]:
    """Each one's kind and text, as JSON stores them."""
    return [(notice.kind, str(notice)) for notice in notices]


def notices_of(pairs: Iterable[Sequence[str]]) -> tuple[Notice, ...]:
    return tuple(Notice(kind, text) for kind, text in pairs)
