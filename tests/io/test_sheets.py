"""The drawings as sheets: their paper, scales, title blocks and contents."""

import colorsys
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import ezdxf
import geopandas
import numpy as np
import pytest
import shapely
from pypdf import PdfReader

import geoslope
import geoslope_io
import librecad
from builders import EAST, NORTH, SOIL, cutting, growing_cut, project, write_layer
from conftest import require
from geoslope_io.drawing.palette import SLIDE_BANDS, WATER_COLOUR, rgb
from geoslope_io.results import drawing_set
from geoslope_io.writers import sheet_dxf
from sheets import (
    attributes,
    frame,
    line_of,
    overlapping,
    paper_unit,
    ratio,
    seen_texts,
    sheets,
    stated_ratio,
    viewports,
    window,
    words_of,
)

DRAWINGS = ("plan.dxf", "long_section.dxf", "results.dxf")
DOCUMENT = {"job": "Made-up bypass", "number": "GE-101", "revision": 2, "date": "1 May", "drawn": "AB", "checked": "CD"}
RELEASED = Path(__file__).parents[1] / "released/format-1"
STANDARD = {20, 50, 100, 200, 250, 500, 1000, 1250, 2000, 2500, *(12 * feet for feet in (5, 10, 20, 30, 40, 50, 60))}


def layered(folder, **tables):
    write_layer(folder / "holes.shp", shapely.points([(5, 12), (45, -3)]), ID=["H1", "H2"], SOIL_BASE=[5.0, 4.0])
    keys = {
        "sections": {"spacing": 10},
        "boreholes": {"file": "holes.shp", "id": "ID"},
        "materials": {"rock": SOIL | {"cohesion": 30}},
        "layers": [{"material": "soil"}, {"material": "rock"}],
        "water": {"depth": 4},
        "tension_crack": {"depth": 1},
        "scenarios": [{"name": "dry"}, {"name": "wet", "water": {"depth": 1}, "traffic": {"pressure": 12, "width": 8}}],
        "document": DOCUMENT,
    }
    return project(folder, growing_cut, **keys | tables)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    results = geoslope_io.run(layered(tmp_path_factory.mktemp("road")))
    geoslope_io.export(results.folder, "0+040", results.folder / "one.dxf", scenario="wet")
    return results


@pytest.fixture(scope="module")
def in_feet(tmp_path_factory):
    soil = {"unit_weight": 120, "cohesion": 170, "friction_angle": 27}
    keys = {"units": "US", "materials": {"soil": soil}, "sections": {"spacing": 50, "half_width": 130}}
    results = geoslope_io.run(project(tmp_path_factory.mktemp("feet"), **keys))
    geoslope_io.export(results.folder, "0+50", results.folder / "one.dxf")
    return results


@pytest.fixture(params=["A1", "A3", "ANSI D"])
def papered(request, tmp_path):
    """A folder of drawings, and the size of their paper."""
    if request.param == "A1":
        return request.getfixturevalue("results").folder, (841, 594)
    if request.param == "ANSI D":
        return request.getfixturevalue("in_feet").folder, (863.6, 558.8)
    results = geoslope_io.run(layered(tmp_path, document=DOCUMENT | {"paper": "a3"}))
    geoslope_io.export(results.folder, "0+040", results.folder / "one.dxf")
    return results.folder, (420, 297)


def test_each_sheet_plots_at_the_standard_scale_that_it_states(papered):
    folder, size = papered
    for name in (*DRAWINGS, "one.dxf"):
        drawing = ezdxf.readfile(folder / name)
        assert sheets(drawing)
        for layout in sheets(drawing):
            assert (layout.dxf.paper_width, layout.dxf.paper_height) == pytest.approx(size)
            stated, frames = (
                stated_ratio(attributes(layout)["SCALE"]),
                [frame(port, layout) for port in viewports(layout)],
            )
            assert stated in STANDARD
            assert shapely.box(20, 50, size[0] - 10, size[1] - 10).covers(frames).all()
            assert shapely.union_all(frames).area == pytest.approx(shapely.area(frames).sum())
            for port in viewports(layout):
                assert ratio(port, layout) == pytest.approx(stated, rel=1e-5)
                mm = port.dxf.view_height / port.dxf.height / paper_unit(layout)
                assert {round(text.dxf.height / mm, 3) for text in seen_texts(port)} <= {2, 2.5, 3.5}
                assert overlapping(seen_texts(port)) == []
            assert overlapping(list(layout.query("TEXT"))) == []


