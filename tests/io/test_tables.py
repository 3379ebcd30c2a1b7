import datetime
import json
import math
import tomllib

import geopandas
import openpyxl
import pytest
import shapely
from openpyxl.chart import BarChart

import geoslope_io
from borehole_files import read, read_text_as
from builders import CRS, EAST, NORTH, POLYLINE, project, slope, write_layer
from geoslope import InputError, solve
from geoslope_io.readers.polyline import read_polyline
from geoslope_io.readers.records import Records, find_column, value_in

FOOT = 0.3048
COLLARS = f"hole,x,y,GL\nA,{EAST},{NORTH},100"
LOGS = [["hole", "from", "to", "unit"], ["A", 0, 4, "clay"], ["A", 4, 9, "rock"]]


@pytest.fixture
def wide(tmp_path):
    """Holes A, B and so on, from the headings and cells that follow their names and places."""

    def wide(headings, *rows, **keys):
        lines = [f"{chr(65 + n)};{EAST + 9 * n};{NORTH};{row}" for n, row in enumerate(rows)]
        return read_text_as(tmp_path, "holes.csv", "\n".join([f"id;x;y;{headings}", *lines]), **keys)

    return wide


@pytest.fixture
def logged(tmp_path):
    def logged(text=None, collars=COLLARS, **keys):
        if text is not None:
            (tmp_path / "logs.csv").write_text(text, encoding="utf-8")
        return read_text_as(tmp_path, "collars.csv", collars, intervals="logs.csv" if text else "logs.xlsx", **keys)

    return logged


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


@pytest.mark.parametrize(
    ("heading", "name", "metres"),
    [
        ("Depth_ft", "depth", FOOT),
        ("DepthFt", "depth", FOOT),
        ("DEPTHFT", "depth", FOOT),
        ("from, ft", "from", FOOT),
        ("Depth in feet", "depth", FOOT),
        ("Top [ft bgs]", "top", FOOT),
        ("GL mAOD", "gl", 1),
        ("GLmAOD", "gl", 1),
        ("Depth'", "depth", FOOT),
        ("Ground Level\n(m above sea level)", "ground_level", 1),
        ("Élévation (ft, NAVD88)", "elevation", FOOT),
        ("Elev (MSL)", "elev", None),
        ("Base (cm)", "base", 0.01),
        ("Easting (US survey feet)", "easting", 1200 / 3937),
        ("Easting (BNG)", "easting", None),
        ("Longitude (deg)", "longitude", None),
        ("Chainage (km)", "chainage", 1000),
        ("Hole No.", "hole_no", None),
        ("GroundLeve", "ground_level", None),
        ("Silt_MI", "silt_mi", None),
        ("Water (June 2019)", "water", None),
        ("Bottom", "bottom", None),
    ],
)
def test_a_heading_has_a_name_and_a_unit(heading, name, metres):
    assert find_column(["other", heading], name) == heading
    assert Records([heading], []).metres(heading) == metres


@pytest.mark.parametrize(
    "heading",
    [
        "to (fathoms)",
        "to (kPa)",
        "to (%)",
        "to (m/s)",
        "to (0.1 m)",
        "to_ft (m)",
        "to_kPa",
        "to (0.1m)",
        "to (m2)",
        "to (m or ft)",
    ],
)
def test_an_unknown_or_double_unit_is_refused(heading):
    with pytest.raises(InputError, match="unit"):
        Records([heading], []).metres(heading)


def test_a_value_is_in_the_unit_of_its_column():
    records = Records(["a", "b"], [("", {"a": "2 ft", "b": "1"}), ("", {"a": "3.048 m", "b": "12 in"})], {"b": "ft"})
    lengths = [value_in(row, column) * records.metres(column) for _, row in records.rows for column in "ab"]
    assert lengths == pytest.approx([2 * FOOT, FOOT, 3.048, FOOT])


