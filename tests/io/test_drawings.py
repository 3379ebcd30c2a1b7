import json
import re
import shutil
import tomllib
from pathlib import Path

import ezdxf
import geopandas
import numpy as np
import pytest
import shapely
from ezdxf.enums import TextEntityAlignment

import geoslope_io
import reference
from builders import CIRCLE, EAST, NORTH, SOIL, random_keys, write_dem, write_layer
from drawings import STYLES, TWO, Drafter, areas, draw, soils, write
from geoslope import Circle, InputError, Section, solve
from geoslope_io import read_section
from geoslope_io.readers.dxf.stations import parse_station

SHEET = Path(__file__).parents[2] / "sample_data" / "sheet"
CASES = {
    "zhu_2003": (18.058, 66.744, 86),
    "acads_1c": (34.4555, 42.4543, 18.014),
    "yalcin_4": (28, 45, 32),
    "yalcin_6iv": (14, 56, 11.5),
}


def is_sound(path):
    auditor = ezdxf.readfile(path).audit()
    return not auditor.errors and not auditor.fixes and len(geopandas.read_file(path)) > 0


def test_a_drawn_water_line_that_stops_at_the_face_makes_no_pond(tmp_path):
    drawing = ezdxf.new()
    Drafter(drawing.modelspace()).section(TWO.replace(water={"table": [[10, 5], [50, 8]]}), "regions")
    drawing.saveas(tmp_path / "cut.dxf")
    found = read_section(tmp_path / "cut.dxf", soils(tmp_path / "soils.toml", TWO, water="GWL"))
    whole = TWO.replace(water={"table": [[-30, 0], [0, 0], [10, 5], [50, 8]]})
    assert solve(found, CIRCLE).fos == pytest.approx(solve(whole, CIRCLE).fos, rel=1e-6)
    assert any("The water table stops at x = 10" in warning for warning in found.warnings)


def test_the_shared_embankment(shared, tmp_path):
    materials = dict.fromkeys(("embankment", "silty clay", "Dense_Sand"), SOIL)
    path = reference.DATA / "dxf" / "embankment_rebuilt.dxf"
    dry = read_section(path, write(tmp_path / "dry.toml", materials=materials))
    wet = read_section(path, write(tmp_path / "wet.toml", materials=materials, drawing={"water": "piezo"}))
    assert areas(dry) == pytest.approx({"embankment": 3300, "silty clay": 3000, "Dense_Sand": 4000})
    assert any("PIEZO looks like a water table" in warning for warning in dry.warnings)
    assert solve(wet, Circle(20, 60, 70)).fos < solve(dry, Circle(20, 60, 70)).fos


def test_the_shared_open_lines(shared, cli, tmp_path):
    path = reference.DATA / "dxf" / "open_lines_section.dxf"
    materials = write(tmp_path / "soils.toml", materials={"fill": SOIL, "clay": SOIL}, drawing={"water": "GWT"})
    assert areas(read_section(path, materials))["fill"] == pytest.approx(96)
    assert 0.5 < json.loads(cli("section", path, "--materials", materials, "--json").stdout)["fos"] < 2


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize("name", CASES)
def test_an_untidy_transformed_drawing_gives_the_clean_factor(tmp_path, name, style, seed):
    section, (xc, zc, radius) = reference.case(name), CASES[name]
    drawing, sign, far = ezdxf.new(), (-1) ** seed, np.array([4e5, 6e6]) * (seed > 1)
    # In a small block inside a block that may mirror it, in millimetres, with five times the height.
    Drafter(drawing.blocks.new("inner"), seed, place=lambda points: points / 10).section(section, style)
    drawing.blocks.new("outer").add_blockref("inner", (0, 0), {"xscale": 10, "yscale": 10})
    drawing.modelspace().add_blockref("outer", far * (1000, 5000), {"xscale": 1000 * sign, "yscale": 5000})
    drawing.saveas(tmp_path / "cut.dxf")
    unloaded = section.replace(surcharges=[])
    found = read_section(tmp_path / "cut.dxf", soils(tmp_path / "soils.toml", unloaded, style, scale=[1e-3, 2e-4]))
    clean = solve(unloaded, Circle(xc, zc, radius)).fos
    assert solve(found, Circle(sign * xc + far[0], zc + far[1], radius)).fos == pytest.approx(clean, rel=5e-3)
    repairs = [warning for warning in found.warnings if warning.kind == "repair"]
    assert repairs
    assert all(re.search(r"\(-?[\d.e+]+, -?[\d.e+]+\)", repair) for repair in repairs)


