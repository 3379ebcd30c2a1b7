"""The ground model invents no strong ground and loses no weak bed. All the sites are made up."""

import ezdxf
import numpy as np
import pytest
import shapely

import geoslope_io
from borehole_files import ags4
from builders import EAST, NORTH, cutting, project, slope
from geoslope import Material, search
from geoslope.corridor.weakness import Strengths
from geoslope.model.section import provenance_of
from geoslope.model.units import UNITS
from geoslope_io.project.loading import open_project
from working_sheets import material_at

MATERIALS = {
    "clay": {"unit_weight": 18, "strength": "undrained", "cohesion": 26},
    "rock": {"unit_weight": 23, "cohesion": 200, "friction_angle": 40},
    "sand": {"unit_weight": 19, "cohesion": 4, "friction_angle": 32},
    "peat": {"unit_weight": 11, "strength": "undrained", "cohesion": 10},
}
# Along the road, to its left, and the base of each unit.
IN_CLAY = {"B1": (20, 0, {2: "clay"}), "B2": (20, 22, {6: "clay"}), "B3": (20, 40, {6: "clay"})}


def site(folder, holes, layers, remarks=(), strikes=(), **tables):
    """One section at chainage 20, through the cut of `builders.cutting`."""
    collars = [
        f"{name},{EAST + east},{NORTH + north},{cutting(0, np.array(north))},{dict(remarks).get(name, '')}"
        for name, (east, north, _) in holes.items()
    ]
    rows = [
        f"{name},{top},{base},{log[base]}"
        for name, (*_, log) in holes.items()
        for top, base in zip([0, *log], log, strict=False)
    ]
    groups = {
        "LOCA": ("LOCA_ID,LOCA_NATE,LOCA_NATN,LOCA_GL,LOCA_REM", ",m,m,m,", *collars),
        "GEOL": ("LOCA_ID,GEOL_TOP,GEOL_BASE,GEOL_GEOL", ",m,m,", *rows),
        "WSTG": ("LOCA_ID,WSTG_DPTH", ",m", *strikes),
    }
    (folder / "site.ags").write_text(ags4(**groups))
    keys = {
        "terrain": {"original_ground": "dem.tif"},
        "sections": {"chainages": [20], "max_half_width": 40},
        "materials": MATERIALS,
        "layers": [{"material": name} for name in layers],
        "analysis": {"min_depth": 1, "target_fos": 0.2},
    }
    keys |= {name: keys.get(name, {}) | own if isinstance(own, dict) else own for name, own in tables.items()}
    return project(folder, **keys | {"boreholes": {"file": "site.ags"} | tables.get("boreholes", {})})


def left(path):
    return geoslope_io.run(path, workers=1).sections.query("side == 'left'").iloc[0]


def model(path):
    with open_project(path) as opened:
        return next(opened.station_models()).section


def test_rock_from_far_away_is_not_put_under_holes_that_stopped_in_clay(tmp_path):
    only_clay = left(site(tmp_path, IN_CLAY, ["clay"]))
    found = left(site(tmp_path, IN_CLAY | {"FAR": (5000, 0, {1: "clay", 3: "rock"})}, ["clay", "rock"]))
    assert found.fos == pytest.approx(only_clay.fos, rel=1e-6)
    assert "carried_down" in found.warning_kinds


@pytest.mark.parametrize(
    ("far", "reach"),
    [
        ((5000, 0, {10: "clay", 12: "rock"}), 200),
        ((150, 0, {1: "clay", 3: "rock"}), 200),
        ((5000, 0, {1: "clay", 3: "rock"}), 6000),
    ],
    ids=["out of reach", "at the foot of a hole", "at the foot with a long reach"],
)
def test_a_slide_on_rock_that_no_hole_proved_is_unproven(tmp_path, far, reach):
    found = left(site(tmp_path, IN_CLAY | {"FAR": far}, ["clay", "rock"], boreholes={"reach": reach}))
    assert (found.verdict, "unproved_boundary" in found.warning_kinds) == ("unproven", True)
    geoslope_io.export(tmp_path / "results", "0+020", tmp_path / "one.dxf")
    for name in ("one.dxf", "results/results.dxf"):
        assert ezdxf.readfile(tmp_path / name).modelspace().query("*[layer=='GS_INFERRED']")


