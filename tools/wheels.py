"""Checks that geoslope installs from wheels alone on each system and Python, and that its lower bounds work.

Start it with the Python of `.venv`. It uses uv, as pip reads a requirement's conditions for this computer only.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
UV = shutil.which("uv", path=os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]))
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# Each with uv's name for it, and the version of macOS.
SYSTEMS = {
    "Windows": ("x86_64-pc-windows-msvc", ""),
    "macOS 15, Intel": ("x86_64-apple-darwin", "15.0"),
    "macOS 15, Apple silicon": ("aarch64-apple-darwin", "15.0"),
    "macOS 14, Apple silicon": ("aarch64-apple-darwin", "14.0"),
    "Linux": ("x86_64-manylinux_2_28", ""),
    "Linux on Arm": ("aarch64-manylinux_2_28", ""),
}
# With lower bounds, these cover every library: the sample, each reader and writer, a cluster and the solver.
TESTS = ["tests/io", "tests/equilibrium/test_published.py", "tests/studies/test_probability.py"]


def resolve(system, python, *options, requirement=None):
    """The version of each package, or None with the reason printed."""
    platform, macos = SYSTEMS[system]
    source = ["-"] if requirement else ["pyproject.toml", "--extra", "cluster"]
    command = [UV, "pip", "compile", *source, "--python-platform", platform, "--python-version", python, *options]
    done = subprocess.run(
        [*command, "--quiet", "--no-header", "--no-annotate"],
        input=requirement,
        cwd=ROOT,
        env=os.environ | ({"MACOSX_DEPLOYMENT_TARGET": macos} if macos else {}),
        capture_output=True,
        text=True,
    )
    if done.returncode and not requirement:
        print(done.stderr)
    return None if done.returncode else dict(line.split("==") for line in done.stdout.split())


def check_system(system, python):
    """Returns what is wrong, if anything, and a remark."""
    wheels = resolve(system, python, "--only-binary", ":all:")
    if wheels is None:
        return "some library has no wheel", ""
    has_fiona = resolve(system, python, "--only-binary", ":all:", "--no-deps", requirement="fiona>=1.10") is not None
    if has_fiona != ("fiona" in wheels):
        return "fiona has a wheel here, so change its condition in pyproject.toml", ""
    # Unless told otherwise, pip takes the newest release even if it must compile it.
    newest = resolve(system, python) or {}
    compiled = [name for name, version in newest.items() if wheels.get(name) != version]
    remark = f"numba {wheels['numba']}, {'fiona' if has_fiona else 'no fiona'}"
    return "", remark + (f"; needs --prefer-binary for {', '.join(compiled)}" if compiled else "")


def check_systems():
    faults = 0
    for system in SYSTEMS:
        for python in PYTHONS:
            fault, remark = check_system(system, python)
            print(f"{system}, Python {python}: {f'FAILS: {fault}' if fault else remark}", flush=True)
            faults += bool(fault)
    return faults


def check_lowest(tests):
    """In a new environment, with each library that geoslope names at its lower bound."""
    with tempfile.TemporaryDirectory() as folder:
        python = Path(folder) / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
        install = [UV, "pip", "install", "--python", python, "--only-binary", ":all:"]
        # An older numba would overwrite the solver that the clone has compiled.
        environment = os.environ | {"NUMBA_CACHE_DIR": str(Path(folder) / "numba")}
        for command in (
            [UV, "venv", "--no-python-downloads", "--python", PYTHONS[0], folder],
            [*install, "--resolution", "lowest-direct", "--requirement", "pyproject.toml", "--extra", "cluster"],
            [*install, "--quiet", "playwright", "pypdf", "pytest"],
            [UV, "pip", "install", "--python", python, "--quiet", "--no-deps", "--editable", "."],
            [python, "-m", "pytest", "-p", "no:cacheprovider", *tests],
        ):
            if status := subprocess.call(command, cwd=ROOT, env=environment):
                return status
    return 0


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lowest", action="store_true", help="run tests at the lower bounds, on Python 3.11")
    parser.add_argument("pytest", nargs="*", help="after --, words for pytest in place of the usual files")
    options = parser.parse_args()
    if UV is None:
        parser.error("install uv first")
    sys.exit(check_lowest(options.pytest or TESTS) if options.lowest else bool(check_systems()))


if __name__ == "__main__":
    main()
