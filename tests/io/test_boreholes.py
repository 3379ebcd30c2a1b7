import re
import tomllib

import geopandas
import numpy as np
import pandas
import pytest
import shapely

import geoslope_io
import reference
from builders import CIRCLE, EAST, NORTH, SOIL, project, slope, write_layer
from geoslope import InputError, solve
from geoslope_io.project.loading import open_project
from geoslope_io.readers.boreholes import read_boreholes
from geoslope_io.readers.boreholes.holes import Remarks
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.boreholes.logs import tidied
from geoslope_io.readers.boreholes.survey import read_survey
from geoslope_io.readers.frame import Frame
from geoslope_io.readers.keys import DatumKeys, LayerKeys

FOLDER = reference.DATA / "boreholes"
THREE = {
    "materials": {"clay": SOIL, "rock": SOIL},
    "layers": [
        {"material": "soil", "codes": ["TOP*", 102]},
        {"material": "clay", "codes": "*clay*"},
        {"material": "rock"},
    ],
}
LOGS = [
    ("BH1", 0, 1.5, "Topsoil"),
    ("BH1", 1.5, 4.25, "Soft CLAY"),
    ("BH1", 4.25, 9, "Rock"),
    ("BH2", 0, 2.5, "102"),
    ("BH2", 2.5, 8, "rock"),
]


def survey(name):
    found = []
    return read_survey(FOLDER, BoreholeKeys(file=name), None, DatumKeys(), 1.0, [], found), found


def holes(tmp_path, **keys):
    write_layer(
        tmp_path / "collars.shp",
        shapely.points([(0, 0), (40, 0), (50, 3)]),
        HOLE_ID=["BH1", "bh2", "BH3"],
        GL=[100.0, None, 100.0],
    )
    with open_project(project(tmp_path, boreholes={"file": "collars.shp", **keys}, **THREE)) as opened:
        return {hole.name: hole.bases for hole in opened.holes}, opened.findings


def test_m621(shared):
    read, found = survey("m621_widening.ags")
    intervals = [interval for log in read.logs.values() for interval in log]
    assert (len(read.collars), len(intervals), max(each.base for each in intervals)) == (31, 348, 35.3)
    assert len({each.code for each in intervals}) == 8
    assert (*read.collars[0].place, read.collars[0].level) == (427743.93, 431149.97, 45.56)
    assert np.isfinite([collar.water for collar in read.collars]).sum() == 16
    remarks = Remarks()
    for name, log in read.logs.items():
        tidied(name, log, remarks)
    remarks.report(found)
    assert re.findall(r"(\w+) overlaps itself from (\S+) to (\d+\.\d+)", " ".join(found)) == [
        ("bh07", "20", "20.1"),
        ("bh11", "5", "5.9"),
    ]
    assert any(notice.startswith("31 water strikes have no depth") for notice in found)


def test_hindley(shared):
    read, found = survey("hindley_mill_embankment.ags")
    intervals, levels = [each for log in read.logs.values() for each in log], [collar.level for collar in read.collars]
    assert (len(levels), len(intervals), min(levels), max(levels), len({each.code for each in intervals})) == (
        12,
        71,
        59.96,
        69.95,
        7,
    )
    remarks = Remarks()
    assert sum(tidied(name, log, remarks)[-1].base for name, log in read.logs.items()) == pytest.approx(86.8)
    remarks.report(found)
    assert [len(re.findall(r"ws\d", notice)) for notice in found if "out of depth order" in notice] == [11]


def test_darwen(shared):
    read, _ = survey("darwen_no_levels.ags")
    assert (len(read.collars), sum(map(len, read.logs.values()))) == (9, 44)
    assert np.isnan([collar.level for collar in read.collars]).all()
    assert np.isfinite([collar.water for collar in read.collars]).sum() == 3


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("redmile_embankment_ags3.ags", (2, 12)),
        ("abermule_bypass.ags", (25, 80)),
        ("a487_pont_ar_dyfi.ags", (38, 160)),
    ],
)
def test_real_files_in_ags3_or_with_line_breaks(shared, name, counts):
    read, _ = survey(name)
    assert (len(read.collars), sum(map(len, read.logs.values()))) == counts


