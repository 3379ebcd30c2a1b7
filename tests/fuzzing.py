"""Damages a good file of each kind, and runs the command that reads it. For a longer hunt: python fuzzing.py COUNT"""

import random
import re
import sys
import tempfile
import traceback
from pathlib import Path

import openpyxl
import shapely
import tomli_w

import geoslope_io
from builders import EAST, NORTH, SOIL, project, random_keys, slope, write_layer
from drawings import draw, soils
from geoslope import GeoslopeError, Section
from geoslope.studies.motion import Motion
from geoslope.studies.seismic.displacement import NewmarkStudy
from geoslope_io.readers.polyline import read_polyline

TOKENS = [
    *("", "0", "-1", "1e308", "-1e308", "1e-300", "1e12", "nan", "inf", "9" * 30, "0.001", "1,5", "x", "é", '"', '""'),
    *("[]", "[[]]", "[1]", "{}", "true", "<", ",", ";", "\n", "\0", "1979-05-27", '"*"', '".."'),
]
LANDXML = f"""<LandXML xmlns="http://www.landxml.org/schema/LandXML-1.2"><Units><Metric linearUnit="meter"/></Units>
<Alignments><Alignment name="A" staStart="100"><CoordGeom>
<Line><Start>{NORTH} {EAST}</Start><End>{NORTH} {EAST + 20}</End></Line>
<Curve rot="ccw" radius="50"><Start>{NORTH} {EAST + 20}</Start><Center>{NORTH + 50} {EAST + 20}</Center>
<End>{NORTH + 10} {EAST + 50}</End></Curve></CoordGeom>
<StaEquation staInternal="130" staBack="130" staAhead="500"/>
<Profile><ProfAlign><PVI>100 94</PVI><ParaCurve length="20">120 96</ParaCurve><PVI>160 96</PVI></ProfAlign></Profile>
</Alignment></Alignments><Surfaces><Surface name="S"><Definition><Pnts>
<P id="1">{NORTH - 9} {EAST - 9} 99</P><P id="2">{NORTH + 9} {EAST - 9} 99</P><P id="3">{NORTH} {EAST + 70} 99</P>
</Pnts><Faces><F>1 2 3</F></Faces></Definition></Surface></Surfaces></LandXML>"""
AGS = f""""GROUP","LOCA"
"HEADING","LOCA_ID","LOCA_NATE","LOCA_NATN","LOCA_GL","LOCA_FDEP"
"UNIT","","m","m","m","m"
"TYPE","ID","2DP","2DP","2DP","2DP"
"DATA","A","{EAST}.00","{NORTH}.00","100.00","9.00"
"DATA","B","{EAST + 50}.00","{NORTH}.00","100.00","9.00"

"GROUP","GEOL"
"HEADING","LOCA_ID","GEOL_TOP","GEOL_BASE","GEOL_GEOL"
"UNIT","","m","m",""
"TYPE","ID","2DP","2DP","PA"
"DATA","A","0.00","2.00","soil"
"DATA","A","2.00","9.00","rock"
"DATA","B","0.00","3.00","soil"
"DATA","B","3.00","9.00","rock"
"""
HOLES = [["id", "easting", "northing", "soil_base", "water"], ["A", EAST, NORTH, 2, 3], ["B", EAST + 50, NORTH, 3, 4]]
TWO = {"materials": {"rock": SOIL}, "layers": [{"material": "soil"}, {"material": "rock"}]}
STUDIED = {
    "scenarios": [
        {"name": "a", "water": {"depth": 2}, "traffic": {"pressure": 10, "width": 8}, "tbdy": {"sds": 1}},
        {"name": "b", "eurocode": "DA1", "materials": {"soil": {"cohesion": 3}}},
    ],
    "studies": {
        "newmark": {"pga": 0.3},
        "probability": {"variables": [{"parameter": "materials.soil.cohesion", "sd": 1}]},
    },
    "design": {"width": 8, "batter": 1.5, "formation_level": 99, "bench_height": 4, "bench_width": 2},
    "zones": [{"from_chainage": 30, "materials": {"soil": "rock"}}],
}


