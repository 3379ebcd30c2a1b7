"""The bounds against closed forms and other programs, and their proofs checked outside the solver."""

import math
from dataclasses import replace

import numpy as np
import pytest

import reference
from builders import SOIL, kinds, moved, random_keys, slope
from closed_forms import LEVEL, SLOPES, VERTICAL, clay
from geoslope import InputError, NoSolutionError, Section, bounds, search
from geoslope.finite_elements import bracket, plasticity, proofs
from geoslope.finite_elements.limit_analysis import least_bounds
from geoslope.finite_elements.strengthening import Scope
from manual import tables
from proof_checks import stress_errors, work_rates

SAND = {"unit_weight": 20, "friction_angle": 35}
TAN_35 = math.tan(math.radians(35))
ROCK = {"strength": "impenetrable", "unit_weight": 23}


def assert_overlaps(found, least, most, gap):
    assert found.lower <= most and least <= found.upper
    assert found.upper / found.lower - 1 <= gap
    assert "wide_bounds" not in kinds(found)


@pytest.mark.parametrize(("section", "least", "most"), SLOPES.values(), ids=["log spiral", "strip", "vertical cut"])
def test_they_enclose_the_closed_forms(section, least, most):
    found = bounds(section)
    assert found.lower <= least and most <= found.upper
    assert_overlaps(found, least, most, 0.03)


@pytest.mark.parametrize("check", reference.CUTS + reference.BY_FINITE_ELEMENTS, ids=lambda check: check["case"])
def test_they_overlap_the_known_bounds(check):
    section = reference.cut(check["case"]) if check in reference.CUTS else reference.case(check["case"])
    found = bounds(section)
    assert_overlaps(found, check["lower"], check["upper"], 0.03)
    (row,) = (row for rows in tables("verification", "Lower bound") for row in rows if check["case"] in row.values())
    assert_overlaps(found, float(row["Lower bound"]), float(row["Upper bound"]), 0.03)
    if "Default search" in row:
        assert search(section).fos == pytest.approx(float(row["Default search"]), rel=0.03)


@pytest.mark.parametrize(
    ("keys", "exact"),
    [
        ({}, 2 * TAN_35),
        ({"water": {"table": [[-30, 25], [50, 25]]}}, 2 * TAN_35),
        ({"water": {"table": [[-30, 0], [0, 0], [20, 10], [50, 10]]}}, 2 * TAN_35 * (1 - 9.81 / 20 / 0.8)),
        ({"soil": SAND | {"ru": 0.3}}, 2 * TAN_35 * (1 - 0.3 / 0.8)),
        ({"seismic": {"kh": 0.2, "kv": 0.1}}, TAN_35 * (1.1 - 0.2 * 0.5) / (1.1 * 0.5 + 0.2)),
        ({"soil": clay(0, cohesion_gradient=12)}, 12 / 20 / 0.4),
    ],
    ids=["dry", "submerged", "table at the ground", "ru", "earthquake", "clay that gains with depth"],
)
def test_they_enclose_the_infinite_slope(keys, exact):
    assert_overlaps(bounds(slope(**{"soil": SAND} | keys), 0.05), exact, exact, 0.05)


def test_davis_s_strengths_put_the_sine_in_place_of_the_tangent():
    found = bounds(slope(SAND), 0.05, davis=True)
    assert_overlaps(found, *[2 * math.sin(math.radians(35))] * 2, 0.05)
    assert any("Davis" in notice for notice in found.warnings)


def test_with_no_tension_a_vertical_cut_stands_to_twice_its_cohesion():
    """Drucker 1953. With tension, the factor of this cut is 1.89."""
    found = bounds(slope(clay(100), ground=VERTICAL, tension_crack={"depth": 2}), 0.15)
    assert_overlaps(found, 1, 1, 0.15)
    assert any("no tensile strength" in notice for notice in found.warnings)


def test_no_mechanism_enters_an_impenetrable_layer():
    layers = [{"material": "soil"}, {"material": "rock", "top": [[-30, -1], [50, -1]]}]
    on_rock = bounds(slope(materials={"soil": clay(35), "rock": ROCK}, layers=layers), 0.05)
    on_bottom, deep = (bounds(slope(clay(35), bottom=bottom), 0.05) for bottom in (-1, -15))
    assert_overlaps(on_rock, on_bottom.lower, on_bottom.upper, 0.05)
    assert deep.upper < on_rock.lower
    assert "bottom" in kinds(on_bottom) - kinds(on_rock)


