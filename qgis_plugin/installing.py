"""Installing the engine that the zip carries, into a Python environment of its own."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from .engine import bundled_wheel, stamp_in, wheel_digest
from .problems import Cancelled, Feedback, Problem
from .processes import execute
from .programs import IS_WINDOWS, VERSIONS, is_qgis_folder, python_of

DOWNLOADS = "https://www.python.org/downloads/"
_NO_WHEELS = ("win32", "win-arm64")
_DESCRIBE = "import sys, sysconfig; print('%d.%d' % sys.version_info[:2], sysconfig.get_platform())"
_NEEDED = "import ctypes, pip, sqlite3, ssl"
_FIRST_SEARCH = """
import geoslope, geoslope_io.bridge.requests
soil = {"unit_weight": 20, "cohesion": 10, "friction_angle": 25}
geoslope.search(geoslope.Section(
    ground=[[-30, 0], [0, 0], [20, 10], [50, 10]], bottom=-10, materials={"soil": soil}, layers=[{"material": "soil"}],
    tension_crack={"depth": "auto"},
))
"""
# About as many as pip collects. Only the progress bar depends on it.
_LIBRARIES = 55

Say = Callable[[str], None]


def install_engine(pythons: Sequence[str], folder: Path, feedback: Feedback, say: Say, is_afresh: bool = False) -> None:
    """With the first of `pythons` that will do. Unless `is_afresh`, an environment that works keeps its libraries."""
    wheel, python = bundled_wheel(), python_of(folder)
    say("Looking for Python")
    if is_afresh or _fault(execute, [python, "-I", "-c", _NEEDED], feedback):
        _make_environment(pythons, folder, feedback, say)
    stamp_in(folder).unlink(missing_ok=True)
    collected = 0

    def follow(line: str) -> None:
        nonlocal collected
        if line.startswith("Collecting "):
            collected += 1
            feedback.setProgress(5 + 45 * min(collected / _LIBRARIES, 1))
            say(f"Downloading {re.split('[<>=!~]', line.split()[1])[0]}")
        elif line.startswith("Installing collected"):
            feedback.setProgress(55)
            say("Installing the libraries, which may take a few minutes")

    pip = [python, "-I", "-X", "utf8", "-u", "-m", "pip", "install", "--disable-pip-version-check", "--no-input"]
    if fault := _fault(execute, [*pip, "--prefer-binary", wheel], feedback, follow):
        raise Problem(
            "The engine's libraries could not be installed. Check that this computer reaches the internet and has "
            f"2 GB free, and try again. Behind a proxy, ask for pip to be set up for it.\n{fault}"
        )
    # pip keeps an engine of the same version number, even if it is another build.
    execute([*pip, "--force-reinstall", "--no-deps", wheel], feedback)
    feedback.setProgress(75)
    say("Compiling the solver, which takes about a minute")
    execute([python, "-I", "-c", _FIRST_SEARCH], feedback)
    stamp_in(folder).write_text(wheel_digest())


def _fault(attempt: Callable[..., object], *arguments: object) -> str:
    try:
        attempt(*arguments)
    except Cancelled:
        raise
    except Problem as problem:
        return str(problem)
    return ""


def _make_environment(pythons: Sequence[str], folder: Path, feedback: Feedback, say: Say) -> None:
    faults = []
    for python in pythons:
        faults.append(_fault(_environment_from, python, folder, feedback, say))
        if not faults[-1]:
            return
    raise Problem("\n".join([_what_to_install(), *faults]))


def _what_to_install() -> str:
    if IS_WINDOWS or sys.platform == "darwin":
        kind = "the Windows installer (64-bit)" if IS_WINDOWS else "the macOS installer"
        how = f"Download {kind} of Python 3.13 from {DOWNLOADS}, and run it with its usual choices."
    else:
        how = f"Install your system's packages python3 and python3-venv, or get Python from {DOWNLOADS}."
    return f"No suitable Python was found; it must be {VERSIONS[-1]} to {VERSIONS[0]}. {how} Then press Install again."


def _environment_from(python: str, folder: Path, feedback: Feedback, say: Say) -> None:
    version, _, platform = execute([python, "-I", "-c", _DESCRIBE], feedback).partition(" ")
    if version not in VERSIONS:
        raise Problem(f"{python} is Python {version}.")
    if platform in _NO_WHEELS:
        raise Problem(f"{python} is for 32 bits or for Arm, and not for 64-bit Windows (x64).")
    say(f"Setting up Python {version}, from {python}")
    own = python_of(folder)
    if _fault(execute, [python, "-I", "-m", "venv", "--clear", "--without-pip", folder], feedback):
        raise Problem(f"{python} cannot make an environment in {folder}.")
    if IS_WINDOWS and is_qgis_folder(python):
        _lend_libraries(folder, Path(os.environ["OSGEO4W_ROOT"]) / "bin")
    # Debian's Python has no copy of pip to give, but may have one of its own.
    for command in ([own, "-I", "-m", "ensurepip"], [python, "-I", "-m", "pip", "--python", own, "install", "pip"]):
        if not _fault(execute, command, feedback):
            break
    if fault := _fault(execute, [own, "-I", "-c", _NEEDED], feedback):
        raise Problem(f"{python} lacks a part that is needed ({fault.splitlines()[-1]}).")


def _lend_libraries(environment: Path, libraries: Path) -> None:
    """QGIS for Windows keeps the DLLs of its Python's ssl and sqlite3 among its own, where Python does not look."""
    with suppress(OSError):
        line = f"import os; os.path.isdir({str(libraries)!a}) and os.add_dll_directory({str(libraries)!a})\n"
        (environment / "Lib" / "site-packages" / "qgis_libraries.pth").write_text(line)
