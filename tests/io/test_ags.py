import math

import pytest
from pyproj import Transformer

import geoslope_io
from borehole_files import GEOL, LOCA, ags3, ags4, read_text_as
from builders import CRS, EAST, NORTH, SOIL, project, write_dem
from geoslope import InputError

PLAIN = ags4(LOCA=LOCA, GEOL=GEOL)
STRIKE = ("LOCA_ID,WSTG_DPTH", ",m", "A,9")
RISE = ("LOCA_ID,WSTG_DPTH,WSTD_NMIN,WSTD_POST", ",m,min,m", "A,9,5,7", "A,9,20,6")
HORN = ("LOCA_ID,HORN_TOP,HORN_BASE,HORN_ORNT,HORN_INCL", ",m,m,deg,deg")


@pytest.fixture
def read(tmp_path):
    def read(text=None, keys=None, **groups):
        text = text or ags4(**{"LOCA": LOCA, "GEOL": GEOL} | groups)
        return read_text_as(tmp_path, "site.ags", text, **keys or {})

    return read


def monitoring(*readings, instrument="SP"):
    return {
        "MONG": ("LOCA_ID,MONG_ID,MONG_DIS,MONG_TYPE", ",,m,", f"A,P,12,{instrument}"),
        "MOND": (
            "LOCA_ID,MONG_ID,MONG_DIS,MOND_TYPE,MOND_RDNG,MOND_UNIT",
            ",,m,,,",
            *(f"A,P,12,{r}" for r in readings),
        ),
    }


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Firm clay", "Firm clay.\nRare gravel"),
        ("Firm clay", "Firm, brown\n\n\nclay\n"),
        ("Firm clay", '\nFirm "blue"\nclay'),
        ("Firm clay", 'Clay with a 6" pipe, broken'),
        ("Firm clay", 'Called ""soft"",""wet""'),
        ('"\n', '",,\n\n'),
        ('"', ""),
        ('","', '";"'),
        ('","', '", "'),
        ('"GROUP"', '\ufeff"GROUP"'),
        ('"GROUP","GEOL"', '"GROUP","SAMP"\n"DATA","no heading\n"HEADING","A"\n"DATA","1","2"\n"GROUP","GEOL"'),
        ('"GROUP","GEOL"', '"GROUP","PTIM"\n"HEADING","LOCA_ID","PTIM_WAT"\n"DATA","A"\n"GROUP","GEOL"'),
        ('"ROCK"\n', '"ROCK"\n' + PLAIN),
    ],
)
def test_oddities_are_read_past(read, old, new):
    assert old in PLAIN
    holes, _ = read(PLAIN.replace(old, new))
    assert [(hole.name, hole.x, hole.collar, hole.bases, hole.depth) for hole in holes.values()] == [
        ("A", EAST, 100, (4,), 20)
    ]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"Firm clay",', "", "line 11: has 5 fields, but group GEOL has 6"),
        ('"DATA","A","4"', '"DAT","A","4"', "line 12: is not a row"),
        ('"m","m","",""', '"m","fathom","",""', "GEOL_BASE is in 'fathom'"),
        ('"m","m","m","m"', '"m","m","kPa","m"', "LOCA_GL is in 'kPa'"),
        (f'"{EAST}"', '""', "there is none in LOCA_NATE and LOCA_NATN"),
        ('"ROCK"\n', '"ROCK"\n' + ags4(GEOL=(*GEOL[:2], "A,0,6,,CLAY")), "line 17: A is logged again"),
        ('"DATA","A","5', '"DATA","B","5', "no usable borehole.*B has no log.*'A' is not among the collars"),
        ("GROUP", "GRUPPE", "is not AGS4 or AGS3"),
    ],
)
def test_a_fault_is_named(read, old, new, words):
    with pytest.raises(InputError, match=f"site.ags: .*{words}".replace(".*", r"[\s\S]*")):
        read(PLAIN.replace(old, new))


