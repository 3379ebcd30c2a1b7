"""Supports against published values, closed forms and sums made outside the kernel."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import geoslope
import reference
from builders import CIRCLE, POLYLINE, SOIL, kinds, moved, random_keys, slope
from geoslope import Circle, InputError, NoSolutionError, Polyline, Section, Spline, search, solve
from geoslope.equilibrium.methods import METHODS
from geoslope.studies.parameters import Parameter, with_values
from geoslope.studies.reliability.fixed_surface import factors_on
from geoslope.studies.scenarios import Scenario
from supported import NAIL, anchored_cut, nailed_cut

PLANE = Polyline([(0, 0), (30, 10)])
ALPHA, WEIGHT, BASE = math.atan(1 / 3), 50 * 19, math.hypot(30, 10)
TAN_PHI = math.tan(math.radians(SOIL["friction_angle"]))
# It meets the plane at (15, 5), 5 along.
LEVEL = {"head": [10, 5], "length": 12, "angle": 0}


def on_plane(force, angle=0.0, passive=True, kh=0.0):
    """The wedge with a force that points `angle` above +x."""

    def spare(fos):
        acting = force / fos if passive else force
        normal = WEIGHT * (math.cos(ALPHA) - kh * math.sin(ALPHA)) + acting * math.sin(ALPHA - angle)
        driving = WEIGHT * (math.sin(ALPHA) + kh * math.cos(ALPHA)) - acting * math.cos(ALPHA - angle)
        return (SOIL["cohesion"] * BASE + normal * TAN_PHI) / fos - driving

    return brentq(spare, 0.3, 50)


@pytest.mark.parametrize("check", reference.SUPPORTED_CHECKS, ids=reference.label)
def test_the_reference_cases(check):
    found = reference.solve_supported(check)
    if "witness" not in check:
        assert found.fos == pytest.approx(check["published"], abs=check["tolerance"])
        return
    witness = solve(found.section, Circle(*check["witness"]), check["method"])
    assert witness.fos == pytest.approx(check["best_known"], rel=5e-4)
    assert found.fos == pytest.approx(check["best_known"], rel=2e-3)


@pytest.mark.parametrize("application", ["active", "passive"])
@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("bishop", "ordinary", "janbu-rigorous")])
def test_every_method_gives_the_wedge_its_closed_form(method, application):
    section = slope(supports=[{"type": "end-anchor", "tensile_capacity": 60, "application": application} | LEVEL])
    assert solve(section, PLANE, method).fos == pytest.approx(on_plane(60, 0, application == "passive"), rel=1e-6)


@pytest.mark.parametrize(("direction", "angle"), [("axial", 0), ("tangent", ALPHA), ("bisector", ALPHA / 2)])
def test_each_direction(direction, angle):
    section = slope(supports=[{"type": "geosynthetic", "tensile_capacity": 60, "direction": direction} | LEVEL])
    assert solve(section, PLANE, "janbu").fos == pytest.approx(on_plane(60, angle), rel=1e-9)


@pytest.mark.parametrize("ends", [([15, 7.5], [15, 0]), ([15, 0], [15, 7.5])])
@pytest.mark.parametrize(("direction", "angle"), [("tangent", ALPHA), ("normal", 0)])
def test_a_pile_pushes_against_the_slide_whichever_end_is_its_head(ends, direction, angle):
    pile = {"type": "pile", "head": ends[0], "tail": ends[1], "shear_capacity": 120, "spacing": 2}
    found = solve(slope(supports=[pile | {"direction": direction}]), PLANE, "janbu")
    assert found.fos == pytest.approx(on_plane(60, angle), rel=1e-9)
    assert found.supports[0][2:] == ("shear", 60, pytest.approx(60 / found.fos), pytest.approx(15), pytest.approx(5))


@pytest.mark.parametrize(
    ("keys", "limit", "force"),
    [
        ({"type": "nail", "bond_strength": 50}, "tensile", 100),
        ({"type": "nail", "bond_strength": 10}, "pull-out", 70),
        ({"type": "nail", "bond_strength": 10, "head_capacity": 12}, "stripping", 62),
        ({"type": "grouted-anchor", "bond_strength": 20, "bond_length": 4}, "pull-out", 80),
        ({"type": "grouted-anchor", "bond_strength": 12, "bond_length": 9}, "pull-out", 84),
        ({"type": "grouted-anchor", "bond_strength": 50, "bond_length": 4, "head_capacity": 30}, "head", 30),
        ({"type": "grouted-anchor", "bond_strength": 12, "bond_length": 9, "head_capacity": 30}, "stripping", 54),
        ({"type": "geosynthetic", "adhesion": 3}, "pull-out", 42),
        # Under a wedge of soil 5 long and 2.5 high.
        ({"type": "geosynthetic", "interface_friction_angle": 10, "head_capacity": 0}, "stripping", 41.878),
    ],
)
def test_the_least_limit_governs(keys, limit, force):
    (found,) = solve(slope(supports=[{"tensile_capacity": 100, "spacing": 2} | LEVEL | keys]), PLANE).supports
    assert (found.limit, found.force) == (limit, pytest.approx(force / 2, rel=1e-4))


def test_water_weakens_the_grip_on_a_sheet_and_traffic_does_not_help_it():
    sheet = {"type": "geosynthetic", "tensile_capacity": 1000, "interface_friction_angle": 10, "head_capacity": 0}

    def force(**keys):
        return solve(slope(supports=[sheet | LEVEL], **keys), PLANE).supports[0].force

    assert force(surcharges=[{"x": [10, 30], "pressure": 50}]) == pytest.approx(force())
    assert force(water={"table": slope().ground}) == pytest.approx(force() * (19 - 9.81) / 19)


def test_a_sheet_through_a_bowl_is_slack_at_the_toe_and_held_only_by_what_lies_in_the_bowl():
    sheet = {"type": "geosynthetic", "head": [-20, -1], "tail": [45, -1], "tensile_capacity": 500, "adhesion": 2}
    near, far = sorted(solve(slope(supports=[sheet]), CIRCLE).supports, key=lambda each: each.x)
    assert (near.limit, near.force, near.mobilised) == ("slack", 0, 0)
    assert (far.limit, far.force) == ("stripping", pytest.approx(4 * 2 * math.sqrt(23.5**2 - 23**2)))


@pytest.mark.parametrize("application", ["active", "passive"])
def test_a_nail_never_lowers_a_factor_however_strong_and_steep(application):
    scarp, bare = Polyline([(0, 0), (8, 1), (10, 5)]), solve(slope(), Polyline([(0, 0), (8, 1), (10, 5)]), "janbu").fos
    nail = {"type": "nail", "head": [7, 3.5], "length": 15, "tensile_capacity": 30, "bond_strength": 900}
    nails = [nail | {"angle": -angle, "application": application} for angle in range(5, 65, 3)]
    found = [solve(slope(supports=[each]), scarp, "janbu") for each in nails]
    assert min(each.fos for each in found) == pytest.approx(bare)
    assert {each.supports[0].limit for each in found} == {"tensile", "slack"}


def test_a_steep_anchor_does_not_drive_a_sliver_beside_its_own_head():
    """If it kept its pull there, F would be tan(27) / tan(40) = 0.61, whatever the slope."""
    anchor = {"type": "end-anchor", "head": [10, 5], "length": 18, "angle": -40, "tensile_capacity": 250}
    assert search(slope(supports=[anchor])).fos > search(slope()).fos


def test_supports_that_hold_the_whole_mass_leave_it_no_factor():
    with pytest.raises(NoSolutionError, match="supports alone"):
        solve(slope(supports=[{"type": "end-anchor", "tensile_capacity": 900} | LEVEL]), PLANE, "janbu")


def test_an_anchor_at_a_steep_end_does_not_hide_a_circle_from_bishop():
    """It outweighs the horizontal push of the soil, but not its moment."""
    anchor = {"type": "end-anchor", "head": [18, 9], "tail": [45, 9], "tensile_capacity": 700}
    clay = {"unit_weight": 19, "cohesion": 30}
    bare, held = (solve(slope(clay, supports=own), CIRCLE, "bishop", divisions=100) for own in ([], [anchor]))
    left, right = np.arcsin((np.array(bare.surface.span) - 6) / 23.5)
    resisting = 30 * (right - left) * 23.5**2
    assert held.fos == pytest.approx(resisting / (resisting / bare.fos - 700 * 13), rel=1e-7)


def random_supports(seed):
    draw = np.random.default_rng(seed).uniform
    bar = {"tensile_capacity": draw(30, 90), "spacing": draw(1, 2)}
    grouted = {"type": "grouted-anchor", "bond_strength": draw(8, 20), "bond_length": 6}
    return [
        bar | {"type": "nail", "head": [0, 0], "tail": [draw(20, 26), -3], "bond_strength": 6, "head_capacity": 9},
        bar | grouted | {"head": [20, 10], "tail": [draw(28, 34), 6]},
        bar | {"type": "geosynthetic", "head": [6, 1], "tail": [draw(18, 30), 1], "interface_friction_angle": 3},
        {"type": "pile", "head": [14, 4], "tail": [14, -9], "shear_capacity": draw(20, 60), "direction": "normal"},
    ]


def moved_supports(supports, sign=1, shift=0.0, length=1.0, weight=1.0):
    force = weight * length**3
    sizes = dict.fromkeys(("tensile_capacity", "head_capacity", "shear_capacity"), force)
    sizes |= {"bond_strength": force / length, "bond_length": length, "spacing": length}
    changed = []
    for each in ({"spacing": 1.0} | support for support in supports):
        own = {key: value * sizes[key] for key, value in each.items() if key in sizes}
        if each["type"] == "geosynthetic":  # Its capacity is for a unit width, and its spacing is a pure number.
            own = {"tensile_capacity": own["tensile_capacity"] / length}
        ends = {key: np.array(each[key]) * (sign * length, length) + shift for key in ("head", "tail")}
        changed.append(each | own | ends)
    return changed


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("move", [{"sign": -1}, {"shift": 4000.0}, {"length": 3.281, "weight": 6.366}], ids=str)
def test_a_mirror_a_shift_and_other_units_change_nothing(method, move):
    seed = list(METHODS).index(method)
    keys, supports = random_keys(seed), random_supports(seed)
    points = POLYLINE.vertices * move.get("length", 1) * (move.get("sign", 1), 1) + move.get("shift", 0)
    first = solve(Section(**keys, supports=supports), POLYLINE, method)
    second = solve(Section(**moved(keys, **move), supports=moved_supports(supports, **move)), Polyline(points), method)
    assert second.fos == pytest.approx(first.fos, rel=1e-6)
    assert [each.limit for each in second.supports] == [each.limit for each in first.supports]
    assert sum(each.force > 0 for each in first.supports) >= 3


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("surface", [CIRCLE, POLYLINE, Spline([(-4, 0), (12, 0), (26, 10)], [1.5, 0.6])], ids=repr)
def test_supports_that_the_surface_misses_change_nothing(method, surface):
    inside = NAIL | {"head": [10, 5], "length": 3, "angle": -15}
    pile = {"type": "pile", "head": [40, 10], "length": 12, "angle": -90, "shear_capacity": 900}
    found = solve(slope(supports=[inside, pile]), surface, method)
    assert found.fos == pytest.approx(solve(slope(), surface, method).fos, rel=1e-12)
    assert [each.limit for each in found.supports] == ["missed", "missed"]


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price", "sarma-2", "correia"])
@pytest.mark.parametrize("seed", range(3))
def test_forces_and_moments_close_outside_the_kernel(seed, method):
    """The supports' forces are taken from the solution's list and from their own keys, and not from the slices."""
    section = Section(**random_keys(seed), supports=random_supports(seed))
    found = solve(section, POLYLINE, method, integration="slices", divisions=200)
    s = found.slices(200)
    angle, is_strip = np.radians(s.base_angle), s.width > 0
    strength = np.nan_to_num(s.cohesion) * s.base_length
    shear = (
        strength + (s.normal_force - s.pore_pressure * s.base_length) * np.tan(np.radians(s.friction_angle))
    ) / s.fos
    across = shear * np.cos(angle) - s.normal_force * np.sin(angle) - s.horizontal_load * is_strip
    up = shear * np.sin(angle) + s.normal_force * np.cos(angle) - (s.weight + s.vertical_load) * is_strip
    sums = np.array([across.sum(), up.sum(), (s.x * up - s.z * across + s.load_moment).sum() / 30])
    without = np.abs(sums).max()
    for each in (each for each in found.supports if each.mobilised):
        support = section.supports[each.number - 1]
        way = np.array([1, 0]) if support.type == "pile" else np.subtract(support.tail, support.head)
        x, z = each.mobilised * way / np.hypot(*way)
        sums += x, z, (each.x * z - each.z * x) / 30
    assert without > 20 and np.abs(sums).max() < 1e-6 * s.weight.sum()


def test_zhus_correction_and_the_closed_form_take_passive_supports():
    section = slope(supports=random_supports(1))
    found = solve(section, POLYLINE)
    assert found.rigorous_fos() == pytest.approx(found.fos, rel=1e-8)
    assert solve(section, POLYLINE, integration="closed-form").fos == pytest.approx(found.fos, rel=1e-8)
    assert solve(section, CIRCLE, "bishop").rigorous_fos() == pytest.approx(solve(section, CIRCLE).fos, rel=0.005)


def test_a_crack_that_cuts_a_support_takes_its_force_away_and_says_so():
    anchor = {"type": "end-anchor", "tensile_capacity": 60, "head": [18, 9], "length": 20, "angle": 0}
    whole, cut = (solve(slope(supports=[anchor], tension_crack={"depth": depth}), PLANE) for depth in (0.5, 2))
    assert "crack_cuts_support" in kinds(cut) - kinds(whole)
    assert (cut.supports[0].limit, cut.fos) == ("crack", solve(slope(tension_crack={"depth": 2}), PLANE).fos)


@pytest.mark.parametrize("seed", [0, 2])
def test_the_yield_acceleration_brings_a_nailed_cut_to_one(seed):
    section = nailed_cut(seed, tension_crack={"depth": 0})
    found = geoslope.yield_acceleration(section, "bishop", surface="circular", min_depth=0.5)
    shaken = search(section.replace(seismic={"kh": found.ky}), "circular", "bishop", min_depth=0.5)
    assert found.ky > 0.02 and shaken.fos == pytest.approx(1, abs=0.003)


def test_partial_factors_divide_what_is_passive_and_leave_what_is_allowable():
    nail = {"type": "nail", "tensile_capacity": 100, "bond_strength": 10} | LEVEL

    def force(keys, **factors):
        (case,) = Scenario(name="", partial_factors=factors).load_cases(slope(supports=[nail | keys]))
        return solve(case.section, PLANE).supports[0].force

    assert force({}, friction=1.25, resistance=1.1) == pytest.approx(70 / 1.25 / 1.1)
    assert force({"bond_strength": 90}, friction=1.25, supports=1.15) == pytest.approx(100 / 1.15)
    assert force({"application": "active"}, friction=1.25, resistance=1.1, supports=2) == pytest.approx(70)


@pytest.mark.parametrize(
    "keys", [{"type": "nail", "bond_strength": 20}, {"type": "geosynthetic", "interface_friction_angle": 5}]
)
def test_sampled_factors_follow_the_supports(keys):
    section = slope(supports=[keys | LEVEL | {"tensile_capacity": 300, "length": 22}])
    named = [Parameter.named(f"materials.soil.{key}", section.materials) for key in ("friction_angle", "unit_weight")]
    values = np.array([[20.0, 16], [27, 19], [35, 22]])
    found = factors_on(solve(section, CIRCLE), section, dict(zip(named, values.T, strict=True)))
    each = [solve(with_values(section, dict(zip(named, row, strict=True))), CIRCLE).fos for row in values]
    assert found == pytest.approx(each, rel=1e-3)


@pytest.mark.parametrize(
    "section", [*map(nailed_cut, (0, 2, 27, 128, 308)), *map(anchored_cut, (0, 1, 2))], ids=range(8)
)
def test_the_default_search_is_within_a_percent_of_fifty_times_the_effort(section):
    section = section.replace(tension_crack={"depth": "auto"})
    assert search(section, min_depth=0.5).fos < 1.01 * search(section, min_depth=0.5, effort=50).fos


def test_the_search_finds_slides_behind_below_and_between():
    def critical(*supports):
        return search(slope(supports=supports), "circular", "bishop")

    anchor = {"type": "end-anchor", "tensile_capacity": 3000, "angle": -20}
    behind = critical(*(anchor | {"head": [2 * z, z], "length": 12} for z in (0.5, 3, 5.5, 8)))
    pile = critical({"type": "pile", "head": [10, 5], "length": 7.5, "angle": -90, "shear_capacity": 3000})
    above = critical(anchor | {"head": [2, 1], "length": 40})
    assert not any(each.force for found in (behind, pile, above) for each in found.supports)
    tails = np.array([support.ends[1] for support in behind.section.supports])
    assert (tails[:, 1] - behind.surface.levels(tails[:, 0])).min() == pytest.approx(0, abs=0.02)
    assert pile.surface.levels(np.array([10.0]))[0] == pytest.approx(-2.5, abs=0.02)
    assert above.surface.span[0] == pytest.approx(2, abs=0.02)


def test_with_no_searched_crack_a_steep_supported_face_or_an_anchored_one_is_in_doubt():
    steep, anchor = nailed_cut(4), {"type": "end-anchor", "tensile_capacity": 60}
    sure = steep.replace(tension_crack={"depth": "auto"}), slope(supports=[NAIL | LEVEL])
    assert all("steep_scarp" in kinds(search(each)) for each in (steep, slope(supports=[anchor | LEVEL])))
    assert not any("steep_scarp" in kinds(search(each)) for each in sure)
    assert "steep_scarp" in kinds(search(steep.replace(tension_crack={"depth": "auto", "max_depth": 1})))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"head": [10, 6]}, r"supports\[1\].head: is 0.894 m off the ground, in the air; .* is \[10.4, 5.2\]"),
        ({"head": [70, 5]}, r"supports\[1\].head: is off the ground, which runs from x = -30 to 50"),
        ({"angle": 180}, r"supports\[1\]: leaves the ground at .* anticlockwise from \+x"),
        ({"tail": [20, 5]}, "length: conflicts with tail"),
        ({"angle": None}, "needs tail"),
        ({"head": [1]}, "must be a point"),
        ({"type": "nale"}, "type: must be 'nail'"),
        ({"bond_strength": None}, 'bond_strength: is missing; type = "nail" needs it'),
        ({"shear_capacity": 5}, "shear_capacity: has no effect"),
        ({"direction": "normal"}, "direction: does not suit"),
        ({"type": "grouted-anchor", "bond_length": 13}, "bond_length: is more than the anchor's length"),
        ({"spacing": 0}, "spacing: must be greater"),
    ],
)
def test_a_bad_support_is_refused_by_name(keys, words):
    with pytest.raises(InputError, match=words):
        slope(supports=[NAIL | LEVEL | keys])


def test_what_is_assumed_of_a_support_is_said():
    def said(**keys):
        return " ".join(slope(supports=[NAIL | LEVEL | keys]).warnings)

    assert not said()
    assert "buried" in said(head=[14, 5])
    assert "beyond the edge" in said(length=60)


def test_finite_elements_refuse_supports():
    for run in (geoslope.bounds, lambda section: solve(section, CIRCLE, "fe-stress")):
        with pytest.raises(InputError, match="cannot take supports"):
            run(slope(supports=[NAIL | LEVEL]))
