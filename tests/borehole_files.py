"""Made-up borehole files, and a short way to read them."""

import numpy as np
import pyproj

from builders import CRS, EAST, NORTH
from geoslope_io.readers.boreholes import read_boreholes
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.keys import LayerKeys

# Each group is its headings, its units and its rows, with commas between the cells.
LOCA = ("LOCA_ID,LOCA_NATE,LOCA_NATN,LOCA_GL,LOCA_FDEP", ",m,m,m,m", f"A,{EAST},{NORTH},100,20")
GEOL = ("LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_DESC,GEOL_GEOL", ",m,m,,", "A,0,4,Firm clay,CLAY", "A,4,20,Mudstone,ROCK")


def quoted(row):
    return ",".join(f'"{cell}"' for cell in row.split(","))


def ags4(**groups):
    lines = []
    for name, (headings, units, *rows) in groups.items():
        lines += [f"GROUP,{name}", f"HEADING,{headings}", f"UNIT,{units}", "TYPE" + ",X" * len(headings.split(","))]
        lines += [f"DATA,{row}" for row in rows]
    return "\n".join(map(quoted, lines)).replace('\n"GROUP"', '\n\n"GROUP"') + "\n"


def ags3(**groups):
    lines = []
    for name, (headings, units, *rows) in groups.items():
        lines += [f"**{name}", "*" + headings.replace(",", ",*"), f"<UNITS>{units}", *rows]
    return "\n".join(map(quoted, lines)).replace("LOCA", "HOLE") + "\n"


def read(folder, file, materials=("clay", "rock"), metres=1.0, crs=CRS, **keys):
    """The holes by name, and all the findings as one text."""
    notices = []
    frame = Frame(crs and pyproj.CRS(crs), np.array([EAST, NORTH if crs == CRS else 250_000]), metres, [])
    layers = [LayerKeys(material=name) for name in materials]
    keys = BoreholeKeys(file=file, crs=keys.pop("given_crs", None), **keys)
    holes = read_boreholes(folder, keys, layers, frame, None, metres, None, notices)
    return {hole.name: hole for hole in holes}, "\n".join(f"{notice.kind}: {notice}" for notice in notices)


def read_text_as(folder, name, text, **keys):
    (folder / name).write_text(text, encoding="utf-8")
    return read(folder, name, **keys)