@pytest.mark.parametrize(
    ("east", "reach", "verdict"), [(210, 200, "meets"), (230, 200, "unproven"), (230, 250, "meets")]
)
def test_a_hole_proves_a_boundary_only_within_its_reach(tmp_path, east, reach, verdict):
    holes = {"A": (east, 0, {3: "clay", 9: "rock"})}
    assert left(site(tmp_path, holes, ["clay", "rock"], boreholes={"reach": reach})).verdict == verdict


def test_a_slide_far_above_an_unproved_boundary_does_not_depend_on_it(tmp_path):
    assert left(site(tmp_path, {"FAR": (1500, 0, {30: "sand", 35: "rock"})}, ["sand", "rock"])).verdict == "meets"


def test_weak_ground_from_far_away_is_kept_and_is_unproven(tmp_path):
    holes = {"B1": (20, 0, {2: "sand"}), "FAR": (5000, 0, {1: "sand", 3: "peat"})}
    path = site(tmp_path, holes, ["sand", "peat"])
    assert material_at(model(path), 0, 97.5) == "peat"
    assert "unproved_boundary" in left(path).warning_kinds


def test_a_strong_band_that_swells_between_holes_is_unproven(tmp_path):
    holes = {"A": (20, 10, {1: "clay", 1.4: "rock"}), "B": (150, 10, {14: "clay", 14.5: "rock", 20: "clay"})}
    assert "far more rock here than any hole met" in left(site(tmp_path, holes, ["clay", "rock", "clay"])).warnings


def test_a_doubt_at_one_end_of_a_boundary_does_not_hide_one_at_the_other(tmp_path):
    holes = {
        "A": (20, 30, {1: "clay", 1.4: "rock"}),
        "B": (150, 30, {14: "clay", 14.5: "rock", 20: "sand"}),
        "C": (20, -40, {16: "clay"}),
    }
    lines = provenance_of(model(site(tmp_path, holes, ["clay", "rock", "sand"]))).inferred
    reasons = " ".join(line.notice for line in lines)
    assert "The top of sand is put at the foot" in reasons and "far more rock here" in reasons


PEAT = {"B1": (20, 0, {2: "sand", 3: "peat", 9: "sand"}), "B2": (60, 0, {0.5: "peat", 9: "sand"})}


def test_peat_out_of_order_is_a_lens_as_weak_as_a_layer_of_it(tmp_path):
    as_layer = left(site(tmp_path, PEAT, ["sand", "peat", "sand"]))
    found = left(path := site(tmp_path, PEAT, ["peat", "sand"]))
    assert found.fos == pytest.approx(as_layer.fos, rel=0.08)
    assert "lens" in found.warning_kinds
    assert [material_at(model(path), 0, z) for z in (98.1, 97.9, 97.1, 96.9)] == ["sand", "peat", "peat", "sand"]


def test_a_lens_thins_to_a_hole_that_lacks_it_and_joins_one_that_has_it(tmp_path):
    def thickness(holes, chainage):
        section = model(site(tmp_path, holes, ["peat", "sand"], sections={"chainages": [chainage]}))
        upright = shapely.LineString([(0, 80), (0, 99)])
        return sum((zone.shape & upright).length for zone in section.geometry.zones if zone.material == "peat")

    assert [thickness(PEAT, chainage) for chainage in (20, 40, 60)] == pytest.approx([1, 0.5, 0], abs=0.03)
    both = PEAT | {"B2": (60, 0, {0.5: "peat", 2.5: "sand", 3.5: "peat", 9: "sand"})}
    assert thickness(both, 40) == pytest.approx(1, abs=0.03)


def test_a_lens_gives_way_to_a_weaker_layer(tmp_path):
    def materials(bed):
        holes = {"A": (0, 0, {1: "peat", 3: "sand", 5: bed, 9: "sand"}), "B": (40, 0, {7: "peat", 9: "sand"})}
        holes |= {"C": (-40, 0, {1: "clay", 2: "peat", 9: "sand"})}
        section = model(site(tmp_path, holes, ["clay", "peat", "sand"]))
        return [material_at(section, 0, z) for z in (96.3, 95.7, 94)]

    # Half-way between the holes, the base of the peat is 4 m down, and the lens would be from 3.5 to 4.5 m.
    assert materials("sand") == ["peat", "sand", "sand"]
    assert materials("clay") == ["peat", "clay", "sand"]


