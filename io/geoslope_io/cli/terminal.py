"""Printing, progress and the exit status."""

from __future__ import annotations

import json
import logging
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TextIO


def say(lines: Iterable[str], stream: TextIO | None = None) -> None:
    """Print, without the control characters that a name from a file could use to drive the terminal."""
    stream = stream or sys.stdout
    for line in lines:
        text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", line)
        print(
            text.encode(stream.encoding or "utf-8", "replace").decode(stream.encoding or "utf-8"),
            file=stream,
            flush=True,
        )


def say_json(value: Mapping[str, object]) -> None:
    print(json.dumps(value), flush=True)


def is_attended() -> bool:
    return bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())


def confirmed(question: str) -> bool:
    say([f"{question} [y/N]"], sys.stderr)
    return sys.stdin.readline().strip().lower() in ("y", "yes")


class _ToTerminal(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say([record.getMessage()], sys.stderr)


@contextmanager
def guarded() -> Iterator[None]:
    """Show the library's messages, and turn its errors into one message and an exit status."""
    logger, handler = logging.getLogger("geoslope"), _ToTerminal()
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        from geoslope.errors import GeoslopeError

        try:
            yield
        except GeoslopeError as error:
            say([f"Error: {error}"], sys.stderr)
            raise SystemExit(2) from None
    except KeyboardInterrupt:
        say(["Interrupted. Earlier results are unchanged, and the same command resumes a run."], sys.stderr)
        raise SystemExit(130) from None
    finally:
        logger.removeHandler(handler)


@contextmanager
def progress_display(as_json: bool) -> Iterator[Callable[[int, int], None]]:
    if as_json:
        yield lambda done, total: say_json({"event": "progress", "done": done, "total": total})
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn

    bar = Progress(
        TextColumn("{task.description}"),
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        refresh_per_second=4,
    )
    task = bar.add_task("Sections")

    def advance(done: int, total: int) -> None:
        # Not before the inputs have been read, so that an error in them stands alone.
        bar.update(task, completed=done, total=total)
        bar.start()
        if done == total:
            bar.stop()
            say(["Writing the results."], sys.stderr)

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()


@contextmanager
def share_display(title: str) -> Iterator[Callable[[float], None]]:
    """A bar for one long computation. It leaves nothing behind, and appears only in a terminal."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    console, columns = Console(stderr=True), (TextColumn(title), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.update(task, completed=share)
