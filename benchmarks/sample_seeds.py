"""The sample road with three seeds: how well they agree, and how many rows carry a warning that matters."""

import sys
import tempfile
from pathlib import Path

import numpy as np
from common import table

import geoslope_io
from builders import sample_without_studies


def rows_with(seed, folder):
    project = sample_without_studies(Path(folder) / str(seed))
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
    shares = {
        f"Of the {len(spread)} rows with F under 3, the share on which the seeds agree within 1%": agreeing,
        "The largest difference between seeds on those rows": spread.max(),
        "Of the rows below target, the share with `edge`, `lambda_limit` or `unsolved`": held,
        f"Of all {factors.shape[1]} rows, the share with a warning that is more than a note": warned,
    }
    table(["Measure", "Result"], ([measure, f"{share:.1%}"] for measure, share in shares.items()))
    sys.exit(bool(agreeing < 0.99 or spread.max() > 0.03 or held > 0.05 or warned >= 0.25))


if __name__ == "__main__":
    main()
