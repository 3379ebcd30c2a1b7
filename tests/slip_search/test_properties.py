"""Changes that can only add surfaces, or weaken them, must not raise the searched factor."""

import numpy as np
import pytest

from builders import random_keys
from geoslope import Section, search
from hard_sections import rolling_seam, small_slide, steep_cut

AUTO = {"tension_crack": {"depth": "auto"}}
NOISE = 1.005

each_section = pytest.mark.parametrize(
    "keys",
    [pytest.param(make(seed), id=f"{make.__name__}-{seed}") for make in (random_keys, steep_cut) for seed in range(8)],
)
# A steep cut with no crack is a known miss of docs/how-to/search.md. `test_steep_cuts.py` holds it to its bounds.
each_search = pytest.mark.parametrize(
    ("keys", "crack"),
    [
        pytest.param(make(seed), crack, id=f"{make.__name__}-{seed}-{len(crack)}")
        for make, crack in ((random_keys, {}), (random_keys, AUTO), (steep_cut, AUTO))
        for seed in range(8)
    ],
)


def factor(keys):
    return search(Section(**keys), min_depth=1).fos


@each_section
def test_a_searched_crack_never_raises_the_factor(keys):
    assert factor(keys | AUTO) < NOISE * factor(keys)


@each_search
def test_a_wider_section_never_raises_the_factor(keys, crack):
    ground = np.array(keys["ground"], float)
    wider = {"ground": np.vstack([ground[0] - (40, 0), ground, ground[-1] + (60, 0)]), "bottom": keys["bottom"] - 20}
    assert factor(keys | crack | wider) < NOISE * factor(keys | crack)


@each_search
def test_a_lower_strength_never_raises_the_factor(keys, crack):
    strong = factor(keys | crack)
    for name, soil in keys["materials"].items():
        for key in ("cohesion", "friction_angle"):
            weaker = keys["materials"] | {name: soil | {key: 0.95 * soil[key]}}
            assert factor(keys | crack | {"materials": weaker}) < NOISE * strong


@pytest.mark.parametrize("seed", range(12))
def test_a_weaker_steep_cut_with_no_crack_has_a_lower_factor(seed):
    keys = steep_cut(seed)
    weaker = {name: soil | {"strength_reduction": 1.1} for name, soil in keys["materials"].items()}
    assert factor(keys | {"materials": weaker}) < factor(keys)


@pytest.mark.parametrize("seed", range(8))
def test_a_small_slide_is_found_without_being_pointed_at(seed):
    section, around = small_slide(seed)
    assert search(section).fos < 1.02 * search(section, left=around, right=around).fos


@pytest.mark.parametrize("seed", range(6))
def test_a_thin_rolling_seam_is_followed_whatever_the_seed(seed):
    section = rolling_seam(seed)
    found = [search(section, seed=each) for each in range(3)]
    assert max(each.fos for each in found) < 1.02 * search(section, effort=5).fos
    for slices in (each.slices(400) for each in found):
        assert slices.width[np.array(slices.material) == "seam"].sum() > 0.5 * slices.width.sum()
