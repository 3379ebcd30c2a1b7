"""The short cuts of the search, against the whole solution and the full search."""

import numpy as np
import pytest

from builders import SOIL, kinds, random_keys, slope
from geoslope import Circle, Polyline, Section, search, solve
from geoslope.compiled import compiled
from geoslope.equilibrium.kernel.geometry import column_at
from geoslope.equilibrium.methods import Analysis
from geoslope.equilibrium.solver import Solver
from geoslope.slip_search import critical
from geoslope.slip_search.limits import Limits
from geoslope.slip_search.optimisers.nodes import COLUMNS, CRACK, GAIN, X, Z, score_nodes
from geoslope.slip_search.optimisers.side_gains import measure_sides, reference_of
from geoslope.slip_search.preliminary import Preliminary
from geoslope.slip_search.problem import Problem
from hard_sections import rolling_seam, steep_cut

LAYERED = {
    "materials": {"soil": SOIL, "weak": SOIL | {"cohesion": 4, "friction_angle": 15, "unit_weight": 17}},
    "layers": [{"material": "soil"}, {"material": "weak", "top": [[-30, -3], [10, 1], [50, 4]]}],
    "water": {"table": [[-30, -1], [0, -1], [20, 5], [50, 6]]},
}
LOADINGS = {
    "plain": {},
    "earthquake": {"seismic": {"kh": 0.15, "kv": 0.05}},
    "surcharge": {"surcharges": [{"x": [8, 40], "pressure": [5, 30]}]},
    "wet crack": {"tension_crack": {"depth": "auto", "water_fill": 1.0}},
}
POINTS = np.array([(-9, 0), (1, -2.5), (9, -2.2), (17, 1.5), (24, 7.5)])


@compiled
def gain_between(workspace, before, after):
    score_nodes(workspace, before)
    reference, total = reference_of(workspace.work), 0.0
    measure_sides(workspace.model, before, 0, len(before) - 1, reference)
    measure_sides(workspace.model, after, 0, len(after) - 1, reference)
    for i in range(len(before) - 1):
        total += after[i, GAIN] - before[i, GAIN]
    return total


@compiled
def columns_at(columns, places, found):
    for i in range(len(places)):
        found[i] = column_at(columns, places[i])


def problem_of(section, method="spencer"):
    return Problem(Solver(section, Analysis(method)), 1, Limits(), 0)


@pytest.mark.parametrize("method", ["spencer", "janbu"])
@pytest.mark.parametrize("loading", LOADINGS)
def test_the_estimated_gain_of_a_small_move_is_that_of_the_exact_factor(loading, method):
    section = slope(**LAYERED, **LOADINGS[loading])
    problem, random = problem_of(section, method), np.random.default_rng(0)

    def as_nodes(points):
        nodes = np.zeros((len(points), COLUMNS))
        nodes[:, [X, Z]], nodes[-1, CRACK] = problem.frame.to_local(points), 10 - points[-1, 1]
        return nodes

    def factor(points):
        return problem.solver.solve_placed(Polyline(points), 1).fos

    assert problem.workspace.work.settings["separable"]
    for node in range(1, len(POINTS)):
        moved = POINTS.copy()
        moved[node] += random.uniform(0.002, 0.004, 2) * (1, -1)
        exact = factor(POINTS) / factor(moved) - 1
        estimate = gain_between(problem.workspace, as_nodes(POINTS), as_nodes(moved))
        assert estimate == pytest.approx(exact, rel=0.02, abs=2e-7)


@pytest.mark.parametrize(
    ("method", "keys"),
    [
        ("morgenstern-price", {}),
        ("janbu-corrected", {}),
        ("spencer", {"line_loads": [{"x": 22, "force": 50}]}),
        ("spencer", {"water": {"table": [[-30, 3], [6, 3], [50, 6]]}}),
    ],
)
def test_no_move_is_estimated_where_a_side_does_not_stand_alone(method, keys):
    assert not problem_of(slope(**keys), method).workspace.work.settings["separable"]


@pytest.mark.parametrize("seed", range(4))
def test_a_column_is_found_however_unevenly_they_are_spaced(seed):
    random = np.random.default_rng(seed)
    x = np.cumsum(np.exp(random.uniform(-5, 2, 60)))
    section = slope(ground=np.column_stack([x, np.linspace(0, 10, 60) + random.uniform(0, 0.1, 60)]))
    columns = problem_of(section).workspace.model.columns
    places = np.concatenate([columns["x0"], columns["x1"], random.uniform(-x[-1], x[-1], 500)])
    columns_at(columns, places, found := np.empty(len(places), np.int64))
    assert (found == np.minimum(np.searchsorted(columns["x1"], places, "right"), len(columns) - 1)).all()


def test_a_rough_score_is_within_two_percent():
    section = slope(**LAYERED)
    rough = problem_of(section).roughly("bishop")
    for circle in (Circle(5, 18, 20), Circle(8, 14, 17), Circle(3, 30, 30.5)):
        exact = solve(section, circle, "bishop")
        assert rough.retry(exact.surface, 0.0).score == pytest.approx(exact.fos, rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_the_preliminary_search_finds_what_the_full_one_does(seed, monkeypatch):
    sections = [Section(**random_keys(seed)), Section(**steep_cut(seed)), rolling_seam(seed)]
    sections = [each.replace(tension_crack={"depth": "auto"}) for each in sections]
    quick = [search(each, min_depth=1) for each in sections]
    monkeypatch.setattr(critical, "preliminary_search", lambda *_: Preliminary([], [], None))
    for section, found in zip(sections, quick, strict=True):
        assert found.fos < 1.005 * search(section, min_depth=1).fos


def test_the_full_search_follows_only_where_the_method_lacks_a_root_or_more_effort_is_asked(monkeypatch):
    followed, full = [], critical.SimplerSearches
    monkeypatch.setattr(critical, "SimplerSearches", lambda *given: followed.append(1) or full(*given))
    search(slope())
    assert not followed
    search(slope(), effort=3)
    assert len(followed) == 1
    assert "unsolved" in kinds(
        search(slope(ground=[[-30, 0], [0, 0], [2, 10], [50, 10]], soil=SOIL | {"cohesion": 50}))
    )
    assert len(followed) == 2


def test_keeping_the_trials_does_not_change_the_answer():
    plain, kept = (search(slope(**LAYERED), keep_trials=keep) for keep in (False, True))
    assert (kept.fos, kept.trials) == (plain.fos, plain.trials)
    assert len(kept.trace.fos) > 500 and kept.trace.fos.min() > 0.998 * kept.fos
