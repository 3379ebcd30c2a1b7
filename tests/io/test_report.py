import re
import shutil
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import shapely
from matplotlib.figure import Figure
from playwright.sync_api import expect
from pypdf import PdfReader

import geoslope
import geoslope_io
from builders import (
    CIRCLE,
    SOIL,
    cutting,
    draw_instead,
    growing_cut,
    loaded_slope,
    named_everywhere,
    project,
    random_keys,
    slope,
)
from geoslope_io.drawing.figures.free_body import slice_forces
from geoslope_io.drawing.palette import BANDS, FLAT, NO_RESULT

AWKWARD = "=黏土 </script><img src=x> \"a\" 'b' $x_1$ &amp;"
BOUNDS = "path => { const { x, y, width, height } = path.getBBox(); return [x, y, x + width, y + height]; }"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    keys = named_everywhere(AWKWARD) | {
        "scenarios": [{"name": "static"}, {"name": AWKWARD, "seismic": {"kh": 0.15}, "target_fos": 1.3}],
        "studies": {"yield_acceleration": True},
    }
    return geoslope_io.run(project(tmp_path_factory.mktemp("road"), growing_cut, sections={"spacing": 10}, **keys))


@pytest.fixture
def page(open_page, results):
    return open_page(results.folder / "report.html")


def column(page, heading):
    number = page.locator("#table th").all_inner_texts().index(heading) + 1
    return page.locator(f"#table td:nth-child({number})").all_inner_texts()


def test_the_answer_comes_first_and_the_worst_section_is_shown(page, results):
    lowest = f"The lowest factor is {results.sections['fos'].min():.3f}."
    expect(page.locator("h2").first).to_have_text(
        f"Of 28 rows: 8 below target, 0 unproven, 4 without a result. {lowest}"
    )
    expect(page.locator("body")).to_contain_text("2 reaches are below target")
    expect(page.locator("#section-title")).to_have_text(f"Section 0+050, {AWKWARD}")
    expect(page.locator("#sides")).to_contain_text(f"F = {results.sections['fos'].min():.3f}, below 1.3")
    expect(page.locator("body")).to_contain_text("10 meet their target and 6 are flat")


def test_a_click_on_the_chart_shows_that_section(page, results):
    page.select_option("#scenario", label="static")
    page.locator("#chart").scroll_into_view_if_needed()
    tick = page.locator("#chart text", has_text="20").first.bounding_box()
    before = page.locator("#section .slip").get_attribute("d")
    page.mouse.click(tick["x"] + tick["width"] / 2, tick["y"] - 60)
    row = results.sections.query("chainage == 20").iloc[0]
    expect(page.locator("#section-title")).to_have_text("Section 0+020, static")
    expect(page.locator("#section")).to_contain_text(f"{row['fos']:.3f}")
    expect(page.locator("#sides")).to_contain_text(f"Yield acceleration (g){row['ky']:.3f}")
    assert page.locator("#section .slip").get_attribute("d") != before


def test_the_plan_and_the_arrow_keys_move_along_the_road(page):
    page.locator("#plan").click()
    expect(page.locator("#section-title")).to_contain_text("0+030")
    for key, section in (("Left", "0+020"), *(("Right", f"0+0{n}0") for n in (3, 4, 5, 6, 6))):
        page.keyboard.press(f"Arrow{key}")
        expect(page.locator("#section-title")).to_contain_text(section)
    expect(page.locator("#sides")).to_contain_text("no data")


def test_the_table_sorts_and_filters(page, results):
    factors = [f"{fos:.3f}" for fos in sorted(results.sections["fos"].dropna())]
    for order in (factors, factors[::-1]):
        page.locator("#table").get_by_text("F", exact=True).click()
        assert column(page, "F")[: len(factors)] == order
    page.select_option("#only", "Below target")
    assert len(column(page, "F")) == len(results.sections.query("fos < target_fos"))
    page.fill("#filter", "0+040 黏土")
    assert column(page, "Section") == ["0+040"]
    page.locator("#table tbody tr").click()
    expect(page.locator("#section-title")).to_have_text(f"Section 0+040, {AWKWARD}")


def test_the_page_fits_a_phone_and_names_stay_text(page):
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    expect(page.locator("h1")).to_have_text(AWKWARD)
    expect(page.locator("#strata")).to_contain_text(AWKWARD)
    assert page.locator("img").count() == 0


def test_warnings_stay_in_view_on_a_phone(open_page, tmp_path):
    sections = {"half_width": 15, "max_half_width": 15}
    page = open_page(geoslope_io.run(project(tmp_path, sections=sections)).folder / "report.html")
    page.set_viewport_size({"width": 360, "height": 700})
    expect(page.locator("#doubts")).to_contain_text("The factor on the left may be too high")
    for cells in ("#doubts li", "#table td.warning_kinds", "#table td.fos", "#warnings td"):
        boxes = [cell.bounding_box() for cell in page.locator(cells).all()]
        assert 0 < max(box["x"] + box["width"] for box in boxes) <= 360
    assert page.locator("#doubts").bounding_box()["y"] < page.locator("#section").bounding_box()["y"]


