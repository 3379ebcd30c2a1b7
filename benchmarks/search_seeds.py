"""The default search on every reference case, over 30 seeds. Fails if any is over 0.5% above the best known."""

import sys

import numpy as np
from common import reference, table, timed


def main():
    rows, worst = [], 0.0
    reference.run_search(reference.SEARCHED[-1])
    for check in reference.SEARCHED:
        runs = [timed(reference.run_search, check, seed=seed) for seed in range(30)]
        excess = [100 * (found.fos / check["best_known"] - 1) for found, _ in runs]
        worst = max(worst, *excess)
        spread = [f"{value:+.2f}%" for value in np.percentile(excess, (0, 50, 100))]
        rows.append(
            [
                check["case"],
                f"{check['surface']}, {check['method']}",
                check["best_known"],
                *spread,
                f"{1e3 * np.median([t for _, t in runs]):.0f}",
            ]
        )
    table(["Case", "Search", "Best known", "Best", "Median", "Worst", "Time, ms"], rows)
    sys.exit(worst > 0.5)


if __name__ == "__main__":
    main()
