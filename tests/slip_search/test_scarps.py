import numpy as np
import pytest

from builders import kinds, slope
from geoslope import Polyline, search, solve
from geoslope.equilibrium.methods import Analysis
from geoslope.equilibrium.solver import Solver
from geoslope.slip_search.limits import Limits
from geoslope.slip_search.optimisers.nodes import COLUMNS, score_nodes
from geoslope.slip_search.problem import Problem
from geoslope.slip_search.workspace import INVALID, REJECTED


def anchored(sign=1, **keys):
    rows = [{"head": [sign * z / 2, z], "tail": [sign * (z / 2 + 19), z - 7]} for z in (1.5, 4.5, 7.5, 10.5)]
    return slope(
        {"unit_weight": 19, "cohesion": 10, "friction_angle": 28},
        ground=[[sign * x, z] for x, z in ([-20, 0], [0, 0], [6, 12], [50, 12])][::sign],
        supports=[{"type": "end-anchor", "tensile_capacity": 600} | row for row in rows],
        **keys,
    )


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(3))
def test_the_search_beats_a_scarp_drawn_across_heavy_anchors(sign, seed):
    section = anchored(sign)
    drawn = solve(section, Polyline([(sign * x, z) for x, z in ((2.3, 4.6), (5.75, 6.75), (6.25, 12))][::sign]))
    found = search(section, min_depth=0.5, seed=seed)
    assert found.fos < drawn.fos
    assert found.crack_depth == 0
    assert solve(section, found.surface).fos == pytest.approx(found.fos, rel=1e-6)


@pytest.mark.parametrize("crack", [{"depth": 1}, {"depth": "auto", "max_depth": 1}], ids=["fixed", "limited"])
def test_a_scarp_ends_at_the_foot_of_the_deepest_crack_allowed(crack):
    assert search(anchored(tension_crack=crack), min_depth=1.5).crack_depth < 1.001


def test_a_last_side_with_no_width_is_refused_unless_a_crack_may_be_that_deep():
    section = anchored().replace(supports=anchored().supports[:1])

    def scored(depth):
        problem = Problem(Solver(section.replace(tension_crack={"depth": depth}), Analysis("janbu")), 1, Limits(), 0)
        nodes = np.zeros((3, COLUMNS))
        nodes[:, :2] = problem.frame.to_local(np.array([[2.3, 4.6], [6, 6.5], [6 + 1e-11, 12]]))
        return score_nodes(problem.workspace, nodes)

    assert scored("auto") < REJECTED
    assert scored(0) == INVALID


def test_nearly_vertical_interslice_forces_are_reported():
    steep, sound = search(anchored(), min_depth=0.5), search(anchored(), min_depth=12)
    assert steep.lambda_ > 3 > sound.lambda_
    assert "steep_interslice" in kinds(steep) - kinds(sound)