@pytest.mark.parametrize("style", STYLES)
def test_a_tidy_drawing_with_a_lens_needs_no_repair(tmp_path, style):
    section = Section(**random_keys(2))
    found = read_section(draw(tmp_path / "cut.dxf", section, style), soils(tmp_path / "soils.toml", section, style))
    assert solve(found, CIRCLE).fos == pytest.approx(solve(section, CIRCLE).fos, rel=1e-6)
    assert "repair" not in [warning.kind for warning in found.warnings]


@pytest.mark.parametrize("seed", range(4))
def test_a_written_section_reads_back(cli, tmp_path, seed):
    section = Section(**random_keys(seed), tension_crack={"depth": 1})
    geoslope_io.write_section(section, tmp_path / "cut.toml")
    cli("section", tmp_path / "cut.toml", "--circle", "6,22,23.5", "--dxf", tmp_path / "cut.dxf")
    found = read_section(tmp_path / "cut.dxf", soils(tmp_path / "soils.toml", section, water="GS_WATER"))
    assert solve(found, CIRCLE).fos == pytest.approx(solve(section, CIRCLE).fos, rel=1e-5)
    assert is_sound(tmp_path / "cut.dxf")
    assert len(ezdxf.readfile(tmp_path / "cut.dxf").modelspace().query("ARC")) == 1


@pytest.mark.parametrize(
    ("version", "form"), [("R12", "asc"), ("R12", "bin"), ("R2000", "asc"), ("R2007", "asc"), ("R2018", "bin")]
)
def test_every_version_and_an_old_code_page(cli, tmp_path, version, form):
    section = TWO.replace(
        materials={"砂": SOIL, "黏土": TWO.materials["clay"]},
        layers=[{"material": "砂"}, {"material": "黏土", "top": [[0, 4], [1, 4]]}],
    )
    drawing = ezdxf.new(version)
    drawing.encoding = "gbk"
    Drafter(drawing.modelspace()).section(section, "regions")
    drawing.saveas(tmp_path / "cut.dxf", fmt=form)
    options = ("--materials", soils(tmp_path / "soils.toml", section), "--circle", "6,22,23.5", "--json")
    found = json.loads(cli("section", tmp_path / "cut.dxf", *options, "--overlay", tmp_path / "over.dxf").stdout)
    assert found["fos"] == pytest.approx(solve(TWO, CIRCLE).fos, rel=1e-6)
    assert is_sound(tmp_path / "over.dxf")


@pytest.mark.parametrize("kind", ["bulge", "arc", "mirrored arc", "ellipse", "spline"])
def test_curves(tmp_path, kind):
    drawing = ezdxf.new()
    space, on_ground = drawing.modelspace(), {"layer": "GROUND"}
    if kind == "bulge":
        space.add_lwpolyline([(0, 0, np.tan(np.pi / 8)), (10, 10, 0)], "xyb", dxfattribs=on_ground)
    elif kind == "arc":
        space.add_arc((0, 10), 10, 270, 360, dxfattribs=on_ground)
    elif kind == "mirrored arc":
        space.add_arc((0, 10), 10, 180, 270, dxfattribs=on_ground | {"extrusion": (0, 0, -1)})
    elif kind == "ellipse":
        space.add_ellipse((0, 10), (10, 0), 1, 1.5 * np.pi, 2 * np.pi, dxfattribs=on_ground)
    else:
        space.add_rational_spline([(0, 0), (10, 0), (10, 10)], [1, 0.5**0.5, 1], degree=2, dxfattribs=on_ground)
    for side in ([(-10, 0), (0, 0)], [(30, 10), (10, 10)]):
        space.add_line(*side, dxfattribs=on_ground)
    drawing.saveas(tmp_path / "cut.dxf")
    found = read_section(tmp_path / "cut.dxf", write(tmp_path / "soils.toml", bottom=-5, materials={"soil": SOIL}))
    assert areas(found)["soil"] == pytest.approx(500 - 25 * np.pi, abs=0.03)


