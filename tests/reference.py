"""The reference cases, for the tests and the benchmarks.

The published cases and the made-up steep cuts are in this folder. Real files, and the cases cut from their lidar, are
not ours to pass on: they lie in `shared` beside the checkout.
"""

import json
import os
import tomllib
from functools import cache
from pathlib import Path

import numpy as np
import tomli_w

import geoslope
import geoslope_io

PUBLISHED = Path(__file__).with_name("published")
SHARED = Path(os.environ.get("GEOSLOPE_SHARED", Path(__file__).resolve().parents[2] / "shared"))
CASES, DATA = SHARED / "cases", SHARED / "data"
LIDAR = [f"lidar_oso_valley_{chainage:03}" for chainage in range(0, 401, 40)]
ROADS = {
    "oso": ("oso_2014_6ft_usfeet.tif", "oso_valley_road_traced.gpkg"),
    "slovenia": ("slovenia_tm1_1m_nan_cells.tif", "slovenia_road_traced.gpkg"),
}


def _toml(path):
    return tomllib.loads(path.read_text("utf-8"))


def _given(tables):
    """One check for each method on each surface."""
    for table in tables:
        about = {key: table[key] for key in ("case", "source")}
        shape = {"polyline" if isinstance(table["surface"], str) else "circle": table["surface"]}
        shape |= {"centre": table["centre"]} if "centre" in table else {}
        for method, published, tolerance in table["factors"]:
            yield about | {"surface": shape, "method": method, "published": published, "tolerance": tolerance}


def shared_checks():
    return json.loads((CASES / "checks.json").read_text("utf-8")) if CASES.is_dir() else []


_CHECKS, _SURFACES = _toml(PUBLISHED / "checks.toml"), _toml(PUBLISHED / "surfaces.toml")
_CUTS = _toml(Path(__file__).with_name("steep_cuts.toml"))
GIVEN = list(_given(_CHECKS["given"]))
PUBLISHED_SEARCHES = _CHECKS["searched"]
BY_FINITE_ELEMENTS = _CHECKS["reduced"]
LIDAR_SEARCHES = {check["case"]: check for check in shared_checks() if check["case"] in LIDAR}
SEARCHED = sorted([*PUBLISHED_SEARCHES, *LIDAR_SEARCHES.values()], key=lambda check: check["case"])
YALCIN = {check["case"]: check for check in PUBLISHED_SEARCHES if check["case"].startswith("yalcin")}
CUTS = [{"case": name, **keys["factors"]} for name, keys in _CUTS.items()]


def label(check):
    return f"{check['case']}-{check['method']}"


@cache
def case(name):
    return geoslope_io.read_section((CASES if name in LIDAR else PUBLISHED / "sections") / f"{name}.toml")


@cache
def cut(name):
    return geoslope.Section(**{key: value for key, value in _CUTS[name].items() if key != "factors"})


def surface(given):
    """From a circle's three numbers, a name in surfaces.toml, or the name of a shared file."""
    if not isinstance(given, str):
        return geoslope.Circle(*given)
    if given.endswith(".csv"):
        return geoslope.Polyline(np.loadtxt(CASES / given, delimiter=",", skiprows=1))
    keys = _SURFACES[given]
    if "sags" not in keys:
        return geoslope.Polyline(keys["points"])
    # Forty chords for each parabola, worked out here so that the case does not rest on the code that it checks.
    points, share = np.array(keys["points"]), np.linspace(0, 1, 41)[1:, None]
    pieces = [
        start + share * (end - start) - share * (1 - share) * (0, 4 * sag)
        for start, end, sag in zip(points[:-1], points[1:], keys["sags"], strict=True)
    ]
    return geoslope.Polyline(np.vstack([points[0], *pieces]))


def solve_given(check, **options):
    given = check["surface"]
    shape = surface(given.get("circle") or given["polyline"])
    return geoslope.solve(case(check["case"]), shape, check["method"], centre=given.get("centre"), **options)


def run_search(check, **options):
    options = {
        "surface": check["surface"],
        "min_depth": check.get("min_depth", 0),
        **check.get("limits", {}),
        **options,
    }
    return geoslope.search(case(check["case"]), method=check["method"], **options)


def road_project(folder, road, spacing, max_half_width=None, **analysis):
    """A project on real lidar, with the made-up soils and water of the lidar cases."""
    dem, alignment = ROADS[road]
    soils = case("lidar_oso_valley_000").model_dump(exclude_unset=True)["materials"]
    keys = {
        "format": 1,
        "name": road,
        "terrain": {"dem": str(DATA / "dem" / dem)},
        "sections": {"alignment": str(DATA / "alignments" / alignment), "spacing": spacing, "half_width": 45},
        "materials": soils,
        "layers": [{"material": "cover", "thickness": 3}, {"material": "seam", "thickness": 1}, {"material": "rock"}],
        "water": {"depth": 3.5},
        "analysis": {"min_depth": 1, **analysis},
    }
    if max_half_width:
        keys["sections"]["max_half_width"] = max_half_width
    path = Path(folder) / "project.toml"
    path.write_text(tomli_w.dumps(keys))
    return path


_SUPPORTED = _toml(PUBLISHED / "supported.toml")
SUPPORTED_CHECKS = [{"case": name, **check} for name, keys in _SUPPORTED.items() for check in keys["checks"]]


@cache
def supported_case(name):
    keys = {key: value for key, value in _SUPPORTED[name].items() if key not in ("checks", "support")}
    supports = [_SUPPORTED[name]["support"] | own for own in keys.get("supports", ())]
    return geoslope.Section(**keys | {"supports": supports})


def solve_supported(check):
    section, given = supported_case(check["case"]), check["surface"]
    if isinstance(given, str):
        return geoslope.search(section, given, check["method"])
    return geoslope.solve(section, geoslope.Polyline(given) if np.ndim(given) > 1 else surface(given), check["method"])