@pytest.mark.parametrize("metres", [1, 0.3048])
def test_each_heading_has_its_own_unit(read, metres):
    holes, findings = read(
        keys={"metres": metres},
        LOCA=(LOCA[0], ",m,m,ft,mm", f"A,{EAST},{NORTH},300,20000"),
        GEOL=(GEOL[0], ",cm,ft,,", "A,0,10,,CLAY", "A,304.8,50,,ROCK"),
        WSTG=("LOCA_ID,WSTG_DPTH", ",mOD", "A,89.44"),
    )
    hole = holes["A"]
    assert [metres * each for each in (hole.collar, *hole.bases, hole.depth, hole.water)] == pytest.approx(
        [91.44, 3.048, 15.24, 2]
    )
    assert "GEOL_TOP from cm" in findings


def test_a_repeated_group_keeps_its_own_units(read):
    other = ags4(
        LOCA=(*LOCA[:2], f"B,{EAST + 9},{NORTH},100,20"), GEOL=(GEOL[0], ",ft,ft,,", "B,0,10,,CLAY", "B,10,50,,ROCK")
    )
    holes, findings = read(PLAIN + other)
    assert [hole.bases[0] for hole in holes.values()] == pytest.approx([4, 3.048])
    assert "group GEOL is given 2 times" in findings


@pytest.mark.parametrize(
    ("groups", "choice", "depth", "words"),
    [
        ({}, "highest", 6, "as it rose is taken from WSTD_POST: A 6"),
        ({}, "strike", 9, "higher than is used, at these depths: A 6 in WSTD_POST"),
        ({}, "none", math.nan, "not used: the groups WSTG, WSTD"),
        (monitoring("WDEP,Dry,m", "WDEP,2.5,m", "WDEP,blocked,", "TEMP,1,DegC"), "highest", 2.5, "MOND TEMP"),
        (monitoring("WDEP,7,m", "WDEP,8,m"), "monitored", 7, "as monitored is taken from MOND (WDEP): A 7"),
        (monitoring("WDEP,10,ft"), "highest", 3.048, "MOND_RDNG from ft"),
        (monitoring("WLEV,97,mAOD"), "highest", 3, "MOND (WLEV)"),
        (monitoring("LEV,97,m"), "highest", 3, "MOND (LEV)"),
        (monitoring("LEV,97,m", instrument="MSET"), "highest", 6, "MOND LEV"),
        (monitoring("WHD,8,m"), "highest", 4, "MOND (WHD)"),
        (monitoring("PRES,98.1,kPa", instrument="EPIE"), "highest", 2, "MOND (PRES)"),
        (monitoring("PRES,98.1,kPa", instrument="EPCE"), "highest", 6, "MOND PRES"),
        (monitoring("WDEP,0.1,m", instrument="RIVER"), "highest", 6, "WSTD_POST"),
        (monitoring("WHD,13.5,m"), "highest", -1.5, "artesian, and stands this far above the collar: A 1.5"),
        ({"PTIM": ("LOCA_ID,PTIM_WAT", ",m", "A,1")}, "highest", 6, "A 1 in PTIM_WAT"),
        ({"PTIM": ("LOCA_ID,PTIM_WAT", ",m", "A,1")}, "all", 1, "taken from PTIM_WAT"),
    ],
)
def test_the_water_level_and_where_it_came_from(read, groups, choice, depth, words):
    holes, findings = read(keys={"water_level": choice}, WSTG=STRIKE, WSTD=RISE, **groups)
    assert holes["A"].water == pytest.approx(depth, nan_ok=True)
    assert words in findings


def test_an_inclined_hole_by_segment(read):
    """Two metres down, and then at 30 degrees, which halves each length."""
    holes, findings = read(HORN=(*HORN, "A,2,20,90,30", "A,0,2,,90"), WSTG=STRIKE)
    assert (*holes["A"].bases, holes["A"].water, holes["A"].depth) == pytest.approx((3, 5.5, 11))
    assert f"ending {18 * math.sqrt(0.75):.1f} m away" in findings


