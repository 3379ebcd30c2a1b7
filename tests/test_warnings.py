"""Each warning appears where it should, and not on an input close by. All the inputs are made up."""

import ast
import re

import ezdxf
import numpy as np
import pytest
import shapely
import tomli_w
from ezdxf.render import forms

import geoslope_io
import manual
from builders import CIRCLE, POLYLINE, SOIL, cutting, growing_cut, kinds, project, slope, write_layer
from drawings import Drafter, soils
from geoslope import Polyline, reliability, search, solve
from geoslope.verdicts import rank_of

COHESION = "materials.soil.cohesion"


def findings(path):
    return {finding.kind for finding in geoslope_io.check(path).findings}


def test_a_moment_method_says_when_it_chose_the_centre():
    assert "fitted_centre" in kinds(solve(slope(), POLYLINE, "bishop"))
    assert "fitted_centre" not in kinds(solve(slope(), POLYLINE, "bishop", centre=(6, 22)))
    assert "fitted_centre" not in kinds(solve(slope(), CIRCLE, "bishop"))
    assert "fitted_centre" not in kinds(solve(slope(), POLYLINE, "spencer"))


def test_a_section_is_submerged_only_once_its_crest_is():
    def under(level):
        return kinds(solve(slope(water={"table": [[-30, level], [50, level]]}), CIRCLE))

    assert "submerged" in under(10.1) - under(9.9)


def test_only_a_pond_that_slopes_is_in_doubt():
    sloping, level = (kinds(solve(slope(water={"table": [[-30, left], [50, 4]]}), CIRCLE)) for left in (2, 4))
    assert "doubtful_pond" in sloping - level


def test_a_surface_that_comes_out_and_goes_in_again_cuts_several_masses():
    def through(level):
        return solve(slope(), Polyline([(-14, 0), (-9, -2), (-3, level), (9, -1), (26, 10)]), "janbu")

    assert "several_masses" in kinds(through(0.2)) - kinds(through(-0.2))
    assert through(0.2).surface.span[0] > -3


def test_a_negative_lambda_on_a_given_surface_is_reported():
    clay = {"strength": "undrained", "unit_weight": 20, "cohesion": 50}
    section = slope(clay, ground=[[-30, 0], [0, 0], [8, 10], [50, 10]])
    block = Polyline([(0, 0), (12, 2), (22, 10)])
    whole, cracked = (solve(section.replace(tension_crack={"depth": depth}), block) for depth in (0, 2))
    assert whole.lambda_ < 0 < cracked.lambda_
    assert "negative_lambda" in kinds(whole) - kinds(cracked)


def test_a_shape_that_spencer_found_for_another_method_is_marked():
    seam = {"material": "seam", "top": [[-30, -1], [50, -1]]}
    section = slope(
        materials={"soil": SOIL, "seam": SOIL | {"cohesion": 0, "friction_angle": 10}},
        layers=[{"material": "soil"}, seam, {"material": "soil", "top": [[-30, -1.3], [50, -1.3]]}],
    )
    assert "guided" in kinds(search(section, method="lowe-karafiath"))
    assert "guided" not in kinds(search(section, "circular", "lowe-karafiath"))
    assert "guided" not in kinds(search(section, method="janbu"))


def test_a_layer_that_lies_below_the_bottom_is_unused():
    def with_top(level):
        layers = [{"material": "soil"}, {"material": "rock", "top": [[-30, level], [50, level]]}]
        return kinds(slope(materials={"soil": SOIL, "rock": SOIL}, layers=layers))

    assert "unused_zone" in with_top(-16) - with_top(-14)


def test_a_distribution_that_loses_much_of_a_tail_is_truncated():
    def with_cov(cov):
        return kinds(reliability(slope(), [{"parameter": COHESION, "cov": cov}], samples=200))

    assert "truncated" in with_cov(0.8) - with_cov(0.3)


