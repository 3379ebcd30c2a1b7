"""Features with no published case, each tied to one that has."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from builders import CIRCLE, POLYLINE, SOIL, kinds, slope
from geoslope import Circle, InputError, NoSolutionError, Polyline, solve

CLAY = {"strength": "undrained", "unit_weight": 18, "cohesion": 25}
ROCK = {"strength": "hoek-brown", "unit_weight": 25, "ucs": 20000, "gsi": 30, "mi": 8, "disturbance": 0.7}
SEAM = {"materials": {"soil": SOIL, "weak": SOIL | {"cohesion": 1, "friction_angle": 12}}}
methods = pytest.mark.parametrize("method", ["bishop", "janbu", "spencer", "morgenstern-price"])


def fos(section, surface=CIRCLE, method="spencer", **options):
    return solve(section, surface, method, **options).fos


@methods
def test_a_line_load_is_a_narrow_surcharge(method):
    strip = slope(surcharges=[{"x": [21.999, 22.001], "pressure": 80 / 0.002}])
    assert fos(slope(line_loads=[{"x": 22, "force": 80}]), method=method) == pytest.approx(
        fos(strip, method=method), rel=1e-5
    )


@methods
def test_an_inclined_line_load_is_a_narrow_normal_surcharge(method):
    strip = slope(surcharges=[{"x": [11.999, 12.001], "pressure": 80 / np.hypot(0.002, 0.001), "direction": "normal"}])
    load = {"x": 12, "force": 80, "angle": np.degrees(np.arctan(0.5)) - 90}
    assert fos(slope(line_loads=[load]), method=method) == pytest.approx(fos(strip, method=method), rel=1e-5)


def test_a_varying_surcharge_is_many_uniform_ones():
    steps = [{"x": [x, x + 0.1], "pressure": 5 * (x + 0.05 - 14)} for x in np.arange(14, 30, 0.1)]
    assert fos(slope(surcharges=[{"x": [14, 30], "pressure": [0, 80]}])) == pytest.approx(
        fos(slope(surcharges=steps)), rel=2e-5
    )


@methods
def test_kv_scales_the_unit_weight(method):
    assert fos(slope(seismic={"kv": 0.2}), method=method) == pytest.approx(
        fos(slope(SOIL | {"unit_weight": 19 * 1.2}), method=method), rel=1e-9
    )


def test_saturated_unit_weight_is_a_heavier_layer():
    water = {"table": [[0, -0.5], [30, 6]]}
    layers = [{"material": "soil"}, {"material": "wet", "top": water["table"]}]
    twin = slope(materials={"soil": SOIL, "wet": SOIL | {"unit_weight": 22}}, layers=layers, water=water)
    assert fos(slope(SOIL | {"saturated_unit_weight": 22}, water=water)) == pytest.approx(fos(twin), rel=1e-9)


def test_ru_replaces_the_water_table():
    at_ground = {"table": slope().ground}
    assert fos(slope(SOIL | {"ru": 9.81 / 19})) == pytest.approx(fos(slope(water=at_ground)), rel=1e-9)
    assert fos(slope(SOIL | {"ru": 0}, water=at_ground)) == pytest.approx(fos(slope()), rel=1e-9)


def test_us_units_have_their_own_water():
    water = {"table": [[0, 0], [30, 6]]}
    soil = {"unit_weight": 120, "cohesion": 60, "friction_angle": 27}
    assert fos(slope(soil, units="US", water=water)) == fos(slope(soil, water=water | {"unit_weight": 62.4}))


@pytest.mark.parametrize("datum", [None, 4.0])
def test_a_strength_gradient_is_many_thin_layers(datum):
    top = np.array(slope().ground) if datum is None else np.array([[0, datum], [1, datum]])
    depths = np.arange(0, 10, 0.025)
    materials = {"top": CLAY} | {f"{depth}": CLAY | {"cohesion": 25 + 3 * (depth + 0.0125)} for depth in depths}
    layers = [{"material": "top"}] + [{"material": f"{depth}", "top": top - (0, depth)} for depth in depths]
    graded = slope(CLAY | {"cohesion_gradient": 3, "cohesion_datum": datum})
    assert fos(graded, method="bishop") == pytest.approx(
        fos(slope(materials=materials, layers=layers), method="bishop"), rel=2e-4
    )


def test_a_wet_crack_gives_the_wedge_formula():
    depth, angle = 4.0, np.radians(20)
    reach = (10 - depth) / np.tan(angle)
    section = slope(ground=[[-30, 0], [0, 0], [5, 10], [50, 10]], tension_crack={"depth": depth, "water_depth": 3})
    weight, push = 19 * (reach * (10 + depth) / 2 - 25), 9.81 * 3**2 / 2
    normal, driving = weight * np.cos(angle) - push * np.sin(angle), weight * np.sin(angle) + push * np.cos(angle)
    found = solve(section, Polyline([(0, 0), (10 / np.tan(angle), 10)]), "janbu")
    assert found.fos == pytest.approx((8 * reach / np.cos(angle) + normal * np.tan(np.radians(27))) / driving, rel=1e-9)
    assert found.surface.points(2)[-1] == pytest.approx((reach, 10 - depth))


@pytest.mark.parametrize("ground", [[[-30, 0], [0, 0], [0, 10], [50, 10]], [[0, 0], [0, 10], [50, 10]]])
@pytest.mark.parametrize("toe", [0, 4])
def test_a_plane_from_a_vertical_face(ground, toe):
    plane = Polyline([(0, toe), (10 - toe, 10)])
    assert fos(slope(CLAY, ground=ground), plane, "janbu") == pytest.approx(4 * 25 / (18 * (10 - toe)))


def test_hoek_brown_strength_touches_the_mohr_circles_at_failure():
    mb, s = 8 * np.exp(-70 / (28 - 14 * 0.7)), np.exp(-70 / (9 - 3 * 0.7))
    a = 0.5 + (np.exp(-2) - np.exp(-20 / 3)) / 6

    def envelope(normal):
        def shear_squared(minor):
            return (normal - minor) * (minor + 20000 * (mb * minor / 20000 + s) ** a - normal)

        return np.sqrt(
            -minimize_scalar(
                lambda minor: -shear_squared(minor), bounds=(-s * 20000 / mb, normal), options={"xatol": 1e-9}
            ).fun
        )

    slices = solve(slope(ROCK, water={"table": [[0, 0], [30, 6]]}), CIRCLE).slices()
    assert slices.shear_stress * slices.fos == pytest.approx(
        [envelope(n) for n in slices.normal_stress - slices.pore_pressure], rel=1e-6
    )


@pytest.mark.parametrize("error", [0, 4e-4, -4e-4])
def test_a_surface_along_a_boundary_takes_the_weaker_side(error):
    def block(level):
        return Polyline([(-2, 0), (0, level), (16, level), (25, 10)])

    for order, inside in ((("soil", "weak"), -1.002), (("weak", "soil"), -0.998)):
        section = slope(**SEAM, layers=[{"material": order[0]}, {"material": order[1], "top": [[0, -1], [1, -1]]}])
        assert fos(section, block(-1 + error)) == pytest.approx(fos(section, block(inside)), rel=2e-3)


def test_interslice_functions():
    def by(function):
        return fos(slope(), POLYLINE, "morgenstern-price", interslice=function)

    assert by("constant") == pytest.approx(fos(slope(), POLYLINE), rel=1e-8)
    assert by("trapezoid") == pytest.approx(by([[0, 0], [0.25, 2], [0.75, 2], [1, 0]]), rel=1e-8)
    assert by("half-sine") < by("clipped-sine") < by("constant")


def test_the_lambda_curves_start_at_janbu_and_bishop_and_cross_at_the_solution():
    found = solve(slope(), CIRCLE, "morgenstern-price")
    curves = found.lambda_curves([0, found.lambda_])
    assert curves.force == pytest.approx([fos(slope(), method="janbu"), found.fos], rel=1e-6)
    assert curves.moment == pytest.approx([fos(slope(), method="bishop"), found.fos], rel=1e-6)


def test_rigorous_janbu_keeps_its_thrust_near_the_lower_third():
    slices = solve(slope(SOIL | {"cohesion": 0}), CIRCLE, "janbu-rigorous").slices()
    x, thrust = slices.interface_x[15:-15], slices.thrust_line[15:-15]
    base, ground = CIRCLE.levels(x), np.interp(x, *np.array(slope().ground).T)
    assert (thrust - base) / (ground - base) == pytest.approx(1 / 3, abs=0.04)


def test_tension_is_named_and_a_crack_removes_it():
    cracked = solve(slope(CLAY, tension_crack={"depth": 3}), CIRCLE)
    uncracked = solve(slope(CLAY), CIRCLE)
    assert "base_tension" in kinds(uncracked) - kinds(cracked)
    assert not uncracked.slices().admissibility["base_in_compression"]
    assert not uncracked.slices().admissibility["interfaces_in_compression"]
    assert cracked.slices().admissibility["base_in_compression"]


def test_a_small_m_alpha_is_named():
    assert "small_m_alpha" in kinds(solve(slope(CLAY), Circle(8, 10.2, 14), "bishop"))


@pytest.mark.parametrize(
    ("section", "surface", "method", "outcome"),
    [
        (slope(), Circle(-15, 5, 8), "spencer", "no_driving_force"),
        (slope(SOIL | {"cohesion": 0, "friction_angle": 0}), CIRCLE, "bishop", "no_strength"),
        (
            slope(SOIL | {"cohesion": 0}, seismic={"kh": 0.2}),
            Polyline([(0, 0), (30, 10)]),
            "spencer",
            "no_admissible_root",
        ),
        (slope(), Polyline([(-1, 0), (-0.9, -4), (12, -3), (25, 10)]), "corps-1", "no_admissible_root"),
    ],
)
def test_no_factor_has_a_named_outcome(section, surface, method, outcome):
    with pytest.raises(NoSolutionError) as caught:
        solve(section, surface, method)
    assert caught.value.outcome == outcome


@pytest.mark.parametrize(
    ("surface", "options", "words"),
    [
        (Circle(0, 90, 5), {}, "does not cut the ground"),
        (Circle(10, 12, 28), {}, "below the section's bottom"),
        (Circle(40, 30, 35), {}, "edge of the section"),
        (Circle(12, 6, 9), {}, "overhang"),
        (Polyline([(0, 0), (18, 2)]), {}, "ends 7 below the ground"),
        (CIRCLE, {"method": "spenser"}, "did you mean 'spencer'"),
        (CIRCLE, {"interslice": "trapezoid"}, "takes no interslice function"),
        (CIRCLE, {"method": "sarma-3", "interslice": [[0, 1], [0.5, 1]]}, "An interslice function is"),
        (CIRCLE, {"method": "sarma-3", "integration": "closed-form"}, "No closed form"),
    ],
)
def test_a_surface_or_option_that_does_not_fit_is_refused(surface, options, words):
    with pytest.raises(InputError, match=words):
        solve(slope(), surface, **options)
