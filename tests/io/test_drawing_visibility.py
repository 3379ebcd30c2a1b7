"""What CAD does not show is left out, and reported."""

import ezdxf
import numpy as np
import pytest
from ezdxf.math import Matrix44
from ezdxf.xclip import XClip

from drawings import GROUND, ON_GROUND, TWO, Drafter, areas, read, said, with_ground
from geoslope import InputError

SURVEY = [*GROUND.tolist(), (62, 10), (66, 18), (90, 18)]
WINDOW = [(-1, -20), (60, 30)]


def clipped(window=WINDOW, **placing):
    drawing = ezdxf.new()
    drawing.blocks.new("SURVEY").add_lwpolyline(SURVEY, dxfattribs=ON_GROUND)
    clip = XClip(drawing.modelspace().add_blockref("SURVEY", (0, 0), placing))
    clip.set_block_clipping_path(window)
    return drawing, clip


def test_a_clipped_block_ends_at_its_boundary(tmp_path):
    found = read(tmp_path, clipped()[0])
    assert np.array(found.ground) == pytest.approx(GROUND)
    assert "clipping boundary of a block: 1 line(s) on GROUND" in said(found, "unused")


def test_a_disabled_boundary_hides_nothing(tmp_path):
    drawing, clip = clipped()
    clip.disable_clipping()
    found = read(tmp_path, drawing)
    assert (tuple(found.ground[-1]), said(found, "unused")) == ((90, 18), "")


def test_an_inverted_boundary_hides_what_is_inside(tmp_path):
    drawing, clip = clipped([(60, -20), (95, -20), (95, 30), (60, 30)])
    clip.invert_clipping_path([(-10, -40), (110, 50)], ignore_acad_compatibility=True)
    assert np.array(read(tmp_path, drawing).ground) == pytest.approx(GROUND)


@pytest.mark.parametrize("placing", [{"xscale": -2, "yscale": 2}, {"xscale": 2, "yscale": 2, "extrusion": (0, 0, -1)}])
def test_a_polygon_clips_a_mirrored_block(tmp_path, placing):
    drawing, _ = clipped([(-1, -5), (45, -5), (75, 25), (-1, 25)], **placing)
    assert np.array(read(tmp_path, drawing).ground) == pytest.approx(GROUND[::-1] * (-2, 2))


def test_a_rectangle_set_in_world_coordinates_clips_a_turned_block(tmp_path):
    """As AutoCAD stores it: two corners, the inverse of the reference's matrix, and the matrix of the UCS."""
    drawing = ezdxf.new()
    block = drawing.blocks.new("SURVEY", base_point=(3, 4))
    insert = drawing.modelspace().add_blockref("SURVEY", (7, 9), {"rotation": 40, "xscale": 2, "yscale": 2})
    inverse = insert.matrix44()
    inverse.inverse()
    block.add_polyline3d(inverse.transform_vertices(SURVEY), dxfattribs=ON_GROUND)
    clip = XClip(insert)
    clip.set_block_clipping_path(np.add(WINDOW, (100, 0)).tolist())
    clip.get_spatial_filter().set_inverse_insert_matrix(inverse)
    clip.get_spatial_filter().set_transform_matrix(Matrix44.translate(100, 0, 0))
    assert np.array(read(tmp_path, drawing).ground) == pytest.approx(GROUND, abs=1e-9)


def test_nested_boundaries_both_clip(tmp_path):
    drawing, _ = clipped()
    space, outer = drawing.modelspace(), drawing.blocks.new("OUTER")
    space.move_to_layout(space[0], outer)
    XClip(space.add_blockref("OUTER", (100, 0))).set_block_clipping_path([(5, -20), (80, 30)])
    assert np.array(read(tmp_path, drawing).ground)[[0, -1], 0] == pytest.approx([105, 160])


def test_each_copy_of_an_array_is_clipped(tmp_path):
    drawing, _ = clipped(column_count=2, column_spacing=60)
    drawing.blocks["SURVEY"][0].set_points([(0, 0), (30, 10), (60, 0), (70, 30)])
    assert np.array(read(tmp_path, drawing).ground)[:, 1].tolist() == [0, 10, 0, 10, 0]


@pytest.mark.parametrize("style", ["regions", "hatches", "labels"])
def test_strata_and_texts_are_clipped_too(tmp_path, style):
    drawing = ezdxf.new()
    drafter = Drafter(drawing.blocks.new("ALL"))
    drafter.section(TWO, style)
    drafter.text("clay", (48, 7), "NOTES")
    XClip(drawing.modelspace().add_blockref("ALL", (0, 0))).set_block_clipping_path([(-99, -99), (47.5, 99)])
    found = read(tmp_path, drawing, TWO.materials, **({"ground": "EXISTING"} if style == "labels" else {}))
    whole = areas(TWO)
    assert areas(found) == pytest.approx({"sand": whole["sand"] - 2.5 * 6, "clay": whole["clay"] - 2.5 * 19})


def test_a_boundary_is_not_lost_with_the_file_s_version(tmp_path):
    clipped()[0].saveas(tmp_path / "source.dxf")
    with pytest.raises(InputError, match="has clipped blocks"):
        read(tmp_path, (tmp_path / "source.dxf").read_bytes().replace(b"$ACADVER", b"$OTHER"))


def test_a_boundary_with_a_depth_is_refused(tmp_path):
    drawing, clip = clipped()
    clip.get_spatial_filter().dxf.has_back_clipping_plane = 1
    with pytest.raises(InputError, match="block SURVEY has a front or a back plane"):
        read(tmp_path, drawing)