def test_a_section_zooms_pans_and_fits_its_slide(page):
    def slide():
        return np.array(page.locator("#section .slip").last.evaluate(BOUNDS))

    whole, frame = slide(), page.locator("#section").bounding_box()
    page.click("#section-in")
    assert np.ptp(slide()[::2]) == pytest.approx(2 * np.ptp(whole[::2]), abs=0.5)
    page.click("#section-fit")
    fitted = slide()
    assert 0 < fitted[0] < fitted[2] < frame["width"]
    assert max(fitted[2:] - fitted[:2]) >= 299
    page.locator("#section").hover(position={"x": 200, "y": 100})
    page.mouse.down()
    page.locator("#section").hover(position={"x": 240, "y": 120})
    page.mouse.up()
    assert slide() - fitted == pytest.approx([40, 20, 40, 20], abs=1)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -50)
    page.wait_for_function(f"document.querySelector('#section .slip').getBBox().width > {1.3 * np.ptp(fitted[::2])}")
    page.keyboard.up("Control")
    page.click("#section-all")
    assert slide() == pytest.approx(whole)


@pytest.mark.parametrize("width", [1280, 360])
def test_labels_cover_nothing_and_point_at_their_surfaces(open_page, tmp_path, width):
    def benches(east, north):
        return 100 + sum(np.clip((np.abs(north) - start) * 1.2, 0, 4 - start / 9) for start in (3, 12, 21)) + 0 * east

    results = geoslope_io.run(project(tmp_path, benches, sections={"spacing": 100}))
    page = open_page(results.folder / "report.html")
    page.set_viewport_size({"width": width, "height": 700})
    page.click("#section-all")
    boxes = [shapely.box(*each.evaluate(BOUNDS)) for each in page.locator("#section :is(.factor, .mode_label)").all()]
    assert len(boxes) == 2 + len(results.modes) > 3
    assert shapely.union_all(boxes).area == pytest.approx(shapely.area(boxes).sum())

    def lines(selector):
        paths = (each.get_attribute("d") for each in page.locator(f"#section {selector}").all())
        return [np.array(re.findall(r"(-?[\d.]+) (-?[\d.]+)", path), float) for path in paths]

    surfaces = [shapely.LineString(line) for line in lines(":is(.slip, .unproven_slip, .mode)")]
    ends = shapely.points([leader[-1] for leader in lines(".leader")])
    assert len(ends) == len(surfaces)
    assert shapely.distance(ends[:, None], surfaces).min(axis=0).max() < 0.3


def test_the_long_section_shows_the_road_and_chooses_a_section(page):
    page.select_option("#scenario", label="static")
    expect(page.locator("#long .stratum")).to_have_count(1)
    tick = page.locator("#long text", has_text=re.compile("^20$"))
    tick.scroll_into_view_if_needed()
    box = tick.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] - 100)
    expect(page.locator("#section-title")).to_contain_text("0+020")
    colours = {bar.get_attribute("fill") for bar in page.locator("#long .bar").all()}
    assert {BANDS[0].colour, FLAT.colour, NO_RESULT.colour} <= colours


def test_factors_off_the_scale_are_marked(open_page, tmp_path):
    def fading(east, north):
        return 100 + (cutting(east, north) - 100) * np.where(east > 50, 0.1, 1)

    results = geoslope_io.run(project(tmp_path, fading))
    page = open_page(results.folder / "report.html")
    assert page.locator("#chart .off-scale").get_attribute("d").count("Z") == (results.sections["fos"] > 5).sum() == 1
    expect(page.locator("#chart")).to_contain_text("above the scale")
    (marks,) = (line for line in results.plot(Figure().subplots()).lines if line.get_marker() == "^")
    assert list(marks.get_xdata()) == [60]


def test_the_page_draws_loads_and_ponds(browser, results, tmp_path):
    draw_instead(shutil.copy(results.folder / "results.gpkg", tmp_path), loaded_slope())
    page = browser.new_page()
    page.goto(geoslope_io.write_report(tmp_path, tmp_path / "loaded.html")[0].as_uri())
    expect(page.locator("#section .load_label")).to_have_text(["0 to 34 kPa", "55 kN/m"])
    ground, line_load, pond = (
        page.locator(f"#section .{role}").last.evaluate(BOUNDS) for role in ("ground", "load", "pond")
    )
    scale = (ground[2] - ground[0]) / 80
    assert (line_load[0] - ground[0], ground[3] - line_load[3]) == pytest.approx((40 * scale, 5 * scale), abs=0.5)
    assert (pond[2] - pond[0], pond[3] - pond[1]) == pytest.approx((34 * scale, 2 * scale), abs=0.5)
    page.close()


