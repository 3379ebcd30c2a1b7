"""3D profiles, units, curves and degenerate entities, in sections and in alignments."""

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.math import Matrix44, Vec3, fit_points_to_cad_cv
from ezdxf.xclip import XClip

from builders import CIRCLE, SOIL, kinds
from drawings import GROUND, ON_GROUND, STYLES, TWO, Drafter, areas, read, said, soils, with_ground, write
from geoslope import Circle, InputError, search, solve
from geoslope_io import read_section, run
from geoslope_io.project.loading import open_project
from geoslope_io.readers.dxf.centreline import drawn_centreline

MAP = np.array([450_000, 250_000, 0])


def upright(bearing, origin=MAP):
    """Stands a section up along a bearing."""
    east, north = np.sin(np.radians(bearing)), np.cos(np.radians(bearing))
    return Matrix44.ucs(Vec3(east, north), Vec3(0, 0, 1), Vec3(north, -east), Vec3(origin))


def in_space(points, form="polyline"):
    drawing, points = ezdxf.new(), [Vec3(point) for point in points]
    space = drawing.modelspace()
    if form == "lines":
        for index in range(len(points) - 1):
            space.add_line(*points[index : index + 2], ON_GROUND)
    elif form == "spline":
        space.add_open_spline(points, degree=1, dxfattribs=ON_GROUND)
    else:
        space.add_polyline3d(points, dxfattribs=ON_GROUND)
    return drawing


@pytest.mark.parametrize("form", ["polyline", "lines", "spline"])
@pytest.mark.parametrize(("bearing", "origin"), [(70, MAP), (0, MAP), (90, MAP), (225, MAP), (30, (0, 0, 0))])
def test_a_3d_profile_is_read_as_distance_and_level(tmp_path, form, bearing, origin):
    found = read(tmp_path, in_space(upright(bearing, origin).transform_vertices(GROUND.tolist()), form))
    assert shapely.hausdorff_distance(*map(shapely.LineString, (found.ground, GROUND))) < 1e-6
    assert f"({origin[0]:.3f}, {origin[1]:.3f}) on a bearing of {bearing}.0" in said(found, "assumption").replace(
        "-0.", "0."
    )


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.parametrize(("bearing", "origin", "shift"), [(70, MAP, 30), (90, (0, 7, 0), 0), (0, (0, 0, 0), 0)])
def test_a_3d_profile_keeps_its_strata_water_and_labels(tmp_path, style, bearing, origin, shift):
    section = TWO.replace(water={"table": [[-30, -1], [50, 6]]})
    drawing = ezdxf.new()
    Drafter(drawing.modelspace()).section(section, style)
    for entity in drawing.modelspace():
        if entity.dxf.layer == "EXISTING" and entity[0].dxf.location.x > entity[-1].dxf.location.x:
            entity.vertices.reverse()
        entity.transform(upright(bearing, origin))
    drawing.saveas(tmp_path / "cut.dxf")
    found = read_section(tmp_path / "cut.dxf", soils(tmp_path / "soils.toml", section, style))
    assert solve(found, Circle(6 + shift, 22, 23.5)).fos == pytest.approx(solve(section, CIRCLE).fos, rel=1e-6)


def test_a_flat_polyline_with_a_z_at_each_vertex_is_a_profile(tmp_path):
    drawing, points = ezdxf.new(), list(upright(70).transform_vertices(GROUND.tolist()))
    drawing.modelspace().add_lwpolyline(points, "xy", dxfattribs=ON_GROUND)
    drawing.saveas(tmp_path / "flat.dxf")
    text = (tmp_path / "flat.dxf").read_text()
    for _, y, z in points:
        text = text.replace(f" 20\n{y}\n", f" 20\n{y}\n 30\n{z}\n")
    assert np.array(read(tmp_path, text.encode()).ground) == pytest.approx(GROUND)