def test_the_scale_bar_is_as_long_as_it_says(papered):
    for layout in sheets(ezdxf.readfile(papered[0] / "results.dxf")):
        labels = [text for text in layout.query("TEXT") if text.dxf.text.isdecimal()]
        on_paper = paper_unit(layout) * (labels[-1].dxf.insert.x - labels[0].dxf.insert.x)
        metres = float(labels[-1].dxf.text) * (0.3048 if paper_unit(layout) > 1 else 1)
        assert 1000 * metres / on_paper == pytest.approx(ratio(viewports(layout)[0], layout))


def test_the_title_blocks_number_all_the_drawings_as_one_set(results):
    found = [attributes(layout) for name in DRAWINGS for layout in sheets(ezdxf.readfile(results.folder / name))]
    assert [each["SHEET"] for each in found] == [f"{number} of {len(found)}" for number in range(1, len(found) + 1)]
    assert all({tag.upper(): str(value) for tag, value in DOCUMENT.items()}.items() <= each.items() for each in found)


def test_every_drawing_is_sound_and_uses_standard_patterns(papered):
    patterns = ezdxf.tools.pattern.load().keys() | {"SOLID"}
    for path in papered[0].glob("*.dxf"):
        drawing = ezdxf.readfile(path)
        auditor, features = drawing.audit(), geopandas.read_file(path)
        assert (auditor.errors, auditor.fixes) == ([], [])
        assert len(features) >= len(drawing.modelspace())
        assert "PaperSpace" not in features or not features["PaperSpace"].any()
        assert {hatch.dxf.pattern_name for hatch in drawing.modelspace().query("HATCH")} <= patterns
        assert {layer.dxf.linetype for layer in drawing.layers} <= {"Continuous", "DASHED", "DASHED2", "CENTER", "DOT2"}


@pytest.mark.parametrize("name", [*DRAWINGS, "one.dxf"])
def test_librecad_removes_nothing(results, tmp_path, name):
    require(librecad.IS_PRESENT, "LibreCAD, Xvfb or xdotool is not installed")
    assert librecad.dropped(results.folder / name, tmp_path) == {}


def test_librecad_would_remove_a_pattern_of_our_own(results, tmp_path):
    require(librecad.IS_PRESENT, "LibreCAD, Xvfb or xdotool is not installed")
    text = (results.folder / "one.dxf").read_text("utf-8")
    (tmp_path / "own.dxf").write_text(text.replace("\nANSI31\n", "\nGS_1\n"), "utf-8")
    assert librecad.dropped(tmp_path / "own.dxf", tmp_path) == {"HATCH": text.count("\nANSI31\n")}


@pytest.mark.parametrize("name", [*DRAWINGS, "one.dxf"])
def test_the_paper_keeps_clear_of_the_model(results, name):
    """LibreCAD draws them both at once."""
    drawing = ezdxf.readfile(results.folder / name)
    model = shapely.box(*geopandas.read_file(results.folder / name).total_bounds)
    for layout in sheets(drawing):
        paper = shapely.box(*layout.dxf.limmin.vec2, *layout.dxf.limmax.vec2)
        assert 0 < paper.distance(model) < 1000
        assert all(shapely.contains_xy(paper, *text.dxf.insert.vec2) for text in layout.query("TEXT"))


def test_the_layers_of_the_first_release_are_still_there(results):
    slips = {f"GS_SLIP_{name}" for name in ("UNSTABLE", "BELOW_TARGET", "NEAR_TARGET", "ABOVE_TARGET")}
    of_sections = ("FRAME", "AXES", "TEXT", "STATION", "LEGEND", "LOADS", "GROUND", "CENTRELINE", "WATER", "HATCH_soil")
    of_plan = ("CENTRELINE", "STATIONS", "FACTORS", "BOREHOLES", "SECTION_FLAT", "SECTION_NO_RESULT", "REACH_UNSTABLE")
    for name, layers in (("results.dxf", of_sections), ("one.dxf", of_sections), ("plan.dxf", of_plan)):
        found = {layer.dxf.name for layer in ezdxf.readfile(results.folder / name).layers}
        assert slips | {f"GS_{layer}" for layer in layers} <= found