def test_a_warning_stays_whole_whatever_its_text(browser, tmp_path):
    """The layer's field joins the warnings with this mark."""
    name = "clay | silt"
    keys = {"materials": {"soil": SOIL, name: SOIL | {"unit_weight": 2}}, "sections": {"spacing": 100}}
    results = geoslope_io.run(project(tmp_path, **keys))
    whole = f"Material {name}: a unit weight of 2 kN/m3 is unusual; check the units."
    page = browser.new_page()
    page.goto((results.folder / "report.html").as_uri())
    expect(page.locator("#sides li").filter(has_text="unusual")).to_have_text([whole])
    page.close()


def test_the_workbook_holds_the_rows_and_no_formula(results):
    book = openpyxl.load_workbook(results.folder / "results.xlsx")
    header, *rows = book["sections"].values
    assert [row[header.index("fos")] or np.nan for row in rows] == pytest.approx(results.sections["fos"], nan_ok=True)
    cells = [cell for sheet in book for row in sheet for cell in row if cell.value == AWKWARD]
    assert len(cells) > 14
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_name_that_looks_like_the_workbooks_own_markup_stays_text(tmp_path):
    name = "<r><t>a</t> & b</r>"
    results = geoslope_io.run(project(tmp_path, sections={"spacing": 100}, **named_everywhere(name)))
    assert openpyxl.load_workbook(results.folder / "results.xlsx")["materials"]["A3"].value.endswith(name)


def test_everything_is_made_again_from_the_geopackage_alone(cli, refused, results, tmp_path):
    shutil.copy(results.folder / "results.gpkg", tmp_path)
    assert cli("report", tmp_path).exit_code == 0
    assert (tmp_path / "report.html").read_bytes() == (results.folder / "report.html").read_bytes()
    words = " ".join(page.extract_text() for page in PdfReader(tmp_path / "calculation.pdf").pages)
    for reach in results.reaches.itertuples():
        assert f"The factor of safety is {reach.min_fos:.3f} by spencer" in words
    assert words.count("classical slices") == 2
    assert "</script><img src=x>" in words
    cli("report", tmp_path, "--to", tmp_path / "one.pdf", "--section", "0+060", "--scenario", "static")
    assert "No factor of safety (no data)" in PdfReader(tmp_path / "one.pdf").pages[-1].extract_text()
    assert "has no section '7'" in refused("report", tmp_path, "--section", "7")
    assert "is not the result of a geoslope run" in refused("report", results.folder / "results.csv")


def svg_texts(path):
    return [text.text for text in ElementTree.parse(path).iter("{http://www.w3.org/2000/svg}text")]


def test_a_section_is_exported_as_each_kind_of_figure(results, tmp_path):
    for ending, mark in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        geoslope_io.export(results.folder, "0+020", tmp_path / f"one.{ending}")
        assert (tmp_path / f"one.{ending}").read_bytes().startswith(mark)
    texts = svg_texts(tmp_path / "one.svg")
    assert f"left, static: F = {results.solution('0+020').fos:.3f} (spencer), below the target of 1.5" in texts
    assert AWKWARD in texts


def test_every_panel_is_drawn_on_request(cli, refused, tmp_path):
    path, figure = tmp_path / "cut.toml", tmp_path / "cut.svg"
    geoslope_io.write_section(geoslope.Section(**random_keys(0)), path)
    assert cli("section", path, "--surface", "circle-grid", "--plot", figure, "--show", "all").exit_code == 0
    for title in ("Stresses", "Interslice", "F against lambda", "Slice ", "Its force polygon", "Convergence"):
        assert any(text.startswith(title) for text in svg_texts(figure))
    assert "needs the search circle-grid" in refused("section", path, "--plot", figure, "--show", "grid")
    assert "End the name with .png" in refused("section", path, "--plot", "cut.bmp")


@pytest.mark.parametrize("sign", [1, -1])
def test_the_force_polygon_of_each_slice_closes(sign):
    section = slope(ground=np.array(slope().ground) * (sign, 1), seismic={"kh": 0.1})
    solution = geoslope.solve(section, geoslope.Circle(sign * CIRCLE.xc, CIRCLE.zc, CIRCLE.radius))
    slices = solution.slices(12)
    for index in range(len(slices.x)):
        forces = slice_forces(slices, index, sign)
        assert abs(sum(forces.values())) < 1e-6 * slices.weight.sum()
        assert sign * forces["H"].real < 0 < sign * forces["S"].real


def test_each_object_draws_itself_on_the_callers_axes(results):
    solution = geoslope.solve(slope(), CIRCLE)
    for subject in (slope(), solution, results):
        ax = Figure().subplots()
        assert subject.plot(ax) is ax
        assert len(repr(subject)) < 300
        assert (ax.get_aspect() == 1) == (subject is not results)
    assert f"{solution.fos:.4f}" in repr(solution)
    assert ax.lines[0].get_ydata()[0] == results.sections["fos"][0]
