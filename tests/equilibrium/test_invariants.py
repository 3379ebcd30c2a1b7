import numpy as np
import pytest

from builders import CIRCLE, POLYLINE, SOIL, moved, random_keys, slope
from geoslope import Circle, Polyline, Section, Spline, solve
from geoslope.equilibrium.methods import INTEGRATION, METHODS
from plain_slices import PlainSlices

RIGOROUS = ["spencer", "morgenstern-price", "sarma-2", "sarma-3", "correia", "janbu-rigorous"]
SPLINE = Spline([(-3, 0), (10, -1), (25, 10)], [0.9, 1.2])
seeds = pytest.mark.parametrize("seed", range(3))
methods = pytest.mark.parametrize("method", METHODS)


@seeds
@pytest.mark.parametrize("method", [name for name in METHODS if name not in ("janbu-corrected", "janbu-rigorous")])
def test_plain_slices_agree(method, seed):
    section = Section(**random_keys(seed))
    found = solve(section, CIRCLE, method)
    plain = PlainSlices(section, found.surface.points(800), strips=500)
    assert found.fos == pytest.approx(plain.fos(method, found.fos, found.lambda_, (CIRCLE.xc, CIRCLE.zc)), rel=5e-4)


@seeds
@methods
def test_mirror_shift_and_units_change_nothing(method, seed):
    keys = random_keys(seed)
    for sign, shift, length, weight in ((-1, 0, 1, 1), (1, 1e6, 1, 1), (1, 0, 1 / 0.3048, 6.3659)):
        twin = Section(**moved(keys, sign, shift, length, weight))
        circle = Circle(sign * length * CIRCLE.xc + shift, length * CIRCLE.zc + shift, length * CIRCLE.radius)
        line = Polyline(POLYLINE.vertices * (sign * length, length) + shift)
        for surface, its_twin in ((CIRCLE, circle), (POLYLINE, line)):
            assert solve(twin, its_twin, method).fos == pytest.approx(
                solve(Section(**keys), surface, method).fos, rel=1e-7
            )


@seeds
@methods
def test_splitting_a_layer_changes_nothing(method, seed):
    keys = random_keys(seed)
    lower = np.array(keys["layers"][-1]["top"]) - [[0, 0.3], [0, 1.1]]
    split = keys | {"layers": [*keys["layers"], {"material": "c", "top": lower}]}
    assert solve(Section(**split), CIRCLE, method).fos == pytest.approx(
        solve(Section(**keys), CIRCLE, method).fos, rel=2e-5
    )


@seeds
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("method", RIGOROUS)
def test_the_slice_table_is_in_equilibrium(method, sign, seed):
    extras = {
        "line_loads": [{"x": sign * 15, "force": 40, "angle": -70}],
        "tension_crack": {"depth": 1.5, "water_depth": 1},
    }
    section = Section(**moved(random_keys(seed), sign) | extras)
    s = solve(section, Circle(sign * CIRCLE.xc, CIRCLE.zc, CIRCLE.radius), method).slices()
    angle, x = np.radians(s.base_angle), sign * s.x
    up = s.normal_force * np.cos(angle) + s.shear_force * np.sin(angle) - s.weight - s.vertical_load
    back = s.shear_force * np.cos(angle) - s.normal_force * np.sin(angle) - s.horizontal_load
    moment = (x * up - s.z * back + s.load_moment).sum() / np.ptp(x)
    assert max(abs(up.sum()), abs(back.sum()), abs(moment)) < 1e-6 * s.weight.sum()
    strength = np.nan_to_num(s.cohesion) * s.base_length + (s.normal_force - s.pore_pressure * s.base_length) * np.tan(
        np.radians(s.friction_angle)
    )
    assert strength / s.fos == pytest.approx(s.shear_force, abs=1e-6)
    assert np.diff(s.interslice_normal) == pytest.approx(back, abs=1e-6)
    assert np.diff(s.interslice_shear) == pytest.approx(up, abs=1e-6)


@methods
@pytest.mark.parametrize("level", [10, 45])
def test_a_submerged_slope_is_its_buoyant_twin(method, level):
    submerged = slope(SOIL | {"saturated_unit_weight": 21}, water={"table": [[0, level], [1, level]]})
    assert solve(submerged, POLYLINE, method).fos == pytest.approx(
        solve(slope(SOIL | {"unit_weight": 21 - 9.81}), POLYLINE, method).fos, rel=2e-6
    )


@pytest.mark.parametrize("method", ["bishop", "janbu"])
@pytest.mark.parametrize(
    "ground", [[[-30, 0], [0, 0], [20, 10], [50, 10]], [[-30, 0], [3, 0], [3, 6], [20, 10], [50, 10]]]
)
def test_a_pond_is_buoyancy_below_its_level(method, ground):
    ponded = slope(ground=ground, water={"table": [[0, 4], [1, 4]]})
    layers = [{"material": "soil"}, {"material": "light", "top": [[0, 4], [1, 4]]}]
    twin = slope(ground=ground, materials={"soil": SOIL, "light": SOIL | {"unit_weight": 19 - 9.81}}, layers=layers)
    for surface in (CIRCLE, Circle(2, 20, np.hypot(1, 18))):
        assert solve(ponded, surface, method).fos == pytest.approx(solve(twin, surface, method).fos, rel=1e-6)


@seeds
def test_moment_methods_agree_on_a_circle_without_friction(seed):
    keys = random_keys(seed)
    keys["materials"] = {
        name: {"strength": "undrained", "unit_weight": m["unit_weight"], "cohesion": 20 + m["cohesion"]}
        for name, m in keys["materials"].items()
    }
    section = Section(**keys, tension_crack={"depth": 2})
    found = [solve(section, CIRCLE, method).fos for method in ("ordinary", "bishop", *RIGOROUS)]
    assert found == pytest.approx([found[0]] * len(found), rel=1e-6)


@pytest.mark.parametrize("method", ["spencer", "ordinary", "bishop"])
@pytest.mark.parametrize("surface", [CIRCLE, POLYLINE, SPLINE], ids=["circle", "polyline", "spline"])
@pytest.mark.parametrize("rule", INTEGRATION)
def test_every_rule_converges_on_the_same_factor(rule, surface, method):
    section = Section(**random_keys(0))
    found = solve(section, surface, method, integration=rule, divisions=None if rule == "closed-form" else 2000)
    assert found.fos == pytest.approx(solve(section, surface, method, divisions=200).fos, rel=1e-6)


def test_the_closed_form_is_exact_where_gauss_is_not():
    deep = Spline([(-6, 0), (24, 10)], [9.0])
    exact = solve(slope(), deep, "janbu", divisions=3000).fos
    assert solve(slope(), deep, "janbu", integration="closed-form").fos == pytest.approx(exact, rel=1e-11)
    assert solve(slope(), deep, "janbu", divisions=1).fos != pytest.approx(exact, rel=1e-7)


@pytest.mark.parametrize(
    ("rule", "order"), [("midpoint", 2), ("trapezoid", 2), ("slices", 2), ("simpson", 4), ("gauss-2", 4)]
)
def test_each_rule_has_its_order(rule, order):
    section, arc = slope(ground=[[-30, -15], [50, 25]], bottom=-30), Spline([(0, 0), (20, 10)], [3.0])
    exact = solve(section, arc, integration="closed-form").fos
    coarse, fine = (abs(solve(section, arc, integration=rule, divisions=n).fos - exact) for n in (16, 32))
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.15)
