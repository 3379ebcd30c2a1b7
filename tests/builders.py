"""Made-up sections and projects for tests."""

import sqlite3
from contextlib import closing
from pathlib import Path, PureWindowsPath

import geopandas
import numpy as np
import rasterio
import shapely
import tomli_w

import geoslope_io
from geoslope import Circle, Polyline, Section
from geoslope_io.drawing.section import screen_drawing

SOIL = {"unit_weight": 19, "cohesion": 8, "friction_angle": 27}
CIRCLE = Circle(6, 22, 23.5)
POLYLINE = Polyline([(-4, 0), (1, -1.5), (9, -1), (18, 3), (26, 10)])
CRS, EAST, NORTH = "EPSG:32633", 500_000, 5_000_000


def slope(soil=SOIL, **keys):
    """Ten metres high at 1 in 2, with its toe at the origin."""
    ground = [[-30, 0], [0, 0], [20, 10], [50, 10]]
    return Section(
        **{"ground": ground, "bottom": -15, "materials": {"soil": soil}, "layers": [{"material": "soil"}], **keys}
    )


def loaded_slope():
    """With a pond, a line load on the face, and a surcharge that runs off the edge."""
    return slope(
        surcharges=[{"x": [26, 60], "pressure": [0, 34]}],
        line_loads=[{"x": 10, "force": 55, "angle": -135}],
        water={"table": [[-30, 2], [50, 2]]},
    )


def draw_instead(geopackage, section):
    """No key of a project gives a line load yet, so a test puts this section's shapes into a run's results."""
    with closing(sqlite3.connect(geopackage)) as database, database:
        database.execute("UPDATE models SET drawing = ?", (screen_drawing(section, []).to_json(),))


def random_keys(seed):
    """The slope with three dipping soils, a lens, water and loads, all drawn from the seed."""
    draw = np.random.default_rng(seed).uniform

    def soil():
        return {
            "unit_weight": draw(17, 21),
            "saturated_unit_weight": 22,
            "cohesion": draw(4, 20),
            "friction_angle": draw(20, 35),
        }

    return {
        "ground": [[-30, 0], [0, 0], [draw(8, 12), draw(4, 6)], [20, 10], [50, 10]],
        "bottom": -15,
        "materials": {name: soil() for name in "abcd"},
        "layers": [
            {"material": "a"},
            {"material": "b", "top": [[-30, draw(0, 5)], [50, draw(4, 8)]]},
            {"material": "c", "top": [[-30, draw(-4, 0)], [50, draw(-1, 3)]]},
        ],
        "regions": [{"material": "d", "polygon": [[8, 1], [14, draw(-3, 0)], [21, 4], [15, 5]]}],
        "water": {"table": [[-30, draw(-2, -0.5)], [5, -0.2], [30, draw(1, 6)]], "unit_weight": 9.81},
        "surcharges": [{"x": [draw(12, 21), 30], "pressure": [draw(0, 30), draw(0, 30)]}],
        "seismic": {"kh": draw(0, 0.15), "kv": draw(-0.05, 0.05)},
    }


def moved(keys, sign=1, shift=0.0, length=1.0, weight=1.0):
    """The same slope mirrored, shifted, or with other units of length and unit weight."""

    def line(points):
        return np.array(points) * (sign * length, length) + shift

    def scaled(soil):
        sizes = {"unit_weight": weight, "saturated_unit_weight": weight, "cohesion": weight * length}
        return {key: value * sizes.get(key, 1) for key, value in soil.items()}

    return keys | {
        "ground": line(keys["ground"]),
        "bottom": keys["bottom"] * length + shift,
        "materials": {name: scaled(soil) for name, soil in keys["materials"].items()},
        "layers": [layer | ({"top": line(layer["top"])} if "top" in layer else {}) for layer in keys["layers"]],
        "regions": [region | {"polygon": line(region["polygon"])} for region in keys["regions"]],
        "water": {"table": line(keys["water"]["table"]), "unit_weight": keys["water"]["unit_weight"] * weight},
        "surcharges": [
            {
                "x": [x * sign * length + shift for x in load["x"]][::sign],
                "pressure": [p * weight * length for p in load["pressure"]][::sign],
            }
            for load in keys["surcharges"]
        ],
    }


def cutting(east, north):
    """A road that runs east, with an 8 m cut at 1 in 1.5 on its left and level ground on its right."""
    return 100 + np.clip((north - 6) / 1.5, 0, 8) + 0 * east


def growing_cut(east, north):
    """It deepens along the road and then has no data, so that every status and colour occurs."""
    return np.where(east > 55, np.nan, 100 + (cutting(east, north) - 100) * (0.5 + east / 32))


def named_everywhere(name):
    """The keys of a project in which the road and its one soil have this name."""
    return {"name": name, "materials": {name: SOIL}, "layers": [{"material": name}]}


def write_dem(path, levels=cutting, crs=CRS, **options):
    """Cells of 1 m, from 20 m before the road to 20 m after it, and 50 m to each side."""
    east, north = np.meshgrid(np.arange(-20, 81.0), np.arange(50, -51.0, -1))
    transform = rasterio.Affine(1, 0, EAST - 20.5, 0, -1, NORTH + 50.5)
    with rasterio.open(
        path, "w", width=101, height=101, count=1, dtype="float64", crs=crs, transform=transform, **options
    ) as dem:
        dem.write(levels(east, north), 1)


def write_layer(path, shapes, crs=CRS, **columns):
    """Coordinates are from the start of the road."""
    geometry = shapely.transform(shapes, lambda points: points + np.array([EAST, NORTH]))
    geopandas.GeoDataFrame(columns, geometry=geometry, crs=crs).to_file(path)


def project(folder, levels=cutting, **tables):
    """A road of 60 m with four stations. Tables given are merged into the project's."""
    write_dem(folder / "dem.tif", levels)
    write_layer(folder / "road.gpkg", [shapely.LineString([(0, 0), (60, 0)])])
    keys = {
        "format": 1,
        "terrain": {"dem": "dem.tif"},
        "sections": {"alignment": "road.gpkg", "spacing": 20, "half_width": 40},
        "materials": {"soil": SOIL},
        "layers": [{"material": "soil"}],
    }
    for name, table in tables.items():
        keys[name] = keys.get(name, {}) | table if isinstance(table, dict) else table
    (folder / "project.toml").write_text(tomli_w.dumps(keys), encoding="utf-8")
    return folder / "project.toml"


def kinds(result):
    return {warning.kind for warning in result.warnings}


def on_a_share(monkeypatch):
    """Every path's URI is now as Windows gives it for a network drive, with the server as its host."""
    monkeypatch.setattr(Path, "as_uri", lambda path: PureWindowsPath("//server/share", *path.parts[1:]).as_uri())


def sample_without_studies(folder):
    """The sample road, without the bounds and the remedy that take half of its time."""
    path = geoslope_io.example(folder)
    text = path.read_text("utf-8")
    path.write_text(text[: text.index("[studies]")] + text[text.index("[document]") :], "utf-8")
    return path
