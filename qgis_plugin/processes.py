"""Child processes, clear of QGIS's environment. Every call blocks, so it belongs in the background."""

from __future__ import annotations

import os
import queue
import re
import subprocess
import tempfile
import threading
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from typing import IO, Any

from .problems import Cancelled, Feedback, Problem
from .programs import is_qgis_folder

# QGIS's launchers point these at its own Python, GDAL and PROJ, which break another Python's.
_FOREIGN = ("PYTHON", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH", "LD_LIBRARY_PATH", "DYLD_")
_LINES_QUOTED = 6


def clean_environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_FOREIGN)}
    if "PATH" in kept:
        kept["PATH"] = os.pathsep.join(each for each in kept["PATH"].split(os.pathsep) if not is_qgis_folder(each))
    return {**kept, "PYTHONIOENCODING": "utf-8"}


class Child:
    def __init__(self, command: Sequence[Any], takes_input: bool = False) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        self._lines: queue.Queue[bytes | None] = queue.Queue()
        try:
            self._process = subprocess.Popen(
                [str(word) for word in command],
                stdin=subprocess.PIPE if takes_input else subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=self._errors,
                env=clean_environment(),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            self._errors.close()
            raise Problem(f"{command[0]} cannot be started ({error.strerror}).") from None
        threading.Thread(target=self._read, args=(self._process.stdout,), daemon=True).start()

    def _read(self, stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                self._lines.put(line)
        self._lines.put(None)

    @property
    def is_running(self) -> bool:
        return self._process.poll() is None

    def send(self, line: str) -> None:
        """If the child has stopped, the next line says why."""
        assert self._process.stdin is not None
        with suppress(OSError):
            self._process.stdin.write(f"{line}\n".encode())
            self._process.stdin.flush()

    def next_line(self, feedback: Feedback) -> str | None:
        """None once the child has ended well."""
        while not feedback.isCanceled():
            try:
                line = self._lines.get(timeout=0.1)
            except queue.Empty:
                continue
            if line is not None:
                return line.decode("utf-8", "replace").strip()
            if self._process.wait():
                self._errors.seek(0)
                raise Problem(_complaint(self._errors.read().decode("utf-8", "replace"), self._process.returncode))
            return None
        raise Cancelled("Cancelled.")

    def close(self) -> None:
        """A run that is killed loses no finished section."""
        self._process.kill()
        self._process.wait()
        self._errors.close()
        if self._process.stdin:
            with suppress(OSError):
                self._process.stdin.close()


def execute(command: Sequence[Any], feedback: Feedback, on_line: Callable[[str], None] = lambda line: None) -> str:
    """Returns the last line printed."""
    last = ""
    with closing(Child(command)) as child:
        while (line := child.next_line(feedback)) is not None:
            on_line(last := line)
    return last


def _complaint(printed: str, status: int) -> str:
    own = re.search(r"^Error: (.*)", printed, re.MULTILINE | re.DOTALL)
    if own:
        return own[1].strip()
    return "\n".join([f"It stopped with status {status}.", *printed.strip().splitlines()[-_LINES_QUOTED:]])
