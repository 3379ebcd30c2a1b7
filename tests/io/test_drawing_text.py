"""Numbers, texts and encodings as other programs write them, and files that are no drawing at all."""

import re

import ezdxf
import numpy as np
import openpyxl
import pytest
import shapely
from ezdxf.math import Vec2
from ezdxf.render.mleader import ConnectionSide

from builders import SOIL, write_dem, write_layer
from drawings import GROUND, ON_GROUND, areas, read, said, with_ground, write
from geoslope import InputError

UNEVEN = GROUND + np.array([0.9, 0.25])
NOTE = "Levels in metres."


def text_of(folder, drawing):
    drawing.saveas(folder / "source.dxf")
    return (folder / "source.dxf").read_text("utf-8")


@pytest.fixture(params=["R12", "R2018"])
def text(request, tmp_path):
    drawing = ezdxf.new(request.param)
    drawing.modelspace().add_text(NOTE, dxfattribs={"insert": (0, -6)})
    drawing.modelspace().add_polyline2d(UNEVEN.tolist(), dxfattribs=ON_GROUND)
    return text_of(tmp_path, drawing)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: re.sub(r"(?m)^(-?\d+)\.(\d+)$", r"\1,\2", text), "decimal comma"),
        (lambda text: text.replace("\n35.9\n", "\n3,59E+01\n"), "decimal comma"),
        (lambda text: text.replace("\n35.9\n", "\n3.59D+01\n"), ""),
        (lambda text: text.replace(" 70\n0\n", " 70\n0.0\n"), ""),
        (lambda text: text.replace("1e+20", "1.#INF"), "does not bear on the lines"),
        (lambda text: text.replace(NOTE, f"{NOTE}\n"), "line break"),
        (lambda text: text.replace(NOTE, f"{NOTE}\nSee sheet 10 of 12\n\nand BH 0"), "line break"),
        (lambda text: text.replace(NOTE, f"{NOTE}\n10"), "line break"),
        (lambda text: text.replace(" 10\n35.9\n 20\n10.25\n", " 20\n10.25\n 10\n35.9\n"), ""),
        (lambda text: text.replace("\n", "\r"), ""),
        (lambda text: text.replace("\n", "  \n"), ""),
        (lambda text: text.replace("\n", "\r\r\n"), ""),
        (lambda text: f"\ufeff\n999\nby hand\n{text.rstrip()}\x1a", ""),
    ],
)
def test_what_can_be_read_rightly_is(tmp_path, text, change, words):
    assert change(text) != text
    found = read(tmp_path, change(text).encode())
    assert np.array(found.ground) == pytest.approx(UNEVEN)
    assert re.search(rf"{words}.* at line \d+", said(found, "repair")) if words else not said(found, "repair")


@pytest.mark.parametrize("value", ["35.9m", "3 5.9", "1,035.9", "35,900", "3_5.9", "", "nan", "1e999", "35..9", "****"])
def test_a_doubtful_number_is_refused_with_its_line(tmp_path, text, value):
    line = text.splitlines().index("35.9") + 1
    with pytest.raises(InputError, match=rf"cut.dxf: .*line {line}: "):
        read(tmp_path, text.replace("\n35.9\n", f"\n{value}\n").encode())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (" 10\n35.9\n", ""),
        ("35.9\n 20\n10.25\n", "35.9\n"),
        ("\n35.9\n", "\n"),
        ("\n 70\n0\n  0\nSEQEND", "\n 70\n0.5\n  0\nSEQEND"),
    ],
)
def test_a_lost_coordinate_or_a_damaged_flag_is_refused(tmp_path, text, old, new):
    assert old in text
    with pytest.raises(InputError, match=r"is damaged at line \d+"):
        read(tmp_path, text.replace(old, new).encode())


