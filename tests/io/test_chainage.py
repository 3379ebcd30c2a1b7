"""Chainage from tables and from measured lines. The road runs east, so a station's easting is its true distance."""

import warnings

import nanoarrow
import numpy as np
import pyogrio
import pytest
import shapely

import geoslope_io
from builders import CRS, EAST, NORTH, project
from geoslope_io.project.loading import open_project


def laid_out(folder, alignment, units="SI", **sections):
    """Each station's distance along the road by its name, and the findings."""
    with open_project(project(folder, units=units, sections={"alignment": alignment, **sections})) as opened:
        scale = opened.units.metres
        return {each.id: round(each.centre[0] * scale - EAST, 3) for each in opened.stations}, " ".join(opened.findings)


def table(folder, rows, header="chainage,easting,northing"):
    (folder / "road.csv").write_text("\n".join([header, *(f"{mark},{EAST + east},{NORTH}" for mark, east in rows)]))
    return "road.csv"


def measured(path, *lines):
    texts = [", ".join(f"{EAST + east} {NORTH} {mark}" for mark, east in line) for line in lines]
    shapes = shapely.from_wkt([f"LINESTRING M ({text})" for text in texts])
    # Through Arrow, as GDAL's plain interface makes no measured layer.
    cells = nanoarrow.c_array(shapely.to_wkb(shapes, flavor="iso", output_dimension=4).tolist(), nanoarrow.binary())
    schema = nanoarrow.struct({"geometry": nanoarrow.binary()})
    batch = nanoarrow.Array(nanoarrow.c_array_from_buffers(schema, len(shapes), [None], children=[cells]))
    options = {"SHPT": "ARCM"} if path.suffix == ".shp" else {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.write_arrow(batch, path, geometry_name="geometry", geometry_type="Unknown", crs=CRS, **options)
    return path.name


def write_wkb(path, cells):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        pyogrio.raw.write(path, np.array(cells, object), [], [], geometry_type="Unknown", crs=CRS)


FROM_2000 = {"2+000": 0, "2+020": 20, "2+040": 40, "2+060": 60}


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("chainage", [(2000, 0), ("", 25), (2060, 60)]),
        ("chainage", [("", 0), (2025, 25), ("n/a", 60)]),
        ("Station", [("2+060", 60), ("K2+000", 0), ("CH 2025", 25)]),
        ("chainage", [(2060, 60), ("", 25), (2000, 0)]),
        ("Chainage (km)", [(2, 0), (2.06, 60)]),
        ("Chainage (km)", [("2+000", 0), ("2+060", 60)]),
        ("chainage (ft)", [(2000 / 0.3048, 0), (2060 / 0.3048, 60)]),
        ("chainage", [(2, 0), (2.06, 60)]),
    ],
)
def test_a_column_of_chainages_as_people_type_it(tmp_path, header, rows):
    assert laid_out(tmp_path, table(tmp_path, rows, f"{header},easting,northing"))[0] == FROM_2000


def test_a_bad_chainage_is_named(refused, tmp_path):
    for rows, words in (
        ([(2000, 0), ("2O25", 25), (2060, 60)], "line 3: chainage is '2O25'"),
        ([(2060, 60), ("", 30), (2000, 0), (2040, 40)], "line 3: has no chainage"),
    ):
        assert words in refused("check", project(tmp_path, sections={"alignment": table(tmp_path, rows)}))


def test_numbered_points_are_no_chainage(tmp_path):
    found, findings = laid_out(tmp_path, table(tmp_path, [(0, 0), (1, 25), (2, 60)], "station,x,y"))
    assert found == {"0+000": 0, "0+020": 20, "0+040": 40, "0+060": 60}
    assert "column station does not fit the lengths" in findings


def test_the_units_of_coordinates_and_the_unused_columns(tmp_path):
    rows = [f"{(EAST + east) / 0.3048},{NORTH / 1000},1" for east in (0, 60.001)]
    (tmp_path / "road.csv").write_text("\n".join(["Easting (ft),Northing (km),Level", *rows]))
    found, findings = laid_out(tmp_path, "road.csv", start_chainage=2000)
    assert found == FROM_2000
    assert "not used: the column Level" in findings


def test_a_route_name_is_carried_down_a_table(tmp_path):
    road = table(tmp_path, [("A", 0), ("", 25), ("B", 30), ("", 60)], "route,x,y")
    assert laid_out(tmp_path, road)[0] == {"A_0+000": 0, "A_0+020": 20, "B_0+000": 30, "B_0+020": 50}


