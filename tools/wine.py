"""Runs geoslope on Windows Python under Wine: the sample from awkward folders, a resume, and the tests of files.

Start it with the Python of `.venv`, whose run of the sample gives the factors to match. It needs micromamba, and
Debian's wine, wine64 and gcc-mingw-w64-x86-64-win32. Words after `--` go to pytest, in place of the usual files.
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import threading
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TOLERANCE = 0.005
TESTS = [
    *(f"tests/io/test_{name}.py" for name in ("commands", "outputs", "resuming", "report", "limits", "shapes")),
    *(f"tests/io/test_{name}.py" for name in ("verdicts", "windows", "without_fiona", "origin", "plugin_requests")),
    *(f"tests/io/test_{name}.py" for name in ("ags", "tables", "chainage", "landxml", "datums", "rasters")),
    "tests/io/test_drawing_text.py",
    "tests/plugin/test_without_qgis.py",
    "tests/test_compiled.py",
    "tests/test_promises.py",
]
# On Windows dask waits to read the same time five times running, which Wine's finer clock never gives.
WITHOUT_DASK = "not a_cluster and not a_scheduler"
# Wine 8 has no bcryptprimitives.dll, from which pydantic takes its random numbers.
PROCESS_PRNG = """
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
"""
FOLDERS = {
    "spaces and accents": r"C:\work\Déblai côté est – Łódź (n° 2)",  # noqa: RUF001
    "a long path": "C:\\work" + "\\A folder with a long name for a road scheme" * 5,
    "a share": r"\\server\projects\Road 7",
}


class Windows:
    """A Wine prefix and a Windows Python, which are kept in `home` for the next time."""

    def __init__(self, home, version):
        self.home, self.version = home, version
        self.prefix, self.python = home / "prefix", home / f"python{version}" / "python.exe"
        foreign = ("PYTHON", "NUMBA_", "XDG_CACHE", "VIRTUAL_ENV", "DISPLAY")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(foreign)}
        self.environment.pop("CI", None)  # QGIS and Chromium are not here, so their tests must skip.
        # Wine's own C library lacks functions that numpy calls. Wine takes the encoding of file names from the locale.
        self.environment |= {"WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=", "LC_ALL": "C.UTF-8"}
        self.environment |= {"WINEPREFIX": str(self.prefix), "WINEDEBUG": "-all"}

    def start(self, *words):
        streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(["wine", *map(str, words)], cwd=ROOT, env=self.environment, **streams)

    def run(self, *words, is_shown=False):
        """Returns the lines printed, and stops the script if the program fails."""
        child, lines = self.start(*words), []

        def read():
            for line in child.stdout:
                lines.append(line.decode("cp1252", "replace").rstrip())
                if is_shown:
                    print(lines[-1], flush=True)

        # Wine's own services may inherit the pipe, and hold it open long after the program has ended.
        reader = threading.Thread(target=read, daemon=True)
        reader.start()
        child.wait()
        reader.join(timeout=3)
        if child.returncode:
            sys.exit("\n".join([*([] if is_shown else lines), f"Status {child.returncode} from {words}"]))
        return lines

    def on_host(self, path):
        """Where Wine keeps a path on C: or on a share."""
        inside = path.replace("\\\\", "unc\\").replace("C:", "c:").replace("\\", "/")
        return self.prefix / "dosdevices" / inside

    def set_up(self):
        if not (self.prefix / "system.reg").exists():
            self.home.mkdir(parents=True, exist_ok=True)
            self.run("winecfg", "-v", "win10")
        folder = self.python.parent
        if not (folder / "bcryptprimitives.dll").exists():
            create = ["micromamba", "create", "--yes", "--quiet", "--prefix", folder, "--platform", "win-64"]
            subprocess.run([*create, "--channel", "conda-forge", f"python={self.version}"], check=True)
            (folder / "DLLs/_wmi.pyd").unlink(missing_ok=True)  # Wine cannot answer what `platform` asks of it.
            build = ["x86_64-w64-mingw32-gcc", "-shared", "-xc", "-", "-o", folder / "bcryptprimitives.dll"]
            subprocess.run([*build, "-ladvapi32"], input=PROCESS_PRNG, text=True, check=True)
            self.run(self.python, "-m", "ensurepip")
        # Wine 8 has no CopyFile2, which `shutil` can do without. The plugin's tests import it from the clone.
        lines = f'import _winapi; vars(_winapi).pop("CopyFile2", None)\nZ:{ROOT}\n'
        (folder / "Lib/site-packages/wine.pth").write_text(lines)

    def install(self):
        """As a user does, with Windows' own pip, so that the requirements are read as they are on Windows."""
        pip = [self.python, "-m", "pip", "install", "--quiet", "--no-compile", "--only-binary", ":all:"]
        self.run(*pip, "--no-warn-script-location", ".[dev]")

    def geoslope(self, *words):
        return self.python.parent / "Scripts/geoslope.exe", *words


