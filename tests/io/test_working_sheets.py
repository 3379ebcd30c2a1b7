"""Sheets as drafters and survey programs leave them. All are made up."""

import json
import re
from itertools import pairwise

import ezdxf
import numpy as np
import pytest

import geoslope_io
from builders import slope
from drawings import Drafter, write
from geoslope import InputError, Section, search
from geoslope_io.project.loading import open_project
from geoslope_io.readers.dxf.content import Label
from geoslope_io.readers.dxf.scale_notes import scale_notes
from working_sheets import draw_sheet, material_at, misread_probes

GROUND = [(-40, 0), (5, 0), (25, 10), (45, 10)]
MATERIALS = {
    "sand": {"unit_weight": 19, "cohesion": 4, "friction_angle": 32},
    "seam": {"unit_weight": 18, "friction_angle": 10},
    "rock": {"unit_weight": 23, "cohesion": 200, "friction_angle": 40},
}
LABELS = [("sand", (30, 7)), ("seam", (12, 2.3)), ("rock", (0, -4))]


def sheet(folder, strata=(), texts=(), lines=(("GROUND", GROUND),), height=0.6, **keys):
    drawing = ezdxf.new()
    drafter = Drafter(drawing.modelspace())
    for layer, points in (("CL", [(0, -8), (0, 12)]), *lines, *(("STRATA", points) for points in strata)):
        drafter.line(points, layer)
    for words, at in (("1+000", (0, -9)), *texts):
        drafter.text(words, at, "TEXT", height)
    drawing.saveas(folder / "sheet.dxf")
    usual = {"sections": {"dxf": "sheet.dxf"}, "materials": MATERIALS, "analysis": {"min_depth": 1}}
    return write(folder / "project.toml", **usual | ({} if strata else {"layers": [{"material": "sand"}]}) | keys)


def built(path):
    with open_project(path) as opened:
        return [model.section for model in opened.station_models()]


def ground_of(path):
    return built(path)[0].geometry.ground


def findings(path, kind):
    return " ".join(finding for finding in geoslope_io.check(path).findings if finding.kind == kind)


def test_untidy_sheets_are_read_with_the_right_materials_and_none_wrongly_in_silence(tmp_path):
    right = []
    for seed in range(25):
        keys, truths = draw_sheet(tmp_path / "sheet.dxf", seed)
        with open_project(write(tmp_path / "project.toml", **keys)) as opened:
            assert [station.chainage for station in opened.stations] == list(truths)
            for model, truth in zip(opened.station_models(), truths.values(), strict=True):
                is_built = isinstance(model.section, Section)
                right.append(is_built and not misread_probes(model.section, truth))
                assert right[-1] or not is_built or "carried_boundary" in [n.kind for n in model.possible_notices()]
    assert np.mean(right) >= 0.95


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("thickness", [1, 0.3])
def test_a_seam_that_stops_short_is_carried_to_the_edge(tmp_path, sign, thickness):
    def row(ends):
        def turned(points):
            return np.array(points, float) * (sign, 1)

        strata = [turned([(5 + 2 * z, z), (end, z)]) for z, end in zip((2 + thickness, 2), ends, strict=True)]
        labels = [(name, turned(at) - (0, 0.15)) for name, at in LABELS]
        keys = {"analysis": {"min_depth": 1, "target_fos": 0.5}, "tension_crack": {"depth": "auto"}}
        path = sheet(tmp_path, strata, labels, [("GROUND", turned(GROUND))], **keys)
        return geoslope_io.run(path, workers=1).sections.sort_values("fos").iloc[0]

    whole, short = row((45, 45)), row((13, 12.5))
    assert short.fos == pytest.approx(whole.fos, rel=0.01)
    assert "carried_boundary" in short.warning_kinds and "carried_boundary" not in whole.warning_kinds
    rings = ezdxf.readfile(geoslope_io.check(tmp_path / "project.toml").repairs).modelspace().query("CIRCLE")
    assert sorted(abs(ring.dxf.center.x) for ring in rings) == pytest.approx([12.5, 13])


