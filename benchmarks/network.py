"""A made-up road of 100 km on 4.2 GB of tiles: time, memory, the report and the plugin. It takes about 10 minutes."""

import sys
import tempfile
from pathlib import Path

import numpy as np
import rasterio
import shapely
import tomli_w
from common import command, in_qgis, seconds_to_open, share_at_home, table

from builders import CRS, EAST, NORTH, write_layer

CELL, TILES, ROWS, COLUMNS = 0.5, 50, 5200, 4000
WEST, LENGTH = -50_000, 99_990


def write_tiles(folder):
    """A rolling hillside with a bench along it, and 1 cm of noise."""
    north = CELL * (ROWS / 2 - np.arange(ROWS, dtype="f4"))[:, None]
    across, noise = np.sign(north) * np.maximum(np.abs(north) - 6, 0), np.random.default_rng(0)
    for tile in range(TILES):
        east = CELL * np.arange(tile * COLUMNS, (tile + 1) * COLUMNS)
        steepness = (1 + 0.5 * np.sin(east / 130)).astype("f4")
        levels = 500 + steepness * (0.1 * across + 5 * np.tanh(across / 9))
        levels += 0.01 * noise.standard_normal(levels.shape, "f4")
        corner = rasterio.Affine(CELL, 0, EAST + WEST + east[0], 0, -CELL, NORTH + CELL * ROWS / 2)
        options = {"width": COLUMNS, "height": ROWS, "count": 1, "dtype": "float32", "tiled": True}
        with rasterio.open(folder / f"tile{tile}.tif", "w", crs=CRS, transform=corner, **options) as dem:
            dem.write(levels, 1)


def write_project(folder, stations):
    """With a borehole every 100 m."""
    east = WEST + np.arange(50.0, LENGTH, 100)
    write_layer(folder / "road.gpkg", [shapely.LineString([(WEST + 2, 0), (WEST + 6 + LENGTH, 0)])])
    write_layer(folder / "holes.gpkg", shapely.points(east, 20 * np.cos(east)), cover=3 + np.sin(east / 300))
    keys = {
        "terrain": {"dem": "tile*.tif", "z_unit": "m", "original_ground": "tile*.tif"},
        "sections": {"alignment": "road.gpkg", "to_chainage": 10 * (stations - 1)},
        "boreholes": {"file": "holes.gpkg"},
        "materials": {
            "cover": {"unit_weight": 19, "cohesion": 5, "friction_angle": 29},
            "rock": {"unit_weight": 22, "cohesion": 30, "friction_angle": 35},
        },
        "layers": [{"material": "cover"}, {"material": "rock"}],
        "water": {"depth": 3},
        "analysis": {"min_depth": 1},
    }
    (folder / f"{stations}.toml").write_text(tomli_w.dumps(keys))
    return folder / f"{stations}.toml"


def measures(folder):
    write_tiles(folder)
    command("run", write_project(folder, 4), "--out", folder / "warm")
    short, long, out = write_project(folder, 1000), write_project(folder, 10_000), folder / "long"
    alone, _ = command("run", short, "--workers", 1, "--out", folder / "alone")
    few, few_megabytes = command("run", short, "--workers", 2, "--out", folder / "short")
    yield "1,000 stations", f"{few:.0f} s, {few_megabytes:.0f} MB", ""
    yield "Two workers against one, on those", f"{alone / few:.2f} times as fast", "1.85"
    yield "The share that a cluster could not take", f"{share_at_home(short, folder / 'timed'):.0%}", "8%"
    many, megabytes = command("run", long, "--workers", 2, "--out", out)
    yield "10,000 stations", f"{many:.0f} s: {many / few:.1f} times as long", "11"
    yield "Their peak memory", f"{megabytes:.0f} MB", "1 GB"
    yield "An unchanged rerun", f"{command('run', long, '--out', out)[0] / many:.0%} of the first", "20%"
    report = out / "report.html"
    yield "Their report", f"{report.stat().st_size / 1e6:.0f} MB, opens in {seconds_to_open(report):.1f} s", ""
    yield from ((*row, "") for row in in_qgis("loading", out, folder / "qgis"))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        table(["Measure", "Result", "Target"], measures(Path(sys.argv[1] if sys.argv[1:] else scratch).absolute()))
