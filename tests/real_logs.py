"""A made-up DEM and road around the holes of a real AGS file, and made-up strengths for what `init` writes."""

import re

import numpy as np
import rasterio
from scipy.interpolate import RBFInterpolator

from geoslope_io.readers.boreholes.ags import AgsFile
from geoslope_io.readers.table import number
from reference import DATA

FILES = (
    "a487_pont_ar_dyfi",
    "abermule_bypass",
    "darwen_no_levels",
    "hindley_mill_embankment",
    "m621_widening",
    "portadown",
    "redmile_embankment_ags3",
    "wigan_depot",
)
# Unit weight, cohesion and friction angle, by a word in the material's name.
STRENGTHS = {"peat": (11, 3, 15), "soft": (17, 2, 22), "stone|coal|rock": (23, 40, 36), "sand|gravel": (20, 1, 35)}


def site_around(folder, name):
    """The road runs along the holes in a cut 5 m deep. Returns the three files that `init` takes."""
    path = DATA / "boreholes" / f"{name}.ags"
    file = AgsFile(path, [], [])
    group = "LOCA" if file.version == 4 else "HOLE"
    cells = [[row.get(f"{group}_{key}") for key in ("NATE", "NATN", "GL")] for _, row in file.group(group).rows]
    holes = np.array([[number(cell) for cell in row] for row in cells if number(row[0])], float)
    holes = holes[np.hypot(*(holes[:, :2] - np.median(holes[:, :2], axis=0)).T) < 3000]  # Some lie in other counties.
    places, levels = holes[:, :2], holes[:, 2] if np.isfinite(holes[:, 2]).any() else 150 + 0 * holes[:, 0]
    middle = places.mean(axis=0)
    way = np.linalg.svd(places - middle)[2][0]
    along = (places - middle) @ way
    ends = middle + np.outer([along.min() - 20, along.max() + 20], way)
    low, high = np.vstack([places, ends]).min(axis=0) - 120, np.vstack([places, ends]).max(axis=0) + 120
    grid = np.stack(np.meshgrid(np.arange(low[0], high[0], 2), np.arange(high[1], low[1], -2)), axis=-1) - middle
    known = np.isfinite(levels)
    natural = RBFInterpolator(places[known] - middle, levels[known], kernel="linear", smoothing=30)
    offset = np.abs(grid @ (way[1], -way[0]))
    ground = natural(grid.reshape(-1, 2)).reshape(offset.shape) - np.clip(5 - (offset - 5) / 2, 0, 5)
    layout = {"width": ground.shape[1], "height": len(ground), "count": 1, "dtype": "float32"}
    crs, corner = "EPSG:29902" if name == "portadown" else "EPSG:27700", (low[0] - 1, high[1] + 1)
    transform = rasterio.Affine(2, 0, corner[0], 0, -2, corner[1])
    with rasterio.open(folder / "dem.tif", "w", crs=crs, transform=transform, **layout) as dem:
        dem.write(ground.astype("float32"), 1)
    (folder / "road.csv").write_text("easting,northing\n" + "".join(f"{x},{y}\n" for x, y in ends))
    return folder / "dem.tif", folder / "road.csv", path


def with_strengths(project):
    """Fills in the three commented lines of each material, and edits nothing else."""

    def filled(block):
        weight, cohesion, angle = next(
            (own for word, own in STRENGTHS.items() if re.search(word, block[1])), (19, 6, 27)
        )
        return f"{block[1]}{block[2]}unit_weight = {weight}\ncohesion = {cohesion}\nfriction_angle = {angle}\n"

    block = r"(\[materials\..*\]\n)((?:#.*\n)*?)# unit_weight =.*\n# cohesion =.*\n# friction_angle =.*\n"
    project.write_text(re.sub(block, filled, project.read_text("utf-8")), "utf-8")
    return project