@pytest.mark.parametrize(("end", "is_carried"), [(13, True), (45, False)])
def test_one_section_says_that_its_slide_depends_on_a_carried_line(cli, tmp_path, end, is_carried):
    sheet(tmp_path, [[(11, 3), (end, 3)], [(9, 2), (end, 2)]], LABELS)
    materials = write(tmp_path / "materials.toml", materials=MATERIALS)
    found = cli("section", tmp_path / "sheet.dxf", "--materials", materials, "--min-depth", 1, "--json")
    assert ("carried_boundary" in json.loads(found.stdout)["warning_kinds"]) == is_carried


def test_a_seam_whose_lines_would_graze_keeps_its_thickness(tmp_path):
    (section,) = built(sheet(tmp_path, [[(11, 3), (20, 2.6)], [(9, 2), (30, 2)]], LABELS))
    assert [material_at(section, 44, z) for z in (2.7, 2.3, 1.9)] == ["sand", "seam", "rock"]


def test_a_seam_that_the_labels_close_into_a_lens_is_in_doubt(tmp_path):
    path = sheet(tmp_path, [[(-20, -2), (20, -2)], [(-20, -2.8), (20, -2.8)]], [("sand", (30, 7)), ("seam", (0, -2.5))])
    assert [material_at(built(path)[0], x, -2.4) for x in (0, 30)] == ["seam", "sand"]
    assert "closed onto the lines beside them" in findings(path, "doubtful_drawing")


def test_a_line_that_keeps_its_depth_goes_on_under_the_ground(tmp_path):
    line = [(-20, -2), (5, -2), (15, 3)]
    (section,) = built(sheet(tmp_path, [line], [("sand", (0, -1)), ("rock", (0, -5))]))
    assert [material_at(section, x, z) for x, z in ((40, 8.1), (40, 7.9), (-35, -1.9), (-35, -2.1))] == [
        "sand",
        "rock",
    ] * 2


def test_bedding_is_carried_across_a_valley(tmp_path):
    valley = [("GROUND", [(-60, 10), (-30, 10), (-10, 0), (10, 0), (30, 10), (60, 10)])]
    (section,) = built(sheet(tmp_path, [[(-60, 5), (-35, 5)]], [("sand", (-50, 7)), ("rock", (0, -4))], valley))
    assert [material_at(section, 50, z) for z in (5.1, 4.9)] == ["sand", "rock"]


def test_a_carried_line_is_never_the_base_and_a_tick_is_left_out(tmp_path):
    two = {"materials": {name: MATERIALS[name] for name in ("sand", "rock")}}
    strata = [[(11, 3), (45, 3)], [(-40, -6), (10, -6)]]
    with pytest.raises(InputError, match=r"An area has no material.*hangs free at \(10.000, -6.000\)"):
        geoslope_io.check(sheet(tmp_path, strata, LABELS[::2], **two))
    path = sheet(tmp_path, [strata[0], [(0, -6), (1.5, -6)]], LABELS[::2], **two)
    assert "A loose line of only 1.5 was left out" in findings(path, "repair")


def test_a_refusal_lists_every_loose_end_and_its_mend_works(tmp_path):
    strata = [[(11, 3), (28, 3)], [(9, 2), (27, 2)], [(-30, -3), (-10, -3)]]
    with pytest.raises(InputError) as refusal:
        geoslope_io.check(sheet(tmp_path, strata, LABELS))
    assert all(f"({x:.3f}, {z:.3f})" in str(refusal.value) for x, z in ((28, 3), (27, 2), (-30, -3), (-10, -3)))
    x, z = map(float, re.search(r"no material at \((\S+), (\S+)\)\. Label it", str(refusal.value)).groups())
    assert geoslope_io.check(sheet(tmp_path, strata, [*LABELS, ("sand", (x, z))])).stations == 1


def test_a_refusal_lists_every_gap_in_the_ground_and_its_mend_works(tmp_path):
    pieces = [[(-40, 0), (-20, 0)], [(-18.9, 0), (5, 0), (15, 5)], [(16.2, 5.6), (25, 10), (45, 10)]]
    lines = [("GROUND", piece) for piece in pieces]
    with pytest.raises(InputError, match=r"\(-20.000, 0.000\).*\(15.000, 5.000\)") as refusal:
        geoslope_io.check(sheet(tmp_path, lines=lines))
    extend = float(re.search(r"extend = (\S+)", str(refusal.value))[1])
    ground = ground_of(sheet(tmp_path, lines=lines, drawing={"extend": extend}))
    assert np.interp([-19.5, 15.5, 45], *ground.T) == pytest.approx([0, 5.25, 10])