def panel(path, title):
    drawing = ezdxf.readfile(path)
    ports = [port for layout in sheets(drawing) for port in viewports(layout)]
    return next(port for port in ports if title in [text.dxf.text for text in seen_texts(port)])


def test_a_section_shows_all_that_it_rests_on(results):
    port = panel(results.folder / "results.dxf", "0+040")
    words, rows = (
        [text.dxf.text for text in seen_texts(port)],
        results.sections.query("chainage == 40 and side == 'left'"),
    )
    # The cut rises 14 m in 12 m here, from a road at the level 100.
    assert {"CL", "0.86H:1V", "100.00", "114.00", "-6.00", "-18.00", "crack 1.00", "12 kPa (wet)", "water, wet"} <= set(
        words
    )
    assert "H2, 5 m off" in words
    for row in rows.itertuples():
        assert f"left, {row.scenario}: F = {row.fos:.3f} (spencer, crack 1.00 deep), below the target of 1.5" in words
        assert all(kind.replace("_", " ") in " ".join(words) for kind in row.warning_kinds.split())
    grounds = map(line_of, port.doc.modelspace().query("*[layer=='GS_GROUND']"))
    (ground,) = (line for line in grounds if window(port).covers(line))
    assert ground.bounds[2] - ground.bounds[0] < 65, "it is cropped from 80 m"


def test_an_exported_section_is_as_complete_and_is_cropped_only_on_paper(results):
    drawing = ezdxf.readfile(results.folder / "one.dxf")
    (layout,) = sheets(drawing)
    ((port,), (ground,)) = viewports(layout), drawing.modelspace().query("*[layer=='GS_GROUND']")
    words = {text.dxf.text for text in (*seen_texts(port), *layout.query("TEXT"))}
    assert {"0+040", "CL", "0.86H:1V", "114.00", "-18.00", "crack 1.00", "12 kPa", "H2, 5 m off"} <= words
    assert line_of(ground).bounds[::2] == tuple(results.section("0+040").geometry.ground[[0, -1], 0])
    assert window(port).bounds[2] < 30


@pytest.mark.parametrize("layers", [{}, {"GS_WATER": "C-WATR", "GS_*": "C-ANNO", "soil": "C-SOIL", "rock": "C-SOIL"}])
def test_an_exported_section_reads_back_with_its_factor(tmp_path, layers):
    results = geoslope_io.run(layered(tmp_path, scenarios=[{"name": "dry"}], document={"layers": layers}))
    geoslope_io.export(results.folder, "0+040", tmp_path / "one.dxf")
    (tmp_path / "soils.toml").write_text(
        "[tension_crack]\ndepth = 1\n[materials]\n"
        "soil = { unit_weight = 19, cohesion = 8, friction_angle = 27 }\n"
        "rock = { unit_weight = 19, cohesion = 30, friction_angle = 27 }\n"
    )
    found, stored = geoslope_io.read_section(tmp_path / "one.dxf", tmp_path / "soils.toml"), results.solution("0+040")
    assert found.water.table is not None
    assert "doubtful_drawing" not in {notice.kind for notice in geoslope.solve(found, stored.surface).warnings}
    assert geoslope.solve(found, stored.surface).fos == pytest.approx(stored.fos, rel=1e-4)
    used = {entity.dxf.layer for entity in ezdxf.readfile(tmp_path / "one.dxf").modelspace()}
    assert used == set(layers.values()) if layers else {"GS_WATER", "soil"} < used


