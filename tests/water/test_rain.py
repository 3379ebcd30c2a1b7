"""Storms: the columns, the search through time, and the thresholds."""

import numpy as np
import pytest

from builders import CIRCLE, SOIL, kinds, random_keys, slope
from geoslope import Polyline, Section, infiltration, search, solve
from geoslope.model.water.retention import SOIL_CLASSES
from geoslope.slip_search import storm_search
from wet import LOAM, STORM, TABLE, mantled, published


def at(section, hour):
    return section.replace(rain=section.rain.replace(at_hour=float(hour)))


def test_a_storm_perches_on_rock_far_above_the_table():
    section = mantled(rain=STORM | {"steps": [[24, 25]]})
    column = infiltration(section)
    assert column.pressure_head(8, 2, 0) < 0
    assert column.pressure_head(8, 2, 24) == pytest.approx(2, abs=0.05)
    found = search(section)
    assert found.fos < 0.7 * search(mantled()).fos
    assert found.depth < 2.1


def test_a_long_steady_rain_reaches_gardners_steady_profile():
    column = published("srivastava_yeh")
    heights, share = np.array([0.1, 0.4, 0.9]), 0.5
    steady = np.log(share + (1 - share) * np.exp(-10 * heights)) / 10
    soaked = infiltration(column.replace(rain=column.rain.replace(steps=[[500, 5]])))
    assert soaked.pressure_head(5, 1 - heights, 500) == pytest.approx(steady, abs=0.001)


@pytest.mark.parametrize("name", SOIL_CLASSES)
def test_every_class_of_soil_keeps_its_water_balance(name):
    draw = np.random.default_rng(len(name))
    materials = {
        layer: SOIL | {"retention": soil, "permeability": 10 ** draw.uniform(-8, -4)}
        for layer, soil in (("loam", name), ("rock", draw.choice(list(SOIL_CLASSES))))
    }
    for steps in ([[1, 150]], [[12, 10], [24, 0], [3, 60]]):
        column = infiltration(mantled(materials=materials, rain=STORM | {"steps": steps}))
        assert max(column.water_balance(x) for x in (-10, 8, 20)) < 0.01
        assert name in str(column.warnings)


@pytest.mark.parametrize("model", ["richards", "iverson"])
def test_no_hour_searched_alone_is_lower_than_the_storms_answer(model):
    section = mantled(rain=STORM | {"model": model})
    found = search(section)
    hours = infiltration(section).hours
    assert found.fos <= 1.005 * min(search(at(section, hour)).fos for hour in hours[::2])
    assert solve(at(section, found.hour), found.surface).fos == pytest.approx(found.fos, rel=1e-4)
    assert np.nanmin(found.history.fos) == pytest.approx(found.fos, rel=1e-3)


@pytest.mark.parametrize(("sign", "length"), [(-1, 1.0), (1, 1 / 0.3048)])
def test_a_mirror_and_other_units_give_the_same_storm(sign, length):
    first, other = search(mantled(rain=STORM)), search(mantled(sign, length, rain=STORM))
    assert other.fos == pytest.approx(first.fos, rel=0.005)
    assert first.fos < 0.95 * search(mantled()).fos


def test_more_rain_never_raises_the_factor():
    storms = ([[12, rate]] for rate in (0.02, 10, 20, 40))
    factors = [
        solve(slope(LOAM, water={"table": TABLE}, rain=STORM | {"steps": steps}), CIRCLE).fos for steps in storms
    ]
    assert np.diff(factors).max() < 0


def test_iverson_says_that_it_misses_perched_water():
    layered, even = mantled(), slope(LOAM, water={"table": TABLE})
    first, second = (kinds(search(each.replace(rain=STORM | {"model": "iverson"}))) for each in (layered, even))
    assert "perching_missed" in first - second


def test_a_start_with_no_background_over_deep_water_is_in_doubt():
    dry, damp = (kinds(search(mantled(rain=STORM | {"background": rate}))) for rate in (0, 0.02))
    assert "dry_start" in dry - damp


def test_a_search_that_leaves_hours_unsettled_says_so(monkeypatch):
    section = mantled(rain=STORM)
    settled = kinds(search(section))
    monkeypatch.setattr(storm_search, "_MOST_STRETCHES", 1)
    monkeypatch.setattr(storm_search, "_NOTABLE_GAP", -0.5)
    assert "storm_hours" in kinds(search(section)) - settled


def test_a_background_that_the_rock_cannot_take_is_reported():
    damp, wet = (kinds(infiltration(mantled(rain=STORM | {"background": rate}))) for rate in (0.02, 0.1))
    assert "wet_start" in wet - damp


def test_a_spurious_root_at_another_hour_does_not_hide_the_worst():
    """The shallow slide has a lambda of zero at its own hour, and before that a far lower root with a negative one."""
    draw, keys = np.random.default_rng(522), random_keys(522)
    for soil in keys["materials"].values():
        soil["permeability"] = 10 ** draw.uniform(-8, -4)
        soil |= {"diffusivity": draw.uniform(1, 3), "retention": str(draw.choice(list(SOIL_CLASSES)))}
        soil |= {"suction_angle": 15, "max_suction": 50} if draw.random() < 0.5 else {}
    steps = [[6.505, 1.191], [0.7, 48.24], [10.49, 0], [6.099, 12.67], [2.276, 38.03]]
    section = Section(**keys | {"seismic": {}, "rain": {"model": "richards", "steps": steps}})
    shallow = search(at(section, 22.8), min_depth=0.5)
    assert search(section, min_depth=0.5).fos < 1.005 * shallow.fos
    given = solve(section, shallow.surface)
    assert given.fos == pytest.approx(np.nanmin(given.history.fos), rel=1e-3)


def test_a_background_too_slight_to_wet_the_ground_leaves_the_doubt():
    assert "dry_start" in kinds(infiltration(mantled(rain=STORM | {"background": 1e-9})))


def test_a_given_surface_has_its_worst_hour_where_a_sheet_loses_its_grip():
    sheet = {"type": "geosynthetic", "head": [8, 5], "tail": [11, 5], "tensile_capacity": 500}
    section = mantled(rain=STORM, supports=[sheet | {"interface_friction_angle": 30}])
    surface = Polyline([(4, 2.5), (9, 4.8), (14, 8.0), (16, 10)])
    found = solve(section, surface, "janbu")
    each = [solve(at(section, hour), surface, "janbu").fos for hour in found.history.hours]
    assert found.supports and found.history.fos == pytest.approx(each)
    assert found.fos == pytest.approx(min(each), rel=1e-4)
