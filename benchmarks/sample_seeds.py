"""The sample road with three seeds: how well they agree, and how many rows carry a warning that matters."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from common import table

import geoslope_io


def rows_with(seed, folder):
    project = geoslope_io.example(Path(folder) / str(seed))
    project.write_text(project.read_text().replace("[analysis]", f"[analysis]\nseed = {seed}"))
    return geoslope_io.run(project).sections


def main():
    with tempfile.TemporaryDirectory() as folder:
        runs = [rows_with(seed, folder) for seed in range(3)]
    factors = np.array([rows["fos"] for rows in runs])
    spread = np.ptp(factors, axis=0) / factors.min(axis=0)
    spread = spread[factors.min(axis=0) < 3]
    failing = [rows["warning_kinds"][rows["verdict"] == "below"] for rows in runs]
    held = max(kinds.str.contains("edge|lambda_limit|unsolved").mean() for kinds in failing)
    warned = max(rows["warning_rank"].isin(["too_high", "too_low"]).mean() for rows in runs)
    agreeing = np.mean(spread <= 0.01)
    table(
        ["Measure", "Result", "Target"],
        [
            [f"Of the {len(spread)} rows with F under 3, the seeds agree within 1% on", f"{agreeing:.1%}", "99%"],
            ["Their largest difference", f"{spread.max():.1%}", "3%"],
            ["Failing rows with `edge`, `lambda_limit` or `unsolved`", f"{held:.1%}", "5%"],
            [f"Of all {factors.shape[1]} rows, those with more than a note", f"{warned:.1%}", "25%"],
        ],
    )
    sys.exit(bool(agreeing < 0.99 or spread.max() > 0.03 or held > 0.05 or warned >= 0.25))


if __name__ == "__main__":
    main()
