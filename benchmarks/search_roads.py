"""The default search against one with 50 times the effort, on every tenth metre of the two real roads."""

import tempfile

from common import reference, table

import geoslope_io


def row(road):
    with tempfile.TemporaryDirectory() as folder:
        default, long = (
            geoslope_io.run(reference.road_project(folder, road, 10, **analysis)).sections["fos"]
            for analysis in ({}, {"effort": 50, "seed": 1})
        )
    excess = (100 * (default / long - 1)).dropna()
    return [road, len(excess), f"{(excess <= 0.5).mean():.1%}", f"{excess.mean():+.2f}%", f"{excess.max():+.2f}%"]


if __name__ == "__main__":
    table(["Road", "Sides", "Within 0.5%", "Mean", "Worst"], map(row, reference.ROADS))