def test_the_long_section_has_the_model_the_factors_and_the_reaches(results):
    path = results.folder / "long_section.dxf"
    space, words = ezdxf.readfile(path).modelspace(), words_of(path)
    assert {"GS_GROUND", "GS_WATER", "GS_LOGS", "soil", "rock"} <= {entity.dxf.layer for entity in space}
    assert {"H1, 12 m L", "H2, 3 m R", "F, left, wet", "F, right, dry", "100.00"} <= set(words)
    assert {f"{fos:.2f}" for fos in results.sections.query("verdict == 'below'")["fos"]} <= set(words)
    bars = sorted(line_of(line).length for line in space if line.dxf.layer.startswith("GS_REACH"))
    lengths = np.sort(results.reaches["to_chainage"] - results.reaches["from_chainage"])
    assert np.all((lengths + 5 <= bars) & (bars <= lengths + 10))
    (ground,), (water,) = (list(map(line_of, space.query(f"*[layer=='GS_{name}']"))) for name in ("GROUND", "WATER"))
    (layout,) = sheets(space.doc)
    across, up = map(stated_ratio, attributes(layout)["SCALE"].split(","))
    assert ground.length == pytest.approx(50)
    assert ground.bounds[1] - water.bounds[1] == pytest.approx(4 * across / up, rel=0.01)


def test_the_plan_has_its_grid_north_and_labelled_reaches(results):
    drawing = ezdxf.readfile(results.folder / "plan.dxf")
    (layout,) = sheets(drawing)
    (port,), words = viewports(layout), {text.dxf.text: text for text in layout.query("TEXT")}
    assert words["N"].dxf.rotation == pytest.approx(0, abs=0.01)
    assert {"Ground that would move", "Reach with F below 1"} <= words.keys()
    assert "WGS 84 / UTM zone 33N (EPSG:32633)" in " ".join(words)
    on_paper = port.get_transformation_matrix().transform((EAST, NORTH))
    assert (words[f"E {EAST}"].dxf.insert.x, words[f"N {NORTH}"].dxf.insert.y) == pytest.approx(tuple(on_paper.vec2))
    labels = [text.dxf.text for text in seen_texts(port) if text.dxf.layer == "GS_REACHES"]
    assert sorted(label[-5:] for label in labels) == sorted(f"{fos:.3f}" for fos in results.reaches["min_fos"])
    outlines = [
        shapely.Polygon(line.get_points("xy")) for line in drawing.modelspace().query("*[layer=='GS_MOVING_GROUND']")
    ]
    assert shapely.area(outlines).sum() == pytest.approx(results.moving_ground.area.sum(), rel=1e-4)


def test_the_moving_ground_of_an_even_cut_is_a_rectangle(tmp_path):
    results = geoslope_io.run(project(tmp_path, cutting))
    rows, (reach,) = results.sections.query("verdict == 'below'"), results.moving_ground.itertuples()
    assert (reach.side, reach.from_chainage, reach.to_chainage) == ("left", 0, 60)
    width = (rows["right_offset"] - rows["left_offset"]).mean()
    assert reach.geometry.area == pytest.approx(80 * width, rel=0.02)
    assert reach.geometry.buffer(1e-3).covers(results.critical_surfaces.geometry.force_2d()).all()


def test_the_moving_ground_takes_in_every_surface_that_fails(results):
    for layer in (results.critical_surfaces, results.modes):
        for row in layer.query("fos < target_fos").itertuples():
            own = results.moving_ground.query("side == @row.side and scenario == @row.scenario").union_all()
            assert own.buffer(1e-3).covers(shapely.force_2d(row.geometry))
    assert results.moving_ground.is_valid.all()
    assert results.moving_ground.drop(columns="geometry").equals(results.reaches.drop(columns="geometry"))


def test_a_failing_surface_is_drawn_over_a_passing_one(tmp_path):
    scenarios = [{"name": "strict", "target_fos": 3}, {"name": "lax", "target_fos": 1}]
    folder = geoslope_io.run(project(tmp_path, sections={"spacing": 100}, scenarios=scenarios)).folder
    for name in ("plan.dxf", "results.dxf"):
        layers = [each.dxf.layer for each in ezdxf.readfile(folder / name).modelspace() if "_SLIP_" in each.dxf.layer]
        assert len(set(layers)) == 2
        assert layers[-1] == "GS_SLIP_BELOW_TARGET"


