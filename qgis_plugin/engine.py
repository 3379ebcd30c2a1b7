"""The geoslope command: finding it, running a project, and asking it things while it stays running."""

from __future__ import annotations

import hashlib
import json
import re
import threading
from collections.abc import Callable
from configparser import ConfigParser
from pathlib import Path
from typing import Any

from .problems import Cancelled, EngineMissing, Fault, Feedback, Problem
from .processes import Child, execute
from .programs import find_commands

HOME = Path(__file__).parent
PROTOCOL = 1
Answer = dict[str, Any]


def bundled_wheel() -> Path:
    for wheel in HOME.glob("geoslope-*.whl"):
        return wheel
    raise Problem("This copy of the plugin has no engine in it. Install the plugin from its zip.")


def wheel_digest() -> str:
    return hashlib.sha256(bundled_wheel().read_bytes()).hexdigest()


def stamp_in(own_folder: Path) -> Path:
    """It names the wheel that was installed there, and is written last."""
    return own_folder / "wheel.sha256"


class Engine:
    """`program` is the geoslope command, or a Python that has the package."""

    def __init__(self, program: str, feedback: Feedback) -> None:
        is_python = Path(program).stem.lower().startswith("py")
        self.program = program
        self.command = [program, *(["-I", "-X", "utf8", "-m", "geoslope_io"] if is_python else [])]
        self.version = self._checked_version(feedback)

    def _checked_version(self, feedback: Feedback) -> str:
        try:
            found = re.fullmatch(r"geoslope (\S+)", execute([*self.command, "--version"], feedback))
        except Cancelled:
            raise
        except Problem as problem:
            raise EngineMissing(f"{self.program} is not a working geoslope engine. {problem}") from None
        if not found:
            raise EngineMissing(f"{self.program} is not the geoslope engine. Choose another program.")
        metadata = ConfigParser()
        metadata.read(HOME / "metadata.txt", encoding="utf-8")
        wanted = metadata["general"]["version"].split(".")[:2]
        if found[1].split(".")[:2] != wanted:
            raise EngineMissing(
                f"The engine at {self.program} is version {found[1]}, but this plugin needs {'.'.join(wanted)}."
            )
        return found[1]

    def run(self, project: Path, out: Path, feedback: Feedback, workers: int = 0) -> Answer:
        def report(line: str) -> None:
            if line.startswith('{"event": "progress"'):
                event = json.loads(line)
                feedback.setProgress(100 * event["done"] / event["total"])

        options = ["--out", out.absolute(), "--progress", "json", *(["--workers", workers] if workers else [])]
        return json.loads(execute([*self.command, "run", project.absolute(), *options], feedback, report))


def find_engine(chosen: str, own_folder: Path, feedback: Feedback) -> Engine:
    """The user's choice if there is one; else the first that works and is of this release."""
    problems = []
    for program in [chosen] if chosen else find_commands(own_folder):
        try:
            stamp = stamp_in(own_folder)
            if own_folder in Path(program).parents and not (stamp.is_file() and stamp.read_text() == wheel_digest()):
                raise EngineMissing("The engine that is installed is not the one that came with this plugin.")
            return Engine(program, feedback)
        except EngineMissing as problem:
            problems.append(problem)
    raise problems[0] if problems else EngineMissing("The geoslope engine is not installed yet.")


class Bridge:
    """An engine that starts at the first request and stays running. Requests from several threads take turns."""

    def __init__(self, find: Callable[[Feedback], Engine]) -> None:
        self._find, self._turn = find, threading.Lock()
        self._child: Child | None = None
        self._is_retired = False
        self.engine: Engine | None = None

    def ask(self, feedback: Feedback, verb: str, **arguments: Any) -> Answer:
        while not self._turn.acquire(timeout=0.1):
            if feedback.isCanceled():
                raise Cancelled("Cancelled.")
        try:
            child = self._running(feedback)
            child.send(json.dumps({"verb": verb, **arguments}, default=str))
            reply = _next_object(child, feedback)
        except BaseException:  # Its next line would answer this request, and not the next.
            self._stop()
            raise
        finally:
            self._turn.release()
        if "faults" in reply:
            faults = [Fault(**each) for each in reply["faults"]]
            raise Problem("\n".join(map(str, faults)), faults, reply["trace"])
        return reply["answer"]

    def _running(self, feedback: Feedback) -> Child:
        if self._child is None or self._is_retired or not self._child.is_running:
            self._stop()
            self._is_retired, self.engine = False, self._find(feedback)
            self._child = Child([*self.engine.command, "bridge"], takes_input=True)
            try:
                is_understood, why = _next_object(self._child, feedback) == {"protocol": PROTOCOL}, ""
            except Cancelled:
                raise
            except Problem as problem:
                is_understood, why = False, f" ({problem})"
            if not is_understood:
                raise EngineMissing(f"The engine at {self.engine.program} does not work with this plugin.{why}")
        return self._child

    def _stop(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None

    def close(self) -> None:
        """The next request starts the engine again. One in hand is finished first."""
        self._is_retired = True
        if self._turn.acquire(blocking=False):
            self._stop()
            self._turn.release()


def _next_object(child: Child, feedback: Feedback) -> Answer:
    """A library may print lines of its own."""
    while (line := child.next_line(feedback)) is not None:
        if line.startswith('{"'):
            return json.loads(line)
    raise Problem("The engine stopped without an answer. Try again.")