@pytest.mark.parametrize(
    "text",
    [
        "hole,from (ft),to (ft),unit\nA,0,10,clay\nA,10,30,rock",
        "hole,from (m),to (ft),unit\nA,0,10,clay\nA,3.048,30,rock",
        "hole,from,to,unit\n,ft,ft,-\nA,0,10,clay\nA,10,30,rock",
        ",Depth (ft),,\nhole,from,to,unit\nA,0,10,clay\nA,10,30,rock",
        "All depths are in feet\nhole,from,to,unit\nA,0,10,clay\nA,10,30,rock",
        "hole,from,to,unit\nA,0,10,clay\nA,10,30,rock\nDepths (in feet)",
        "# Units: ft\nhole,from,to,unit\nA,0,10,clay\nA,10,30,rock",
        "hole,from,to,unit,lithology\nA,0,10,ft,clay\nA,3.048,9.144,m,rock",
        "hole,from,to,unit\nA,0,10 ft,clay\nA,10'0\",30',rock",
        "BoreholeID,DepthFromMm,DepthToMm,SoilType\nA,0,3048,clay\nA,3048,9144,rock",
        "hole,Top (mAOD),Base,unit\nA,100,96.952,clay\nA,96.952,90.856,rock",
        "hole,Top (mAOD),Top (mbgl),Base Level,Base Depth,unit\nA,1,0,1,3.048,clay\nA,1,3.048,1,9.144,rock",
        "hole,from,to,unit\nA,,3.048,clay\nA,n/a,9.144,rock",
        "hole,from,to,unit\nA,0,,clay\nA,3.048,9.144,rock",
        "hole;from_mm;to_mm;unit\nA;0.0;3 048,0;clay\nA;3,048.0;9144;rock",
        "ID,hole,from,to,unit\n1,A,0,3.048,clay\n2,,3.048,>9.144,rock",
    ],
)
def test_logs_however_their_unit_is_stated(logged, text):
    hole = logged(text)[0]["A"]
    assert (*hole.bases, hole.depth) == pytest.approx((3.048, 9.144))


def test_metres_in_a_project_in_feet(logged):
    holes, findings = logged("hole,from_m,to_m,unit\nA,0,3.048,clay\nA,3.048,9,rock", metres=FOOT)
    assert (holes["A"].collar, *holes["A"].bases) == pytest.approx((100, 10))
    assert "logs.csv: converted to ft: from_m from m, to_m from m" in findings


def test_findings_name_the_right_file(logged):
    logs = "HoleID,from,to,unit,Remark\nA,0,4,clay,x\nA,4.2,9,rock,"
    holes, findings = logged(logs, COLLARS.replace("GL", "GroundLevel"))
    assert holes["A"].collar == 100
    assert "collars.csv: collar levels are taken from column GroundLevel" in findings
    assert "logs.csv: line 3: A has a gap" in findings
    assert "unused: logs.csv: not used: the column Remark." in findings
    assert "unused: collars.csv: not used: the column Datum." in logged(logs, COLLARS.replace("GL", "Datum"))[1]


def test_coordinates_in_feet(tmp_path):
    text = f"id,Easting (ft),NorthingFt,clay\nA,{EAST / FOOT},{NORTH / FOOT},4"
    hole = read_text_as(tmp_path, "holes.csv", text)[0]["A"]
    assert (hole.x, hole.y) == pytest.approx((EAST, NORTH))


def test_units_in_an_attribute_table(tmp_path):
    write_layer(tmp_path / "holes.shp", shapely.points([(0, 0)]), ELEV_FT=[300.0], CLAY_FT=[10.0], GWL_MAOD=["90.44"])
    hole = read(tmp_path, "holes.shp")[0]["row 1"]
    assert (hole.collar, *hole.bases, hole.water) == pytest.approx((91.44, 3.048, 1))


@pytest.mark.parametrize(
    "cell", ["Dry", "NE", "N/E", "not encountered", "nil", "n.a.", "--", "—", "-999", "9999", ">15", "Dry at 12 m"]
)
def test_a_dry_hole_does_not_lose_the_column(wide, cell):
    holes, _ = wide("clay_base;Water Level", f"4;{cell}", "4;2.5 m")
    assert [hole.water for hole in holes.values()] == pytest.approx([math.nan, 2.5], nan_ok=True)


