"""Each published search starts from the critical circle, so each must show work that the circle cannot give."""

from functools import cache

import pytest

from geoslope.slip_search.registry import SEARCHES
from reference import YALCIN, run_search

PLAIN, SEAM = "yalcin_2i", "yalcin_6i"
SEEDS = range(3)
# How far above the best known factor each may end on the plain slope, where the best circle is 1.4% above it.
# Each allowance is over the worst of 60 seeds, and under what the search gives before its optimiser starts.
FREE_SHAPES = {
    "sqs": 0.002,
    "qs": 0.002,
    "malkawi": 0.008,
    "cheng-equal": 0.004,
    "cheng-variable": 0.004,
    "sun": 0.004,
    "genetic": 0.006,
    "avlg": 0.008,
}
CIRCLES, ELLIPSES = ("circle-simplex", "circle-grid"), ("ellipse-simplex", "ellipse-grid")
# The first box is so large that the first trials lie far apart. The second leaves out the critical circle's centre.
WIDE, ASIDE = ((-20, 60), (10, 90)), ((0, 6), (20, 40))


def runs(case, name, **options):
    return [run_search(YALCIN[case], surface=name, seed=seed, **options) for seed in SEEDS]


@cache
def best_circle(case):
    return run_search(YALCIN[case], surface="circular").fos


def test_no_named_search_is_left_out():
    assert {"general", "circular", *FREE_SHAPES, *CIRCLES, *ELLIPSES} == set(SEARCHES)


@pytest.mark.parametrize(("name", "allowance"), FREE_SHAPES.items())
def test_a_free_shape_closes_in_on_the_minimum(name, allowance):
    best = YALCIN[PLAIN]["best_known"]
    for found in runs(PLAIN, name):
        assert 0.999 * best < found.fos < (1 + allowance) * best < best_circle(PLAIN)


@pytest.mark.parametrize("name", FREE_SHAPES)
def test_a_free_shape_follows_a_seam_that_no_circle_can(name):
    _, median, _ = sorted(found.fos for found in runs(SEAM, name))
    assert 0.999 * YALCIN[SEAM]["best_known"] < median < 0.96 * best_circle(SEAM)


@pytest.mark.parametrize("name", ELLIPSES)
def test_an_ellipse_closes_in_below_the_best_circle(name):
    # The simplex stalls for about one seed in sixty.
    _, median, _ = sorted(found.fos for found in runs(PLAIN, name, centres=WIDE))
    assert YALCIN[PLAIN]["best_known"] < median < 0.993 * best_circle(PLAIN)


@pytest.mark.parametrize("name", CIRCLES)
def test_a_circle_closes_in_from_a_wide_box(name):
    for found in runs(PLAIN, name, centres=WIDE):
        assert found.fos == pytest.approx(best_circle(PLAIN), rel=1e-3)


@pytest.mark.parametrize("name", CIRCLES)
def test_a_circle_keeps_to_a_box_that_leaves_out_the_best(name):
    for found in runs(PLAIN, name, centres=ASIDE):
        for (low, high), value in zip(ASIDE, (found.surface.xc, found.surface.zc), strict=True):
            assert low - 1e-6 <= value <= high + 1e-6
        assert found.fos > 1.1 * best_circle(PLAIN)
