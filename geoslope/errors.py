"""What goes wrong, and what is merely worth knowing."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from geoslope.verdicts import Rank, rank_of


class GeoslopeError(Exception):
    """The base of every error that geoslope raises on purpose.

    Examples
    --------
    >>> import geoslope
    >>> issubclass(geoslope.InputError, geoslope.GeoslopeError)
    True
    """


class InputError(GeoslopeError, ValueError):
    """The input cannot be used. The message names the place and the mend.

    Examples
    --------
    >>> import geoslope
    >>> try:
    ...     geoslope.Material(unit_weight=20, cohesoin=5)
    ... except geoslope.InputError as error:
    ...     print(error)
    cohesoin: unknown key; did you mean 'cohesion'?
    """


class NoSolutionError(GeoslopeError):
    """The input is valid, but it has no factor of safety.

    Parameters
    ----------
    outcome : str
        A fixed name for the reason, such as "flat" or "no_convergence". It is kept as an attribute.
    message : str
        The reason in words.

    Examples
    --------
    >>> import geoslope
    >>> clay = {"clay": {"unit_weight": 20, "cohesion": 10}}
    >>> level = geoslope.Section(ground=[[0, 0], [50, 0]], bottom=-10, materials=clay, layers=[{"material": "clay"}])
    >>> try:
    ...     geoslope.search(level)
    ... except geoslope.NoSolutionError as error:
    ...     print(error.outcome)
    flat
    """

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
    """A warning in plain words. It is a string, with a kind.

    Parameters
    ----------
    kind : str
        A fixed name to filter and group by. It is kept as an attribute.
    text : str
        The warning.

    Examples
    --------
    >>> import geoslope
    >>> notice = geoslope.Notice("edge", "The surface reaches the edge of the section.")
    >>> notice.kind, notice.rank
    ('edge', 'too_high')
    """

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
