import math

import numpy as np
import pytest

import geoslope
import geoslope_io
from builders import CIRCLE, SOIL, kinds, moved, random_keys, slope
from geoslope import InputError, Polyline, Section, search, solve
from geoslope.equilibrium.methods import METHODS
from geoslope.slip_search.registry import SEARCHES

AUTO = {"depth": "auto"}
STIFF = SOIL | {"cohesion": 25}


def cut(run=6, **keys):
    return slope(STIFF, ground=[[-30, 0], [0, 0], [run, 10], [50, 10]], **{"tension_crack": AUTO} | keys)


def plane(degrees):
    return Polyline([(0, 0), (10 / math.tan(math.radians(degrees)), 10)])


@pytest.mark.parametrize(("run", "dip"), [(6, 30), (6, 40), (3, 45)])
def test_a_given_plane_takes_the_critical_crack_of_hoek_and_bray(run, dip):
    found = solve(cut(run), plane(dip), "janbu")
    assert found.crack_depth == pytest.approx(10 * (1 - math.sqrt(run / 10 * math.tan(math.radians(dip)))), rel=5e-3)
    assert found.surface.points(2)[-1, 1] == pytest.approx(10 - found.crack_depth)


@pytest.mark.parametrize("fill", [0, 0.5, 1])
def test_a_limited_crack_with_water_gives_the_wedge_formula(fill):
    found = solve(cut(0, tension_crack=AUTO | {"max_depth": 3, "water_fill": fill}), plane(45), "janbu")
    weight, thrust, half = 19 * (10**2 - 3**2) / 2, 9.81 * (3 * fill) ** 2 / 2, math.sqrt(0.5)
    resisting = 25 * 7 / half + (weight - thrust) * half * math.tan(math.radians(27))
    assert (found.crack_depth, found.fos) == pytest.approx((3, resisting / ((weight + thrust) * half)), rel=1e-3)


@pytest.mark.parametrize("fill", [0, 0.7])
@pytest.mark.parametrize("surface", ["circular", "general"])
def test_one_search_is_as_low_as_a_loop_over_depths(surface, fill):
    found = search(cut(12, tension_crack=AUTO | {"water_fill": fill, "max_depth": 5}), surface)
    looped = [search(cut(12, tension_crack={"depth": depth, "water_fill": fill}), surface) for depth in range(6)]
    assert found.fos == pytest.approx(min(each.fos for each in looped), rel=5e-3)
    fixed = cut(12, tension_crack={"depth": found.crack_depth, "water_depth": fill * found.crack_depth})
    assert solve(fixed, found.surface).fos == pytest.approx(found.fos, rel=1e-5)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_searches_the_crack(method):
    found = search(cut(12), method=method)
    assert found.method == method
    assert found.crack_depth > 0.5
    assert (
        0.85 * search(cut(12)).fos < found.fos < 1.005 * search(cut(12, tension_crack={"depth": 0}), method=method).fos
    )
    assert solve(found.section, found.surface, method).fos == pytest.approx(found.fos, rel=1e-6)


@pytest.mark.parametrize("name", SEARCHES)
def test_every_named_search_searches_the_crack(name):
    found = search(cut(12), name)
    assert found.crack_depth > 1
    assert found.fos == pytest.approx(search(cut(12)).fos, rel=0.02)


@pytest.mark.parametrize("method", METHODS)
def test_a_given_surface_is_as_low_as_with_any_fixed_crack(method):
    found = solve(slope(tension_crack=AUTO), CIRCLE, method)
    fixed = [solve(slope(tension_crack={"depth": depth}), CIRCLE, method).fos for depth in np.linspace(0, 2.5, 26)]
    assert found.fos == pytest.approx(min(fixed), rel=1e-4)
    assert solve(found.section, found.surface, method).fos == pytest.approx(found.fos, rel=1e-9)


def test_sand_takes_no_crack_worth_the_name():
    found = search(slope(SOIL | {"cohesion": 0}, tension_crack=AUTO))
    assert found.fos == pytest.approx(np.tan(np.radians(27)) / 0.5, rel=1e-3)
    assert found.crack_depth < 0.01


@pytest.mark.parametrize("seed", range(3))
def test_facing_position_and_units_do_not_matter(seed):
    keys = random_keys(seed) | {"tension_crack": AUTO | {"water_fill": 0.5}}
    found, twin = search(Section(**keys)), search(Section(**moved(keys, -1, 1e5, 3.0, 6.0)))
    assert twin.fos == pytest.approx(found.fos, rel=3e-3)


def test_the_slope_stands_at_exactly_its_yield_acceleration():
    ky = geoslope.yield_acceleration(cut(12)).ky
    assert ky < geoslope.yield_acceleration(cut(12, tension_crack={"depth": 0})).ky
    assert search(cut(12, seismic={"kh": ky})).fos == pytest.approx(1, abs=3e-3)


def test_the_studies_keep_the_crack():
    section, parameter = cut(12), "materials.soil.cohesion"
    found = search(section)
    (scenario,) = geoslope.solve_scenarios(section, [{"name": "static"}])
    assert (scenario.fos, scenario.solution.crack_depth) == pytest.approx((found.fos, found.crack_depth), rel=0.02)
    certain = geoslope.reliability(section, [{"parameter": parameter, "cov": 1e-4}], samples=50)
    assert certain.mean_fos == pytest.approx(found.fos, rel=2e-3)
    assert geoslope.back_analyse(section, parameter, found.fos).value == pytest.approx(25, rel=0.01)


@pytest.mark.parametrize("crack", [{"depth": 2}, {"depth": 2, "water_depth": 2}, {"depth": 3}])
def test_a_fixed_crack_hides_no_slide_above_its_foot(crack):
    ground = np.array([[-30, 0], [0, 0], [15, 10], [50, 10]])
    keys = {
        "ground": ground,
        "materials": {"cover": SOIL | {"cohesion": 2}, "rock": SOIL | {"cohesion": 60}},
        "layers": [{"material": "cover"}, {"material": "rock", "top": ground - (0, 1.5)}],
    }
    found = search(slope(tension_crack=crack, **keys))
    assert found.fos == pytest.approx(search(slope(**keys)).fos, rel=2e-3)
    assert (found.crack_depth, "crack_not_reached" in kinds(found)) == (0, True)


def test_a_file_that_names_no_crack_has_none():
    assert search(slope()).crack_depth == solve(slope(), CIRCLE).crack_depth == 0


def test_a_searched_crack_is_written_and_read_back(tmp_path):
    section = cut(tension_crack=AUTO | {"max_depth": 3, "water_fill": 0.5})
    geoslope_io.write_section(section, tmp_path / "cut.toml")
    assert geoslope_io.read_section(tmp_path / "cut.toml") == section


@pytest.mark.parametrize(
    ("crack", "words"),
    [
        ({"depth": "automatic"}, 'or "auto"'),
        ({"depth": -1}, "tension_crack.depth"),
        (AUTO | {"water_depth": 1}, "give water_fill"),
        (AUTO | {"water_fill": 1.5}, "tension_crack.water_fill"),
        ({"depth": 2, "max_depth": 3}, "applies only to"),
        ({"depth": 2, "water_depth": 1, "water_fill": 0.5}, "keep one"),
    ],
)
def test_a_crack_that_makes_no_sense_is_refused(crack, words):
    with pytest.raises(InputError, match=words):
        slope(tension_crack=crack)
