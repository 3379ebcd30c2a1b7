import numpy as np
import pytest

from builders import CIRCLE, SOIL, slope
from geoslope import InputError, Polyline, hand_checks, search, solve

SLOPE = {"height": 10, "slope_angle": np.degrees(np.arctan(0.5))}


def test_infinite_slope_is_the_limit_of_a_long_slab():
    ground = np.array([[0, 0], [20_000, 8000]])
    section = slope(ground=ground, bottom=-9, water={"table": ground - (0, 1)}, seismic={"kh": 0.1})
    slab = Polyline([(0, 0), (9, 0.6), (19_996, 7995.4), (20_000, 8000)])
    by_hand = hand_checks.infinite_slope(
        slope_angle=np.degrees(np.arctan(0.4)), depth=3, pore_pressure=2 * 9.81, kh=0.1, **SOIL
    )
    assert solve(section, slab, "janbu").fos == pytest.approx(by_hand, rel=1e-3)


def test_culmann_is_the_worst_plane_through_the_toe():
    planes = [solve(slope(), Polyline([(0, 0), (x, 10)])).fos for x in np.arange(21, 32, 0.1)]
    assert hand_checks.culmann(**SLOPE, **SOIL) == pytest.approx(min(planes), rel=1e-4)


def test_swedish_circle_is_bishop_without_friction():
    by_hand = hand_checks.swedish_circle(
        **SLOPE, unit_weight=19, cohesion=8, circle=(CIRCLE.xc, CIRCLE.zc, CIRCLE.radius)
    )
    assert solve(slope(SOIL | {"friction_angle": 0}), CIRCLE, "bishop").fos == pytest.approx(by_hand, rel=1e-6)


def test_log_spiral_gives_the_critical_height_of_a_vertical_cut():
    # Without friction the spiral is a circle, and a vertical cut stands to 3.83 c / unit weight.
    assert hand_checks.log_spiral(
        height=3.83, slope_angle=90, unit_weight=1, cohesion=1, friction_angle=0
    ) == pytest.approx(1, abs=1e-3)


def test_log_spiral_is_close_to_the_critical_circle():
    assert hand_checks.log_spiral(**SLOPE, **SOIL) == pytest.approx(search(slope(), "circular").fos, rel=3e-3)


def test_impossible_values_are_refused():
    with pytest.raises(InputError, match="height must be above zero"):
        hand_checks.culmann(height=-1, slope_angle=45, **SOIL)
