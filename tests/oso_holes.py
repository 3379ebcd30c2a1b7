"""A made-up AGS file along the real Oso valley road. No hole like these was ever drilled."""

import geopandas
import rasterio

from borehole_files import ags4
from reference import DATA

DEM, ROAD = DATA / "dem/oso_2014_6ft_usfeet.tif", DATA / "alignments/oso_valley_road_traced.gpkg"
# Each unit's code, its description, and the depth of its base in feet.
UNITS = (("COLL", "Loose silty SAND", 9), ("GLAC", "Stiff laminated CLAY", 38), ("TILL", "Dense sandy GRAVEL", 90))


def write_oso_holes(path):
    """Five holes at the foot of the face, in feet."""
    (line,) = geopandas.read_file(ROAD).geometry
    beside = line.offset_curve(-25)
    places = [beside.interpolate(share, normalized=True).coords[0][:2] for share in (0.05, 0.3, 0.5, 0.7, 0.95)]
    with rasterio.open(DEM) as dem:
        levels = [level for (level,) in dem.sample(places)]
    collars, logs, strikes, tests = [], [], [], []
    for number, ((x, y), level) in enumerate(zip(places, levels, strict=True), 1):
        bases = [base + number for _, _, base in UNITS]
        collars.append(f"BH{number},{x:.1f},{y:.1f},{level:.1f},{bases[-1]}")
        for (code, words, _), top, base in zip(UNITS, [0, *bases], bases, strict=False):
            logs.append(f"BH{number},{top},{base},{words},{code}")
            tests.append(f"BH{number},{top + 3},{6 + top // 2 + number}")
        strikes.append(f"BH{number},{40 + number}")
    text = ags4(
        LOCA=("LOCA_ID,LOCA_NATE,LOCA_NATN,LOCA_GL,LOCA_FDEP", ",usft,usft,ft,ft", *collars),
        GEOL=("LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_DESC,GEOL_GEOL", ",ft,ft,,", *logs),
        WSTG=("LOCA_ID,WSTG_DPTH", ",ft", *strikes),
        ISPT=("LOCA_ID,ISPT_TOP,ISPT_NVAL", ",ft,", *tests),
    )
    path.write_text(text, encoding="utf-8")
    return path