@pytest.mark.parametrize(
    ("keys", "material"),
    [
        ({}, "sand"),
        ({"scenarios": [{"name": "softened", "materials": {"rock": {"cohesion": 0, "friction_angle": 12}}}]}, "rock"),
        ({"zones": [{"from_chainage": 0, "materials": {"rock": "peat"}}]}, "peat"),
    ],
)
def test_a_strong_bed_out_of_order_is_left_out_unless_it_can_become_weak(tmp_path, keys, material):
    holes = {"A": (20, 0, {2: "sand", 3: "rock", 9: "sand", 12: "rock"})}
    assert material_at(model(site(tmp_path, holes, ["sand", "rock"], **keys)), 0, 97.5) == material


def test_which_is_weaker_agrees_with_the_factors_of_slopes():
    rock = {"strength": "hoek-brown", "unit_weight": 24, "ucs": 30e3, "gsi": 40, "mi": 10}
    materials = {name: Material(**keys) for name, keys in (MATERIALS | {"jointed": rock}).items()}
    strengths = Strengths([materials], [], UNITS["SI"])
    factors = {name: search(slope(keys), "circular", method="bishop").fos for name, keys in materials.items()}
    pairs = [(one, other) for one in materials for other in materials if one != other]
    surely = [(one, other) for one, other in pairs if not strengths.may_be_weaker(other, one)]
    assert ("sand", "jointed") in surely
    assert all(factors[one] < factors[other] for one, other in surely)
    assert strengths.may_be_weaker("clay", "sand") and strengths.may_be_weaker("sand", "clay")


DRY = {"B1": (20, 0, {12: "sand"}), "B2": (20, 22, {15: "sand"})}


def test_dry_holes_keep_water_from_far_away_below_their_foot(tmp_path):
    dry = left(site(tmp_path, DRY, ["sand"]))
    found = left(path := site(tmp_path, DRY | {"FAR": (4000, 0, {3: "sand"})}, ["sand"], strikes=["FAR,0.5"]))
    assert (found.fos, found.verdict) == (pytest.approx(dry.fos, rel=2e-3), "meets")
    assert "the nearest that did is FAR" in found.warnings
    assert any("B1 (12 m), B2 (15 m)" in finding for finding in geoslope_io.check(path).findings)


def test_only_a_hole_that_is_said_to_be_dry_outweighs_water_nearby(tmp_path):
    def with_remark(words):
        holes = DRY | {"WET": (90, 0, {3: "sand"})}
        path = site(tmp_path, holes, ["sand"], {"B1": words, "B2": words}, ["WET,0.5"], analysis={"target_fos": 1.2})
        return np.interp(0, *model(path).geometry.water_table.line.T), left(path)

    for words in ("", "Seepage at 2 m", "No groundwater seen as water flush was used"):
        level, row = with_remark(words)
        assert (level, row.verdict) == (pytest.approx(99.5), "below")
    level, row = with_remark("Hand dug to 1.2 m. No groundwater encountered")
    assert level <= 88.01
    assert (row.verdict, "dry_hole" in row.warning_kinds) == ("unproven", True)


@pytest.mark.parametrize(("cell", "level"), [("dry", 90), (">6", 94), ("", 99)])
def test_a_dry_hole_in_a_table(tmp_path, cell, level):
    rows = f"id,easting,northing,gl,depth,water\nA,{EAST},{NORTH},100,10,{cell}\nB,{EAST + 60},{NORTH},100,10,1\n"
    (tmp_path / "holes.csv").write_text(rows)
    section = model(project(tmp_path, boreholes={"file": "holes.csv"}, terrain={"original_ground": "dem.tif"}))
    assert np.interp(0, *section.geometry.water_table.line.T) == pytest.approx(level, abs=0.02)


def test_a_batter_that_rests_on_an_unproved_boundary_says_so_also_when_resumed(tmp_path):
    def warnings(reach):
        keys = {"design": {"width": 10, "batter": 1.5, "formation_level": 98}, "studies": {"batter": {}}}
        keys |= {"boreholes": {"reach": reach}, "analysis": {"surface": "circular", "target_fos": 1.2}}
        return left(site(tmp_path, {"A": (230, 0, {3: "clay", 9: "rock"})}, ["clay", "rock"], **keys)).warnings

    assert "Batter: No hole within" not in warnings(250)
    assert "Batter: No hole within 200 m proved" in warnings(200)
