"""The geoslope command as a child process. Every call blocks, so it belongs in a task."""

from __future__ import annotations

import json
import os
import queue
import re
import subprocess
import tempfile
import threading
from collections.abc import Callable, Sequence
from configparser import ConfigParser
from pathlib import Path
from typing import IO, Any, Protocol

from .programs import find_commands, is_qgis_folder, python_of

# QGIS's launchers point these at its own Python, GDAL and PROJ, which break another Python's.
_FOREIGN = ("PYTHON", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH", "LD_LIBRARY_PATH", "DYLD_")
_NO_WHEELS = ("win32", "win-arm64")
_LINES_QUOTED = 6


class Problem(Exception):
    """Its text is for the user."""


class EngineMissing(Problem):
    pass


class Cancelled(Problem):
    pass


class Feedback(Protocol):
    """A task, or the feedback of a Processing algorithm."""

    def isCanceled(self) -> bool: ...

    def setProgress(self, percent: float) -> None: ...


def clean_environment() -> dict[str, str]:
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_FOREIGN)}
    if "PATH" in kept:
        kept["PATH"] = os.pathsep.join(each for each in kept["PATH"].split(os.pathsep) if not is_qgis_folder(each))
    return {**kept, "PYTHONIOENCODING": "utf-8"}


def execute(command: Sequence[Any], feedback: Feedback, on_line: Callable[[str], None] = lambda line: None) -> str:
    """Returns the last line printed. A cancelled child is killed, which loses no finished section."""
    with tempfile.TemporaryFile() as errors:
        try:
            child = subprocess.Popen(
                [str(word) for word in command],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=errors,
                env=clean_environment(),
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise Problem(f"{command[0]} cannot be started ({error.strerror}).") from None
        try:
            last = _follow(child, feedback, on_line)
        except BaseException:
            child.kill()
            raise
        finally:
            child.wait()
        if child.returncode:
            errors.seek(0)
            raise Problem(_complaint(errors.read().decode("utf-8", "replace"), child.returncode))
    return last


def _follow(child: subprocess.Popen[bytes], feedback: Feedback, on_line: Callable[[str], None]) -> str:
    lines: queue.Queue[bytes | None] = queue.Queue()

    def read(stream: IO[bytes]) -> None:
        with stream:
            for line in stream:
                lines.put(line)
        lines.put(None)

    threading.Thread(target=read, args=(child.stdout,), daemon=True).start()
    last = ""
    while not feedback.isCanceled():
        try:
            line = lines.get(timeout=0.1)
        except queue.Empty:
            continue
        if line is None:
            return last
        last = line.decode("utf-8", "replace").strip()
        on_line(last)
    raise Cancelled("Cancelled.")


def _complaint(printed: str, status: int) -> str:
    own = re.search(r"^Error: (.*)", printed, re.MULTILINE | re.DOTALL)
    if own:
        return own[1].strip()
    return "\n".join([f"It stopped with status {status}.", *printed.strip().splitlines()[-_LINES_QUOTED:]])


class Engine:
    """`program` is the geoslope command, or a Python that has the package."""

    def __init__(self, program: str, feedback: Feedback) -> None:
        is_python = Path(program).stem.lower().startswith("py")
        self.program, self._feedback = program, feedback
        self._command = [program, *(["-I", "-X", "utf8", "-m", "geoslope_io"] if is_python else [])]
        self.version = self._checked_version()

    def _checked_version(self) -> str:
        try:
            found = re.fullmatch(r"geoslope (\S+)", execute([*self._command, "--version"], self._feedback))
        except Cancelled:
            raise
        except Problem as problem:
            raise EngineMissing(f"{self.program} is not a working geoslope engine. {problem}") from None
        if not found:
            raise EngineMissing(f"{self.program} is not the geoslope engine. Choose another program.")
        metadata = ConfigParser()
        metadata.read(Path(__file__).with_name("metadata.txt"), encoding="utf-8")
        wanted = metadata["general"]["version"].split(".")[:2]
        if found[1].split(".")[:2] != wanted:
            raise EngineMissing(
                f"The engine at {self.program} is version {found[1]}, but this plugin needs {'.'.join(wanted)}. "
                "Install the engine and the plugin from the same release."
            )
        return found[1]

    def ask(self, verb: str, **arguments: Any) -> dict[str, Any]:
        with tempfile.TemporaryDirectory() as folder:
            request = Path(folder) / "request.json"
            request.write_text(json.dumps({"verb": verb, **arguments}, default=str), encoding="utf-8")
            return json.loads(execute([*self._command, "bridge", request], self._feedback))

    def run(self, project: Path, out: Path, workers: int = 0) -> dict[str, Any]:
        def report(line: str) -> None:
            if line.startswith('{"event": "progress"'):
                event = json.loads(line)
                self._feedback.setProgress(100 * event["done"] / event["total"])

        options = ["--out", out.absolute(), "--progress", "json", *(["--workers", workers] if workers else [])]
        return json.loads(execute([*self._command, "run", project.absolute(), *options], self._feedback, report))


def find_engine(chosen: str, own_folder: Path, feedback: Feedback) -> Engine:
    """The user's choice if there is one; else the first that works and is of this release."""
    problems = []
    for program in [chosen] if chosen else find_commands(own_folder):
        try:
            return Engine(program, feedback)
        except EngineMissing as problem:
            problems.append(problem)
    raise problems[0] if problems else EngineMissing("The geoslope engine was not found. Choose it, or install it.")


def install_engine(python: str, source: Path, folder: Path, feedback: Feedback) -> Engine:
    if not (source.is_file() and source.suffix == ".whl") and not (source / "pyproject.toml").is_file():
        raise Problem(f"{source} is neither a wheel (.whl) nor geoslope's source folder. Choose one of them.")
    if execute([python, "-I", "-c", "import sys; print(sys.version_info >= (3, 11))"], feedback) != "True":
        raise Problem(f"{python} is not Python 3.11 or later. Install a newer one, and choose it.")
    if execute([python, "-I", "-c", "import sysconfig; print(sysconfig.get_platform())"], feedback) in _NO_WHEELS:
        raise Problem(f"{python} is for 32 bits or for Arm. Install Python for 64-bit Windows (x64), and choose it.")
    execute([python, "-I", "-m", "venv", "--clear", folder], feedback)
    feedback.setProgress(10)
    own_python, options = python_of(folder), ("--disable-pip-version-check", "--prefer-binary")
    execute([own_python, "-I", "-X", "utf8", "-m", "pip", "install", *options, source.absolute()], feedback)
    return Engine(own_python, feedback)
