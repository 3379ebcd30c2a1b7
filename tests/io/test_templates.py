"""The user's own title block and layer names."""

import shutil

import ezdxf
import pytest
import shapely
from pypdf import PdfReader

import geoslope_io
import librecad
from builders import project, slope
from conftest import require
from sheets import attributes, frame, sheets, viewports
from templates import STRIP, STYLES, write_template

DOCUMENT = {"job": "J-7", "number": "GE-101", "revision": "B", "date": "1 May", "drawn": "AB", "checked": "黏%%d"}
ONE_STATION = {"spacing": 100}


def run(folder, **document):
    return geoslope_io.run(project(folder, sections=ONE_STATION, document=DOCUMENT | {"template": "tb.dxf"} | document))


@pytest.mark.parametrize("style", STYLES)
def test_the_title_block_is_the_users_and_the_drawing_keeps_clear_of_it(tmp_path, style):
    width, height = (863.6, 558.8) if style == "inches" else (420, 297) if style == "model" else (841, 594)
    write_template(tmp_path / "tb.dxf", style, width, height)
    results = run(tmp_path, attributes={"client": "For {job}"})
    (tmp_path / "tb.dxf").unlink()
    geoslope_io.export(results.folder, "0+000", results.folder / "one.dxf")
    block = shapely.box(width - 10 - STRIP, 10, width - 10, 82 if style in STYLES[3:] else height - 10)
    for path in results.folder.glob("*.dxf"):
        drawing = ezdxf.readfile(path)
        (layout,), auditor = sheets(drawing), drawing.audit()
        assert (auditor.errors, auditor.fixes) == ([], [])
        assert (layout.dxf.paper_width, layout.dxf.paper_height) == pytest.approx((width, height))
        expected = {"JOB_NO": "J-7", "DWG-NO": "GE-101", "REV": "B", "DRAWN_BY": "AB", "CLIENT": "For J-7"}
        assert (expected | {"CHK": "黏%%%%%%d"}).items() <= attributes(layout).items()
        unit = 25.4 if style == "inches" else 1
        for attribute in (each for insert in layout.query("INSERT") for each in insert.attribs):
            assert shapely.contains_xy(block, *(unit * (attribute.get_placement()[1] - layout.dxf.limmin)).vec2)
            assert unit * attribute.dxf.height == pytest.approx(2.5)
        assert not any(block.intersects(frame(port, layout)) for port in viewports(layout))
    pages = PdfReader(geoslope_io.write_drawings(results.folder, tmp_path / "a.pdf")[0]).pages
    assert all(words in pages[2].extract_text() for words in ("For J-7", "GE-101", "3 of 3"))
    assert b"1 0 0 rg" in pages[0]["/Resources"]["/XObject"]["/FormXob.frame"].get_data(), "the logo is red"


def test_librecad_keeps_the_users_title_block(tmp_path):
    require(librecad.IS_PRESENT, "LibreCAD, Xvfb or xdotool is not installed")
    write_template(tmp_path / "tb.dxf", "layout")
    assert librecad.dropped(run(tmp_path).folder / "results.dxf", tmp_path) == {}


def test_sheets_with_the_users_border_and_layers_read_back(tmp_path):
    write_template(tmp_path / "tb.dxf", "layout")
    document = {"template": "tb.dxf", "layers": {"GS_*": "C-ALL"}}
    first = geoslope_io.run(project(tmp_path, water={"depth": 1}, document=document), tmp_path / "first")
    (tmp_path / "again.toml").write_text(
        '[sections]\ndxf = "first/results.dxf"\n[materials.soil]\nunit_weight = 19\ncohesion = 8\nfriction_angle = 27'
    )
    again = geoslope_io.run(tmp_path / "again.toml")
    assert again.sections["fos"].tolist() == pytest.approx(first.sections["fos"].tolist(), rel=0.005, nan_ok=True)
    assert again.sections.query("status == 'ok'")["warning_kinds"].str.contains("doubtful_drawing").all()


def test_a_layer_of_the_template_keeps_its_look(tmp_path):
    write_template(tmp_path / "tb.dxf", "layout")
    drawing = ezdxf.readfile(
        run(tmp_path, layers={"gs_ground": "C-GRND", "GS_SLIP_*": "C-SLIP"}).folder / "results.dxf"
    )
    (ground,), (slip,) = (drawing.modelspace().query(f"*[layer=='C-{name}']") for name in ("GRND", "SLIP"))
    assert (drawing.layers.get("C-GRND").color, drawing.layers.get("C-GRND").dxf.lineweight) == (3, 70)
    assert not any(map(ground.dxf.hasattr, ("color", "true_color", "lineweight")))
    assert slip.rgb == (0xF4, 0x6D, 0x43), "surfaces that share a layer still show their verdict"


def test_what_the_title_block_lacks_or_leaves_is_reported(tmp_path):
    drawing = ezdxf.readfile(write_template(tmp_path / "tb.dxf", "model"))
    drawing.modelspace().query("ATTDEF[tag=='REV']")[0].dxf.tag = "X1"
    drawing.modelspace().add_image(drawing.add_image_def("logo.png", (10, 10)), (750, 560), (10, 10))
    drawing.save()
    findings = " ".join(run(tmp_path).findings)
    assert "has no attribute for revision" in findings
    assert "stay as the template has them: X1, CLIENT." in findings
    assert "cannot be copied to the sheets: 1 IMAGE" in findings


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"template": "none.dxf"}, "document.template: "),
        ({"template": "road.gpkg"}, "It is not a DXF file"),
        ({"paper": "A3"}, 'does not suit A3. Set paper = "A1"'),
        ({"template": "full.dxf"}, "has no clear space"),
        ({"template": "upright.dxf"}, "must lie on its long side"),
        ({"attributes": {"CLIEN": "x"}}, "document.attributes.CLIEN: is not in the title block; did you mean 'CLIENT'"),
        ({"layers": {"GS_GROND": "A"}}, "did you mean 'GS_GROUND'"),
        ({"layers": {"GS_GROUND": "A/B"}}, "cannot name a CAD layer"),
        ({"number": 1.10}, "write it in quotes"),
        ({"scale": "1:0"}, "document.scale: must be from 1:10"),
    ],
)
def test_a_faulty_document_is_refused_before_anything_is_solved(refused, tmp_path, document, message):
    drawing = ezdxf.readfile(write_template(tmp_path / "tb.dxf", "model"))
    for x in range(50, 800, 100):
        drawing.modelspace().add_line((x, 10), (x, 584))
    drawing.saveas(tmp_path / "full.dxf")
    write_template(tmp_path / "upright.dxf", "model", 841, 1189)
    path = project(tmp_path, document={"template": "tb.dxf"} | document)
    assert message in " ".join(refused("run", path).split())
    assert not (tmp_path / "results").exists()


def test_a_section_file_has_its_own_document(cli, refused, tmp_path):
    write_template(tmp_path / "tb.dxf", "layout")
    geoslope_io.write_section(slope(), path := tmp_path / "cut.toml")
    path.write_text(path.read_text() + '\n[document]\njob = "J-7"\ntemplate = "tb.dxf"\n')
    kept = shutil.copy(tmp_path / "tb.dxf", tmp_path / "kept.dxf")
    assert cli("section", path, "--dxf", tmp_path / "cut.dxf").exit_code == 0
    assert attributes(sheets(ezdxf.readfile(tmp_path / "cut.dxf"))[0])["JOB_NO"] == "J-7"
    assert "is an input" in refused("section", path, "--dxf", tmp_path / "tb.dxf")
    assert (tmp_path / "tb.dxf").read_bytes() == kept.read_bytes()
