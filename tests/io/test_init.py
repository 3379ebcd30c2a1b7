"""What `init` proposes from logs and from sheets."""

import itertools
import re
import tomllib

import ezdxf
import numpy as np
import pytest

import geoslope_io
from borehole_files import ags3, ags4
from builders import EAST, NORTH, project, write_dem
from drawings import TWO, draw
from geoslope_io.project.init.layer_order import Logs
from geoslope_io.project.init.soil_types import type_of
from geoslope_io.project.loading import open_project
from real_logs import FILES, site_around, with_strengths
from working_sheets import draw_sheet

LOCA = ("LOCA_ID,LOCA_NATE,LOCA_NATN,LOCA_GL", ",m,m,m", *(f"B{n},{EAST + 30 * n},{NORTH},100" for n in range(3)))
GEOL = (
    "LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_DESC,GEOL_LEG",
    ",m,m,,",
    *("B0,0,0.3,,101", "B0,0.3,3,,203", "B0,3,8,,801", "B1,0,4,Stiff brown CLAY with sand,220", "B1,4,9,,801"),
    *("B2,0,6,,203", "B2,6,7,,801", "B2,7,7.5,,401", "B2,7.5,12,,801"),
)
ABBR = ("ABBR_HDNG,ABBR_CODE,ABBR_DESC", ",,", "GEOL_LEG,203,Sandy CLAY", "GEOL_LEG,801,MUDSTONE", "GEOL_LEG,220,220")


@pytest.fixture
def road(tmp_path):
    project(tmp_path).unlink()
    return tmp_path / "dem.tif", tmp_path / "road.gpkg"


def from_ags(road, text, **options):
    (path := road[0].with_name("site.ags")).write_text(text)
    road[0].with_name("project.toml").unlink(missing_ok=True)
    return geoslope_io.init(*road, path, to=road[0].with_name("project.toml"), **options)


def layers(path):
    return [(layer["material"], layer.get("codes")) for layer in tomllib.loads(path.read_text("utf-8"))["layers"]]


def test_units_are_named_and_grouped_and_a_band_repeats_its_host(road):
    path = from_ags(road, ags4(LOCA=LOCA, GEOL=GEOL, ABBR=ABBR))
    clay, mudstone = ("clay", ["203", "220"]), ("mudstone", "801")
    assert layers(path) == [("topsoil", "101"), clay, mudstone, ("sand", "401"), mudstone]
    assert not any(tomllib.loads(path.read_text())["materials"].values())
    assert geoslope_io.check(with_strengths(path)).boreholes == 3


def test_peat_is_the_last_to_be_merged(road):
    path = from_ags(road, ags4(LOCA=LOCA, GEOL=(*GEOL[:2], "B0,0,0.1,,601", "B0,0.1,0.3,,101", *GEOL[3:])), families=2)
    assert dict(layers(path))["peat"] == "601"
    assert len(dict(layers(path))) == 2


def test_peat_within_a_formation_is_pointed_out(road, cli, tmp_path):
    rows = ("B0,0,3,Firm CLAY,Alluvium", "B0,3,4.5,Spongy PEAT,Alluvium", "B0,4.5,9,Stiff CLAY,Till")
    logs = ("LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_DESC,GEOL_GEOL", ",m,m,,", *rows)
    (tmp_path / "site.ags").write_text(ags4(LOCA=LOCA, GEOL=logs))
    said = cli("init", *road, tmp_path / "site.ags", "--to", tmp_path / "a.toml").stdout
    assert "1.5 m of alluvium is described as peat" in said
    assert "1.5 m as peat" in (tmp_path / "a.toml").read_text()


def test_a_heading_that_is_mostly_empty_gives_way_to_a_full_one(road):
    rows = [f"{row},{'TILL' * (number == 1)}" for number, row in enumerate(GEOL[2:])]
    path = from_ags(road, ags4(LOCA=LOCA, GEOL=(f"{GEOL[0]},GEOL_GEOL", ",m,m,,,", *rows)))
    assert tomllib.loads(path.read_text())["boreholes"]["code"] == "GEOL_LEG"
    assert geoslope_io.check(with_strengths(path)).boreholes == 3


