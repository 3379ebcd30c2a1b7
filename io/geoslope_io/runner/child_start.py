"""Starting a worker's process. This imports little, so that a command can start one before it loads the engine."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

Child = subprocess.Popen[bytes]

_started_early: list[Child] = []


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def can_start() -> bool:
    """Inside another program, the executable is that program."""
    return Path(sys.executable or "").name.lower().startswith("python")


def start_child() -> Child:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "geoslope_io.runner.worker_process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        start_new_session=True,  # Ctrl-C is for the parent.
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def stop_child(child: Child) -> None:
    with suppress(OSError), child:
        child.kill()


@contextmanager
def early_child(workers: int | None) -> Iterator[None]:
    """One worker loads the engine while this process does. On a first run it also does half of the compiling."""
    if can_start() and min(workers or core_count(), core_count()) > 1:
        with suppress(OSError):
            _started_early.append(start_child())
    try:
        yield
    finally:
        while _started_early:
            stop_child(_started_early.pop())


def take_early_child() -> Child | None:
    return _started_early.pop() if _started_early else None
