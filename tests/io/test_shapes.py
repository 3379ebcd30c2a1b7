"""One list of shapes, and what matplotlib and DXF make of it. The report and the plugin have tests of their own."""

import ezdxf
import numpy as np
import pytest
import shapely
from matplotlib.figure import Figure

import geoslope
import geoslope_io
from builders import CIRCLE, loaded_slope, random_keys, slope
from geoslope.corridor.slip_record import SlipRecord
from geoslope_io.drawing.framing import view_box
from geoslope_io.drawing.section import screen_drawing, section_drawing

LOADED = loaded_slope()


def of_role(drawing, role):
    return [shape for shape in drawing.shapes if shape.role == role]


def area(shapes):
    return sum(shapely.Polygon(shape.parts[0], shape.parts[1:]).area for shape in shapes)


@pytest.mark.parametrize("seed", range(3))
def test_the_strata_fill_the_section_once(seed):
    section = geoslope.Section(**random_keys(seed))
    drawing = section_drawing(section, [], view_box(section, [], whole=True))
    soil = shapely.Polygon([*section.ground, (50, -15), (-30, -15)])
    assert area(of_role(drawing, "stratum")) == pytest.approx(soil.area)


def test_a_pond_lies_between_the_ground_and_the_table():
    assert area(of_role(screen_drawing(LOADED, []), "pond")) == pytest.approx(2 * 30 + 2 * 4 / 2)
    assert not of_role(screen_drawing(slope(water={"table": [[-30, -1], [50, -1]]}), []), "pond")


def test_arrows_stand_on_the_ground_and_follow_their_loads():
    drawing = screen_drawing(LOADED, [])
    surcharge, line_load = of_role(drawing, "load")
    tails, tips = np.array([arrow[:2] for arrow in surcharge.parts[1:]]).transpose(1, 0, 2)
    assert tips[:, 1] == pytest.approx(10)
    assert tips[-1, 0] == 50, "it stops at the section's edge"
    lengths = tails[:, 1] - tips[:, 1]
    assert lengths / lengths[-1] == pytest.approx((tips[:, 0] - 26) / 24)
    ((tail, tip, *_),) = line_load.parts
    assert tip == pytest.approx([10, 5])
    assert np.degrees(np.arctan2(*(tip - tail)[::-1])) == pytest.approx(-135)
    assert [shape.label for shape in of_role(drawing, "load_label")] == ["0 to 34 kPa", "55 kN/m"]


def test_the_labels_of_coinciding_slides_do_not_cover_one_another():
    slide = SlipRecord.of(geoslope.solve(slope(), CIRCLE))
    drawing = screen_drawing(slope(), [slide] * 3)
    levels = sorted(shape.parts[0][0, 1] for shape in of_role(drawing, "factor"))
    assert len(levels) == 3
    assert np.diff(levels).min() >= 80 / 60


def test_a_figure_draws_the_loads():
    ax = geoslope_io.plot(LOADED, Figure().add_subplot())
    tips = [line.get_xydata()[1].tolist() for line in ax.lines if line.get_gid() == "load"]
    assert pytest.approx([10, 5]) in tips
    assert pytest.approx([50, 10]) in tips
    assert {"0 to 34 kPa", "55 kN/m"} <= {text.get_text() for text in ax.texts}


def test_a_drawing_has_the_loads_and_the_true_arc(cli, tmp_path):
    geoslope_io.write_section(LOADED, tmp_path / "cut.toml")
    assert cli("section", tmp_path / "cut.toml", "--circle", "6,22,23.5", "--dxf", tmp_path / "cut.dxf").exit_code == 0
    space = ezdxf.readfile(tmp_path / "cut.dxf").modelspace()
    tips = [list(line.get_points("xy")[1]) for line in space.query("LWPOLYLINE[layer=='GS_LOADS']")]
    assert pytest.approx([10, 5]) in tips
    assert pytest.approx([50, 10]) in tips
    assert {text.dxf.text for text in space.query("TEXT[layer=='GS_LOADS']")} == {"0 to 34 kPa", "55 kN/m"}
    (arc,) = space.query("ARC")
    assert (*arc.dxf.center.vec2, arc.dxf.radius) == pytest.approx((6, 22, 23.5))