@pytest.mark.parametrize("way", [-1, 1])
def test_a_line_load_is_spread_over_a_metre_and_acts_the_way_that_it_points(way):
    """Green 1954: with a shear of c / 2 on it, a strip bears (1 + 5 pi / 6 + cos 30) c."""
    down, along = 20 * (1 + 5 * math.pi / 6 + math.sqrt(0.75)), 10 * way
    load = {"x": 3, "force": math.hypot(down, along), "angle": math.degrees(math.atan2(-down, along))}
    found = bounds(slope(clay(20), ground=LEVEL, line_loads=[load]), 0.08)
    assert_overlaps(found, 1, 1, 0.08)
    assert way * found.mechanism.velocities[:, 0].sum() > 0
    assert any("over 1 m" in notice for notice in found.warnings)


def test_an_earthquake_acts_out_of_whichever_side_is_weaker():
    ground = np.array([[-30, 0], [0, 0], [24, 8], [34, 8], [46, 0], [70, 0]])
    whole = bounds(slope(ground=ground, seismic={"kh": 0.15}), 0.05)
    steeper = bounds(slope(ground=[[10, 8], *ground[3:]], seismic={"kh": 0.15}), 0.05)
    assert_overlaps(whole, steeper.lower, steeper.upper, 0.05)


@pytest.mark.parametrize("change", [{"sign": -1, "shift": 300_000.0}, {"length": 3.28084, "weight": 6.36588}])
def test_mirroring_shifting_and_units_leave_the_same_factor_between_them(change):
    keys = random_keys(1)
    first = bounds(Section(**keys), 0.06)
    assert_overlaps(bounds(Section(**moved(keys, **change)), 0.06), first.lower, first.upper, 0.06)


EVERYTHING = {
    "ground": [[-20, 0], [0, 0], [0, 2], [9, 9], [16, 10], [40, 10.5]],
    "bottom": -7,
    "materials": {
        "soil": SOIL | {"cohesion": 22, "saturated_unit_weight": 21},
        "clay": clay(35, cohesion_gradient=4, cohesion_datum=-1),
        "rock": ROCK,
    },
    "layers": [
        {"material": "soil"},
        {"material": "clay", "top": [[-20, -1], [40, 1]]},
        {"material": "rock", "top": [[-20, -4], [40, -5]]},
    ],
    # The slight bends in the table are no lines of the mesh.
    "water": {"table": [[-20, 1], [0, 1], [3, 2.5], [5, 3.7], [8, 5], [11, 5.1], [14, 5.5], [40, 7]]},
    "surcharges": [{"x": [11, 18], "pressure": [30, 10]}, {"x": [2, 6], "pressure": 8, "direction": "normal"}],
    "seismic": {"kh": 0.08, "kv": 0.04},
}


@pytest.fixture(scope="module")
def proved():
    return bounds(Section(**EVERYTHING), 0.06)


def test_the_lower_bound_s_stresses_are_in_balance_and_within_the_strength(proved):
    way = np.sign(proved.stress_field.model.loading.body_force[0, 0])
    assert max(stress_errors(proved, way)) < 1e-3
    assert stress_errors(proved, way, 1.01 * proved.lower)[1] > 0.05
    assert stress_errors(proved, -way)[0] > 0.05


def test_with_a_crack_the_lower_bound_s_stresses_have_no_tension():
    found = bounds(
        slope(SOIL | {"cohesion": 25}, ground=[[-9, 0], [0, 0], [5, 9], [25, 9]], tension_crack={"depth": "auto"}), 0.1
    )
    assert max(stress_errors(found, 0)) < 1e-3


def test_the_loads_do_more_work_in_the_upper_bound_s_mechanism_than_it_absorbs(proved):
    work, dissipation, broken = work_rates(proved, -1)
    assert broken < 1e-5
    assert dissipation < work < 1.1 * dissipation
    assert work_rates(replace(proved, upper=proved.lower), -1)[2] > 1e-3


def test_a_spoilt_field_proves_nothing(proved):
    stresses, mechanism = proved.stress_field, proved.velocity_field
    assert (proofs.lower_bound(stresses), proofs.upper_bound(mechanism)) == (proved.lower, proved.upper)
    assert proofs.lower_bound(replace(stresses, stresses=0.999 * stresses.stresses)) == 0
    assert proofs.lower_bound(replace(stresses, stresses=np.nan * stresses.stresses)) == 0
    noise = np.random.default_rng(0).normal(1, 0.01, len(mechanism.multipliers))
    assert proofs.upper_bound(replace(mechanism, multipliers=noise * mechanism.multipliers)) == math.inf
    assert proofs.upper_bound(replace(mechanism, factor=proved.lower)) == math.inf


