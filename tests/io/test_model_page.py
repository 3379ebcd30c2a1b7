"""The findings of `check`, and the page that shows the model."""

import ezdxf
import numpy as np
import openpyxl
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

import geoslope_io
from borehole_files import ags4
from builders import EAST, NORTH, SOIL, project, slope
from drawings import write
from geoslope import InputError, Notice
from geoslope_io.drawing.long_section import Column, long_section
from geoslope_io.findings import summarised
from working_sheets import draw_sheet

AWKWARD = "</script><img src=x> 黏土"


@pytest.fixture
def road(tmp_path):
    """Thirty probes have no log, and one hole has peat out of order."""
    probes = [f"DCP{number},{EAST + 2 * number},{NORTH - 2},100" for number in range(30)]
    holes = (f"{AWKWARD},{EAST + 20},{NORTH},100", f"B2,{EAST + 60},{NORTH - 5},100")
    logs = (f"{AWKWARD},0,2,soil", f"{AWKWARD},2,3,peat", f"{AWKWARD},3,9,soil", "B2,0,0.5,peat", "B2,0.5,9,soil")
    groups = {
        "LOCA": ("LOCA_ID,LOCA_NATE,LOCA_NATN,LOCA_GL", ",m,m,m", *probes, *holes),
        "GEOL": ("LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_GEOL", ",m,m,", *logs),
        "WSTG": ("LOCA_ID,WSTG_DPTH", ",m", "B2,4"),
    }
    (tmp_path / "site.ags").write_text(ags4(**groups), encoding="utf-8")
    strata = {
        "materials": {"peat": SOIL | {"friction_angle": 12}},
        "layers": [{"material": "peat"}, {"material": "soil"}],
    }
    return project(tmp_path, name=AWKWARD, boreholes={"file": "site.ags"}, **strata)


def test_every_output_puts_harm_first_and_like_findings_on_one_line(road, cli):
    checked, ran = cli("check", road).stdout, cli("run", road, "--workers", 1).stdout
    folder = road.parent / "results"
    stored = ("\n".join(each.findings) for each in (geoslope_io.check(road), geoslope_io.read_results(folder)))
    for text in (
        checked,
        ran,
        *stored,
        *((folder / name).read_text("utf-8") for name in ("report.html", "model.html")),
    ):
        assert text.count("has no log") == 1
        assert text.index("peat in soil from 2 to 3") < text.index("DCP0, DCP1") < text.index("no vertical unit")
        assert "DCP29" in text


def test_a_very_long_finding_fits_in_the_calculation_and_the_workbook(tmp_path):
    probes = [f"PROBE-NUMBER-{number},{EAST + number / 100},{NORTH - 2},100" for number in range(2500)]
    collars = ("LOCA_ID,LOCA_NATE,LOCA_NATN,LOCA_GL", ",m,m,m", f"A,{EAST},{NORTH},100", *probes)
    (tmp_path / "site.ags").write_text(
        ags4(LOCA=collars, GEOL=("LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_GEOL", ",m,m,", "A,0,5,soil"))
    )
    folder = geoslope_io.run(project(tmp_path, boreholes={"file": "site.ags"}, sections={"chainages": [0]})).folder
    geoslope_io.write_report(folder)
    assert "2499 has no log" in " ".join(
        " ".join(page.extract_text() for page in PdfReader(folder / "calculation.pdf").pages).split()
    )
    cells = [
        str(cell) for sheet in openpyxl.load_workbook(folder / "results.xlsx") for row in sheet.values for cell in row
    ]
    assert any("2499 has no log" in cell for cell in cells)


def test_findings_that_differ_only_in_their_particulars_are_one_and_lose_none():
    findings = [
        Notice("repair", f"Section 0+0{n}0: A gap of 0.{n} was closed at ({n}.000, -2.000).") for n in (1, 2, 3)
    ]
    others = [
        Notice("unused", "Layer A is left out."),
        Notice("unused", "Layer B is left out."),
        Notice("refused", "No."),
    ]
    refusal, repairs, *unused = summarised([*findings, *others])
    assert (refusal, unused) == (others[2], others[:2])
    assert (
        repairs == f"{findings[0]} The like 2 more time(s): 0+020, 0.2, (2.000, -2.000); 0+030, 0.3, (3.000, -2.000)."
    )
    assert summarised([repairs]) == [repairs]


