"""The time for seepage, for a search in a field of pressure, and for a storm. Needs the `benchmark` extra.

Usage: water.py [seepage | field | storm]..., or water.py table OTHER_CHECKOUT
"""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import numpy as np
import tomli_w
from common import command, reference, table, timed

import geoslope
import geoslope_io
from builders import sample_without_studies
from wet import CONTRASTS, SAMPLE_SOILS, lidar_sections, with_seepage

EVERY_FOR_XSLOPE = 8
# Run in each checkout, so it uses only what every release has.
PLAIN = """
import time, geoslope, reference
sections = [reference.case(name) for name in reference.LIDAR]
assert all(each.water.table for each in sections)
geoslope.search(sections[0], min_depth=1)
start = time.process_time()
trials = sum(geoslope.search(each, min_depth=1, seed=seed).trials for each in sections for seed in range(3))
print(time.process_time() - start, trials)
"""


def all_lidar():
    for road in reference.ROADS:
        with tempfile.TemporaryDirectory() as folder:
            yield from lidar_sections(Path(folder), road, 10)


def seepage():
    import xslope_adapter as xslope

    from geoslope.pore_water.flow import solution_of

    sections, rows = list(all_lidar()), []
    for case in CONTRASTS:
        solution_of(with_seepage(sections[0].replace(bottom=sections[0].geometry.ground[:, 1].min() - 33), case))
        ours, theirs = [], []
        for index, section in enumerate(with_seepage(each, case) for each in sections):
            solved, seconds = timed(solution_of, section)
            ours.append((seconds, solved.imbalance, len(solved.mesh)))
            if index % EVERY_FOR_XSLOPE == 0 and not section.seepage.recharge:
                theirs.append(timed(xslope.seeps, section, len(solved.mesh)))
        seconds, balances, triangles = np.array(ours).T
        other = "not run"
        if theirs:
            settled = sum(has_converged for has_converged, _ in theirs)
            other = f"{1e3 * np.median([each for _, each in theirs]):,.0f} ms; {settled} of {len(theirs)} converged"
        times = (f"{1e3 * each(seconds):.0f} ms" for each in (np.median, np.max))
        rows.append(
            (case.capitalize(), len(ours), f"{np.median(triangles):,.0f}", *times, f"{balances.max():.0e}", other)
        )
    table(["Ground", "Converged", "Triangles", "Median", "Slowest", "Worst balance", "xslope's median"], rows)


def field():
    def seconds(section):
        return np.mean([timed(geoslope.search, section, min_depth=1, seed=seed)[1] for seed in range(3)])

    ratios = []
    for section in list(all_lidar())[::4]:
        seeping = with_seepage(section, "tight seam, with recharge")
        geoslope.search(seeping, min_depth=1), geoslope.search(section, min_depth=1)
        ratios.append(seconds(seeping) / seconds(section))
    print(f"A search in seepage against one with a table, on {len(ratios)} lidar sections:", end=" ")
    print(f"{np.median(ratios):.2f} times in the median, and at most {max(ratios):.2f}\n")


def storm():
    with tempfile.TemporaryDirectory() as folder:
        project, rows = sample_without_studies(folder), []
        keys = tomllib.loads(project.read_text("utf-8"))
        for name, (permeability, soil) in SAMPLE_SOILS.items():
            keys["materials"][name] |= {
                "permeability": permeability,
                "retention": soil,
                "diffusivity": 100 * permeability,
            }
        for model in ("richards", "iverson"):
            keys["rain"] = {"model": model, "background": 0.02, "steps": [[6, 5], [6, 20], [12, 5]]}
            for sections in ({"chainages": [420, 1700], "alignment": keys["sections"]["alignment"]}, keys["sections"]):
                project.write_text(tomli_w.dumps(keys | {"sections": sections}), "utf-8")
                shutil.rmtree(project.with_name("results"), ignore_errors=True)
                seconds = command("run", project, "--workers", 2)[0]  # The first only compiles.
            statuses = geoslope_io.read_results(project.with_name("results")).sections["status"]
            rows.append((model, f"{(statuses == 'ok').sum()} of {len(statuses)}", f"{seconds:.0f} s"))
    table(["210 mm in 24 h on the sample road", "Rows with a factor", "On two cores"], rows)


def plain_table(other):
    def measured(root):
        paths = os.pathsep.join(str(root / part) for part in (".", "io", "tests"))
        environment = os.environ | {"PYTHONPATH": paths, "GEOSLOPE_SHARED": str(reference.SHARED)}
        return [
            float(each)
            for each in subprocess.check_output([sys.executable, "-c", PLAIN], env=environment, cwd=root).split()
        ]

    roots = Path(__file__).resolve().parents[1], Path(other).resolve()
    (now, trials), (before, trials_before) = np.min([[measured(root) for root in roots] for _ in range(5)], axis=0)
    print(
        f"With a plain table: {now / before:.3f} times the CPU time, and {trials / trials_before:.3f} times the trials"
    )


if __name__ == "__main__":
    if sys.argv[1:2] == ["table"]:
        plain_table(sys.argv[2])
    else:
        for name in sys.argv[1:] or ("seepage", "field", "storm"):
            {"seepage": seepage, "field": field, "storm": storm}[name]()
