import pytest

import reference
from geoslope import solve
from geoslope.slip_search.registry import SEARCHES
from plain_slices import PlainSlices
from reference import YALCIN


def test_the_default_finds_the_best_known(searched):
    check, section = searched, reference.case(searched["case"])
    runs = [reference.run_search(check, seed=seed) for seed in range(5)]
    assert max(found.fos for found in runs) <= 1.005 * check["best_known"]
    for found in runs:
        assert solve(section, found.surface, check["method"]).fos == pytest.approx(found.fos, rel=1e-7)
        assert found.depth >= check.get("min_depth", 0) - 1e-9
    lowest = min(runs, key=lambda found: found.fos)
    if lowest.fos < 0.99 * check["best_known"]:
        assert lowest.lambda_ > 0.01
        assert not {"small_m_alpha", "lambda_limit"} & {warning.kind for warning in lowest.warnings}
        plain = PlainSlices(section, lowest.surface.points(2), count=2000, strips=300)
        assert plain.fos("spencer", lowest.fos, lowest.lambda_) == pytest.approx(lowest.fos, rel=1e-3)


@pytest.mark.parametrize("name", SEARCHES)
def test_each_named_search_comes_near_on_a_plain_slope(name):
    check = YALCIN["yalcin_1"]
    found = reference.run_search(check, surface=name)
    # No circle is within 0.7% of the best general surface.
    assert 0.999 < found.fos / check["best_known"] < 1.01
    left, right = found.surface.points(2)[[0, -1], 0]
    assert left <= 17.6 + 1e-6
    assert right >= 42 - 1e-6


@pytest.mark.parametrize("check", YALCIN.values(), ids=YALCIN)
def test_scaled_quadratic_splines_match_the_thesis(check):
    assert reference.run_search(check, surface="sqs").fos <= 1.005 * check["published_median"]