def test_pieces_of_ground_that_pass_each_other_are_joined(tmp_path):
    lines = [("GROUND", [(-40, 0), (5, 0), (15.5, 2.1)]), ("GROUND", [(14.7, 2.09), (20, 3.85), (40, 3.85)])]
    ground = ground_of(sheet(tmp_path, lines=lines))
    assert np.interp([10, 15, 16, 20], *ground.T) == pytest.approx([1, 2, 2.52, 3.85], abs=0.01)


LEVEL = ("EXISTING", [(-40, 10), (40, 10)])
CUT = ("DESIGN", [(-25, 10), (-5, 0), (5, 0), (25, 10)])
TWO_GROUNDS = {"ground": ["DESIGN", "EXISTING"]}


@pytest.mark.parametrize(
    ("strata", "sand"),
    [([[(-40, 5), (40, 5)]], [(0, 7)]), ([[(-40, 5), (-15, 5)], [(15, 5), (40, 5)]], [(-30, 7), (30, 7)])],
    ids=["through the cut", "up to the cut"],
)
def test_areas_are_named_under_the_existing_ground_and_then_cut(tmp_path, strata, sand):
    labels = [*(("sand", at) for at in sand), ("rock", (0, -3))]
    (section,) = built(sheet(tmp_path, strata, labels, [LEVEL, CUT], drawing=TWO_GROUNDS))
    assert sum(zone.shape.area for zone in section.geometry.zones if zone.material == "sand") == pytest.approx(200)
    assert [material_at(section, x, z) for x, z in ((0, 1), (0, -1), (30, 6))] == [None, "rock", "sand"]


@pytest.mark.parametrize(
    ("labels", "terrain", "fill"), [([("seam", (0, 12))], {}, "seam"), ([], {"fill": "seam"}, "seam"), ([], {}, "sand")]
)
def test_fill_above_the_existing_ground(tmp_path, labels, terrain, fill):
    bank = ("DESIGN", [(-15, 10), (-5, 15), (5, 15), (15, 10)])
    labels = [*labels, ("sand", (30, 7)), ("rock", (0, -3))]
    path = sheet(tmp_path, [[(-40, 5), (40, 5)]], labels, [LEVEL, bank], drawing=TWO_GROUNDS, terrain=terrain)
    assert [material_at(built(path)[0], 0, z) for z in (10.5, 9.5)] == [fill, "sand"]
    assert ("set terrain.fill" in findings(path, "assumption")) == (fill == "sand")


@pytest.mark.parametrize(("water", "has_pond"), [([(-40, 6), (40, 6)], False), ([(-17, 6), (17, 6)], True)])
def test_groundwater_does_not_fill_a_cut_but_a_canal_holds_its_water(tmp_path, water, has_pond):
    (section,) = built(sheet(tmp_path, lines=[LEVEL, CUT, ("WATER", water)], drawing=TWO_GROUNDS))
    assert section.geometry.water_table.has_pond == has_pond


@pytest.mark.parametrize("water", [{"level": 12}, {"table": [[-40, 12], [45, 12]]}])
def test_a_sheet_takes_a_water_level(tmp_path, water):
    path = sheet(tmp_path, lines=[("GROUND", GROUND), ("WATER", [(-40, -5), (45, -5)])], water=water)
    buoyant = slope(MATERIALS["sand"] | {"unit_weight": 19 - 9.81}, ground=GROUND)
    lowest = geoslope_io.run(path, workers=1).sections["fos"].min()
    assert lowest == pytest.approx(search(buoyant, min_depth=1).fos, rel=5e-3)
    assert "in place of the water line" in findings(path, "assumption")