def test_a_variable_of_a_soil_that_no_surface_reaches_has_no_effect():
    layers = [{"material": "soil"}, {"material": "rock", "top": [[-30, -14], [50, -14]]}]
    section = slope(materials={"soil": SOIL, "rock": SOIL | {"cohesion": 200}}, layers=layers)

    def varying(name):
        return kinds(reliability(section, [{"parameter": f"materials.{name}.cohesion", "cov": 0.2}], samples=200))

    assert "no_effect" in varying("rock") - varying("soil")


def test_samples_with_no_factor_are_reported_and_count_as_failures():
    def with_ru_up_to(most):
        variable = {"parameter": "materials.soil.ru", "distribution": "uniform", "min": 0, "max": most}
        return reliability(slope(SOIL | {"cohesion": 0, "ru": 0.1}), [variable], samples=200, min_depth=1)

    wet, damp = with_ru_up_to(0.99), with_ru_up_to(0.4)
    assert "unsolved_samples" in kinds(wet) - kinds(damp)
    assert wet.probability == pytest.approx(np.mean(wet.factors < 1) + np.mean(np.isnan(wet.factors)))


@pytest.mark.parametrize(
    ("kind", "add"),
    [
        ("unused_layers", lambda space: space.add_line((0, 20), (9, 20), dxfattribs={"layer": "FENCE"})),
        ("unread_entities", lambda space: forms.cube().render_mesh(space, dxfattribs={"layer": "SOIL"})),
    ],
    ids=["a line on another layer", "a mesh"],
)
def test_what_is_left_out_of_a_drawing_is_reported(tmp_path, kind, add):
    def read(drawing):
        drawing.saveas(tmp_path / "cut.dxf")
        return kinds(geoslope_io.read_section(tmp_path / "cut.dxf", soils(tmp_path / "soils.toml", slope())))

    drawing = ezdxf.new()
    Drafter(drawing.modelspace()).section(slope(), "regions")
    tidy = read(drawing)
    add(drawing.modelspace())
    assert kind in read(drawing) - tidy


def test_a_section_of_a_sheet_that_cannot_be_mended_is_refused(tmp_path):
    def with_gap(gap):
        drawing = ezdxf.new()
        for station, (left, width) in {"0+000": (0, 0), "0+020": (200, gap)}.items():
            drafter = Drafter(drawing.modelspace(), place=lambda points, left=left: points + np.array([left, 0]))
            drafter.line([(-30, 0), (0, 0), (20, 10), (30, 10)], "GROUND")
            drafter.line([(30 + width, 10), (50, 10)], "GROUND")
            drafter.line([(-30, -4), (50, -4)], "STRATA")
            drafter.text("SOIL", (20, 2), "NOTES")
            drafter.text("SOIL", (20, -6), "NOTES")
            drafter.text(station, (10, 16), "NOTES")
        drawing.saveas(tmp_path / "sheet.dxf")
        keys = {"format": 1, "sections": {"dxf": "sheet.dxf"}, "materials": {"soil": SOIL}}
        (tmp_path / "project.toml").write_text(tomli_w.dumps(keys))
        return findings(tmp_path / "project.toml")

    assert "refused" in with_gap(1.2) - with_gap(0.5)


def test_a_station_beyond_the_data_has_no_model(tmp_path):
    assert "no_model" in findings(project(tmp_path, growing_cut)) - findings(project(tmp_path, cutting))


def test_a_feature_of_the_alignment_that_is_no_line_is_dropped(tmp_path):
    path = project(tmp_path)
    tidy = findings(path)
    write_layer(tmp_path / "road.gpkg", [shapely.LineString([(0, 0), (60, 0)]), shapely.Point(30, 5)])
    assert "dropped_row" in findings(path) - tidy


