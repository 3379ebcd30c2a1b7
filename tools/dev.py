"""Sets up `.venv` if needed, then runs the sample, the tests or the linters, or builds the manual.

It needs only Python.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
TASKS = {
    "sample": [["geoslope", "run", "sample_data/road/project.toml", "--out", "results"]],
    # One process for each core, each with whole files in the order collected. A later `-n 0` turns that off.
    "test": [["pytest", "-n", "logical", "--dist", "loadfile", "--no-loadscope-reorder"]],
    "lint": [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports", "--no-cache"]],
    "docs": [["mkdocs", "build", "--strict"]],
}
EXTRAS = {"sample": "", "docs": "[docs]"}


def call(*command):
    status = subprocess.call([str(word) for word in command], cwd=ROOT)
    if status:
        sys.exit(status)


def set_up(extras):
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed{extras}"
    if any(each.is_file() and each.read_text() == wanted for each in (stamp, VENV / "installed[dev]")):
        return
    print("Installing geoslope and its libraries into .venv", flush=True)
    call(sys.executable, "-m", "venv", VENV)
    options = "--quiet", "--disable-pip-version-check", "--prefer-binary"
    call(PYTHON, "-m", "pip", "install", *options, "--editable", f".{extras}")
    stamp.write_text(wanted)


def main():
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what meets an older Python)
        sys.exit("geoslope needs Python 3.11 or later.")
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        sys.exit(f"Usage: python3 tools/dev.py {'|'.join(TASKS)} [more arguments]")
    set_up(EXTRAS.get(sys.argv[1], "[dev]"))
    for program, *arguments in TASKS[sys.argv[1]]:
        call(PYTHON.with_name(program), *arguments, *sys.argv[2:])


if __name__ == "__main__":
    main()