def test_no_surface_has_a_colour_like_the_waters():
    water, *others = (colorsys.rgb_to_hsv(*rgb(each))[0] for each in (WATER_COLOUR, *(b.colour for b in SLIDE_BANDS)))
    assert 360 * np.abs(np.array(others) - water).min() > 40


def test_the_drawings_are_made_again_from_the_geopackage_alone(cli, results, tmp_path):
    shutil.copy(results.folder / "results.gpkg", tmp_path)
    assert cli("draw", tmp_path).exit_code == 0
    for name in DRAWINGS:
        assert words_of(tmp_path / name) == words_of(results.folder / name)


def test_a_factor_is_not_rounded_up_to_a_target_that_it_misses(results, tmp_path):
    with closing(sqlite3.connect(shutil.copy(results.folder / "results.gpkg", tmp_path))) as database, database:
        for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'").fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        database.execute("UPDATE sections SET fos = 1.498 WHERE verdict = 'below'")
    geoslope_io.write_drawings(tmp_path)
    for name in DRAWINGS[:2]:
        assert {"1.49", "1.50"} & set(words_of(tmp_path / name, "GS_FACTORS")) == {"1.49"}


def test_the_results_of_the_first_release_are_drawn_anew(cli, tmp_path):
    stored = shutil.copytree(RELEASED, tmp_path / "stored")
    (tmp_path / "issue.toml").write_text('[document]\njob = "Old job"\ndate = 2026-05-01\n')
    assert cli("draw", stored, "--document", tmp_path / "issue.toml").exit_code == 0
    rows = geoslope_io.read_results(stored).sections
    assert {f"{fos:.3f}" for fos in rows["fos"].dropna()} <= set(words_of(stored / "results.dxf"))
    for name, layer in zip(DRAWINGS, ("GS_MOVING_GROUND", "GS_GROUND", "GS_GROUND"), strict=True):
        drawing = ezdxf.readfile(stored / name)
        assert drawing.modelspace().query(f"*[layer=='{layer}']")
        assert {"JOB": "Old job", "DATE": "2026-05-01"}.items() <= attributes(sheets(drawing)[0]).items()
    assert (stored / "results.gpkg").read_bytes() == (RELEASED / "results.gpkg").read_bytes()


