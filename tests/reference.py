"""The reference cases and real files, which lie in `shared` beside the checkout. Benchmarks use them too."""

import json
import os
from functools import cache
from pathlib import Path

import tomli_w

import geoslope
import geoslope_io
from geoslope_io.readers.polyline import read_polyline

SHARED = Path(os.environ.get("GEOSLOPE_SHARED", Path(__file__).resolve().parents[2] / "shared"))
CASES, DATA = SHARED / "cases", SHARED / "data"
CHECKS = json.loads((CASES / "checks.json").read_text()) if CASES.is_dir() else []
GIVEN = [check for check in CHECKS if isinstance(check["surface"], dict)]
SEARCHED = [check for check in CHECKS if isinstance(check["surface"], str)]
CUTS = json.loads((SHARED / "cuts/checks.json").read_text()) if (SHARED / "cuts").is_dir() else []
ROADS = {
    "oso": ("oso_2014_6ft_usfeet.tif", "oso_valley_road_traced.gpkg"),
    "slovenia": ("slovenia_tm1_1m_nan_cells.tif", "slovenia_road_traced.gpkg"),
}


def label(check):
    return f"{check['case']}-{check['method']}"


@cache
def case(name):
    return geoslope_io.read_section(CASES / f"{name}.toml")


@cache
def cut(name):
    return geoslope_io.read_section(SHARED / "cuts" / f"{name}.toml")


def surface(given):
    """From a circle's three numbers or a polyline's file name."""
    return read_polyline(CASES / given, []) if isinstance(given, str) else geoslope.Circle(*given)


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
