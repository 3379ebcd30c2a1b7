"""Side by side with xslope on one core, with no limits. Needs the `benchmark` extra.

Usage: against_xslope.py [general | circular]
"""

import math
import sys

import numpy as np
import xslope_adapter as xslope
from common import reference, table, timed

import geoslope

METHODS = {"general": "spencer", "circular": "bishop"}
CASES = {
    "general": [check for check in reference.SEARCHED if check["surface"] == "general"],
    "circular": [check for check in reference.SEARCHED if check["method"] == "bishop" or "limits" in check],
}
# xslope's factor for a search that found nothing.
FAILED = 999


def theirs(section, surface, depth):
    """The factor, and the seconds of the search itself, without the making of its start."""
    data, spare = xslope.slope_data(section), geoslope.search(section, "circular", "bishop", min_depth=depth).surface
    if surface == "circular":
        (fos, _), seconds = timed(xslope.circular, data, "bishop", depth, spare)
        return fos, seconds
    for start in xslope.general_starts(data, depth, spare):
        fos, seconds = timed(xslope.general, data, start, depth)
        if fos < FAILED:
            return fos, seconds
    return math.inf, math.nan


def compare(check, surface):
    section, depth = reference.case(check["case"]), check.get("min_depth", 0)
    runs = [timed(geoslope.search, section, surface, METHODS[surface], min_depth=depth, seed=seed) for seed in range(5)]
    ours = max(found.fos for found, _ in runs), np.median([seconds for _, seconds in runs])
    return *theirs(section, surface, depth), *ours


def is_plain(section):
    """The adapter carries over no tension crack and no Hoek-Brown rock."""
    return not section.tension_crack.depth and all(m.strength != "hoek-brown" for m in section.materials.values())


def main():
    for surface in sys.argv[1:] or CASES:
        results = {c["case"]: compare(c, surface) for c in CASES[surface] if is_plain(reference.case(c["case"]))}
        solved = {name: result for name, result in results.items() if result[0] < FAILED}
        rows = ([name, f"{r[0]:.3f}", f"{r[2]:.3f}", f"{r[1]:.1f}", f"{1e3 * r[3]:.0f}"] for name, r in solved.items())
        table(["Case", "xslope's F", "Our F", "xslope, s", "Ours, ms"], rows)
        fos, seconds, our_fos, ours = np.array(list(solved.values())).T
        print(
            f"{surface}, {METHODS[surface]}: xslope solves {len(solved)} of {len(results)} cases. In their median it "
            f"takes {np.median(seconds):.1f} s and we take {1e3 * np.median(ours):.0f} ms. The median of the ratios of "
            f"time is {np.median(seconds / ours):.0f}, and that of our factor to its {np.median(our_fos / fos):.3f}.\n",
            flush=True,
        )


if __name__ == "__main__":
    main()