@pytest.mark.parametrize("frame", ["closed", "four lines", "none"])
def test_a_survey_export(tmp_path, frame):
    """Depths grow downward, the scales are in a note, and each station is written three times."""
    drawing, bed = ezdxf.new(), np.array([(-40, 1), (-20, 1.5), (-8, 4), (10, 4.5), (40, 0.5)])
    for number in range(12):
        corner = np.array([number % 3 * 100, number // 3 * -120])
        drafter = Drafter(drawing.modelspace(), place=lambda points, corner=corner: points + corner)
        drafter.line((bed + np.array([0, 0.1 * number])) * (1, -15), "0")
        corners = [(-40, -100), (50, -100), (50, 20), (-40, 20), (-40, -100)]
        for side in {"closed": [corners], "four lines": pairwise(corners), "none": []}[frame]:
            drafter.line(side, "0")
        for depth in range(7):
            drafter.line([(-41.5, -15 * depth), (-40, -15 * depth)], "0")
            drafter.text(str(depth), (-45, -15 * depth), "0", 2)
        for at in ((-30, 17), (0, -20), (-30, -99)):
            drafter.text(f"67+{750 + 20 * number}.TIN", at, "0", 2)
    drafter.text("Horizontal scale 1:1000, vertical scale 1:66.67", (0, -130), "0", 3)
    drawing.saveas(tmp_path / "export.dxf")
    project = geoslope_io.init(tmp_path / "export.dxf", to=tmp_path / "project.toml")
    project.write_text(project.read_text().replace("# unit_weight =", "unit_weight = 19\ncohesion = 5 #"))
    with open_project(project) as opened:
        assert [station.chainage for station in opened.stations] == list(range(67750, 67990, 20))
        for number, model in enumerate(opened.station_models()):
            assert model.section.geometry.ground == pytest.approx(
                (bed + np.array([0, 0.1 * number])) * (1, -1), abs=0.01
            )


@pytest.mark.parametrize(
    ("note", "size", "kind"),
    [
        ("", (85, 10), "assumption"),
        ("Scale 1:2000", (170, 20), "doubtful_value"),
        ("Scale 1:200", (85, 10), "doubtful_value"),
        ("H 1:2000 V 1:500", (170, 5), "assumption"),
        ("H 1:500 V 1:250", (42.5, 2.5), "doubtful_drawing"),
        ("Vertical exaggeration 2x", (85, 5), "assumption"),
        ("Batter 1:2", (85, 10), "assumption"),
    ],
)
def test_an_assumed_scale_is_reported_with_the_size_that_it_gives(tmp_path, note, size, kind):
    path = sheet(tmp_path, texts=[(note, (10, -5))])
    assert np.ptp(ground_of(path), axis=0) == pytest.approx(size)
    assert f"is {size[0]:g} m wide and {size[1]:g} m high" in findings(path, kind)


@pytest.mark.parametrize(
    ("text", "read"),
    [
        ("ESCALA 1/200", {"both": 0.2}),
        ("Maßstab 1 : 1.000", {"both": 1}),
        ("1:500 H, 1:100 V", {"across": 0.5, "up": 0.1}),
        ("Scales 1:500 / 1:100", {"across": 0.5, "up": 0.1}),
        ("比例 水平1:1000 垂直1:200", {"across": 1, "up": 0.2}),
        ("SCALE: 1\" = 20'", {"both": 6.096}),
        ("Fall 1:200", {}),
        ("H:V 1:2", {}),
    ],
)
def test_notes_of_scales(text, read):
    notes = scale_notes([Label("0", text, np.zeros(2), np.zeros(2), 1)])
    assert {note.subject: note.value for note in notes} == pytest.approx(read)


@pytest.mark.parametrize("drawing", [{}, {"scale": [1, 1]}])
@pytest.mark.parametrize(
    "texts",
    [
        [("4", (-48, 2)), ("2024", (-48, 8))],
        [("1", (-48, 8)), ("2", (-48, 6)), ("3", (-48, 4))],
        [("H=5.2", (10, 4)), ("H=3.1", (30, 11))],
    ],
    ids=["a sheet's number and a year", "numbered notes", "heights"],
)
def test_stray_numbers_give_no_datum(tmp_path, texts, drawing):
    assert ground_of(sheet(tmp_path, texts=texts, drawing=drawing))[:, 1].tolist() == [0, 0, 10, 10]


def test_an_axis_whose_scale_is_overruled_gives_no_datum(tmp_path):
    axis = [(str(100 + 4 * z), (-48, z)) for z in (0, 5, 10)]
    assert ground_of(sheet(tmp_path, texts=axis, drawing={"scale": [1, 4]}))[0, 1] == pytest.approx(100)
    assert ground_of(sheet(tmp_path, texts=axis, drawing={"scale": [1, 1]}))[0, 1] == 0