def factors(results):
    with (results / "results.csv").open(encoding="utf-8", newline="") as file:
        return {(row["section_id"], row["side"]): (row["status"], row["fos"]) for row in csv.DictReader(file)}


def compare(title, found, expected):
    """Returns what differs by more than is allowed."""
    if {key: row[0] for key, row in found.items()} != {key: row[0] for key, row in expected.items()}:
        return [f"{title}: the rows or their statuses differ from those on Linux."]
    gaps = {key: abs(float(found[key][1]) / float(fos) - 1) for key, (_, fos) in expected.items() if fos}
    largest = ", ".join(f"{gap:.3%}" for gap in sorted(gaps.values(), reverse=True)[:3])
    print(f"{title}: of {len(gaps)} factors, the furthest from Linux differ by {largest}", flush=True)
    return [
        f"{title}: {' '.join(key)} is {found[key][1]} for {expected[key][1]} on Linux, which is over {TOLERANCE:.1%}."
        for key, gap in gaps.items()
        if gap > TOLERANCE
    ]


def run_killed(windows, command, sections):
    with windows.start(*command) as child:
        for line in child.stdout:
            if line.startswith(b'{"event": "progress"') and json.loads(line)["done"] >= sections:
                break
        else:
            sys.exit(f"The run ended before it could be killed: {command}")
        child.kill()


def check_sample(windows):
    """Each folder starts empty, so every section is solved there. The run on the share is killed and resumed."""
    on_linux = windows.home / "on-linux"
    command = [sys.executable, "-m", "geoslope_io", "run", "sample_data/road/project.toml", "--out", on_linux]
    subprocess.run([*command, "--progress", "json"], cwd=ROOT, check=True, stdout=subprocess.DEVNULL)
    for title, folder in FOLDERS.items():
        shutil.rmtree(windows.on_host(folder), ignore_errors=True)
        windows.on_host(folder).parent.mkdir(parents=True, exist_ok=True)
        project, killed_at = rf"{folder}\project.toml", 60 if title == "a share" else 0
        windows.run(*windows.geoslope("example", folder))
        words = "run", project, "--progress", "json"
        if killed_at:  # Without geoslope.exe, which only starts Python, so that the kill reaches the run.
            run_killed(windows, (windows.python, "-P", "-m", "geoslope_io", *words), killed_at)
        reused = json.loads(windows.run(*windows.geoslope(*words))[-1])["reused"]
        if reused < killed_at:
            sys.exit(f"The run was killed after {killed_at} sections, but the next one knew only {reused}.")
        windows.run(*windows.geoslope("export", rf"{folder}\results", "--section", "1+850", "--to", rf"{folder}\a.png"))
        place = f"From {title} ({len(project)} characters, {reused} sections resumed)"
        yield from compare(place, factors(windows.on_host(folder) / "results"), factors(on_linux))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--home", type=Path, default=Path.home() / ".cache/geoslope-wine", help="keeps the set-up")
    parser.add_argument("--python", default="3.12", help="the version of Windows Python")
    parser.add_argument("--only", choices=("sample", "tests"))
    parser.add_argument("pytest", nargs="*")
    options, started = parser.parse_args(), time.monotonic()
    if missing := [name for name in ("wine", "micromamba", "x86_64-w64-mingw32-gcc") if not shutil.which(name)]:
        parser.error(f"install {' and '.join(missing)} first")
    windows = Windows(options.home.resolve(), options.python)
    windows.set_up()
    windows.install()
    misses = [] if options.only == "tests" else list(check_sample(windows))
    print(*misses, sep="\n", flush=True)
    if options.only != "sample":
        pytest = [windows.python, "-P", "-u", "-m", "pytest", "-p", "no:cacheprovider", "-k", WITHOUT_DASK]
        windows.run(*pytest, *(options.pytest or TESTS), is_shown=True)
    print(f"It took {time.monotonic() - started:.0f} s.")
    sys.exit(f"{len(misses)} comparison(s) with Linux failed, as listed above." if misses else 0)


if __name__ == "__main__":
    main()