@pytest.mark.parametrize("name", ["m.gpkg", "m.shp"])
@pytest.mark.parametrize(
    "lines",
    [
        [[(2000, 0), (2025, 25), (2060, 60)]],
        [[(2060, 60), (2000, 0)]],
        [[(2, 0), (2.06, 60)]],
        [[(2060, 60), (2030, 30)], [(2000, 0), (2030, 30)]],
    ],
    ids=["plain", "drawn backward", "kilometres", "pieces"],
)
def test_measures_are_the_chainage(tmp_path, name, lines):
    found, findings = laid_out(tmp_path, measured(tmp_path / name, *lines))
    assert found == FROM_2000
    assert "taken from its measures" in findings


def test_measures_calibrate_the_road_and_may_jump(tmp_path):
    assert laid_out(tmp_path, measured(tmp_path / "a.gpkg", [(0, 0), (22, 20), (60, 60)]), chainages=[11, 41])[0] == {
        "0+011": 10,
        "0+041": 40,
    }
    jumping = {"0+000": 0, "0+020": 20, "1+000": 35, "1+020": 55}
    for name, lines in (
        ("repeated.gpkg", [[(0, 0), (30, 30), (995, 30), (1025, 60)]]),
        ("pieces.gpkg", [[(0, 0), (30, 30)], [(995, 30), (1025, 60)]]),
        ("spread.gpkg", [[(0, 0), (25, 25), (995, 30), (1025, 60)]]),
    ):
        with open_project(project(tmp_path, sections={"alignment": measured(tmp_path / name, *lines)})) as opened:
            assert {each.id: each.centre[0] - EAST for each in opened.stations} == pytest.approx(jumping)
            assert [each for each in opened.findings if each.kind == "station_equation"] == [
                f"Route {name[:-5]} has 1 station equation(s): 0+030 back is 0+995 ahead."
            ]


@pytest.mark.parametrize(
    ("lines", "keys", "is_reported"),
    [
        ([[(0, 0), (0, 60)]], {}, False),
        ([[(0, 0), (1, 60)]], {}, True),
        ([[(0, 0), (30, 30)], [(0, 30), (30, 60)]], {}, True),
        ([[(2060, 0), (2000, 60)]], {"start_chainage": 0}, True),
    ],
    ids=["zeros", "shares", "each piece from zero", "overridden"],
)
def test_measures_that_are_no_chainage(tmp_path, lines, keys, is_reported):
    road = measured(tmp_path / "m.gpkg", *lines)
    assert laid_out(tmp_path, road, **keys)[0] == {"0+000": 0, "0+020": 20, "0+040": 40, "0+060": 60}
    findings = geoslope_io.check(tmp_path / "project.toml").findings
    assert ("unused" in {finding.kind for finding in findings}) == is_reported


def test_a_true_curve_is_followed_to_a_millimetre(tmp_path):
    radius, angles = 1000, np.array([0, 0.15, 0.3])
    points = np.column_stack([EAST + radius * np.sin(angles), NORTH + radius * (1 - np.cos(angles))])
    write_wkb(tmp_path / "arc.gpkg", [b"\x01" + np.array([8, 3], "<u4").tobytes() + points.astype("<f8").tobytes()])
    with open_project(project(tmp_path, sections={"alignment": "arc.gpkg"})) as opened:
        centres = np.array([each.centre for each in opened.stations])
    assert np.hypot(*(centres - (EAST, NORTH + radius)).T) == pytest.approx(np.full(15, radius), abs=1e-3)


@pytest.mark.parametrize("name", ["m.gpkg", "m.shp"])
def test_marks_in_a_folder_name_are_no_address(tmp_path, name):
    folder = tmp_path / "plain"
    folder.mkdir()
    project(folder, sections={"alignment": measured(folder / name, [(2000, 0), (2060, 60)])})
    results = geoslope_io.run(folder.rename(tmp_path / "Jobs!2026;a") / "project.toml", workers=1)
    assert results.sections["section_id"].unique().tolist() == list(FROM_2000)


@pytest.mark.parametrize(
    ("table", "key", "words"),
    [("sections", "alignment", "a DXF drawing, LandXML, or a CSV"), ("terrain", "dem", "Give a GeoTIFF")],
)
def test_a_file_of_the_wrong_kind_is_told_which_would_do(refused, tmp_path, table, key, words):
    (tmp_path / "plan.docx").write_bytes(b"PK\x03\x04 not a map")
    assert words in refused("check", project(tmp_path, **{table: {key: "plan.docx"}}))
