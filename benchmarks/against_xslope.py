"""Side by side with xslope on one core. Needs the `benchmark` extra.

Neither is given limits. xslope's general search needs a starting surface; the time to make one is not counted.
"""

import math
import os
import sys

import numpy as np
import xslope_adapter as xslope
from common import reference, table, timed

import geoslope

# Cases with a tension crack or Hoek-Brown rock are left out: the adapter does not carry them over.
GENERAL = [check for check in reference.SEARCHED if check["surface"] == "general"]
CIRCULAR = [check for check in reference.SEARCHED if check["method"] == "bishop" or check["case"].startswith("yalcin")]


def compare(check, surface, method):
    section, depth = reference.case(check["case"]), check.get("min_depth", 0)
    data = xslope.slope_data(section)
    if surface == "circular":
        (theirs, _), their_time = timed(xslope.circular, data, method, depth)
    else:
        theirs, their_time = timed(xslope.general, data, xslope.general_start(data, depth), depth)
    print(check["case"], surface, theirs, their_time, file=sys.stderr)
    runs = [timed(geoslope.search, section, surface, method, min_depth=depth, seed=seed) for seed in range(5)]
    return theirs, their_time, max(found.fos for found, _ in runs), float(np.median([seconds for _, seconds in runs]))


def is_plain(section):
    return not section.tension_crack.depth and all(m.strength != "hoek-brown" for m in section.materials.values())


def main():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for checks, surface, method in ((GENERAL, "general", "spencer"), (CIRCULAR, "circular", "bishop")):
        results = {
            check["case"]: compare(check, surface, method)
            for check in checks
            if is_plain(reference.case(check["case"]))
        }
        table(
            ["Case", "xslope F", "s", "geoslope F", "ms"],
            (
                [name, f"{f:.4f}", f"{t:.1f}", f"{ours:.4f}", f"{1e3 * time:.0f}"]
                for name, (f, t, ours, time) in results.items()
            ),
        )
        solved = np.array([result for result in results.values() if math.isfinite(result[0]) and result[0] < 999])
        theirs, their_time, ours, our_time = np.exp(np.log(solved).mean(axis=0))
        print(
            f"{surface}, {method}: "
            f"by geometric mean over the {len(solved)} of {len(results)} cases that xslope solves, "
            f"{their_time / our_time:.0f} times faster ({their_time:.1f} s, {1e3 * our_time:.1f} ms), "
            f"at {ours / theirs:.3f} of its factor.\n"
        )


if __name__ == "__main__":
    main()
