"""Inputs on which a plausible factor would be wrong. Each folder's README gives the right one."""

import json

import pytest

from reference import SHARED

pytestmark = pytest.mark.usefixtures("shared")
INPUTS = SHARED / "inputs"


@pytest.mark.parametrize(
    ("name", "right"), [("crack-hides-shallow-slide/crack.toml", 1.038), ("short-water-table-pond/short.toml", 0.928)]
)
def test_a_section_gives_the_factor_of_its_twin(cli, name, right):
    assert json.loads(cli("section", INPUTS / name, "--json").stdout)["fos"] == pytest.approx(right, abs=1e-3)


@pytest.mark.parametrize(("name", "bishop"), [("pond6.toml", 1.387), ("pond9_99.toml", 1.715)])
def test_the_ordinary_method_is_a_little_below_bishops_under_a_pond(cli, name, bishop):
    found = cli(
        "section", INPUTS / "ordinary-with-pond" / name, "--method", "ordinary", "--surface", "circular", "--json"
    )
    assert 0.9 * bishop < json.loads(found.stdout)["fos"] < bishop


@pytest.mark.parametrize(("name", "right"), [("section.toml", 0.975), ("permanent.toml", 1.019)])
def test_a_load_at_the_toe_is_favourable(cli, name, right):
    (found,) = json.loads(cli("study", INPUTS / "ec7-favourable-loads" / name, "--json").stdout)["scenarios"]
    assert found["fos"] == pytest.approx(right, abs=1e-3)
