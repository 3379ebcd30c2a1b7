"""Faces, and what a project lays on them and beside them. All the ground is made up."""

import ezdxf
import numpy as np
import pytest
import shapely

import geoslope_io
from builders import SOIL, cutting, project, write_layer
from drawings import GROUND, with_ground, write
from geoslope import InputError
from geoslope.model.face import find_face
from geoslope_io.project.loading import open_project
from supported import NAIL

ROWS = NAIL | {"length": 9, "row_spacing": 2}


def sections(path):
    with open_project(path) as opened:
        return [model.section for model in opened.station_models()]


def embankment(east, north):
    return 100 - np.clip((np.abs(north) - 6) / 1.5, 0, 6) + 0 * east


@pytest.mark.parametrize(
    ("ground", "toe", "crest"),
    [
        ([[0, 0], [6, 0], [16, 10], [60, 10]], [6, 0], [16, 10]),
        ([[0, 0], [6, 0], [16, 10], [116, 50]], [6, 0], [16, 10]),  # under a higher hillside
        ([[0, 0], [6, 0], [12, 6], [16, 6], [22, 12], [26, 12], [28, 14], [60, 14]], [6, 0], [28, 14]),
        ([[0, 0], [5, 0], [6, -0.5], [7, -0.5], [15, 7.5], [60, 9]], [7, -0.5], [15, 7.5]),  # beyond a ditch
        ([[0, 0], [6, 0], [9, 2], [51, -5]], [6, 0], [9, 2]),  # before a hillside that falls further
        ([[0, 0], [6, 0], [6, 5], [40, 5]], [6, 0], [6, 5]),
        ([[0, 0], [6, 0], [22, -8], [60, -9]], [22, -8], [6, 0]),
        ([[0, 0], [6, 0], [46, 8], [60, 8]], [6, 0], [46, 8]),
    ],
)
@pytest.mark.parametrize(("sign", "metres"), [(1, 1), (-1, 1), (1, 0.3048)])
def test_the_toe_and_the_crest(ground, toe, crest, sign, metres):
    scale = np.array([sign, 1]) / metres
    face = find_face((np.array(ground) * scale)[::sign], metres)
    assert np.array([face.toe, face.crest]) == pytest.approx(np.array([toe, crest]) * scale)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("bank", "width"), [(150, 45), (60, 100)])
def test_a_steeper_bank_far_up_the_hillside_is_not_the_face(sign, bank, width):
    foot = 5 + 0.2 * (bank - 16)
    ground = np.array([[0, 0], [6, 0], [16, 5], [bank, foot], [bank + 6, foot + 6], [bank + 60, foot + 16]])
    span, near = (tuple(sorted((0, sign * each))) for each in (np.inf, width))
    face = find_face((ground * (sign, 1))[::sign], 1, span, near)
    assert np.array([face.toe, face.crest]) == pytest.approx(np.array([[6 * sign, 0], [16 * sign, 5]]))


def test_level_or_bumpy_ground_has_no_face():
    x = np.arange(60.0)
    assert find_face(np.column_stack([x, 0.05 * x + 0.2 * np.sin(x)]), 1) is None


def test_a_run_gives_each_face_and_each_support(tmp_path):
    path = project(tmp_path, supports=[ROWS | {"side": "left", "from_chainage": 30}], analysis={"surface": "circular"})
    results = geoslope_io.run(path)
    left, right = (results.sections.query("side == @side") for side in ("left", "right"))
    assert left[["face_height", "face_angle", "toe_offset", "crest_offset"]].to_numpy() == pytest.approx(
        np.tile([8, 33.69, -6, -18], (4, 1)), abs=0.01
    )
    assert right["face_height"].isna().all()
    assert left["fos"].iloc[2] > 1.2 * left["fos"].iloc[1]
    own = results.supports.query("section_id == '0+040' and side == 'left'")
    assert [line.coords[0][2] for line in own.geometry] == pytest.approx([101, 103, 105, 107], abs=0.01)
    assert own["force"].sum() == pytest.approx(left["support_force"].iloc[2])
    assert [each.force for each in results.solution("0+040", "left").supports] == pytest.approx(own["force"].tolist())
    space, total = ezdxf.readfile(results.folder / "results.dxf").modelspace(), f"give {own['force'].sum():.0f} kN/m"
    assert space.query('*[layer=="GS_SUPPORTS"]') and total in " ".join(each.dxf.text for each in space.query("TEXT"))
    assert total in ":".join(each.get_text() for each in geoslope_io.plot(results.solution("0+040", "left")).texts)


