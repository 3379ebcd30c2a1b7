"""Published values and closed forms. tests/published/water.toml has the sections and their sources."""

import pytest
from scipy.optimize import brentq

import manual
from geoslope import Circle, Polyline, infiltration, search, seepage, solve
from wet import infinite_slope, published

PLANE = Polyline([(0, 0), (30, 10)])
GIVEN = [
    ("wedge_two_lines", PLANE, "janbu", 2.002, 0.0005),
    ("wedge_suction", PLANE, "janbu", 2.2502, 0.0005),
    ("fredlund_krahn_grid", Circle(120, 90, 80), "bishop", 1.766, 0.008),
    ("ng_shi_61", Circle(47.49, 56.311, 16.087), "bishop", 1.621, 0.015),
]


@pytest.mark.parametrize(("name", "surface", "method", "expected", "tolerance"), GIVEN)
def test_the_factor_on_a_given_surface(name, surface, method, expected, tolerance):
    assert solve(published(name), surface, method).fos == pytest.approx(expected, abs=tolerance)


def test_the_discharge_and_exit_of_a_rectangular_dam():
    flow = seepage(published("rectangular_dam"))
    assert flow.discharge == pytest.approx(4.8e-5, abs=5e-7)
    (line,) = flow.free_surface
    assert line[line[:, 0].argmax()] == pytest.approx((10, 3.94), abs=0.35)
    assert flow.water_balance < 0.01


def test_the_flow_to_kozenys_drain():
    flow = seepage(published("kozeny_drain"))
    assert flow.discharge == pytest.approx(2e-5, abs=5e-7)
    assert flow.drained == pytest.approx(flow.discharge, rel=0.01)
    assert flow.pressure_head(-15, 2) == pytest.approx(5.763, abs=0.05)


def test_the_critical_circle_of_duncan_and_wright():
    section = published("duncan_wright_seepage")
    found = search(section, "circular", "bishop")
    assert found.fos == pytest.approx(1.138, abs=0.006)
    assert found.fos <= solve(section, Circle(138.84, 107.85, 75.39), "bishop").fos + 1e-4


def test_the_heads_in_iversons_flume():
    heads = infiltration(published("iverson_flume")).pressure_head(50, [0.4, 0.7], 0.05)
    assert heads == pytest.approx([0.0269, 0.1166], abs=0.0005)


def flume(**rain):
    section = published("iverson_flume")
    return section.replace(rain=section.rain.replace(**rain))


def test_the_factor_of_the_flume_as_an_infinite_slope():
    assert infinite_slope(flume(), 0) == pytest.approx(1.3854, abs=0.001)
    assert infinite_slope(flume(), 0.05) == pytest.approx(1.2333, abs=0.001)
    # A slide with two ends is a little stronger.
    assert 1.2333 < search(flume(at_hour=0.05)).fos < 1.01 * 1.2333


@pytest.mark.parametrize(("intensity", "expected"), [(90, 0.5082), (180, 0.2044)])
def test_the_flume_fails_after_the_rain_has_stopped(intensity, expected):
    def margin(hours):
        section = flume(steps=[[hours, intensity]])
        return infinite_slope(section, infiltration(section).hours) - 1

    assert brentq(margin, 0.05, 2) == pytest.approx(expected, abs=0.002)
    found = search(flume(steps=[[expected, intensity]]))
    assert 1 < found.fos < 1.01
    assert found.hour > expected


def test_the_column_of_srivastava_and_yeh():
    column = infiltration(published("srivastava_yeh"))
    assert column.pressure_head(5, [0.1, 0.5], 10) == pytest.approx([-0.0311, -0.1419], abs=0.0015)
    assert column.water_balance(5) < 0.01


def test_the_manual_gives_what_we_compute():
    dam, drain = (seepage(published(name)) for name in ("rectangular_dam", "kozeny_drain"))
    computed = [
        *(solve(published(name), surface, method).fos for name, surface, method, *_ in GIVEN),
        search(published("duncan_wright_seepage"), "circular", "bishop").fos,
        *(1e5 * dam.discharge, dam.free_surface[0][:, 1].min(), 1e5 * drain.discharge, drain.pressure_head(-15, 2)),
        *infiltration(published("iverson_flume")).pressure_head(50, [0.4, 0.7], 0.05),
        *infiltration(published("srivastava_yeh")).pressure_head(5, [0.1, 0.5], 10),
    ]
    written = [each for row in manual.table("verification", "We give") for each in row["We give"].split("; ")]
    for text, value in zip(written, computed, strict=True):
        assert float(text) == pytest.approx(value, abs=10.0 ** -len(text.split(".")[1]))
