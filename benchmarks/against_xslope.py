"""Side by side with xslope on one core, with no limits. Needs the `benchmark` extra.

Usage: against_xslope.py [general | circular]
"""

import math
import sys
import time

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
    """The factor, the seconds of the search itself, and the seconds with the making of its start."""
    data, spare = xslope.slope_data(section), geoslope.search(section, "circular", "bishop", min_depth=depth).surface
    if surface == "circular":
        (fos, _), seconds = timed(xslope.circular, data, "bishop", depth, spare)
        return fos, seconds, seconds
    began = time.perf_counter()
    for start in xslope.general_starts(data, depth, spare):
        fos, seconds = timed(xslope.general, data, start, depth)
        if fos < FAILED:
            return fos, seconds, time.perf_counter() - began
    return math.inf, math.nan, math.nan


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
        rows = (
            [name, f"{r[0]:.4f}", f"{r[1]:.1f}", f"{r[2]:.1f}", f"{r[3]:.4f}", f"{1e3 * r[4]:.0f}"]
            for name, r in results.items()
        )
        table(["Case", "xslope F", "Its search, s", "With its start, s", "Our F", "Ours, ms"], rows)
        solved = np.array([result for result in results.values() if result[0] < FAILED])
        fos, search, whole, our_fos, ours = np.exp(np.log(solved).mean(axis=0))
        print(
            f"{surface}, {METHODS[surface]}: "
            f"by geometric mean over the {len(solved)} of {len(results)} cases that xslope "
            f"solves, {whole / ours:.0f} times faster ({whole:.1f} s against {1e3 * ours:.1f} ms), "
            f"or {search / ours:.0f} "
            f"times without its start, at {our_fos / fos:.3f} of its factor.\n",
            flush=True,
        )


if __name__ == "__main__":
    main()