def test_a_borehole_at_the_place_of_another_is_dropped(tmp_path):
    def with_second_at(easting):
        holes = f"id,easting,northing,soil_base\nBH1,500000,5000020,3\nBH2,{easting},5000020,4\n"
        (tmp_path / "holes.csv").write_text(holes)
        strata = {"materials": {"rock": SOIL}, "layers": [{"material": "soil"}, {"material": "rock"}]}
        return findings(project(tmp_path, boreholes={"file": "holes.csv"}, **strata))

    assert "dropped_row" in with_second_at(500000) - with_second_at(500005)


def nodes_in(*folders):
    for folder in folders:
        for path in (manual.ROOT / folder).rglob("*.py"):
            yield from ast.walk(ast.parse(path.read_text("utf-8")))


def kinds_in_the_manual():
    rows = [row for table in manual.tables("results", "Kind") for row in table]
    return {kind for row in rows for kind in manual.quoted(row["Kind"])}


def test_every_kind_in_the_source_is_in_the_manual():
    calls = [node for node in nodes_in("geoslope", "io") if isinstance(node, ast.Call) and node.args]
    firsts = [call.args[0] for call in calls if ast.unparse(call.func) == "Notice"]
    raised = {first.value for first in firsts if isinstance(first, ast.Constant)}
    assert len(raised) > 30
    assert raised - kinds_in_the_manual() == set()


def advice_by_rank():
    """Each kind of the page of warnings, with the rank that it stands under and what the reader is told to do."""
    _, *groups = re.split(r"^## .*", manual.text_of("warnings"), flags=re.M)
    for rank, group in zip(("too_high", "too_low", "note"), groups, strict=True):
        for kind, text in re.findall(r"^### `(\w+)`\n(.*?)(?=^#|\Z)", group, re.M | re.S):
            yield kind, rank, text.partition("**What to do.**")[2]
    for table in manual.tables("warnings", "Kind", "What it means", "What to do"):
        yield from ((row["Kind"].strip("`"), "note", row["What to do"]) for row in table)


def test_every_kind_has_its_advice_once_and_under_its_rank():
    entries = list(advice_by_rank())
    listed = sorted((kind, rank) for kind, rank, _ in entries)
    assert listed == sorted((kind, rank_of(kind)) for kind in kinds_in_the_manual())
    assert [kind for kind, _, advice in entries if len(advice.split()) < 5] == []


def test_the_reference_gives_the_rank_of_each_kind_that_has_no_doubt():
    for row in manual.table("results", "Rank", "Kind"):
        assert {rank_of(kind) for kind in manual.quoted(row["Kind"])} == set(manual.quoted(row["Rank"])), row


def test_every_kind_in_the_manual_is_named_by_a_test_of_kinds():
    named = set()
    for node in nodes_in("tests"):
        if isinstance(node, ast.FunctionDef) and node.name.startswith("test_"):
            text = ast.unparse(node)
            if re.search(r"kind|findings\(", text):
                # Some kinds are also the names of keys, and a key is followed by a colon.
                named |= set(re.findall(r"'(\w+)'(?!:)", text))
    assert kinds_in_the_manual() - named == set()


def bedded(dip, sign=1):
    rock = {"strength": "anisotropic", "unit_weight": 24, "cohesion": 120, "friction_angle": 36}
    rock |= {"bedding_angles": [sign * dip - 2, sign * dip + 2], "bedding_cohesion": 10, "bedding_friction_angle": 22}
    return slope(rock, ground=[[sign * x, z] for x, z in ([-30, 0], [0, 0], [11, 16], [60, 16])][::sign])


@pytest.mark.parametrize("sign", [1, -1])
def test_steep_bedding_is_in_doubt_unless_it_crops_out_in_the_face(sign):
    assert "dip_slope" in kinds(search(bedded(60, sign))) - kinds(search(bedded(43, sign)))


@pytest.mark.parametrize("surface", ["circular", "sqs"])
def test_a_search_that_does_not_follow_bedding_says_so(surface):
    others = kinds(search(bedded(35))) | kinds(search(slope(), surface))
    assert "bedding_not_searched" in kinds(search(bedded(35), surface)) - others