def test_a_polyline_that_has_lost_a_vertex_is_refused(tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline(GROUND, dxfattribs=ON_GROUND)
    with pytest.raises(InputError, match="a polyline of 4 vertices has only 3"):
        read(tmp_path, text_of(tmp_path, drawing).replace(" 10\n35.0\n 20\n10.0\n", "").encode())


@pytest.mark.parametrize(("tags", "sign"), [("230\n-1\n", -1), ("210\n0\n220\n0\n230\n0\n", 1)])
def test_an_extrusion_that_is_partly_given_or_null(tmp_path, tags, sign):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline(GROUND, dxfattribs=ON_GROUND)
    found = read(tmp_path, text_of(tmp_path, drawing).replace("AcDbPolyline\n", f"AcDbPolyline\n{tags}").encode())
    assert np.array(found.ground) == pytest.approx(GROUND[::sign] * (sign, 1))
    assert ("extrusion" in said(found, "repair")) == (sign > 0)


def test_a_damaged_spline_is_refused_only_where_it_counts(tmp_path):
    def with_spline_on(layer):
        drawing = with_ground()
        spline = drawing.modelspace().add_open_spline(
            [(0, -1), (20, -1), (40, 5), (60, 5)], dxfattribs={"layer": layer}
        )
        spline.knots = spline.knots[:-1]
        return read(tmp_path, drawing)

    assert "SPLINE" in said(with_spline_on("TREES"), "unread_entities")
    with pytest.raises(InputError, match=r"is damaged: 1 SPLINE .*knots.* on WATER"):
        with_spline_on("WATER")


def test_entities_that_share_a_handle_are_both_read(tmp_path):
    drawing = with_ground()
    water = drawing.modelspace().add_line((0, -1), (60, -1), {"layer": "WATER"})
    handles = (f"  5\n{entity.dxf.handle}\n" for entity in (water, drawing.modelspace()[0]))
    assert read(tmp_path, text_of(tmp_path, drawing).replace(*handles).encode()).water.table


@pytest.mark.parametrize("form", ["asc", "bin"])
@pytest.mark.parametrize(
    ("add", "written", "name"),
    [
        ("add_mtext", r"soft\~clay", "soft_clay"),
        ("add_mtext", r"\pxqc;{\fArial|b1|i0;\H1.5x;\C1;soft}\P\Lclay\l", "soft_clay"),
        ("add_mtext", r"soft^Iclay", "soft_clay"),
        ("add_mtext", r"clay\S2^;", "clay_2"),
        ("add_mtext", r"clay \S1#2;", "clay_1_2"),
        ("add_text", "%%usoft%%032clay%%U", "soft_clay"),
        ("add_text", "soft^Jclay", "soft_clay"),
        ("add_text", r"L\U+00F6ss", "Löss"),
        ("add_text", "Lo\u0308ss", "Löss"),
        ("add_text", r"\M+5C9B0", "砂"),
    ],
)
def test_the_codes_in_a_label(tmp_path, add, written, name, form):
    drawing = with_ground()
    getattr(drawing.modelspace(), add)(written, dxfattribs={"insert": (40, 2)})
    drawing.saveas(tmp_path / "source.dxf", fmt=form)
    assert list(areas(read(tmp_path, (tmp_path / "source.dxf").read_bytes(), ["rock", name]))) == [name]


def test_a_leader_labels_the_area_at_each_of_its_arrows(tmp_path):
    drawing = with_ground()
    drawing.modelspace().add_line((0, -3), (60, -3), {"layer": "STRATA"})
    leader = drawing.modelspace().add_multileader_mtext("Standard")
    leader.set_content(r"soft\~clay")
    for level in (2, -6):
        leader.add_leader_line(ConnectionSide.left, [Vec2(40, level)])
    leader.build(Vec2(70, 20))
    assert np.max(read(tmp_path, drawing, ["soft clay"]).bottom, axis=0)[1] < -6


@pytest.mark.parametrize(
    ("version", "page", "encoding", "name"),
    [
        ("R2000", "ANSI_1251", "cp1251", "глина"),
        ("R2000", "DOS866", "cp866", "глина"),
        ("R2000", "ANSI_1252", "utf-8", "глина"),
        ("R2000", "ANSI_936", "gbk", "砂"),
        ("R2018", "ANSI_1250", "cp1250", "spraš"),
        ("R2018", "ANSI_1252", "utf-16", "глина"),
    ],
)
def test_a_code_page_that_is_stated_rightly_or_wrongly(tmp_path, version, page, encoding, name):
    drawing = with_ground(version)
    drawing.modelspace().add_text("LABEL", dxfattribs={"insert": (40, 2)})
    text = text_of(tmp_path, drawing).replace("ANSI_1252", page).replace("\nLABEL\n", f"\n{name}\n")
    assert list(areas(read(tmp_path, text.encode(encoding), ["rock", name]))) == [name]


WRONG_KINDS = {
    "cut.shp": ("a shapefile", lambda path: write_layer(path, [shapely.LineString(GROUND)])),
    "cut.gpkg": ("a GeoPackage", lambda path: write_layer(path, [shapely.LineString(GROUND)])),
    "cut.tif": ("a raster", write_dem),
    "cut.xlsx": ("a workbook", lambda path: openpyxl.Workbook().save(path)),
    "cut.csv": ("a table", lambda path: path.write_text("x,z\n0,0\n")),
    "cut.xml": ("a LandXML file", lambda path: path.write_text('<?xml version="1.0"?>\n<LandXML/>')),
    "cut.pdf": ("a PDF", lambda path: path.write_bytes(b"%PDF-1.7\n\0")),
    "pdf.dxf": ("a PDF", lambda path: path.write_bytes(b"%PDF-1.7\n\0")),
    "cut.dwg": ("a DWG file", lambda path: path.write_bytes(b"AC1032\0\0")),
    "cut.txt": ("not valid TOML", lambda path: path.write_text("0 0\n20 0\n")),
}


@pytest.mark.parametrize("name", WRONG_KINDS)
def test_a_file_of_the_wrong_kind_is_told_which_would_do(refused, tmp_path, name):
    path, (kind, make) = tmp_path / name, WRONG_KINDS[name]
    make(path)
    soils = write(tmp_path / "soils.toml", materials={"sand": SOIL})
    sheet = write(tmp_path / "project.toml", materials={"sand": SOIL}, sections={"dxf": name})
    with_ground().saveas(tmp_path / "good.dxf")
    for command, wanted in (
        (["section", path], "DXF"),
        (["section", path, "--materials", soils], "DXF"),
        (["section", tmp_path / "good.dxf", "--materials", path], "TOML"),
        (["study", path], "TOML"),
        (["check", path], "DXF|TOML"),
        (["check", sheet], "DXF"),
    ):
        assert re.search(rf"{name}: is (({kind}).*({wanted})|not a DXF file\. Export)", refused(*command))
