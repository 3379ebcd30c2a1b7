import numpy as np
import pytest

from builders import CIRCLE, SOIL, kinds, slope
from geoslope import search, solve
from geoslope.equilibrium.methods import METHODS

# Each fixes the inclination of the interslice force, and so must not count the pond's pressure in it.
BUOYANT = ["ordinary", "ordinary-force", "corps-1", "corps-2", "lowe-karafiath"]


def pond(level):
    return slope(water={"table": [[-30, level], [50, level]]})


def factor(table, sign=1):
    section = slope(ground=np.array(slope().ground) * (sign, 1), water={"table": np.array(table) * (sign, 1)})
    found = search(section, "circular")
    return found.fos, kinds(found)


@pytest.mark.parametrize("method", BUOYANT)
@pytest.mark.parametrize("level", [3, 6, 9.99])
def test_a_pond_is_buoyant_weight_below_its_level(level, method):
    materials = {"soil": SOIL, "sunk": SOIL | {"unit_weight": SOIL["unit_weight"] - 9.81}}
    dry = slope(
        materials=materials, layers=[{"material": "soil"}, {"material": "sunk", "top": [[0, level], [1, level]]}]
    )
    assert solve(pond(level), CIRCLE, method).fos == pytest.approx(solve(dry, CIRCLE, method).fos, rel=1e-3)


@pytest.mark.parametrize("method", BUOYANT)
def test_the_factor_does_not_jump_as_the_crest_goes_under(method):
    below, above = (search(pond(level), "circular", method).fos for level in (9.99, 10.01))
    assert below == pytest.approx(above, rel=3e-3)


@pytest.mark.parametrize("method", METHODS)
def test_no_method_collapses_under_a_pond(method):
    assert search(pond(6), "circular", method).fos == pytest.approx(search(pond(6), "circular", "bishop").fos, rel=0.12)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_table_that_stops_at_the_face_makes_no_pond(sign):
    short, said = factor([[10, 5], [50, 8]], sign)
    assert short == pytest.approx(factor([[-30, 0], [0, 0], [10, 5], [50, 8]], sign)[0], rel=1e-3)
    assert "assumption" in said


def test_a_level_table_that_stops_in_the_air_is_a_pond_in_doubt():
    (short, said), (whole, silent) = factor([[-5, 5], [50, 5]]), factor([[-30, 5], [50, 5]])
    assert short == pytest.approx(whole, rel=1e-3)
    assert "doubtful_pond" in said - silent


def test_open_water_that_slopes_is_in_doubt():
    assert "doubtful_pond" in factor([[-30, 0], [50, 8]])[1]