def test_rows_by_height_and_inside_a_polygon(tmp_path):
    write_layer(tmp_path / "area.gpkg", [shapely.box(10, 0, 30, 13)])
    pile = {"type": "pile", "shear_capacity": 90, "length": 6, "heights": [0, 4, 20], "to_chainage": 0}
    with open_project(project(tmp_path, supports=[ROWS | {"file": "area.gpkg"}, pile])) as opened:
        first, second, *rest = opened.station_models()
    assert np.array([each.ends for each in first.section.supports]) == pytest.approx(
        np.array([[[-6, 100], [-6, 94]], [[-12, 104], [-12, 98]]]), abs=0.01
    )
    assert any("above the crest" in placed.notice for placed in first.notices)
    assert [each.head[0] for each in second.section.supports] == pytest.approx([-7.5, -10.5], abs=0.01)
    assert second.section.supports[0].ends[1] == pytest.approx([-7.5 - 8.693, 101 - 2.329], abs=0.01)
    assert not any(model.section.supports for model in rest)


def test_a_sheet_stops_where_it_would_leave_an_embankment(tmp_path):
    sheets = {"type": "geosynthetic", "tensile_capacity": 20, "length": 22, "heights": [1, 5], "side": "right"}
    section = sections(project(tmp_path, embankment, supports=[sheets]))[0]
    assert [each.full_length for each in section.supports] == pytest.approx([22, 15], abs=0.06)


@pytest.mark.parametrize(
    ("levels", "table", "keys", "change"),
    [
        (cutting, "regrades", {"batter": 2.5}, -0.5 * 8 * 8),
        (cutting, "regrades", {"batter": 1.5, "bench_height": 5, "bench_width": 3}, -3 * 3),
        (cutting, "regrades", {"batter": 1}, 0),
        (embankment, "regrades", {"batter": 2.5}, 0.5 * 6 * 6),
        (embankment, "berms", {"height": 2, "width": 4}, 4 * 2 + 0.5 * 2 * 1),
        (cutting, "buttresses", {"width": 3, "depth": 1}, 0),
    ],
)
def test_earthworks_move_the_soil_that_they_should(tmp_path, levels, table, keys, change):
    materials, wet = {"fill": SOIL}, {"depth": 1}
    before = sections(project(tmp_path, levels, materials=materials, water=wet))[0]
    works = {table: [keys | {"side": "left", "material": "fill"}]}
    after = sections(project(tmp_path, levels, materials=materials, water=wet, **works))[0]
    areas = [
        {name: sum(z.shape.area for z in each.geometry.zones if z.material == name) for name in ("soil", "fill")}
        for each in (before, after)
    ]
    assert sum(areas[1].values()) - sum(areas[0].values()) == pytest.approx(change, abs=0.05)
    # The buttress is 4.5 wide from the toe's level up, and narrows to 3 beneath it.
    assert areas[1]["fill"] == pytest.approx(4.5 * 8 + 3.75 if table == "buttresses" else max(change, 0), abs=0.05)
    assert not after.geometry.water_table.has_pond


def test_a_section_widens_until_its_regrade_meets_the_ground(tmp_path):
    section = sections(project(tmp_path, sections={"half_width": 20}, regrades=[{"batter": 4}]))[0]
    assert np.interp([-38, -22], *section.geometry.ground.T) == pytest.approx([108, 104], abs=0.02)


def test_dewatering_lowers_one_side_in_every_scenario(tmp_path):
    scenarios = [{"name": "usual"}, {"name": "storm", "water": {"depth": 0.5}}]
    path = project(tmp_path, water={"depth": 2}, scenarios=scenarios, dewatering=[{"lowering": 3, "side": "left"}])
    with open_project(path) as opened:
        model = opened.model_of("0+000")
    assert np.interp([-30, 30], *np.array(model.section.water.table).T) == pytest.approx([103, 98])
    assert np.interp([-30, 30], *model.water_tables["storm"].T) == pytest.approx([104.5, 99.5])


def test_loads_come_from_polygons_and_none_slips_between_two_sections(tmp_path):
    houses = [shapely.box(15, 20, 45, 28), shapely.box(52, 30, 57, 36), shapely.box(15, 300, 45, 310)]
    write_layer(tmp_path / "houses.gpkg", houses, q=[20, 35, 9])
    loads = [{"file": "houses.gpkg", "pressure_column": "q"}, {"x": [-5, 5], "pressure": 10, "to_chainage": 5}]
    found = [
        [(*load.x, load.pressure[0]) for load in each.surcharges] for each in sections(project(tmp_path, loads=loads))
    ]
    expected = [[(-5, 5, 10)], [(-28, -20, 20)], [(-28, -20, 20)], [(-36, -30, 35)]]
    assert np.array(found) == pytest.approx(np.array(expected), abs=0.02)