def test_a_crooked_profile_is_unrolled_only_if_it_must_be_one(tmp_path):
    plan = np.array([(0, 0), (20, 0), (32, 9), (47, 29)])
    for origin in (MAP, (0, 0, 100), (1000, 500, 0)):
        drawing = in_space(np.column_stack([plan, GROUND[:, 1]]) + origin)
        if origin[2] == 0 and origin is not MAP:
            drawing.modelspace().add_polyline3d(
                np.column_stack([plan, [-2] * 4]) + origin, dxfattribs={"layer": "WATER"}
            )
            found = read(tmp_path, drawing)
        else:
            with pytest.raises(InputError, match='set levels = "z"'):
                read(tmp_path, drawing)
            found = read(tmp_path, drawing, levels="z")
        assert np.array(found.ground) == pytest.approx(GROUND + np.array([0, origin[2]]), abs=1e-3)
        assert "unrolled" in said(found, "doubtful_drawing")


def test_a_surveyed_profile_that_wanders_a_little_is_projected(tmp_path):
    x = np.arange(0, 61.0)
    line = np.column_stack([x, 100 + np.interp(x, *GROUND.T), 0.3 * (-1) ** x])
    found = read(tmp_path, in_space(upright(50).transform_vertices(line.tolist())))
    assert np.array(found.ground) == pytest.approx(line[:, :2], abs=1e-6)
    assert "projected" in said(found, "doubtful_value")


def test_what_is_off_the_profile_is_refused(tmp_path):
    drawing = in_space(upright(70).transform_vertices(GROUND.tolist()))
    line = drawing.modelspace().add_polyline3d(
        upright(70, MAP + np.array([0, 20, 0])).transform_vertices(GROUND.tolist()), dxfattribs={"layer": "WATER"}
    )
    with pytest.raises(InputError, match=r"a line on WATER is 18\.8 off the 3D profile"):
        read(tmp_path, drawing)
    line.dxf.layer = "GROUND"
    with pytest.raises(InputError, match="not in one upright plane"):
        read(tmp_path, drawing)


def test_a_profile_near_the_origin_is_not_mistaken_for_a_flat_section(tmp_path):
    with_a_stream = in_space(upright(60, (0, 0, 0)).transform_vertices(GROUND.tolist()), "lines")
    with_a_stream.modelspace().add_line((0, -9), (52, 20), {"layer": "WATER"})
    bent = in_space([(0, 0, 100), (50, 50, 100), (70, 60, 110), (150, 0, 110)])
    for drawing in (with_a_stream, bent):
        with pytest.raises(InputError, match="levels may be in y or in z"):
            read(tmp_path, drawing)
    assert read(tmp_path, bent, levels="y").ground[1] == (50, 50)


def test_no_overlay_is_drawn_on_a_3d_profile(refused, tmp_path):
    read(tmp_path, in_space(upright(70).transform_vertices(GROUND.tolist())))
    options = ("--materials", tmp_path / "soils.toml", "--overlay", tmp_path / "over.dxf")
    assert "Use --dxf" in refused("section", tmp_path / "cut.dxf", *options)


@pytest.mark.parametrize("form", ["polyline", "lines"])
@pytest.mark.parametrize(
    "z", [(7, 7, 7, 7), (0, 0.01, 0, -0.02), (0, 0, 157, 0), (0, 0, 0, 12), (0, 3, -2, 7), (99.8, 100, 100.3, 100)]
)
def test_a_stray_z_is_ignored(tmp_path, z, form):
    assert np.array(read(tmp_path, in_space(np.column_stack([GROUND, z]), form)).ground) == pytest.approx(GROUND)


@pytest.mark.parametrize(
    ("code", "metres", "units"),
    [(2, 0.3048, "SI"), (21, 1200 / 3937, "SI"), (4, 1e-3, "SI"), (5, 1e-2, "SI"), (7, 1e3, "SI"), (4, 1e-3, "US")],
)
def test_a_stated_unit_is_honoured(tmp_path, code, metres, units):
    drawing = ezdxf.new(units=code)
    drawing.modelspace().add_lwpolyline(GROUND / metres, dxfattribs=ON_GROUND)
    found = read(tmp_path, drawing, units=units)
    assert np.array(found.ground) == pytest.approx(GROUND / (1 if units == "SI" else 0.3048))
    assert "converted" in said(found, "assumption")
    assert np.array(read(tmp_path, drawing, scale=[metres, metres]).ground) == pytest.approx(GROUND)


@pytest.mark.parametrize(("code", "units"), [(1, "SI"), (4, "SI"), (1, "US")])
def test_a_template_s_unit_is_only_reported(tmp_path, code, units):
    found = read(tmp_path, with_ground(units=code), units=units)
    assert np.array(found.ground) == pytest.approx(GROUND)
    assert "but is read in" in said(found, "doubtful_value")


