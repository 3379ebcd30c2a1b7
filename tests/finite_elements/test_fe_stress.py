"""The factor on finite-element stresses."""

import numpy as np
import pytest

import reference
from builders import CIRCLE, POLYLINE, SOIL, kinds, loaded_slope, slope
from geoslope import Circle, InputError, NoSolutionError, search, solve, yield_acceleration
from geoslope.finite_elements.elasticity import elastic_stresses

CLAY = {"strength": "undrained", "unit_weight": 19, "cohesion": 40}


def fos(section, surface=CIRCLE):
    return solve(section, surface, "fe-stress").fos


def test_it_gives_the_published_factor_on_a_given_circle_and_by_a_search():
    """Liu, Shao and Li 2015, in Hajiazizi, Heydari and Shahlaei 2017, table 4."""
    section = reference.case("hajiazizi_2")
    assert fos(section, Circle(14.407, 11.854, 11.853)) == pytest.approx(1.384, abs=0.008)
    found = search(section, "circular", "fe-stress")
    assert (found.fos, found.method) == (pytest.approx(1.384, abs=0.008), "fe-stress")
    assert found.slices().fos == pytest.approx(found.fos, rel=2e-3)
    assert not kinds(found) & {"assumption", "elastic_stresses"}


def test_under_level_ground_the_effective_stresses_are_those_at_rest():
    section = slope(SOIL | {"poissons_ratio": 0.25}, ground=[[0, 0], [40, 0]], water={"table": [[0, -3], [40, -3]]})
    mesh, origin, values = elastic_stresses(section, 0.0)
    depth = -(mesh.corners + origin)[..., 1]
    pore = 9.81 * np.maximum(depth - 3, 0)
    mean, half, shear = np.moveaxis(values, 2, 0)
    assert half - mean == pytest.approx(19 * depth, abs=1e-3)
    assert -mean - half - pore == pytest.approx((19 * depth - pore) / 3, abs=1e-3)
    assert shear == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize(
    "keys", [{}, {"seismic": {"kh": 0.15, "kv": 0.05}}, loaded_slope().model_dump(include={"water", "line_loads"})]
)
def test_on_a_circle_in_clay_any_balanced_stresses_give_the_factor_of_the_moments(keys):
    section = slope(CLAY, **keys)
    assert fos(section) == pytest.approx(solve(section, CIRCLE, "bishop").fos, rel=2e-3)


def test_the_forces_on_the_base_balance_the_mass():
    slices = solve(slope(seismic={"kh": 0.1}), POLYLINE, "fe-stress").slices(200)
    assert abs(slices.interslice_normal[-1]) + abs(slices.interslice_shear[-1]) < 0.003 * slices.weight.sum()


def test_the_mirror_image_has_the_same_factor():
    mirrored = slope(ground=[[-50, 10], [-20, 10], [0, 0], [30, 0]], seismic={"kh": 0.1})
    assert fos(mirrored, Circle(-6, 22, 23.5)) == pytest.approx(fos(slope(seismic={"kh": 0.1})), rel=1e-3)


def test_under_still_water_it_is_the_factor_with_buoyant_weight():
    assert fos(slope(water={"table": [[-30, 30], [50, 30]]})) == pytest.approx(
        fos(slope(SOIL | {"unit_weight": 9.19})), rel=1e-3
    )


def test_only_the_ratio_of_the_moduli_counts():
    def layered(upper, lower):
        materials = {"upper": SOIL | {"youngs_modulus": upper}, "lower": SOIL | {"youngs_modulus": lower}}
        return slope(
            materials=materials, layers=[{"material": "upper"}, {"material": "lower", "top": [[-30, 2], [50, 2]]}]
        )

    assert fos(layered(1e4, 1e5)) == pytest.approx(fos(layered(1e7, 1e8)), rel=1e-6)
    assert fos(layered(1e4, 1e5)) != pytest.approx(fos(layered(1e5, 1e4)), rel=0.01)
    with pytest.raises(InputError, match=r"materials\.lower\.youngs_modulus"):
        fos(layered(1e4, None))


def test_hoek_brown_rock_takes_its_strength_at_the_elastic_normal_stress():
    rock = slope({"strength": "hoek-brown", "unit_weight": 25, "ucs": 3e4, "gsi": 10, "mi": 2})
    assert fos(rock) == pytest.approx(solve(rock, CIRCLE).fos, rel=0.03)


def test_a_ratio_that_was_assumed_is_reported():
    assert any("poissons_ratio, so 0.3 " in notice for notice in solve(slope(), CIRCLE, "fe-stress").warnings)


def test_on_a_steep_cut_it_warns_that_it_may_be_too_high():
    check, section = reference.CUTS[0], reference.cut("cut_00")
    found = search(section, method="fe-stress", min_depth=1)
    assert found.fos > check["upper"]
    assert "elastic_stresses" in kinds(found)


def test_it_warns_too_where_spencer_s_method_has_no_solution_to_compare_with():
    section, circle = slope(CLAY, ground=[[-15, 0], [0, 0], [2, 10], [25, 10]]), Circle(0, 14, 13.8)
    with pytest.raises(NoSolutionError):
        solve(section, circle)
    assert "elastic_stresses" in kinds(solve(section, circle, "fe-stress"))


def test_what_it_cannot_do_is_refused():
    with pytest.raises(InputError, match="yield acceleration"):
        yield_acceleration(slope(), "fe-stress")
    with pytest.raises(InputError, match=r"tension_crack\.water_fill"):
        fos(slope(tension_crack={"depth": 1, "water_fill": 1}))
