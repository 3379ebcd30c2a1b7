"""How well `init` orders real logs, and how many untidy made-up sections are read with the right materials."""

import sys
import tempfile
import tomllib
from collections import Counter
from pathlib import Path

import numpy as np

import geoslope_io
from geoslope import Section
from geoslope_io.project.loading import open_project

sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
from drawings import write
from real_logs import FILES, site_around, with_strengths
from working_sheets import draw_sheet, misread_probes

# The tests use the seeds below these.
SEEDS = range(1000, 1250)


def logs(folder):
    print("| File | Materials | Layers | Misplaced length |\n|---|---|---|---|")
    for name in FILES:
        path = with_strengths(geoslope_io.init(*site_around(folder, name), to=folder / f"{name}.toml"))
        keys = tomllib.loads(path.read_text())
        with open_project(path) as project:
            misplaced = sum(bed.base - bed.top for hole in project.holes for bed in hole.beds)
            share = misplaced / np.nansum([hole.depth for hole in project.holes])
        print(f"| {name} | {len(keys['materials'])} | {len(keys['layers'])} | {share:.1%} |")


def sheets(folder):
    counts = Counter()
    for seed in SEEDS:
        keys, truths = draw_sheet(folder / "sheet.dxf", seed)
        with open_project(write(folder / "sheet.toml", **keys)) as project:
            for model, truth in zip(project.station_models(), truths.values(), strict=True):
                if not isinstance(model.section, Section):
                    counts["refused"] += 1
                elif not misread_probes(model.section, truth):
                    counts["right"] += 1
                else:
                    notices = [*model.possible_notices(), *(placed.notice for placed in model.notices)]
                    counts[
                        "wrong, with a warning" if any(n.rank == "too_high" for n in notices) else "wrong in silence"
                    ] += 1
    print(f"Of {counts.total()} sections: {dict(counts)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        logs(Path(scratch))
        sheets(Path(scratch))
