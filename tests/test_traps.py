"""Made-up inputs on which a plausible factor would be wrong."""

import json

import pytest
import tomli_w

SLOPE = {
    "ground": [[0, 0], [20, 0], [35, 10], [60, 10]],
    "bottom": -10,
    "materials": {"soil": {"unit_weight": 20, "cohesion": 8, "friction_angle": 28}},
    "layers": [{"material": "soil"}],
}
# The crack is deeper than the weak cover, whose slide must still be found.
CRACKED = SLOPE | {
    "materials": {
        "cover": {"unit_weight": 19, "cohesion": 2, "friction_angle": 28},
        "clay": {"unit_weight": 20, "cohesion": 40, "friction_angle": 30},
    },
    "layers": [{"material": "cover"}, {"material": "clay", "top": [[x, z - 1.5] for x, z in SLOPE["ground"]]}],
    "tension_crack": {"depth": 2, "water_depth": 2},
}
# Held level from where it meets the face, this table would prop the toe with a pond.
SHORT_TABLE = SLOPE | {"water": {"table": [[27.5, 5], [40, 8], [60, 8.5]]}}
EMBANKMENT = {
    "ground": [[0, 0], [20, 0], [32, 6], [60, 6]],
    "bottom": -6,
    "materials": {
        "fill": {"unit_weight": 19, "cohesion": 20, "friction_angle": 34},
        "clay": {"strength": "undrained", "unit_weight": 18, "cohesion": 34.5},
    },
    "layers": [{"material": "fill"}, {"material": "clay", "top": [[0, 0], [60, 0]]}],
}


@pytest.fixture
def printed(cli, tmp_path):
    def run(command, keys, *options):
        (tmp_path / "section.toml").write_text(tomli_w.dumps({"format": 1, **keys}))
        return json.loads(cli(command, tmp_path / "section.toml", *options, "--json").stdout)

    return run


@pytest.mark.parametrize(("keys", "right"), [(CRACKED, 1.038), (SHORT_TABLE, 0.928)], ids=["crack", "short table"])
def test_a_section_gives_the_factor_of_its_twin(printed, keys, right):
    """One twin has no crack, and the other has its table drawn on down the face."""
    assert printed("section", keys)["fos"] == pytest.approx(right, abs=1e-3)


@pytest.mark.parametrize(("level", "bishop"), [(6, 1.387), (9.99, 1.715)])
def test_the_ordinary_method_is_a_little_below_bishops_under_a_pond(printed, level, bishop):
    ponded = SLOPE | {"water": {"table": [[0, level], [60, level]]}}
    assert 0.9 * bishop < printed("section", ponded, "--method", "ordinary", "--surface", "circular")["fos"] < bishop


@pytest.mark.parametrize(("action", "code", "right"), [("variable", "DA1", 0.975), ("permanent", "DA2", 1.019)])
def test_a_load_at_the_toe_is_favourable(printed, action, code, right):
    """EN 1997-1, table A.3, gives it a factor of 0 if it is variable, and 1 if it is permanent."""
    loads = [{"x": [33, 45], "pressure": 30}, {"x": [0, 20], "pressure": 30, "action": action}]
    keys = EMBANKMENT | {"surcharges": loads, "scenarios": [{"name": "code", "eurocode": code}]}
    (found,) = printed("study", keys)["scenarios"]
    assert found["fos"] == pytest.approx(right, abs=1e-3)