@pytest.mark.parametrize(
    ("headings", "row", "keys", "depth"),
    [
        ("WaterStrike;Standing water level (ft)", "9;10", {}, 3.048),
        ("WaterStrike;Standing water level (ft)", "9;10", {"water_level": "strike"}, 9),
        ("WaterStrike;Standing water level (ft)", "9;10", {"water": "water_strike"}, 9),
        ("DEPTH_TO_W", "3", {}, 3),
        ("GWL 2019;GWL 2020", "3;2", {}, 2),
        ("Water level (mAOD);Water content (%)", "97;1", {}, 3),
        ("Groundwater elevation", "97", {}, 3),
        ("water", "97 mOD", {}, 3),
        ("water", "artesian", {}, 0),
        ("water", "3", {"water_level": "none"}, math.nan),
    ],
)
def test_water_columns(wide, headings, row, keys, depth):
    holes, _ = wide(f"GL;clay_base;{headings}", f"100;4;{row}", **keys)
    assert holes["A"].water == pytest.approx(depth, nan_ok=True)


def test_a_depth_of_water_beside_levels(wide):
    hole = wide("GL;clay_base;Depth to water", "100;96;3", values="elevation")[0]["A"]
    assert (*hole.bases, hole.water) == (4, 3)


def test_water_in_the_table_of_logs(logged):
    assert logged("hole,from,to,unit,Water strike (m)\nA,0,4,clay,\nA,4,9,rock,5")[0]["A"].water == 5


@pytest.mark.parametrize(
    ("headings", "rows", "words"),
    [
        ("GL;clay_base;water level", ["100;4;97"], "water looks like levels"),
        ("GL;clay_base;water strike;water level", ["100;4;9;97"], "water looks like levels"),
        ("GL;clay_base_level", ["100;4"], "headed as a level, but looks like depths"),
        ("clay_base;dip", ["4;0", "4;15"], "may be measured from vertical"),
        ("clay_base", ["1,250", "4"], "may mark decimals or thousands"),
        ("clay_base", ["1.250", "4,5"], "may mark decimals or thousands"),
        ("clay_base", ["1e300"], "which no hole has"),
        ("clay_base;water (mAOD)", ["4;97"], "A: has water .* no collar level"),
        ("clay_base;water", ["4;2", "4;damp"], "B: water is 'damp'"),
        ("clay_base;water (kPa)", ["4;20"], "'kPa', which is no known unit"),
        ("clay_base", ["12 ft", "4"], "line 3: clay_base has no unit"),
        ("clay_base;clay_base", ["4;5"], "two columns are named alike"),
        ("clay_base;inclination", ["4;60"], "from horizontal or from vertical"),
        ("clay_base;dip", ["4;60", "4;-60"], "drilled upwards"),
        ("clay_base;dip (%)", ["4;60"], "known unit of angle"),
    ],
)
def test_what_is_in_doubt_is_refused(wide, headings, rows, words):
    with pytest.raises(InputError, match=f"holes.csv.*{words}"):
        wide(headings, *rows)


@pytest.mark.parametrize(
    ("heading", "angles", "keys"),
    [
        ("Dip", (30, 90), {}),
        ("DIP_DEG", (-30, -90), {}),
        ("Dip (°)", ("30°", "vertical"), {}),
        ("Inclination", (60, 0), {}),
        ("Inclination (90 = vertical)", (30, ""), {}),
        ("Dip (0 = vertical)", (60, ""), {}),
        ("Inclination", (30, 90), {}),
        ("Inclination (from vertical)", (60, ""), {}),
        ("Inclination", (60, ""), {"inclination_from": "vertical"}),
        ("Neigung (rad)", (math.pi / 6, ""), {"inclination": "Neigung", "inclination_from": "horizontal"}),
    ],
)
def test_a_hole_at_thirty_degrees_is_half_as_deep(wide, heading, angles, keys):
    holes, findings = wide(f"clay_base;water;depth;{heading}", *(f"8;6;20;{angle}" for angle in angles), **keys)
    assert [value for hole in holes.values() for value in (*hole.bases, hole.water)] == pytest.approx([4, 3, 8, 6])
    assert "A (dip 30 degrees, ending 17.3 m away)" in findings


