"""The steep cuts against their bounds over 30 seeds, with and without a searched crack, and what the crack costs."""

import sys

import numpy as np
from common import reference, table, timed

from geoslope import search

SEEDS = range(int(sys.argv[1]) if len(sys.argv) > 1 else 30)


def spread(values):
    return f"{min(values):.3f} to {max(values):.3f}"


def main():
    rows, above, below, cracked, flagged, seconds = [], [], [], [], 0, []
    search(reference.cut(reference.CUTS[0]["case"]))
    for check in reference.CUTS:
        section = reference.cut(check["case"])
        with_crack = section.replace(tension_crack={"depth": "auto"})
        plain = [search(section, seed=seed).fos for seed in SEEDS]
        pairs = [[timed(search, each, min_depth=1, seed=seed) for each in (with_crack, section)] for seed in SEEDS]
        auto = [found for (found, _), _ in pairs]
        seconds.append(np.sum([[time for _, time in pair] for pair in pairs], axis=0))
        above.append(max(plain) / check["upper"] - 1)
        below.append(1 - min(plain) / check["lower"])
        cracked.append(max(found.fos for found in auto) / check["cracked"] - 1)
        flagged += sum(notice.kind in ("lambda_limit", "unsolved") for found in auto for notice in found.warnings)
        bounds = spread([check["lower"], check["upper"]])
        rows.append([check["case"], bounds, spread(plain), check["cracked"], spread([found.fos for found in auto])])
    table(["Cut", "Bounds", "No crack", "Lowest known with a crack", "Searched crack"], rows)
    costs, total = np.divide(*np.transpose(seconds)), np.divide(*np.sum(seconds, axis=0))
    print(f"No crack: at worst {max(above):.1%} above the upper bound, and {max(below):.1%} below the lower.")
    print(f"Searched crack: at worst {max(cracked):+.2%} on the lowest known, with {flagged} warnings of no root.")
    print(f"It takes {total:.2f} times as long as no crack; cut by cut, {spread(costs)}.")
    is_close = sum(excess > 0.03 for excess in above) <= 1 and max(above) <= 0.07 and max(below) <= 0.12
    sys.exit(bool(not is_close or max(cracked) > 0.005 or flagged > 0 or total > 1.3))


if __name__ == "__main__":
    main()