def test_the_pdf_has_the_same_sheets_at_their_size(papered, tmp_path):
    folder, size = papered
    assert not list(folder.glob("*.pdf"))
    layouts = [layout for name in DRAWINGS for layout in sheets(ezdxf.readfile(folder / name))]
    pages = PdfReader(geoslope_io.write_drawings(folder, tmp_path / "sheets.pdf")[0]).pages
    for page, layout in zip(pages, layouts, strict=True):
        assert [float(side) * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx(size, abs=0.01)
        words = [
            *attributes(layout).values(),
            *(text.dxf.text for port in viewports(layout) for text in seen_texts(port)),
        ]
        printed = page.extract_text()
        assert [each for each in words if each not in printed] == []


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--between", "0+010", "0+030"], ["0+010", "0+020", "0+030"]),
        (["--between", "35", "0+015"], ["0+020", "0+030"]),
        (["--worst"], ["0+050"]),
        (["--worst", "--section", "0+060", "--section", "0+000"], ["0+000", "0+050", "0+060"]),
    ],
)
def test_a_choice_of_sections(cli, results, tmp_path, options, expected):
    assert cli("draw", results.folder, "--to", tmp_path / "some.dxf", *options).exit_code == 0
    assert words_of(tmp_path / "some.dxf", "GS_STATION") == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--worst"], "name a .dxf or .pdf file with --to"),
        (["--to", "a.png"], "End the name with .dxf or .pdf"),
        (["--to", "a.pdf", "--between", "2+000", "3+000"], "they run from 0+000 to 0+060"),
        (["--to", "a.pdf", "--between", "start", "50"], "'start' is neither a section nor a chainage"),
        (["--to", "a.pdf", "--between", "0", "10", "--worst"], "has its worst section in that range"),
        (["--to", "a.pdf", "--scenario", "wt"], "did you mean 'wet'"),
        (["--to", "a.pdf", "--paper", "A4"], "choose from A3"),
        (["--to", "a.pdf", "--scale", "large"], 'such as "1:500"'),
        (["--to", "a.pdf", "--document", "empty.toml"], "has no [document] table"),
    ],
)
def test_a_bad_choice_is_refused(refused, results, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    Path("empty.toml").write_text("name = 'x'")
    assert message in " ".join(refused("draw", results.folder, *options).split())
    assert not list(tmp_path.glob("a.*"))


def test_a_section_that_is_too_large_for_its_scale_says_so(results, tmp_path):
    (path,) = geoslope_io.write_drawings(results.folder, tmp_path / "a.dxf", worst=True, paper="A3", scale="1:50")
    (layout,) = sheets(ezdxf.readfile(path))
    found = ratio(viewports(layout)[0], layout)
    assert f"Scale 1:{found:.0f}, as 1:50 would not fit" in [text.dxf.text for text in layout.query("TEXT")]


def test_a_choice_of_sections_is_drawn_as_large_as_suits_it(results, tmp_path):
    (path,) = geoslope_io.write_drawings(results.folder, tmp_path / "a.dxf", sections=["0+010"], scenario="dry")
    chosen, usual = (sheets(ezdxf.readfile(each))[0] for each in (path, results.folder / "results.dxf"))
    assert ratio(viewports(chosen)[0], chosen) < ratio(viewports(usual)[0], usual)


@pytest.mark.parametrize("asked", [{}, {"plan_scale": 100}])
def test_the_plan_of_one_section_holds_all_of_it(tmp_path, asked):
    results = geoslope_io.run(project(tmp_path, sections={"spacing": 100}, document={"paper": "A3"} | asked))
    (layout,) = sheets(ezdxf.readfile(results.folder / "plan.dxf"))
    assert window(viewports(layout)[0]).covers(results.sections.geometry).all()


def test_a_dozen_scenarios_and_sixty_materials_still_fit_the_smallest_paper(tmp_path):
    keys = {
        "materials": {f"a material with the number {number}": SOIL for number in range(60)},
        "scenarios": [{"name": f"water {number} m down", "water": {"depth": number}} for number in range(12)],
        "document": {"paper": "A3"},
    }
    results = geoslope_io.run(
        project(tmp_path, sections={"spacing": 100, "half_width": 20, "max_half_width": 20}, **keys)
    )
    (layout,) = sheets(ezdxf.readfile(results.folder / "results.dxf"))
    (port,) = viewports(layout)
    assert shapely.box(20, 50, 410, 287).covers(frame(port, layout))
    assert ratio(port, layout) < 1001
    assert overlapping(seen_texts(port)) == overlapping(list(layout.query("TEXT"))) == []
    words = " ".join(text.dxf.text for text in seen_texts(port))
    assert all(each in words for each in (f"F = {results.sections['fos'].min():.3f}", "May be too high", "more lines"))


def test_a_drawing_of_too_many_sheets_goes_on_in_another_file(results, tmp_path, monkeypatch):
    monkeypatch.setattr(drawing_set, "MOST_SHEETS", 2)
    assert sheet_dxf.MOST_SHEETS < 255
    paths = geoslope_io.write_drawings(results.folder, tmp_path / "a.dxf", paper="A3", scale="1:250")
    assert [path.name for path in paths[:2]] == ["a.dxf", "a_2.dxf"]
    assert [name for path in paths for name in words_of(path, "GS_STATION")] == list(
        results.sections["section_id"].unique()
    )


def test_a_new_revision_solves_nothing_again(cli, tmp_path):
    cli("run", project(tmp_path, document={"revision": "A"}))
    assert "4 of the sections were known" in cli("run", project(tmp_path, document={"revision": "B"})).stdout
    assert attributes(sheets(ezdxf.readfile(tmp_path / "results/plan.dxf"))[0])["REVISION"] == "B"


def test_damaged_results_are_refused(refused, results, tmp_path):
    path = shutil.copy(results.folder / "results.gpkg", tmp_path)
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE long_sections SET details = 'x'")
    assert "is damaged" in refused("draw", tmp_path)