def test_columns_of_layers(wide):
    materials = ("fill", "clay", "rock")
    holes, _ = wide("FillBase (ft);Clay thickness", "10;2", "10;>15", "absent;2", materials=materials)
    assert [value for hole in holes.values() for value in (*hole.bases, hole.depth)] == pytest.approx(
        [3.048, 5.048, 5.048, 3.048, math.nan, 18.048, 0, 2, 2], nan_ok=True
    )


def test_a_choice_of_column_is_reported(wide):
    holes, findings = wide("Z;GL;clay_base", "99;100;4")
    assert holes["A"].collar == 100
    assert "column GL is used, though Z would also fit. Set boreholes.collar" in findings


def test_init_keeps_a_column_with_a_stray_cell(tmp_path):
    project(tmp_path)
    rows = [f"{n},{EAST + 9 * n},{NORTH},60,{cell},Dry,2" for n, cell in enumerate(["4", "NE", "5 m", "4?"])]
    (tmp_path / "holes.csv").write_text("\n".join(["id,x,y,inclination,PeatBase (m),Water strike,GWL", *rows]))
    path = geoslope_io.init(
        *(tmp_path / name for name in ("dem.tif", "road.gpkg", "holes.csv")), to=tmp_path / "a.toml"
    )
    assert tomllib.loads(path.read_text())["layers"] == [
        {"material": "peat", "base": "PeatBase (m)"},
        {"material": "bedrock"},
    ]


def test_charts_and_hidden_sheets_are_passed_over(logged, tmp_path):
    book = workbook(Old=[LOGS[0], ["A", 0, 7, "clay"]], Logs=LOGS, Notes=[["Made up"]])
    book["Old"].sheet_state = "hidden"
    book["Logs"].row_dimensions[3].hidden = True
    book.create_chartsheet("Chart", 0).add_chart(BarChart())
    book.save(tmp_path / "logs.xlsx")
    holes, findings = logged()
    assert "hidden row(s) are read too, from line 3" in findings
    assert holes["A"].bases == (4,)
    assert "not used: the sheets Old, Notes" in findings


def test_one_of_several_sheets_is_asked_for(logged, tmp_path):
    workbook(Draft=[LOGS[0], ["A", 0, 7, "clay"]], Final=LOGS).save(tmp_path / "logs.xlsx")
    with pytest.raises(InputError, match=r"'Draft', 'Final'\. Choose one, as sheet ="):
        logged()
    assert logged(sheet="final")[0]["A"].bases == (4,)


def test_merged_cells_and_units_in_a_format(logged, tmp_path):
    rows = [["Hole", "Depth (ft)", None, "Unit"], [None, "From", "To"], ["A", 0, 120, "clay"], [None, 10, 30, "rock"]]
    book = workbook(Logs=rows)
    for cells in ("A1:A2", "B1:C1", "D1:D2", "A3:A4"):
        book["Logs"].merge_cells(cells)
    book["Logs"]["C3"].number_format = '0 "in"'
    book.save(tmp_path / "logs.xlsx")
    assert logged()[0]["A"].bases == pytest.approx((3.048,))


@pytest.mark.parametrize(
    ("cell", "words"), [("=2+2", "no stored value"), ("#REF!", "#REF!"), (datetime.date(2020, 5, 4), "a date")]
)
def test_a_cell_with_no_number_is_named(logged, tmp_path, cell, words):
    workbook(Logs=[LOGS[0], ["A", 0, cell, "clay"], LOGS[2]]).save(tmp_path / "logs.xlsx")
    with pytest.raises(InputError, match=f"logs.xlsx: line 2: to is .*{words}"):
        logged()


def test_a_road_in_a_workbook_with_a_chart(tmp_path):
    book = workbook(Road=[["x", "y"], [EAST, NORTH], [EAST + 60, NORTH]])
    book.create_chartsheet("Chart", 0).add_chart(BarChart())
    book.save(tmp_path / "road.xlsx")
    assert geoslope_io.check(project(tmp_path, sections={"alignment": "road.xlsx"})).stations == 4