def test_each_section_of_a_bending_road_has_its_own_azimuth(tmp_path):
    rock = SOIL | {"strength": "anisotropic", "bedding_friction_angle": 15, "bedding_dip": 30}
    path = project(tmp_path, materials={"soil": rock | {"bedding_dip_direction": 180}}, sections={"spacing": 40})
    write_layer(tmp_path / "road.gpkg", [shapely.LineString([(0, 0), (30, 0), (30, 20)])])
    assert [section.azimuth for section in sections(path)] == pytest.approx([180, 90])


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"supports": [NAIL | {"length": 9}]}, r"supports\[1\]: needs row_spacing"),
        ({"supports": [NAIL | {"row_spacing": 2}]}, r"supports\[1\].length: is missing"),
        ({"supports": [NAIL | {"drawn_on": "NAILS"}]}, "drawn_on: needs sections.dxf"),
        ({"supports": [ROWS | {"route": "B"}]}, r"supports\[1\]: route: 'B' is not a route"),
        ({"supports": [ROWS], "analysis": {"method": "fe-stress"}}, "can take no supports"),
        ({"berms": [{"height": 2, "width": 3, "material": "rubble"}]}, "'rubble' is not a material"),
        ({"loads": [{"file": "houses.gpkg"}]}, "needs pressure"),
        ({"loads": [{"file": "houses.gpkg", "pressure_column": "q"}]}, r"houses.gpkg: .*q is 'heavy'"),
    ],
)
def test_bad_works_are_refused_by_name(tmp_path, tables, words):
    write_layer(tmp_path / "houses.gpkg", [shapely.box(15, 20, 45, 28)], q=["heavy"])
    with pytest.raises(InputError, match=words):
        sections(project(tmp_path, **tables))


def test_works_and_loads_that_reach_no_section_are_reported(tmp_path):
    write_layer(tmp_path / "far.gpkg", [shapely.box(15, 900, 45, 910)])
    path = project(tmp_path, supports=[ROWS | {"from_chainage": 500}], loads=[{"file": "far.gpkg", "pressure": 9}])
    unused = " ".join(each for each in geoslope_io.check(path).findings if each.kind == "unused")
    assert "supports[1] lies on no section" in unused and "loads[1] bears on no section" in unused


def nailed_drawing(folder, *lines, **keys):
    drawing = with_ground()
    for line in lines:
        drawing.modelspace().add_lwpolyline(line, dxfattribs={"layer": "Soil nails"})
    drawing.saveas(folder / "cut.dxf")
    return geoslope_io.read_section(folder / "cut.dxf", write(folder / "soils.toml", materials={"sand": SOIL}, **keys))


def test_supports_are_read_from_an_untidy_layer(tmp_path):
    lines = [
        [(33, 0), (23, 2)],  # from its tail
        [(26, 4), (30, 4)],  # in two pieces, and then again
        [(30, 4), (38, 4)],
        [(26, 4), (38, 4)],
        [(28.6, 6), (40, 6)],  # standing out of the face
        [(26, 3.9), (26.1, 4.1)],  # a plate
    ]
    section = nailed_drawing(tmp_path, *lines, supports=[NAIL | {"drawn_on": "soil n*"}])
    ends = [[(23, 2), (33, 0)], [(26, 4), (38, 4)], [(29, 6), (40, 6)]]
    assert np.array([each.ends for each in section.supports]) == pytest.approx(np.array(ends), abs=0.03)
    assert sum(each.kind == "repair" for each in section.warnings) == 3
    assert "looks like supports" in " ".join(nailed_drawing(tmp_path, *lines).warnings)


@pytest.mark.parametrize(
    ("line", "layer", "words"),
    [
        ([(10, 8), (20, 8)], "Soil nails", "starts off the ground"),
        ([(23, 2), (28, 2), (33, -2)], "Soil nails", "is not straight"),
        ([(23, 2), (33, 0)], "Soil nail", "did you mean 'Soil nails'"),
    ],
)
def test_a_badly_drawn_support_is_refused(tmp_path, line, layer, words):
    with pytest.raises(InputError, match=words):
        nailed_drawing(tmp_path, line, supports=[NAIL | {"drawn_on": layer}])


def test_each_section_of_a_sheet_takes_its_own_supports(tmp_path):
    drawing = ezdxf.new()
    space = drawing.modelspace()
    for number, shift in enumerate(np.array([(0, 0), (100, 0), (0, -40)])):
        space.add_lwpolyline((GROUND + shift).tolist(), dxfattribs={"layer": "GROUND"})
        space.add_line(shift + np.array([10, -3]), shift + np.array([10, 3]), dxfattribs={"layer": "CL"})
        space.add_text(f"0+{number + 1}00", dxfattribs={"insert": tuple(shift + np.array([10, 12])), "height": 1})
        for z in range(2, 2 + 2 * number, 2):
            head = shift + np.array([20 + 1.5 * z, z])
            space.add_line(head, head + np.array([9, -2]), dxfattribs={"layer": "NAILS"})
    drawing.saveas(tmp_path / "sheet.dxf")
    keys = {"sections": {"dxf": "sheet.dxf"}, "materials": {"soil": SOIL}, "layers": [{"material": "soil"}]}
    path = write(tmp_path / "project.toml", **keys, supports=[NAIL | {"drawn_on": "NAILS"}])
    assert [[each.head[0] for each in section.supports] for section in sections(path)] == [[], [13], [13, 16]]