def test_metres_read_as_feet_leave_the_factor_unproven(tmp_path):
    drawing = with_ground(units=6)
    found = search(read(tmp_path, drawing, units="US"))
    assert "doubtful_drawing" in kinds(found)
    assert not said(read(tmp_path, drawing, units="US", scale=[1, 1]), "doubtful_drawing")
    drawing.modelspace().add_text("0+100", dxfattribs={"insert": (30, -5)})
    drawing.saveas(tmp_path / "sheet.dxf")
    keys = {"sections": {"dxf": "sheet.dxf"}, "materials": {"sand": SOIL}, "layers": [{"material": "sand"}]}
    rows = run(write(tmp_path / "project.toml", units="US", analysis={"target_fos": 1}, **keys), workers=1).sections
    assert rows.query("status == 'ok'")["verdict"].tolist() == ["unproven"] * 2


def test_a_width_that_suits_both_units_is_refused(tmp_path):
    drawing = ezdxf.new(units=1)
    drawing.modelspace().add_lwpolyline(GROUND / 0.0254, dxfattribs=ON_GROUND)
    with pytest.raises(InputError, match="either 60 or 2362 metres wide"):
        read(tmp_path, drawing)


def test_a_datum_in_a_millimetre_drawing_is_in_metres(tmp_path):
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_lwpolyline(GROUND * 1000, dxfattribs=ON_GROUND)
    drawing.modelspace().add_text("DATUM 95.0", height=300, dxfattribs={"insert": (0, -5000)})
    assert np.array(read(tmp_path, drawing).ground)[:, 1] == pytest.approx(100 + GROUND[:, 1])


def test_a_sheet_drawn_upright_and_in_feet(tmp_path):
    drawing = ezdxf.new(units=2)
    for number in range(2):
        drafter = Drafter(
            drawing.modelspace(), place=lambda points, n=number: (points + np.array([99 * n, 0])) / 0.3048
        )
        drafter.line(GROUND, "GROUND")
        drafter.text("sand", (40, 2), "NOTES")
        drafter.text(f"0+0{number}0", (30, 15), "NOTES")
    for entity in drawing.modelspace():
        entity.transform(upright(90, (0, 0, 0)))
    drawing.saveas(tmp_path / "sheet.dxf")
    project = write(tmp_path / "project.toml", sections={"dxf": "sheet.dxf"}, materials={"sand": SOIL})
    with open_project(project) as opened:
        grounds = [model.section.ground for model in opened.station_models()]
    assert np.array(grounds) == pytest.approx(np.array([GROUND - (30, 0)] * 2), abs=1e-6)


def off_circle(points, centre, radius):
    """The most that the chords stray from a circle."""
    probes = np.vstack([points, (points[1:] + points[:-1]) / 2])
    return np.abs(np.hypot(*(probes - centre).T) - radius).max()


@pytest.mark.parametrize(("code", "unit", "block"), [(6, 1, 1), (4, 1e-3, 1), (7, 1e3, 1), (6, 1, 1000)])
def test_a_section_s_curve_is_followed_to_a_millimetre(tmp_path, code, unit, block):
    drawing = ezdxf.new(units=code)
    corners = np.array([(-900, 0), (0, 0), (40, 40), (900, 40)]) / unit / block
    line = np.column_stack([corners, [0, np.tan(np.pi / 8), 0, 0]])
    drawing.blocks.new("LINE").add_lwpolyline(line, "xyb", dxfattribs=ON_GROUND)
    drawing.modelspace().add_blockref("LINE", (0, 0)).set_scale(block)
    if unit > 1:
        drawing.blocks["LINE"][0].set_points(line[1:3], "xyb")
    ground = np.array(read(tmp_path, drawing).ground)
    arc = ground[(ground[:, 0] > -1e-6) & (ground[:, 0] < 40 + 1e-6)]
    assert off_circle(arc, (0, 40), 40) < 1.001e-3
    assert len(arc) < 200


