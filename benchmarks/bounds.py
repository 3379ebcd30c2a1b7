"""The time and the memory that the bounds take on one core, and xslope's strength reduction beside them."""

import os
import sys

for _name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[_name] = "1"

import numpy as np  # noqa: E402
from common import command, reference, table, timed  # noqa: E402

from geoslope import bounds  # noqa: E402

MOST_MEGABYTES = 1000
# Each with the size of xslope's triangles, which gives it about as many as the bounds end with.
BESIDE_XSLOPE = {"griffiths_lane_1": 0.8, "hajiazizi_3": 0.75, "cut_22": 1.3}


def section_of(name):
    return reference.cut(name) if name.startswith("cut_") else reference.case(name)


def group(title, names, target):
    runs = [timed(bounds, section_of(name)) for name in names]
    seconds, gaps = [time for _, time in runs], [found.upper / found.lower - 1 for found, _ in runs]
    triangles = np.median([len(found.mechanism.triangles) for found, _ in runs])
    cells = f"{np.median(seconds):.1f} s", f"{max(seconds):.1f} s", f"{triangles:,.0f}", f"{max(gaps):.2%}"
    return [title, *cells, f"{target} s"], np.median(seconds) <= target and max(gaps) <= 0.03, names[np.argmax(seconds)]


def beside_xslope(name, size):
    from xslope_adapter import strength_reduction

    found, ours = timed(bounds, section_of(name))
    (fos, triangles), theirs = timed(strength_reduction, section_of(name), size)
    between = f"{found.lower:.3f} to {found.upper:.3f}"
    return [f"`{name}`", between, f"{ours:.1f} s", f"{fos:.3f}", f"{theirs:.0f} s", f"{triangles:,}"]


def main():
    cuts = group("The 16 steep cuts", [check["case"] for check in reference.CUTS], 5)
    lidar = group("The 11 lidar sections", reference.LIDAR, 30)
    table(["Sections", "Median", "Slowest", "Median triangles", "Widest gap", "Target median"], [cuts[0], lidar[0]])
    command("section", reference.CASES / f"{lidar[2]}.toml")  # So that compiling is not measured.
    _, megabytes = command("section", reference.CASES / f"{lidar[2]}.toml", "--bounds")
    print(f"`geoslope section --bounds` takes {megabytes:.0f} MB on the slowest lidar section. The target is 1 GB.\n")
    rows = [beside_xslope(*pair) for pair in BESIDE_XSLOPE.items()]
    table(["Case", "Bounds", "Time", "xslope's factor", "Its time", "Its triangles"], rows)
    sys.exit(not (cuts[1] and lidar[1] and megabytes < MOST_MEGABYTES))


if __name__ == "__main__":
    main()
