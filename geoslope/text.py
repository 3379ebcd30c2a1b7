"""Tables as lines of plain text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence


def aligned(table: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        yield "  " + "  ".join(cell.ljust(width) for cell, width in zip(cells, widths, strict=True)).rstrip()


def shortened(words: str, most: int, mark: str = " ... and more ... ") -> str:
    """Its middle is cut out, as a long list is often followed by what was done about it."""
    if len(words) <= most:
        return words
    tail = min(most // 4, 150)
    return words[: most - tail - len(mark)] + mark + words[-tail:]
