"""Side by side with release 0.2.0, installed apart, on two cores. Each time is the median of three turns.

Usage: against_release.py [the Python of an environment that has that release]
"""

import io
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np
import pandas
from common import ROOT, command, reference, table

from builders import sample_without_studies

RELEASE, TURNS = "318a9c4", 3


def unpacked(folder):
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as packed:
        packed.extractall(folder, filter="data")
    return folder


def installed(source, folder):
    subprocess.check_call([sys.executable, "-m", "venv", folder])
    python = next(folder.glob("*/python*"))
    subprocess.check_call([python, "-m", "pip", "install", "--quiet", "--prefer-binary", source])
    return python


def median_seconds(folder, runs, is_first=False):
    """`runs` are a Python and a project by name. They take turns, so that the machine's moods fall on all alike."""
    seconds = {name: [] for name in runs}
    for _ in range(TURNS):
        for name, (python, project) in runs.items():
            shutil.rmtree(folder / name, ignore_errors=True)
            cache = {"NUMBA_CACHE_DIR": str(folder / name / "compiled")} if is_first else {}
            seconds[name].append(command("run", project, "--out", folder / name, python=python, **cache)[0])
    return {name: float(np.median(own)) for name, own in seconds.items()}


def oso(folder, name, spacing=1, max_half_width=None, added=""):
    (folder / name).mkdir()
    project = reference.road_project(folder / name, "oso", spacing, max_half_width)
    project.write_text(project.read_text() + added)
    return project


def on_oso(folder, python):
    plain, fixed = oso(folder, "plain-keys"), oso(folder, "fixed-keys", max_half_width=45)
    cracked = oso(folder, "cracked-keys", added='\n[tension_crack]\ndepth = "auto"\n')
    short = oso(folder, "short-keys", spacing=40)
    for each in (python, sys.executable):
        command("run", short, "--out", tempfile.mkdtemp(dir=folder), python=each)
    runs = {"old": (python, plain), "fixed": (sys.executable, fixed), "cracked": (sys.executable, cracked)}
    seconds = median_seconds(folder, runs)
    yield "Oso, at a fixed width with no crack", seconds["old"], seconds["fixed"]
    yield "Oso, with a searched crack and widening in 0.3.0 only", seconds["old"], seconds["cracked"]
    old, new = (
        pandas.read_csv(folder / name / "results.csv").set_index(["section_id", "side"])["fos"]
        for name in ("old", "fixed")
    )
    ratio = (new / old).groupby("section_id")
    higher, lower = (ratio.max() > 1.005).sum(), (ratio.min() < 0.995).sum()
    print(f"Of {len(ratio)} stations, {higher} are over 0.5% higher on a side, and {lower} are that much lower.\n")


def on_sample(folder, python, source):
    old, own = source / "sample_data/road/project.toml", ROOT / "sample_data/road/project.toml"
    bare = sample_without_studies(folder / "bare-keys")
    runs = {name: (sys.executable, project) for name, project in (("same", old), ("bare", bare), ("whole", own))}
    seconds = median_seconds(folder, {"first": (python, old), **runs}, is_first=True)
    yield "A first run of the sample of 0.2.0", seconds["first"], seconds["same"]
    yield "A first run of each one's sample, without the bounds and the remedy", seconds["first"], seconds["bare"]
    yield "A first run of each one's whole sample", seconds["first"], seconds["whole"]


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        source = unpacked(folder / "source")
        python = sys.argv[1] if sys.argv[1:] else installed(source, folder / "environment")
        rows = [*on_oso(folder, python), *on_sample(folder, python, source)]
    table(
        ["Run", "0.2.0", "Now", "Share of the time"],
        ([name, f"{old:.1f} s", f"{new:.1f} s", f"{new / old:.2f}"] for name, old, new in rows),
    )


if __name__ == "__main__":
    main()