def good_files(folder):
    """By name: the file, and a function that reads it."""
    texts = {
        "road.csv": f"easting,northing,ch\n{EAST},{NORTH},5\n{EAST + 30},{NORTH + 1},35\n{EAST + 60},{NORTH},90\n",
        "road.xml": LANDXML,
        "design.xml": LANDXML,
        "holes.ags": AGS,
        "holes.csv": "\n".join(",".join(map(str, row)) for row in HOLES),
        "logs.csv": "id,top,base,unit\nA,0,2,soil\nA,2,9,rock\nB,0,3,soil\nB,3,9,rock\n",
        "slip.csv": "x,z\n-4,0\n1,-1.5\n18,3\n26,10\n",
        "quake.csv": "t,a (g)\n" + "".join(f"0.0{n},0.{n}\n" for n in range(9)),
        "quake.at2": "A\nB\nIN UNITS OF G\nNPTS= 5, DT= .01 SEC\n .1E+00 -.2E+00 .3E+00\n .1E-01 .0\n",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    book = openpyxl.Workbook()
    for row in HOLES:
        book.active.append(row)
    book.save(folder / "holes.xlsx")
    for name in ("road.shp", "road.geojson"):
        write_layer(folder / name, [shapely.LineString([(0, 0), (60, 0)])])
    (folder / "cut.toml").write_text(tomli_w.dumps(random_keys(0)))
    draw(folder / "cut.dxf", Section(**random_keys(0)), "labels", version="R12")
    draw(folder / "hatched.dxf", slope(), "hatches")
    geoslope_io.run(project(folder, sections={"spacing": 100}), folder)

    def checking(name, **tables):
        path = project(folder, **tables).rename(folder / f"{name}.toml")
        return lambda: geoslope_io.check(path)

    def drawn(name, section, style):
        materials = soils(folder / f"{name}.toml", section, style)
        return lambda: geoslope_io.read_section(folder / name, materials)

    def slide_block(name):
        acceleration, step = geoslope_io.read_record(folder / name)
        return NewmarkStudy(record=name).at_yield(0.1, Motion(acceleration, step))

    readers = {
        "cut.toml": lambda: geoslope_io.read_section(folder / "cut.toml"),
        "cut.dxf": drawn("cut.dxf", Section(**random_keys(0)), "labels"),
        "hatched.dxf": drawn("hatched.dxf", slope(), "hatches"),
        "slip.csv": lambda: read_polyline(folder / "slip.csv", []),
        "quake.csv": lambda: slide_block("quake.csv"),
        "quake.at2": lambda: slide_block("quake.at2"),
        "results.gpkg": lambda: (geoslope_io.write_report(folder, folder / "x.html"), geoslope_io.read_results(folder)),
        "studied.toml": checking("studied", boreholes={"file": "holes.csv"}, **TWO, **STUDIED),
        "dem.tif": checking("dem"),
        "logs.csv": checking("logs", boreholes={"file": "holes.csv", "intervals": "logs.csv"}, **TWO),
        "road.xml": checking("xml", sections={"alignment": "road.xml"}, design={"surface": "road.xml"}),
    }
    readers |= {name: checking(name, sections={"alignment": name}) for name in ("road.csv", "road.shp", "road.geojson")}
    readers["design.xml"] = checking("template", sections={"alignment": "design.xml"}, design={"width": 8, "batter": 1})
    for name in ("holes.ags", "holes.csv", "holes.xlsx"):
        readers[name] = checking(name, boreholes={"file": name}, **TWO)
    return readers


def damaged(good, draw):
    """A word is swapped, a line is lost or repeated, the file is cut short, or bytes are changed."""
    words, lines, way = list(re.finditer(rb"[\w.+-]+", good)), good.split(b"\n"), draw.random()
    numbers = [word for word in words if re.fullmatch(rb"[-\d.]+\.\d+|\d+", word[0])]
    if way < 0.6:
        word = draw.choice(numbers if numbers and way < 0.4 else words)
        return good[: word.start()] + draw.choice(TOKENS).encode() + good[word.end() :]
    if way < 0.8:
        at = draw.randrange(len(lines))
        return b"\n".join([*lines[:at], *[lines[at]] * draw.choice([0, 2]), *lines[at + 1 :]])
    if way < 0.87:
        return good[: draw.randrange(len(good))]
    changed = bytearray(good)
    for _ in range(draw.choice([1, 8])):
        changed[int(len(good) * draw.random() ** 2)] = draw.randrange(256)
    return bytes(changed)


def faults(path, read, seeds):
    """Each seed whose damage gives anything but a result or one of our own errors."""
    good = path.read_bytes()
    read()
    try:
        for seed in seeds:
            path.write_bytes(damaged(good, random.Random(seed)))
            try:
                read()
            except GeoslopeError:
                continue
            except Exception as error:
                own = [frame for frame in traceback.extract_tb(error.__traceback__) if "geoslope" in frame.filename]
                yield seed, f"{Path(own[-1].filename).name}:{own[-1].lineno} {error!r:.150}"
    finally:
        path.write_bytes(good)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for name, read in good_files(Path(scratch)).items():
            if name in sys.argv[2:] or not sys.argv[2:]:
                found = faults(Path(scratch) / name, read, range(int(sys.argv[1])))
                for seed, fault in {fault.split("(")[0]: (seed, fault) for seed, fault in found}.values():
                    print(name, seed, fault, flush=True)