def test_the_long_section_has_the_area_of_each_layer_along_the_road():
    def with_top(level):
        layers = [{"material": "a"}, {"material": "b", "top": [[-30, level], [50, level]]}]
        return slope(materials={"a": SOIL, "b": SOIL}, layers=layers)

    columns = [Column.of(10 * n, with_top(level)) for n, level in enumerate((1, -2, -4))]
    (upper,) = (each for each in long_section(columns, [], {"a": "", "b": ""}, "m").shapes if each.label == "a")
    x, z = upper.parts[0].T
    assert 0.5 * abs(x @ np.roll(z, 1) - z @ np.roll(x, 1)) == pytest.approx(5 * 2 + 10 * (2 + 4) / 2, abs=0.05)


def test_the_page_of_a_road(road, open_page):
    page = open_page(geoslope_io.check(road).page)
    expect(page.locator("h1")).to_have_text(AWKWARD)
    expect(page.locator("#long .log")).to_have_count(5)
    expect(page.locator("#long .water_table")).to_have_count(1)
    assert f"{AWKWARD}: peat, 2.00 to 3.00" in page.locator("#long .log").all_text_contents()
    assert {"B2", AWKWARD} <= set(page.locator("#plan .log_label").all_text_contents())
    assert page.locator("#holes td").all_text_contents()[6:11] == ["B2", "0+060", "5", "100.00", "96.00"]
    page.locator("#long").click(position={"x": 90, "y": 200})
    expect(page.locator("#chosen")).to_have_value("0+000")
    page.click("#next")
    expect(page.locator("#section .log_label")).to_contain_text([AWKWARD])
    expect(page.locator("#words")).to_contain_text("kept as a lens")
    width = page.locator("#section .ground").bounding_box()["width"]
    page.click("#section-in")
    assert page.locator("#section .ground").bounding_box()["width"] == pytest.approx(2 * width, rel=0.02)


@pytest.mark.parametrize("all_refused", [False, True])
def test_the_page_of_a_sheet_shows_refused_sections_too(tmp_path, open_page, all_refused):
    keys, _ = draw_sheet(tmp_path / "sheet.dxf", 0, count=2)
    drawing = ezdxf.readfile(tmp_path / "sheet.dxf")
    between = np.mean([line[0][0] for line in drawing.modelspace().query("LWPOLYLINE[layer=='CL']")])
    for text in drawing.modelspace().query("TEXT[text=='clay']"):
        text.dxf.text = "?" if all_refused or text.dxf.insert.x > between else "clay"
    drawing.save()
    path = write(tmp_path / "project.toml", **keys)
    if all_refused:
        with pytest.raises(InputError, match=r"no section can be read(.|\n)*2\+020(.|\n)*model.html"):
            geoslope_io.check(path)
    else:
        geoslope_io.check(path)
    page = open_page(tmp_path / "results" / "model.html")
    expect(page.locator("#chosen")).to_have_value("2+000 (refused)" if all_refused else "2+020 (refused)")
    expect(page.locator("#words")).to_contain_text("An area has no material")
    for role, count in (("linework", 1), ("refusal", 1), ("stratum", 0)):
        expect(page.locator(f"#section .{role}")).to_have_count(count)
    if not all_refused:
        page.click("#previous")
        expect(page.locator("#section .stratum").first).to_be_visible()


def test_a_project_whose_folder_cannot_be_written_is_still_checked(road, refused):
    (road.parent / "results").write_text("A file is in the way.")
    checked = geoslope_io.check(road)
    assert checked.page is None
    assert any("model.html is not written" in finding for finding in checked.findings)
    assert "cannot write there" in refused("check", road, "--out", road.parent / "results")
