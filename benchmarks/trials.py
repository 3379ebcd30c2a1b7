"""How long a change that is tried in the QGIS plugin takes to show its factor."""

import tempfile
from pathlib import Path

import tomli_w
from common import in_qgis, table

import geoslope_io
from builders import sample_without_studies
from oso_holes import DEM, ROAD, write_oso_holes

SOILS = {
    name: {"unit_weight": 120, "cohesion": cohesion, "friction_angle": angle}
    for name, cohesion, angle in (("coll_sand", 150, 32), ("glac_clay", 500, 28), ("till_gravel", 300, 38))
}


def oso(folder):
    folder.mkdir()
    keys = {
        "format": 1,
        "units": "US",
        "terrain": {"dem": str(DEM)},
        "sections": {"alignment": str(ROAD), "spacing": 25, "half_width": 150},
        "boreholes": {"file": write_oso_holes(folder / "holes.ags").name},
        "materials": SOILS,
        "layers": [{"material": name, "codes": name[:4].upper()} for name in SOILS],
        "tension_crack": {"depth": "auto"},
        "analysis": {"min_depth": 3},
    }
    (folder / "project.toml").write_text(tomli_w.dumps(keys))
    return folder / "project.toml"


def measures(folder):
    for project in (oso(folder / "Oso"), sample_without_studies(folder / "the sample")):
        for row in in_qgis("test_trials", geoslope_io.run(project).folder, project.parent / "qgis"):
            yield *row, "1 s"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        table(["Measure", "Median", "At worst", "Target"], measures(Path(scratch)))
