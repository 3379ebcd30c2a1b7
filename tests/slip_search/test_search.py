from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from builders import SOIL, kinds, moved, random_keys, slope
from geoslope import InputError, NoSolutionError, Section, search, solve
from geoslope.equilibrium.methods import METHODS

CLAY = {"strength": "undrained", "unit_weight": 20, "cohesion": 50}


def cut(run, soil):
    return slope(soil, ground=[[-30, 0], [0, 0], [run, 10], [50, 10]])


@pytest.mark.parametrize("method", METHODS)
def test_every_method_searches(method):
    section = Section(**random_keys(1))
    general, circular = search(section, method=method), search(section, "circular", method)
    assert 0.8 * search(section).fos < general.fos <= circular.fos
    assert solve(section, general.surface, method).fos == pytest.approx(general.fos, rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_facing_and_position_do_not_matter(seed):
    keys = random_keys(seed)
    found, twin = search(Section(**keys)), search(Section(**moved(keys, -1, 1e6)))
    assert (found.direction, twin.direction) == ("left", "right")
    assert twin.fos == pytest.approx(found.fos, rel=2e-3)


def test_one_seed_gives_one_answer_on_any_threads():
    section = Section(**random_keys(0))
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: search(section, seed=7).fos, range(8))) == {search(section, seed=7).fos}


@pytest.mark.parametrize("method", ["bishop", "spencer"])
def test_a_vertical_cut_in_clay_gives_taylors_number(method):
    assert search(cut(0, CLAY), "circular", method).fos == pytest.approx(3.83 * 50 / (20 * 10), rel=1e-3)


@pytest.mark.parametrize("crack", [0, 2])
@pytest.mark.parametrize("kind", ["circular", "general"])
def test_surfaces_from_vertical_faces_solve_to_the_same_factor(kind, crack):
    ground = [[-30, 0], [0, 0], [0, 3], [14, 10], [14, 12], [40, 12]]
    found = search(slope(SOIL | {"cohesion": 20}, ground=ground, tension_crack={"depth": crack}), kind)
    assert solve(found.section, found.surface, found.method).fos == pytest.approx(found.fos, rel=1e-6)


def test_sand_fails_as_a_sliver_at_the_infinite_slope_factor():
    found = search(slope(SOIL | {"cohesion": 0}))
    assert found.fos == pytest.approx(np.tan(np.radians(27)) / 0.5, rel=1e-3)
    assert "sliver" in kinds(found)


def test_a_thin_seam_is_found_unaided():
    materials = {"soil": SOIL | {"cohesion": 30}, "seam": SOIL | {"cohesion": 0, "friction_angle": 8}}
    tops = [
        {"material": name, "top": [[-30, level - 3], [50, level + 5]]}
        for name, level in (("seam", -1), ("soil", -1.03))
    ]
    section = slope(materials=materials, layers=[{"material": "soil"}, *tops])
    slices = search(section).slices()
    assert slices.width[np.array(slices.material) == "seam"].sum() > 12


def test_circles_run_along_impenetrable_rock_and_nothing_enters_it():
    materials = {"soil": CLAY, "rock": {"strength": "impenetrable", "unit_weight": 25}}
    section = slope(materials=materials, layers=[{"material": "soil"}, {"material": "rock", "top": [[0, -1], [1, -1]]}])
    for kind in ("circular", "general"):
        found = search(section, kind)
        assert found.surface.points(200)[:, 1].min() == pytest.approx(-1, abs=1e-3)
        assert solve(section, found.surface).fos == pytest.approx(found.fos, rel=1e-6)


@pytest.mark.parametrize("kind", ["circular", "general"])
def test_each_bench_and_the_whole_slope_are_modes(kind):
    found = search(slope(ground=[[-30, 0], [0, 0], [8, 6], [16, 6], [25, 12], [60, 12]]), kind)
    spans = [tuple(mode.surface.points(2)[[0, -1], 0]) for mode in (found, *found.modes)]
    assert [mode.fos for mode in found.modes] == sorted(mode.fos for mode in found.modes)
    assert any(right < 16 for _, right in spans)
    assert any(left > 12 for left, _ in spans)
    assert any(left < 1 and right > 25 for left, right in spans)


def test_a_plain_slope_has_one_mode():
    assert search(slope(), "circular").modes == search(slope()).modes == ()


@pytest.mark.parametrize(
    ("section", "limits", "kind", "holds"),
    [
        (slope(), {"left": (-20, -8)}, "limit", lambda found: found.surface.points(2)[0, 0] <= -8),
        (slope(), {"right": (30, 45)}, "limit", lambda found: found.surface.points(2)[-1, 0] >= 30),
        (slope(), {"min_depth": 8}, "min_depth", lambda found: found.depth >= 8),
        (slope(), {"max_depth": 2}, "max_depth", lambda found: found.depth <= 2),
        (slope(CLAY, bottom=-3), {}, "bottom", lambda found: found.surface.points(99)[:, 1].min() >= -3),
        (slope(ground=[[-30, 0], [0, 0], [20, 10]]), {}, "edge", lambda found: found.surface.points(2)[-1, 0] <= 20),
    ],
)
@pytest.mark.parametrize("surface", ["circular", "general"])
def test_an_active_limit_is_kept_and_named(section, limits, kind, holds, surface):
    found = search(section, surface, **limits)
    assert holds(found)
    assert kind in kinds(found) - kinds(search(slope(), surface))


def test_a_minimum_set_by_the_methods_own_limits_says_so():
    assert "unsolved" in kinds(search(cut(5, CLAY), "circular"))
    assert "lambda_limit" in kinds(search(cut(8, CLAY)))


def test_rejections_are_counted_by_reason():
    found = search(slope(), min_depth=3)
    assert 0 < found.rejected["wrong_depth"] < sum(found.rejected.values()) < found.trials


@pytest.mark.parametrize("sign", [1, -1])
def test_the_grid_keeps_its_map(sign):
    section = slope(ground=np.array(slope().ground) * (sign, 1))
    found = search(section, "circle-grid", "bishop", centres=(sorted((-8 * sign, 12 * sign)), (15, 35)))
    grid = found.factor_map
    row, column = np.unravel_index(np.nanargmin(grid.fos), grid.fos.shape)
    assert (grid.x[column], grid.z[row]) == pytest.approx((found.surface.xc, found.surface.zc), abs=2)
    assert np.nanmin(grid.fos) == pytest.approx(search(section, "circular", "bishop").fos, rel=3e-3)


@pytest.mark.parametrize("optimiser", ["de", "simplex", "genetic"])
@pytest.mark.parametrize("generator", ["qs", "circle-simplex"])
def test_generators_and_optimisers_combine(generator, optimiser):
    assert search(slope(), generator, optimiser=optimiser).fos == pytest.approx(search(slope()).fos, rel=0.01)


@pytest.mark.parametrize(
    ("section", "limits", "outcome"),
    [(slope(ground=[[0, 0], [50, 0]]), {}, "flat"), (slope(), {"min_depth": 40}, "no_admissible_surface")],
)
def test_no_surface_has_a_named_outcome(section, limits, outcome):
    with pytest.raises(NoSolutionError) as caught:
        search(section, **limits)
    assert caught.value.outcome == outcome


@pytest.mark.parametrize(
    "options",
    [
        {"surface": "sircular"},
        {"left": (5, 1)},
        {"left": (-90, -80)},
        {"left": (9, 12), "right": (0, 3)},
        {"min_depth": -1},
        {"seed": -1},
        {"optimiser": "de"},
        {"effort": 0},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        search(slope(), **options)