def test_a_head_stands_vertically_above_an_inclined_tip(read):
    assert read(HORN=(*HORN, "A,0,20,0,30"), **monitoring("WHD,2,m"))[0]["A"].water == pytest.approx(4)


def test_holes_that_do_not_run_down(read):
    holes, findings = read(HORN=(*HORN, "A,0,20,0,0"))
    assert holes["A"].bases == (4,)
    assert "taken to mean vertical" in findings
    with pytest.raises(InputError, match="horizontal holes give no depths"):
        read(HORN=(*HORN, "A,0,20,120,0"))
    with pytest.raises(InputError, match="drilled upwards"):
        read(HORN=(*HORN, "A,0,20,120,-30"))


def two_holes(headings, first, second):
    return {
        "LOCA": (f"LOCA_ID,{headings}", "," * len(headings.split(",")), f"A,{first}", f"B,{second}"),
        "GEOL": (*GEOL, "B,0,5,,CLAY", "B,5,9,,ROCK"),
    }


def test_zeros_are_no_position(read):
    holes, _ = read(**two_holes("LOCA_NATE,LOCA_NATN,LOCA_LOCX,LOCA_LOCY", "0.00,0.00,0,0", "0.00,0.00,30,40"))
    assert [(hole.x, hole.y) for hole in holes.values()] == [(0, 0), (30, 40)]


def test_a_local_grid(read):
    headings = "LOCA_NATE,LOCA_NATN,LOCA_LOCX,LOCA_LOCY,LOCA_LOCZ"
    holes, findings = read(**two_holes(headings, ",,10,20,55", ",,30,40,56"))
    assert [(hole.x, hole.y, hole.collar) for hole in holes.values()] == [(10, 20, 55), (30, 40, 56)]
    assert "only a local grid is given, in LOCA_LOCX and LOCA_LOCY" in findings
    mixed = two_holes(headings, f"{EAST},{NORTH},10,20,55", ",,30,40,56")
    holes, findings = read(**mixed)
    assert [(hole.x, math.isnan(hole.collar)) for hole in holes.values()] == [(EAST, True)]
    assert "as LOCA_LOCX and LOCA_LOCY are another grid: B" in findings
    assert [hole.x for hole in read(keys={"grid": "local"}, **mixed)[0].values()] == [10, 30]
    same = two_holes(headings, "10,20,10,20,55", ",,30,40,56")
    assert [hole.x for hole in read(**same)[0].values()] == [10, 30]


def test_latitude_and_longitude_fill_in_for_the_grid(read):
    holes, findings = read(
        **two_holes("LOCA_NATE,LOCA_NATN,LOCA_LAT,LOCA_LON", f"{EAST},{NORTH},,", ",,45:09:18,15:00:36")
    )
    expected = Transformer.from_crs(4326, CRS, always_xy=True).transform(15.01, 45.155)
    assert (holes["A"].x, holes["B"].x, holes["B"].y) == pytest.approx((EAST, *expected), abs=1e-3)
    assert "placed by LOCA_LON and LOCA_LAT: B" in findings


def test_half_a_degree_west_keeps_its_sign(read):
    groups = two_holes("LOCA_LAT,LOCA_LON,LOCA_LLZ", "52:00:00,-0:30:00,OSGB36", "52.001,0:30:00W,OSGB36")
    expected, _ = Transformer.from_crs(4277, 27700, always_xy=True).transform(-0.5, 52)
    assert [hole.x for hole in read(keys={"crs": "EPSG:27700"}, **groups)[0].values()] == pytest.approx(
        [expected] * 2, abs=3
    )