@pytest.mark.parametrize("edge", ["arc", "clockwise arc", "ellipse", "spline", "bulge"])
def test_the_curved_edges_of_a_hatch(tmp_path, edge):
    drawing = ezdxf.new()
    paths = drawing.modelspace().add_hatch(dxfattribs={"layer": "SAND", "extrusion": (0, 0, -1)}).paths
    if edge == "bulge":
        paths.add_polyline_path([(0, 0, 0), (40, 0, np.tan(np.pi / 8)), (0, 40, 0)])
    else:
        path = paths.add_edge_path()
        path.add_line((40, 0), (0, 0))
        if edge == "ellipse":
            path.add_ellipse((0, 0), (40, 0), 1, 0, 90)
        elif edge == "spline":
            path.add_spline(None, [(40, 0), (40, 40), (0, 40)], [0, 0, 0, 1, 1, 1], [1, 0.5**0.5, 1], degree=2)
        else:
            path.add_arc((0, 0), 40, 0, 90, ccw=edge == "arc")
        path.add_line((0, 0), (0, 40))
    # At the usual tolerance, the steep end of the arc would be taken for the section's side.
    found = read(tmp_path, drawing, tolerance=1e-4)
    assert areas(found)["sand"] == pytest.approx(400 * np.pi, abs=1e-3 * 20 * np.pi)
    assert found.ground[0][0] == pytest.approx(-40)


def add_degenerate(space, layer):
    own, at = {"layer": layer}, (500, 500)
    space.add_line(at, at, own)
    space.add_circle(at, 0, own)
    space.add_arc(at, 0, 0, 90, dxfattribs=own)
    space.add_arc(at, 5, 30, 30, dxfattribs=own)
    space.add_lwpolyline([(*at, 1), (*at, 1)], "xyb", close=True, dxfattribs=own)
    space.add_lwpolyline([at], dxfattribs=own)
    space.add_polyline2d([], dxfattribs=own)
    space.add_polyline3d([at, at], dxfattribs=own)
    space.add_spline([at] * 4, dxfattribs=own)
    space.add_open_spline([at] * 4, dxfattribs=own)
    space.add_solid([at] * 4, own)
    space.add_hatch(dxfattribs=own)
    space.add_hatch(dxfattribs=own).paths.add_edge_path().add_arc(at, 0)
    space.add_hatch(dxfattribs=own).paths.add_polyline_path([])
    space.add_ellipse(at, dxfattribs=own).dxf.unprotected_set("major_axis", Vec3())
    space.doc.blocks.new(f"{layer} MARK").add_line((0, 0), (1, 1))
    space.add_blockref(f"{layer} MARK", at, own).dxf.unprotected_set("xscale", 0.0)


def test_degenerate_entities_are_harmless(tmp_path):
    drawing = ezdxf.new()
    doubled = [(*point, bulge) for point in GROUND for bulge in (0.7, 0)]
    drawing.modelspace().add_lwpolyline(doubled, "xyb", dxfattribs=ON_GROUND)
    for layer in ("GROUND", "SAND", "WATER", "STRATA"):
        add_degenerate(drawing.modelspace(), layer)
    found = read(tmp_path, drawing)
    assert (np.array(found.ground), found.water.table) == (pytest.approx(GROUND), None)
    assert "have no size" in said(found, "unused")
    assert shapely.get_coordinates(centreline(tmp_path, drawing)[0].shapes) == pytest.approx(GROUND)


def centreline(folder, drawing, layer=None):
    drawing.saveas(folder / "road.dxf")
    notices = []
    return drawn_centreline(folder / "road.dxf", layer, notices), " ".join(notices)


@pytest.mark.parametrize("radius", [15, 200, 3000])
@pytest.mark.parametrize(("code", "unit"), [(6, 1), (4, 1), (4, 1e-3), (7, 1e3), (2, 0.3048)])
@pytest.mark.parametrize("form", ["bulge", "mirrored bulge", "spline"])
def test_a_bend_on_a_long_road_is_followed_to_a_millimetre(tmp_path, radius, code, unit, form):
    drawing, sign = ezdxf.new(units=code), -1 if form == "mirrored bulge" else 1
    corners = (np.array([(0, 0), (radius, 0), (radius, radius), (radius, 15_000)]) + MAP[:2]) / unit
    if form == "spline":
        drawing.modelspace().add_rational_spline(corners[:3].tolist(), [1, 0.5**0.5, 1], degree=2)
    else:
        line = np.column_stack([corners[[0, 2, 3]] * (sign, 1), [sign * np.tan(np.pi / 8), 0, 0]])
        drawing.modelspace().add_lwpolyline(line, "xyb", dxfattribs={"extrusion": (0, 0, sign), "elevation": 80})
    points = shapely.get_coordinates(centreline(tmp_path, drawing)[0].shapes) * unit - MAP[:2]
    bend = points[points[:, 1] < radius + 1e-6]
    assert bend[[0, -1]] == pytest.approx(np.array([(0, 0), (radius, radius)]), abs=1e-6)
    assert off_circle(bend, (0, radius), radius) < 1.05e-3
    assert np.degrees(np.diff(np.angle(np.diff(bend @ [1, 1j])))).max() < 0.51


