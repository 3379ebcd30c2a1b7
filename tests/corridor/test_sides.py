import numpy as np
import pytest

import geoslope_io
from builders import SOIL, project, slope
from geoslope import search
from geoslope.corridor.sides import SIDES, on_side
from geoslope.slip_search.critical import Searcher


def hillside(sign=1, cut=0.0):
    """A road across a long slope, over a weak seam that dips with it."""
    x = np.array([-60, -9, -5, 5, 12, 60])
    ground = np.column_stack([sign * x, -0.22 * x - cut * (abs(x) == 5) + np.where(abs(x) == 5, 0.22 * x, 0)])
    top = np.array([[-60 * sign, 7.2], [60 * sign, -19.2]])
    return slope(
        ground=ground,
        bottom=-40,
        materials={"soil": SOIL, "seam": SOIL | {"cohesion": 2, "friction_angle": 12}},
        layers=[{"material": "soil"}, {"material": "seam", "top": top}, {"material": "soil", "top": top - (0, 0.6)}],
        tension_crack={"depth": "auto"},
    )


def sides(section, seed=0):
    searcher = Searcher.of("spencer", {"min_depth": 1, "seed": seed})
    return np.array([on_side(searcher, side).find(section).fos for side in SIDES])


@pytest.mark.parametrize("cut", [-2, 0, 2])
def test_each_side_has_one_answer_and_the_lower_is_the_sections(cut):
    found = np.array([sides(hillside(cut=cut), seed) for seed in range(4)])
    assert found.max(axis=0) == pytest.approx(found.min(axis=0), rel=0.01)
    assert found[0].min() == pytest.approx(search(hillside(cut=cut), min_depth=1).fos, rel=5e-3)
    assert sides(hillside(-1, cut))[::-1] == pytest.approx(found[0], rel=0.01)


@pytest.mark.parametrize(("toe", "owner"), [(-4, "left"), (-16, "right")])
def test_a_slide_across_the_centreline_counts_for_the_side_with_most_of_its_fall(tmp_path, toe, owner):
    rows = geoslope_io.run(project(tmp_path, lambda east, north: 100 + np.clip((north - toe) / 2, 0, 10))).sections
    own, other = rows[rows["side"] == owner], rows[rows["side"] != owner]
    assert own["fos"].tolist() == pytest.approx([search(slope()).fos] * 4, rel=1e-3)
    assert other["fos"].min() > 1.1 * own["fos"].max()
    assert other["warning_kinds"].str.contains("centreline").all()


@pytest.mark.parametrize("shift", [0, 1e-6, -0.001, 0.01, 1])
@pytest.mark.parametrize("surface", ["circular", "general"])
def test_a_deep_slide_with_half_its_fall_on_each_side_is_hidden_from_neither(surface, shift):
    clay = {"strength": "undrained", "unit_weight": 19, "cohesion": 30}
    section = slope(clay, ground=[[-40, 0], [shift - 10, 0], [shift + 10, 6], [40, 6]], bottom=-8)
    searcher = Searcher.of("spencer", {"surface": surface})
    lower = min(on_side(searcher, side).find(section).fos for side in SIDES)
    assert lower == pytest.approx(search(section, surface).fos, rel=3e-3)
