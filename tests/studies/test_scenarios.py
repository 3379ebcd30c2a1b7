import math

import pytest

from builders import SOIL, slope
from geoslope import InputError, search, solve, solve_scenarios

CLAY = {"strength": "undrained", "unit_weight": 18, "cohesion": 45}
WET = {"table": [[-30, -1], [0, -1], [20, 5], [50, 6]]}
ROAD = {"pressure": 20, "x": [21, 30]}


def factor(section, **scenario):
    return solve_scenarios(section, [{"name": "one", **scenario}])[0].fos


@pytest.mark.parametrize(
    ("scenario", "plain"),
    [
        ({"seismic": {"kh": 0.15}}, {"seismic": {"kh": 0.15}}),
        ({"water": {"dry": True}}, {"water": {}}),
        ({"water": {"depth": 2}}, {"water": {"table": [[-30, -2], [0, -2], [20, 8], [50, 8]]}}),
        ({"water": {"rise": 1}}, {"water": {"table": [[-30, 0], [0, 0], [20, 6], [50, 7]]}}),
        ({"materials": {"soil": {"cohesion": 3}}}, {"materials": {"soil": SOIL | {"cohesion": 3}}}),
        ({"traffic": ROAD}, {"surcharges": [ROAD]}),
    ],
)
def test_a_scenario_is_the_section_so_changed(scenario, plain):
    section = slope(water=WET)
    _, second = solve_scenarios(section, [{"name": "first"}, {"name": "second", **scenario}])
    assert second.fos == pytest.approx(search(section.replace(**plain)).fos, rel=2e-3)


def test_the_scenario_nearest_its_own_target_governs():
    static, quake = solve_scenarios(
        slope(), [{"name": "static"}, {"name": "quake", "seismic": {"kh": 0.1}, "target_fos": 1}]
    )
    assert quake.fos < static.fos
    assert (static.governing, quake.governing) == (True, False)


@pytest.mark.parametrize("soil", [CLAY, SOIL | {"cohesion": 0, "friction_angle": 40}], ids=["clay", "sand"])
def test_tbdy_takes_the_worse_sign_of_kv(soil):
    (found,) = solve_scenarios(slope(soil), [{"name": "quake", "tbdy": {"sds": 0.8, "st": 1.25}}])
    plain = {name: search(slope(soil, seismic={"kh": 0.2, "kv": kv})).fos for name, kv in (("down", 0.1), ("up", -0.1))}
    assert found.fos == pytest.approx(min(plain.values()), rel=2e-3)
    assert found.load_case == ("kv down" if soil is CLAY else "kv up")


@pytest.mark.parametrize(
    ("approach", "divisor"), [("DA1-1", 1.35), ("DA1-2", 1.4), ("DA1", 1.4), ("DA2", 1.35 * 1.1), ("DA3", 1.4)]
)
def test_the_overdesign_factor_of_a_clay(approach, divisor):
    assert factor(slope(CLAY), eurocode=approach) == pytest.approx(search(slope(CLAY)).fos / divisor, rel=2e-3)


def test_drained_strengths_are_divided_and_traffic_multiplied():
    loaded = search(slope(water=WET, surcharges=[ROAD | {"pressure": 1.3 * 20}]))
    (found,) = solve_scenarios(slope(water=WET), [{"name": "code", "eurocode": "DA3", "traffic": ROAD}])
    assert (found.fos, found.target_fos) == (pytest.approx(loaded.fos / 1.25, rel=2e-3), 1)


def test_a_variable_load_is_not_counted_on_to_hold_a_slope_up():
    (found,) = solve_scenarios(
        slope(CLAY), [{"name": "code", "eurocode": "DA3", "traffic": {"pressure": 30, "x": [-30, 0]}}]
    )
    assert found.load_case == "DA3 without variable loads"
    assert found.fos == pytest.approx(search(slope(CLAY)).fos / 1.4, rel=2e-3)


@pytest.mark.parametrize(
    ("approach", "action", "harmful", "helpful", "divisor"),
    [("DA3", "variable", 1.3, 0, 1.4), ("DA2", "variable", 1.5, 0, 1.1), ("DA2", "permanent", 1.35, 1, 1.1)],
)
@pytest.mark.parametrize("strips", [[[-30, 0], [21, 32]], [[-30, -9], [21, 26], [-8, 0], [27, 32]]])
def test_each_load_is_favourable_or_not_by_itself(strips, approach, action, harmful, helpful, divisor):
    section = slope(CLAY, bottom=-6, surcharges=[{"x": x, "pressure": 30, "action": action} for x in strips])
    by_hand = slope(
        CLAY | {"unit_weight": 18 * (1.35 if approach == "DA2" else 1)},
        bottom=-6,
        surcharges=[{"x": x, "pressure": 30 * (harmful if x[0] > 0 else helpful)} for x in strips],
    )
    (found,) = solve_scenarios(section, [{"name": "code", "eurocode": approach}])
    assert found.fos == pytest.approx(search(by_hand).fos / divisor, rel=2e-3)
    assert found.load_case.endswith("favourable")


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "loads", [{"surcharges": [{"pressure": 10, "x": [38, 46]}]}, {"line_loads": [{"force": 2, "x": -25}]}]
)
def test_a_load_clear_of_the_slide_stays_in_the_case_reported(loads, seed):
    (found,) = solve_scenarios(slope(**loads), [{"name": "code", "eurocode": "DA3", "tbdy": {"sds": 0.3}}], seed=seed)
    section = found.solution.section
    assert found.load_case.startswith("DA3, kv ")
    assert section.surcharges or section.line_loads
    for each in (found.solution, *found.solution.modes):
        assert solve(section, each.surface).fos == pytest.approx(each.fos, rel=1e-6)


def test_ones_own_partial_factors():
    soil = SOIL | {"cohesion": 8 / 1.6, "friction_angle": math.degrees(math.atan(math.tan(math.radians(27)) / 1.25))}
    found = factor(slope(), eurocode="DA3", partial_factors={"cohesion": 1.6})
    assert found == pytest.approx(search(slope(soil)).fos, rel=2e-3)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"materials": {"soyl": {"cohesion": 1}}}, "did you mean 'soil'"),
        ({"materials": {"soil": {"cohesion": -1}}}, r"scenarios\[1\].materials.soil.cohesion"),
        ({"water": {"rise": 1}}, "needs a water table"),
        ({"tbdy": {"sds": 1}, "seismic": {"kh": 0.1}}, "conflicts"),
        ({"eurocode": "DA4"}, "eurocode"),
        ({"traffic": {"pressure": 10}}, "needs width"),
    ],
)
def test_a_bad_scenario_is_refused(scenario, words):
    with pytest.raises(InputError, match=words):
        factor(slope(), **scenario)
