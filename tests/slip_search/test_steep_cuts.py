"""Against rigorous bounds by limit analysis. `benchmarks/cuts.py` does the same with 30 seeds."""

import pytest

import reference
from builders import kinds
from geoslope import Section, search, solve
from hard_sections import steep_cut

each_cut = pytest.mark.parametrize("check", reference.CUTS, ids=lambda check: check["case"])


@each_cut
def test_with_no_crack_the_factor_is_near_its_bounds(check):
    for seed in range(3):
        assert 0.88 * check["lower"] < search(reference.cut(check["case"]), seed=seed).fos < 1.03 * check["upper"]


@each_cut
def test_a_searched_crack_finds_the_lowest_known(check):
    section = reference.cut(check["case"]).replace(tension_crack={"depth": "auto"})
    for seed in range(3):
        found = search(section, min_depth=1, seed=seed)
        assert found.fos < 1.005 * check["cracked"]
        assert not kinds(found) & {"lambda_limit", "unsolved"}


@pytest.mark.parametrize("method", ["spencer", "morgenstern-price"])
@pytest.mark.parametrize("seed", range(8))
def test_a_surface_with_no_root_is_not_passed_over(seed, method):
    section = Section(**steep_cut(seed))
    found = search(section, method=method)
    assert found.fos < 1.03 * search(section, "circular", "bishop").fos
    assert solve(section, found.surface, found.method).fos == pytest.approx(found.fos, rel=1e-6)
    assert ("unsolved" in kinds(found)) == (found.method != method or found.crack_depth > 0)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("number", "crack"), [(39, 0), (13, 0), (13, 0.5)])
def test_a_root_with_very_steep_interslice_forces_does_not_hide_the_circle(number, crack, seed):
    section = Section(**steep_cut(number), tension_crack={"depth": crack})
    assert search(section, seed=seed).fos < 1.01 * search(section, "circular", "bishop").fos


@pytest.mark.parametrize("seed", range(5))
def test_a_block_that_loses_its_root_when_solved_exactly_is_not_passed_over(seed):
    section = Section(**steep_cut(252))
    assert search(section, seed=seed).fos < 1.02 * search(section, method="morgenstern-price").fos


@pytest.mark.parametrize("seed", range(5))
def test_a_search_that_stops_just_short_of_lambda_zero_says_so(seed):
    found = search(Section(**steep_cut(559)), seed=seed)
    assert kinds(found) & {"lambda_limit", "unsolved"}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("number", [1106, 1141, 1220])
def test_a_polyline_that_loses_its_root_when_solved_exactly_does_not_leave_a_mere_circle(number, seed):
    section = Section(**steep_cut(number))
    assert search(section, seed=seed).fos < 0.99 * search(section, "circular").fos


def test_a_lower_polyline_that_cannot_be_solved_exactly_is_reported():
    notices = [notice for seed in range(6) for notice in search(Section(**steep_cut(1426)), seed=seed).warnings]
    assert any(notice.kind == "lambda_limit" and "no exact solution" in str(notice) for notice in notices)


def test_a_factor_carries_the_name_of_the_method_that_gave_it():
    section = Section(**steep_cut(11))
    found = search(section)
    assert (found.method, found.lambda_) == ("bishop", None)
    assert found.fos == pytest.approx(search(section, "circular", "bishop").fos, rel=1e-3)
    assert "spencer has no sound solution" in next(each for each in found.warnings if each.kind == "unsolved")