def test_the_stated_grid_is_honoured_and_never_mixed(read):
    headings = "LOCA_NATE,LOCA_NATN,LOCA_GREF"
    east, north = Transformer.from_crs(CRS, 32632, always_xy=True).transform(EAST + 9, NORTH)
    holes, _ = read(**two_holes(headings, f"{EAST},{NORTH},{CRS}", f"{east},{north},EPSG:32632"))
    assert [hole.x for hole in holes.values()] == pytest.approx([EAST, EAST + 9], abs=1e-3)
    with pytest.raises(InputError, match="different grids: A in OSGB; B in LOCAL"):
        read(**two_holes(headings, "1,2,OSGB", "3,4,LOCAL"))


def test_what_is_not_used_is_one_finding(read):
    geol = (GEOL[0] + ",GEOL_LEG", ",m,m,,,", "A,0,4,,CLAY,rock", "A,4,20,,ROCK,rock")
    _, findings = read(GEOL=geol, ISPT=("LOCA_ID,ISPT_NVAL", ",", "A,9"), PROJ=("PROJ_ID", "", "1"))
    assert [line for line in findings.splitlines() if line.startswith("unused")] == [
        "unused: site.ags: not used: the group ISPT; the heading GEOL_LEG."
    ]
    assert "GEOL_GEOL is used, though GEOL_LEG would also fit" in findings
    with pytest.raises(InputError, match=r"(?s)no layer takes.*GEOL_LEG would also fit"):
        read(keys={"materials": ("peat", "rock")}, GEOL=geol)


@pytest.mark.parametrize(
    ("water", "depth"),
    [
        ({"WSTK": ("LOCA_ID,WSTK_DEP,WSTK_POST", ",m,m", "A,9,6")}, 3),
        ({"POBS": ("LOCA_ID,PREF_TDEP,POBS_DEP,POBS_HEAD", ",m,m,m", "A,12,8,", "A,12,,5")}, 1),
        ({"?MONR": ("?LOCA_ID,?MONP_DIS,?MONR_WDEP", ",m,mm", "A,12,5000")}, 2.5),
    ],
)
def test_ags3(read, water, depth):
    text = ags3(
        LOCA=(LOCA[0] + ",LOCA_INCL", ",m,m,m,m,deg", f"A,{EAST},{NORTH},100,,", "<CONT>,,,,20,30"),
        GEOL=(*GEOL[:2], "A,0,4,Firm\nclay,CL", "<CONT>,,,,AY", GEOL[3]),
        **water,
    )
    text = text.replace('"*HOLE_GL",', '"*HOLE_GL",\n').replace('"m","deg"', '\n"m","deg"')
    hole = read(text)[0]["A"]
    assert (hole.x, hole.collar, *hole.bases, hole.depth, hole.water) == pytest.approx((EAST, 100, 2, 10, depth))


def test_a_file_with_all_of_these_gives_the_factor_of_its_plain_twin(tmp_path):
    def factor(name, text):
        (tmp_path / name).write_text(text)
        layers = [{"material": "clay"}, {"material": "rock"}]
        materials = {"clay": SOIL | {"cohesion": 30}, "rock": SOIL}
        path = project(
            tmp_path, sections={"chainages": [0]}, boreholes={"file": name}, layers=layers, materials=materials
        )
        return geoslope_io.run(path, tmp_path / name[:-4], workers=1).sections["fos"].min()

    local = (LOCA[0].replace("NATE", "LOCX").replace("NATN", "LOCY"), *LOCA[1:])
    odd = ags4(LOCA=local, GEOL=GEOL, WSTG=STRIKE, WSTD=RISE, HORN=(*HORN, "A,0,20,90,30"))
    twin = ags4(LOCA=LOCA, GEOL=(*GEOL[:2], "A,0,2,,CLAY", "A,2,10,,ROCK"), WSTG=(*STRIKE[:2], "A,3"))
    expected = factor("twin.ags", twin)
    assert factor("odd.ags", odd.replace("Firm clay", "Firm\nclay")) == pytest.approx(expected, rel=1e-4)
    assert factor("plain.ags", PLAIN) != pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("east", [EAST, EAST + 30])
