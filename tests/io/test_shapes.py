"""One list of shapes, and what matplotlib and DXF make of it. The report and the plugin have tests of their own."""

from dataclasses import replace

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
from geoslope_io.drawing.labels import Labels
from geoslope_io.drawing.section import screen_drawing, section_drawing
from geoslope_io.drawing.shapes import Box, text_at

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


@pytest.mark.parametrize("seed", range(4))
def test_each_factor_points_at_its_own_surface_and_covers_no_other(seed):
    section, draw = geoslope.Section(**random_keys(seed)), np.random.default_rng(seed).uniform
    circles = [CIRCLE, CIRCLE, *(geoslope.Circle(draw(4, 8), 22, draw(21, 26)) for _ in range(4))]
    slides = [SlipRecord.of(geoslope.solve(section, circle)) for circle in circles]
    labels, text = of_role(screen_drawing(section, slides), "factor"), 80 / 60
    assert len(labels) == len(slides)
    for label in labels:
        own = [shapely.LineString(slide.points) for slide in slides if f"{slide.fos:.3f}" == label.label]
        assert shapely.distance(own, shapely.Point(label.leader)).min() < 1e-6
    rooms = [
        shapely.box(x - 1.5 * text, z, x + 1.5 * text, z + text) for ((x, z),) in (each.parts[0] for each in labels)
    ]
    assert shapely.union_all(rooms).area == pytest.approx(shapely.area(rooms).sum())


@pytest.mark.parametrize("way", [1, -1])
def test_a_batter_moves_along_its_face_out_of_a_leaders_way(way):
    ground = np.array(sorted((way * x, z) for x, z in [(-30, 0), (0, 0), (20, 10), (50, 10)]), float)
    labels = Labels(ground, Box(-50, -10, 50, 30), 1.0, [])
    labels.add_batter(text_at("batter_label", way * 10, 5.2, "2H:1V", angle=way * 26.57), 22.4)
    labels.point_at("crack_label", "crack 1.00", [(way * 10, 5)])
    labels.move_batters_off_leaders()
    ((x, z),), crack = labels.placed[0].parts[0], labels.placed[1]
    assert z == pytest.approx(0.2 + way * x / 2, abs=0.01)
    assert 0 < way * x < 20
    assert shapely.LineString([crack.parts[0][0], crack.leader]).distance(shapely.Point(x, z)) > 2


def test_a_mode_that_fails_lies_over_a_slide_that_passes():
    slide = SlipRecord.of(geoslope.solve(slope(), CIRCLE))
    failing, passing = replace(slide, modes=(slide,)).against(9, ()), slide.against(1, ())
    drawn = [shape for shape in screen_drawing(slope(), [failing, passing]).shapes if shape.role in ("slip", "mode")]
    assert [shape.cad_layer for shape in drawn] == ["GS_SLIP_ABOVE_TARGET", None, "GS_SLIP_BELOW_TARGET"]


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