@pytest.mark.parametrize("form", [ags4, ags3])
def test_the_tests_of_each_unit_are_counted_in_comments(road, form):
    tests = {
        "ISPT": ("LOCA_ID,ISPT_TOP,ISPT_NVAL", ",m,", "B0,1,8", "B0,2,30", "B1,1,12", "B0,3,50", "B1,5,"),
        "SHBG": ("LOCA_ID,SAMP_TOP,SHBG_PCOH,SHBG_PHI", ",m,kPa,deg", "B0,1,4,24", "B0,1,4,24", "B2,2,8,28"),
        "IVAN": ("LOCA_ID,IVAN_DPTH,IVAN_IVAN", ",m,MPa", "B0,1,0.045", "B0,2,>0.2"),
        "LDEN": ("LOCA_ID,SAMP_TOP,LDEN_BDEN", ",m,kg/m3", "B0,1,2000"),
    }
    text = from_ags(road, form(LOCA=LOCA, GEOL=GEOL, ABBR=ABBR, **tests)).read_text()
    clay, mudstone = (re.search(rf"\[materials.{name}\][^[]*", text)[0] for name in ("clay", "mudstone"))
    for words in (
        "SPT N: 3 test(s), 8 to 30, median 12",
        "c': 2 test(s), 4 to 8 kPa, median 6",
        "phi': 2 test(s), 24 to 28 degrees, median 26",
        "undrained strength: 1 test(s), 45 to 45 kPa",
        "2 to 2 Mg/m3, median 2, which weighs 19.6 kN/m3",
    ):
        assert words in clay
    assert "SPT N: 1 test(s), 50 to 50" in mudstone and "with no N: 1 more" in mudstone
    assert "not counted: IVAN_IVAN" in text
    assert not any(tomllib.loads(text)["materials"].values())


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("Firm brown sandy CLAY with gravel of sandstone. Sand is fine", "clay"),
        ("Very soft grey SILT", "soft_clay"),
        ("MADE GROUND: Soft brown CLAY", "made_ground"),
        ("Compact sand and gravel", "gravel"),
        ("Weak MUDSTONE recovered as clay. Discontinuities have clay fill", "mudstone"),
        ("Spongy fibrous peat with pockets of sand", "peat"),
    ],
)
def test_the_principal_type_of_a_description(text, name):
    assert type_of(text).name == name


def random_logs(seed, families):
    random = np.random.default_rng(seed)
    picks = [
        np.argsort(np.arange(families) + random.normal(0, 1.2, families))[: random.integers(1, 6)] for _ in range(9)
    ]
    return [[(int(family), random.uniform(0.2, 4)) for family in log] for log in [*picks, range(families)]]


@pytest.mark.parametrize("seed", range(8))
def test_the_order_misplaces_no_more_than_the_best_of_all_plain_orders(seed):
    logs = Logs(random_logs(seed, 5), range(5))
    best = min(logs.misplaced_length(order) for order in itertools.permutations(range(5)))
    assert logs.misplaced_length(logs.best_order()) <= best + 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_check_accepts_whatever_init_writes(road, seed):
    names = ["fill", "soft [grey] clay*", "Sand", '黏土 "a"', "17", "peat", "till", "rock", "coal", "void"]
    logs = random_logs(seed, len(names))[:-1]
    collars = [f"H{n},{EAST + 6 * n},{NORTH + 500 * (n == 0)},{'100' * (n > 1)}" for n in range(len(logs))]
    rows = [
        f"H{n},{base - length:.2f},{base:.2f},{names[family]}"
        for n, log in enumerate(logs)
        for (family, length), base in zip(log, np.cumsum([each for _, each in log]), strict=True)
    ]
    text = ags4(LOCA=(*LOCA[:2], *collars), GEOL=("LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_GEOL", ",m,m,", *rows))
    assert geoslope_io.check(with_strengths(from_ags(road, text, families=2 + seed % 7))).stations == 7


@pytest.mark.parametrize("name", FILES)
def test_real_logs_need_only_their_strengths(shared, tmp_path, name):
    path = with_strengths(geoslope_io.init(*site_around(tmp_path, name), to=tmp_path / "project.toml"))
    keys = tomllib.loads(path.read_text())
    assert len(keys["materials"]) <= 8 and len(keys["layers"]) <= 12
    assert not any(material.startswith("unit_") for material in keys["materials"])
    with open_project(path) as opened:
        misplaced = sum(bed.base - bed.top for hole in opened.holes for bed in hole.beds)
        assert misplaced < 0.05 * np.nansum([hole.depth for hole in opened.holes])
        spacing = opened.stations[-1].chainage // 3
    path.write_text(path.read_text().replace("spacing = 10", f"spacing = {spacing}"))
    assert geoslope_io.run(path, workers=1).sections["status"].tolist() == ["ok"] * 8


