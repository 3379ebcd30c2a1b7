import numpy as np
import pytest

from builders import CIRCLE, SOIL, slope
from geoslope import Circle, InputError, Polyline, Section, Spline, solve

TWO = {"a": SOIL, "b": SOIL | {"cohesion": 20}}


def areas(section):
    return {zone.material: zone.shape.area for zone in section.geometry.zones}


def test_a_later_layer_pinches_out_those_above():
    section = slope(materials=TWO, layers=[{"material": "a"}, {"material": "b", "top": [[0, 5], [1, 5]]}])
    assert areas(section) == pytest.approx({"a": 5 * 30 + 5 * 10 / 2, "b": 80 * 15 + 5 * 40 + 5 * 10 / 2})


def test_a_lens_is_cut_out_of_its_layer():
    lens = {"material": "b", "polygon": [[10, -2], [14, -2], [14, -4], [10, -4]]}
    assert areas(slope(materials=TWO, layers=[{"material": "a"}], regions=[lens])) == pytest.approx({"a": 1592, "b": 8})


def test_regions_alone_with_rounded_vertices_make_the_layered_slope():
    layered = slope(materials=TWO, layers=[{"material": "a"}, {"material": "b", "top": [[0, 10 / 3], [1, 10 / 3]]}])
    upper = [[6.6667, 3.3334], [20, 10], [50, 10], [50, 3.3334]]
    lower = [[-30, 0], [0, 0], [6.666, 3.333], [50, 3.333], [50, -15], [-30, -15]]
    drawn = Section(materials=TWO, regions=[{"material": "a", "polygon": upper}, {"material": "b", "polygon": lower}])
    assert solve(drawn, CIRCLE).fos == pytest.approx(solve(layered, CIRCLE).fos, rel=1e-4)
    assert "repair" in [warning.kind for warning in drawn.warnings]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"botom": 3}, "botom: unknown key; did you mean 'bottom'"),
        (
            {"soil": {"unit_wieght": 19, "cohesion": 5}},
            "materials.soil.unit_wieght: unknown key; did you mean 'unit_weight'",
        ),
        ({"soil": SOIL | {"unit_weight": -19}}, "materials.soil.unit_weight: must be greater than 0"),
        ({"soil": SOIL | {"cohesion": True}}, "cohesion: must be a number"),
        ({"soil": SOIL | {"cohesion": float("nan")}}, "cohesion: must be a finite number"),
        ({"soil": SOIL | {"strength": "undrained"}}, "friction_angle: has no effect"),
        ({"soil": {"strength": "hoek-brown", "unit_weight": 25, "ucs": 3e4, "mi": 9}}, "gsi: is missing"),
        ({"soil": {"unit_weight": 19}}, "has no strength"),
        ({"layers": [{"material": "soyl"}]}, r"layers\[1\].material: 'soyl' is not a material; did you mean 'soil'"),
        ({"layers": [{"material": "soil"}] * 2}, r"layers\[2\].top: is missing"),
        ({"ground": [[0, 0], [9, 5], [8, 6], [20, 6]]}, "ground: turns back at point 3"),
        ({"ground": [[0, 0], [9]]}, "ground: point 2"),
        ({"bottom": 11}, "bottom: is not below the ground"),
        ({"bottom": "deep"}, "bottom: must be a number"),
        ({"surcharges": [{"x": [60, 70], "pressure": 5}]}, "is off the ground"),
        ({"tension_crack": {"depth": 1, "water_depth": 2}}, "cannot be more than the crack's depth"),
        ({"layers": [], "regions": [{"material": "soil", "polygon": [[0, 0], [20, 10], [20, 0]]}]}, "no material at"),
    ],
)
def test_bad_input_names_the_key_and_the_mend(keys, words):
    with pytest.raises(InputError, match=words) as caught:
        slope(**keys)
    assert "\n" not in str(caught.value)


def test_assumptions_and_doubtful_values_are_reported():
    assert [warning.kind for warning in slope(SOIL | {"unit_weight": 120}, bottom=None).warnings] == [
        "assumption",
        "doubtful_value",
    ]


def test_a_changed_copy_has_its_own_geometry():
    section = slope()
    assert areas(section.replace(bottom=-5))["soil"] == pytest.approx(areas(section)["soil"] - 800)


def test_points_run_left_to_right_and_keep_the_kinks():
    points = Polyline([(9, 5), (3.3, -1), (0, 0)]).points(200)
    assert points.shape == (200, 2)
    assert (np.diff(points[:, 0]) > 0).all()
    assert [3.3, -1] in points.tolist()
    assert Spline([(0, 0), (4, 2)], [1.5]).points(3)[1] == pytest.approx((2, -0.5))


@pytest.mark.parametrize(
    "make", [lambda: Circle(0, 0, -1), lambda: Polyline([(0, 0)]), lambda: Polyline([(0, 0), (5, 1), (4, 3)])]
)
def test_impossible_surfaces_are_refused(make):
    with pytest.raises(InputError):
        make()


def test_the_geometry_cannot_be_changed_under_other_sections():
    with pytest.raises(ValueError, match="read-only"):
        slope().geometry.ground[:, 1] += 1