def test_the_m621_columns_agree_with_its_logs(shared):
    def read(keys, *layers):
        return {
            hole.name: hole
            for hole in read_boreholes(
                FOLDER,
                keys,
                [LayerKeys(**layer) for layer in layers],
                Frame(None, np.zeros(2), 1, []),
                None,
                1,
                None,
                [],
            )
        }

    wide = read(
        BoreholeKeys(file="m621_wide_derived/m621_wide.shp", water="WATER"),
        *({"material": name} for name in ("fill", "alluv", "terr", "rock")),
    )
    codes = (["made*", "topsoil", "*reworked*"], "alluvium", "river*", "*formation")
    logged = read(BoreholeKeys(file="m621_widening.ags"), *({"material": "any", "codes": each} for each in codes))
    assert len(survey("m621_wide_derived/m621_wide.shp")[0].collars) == 31
    # Four holes are repeats at the same place.
    assert wide.keys() == logged.keys()
    assert len(wide) == 27
    assert (wide["BH01"].bases, wide["BH01"].water) == ((0.75, 12.8, 15.0), 12.8)
    # Holes with no reworked material, which has no column.
    for name in ("BH02", "BH09", "DS03", "IP01"):
        assert wide[name].bases == pytest.approx(logged[name].bases, nan_ok=True)


@pytest.mark.parametrize("name", ["logs.csv", "semicolons.csv", "logs.xlsx", "logs.dbf"])
def test_any_interval_table_gives_the_same_holes(tmp_path, name):
    table, path = pandas.DataFrame(LOGS, columns=["hole_id", "From", "To", "Lithology"]), tmp_path / name
    if name == "logs.xlsx":
        table.to_excel(path, index=False, startrow=2, startcol=1)
    elif name == "logs.dbf":
        geopandas.GeoDataFrame(table, geometry=[shapely.Point(0, 0)] * 5, crs=4326).to_file(tmp_path / "other.shp")
        (tmp_path / "other.dbf").rename(path)
    elif name == "logs.csv":
        table.to_csv(path, index=False)
    else:
        path.write_text(
            "Bohrprofile; Straße\n\n"
            + table.rename(columns=str.upper).to_csv(index=False, sep=";", decimal=",")
            + ";;;\n",
            encoding="utf-16",
        )
    bases, findings = holes(tmp_path, intervals=name)
    assert bases == {"BH1": (1.5, 4.25), "bh2": (2.5, 2.5)}
    assert any("BH3 has no log" in finding for finding in findings)
    assert any("bh2 has no collar level" in finding for finding in findings)


def test_every_changed_or_dropped_row_is_listed(tmp_path):
    rows = [
        "BH1,2.2,3,clay",
        "BH1,0,2,top",
        "BH1,3,3.2,rock",
        "BH1,3.2,6,clay",
        "BH1,5.5,9,rock",
        "BH2,0,1,top",
        "BH2,1,3,clay",
        "BH2,3,4,no recovery",
        "BH9,0,1,top",
    ]
    (tmp_path / "logs.csv").write_text("\n".join(["id,top,base,code", *rows]))
    bases, findings = holes(tmp_path, intervals="logs.csv", ignore="no rec*")
    assert bases == {"BH1": (2.1, 5.5), "bh2": pytest.approx((1, np.nan), nan_ok=True)}
    for words in (
        "out of depth order",
        "line 2: BH1 has a gap",
        "rock in clay from 3 to 3.2 in BH1",
        "line 6: BH1 overlaps",
        "line 9: bh2",
        "line 10: 'BH9'",
    ):
        assert any(words in finding for finding in findings), words
    with pytest.raises(InputError, match=r"no layer takes the unit.*'no recovery'"):
        holes(tmp_path, intervals="logs.csv")


def test_a_unit_that_repeats_has_a_layer_for_each_time(tmp_path):
    (tmp_path / "holes.csv").write_text(f"id,x,y\nA,{EAST},{NORTH}")
    (tmp_path / "logs.csv").write_text("id,top,base,code\nA,0,2,soil\nA,2,3,clay\nA,3,7,soil\nA,7,9,rock")
    keys = THREE | {"layers": [{"material": name} for name in ("soil", "clay", "soil", "rock")]}
    with open_project(project(tmp_path, boreholes={"file": "holes.csv", "intervals": "logs.csv"}, **keys)) as opened:
        assert opened.holes[0].bases == (2, 3, 7)


def test_columns_of_levels_with_names_cut_short(refused, tmp_path):
    write_layer(tmp_path / "holes.shp", shapely.points([(0, 0), (30, 0)]), GL=[100.0, 109.0], WEATHERED_=[96.0, 97.0])
    keys = {"materials": {"weathered_rock": SOIL}, "layers": [{"material": "weathered_rock"}, {"material": "soil"}]}
    assert "look like levels" in refused("check", project(tmp_path, boreholes={"file": "holes.shp"}, **keys))
    with open_project(project(tmp_path, boreholes={"file": "holes.shp", "values": "elevation"}, **keys)) as opened:
        assert [hole.bases for hole in opened.holes] == [(4,), (12,)]
        assert sum(finding.kind == "collar_level" for finding in opened.findings) == 1