def test_hidden_layers_are_left_out_unless_named_and_unread_entities_are_counted(tmp_path):
    drawing = ezdxf.readfile(draw(tmp_path / "cut.dxf", TWO, "regions"))
    drawing.layers.add("WATER").freeze()
    drawing.modelspace().add_line((-30, -1), (50, 3), dxfattribs={"layer": "WATER"})
    drawing.modelspace().add_ray((0, 0), (1, 0))
    drawing.save()
    hidden = read_section(tmp_path / "cut.dxf", soils(tmp_path / "soils.toml", TWO))
    assert hidden.water.table is None
    assert any("frozen" in warning and "WATER" in warning for warning in hidden.warnings)
    assert any("1 RAY on 0" in warning for warning in hidden.warnings)
    assert read_section(tmp_path / "cut.dxf", soils(tmp_path / "soils.toml", TWO, water="water")).water.table


def spoiled(change):
    def make(path):
        drawing = ezdxf.readfile(draw(path, TWO, "labels"))
        change(drawing.modelspace())
        drawing.save()

    return make


def nested_in_itself(space):
    space.doc.blocks.new("loop").add_blockref("loop", (0, 0))
    space.add_blockref("loop", (0, 0))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda path: path.write_bytes(b"AC1032\0\0\0"), "is a DWG file. In your CAD program, save it as DXF"),
        (lambda path: path.write_bytes(draw(path, TWO, "labels").read_bytes()[:-900]), "is truncated"),
        (lambda path: path.write_text("x,z"), "is not a DXF file"),
        (
            spoiled(lambda space: [space.delete_entity(e) for e in space.query("*[layer=='EXISTING']")]),
            "drawing.ground: nothing is drawn on existing",
        ),
        (
            spoiled(lambda space: space.delete_entity(space.query("TEXT[text=='CLAY']")[0])),
            "An area has no material at",
        ),
        (
            spoiled(lambda space: space.add_text("Sand", dxfattribs={"layer": "NOTES", "insert": (9, -3)})),
            "One area has the labels clay and sand at (9.000, -3.000)",
        ),
        (
            spoiled(lambda space: space.add_line((50, -4), (30, -4), dxfattribs={"layer": "STRATA"})),
            "hangs free at (30.000, -4.000)",
        ),
        (
            spoiled(lambda space: space.add_line((5, 7), (16, 11), dxfattribs={"layer": "EXISTING"})),
            "a second line for the ground",
        ),
        (
            spoiled(lambda space: [entity.scale_uniform(1000) for entity in space]),
            "The units are doubtful: a section is 80000 m wide",
        ),
        (spoiled(nested_in_itself), "block loop"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(refused, tmp_path, make, words):
    make(tmp_path / "cut.dxf")
    before = (tmp_path / "cut.dxf").read_bytes()
    assert words in refused(
        "section", tmp_path / "cut.dxf", "--materials", soils(tmp_path / "soils.toml", TWO, "labels")
    )
    assert (tmp_path / "cut.dxf").read_bytes() == before


def test_a_drawing_with_no_ground_lists_its_layers(tmp_path):
    with pytest.raises(InputError, match=r"has no ground line.*EXISTING, STRATA"):
        read_section(draw(tmp_path / "cut.dxf", TWO, "labels"), soils(tmp_path / "soils.toml", TWO))


def test_a_wide_overlap_is_refused_and_ringed_until_the_tolerance_covers_it(cli, refused, tmp_path):
    drawing = ezdxf.new()
    for layer, corners in (
        ("sand", [(8, 3.7), (8, 4), (20, 10), (50, 10), (50, 3.7)]),
        ("clay", [(-30, 0), (0, 0), (8, 4), (50, 4), (50, -15), (-30, -15)]),
    ):
        drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    drawing.saveas(tmp_path / "cut.dxf")
    assert "sand and clay overlap" in refused(
        "check", tmp_path / "cut.dxf", "--materials", soils(tmp_path / "soils.toml", TWO)
    )
    (ring,) = ezdxf.readfile(tmp_path / "results/repairs.dxf").modelspace().query("CIRCLE[layer=='GS_REFUSED']")
    assert 3.7 < ring.dxf.center.y < 4
    assert (
        "An overlap"
        in cli("check", tmp_path / "cut.dxf", "--materials", soils(tmp_path / "soils.toml", TWO, tolerance=0.4)).stdout
    )


@pytest.mark.parametrize(
    ("text", "chainage"),
    [
        ("1+250", 1250),
        ("K71+700", 71700),
        ("CH 1250.00", 1250),
        ("STA. 12+50.5", 1250.5),
        ("67+750.TIN", 67750),
        ("Ch.20", 20),
        ("1:200", None),
        ("0+000 to 0+110", None),
        ("BENCH 2", None),
    ],
)
def test_station_labels(text, chainage):
    assert parse_station(text) == chainage


def test_the_sample_sheet(cli, tmp_path):
    project = shutil.copytree(SHEET, tmp_path / "sheet") / "project.toml"
    checked = geoslope_io.check(project)
    rings = ezdxf.readfile(checked.repairs).modelspace().query("CIRCLE[layer=='GS_REPAIRS']")
    assert len(rings) == sum(finding.kind == "repair" for finding in checked.findings) > 20
    results = geoslope_io.run(project)
    assert results.sections["chainage"].unique().tolist() == list(range(1200, 1400, 20))
    assert set(results.sections["status"]) == {"ok"}
    ground = np.array(results.section("1+200").ground)
    assert np.interp([-6, 0, 6], *ground.T) == pytest.approx(212, abs=0.03)
    assert ground[[0, -1], 0] == pytest.approx([-40, 40], abs=0.03)
    assert all(is_sound(path) for path in results.folder.glob("*.dxf"))

    source, overlay = (
        ezdxf.readfile(path).modelspace() for path in (SHEET / "sections.dxf", results.folder / "overlay.dxf")
    )
    assert {entity.dxf.handle for entity in source} == {
        e.dxf.handle for e in overlay if not e.dxf.layer.startswith("GS_")
    }
    grounds = shapely.MultiLineString(
        [list(line.vertices()) for line in source.query("LWPOLYLINE") if line.dxf.layer in ("DESIGN", "EXISTING")]
    )
    surfaces = [np.array(list(line.points()))[:, :2] for line in overlay.query("POLYLINE")]
    assert len(surfaces) == 20
    assert shapely.distance(shapely.points([surface[[0, -1]] for surface in surfaces]), grounds).max() < 0.2


def test_a_run_s_own_sheet_reads_back(tmp_path):
    first = geoslope_io.run(SHEET / "project.toml", tmp_path / "first")
    materials = tomllib.loads((SHEET / "project.toml").read_text())["materials"]
    again = geoslope_io.run(
        write(
            tmp_path / "again.toml",
            sections={"dxf": "first/results.dxf"},
            materials=materials,
            tension_crack={"depth": "auto"},
            analysis={"min_depth": 1},
        )
    )
    proposed = tomllib.loads(geoslope_io.init(tmp_path / "first/results.dxf", to=tmp_path / "new.toml").read_text())
    assert proposed["materials"].keys() == materials.keys()
    assert "boundaries" not in proposed["drawing"]
    assert again.sections["section_id"].tolist() == first.sections["section_id"].tolist()
    assert again.sections["fos"].tolist() == pytest.approx(first.sections["fos"].tolist(), rel=0.01)
    # Its sections are cropped, so with other strengths the critical slide may lie outside them.
    assert again.sections["warning_kinds"].str.contains("doubtful_drawing").all()
    assert not first.sections["warning_kinds"].str.contains("doubtful_drawing").any()
    assert "meets" in set(first.sections["verdict"]) - set(again.sections["verdict"])


@pytest.mark.parametrize("label_level", [-9, 21], ids=["labels below", "labels above"])
def test_ground_lines_alone_take_their_strata_and_place_from_the_project(tmp_path, label_level):
    drawing = ezdxf.new()
    space, ground = drawing.modelspace(), np.array([[-40, 10], [-26, 10], [-6, 0], [40, 0]])
    for number in range(3):
        # Stacked so closely that each label is nearer to its neighbour's ground than to its own.
        drafter = Drafter(space, place=lambda points, number=number: (points - (0, 27 * number)) * (1, 15))
        drafter.line(ground, "EG")
        drafter.line([(0, -2), (0, 11)], "CL")
        drafter.text(f"CH {100 + 20 * number}.00", (0, label_level), "TEXT")
        space.add_text("DATUM 95.0", height=1).set_placement(
            (-38, (-5 - 27 * number) * 15), align=TextEntityAlignment.LEFT
        )
    drawing.saveas(tmp_path / "sheet.dxf")
    write_layer(tmp_path / "road.gpkg", [shapely.LineString([(0, 0), (60, 0)])])
    write_layer(tmp_path / "holes.shp", shapely.points([(0, 0), (40, 0)]), SAND_BASE=[2.0, 4.0])
    keys = {
        "sections": {"dxf": "sheet.dxf", "alignment": "road.gpkg", "start_chainage": 100},
        "drawing": {"ground": "EG", "scale": [1, 1 / 15]},
        "boreholes": {"file": "holes.shp"},
        "materials": TWO.model_dump(exclude_unset=True)["materials"],
        "layers": [{"material": "sand"}, {"material": "clay"}],
    }
    results = geoslope_io.run(write(tmp_path / "project.toml", **keys))
    tops = [np.array(results.section(name).layers[1].top) for name in ("0+100", "0+120", "0+140")]
    assert [np.interp(0, *top.T) for top in tops] == pytest.approx([98, 97, 96], abs=0.011)
    east, north, z = shapely.get_coordinates(results.critical_surfaces.geometry[1], include_z=True).T
    assert results.sections.crs == "EPSG:32633"
    assert east == pytest.approx(EAST + 20)
    assert (north.max() - NORTH, z.max()) == (pytest.approx(29, abs=4), pytest.approx(110))
    # The holes have no collar levels, so they have no place on any drawing.
    assert geoslope_io.check(tmp_path / "project.toml").page.exists()
    assert not ezdxf.readfile(results.folder / "results.dxf").modelspace().query("*[layer=='GS_LOGS']")
    (calculation,) = geoslope_io.write_report(results.folder, tmp_path / "c.pdf", sections=["0+120"])
    assert calculation.exists()


def test_one_unreadable_section_of_a_sheet_is_a_failed_row(tmp_path):
    project = shutil.copytree(SHEET, tmp_path / "sheet") / "project.toml"
    drawing = ezdxf.readfile(project.parent / "sections.dxf")
    drawing.modelspace().query("TEXT[text=='MUDSTONE']")[0].dxf.text = "COLLUVIUM"
    drawing.save()
    failed = geoslope_io.run(project).sections.query("status == 'failed'")
    assert failed["section_id"].tolist() == ["1+200"] * 2
    assert "One area has the labels" in failed["message"].iloc[0]


def test_a_water_raster_needs_the_sheet_on_the_map(refused, tmp_path):
    project = shutil.copytree(SHEET, tmp_path / "sheet") / "project.toml"
    write_dem(project.parent / "water.tif")
    project.write_text(project.read_text().replace("[sections]", '[water]\nraster = "water.tif"\n[sections]'))
    assert "need the sheet on the map" in refused("run", project)