@pytest.mark.parametrize("tangents", [None, [(1, 0, 0), (0, 1, 0)]])
def test_a_spline_by_fit_points_is_that_of_ezdxf(tmp_path, tangents):
    drawing, through = ezdxf.new(), [(0, 0, 0), (100, 30, 0), (250, -20, 0), (300, 90, 0)]
    spline = drawing.modelspace().add_spline([through[0], *through])
    if tangents:
        spline.dxf.start_tangent, spline.dxf.end_tangent = tangents
    theirs = shapely.points([point.xyz[:2] for point in fit_points_to_cad_cv(through, tangents).approximate(200)])
    assert shapely.distance(theirs, centreline(tmp_path, drawing)[0].shapes[0]).max() < 1.05e-3


def test_an_alignment_is_what_cad_shows_in_plan(tmp_path):
    drawing = ezdxf.new()
    drawing.layers.add("OFF").off()
    block, space = drawing.blocks.new("ROAD"), drawing.modelspace()
    block.add_polyline3d([(200, 0, 9), (100, 0, 5), (0, 100, 2)], dxfattribs={"layer": "CL"})
    block.add_line((0, 0), (50, 5), {"layer": "cl", "invisible": 1})
    XClip(space.add_blockref("ROAD", (0, 0), {"layer": "OFF"})).set_block_clipping_path([(50, -9), (150, 99)])
    space.add_solid([(0, 0), (1, 0), (0, 1)], {"layer": "CL"})
    space.add_line((0, 0), (9, 9), {"layer": "FENCE"})
    space.add_ray((0, 0), (1, 0), {"layer": "CL"})
    features, notices = centreline(tmp_path, drawing, "cl")
    assert shapely.get_coordinates(features.shapes) == pytest.approx(np.array([(150, 0), (100, 0), (50, 50)]))
    assert [words for words in ("invisible", "clipping", "filled", "FENCE", "RAY") if words not in notices] == []


@pytest.mark.parametrize(
    ("version", "code", "metres"),
    [("R2018", 0, None), ("R12", 6, None), ("R2000", 4, 1e-3), ("R2018", 21, 1200 / 3937)],
)
def test_an_alignment_s_stated_unit(tmp_path, version, code, metres):
    drawing = with_ground(version)
    drawing.header["$INSUNITS"] = code
    assert centreline(tmp_path, drawing)[0].metres == metres


@pytest.mark.parametrize(
    ("kind", "design", "reference", "applies"),
    [
        (1, (5e5, 0), (5e5, 0), True),
        (2, (5e5, 0), (0, 0), True),
        (3, (5e5, 0), (15, 0), True),
        (1, (0, 0), (5e5, 5e6), False),
        (3, (0, 0), (15, 45), False),
    ],
)
def test_an_alignment_s_system_counts_only_if_it_is_drawn_in_it(tmp_path, kind, design, reference, applies):
    drawing = with_ground()
    geodata = drawing.modelspace().new_geodata(
        {"coordinate_type": kind, "design_point": design, "reference_point": reference, "horizontal_units": 6}
    )
    geodata.coordinate_system_definition = (
        '<Dictionary><Alias id="6326" type="Datum"><Namespace>EPSG Code</Namespace></Alias>\n'
        '<Alias id="32633" type="CoordinateSystem">\n<Namespace>EPSG Code</Namespace></Alias></Dictionary>'
    )
    features, notices = centreline(tmp_path, drawing)
    assert features.crs == ("EPSG:32633" if applies else None)
    assert ("geographic location is not used" in notices) != applies