@pytest.mark.parametrize(
    ("own", "inner", "outer", "is_shown"),
    [
        ("WATER", {}, {}, True),
        ("0", {}, {"layer": "WATER"}, True),
        ("WATER", {}, {"layer": "OFF"}, True),
        ("WATER", {}, {"layer": "frozen"}, False),
        ("WATER", {"layer": "FROZEN"}, {}, False),
        ("0", {"layer": "OFF"}, {"layer": "WATER"}, False),
        ("WATER", {"invisible": 1}, {}, False),
        ("WATER", {}, {"invisible": 1}, False),
    ],
)
def test_layers_and_flags_in_nested_blocks(tmp_path, own, inner, outer, is_shown):
    drawing = with_ground()
    drawing.layers.add("OFF").off()
    drawing.layers.add("FROZEN").freeze()
    drawing.layers.get("0").freeze()
    drawing.blocks.new("INNER").add_line((0, -1), (60, -1), dxfattribs={"layer": own})
    drawing.blocks.new("OUTER").add_blockref("INNER", (0, 0), inner)
    drawing.modelspace().add_blockref("OUTER", (0, 0), {"layer": "BLOCKS"} | outer)
    found = read(tmp_path, drawing)
    assert (found.water.table is not None) == is_shown
    assert bool(said(found, "unused") + said(found, "unused_layers")) != is_shown


def test_a_dynamic_block_shows_one_of_its_states(tmp_path):
    drawing = ezdxf.new()
    block = drawing.blocks.new_anonymous_block("U")
    block.add_lwpolyline([(0, 0), (60, 5)], dxfattribs=ON_GROUND | {"invisible": 1})
    block.add_lwpolyline(GROUND, dxfattribs=ON_GROUND)
    drawing.modelspace().add_blockref(block.name, (0, 0))
    found = read(tmp_path, drawing)
    assert np.array(found.ground) == pytest.approx(GROUND)
    assert "invisible: 1 LWPOLYLINE on GROUND" in said(found, "unused")


@pytest.mark.parametrize("hiding", [{"flags": 1}, {"invisible": 1}, {"layer": "OFF"}])
@pytest.mark.parametrize("is_constant", [False, True])
def test_only_attributes_that_are_shown_are_labels(tmp_path, hiding, is_constant):
    drawing = with_ground()
    drawing.layers.add("OFF").off()
    block = drawing.blocks.new("TAG")
    block.add_attdef("SOIL", (0, 0), "clay")
    insert = drawing.modelspace().add_blockref("TAG", (40, 2))
    insert.add_attrib("OLD", "clay", (40, 3), hiding)
    if is_constant:
        block.add_attdef("FIXED", (0, 0), "sand", dxfattribs={"flags": 2})
    else:
        insert.add_attrib("SOIL", "sand", (40, 2))
    assert list(areas(read(tmp_path, drawing, ["clay", "sand"]))) == ["sand"]


@pytest.mark.parametrize("form", ["add_polyline2d", "add_polyline3d"])
def test_the_control_points_of_a_fitted_polyline_are_not_ground(tmp_path, form):
    drawing = ezdxf.new("R12")
    points = [(0, 0), *GROUND.tolist(), (22, -1), (33, 12), (60, 10)]
    line = getattr(drawing.modelspace(), form)(points, dxfattribs=ON_GROUND)
    line.dxf.flags |= 4
    for number, vertex in enumerate(line.vertices):
        vertex.dxf.flags |= 8 if 1 <= number <= 4 else 16
    assert np.array(read(tmp_path, drawing).ground) == pytest.approx(GROUND)


def test_all_that_is_not_read_is_named(tmp_path):
    drawing = with_ground()
    space = drawing.modelspace()
    space.add_polyface(dxfattribs=ON_GROUND).append_face([(0, 0), (9, 0), (9, 30)])
    space.add_polymesh((2, 2), dxfattribs={"layer": "SAND"})
    space.add_point((5, 5), ON_GROUND)
    space.add_wipeout([(0, 0), (5, 5)])
    drawing.add_xref_def("survey.dwg", "SURVEY")
    space.add_blockref("SURVEY", (0, 0))
    space.add_blockref("LOST", (0, 0))
    drawing.paperspace().add_line((0, 30), (60, 30), ON_GROUND)
    drawing.saveas(tmp_path / "cut.dxf")
    foreign = "".join(
        f"0\n{kind}\n100\nAcDbEntity\n8\nWATER\n100\n{subclass}\n"
        for kind, subclass in (("AECC_PROFILE", "AeccDbProfile"), ("ACAD_PROXY_ENTITY", "AcDbProxyEntity"))
    )
    found = read(tmp_path, (tmp_path / "cut.dxf").read_text().replace("ENTITIES\n", f"ENTITIES\n{foreign}").encode())
    assert np.array(found.ground) == pytest.approx(GROUND)
    unread = ("mesh on GROUND", "mesh on SAND", "reference SURVEY", "block LOST", "PROFILE on WATER", "ENTITY on WATER")
    assert [words for words in unread if words not in said(found, "unread_entities")] == []
    assert "ENTITY on WATER" in said(found, "doubtful_drawing")
    assert [
        words for words in ("POINT on GROUND", "WIPEOUT", "paper space") if words not in said(found, "unused")
    ] == []


def test_a_section_in_paper_space_is_pointed_to(tmp_path):
    drawing = ezdxf.new()
    drawing.paperspace().add_lwpolyline(GROUND, dxfattribs=ON_GROUND)
    with pytest.raises(InputError, match=r"has no ground line.*Only model space is read"):
        read(tmp_path, drawing)