def test_columns_with_unusual_names_are_chosen_by_what_they_hold(road, cli, refused, tmp_path):
    (tmp_path / "collars.csv").write_text(f"Remark,Punkt,Easting,Northing\nwet,K1,{EAST},{NORTH}\n")
    (tmp_path / "logs.csv").write_text("Punkt,from,to,Colour,Main_Lith\nK1,0,6,brown,clay\nK1,6,9,brown,rock\n")
    files = (*road, tmp_path / "collars.csv", "--intervals", tmp_path / "logs.csv")
    assert cli("init", *files, "--to", tmp_path / "a.toml").exit_code == 0
    assert layers(tmp_path / "a.toml") == [("clay", "clay"), ("rock", "rock")]
    assert geoslope_io.check(with_strengths(tmp_path / "a.toml")).boreholes == 1
    cli("init", *files, "--column", "code=Colour", "--to", tmp_path / "b.toml")
    assert layers(tmp_path / "b.toml") == [("brown", "brown")]
    (tmp_path / "logs.csv").write_text("Punkt,from,to,Main_Lith\nK1,0,about 6,clay\n")
    assert "'about 6'" in refused("init", *files, "--column", "id=Punkt", "--to", tmp_path / "c.toml")


@pytest.mark.parametrize(("option", "key"), [("--layer", 'layer = "NEW"'), ("--crs", 'crs = "EPSG:32633"')])
def test_a_key_is_left_to_fill_in_and_its_option_is_named(road, cli, refused, tmp_path, option, key):
    drawing = ezdxf.new()
    for layer in ("NEW", "OLD")[: 1 + (option == "--layer")]:
        drawing.modelspace().add_line((EAST, NORTH), (EAST + 60, NORTH), dxfattribs={"layer": layer})
    drawing.saveas(tmp_path / "roads.dxf")
    write_dem(road[0], **({"crs": None} if option == "--crs" else {}))
    path = tmp_path / "project.toml"
    result = cli("init", road[0], tmp_path / "roads.dxf", "--to", path)
    assert (result.exit_code, option in result.stdout) == (0, True)
    assert key.split()[0] in refused("check", with_strengths(path))
    path.write_text(path.read_text().replace(f"# {key.split()[0]} =\n", f"{key}\n"))
    assert geoslope_io.check(path).stations == 7


def test_a_column_that_cannot_be_chosen_is_left_to_fill_in(road, cli, refused, tmp_path):
    (tmp_path / "collars.csv").write_text(f"id,Easting,Northing\nK1,{EAST},{NORTH}\n")
    (tmp_path / "logs.csv").write_text("id,d1,to,unit\nK1,0,6,clay\n")
    files = (*road, tmp_path / "collars.csv", "--intervals", tmp_path / "logs.csv")
    assert "--column top=NAME" in cli("init", *files, "--to", tmp_path / "a.toml").stdout
    assert "no key of a column" in refused("init", *files, "--column", "tops=d1", "--to", tmp_path / "b.toml")
    cli("init", *files, "--column", "top=d1", "--to", tmp_path / "b.toml")
    assert geoslope_io.check(with_strengths(tmp_path / "b.toml")).boreholes == 1
    assert "needs the road's centreline" in refused("init", road[0], "--to", tmp_path / "c.toml")


@pytest.mark.parametrize("seed", range(200, 212))
def test_the_roles_of_a_sheet_s_layers_in_any_language(cli, tmp_path, seed):
    keys, truths = draw_sheet(tmp_path / "sheet.dxf", seed)
    said = cli("init", tmp_path / "sheet.dxf", "--to", tmp_path / "project.toml").stdout
    written = tomllib.loads((tmp_path / "project.toml").read_text("utf-8"))
    assert keys["drawing"].items() <= written["drawing"].items()
    assert set(written["materials"]) == {name for truth in truths.values() for name in truth.names}
    assert re.search(rf"{keys['drawing']['boundaries']} +\d+ +\d+ +boundaries", said)
    assert geoslope_io.check(with_strengths(tmp_path / "project.toml")).stations == 4


@pytest.mark.parametrize("style", ["regions", "hatches", "labels"])
def test_one_drawn_section_becomes_a_project(tmp_path, style):
    path = geoslope_io.init(draw(tmp_path / "cut.dxf", TWO, style), to=tmp_path / "project.toml")
    with open_project(with_strengths(path)) as opened:
        assert {name.lower() for name in next(opened.station_models()).section.geometry.materials} == {"sand", "clay"}
