"""Makes the sample road in `road/`. Everything is made up, and the same on every run.

A road of 2.1 km crosses the spurs and gullies of a hillside on a steady grade, so it is in cut
through the spurs and on fill over the gullies. A clay seam under the colluvium comes and goes.
"""

from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely
from scipy.ndimage import gaussian_filter, gaussian_filter1d, map_coordinates
from scipy.spatial import KDTree

FOLDER = Path(__file__).parent / "road"
CRS = "EPSG:32633"
ORIGIN = np.array([500_000.0, 5_100_000.0])
WIDTH, HEIGHT = 2160, 420  # in cells of 1 m
STRIP = 75  # the DEM reaches this far from the road
HALF_FORMATION, CUT_BATTER, FILL_BATTER = 6.0, 1.5, 2.0
BENCH_HEIGHT, BENCH_WIDTH = 7.0, 3.0
NO_DATA = -9999.0


def road_y(x):
    return 210 + 70 * np.sin(x / 260) + 28 * np.sin(x / 115 + 1)


def natural_ground(x, y, random):
    def noise(size):
        field = gaussian_filter(random.standard_normal(x.shape), size)
        return field / field.std()

    across = y - road_y(x)
    spurs = 5.0 * np.sin(x / 68) + 2.6 * np.sin(x / 151 + 2) + 1.2 * np.sin(x / 33 + across / 60)
    hillside = (0.15 + 0.06 * np.sin(x / 310 + 0.5)) * 110 * np.tanh(across / 110)
    return 320 + 0.018 * x + spurs + hillside + 0.7 * noise(22) + 0.12 * noise(5)


def built_ground(natural, formation, distance):
    beyond = np.maximum(distance - HALF_FORMATION, 0)
    lifts, rest = np.divmod(beyond, BENCH_HEIGHT * CUT_BATTER + BENCH_WIDTH)
    cut = formation + lifts * BENCH_HEIGHT + np.minimum(rest / CUT_BATTER, BENCH_HEIGHT)
    return gaussian_filter(np.clip(natural, formation - beyond / FILL_BATTER, cut), 0.5)


def write_dem(name, levels, distance):
    # Whole 64ths of a metre compress well.
    cells = np.where(distance <= STRIP, np.round(levels * 64) / 64, NO_DATA)[::-1].astype("float32")
    transform = rasterio.Affine(1, 0, ORIGIN[0] - 0.5, 0, -1, ORIGIN[1] + HEIGHT - 0.5)
    layout = {"width": WIDTH, "height": HEIGHT, "count": 1, "dtype": "float32", "nodata": NO_DATA}
    with rasterio.open(
        FOLDER / name, "w", crs=CRS, transform=transform, compress="deflate", predictor=3, tiled=True, **layout
    ) as dem:
        dem.write(cells, 1)
        dem.units = ("metre",)


def boreholes(natural, random):
    x = np.arange(60, 2110, 73.0) + random.uniform(-12, 12, 29)
    y = road_y(x) + np.resize([22, -14, 6], len(x)) + random.uniform(-4, 4, len(x))
    colluvium = 4.2 + 1.1 * np.sin(x / 170) + random.normal(0, 0.25, len(x))
    seam = 1.3 * np.maximum(1 - ((x - 560) / 190) ** 2, 0) + 0.9 * np.maximum(1 - ((x - 1760) / 150) ** 2, 0)
    columns = {
        "BH_ID": [f"BH{number:02}" for number in range(1, len(x) + 1)],
        "GL": map_coordinates(natural, [y, x], order=1),
        "COLL_BASE": colluvium,
        "SEAM_BASE": colluvium + seam,
        "WEATH_BASE": colluvium + seam + 5 + random.normal(0, 0.5, len(x)),
        "WATER": colluvium + 2.5 - 2.6 * seam + random.normal(0, 0.3, len(x)),
    }
    return geopandas.GeoDataFrame(columns, geometry=shapely.points(np.column_stack([x, y]) + ORIGIN), crs=CRS).round(2)


def main():
    random = np.random.default_rng(2018)
    x, y = np.meshgrid(np.arange(WIDTH, dtype=float), np.arange(HEIGHT, dtype=float))
    natural = natural_ground(x, y, random)
    along = np.arange(0, WIDTH, 0.5)
    grade = gaussian_filter1d(
        map_coordinates(natural, [road_y(along), along], order=1, mode="nearest"), 330, mode="nearest"
    )
    distance, nearest = KDTree(np.column_stack([along, road_y(along)])).query(np.stack([x, y], axis=-1))
    write_dem("dem.tif", built_ground(natural, grade[nearest], distance), distance)
    write_dem("original_ground.tif", natural, distance)
    stations = np.arange(60, 2101, 5.0)
    centreline = shapely.LineString(np.column_stack([stations, road_y(stations)]).round(3) + ORIGIN)
    fixed_date = {"DBF_DATE_LAST_UPDATE": "2026-01-01"}
    geopandas.GeoDataFrame({"NAME": ["Sample road"]}, geometry=[centreline], crs=CRS).to_file(
        FOLDER / "centreline.shp", **fixed_date
    )
    boreholes(natural, random).to_file(FOLDER / "boreholes.shp", **fixed_date)


if __name__ == "__main__":
    main()