def test_a_solver_that_is_stopped_early_gives_no_bounds(monkeypatch):
    def hurried(carefully, usual=plasticity._settings):
        settings = usual(carefully)
        settings.max_iter = 2
        return settings

    monkeypatch.setattr(plasticity, "_settings", hurried)
    monkeypatch.setattr(bracket, "MOST_TRIANGLES", 100)
    with pytest.raises(NoSolutionError, match="did not converge") as caught:
        bounds(slope())
    assert caught.value.outcome == "no_convergence"


def test_a_gap_that_cannot_be_reached_is_reported_with_the_bounds_that_were(monkeypatch):
    monkeypatch.setattr(bracket, "MOST_TRIANGLES", 100)
    shares = []
    found = bounds(slope(SAND), 1e-4, progress=shares.append)
    assert found.lower <= 2 * TAN_35 <= found.upper
    assert "wide_bounds" in kinds(found)
    assert shares == sorted(shares) and (shares[0], shares[-1]) == (0, 1) and len(set(shares)) > 3


def test_min_depth_leaves_out_a_small_step_and_barely_moves_the_deep_slide():
    stepped = slope(SOIL | {"cohesion": 2}, ground=[[-30, -0.8], [-20, -0.8], [-20, 0], [0, 0], [20, 10], [50, 10]])
    plain, deep = bounds(slope(SOIL | {"cohesion": 2}), 0.05), bounds(stepped, 0.05, min_depth=1.5)
    assert bounds(stepped, 0.2).upper < 0.9 * plain.lower
    assert_overlaps(deep, plain.lower, plain.upper, 0.05)
    assert "strengthened" in kinds(deep) - kinds(plain)


def test_added_strength_does_not_lift_the_lower_bound_over_a_slide_that_is_deep_enough():
    found = bounds(slope(SAND), 0.05, min_depth=2)
    assert found.lower <= 1.01 * search(slope(SAND), min_depth=2).fos <= 1.01 * found.upper
    assert found.upper > 1.05 * 2 * TAN_35


@pytest.mark.parametrize("step", [0, 3], ids=["alone", "beside a weaker one"])
def test_a_slide_across_the_centreline_is_not_hidden_by_strengthening_the_other_side(step):
    """Half of the slope lies on each side. The step at its toe is the left side's."""
    section = slope(ground=[[-40, -5 - step], [-11, -5 - step], [-10, -5], [10, 5], [40, 5]], bottom=-12)
    known = search(section, left=(-10, -9))
    found = least_bounds([section], 0.08, Scope(side=1, known_span=known.surface.span, known_factor=known.fos))
    assert found.lower <= 1.01 * known.fos <= 1.05 * found.upper


def test_max_depth_leaves_out_a_deep_slide():
    found = least_bounds([slope(clay(35))], 0.05, Scope(max_depth=6))
    assert found.lower > bounds(slope(clay(35)), 0.05).upper
    assert "strengthened" in kinds(found)


@pytest.mark.parametrize(
    ("section", "options", "words"),
    [
        (
            slope({"strength": "hoek-brown", "unit_weight": 25, "ucs": 3e4, "gsi": 20, "mi": 8}),
            {},
            "soil.strength.*hoek",
        ),
        (slope(tension_crack={"depth": 2, "water_depth": 1}), {}, "tension_crack.water_depth"),
        (slope(tension_crack={"depth": "auto", "water_fill": 0.5}), {}, "tension_crack.water_fill"),
        (slope(ROCK), {}, "impenetrable"),
        (slope(clay(20, cohesion_gradient=-3)), {}, "cohesion_gradient"),
        (slope(), {"gap": 3}, "0.03 for 3%"),
        (slope(), {"gap": math.nan}, "gap"),
        (slope(), {"min_depth": -1}, "min_depth"),
        ("slope.toml", {}, "takes a Section"),
    ],
)
def test_what_they_cannot_cover_is_refused_by_name(section, options, words):
    with pytest.raises(InputError, match=words):
        bounds(section, **options)


def test_level_ground_has_no_bounds():
    with pytest.raises(NoSolutionError) as caught:
        bounds(slope(ground=LEVEL))
    assert caught.value.outcome == "flat"


def test_the_figure_shows_the_flow_and_the_search_s_surface(proved):
    from matplotlib.figure import Figure

    ax = proved.plot(Figure().subplots())
    (flow,) = (each for each in ax.collections if each.get_gid() == "flow")
    (surface,) = (line for line in ax.lines if line.get_gid() == "slip")
    assert len(flow.get_paths()) == len(proved.mechanism.triangles)
    assert flow.get_zorder() < surface.get_zorder()
    assert any(f"{proved.lower:.3f} to {proved.upper:.3f}" in text.get_text() for text in ax.texts)