def test_a_piezometer_with_no_log_keeps_its_water(tmp_path, east):
    water = ("LOCA_ID,WSTG_DPTH", ",m", "A,9", "P,2")
    text = ags4(LOCA=(*LOCA, f"P,{east},{NORTH},101,20"), GEOL=GEOL, WSTG=water)
    holes, _ = read_text_as(tmp_path, "site.ags", text)
    assert max(hole.collar - hole.water for hole in holes.values()) == 99
    assert holes["A"].bases == (4,)


@pytest.mark.parametrize(("depth", "verdict"), [(-2, "unproven"), (0, "meets")])
def test_artesian_water_leaves_a_pass_unproven(tmp_path, depth, verdict):
    (tmp_path / "site.ags").write_text(ags4(LOCA=LOCA, GEOL=GEOL, WSTG=("LOCA_ID,WSTG_DPTH", ",m", f"A,{depth}")))
    layers = [{"material": "soil", "codes": "*"}]
    path = project(tmp_path, boreholes={"file": "site.ags"}, layers=layers, analysis={"target_fos": 0.6})
    rows = geoslope_io.run(path, workers=1).sections.query("side == 'left'")
    assert set(rows["verdict"]) == {verdict}
    assert ("artesian" in rows["warning_kinds"].iloc[0]) == (depth < 0)


def left_rows(folder, holes, **keys):
    layers = [{"material": "soil", "codes": "*"}] if holes.endswith(".ags") else [{"material": "soil"}]
    path = project(folder, boreholes={"file": holes}, layers=layers, analysis={"target_fos": 1.0}, **keys)
    return geoslope_io.run(path, workers=1).sections.query("side == 'left'")


@pytest.mark.parametrize(
    ("name", "word", "verdict"),
    [
        ("strike.ags", "Artesian", "unproven"),
        ("monitored.ags", "overflowing", "unproven"),
        ("holes.csv", "flowing", "unproven"),
        ("twins.csv", "artesian", "unproven"),
        ("holes.csv", "at surface", "meets"),
    ],
)
def test_artesian_water_with_no_head_leaves_a_pass_unproven(tmp_path, name, word, verdict):
    monitored = ("LOCA_ID,MOND_TYPE,MOND_RDNG,MOND_UNIT", ",,,", f"A,WDEP,{word},m")
    texts = {
        "strike.ags": ags4(LOCA=LOCA, GEOL=GEOL, WSTG=("LOCA_ID,WSTG_DPTH", ",m", f"A,{word}")),
        "monitored.ags": ags4(LOCA=LOCA, GEOL=GEOL, MOND=monitored),
        "holes.csv": f"name,x,y,water\nA,{EAST},{NORTH},{word}",
        "twins.csv": f"name,x,y,depth,water\nA,{EAST},{NORTH},20,0\nB,{EAST},{NORTH},2,{word}",
    }
    (tmp_path / name).write_text(texts[name])
    rows = left_rows(tmp_path, name)
    assert set(rows["verdict"]) == {verdict}
    assert ("artesian" in rows["warning_kinds"].iloc[0]) == (verdict == "unproven")


@pytest.mark.parametrize("depth", [-2, 0])
def test_artesian_water_in_a_cutting_is_doubted_though_below_the_original_ground(tmp_path, depth):
    write_dem(tmp_path / "original.tif", lambda east, north: 108 + 0 * (east + north))
    (tmp_path / "holes.csv").write_text(f"name,x,y,GL,water\nA,{EAST},{NORTH},100,{depth}")
    rows = left_rows(tmp_path, "holes.csv", terrain={"original_ground": "original.tif"})
    assert ("artesian" in rows["warning_kinds"].iloc[0]) == (depth < 0)