@pytest.mark.parametrize(
    "text",
    [
        "x (ft),z (ft)\n0,0\n10,-10\n30,10",
        "Elev_m,OffsetFt,note\n0,0,toe\n-3.048,10,\n3.048,30,",
        "x,z\nft,ft\n0,0\n10,-10\n30,10",
        "# x (ft), z (ft)\n0,0\n10,-10\n30,10",
        "Abstand [cm];Höhe [cm]\n0;0\n304,8;-304,8\n914,4;304,8",
        "0 ft,0 ft\n10 ft,-10 ft\n30 ft,10 ft",
    ],
)
def test_a_slip_surface_in_its_stated_unit(tmp_path, text):
    (tmp_path / "slip.csv").write_text(text, encoding="utf-8")
    for metres in (1, FOOT):
        surface = read_polyline(tmp_path / "slip.csv", [], metres)
        assert metres * surface.levels([10 * FOOT / metres]) == pytest.approx([-3.048])
        assert metres * surface.span[1] == pytest.approx(9.144)


@pytest.mark.parametrize(
    ("header", "words"),
    [("x,depth", "measured from the ground"), ("x (ft),z", "z does not"), ("x,z (ells)", "no known unit")],
)
def test_a_doubtful_slip_surface_is_refused(tmp_path, header, words):
    (tmp_path / "slip.csv").write_text(f"{header}\n0,0\n10,3\n30,0")
    with pytest.raises(InputError, match=words):
        read_polyline(tmp_path / "slip.csv", [])


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.xls", b"\xd0\xcf\x11\xe0\0", "a workbook in a format that is not read"),
        ("a.ods", b"PK\x03\x04", "a workbook in a format that is not read"),
        ("a.pdf", b"%PDF-1.4", "a PDF"),
        ("a.csv", b"%PDF-1.4", "a PDF"),
        ("a.tif", b"II*\0", "a raster"),
        ("a.dxf", b"0\nSECTION\n", "a DXF drawing"),
        ("a.zip", b"PK\x03\x04", "an archive"),
    ],
)
def test_a_file_of_the_wrong_kind_is_told_what_would_do(tmp_path, name, content, kind):
    (tmp_path / name).write_bytes(content)
    for reading in (
        lambda: read_text_as(tmp_path, "collars.csv", COLLARS, intervals=name),
        lambda: read_polyline(tmp_path / name, []),
        lambda: geoslope_io.read_record(tmp_path / name),
    ):
        with pytest.raises(InputError, match=rf"{name}: is {kind}.*Give .*\.xlsx"):
            reading()


def test_a_slip_surface_is_brought_to_the_unit_of_its_section(cli, tmp_path):
    geoslope_io.write_section(slope(units="US"), tmp_path / "cut.toml")
    factors, points = set(), [(-4, 0), (1, -1.5), (9, -1), (18, 3), (26, 10)]
    for unit, size in (("", 1), (" (ft)", 1), (" (m)", 0.3048)):
        rows = [f"x{unit},z{unit}", *(f"{x * size},{z * size}" for x, z in points)]
        (tmp_path / "slip.csv").write_text("\n".join(rows))
        found = cli(
            "section", tmp_path / "cut.toml", "--polyline", tmp_path / "slip.csv", "--method", "janbu", "--json"
        )
        factors.add(round(json.loads(found.stdout)["fos"], 6))
    assert factors == {round(solve(slope(units="US"), POLYLINE, "janbu").fos, 6)}


@pytest.mark.parametrize(
    ("z", "crs", "columns", "collar"),
    [
        (101.5, CRS, {}, 101.5),
        (333, "EPSG:32633+8228", {}, 333 * 0.3048),
        (140, CRS, {"GL": [99.0]}, 99),
        (0, CRS, {}, math.nan),
    ],
)
def test_the_z_of_a_point_is_its_collar_unless_a_column_is(tmp_path, z, crs, columns, collar):
    point = [shapely.Point(EAST, NORTH, z)]
    geopandas.GeoDataFrame({"id": ["A"], "clay_base": [4.0], **columns}, geometry=point, crs=crs).to_file(
        tmp_path / "holes.gpkg"
    )
    assert read(tmp_path, "holes.gpkg")[0]["A"].collar == pytest.approx(collar, nan_ok=True)