def test_swapped_collars_are_named(refused, tmp_path):
    (tmp_path / "holes.csv").write_text(f"id,easting,northing,soil,clay\nA,{NORTH},{EAST},1,2")
    assert "swapped" in refused("check", project(tmp_path, boreholes={"file": "holes.csv"}, **THREE))


def test_check_lists_all_faults_at_once(refused, tmp_path):
    (tmp_path / "holes.csv").write_text(f"id,x,y,soil,clay\nA,{EAST},{NORTH},deep,2\nB,{EAST + 9},{NORTH},1,?")
    keys = THREE | {"materials": {"clay": SOIL | {"cohesion": -1}, "rock": {}}, "analysis": {"metod": "bishop"}}
    message = refused(
        "check",
        project(
            tmp_path,
            terrain={"dem": "gone.tif"},
            sections={"alignment": "lost.gpkg"},
            boreholes={"file": "holes.csv"},
            **keys,
        ),
    )
    for words in (
        "clay.cohesion",
        "rock.unit_weight",
        "metod",
        "gone.tif",
        "lost.gpkg",
        "A: soil is 'deep'",
        "B: clay is '?'",
    ):
        assert words in message


def filled_in(path):
    text = path.read_text()
    for key, value in SOIL.items():
        text = text.replace(f"# {key} =", f"{key} = {value}")
    path.write_text(text)
    return path


def test_init_finds_the_units_and_invents_no_strength(cli, refused, tmp_path):
    pandas.DataFrame(LOGS, columns=["id", "top", "base", "unit"]).to_csv(tmp_path / "logs.csv", index=False)
    holes(tmp_path, intervals="logs.csv")
    files, path = (
        [tmp_path / name for name in ("dem.tif", "road.gpkg", "collars.shp")],
        tmp_path / "new" / "project.toml",
    )
    assert cli("init", *files, "--intervals", tmp_path / "logs.csv", "--to", path).exit_code == 0
    assert [layer["material"] for layer in tomllib.loads(path.read_text())["layers"]] == [
        "topsoil",
        "unit_102",
        "soft_clay",
        "rock",
    ]
    assert "materials.soft_clay.unit_weight: is missing" in refused("run", path)
    assert "exists already" in refused("init", *files, "--to", path)
    assert (geoslope_io.run(filled_in(path)).sections["status"] == "ok").sum() == 7


def test_init_on_the_sample_and_on_feet(shared, tmp_path):
    folder = geoslope_io.example(tmp_path / "road").parent
    path = geoslope_io.init(
        folder / "dem.tif", folder / "centreline.shp", folder / "boreholes.shp", to=tmp_path / "a.toml"
    )
    assert [layer.get("base") for layer in tomllib.loads(path.read_text())["layers"]] == [
        "COLL_BASE",
        "SEAM_BASE",
        "WEATH_BASE",
        None,
    ]
    dem, road = reference.ROADS["oso"]
    path = geoslope_io.init(reference.DATA / "dem" / dem, reference.DATA / "alignments" / road, to=tmp_path / "b.toml")
    assert tomllib.loads(path.read_text())["units"] == "US"


def test_boreholes_along_one_section(tmp_path):
    drawn = slope(
        materials={"a": SOIL, "b": SOIL | {"cohesion": 2}},
        layers=[{"material": "a"}, {"material": "b", "top": [[-5, -1], [25, 4]]}],
        water={"table": [[-5, -0.5], [25, 3]]},
    )
    geoslope_io.write_section(drawn.replace(layers=[{"material": "a"}], water={}), tmp_path / "cut.toml")
    logs = (
        '[[layers]]\nmaterial = "b"\n[[boreholes]]\nx = 25\nbases = [6]\nwater = 7\n[[boreholes]]\nx = '
        "-5\nbases = [1]\nwater = 0.5\n"
    )
    (tmp_path / "cut.toml").write_text((tmp_path / "cut.toml").read_text() + logs)
    assert solve(geoslope_io.read_section(tmp_path / "cut.toml"), CIRCLE).fos == pytest.approx(
        solve(drawn, CIRCLE).fos, rel=1e-3
    )
