import numpy as np
import pytest
import shapely

import geoslope_io
from builders import EAST, NORTH, SOIL, cutting, project, slope, write_dem, write_layer
from geoslope import search
from geoslope.corridor.chainage import chainage_label
from geoslope.studies import scenario_search
from geoslope_io.project.loading import open_project

TWO_SOILS = {"materials": {"rock": SOIL | {"cohesion": 80}}, "layers": [{"material": "soil"}, {"material": "rock"}]}


def side(results, name):
    return results.sections[results.sections["side"] == name]


def models(path):
    with open_project(path) as opened:
        return [station_model.section for station_model in opened.station_models()], opened.findings


def level(line, offset):
    return np.interp(offset, *np.array(line).T)


def test_a_cut_on_the_left_is_the_section_drawn_by_hand(tmp_path):
    results = geoslope_io.run(project(tmp_path, analysis={"target_fos": 1.6}))
    by_hand = search(slope(ground=[[-40, 108], [-18, 108], [-6, 100], [40, 100]], bottom=60))
    left = side(results, "left")
    assert left["chainage"].tolist() == [0, 20, 40, 60]
    assert left["fos"].tolist() == pytest.approx([by_hand.fos] * 4, rel=1e-3)
    assert set(left["direction"]) == {"toward"}
    assert set(side(results, "right")["status"]) == {"flat"}
    assert side(results, "right")["fos"].isna().all()
    assert results.reaches[["side", "from_chainage", "to_chainage"]].values.tolist() == [["left", 0, 60]]
    for line in results.critical_surfaces.geometry:
        east, north, z = shapely.get_coordinates(line, include_z=True)[[0, -1]].T
        assert z == pytest.approx(cutting(east - EAST, north - NORTH), abs=0.011)


def test_an_embankment_slides_away_on_both_sides(tmp_path):
    results = geoslope_io.run(project(tmp_path, lambda east, north: 100 - np.clip((abs(north) - 2) / 2, 0, 9)))
    assert set(results.sections["direction"]) == {"away"}
    assert side(results, "left")["fos"].tolist() == pytest.approx(side(results, "right")["fos"].tolist(), rel=2e-3)


def test_results_do_not_depend_on_the_workers(tmp_path):
    path = project(tmp_path, lambda east, north: cutting(east, north) + np.sin(east / 7 + north / 3))
    one, three = (geoslope_io.run(path, tmp_path / str(workers), workers=workers).sections for workers in (1, 3))
    assert one.equals(three)


def test_missing_data_is_bridged_or_ends_the_section_and_is_never_zero(tmp_path):
    def holed(east, north):
        gone = ((east == 0) & (north == 25)) | ((abs(east - 20) < 5) & (north > 30)) | (abs(east - 60) < 9)
        return np.where(gone, -9999.0, cutting(east, north))

    results = geoslope_io.run(project(tmp_path, holed))
    left = side(results, "left")
    assert left["status"].tolist() == ["ok", "ok", "ok", "no_data"]
    assert [("no_data_bridged" in kinds, "no_data_cut_short" in kinds) for kinds in left["warning_kinds"][:3]] == [
        (True, False),
        (False, True),
        (False, False),
    ]
    assert left["fos"][:2].tolist() == pytest.approx([left["fos"].iloc[2]] * 2, rel=1e-3)
    assert "no data at the centreline" in left["message"].iloc[3]


def test_one_bad_section_does_not_stop_the_run(tmp_path, monkeypatch):
    working = scenario_search.search_cases
    monkeypatch.setattr(
        scenario_search,
        "search_cases",
        lambda cases, *rest: 1 / 0 if cases[0].section.name == "0+020" else working(cases, *rest),
    )
    results = geoslope_io.run(project(tmp_path, analysis={"target_fos": 2}), workers=1)
    assert side(results, "left")["status"].tolist() == ["ok", "failed", "ok", "ok"]
    assert sorted(results.reaches[["from_chainage", "to_chainage"]].values.tolist()) == [[0, 0], [40, 60]]
    assert "Internal error, please report it: ZeroDivisionError" in side(results, "left")["message"].iloc[1]

    # Such a fault may pass, so it is not kept as the section's result.
    monkeypatch.undo()
    assert set(side(geoslope_io.run(tmp_path / "project.toml", workers=1), "left")["status"]) == {"ok"}


def test_a_us_project_on_a_metric_dem_gives_the_same_factor(tmp_path):
    metric = geoslope_io.run(project(tmp_path))
    soil = {"unit_weight": 19 * 6.36588, "cohesion": 8 * 20.88543, "friction_angle": 27}
    feet = geoslope_io.run(
        project(tmp_path, units="US", materials={"soil": soil}, sections={"spacing": 100, "half_width": 130})
    )
    assert side(feet, "left")["section_id"].tolist() == ["0+00", "1+00"]
    assert feet.sections["fos"].min() == pytest.approx(metric.sections["fos"].min(), rel=1e-3)
    assert feet.sections["depth"].max() * 0.3048 == pytest.approx(metric.sections["depth"].max(), rel=0.05)
    assert shapely.get_coordinates(feet.critical_surfaces.geometry, include_z=True)[:, 2].max() == pytest.approx(108)


def test_scenarios_have_their_own_loads_and_targets(tmp_path):
    scenarios = [{"name": "static"}, {"name": "quake", "target_fos": 1.0, "seismic": {"kh": 0.15}}]
    results = geoslope_io.run(project(tmp_path, scenarios=scenarios))
    quake = side(results, "left").query("scenario == 'quake'")
    by_hand = search(slope(ground=[[-40, 108], [-18, 108], [-6, 100], [40, 100]], bottom=60, seismic={"kh": 0.15}))
    assert quake["fos"].tolist() == pytest.approx([by_hand.fos] * 4, rel=1e-3)
    assert set(quake["target_fos"]) == {1.0}


def test_stations_are_multiples_of_the_spacing(tmp_path):
    sections, _ = models(project(tmp_path, sections={"start_chainage": 985}))
    assert [section.name for section in sections] == ["1+000", "1+020", "1+040"]
    assert [chainage_label(*pair) for pair in ((1250.5, "SI"), (999.9999, "SI"), (1250, "US"), (-20, "SI"))] == [
        "1+250.5",
        "1+000",
        "12+50",
        "-0+020",
    ]


def test_boundaries_honour_each_hole_and_run_straight_between(tmp_path):
    def hillside(east, north):
        return 100 + 0.3 * north + 0.02 * east

    write_layer(
        tmp_path / "holes.shp",
        shapely.points([(0, 0), (40, 0), (60, 0)]),
        SOIL_BASE=[2.0, 6.0, 0.0],
        WATER=[1.0, 3.0, None],
    )
    sections, _ = models(project(tmp_path, hillside, boreholes={"file": "holes.shp", "water": "water"}, **TWO_SOILS))
    assert [level(s.ground, 0) - level(s.layers[1].top, 0) for s in sections] == pytest.approx([2, 4, 6, 0], abs=0.011)
    assert [level(s.ground, 0) - level(s.water.table, 0) for s in sections] == pytest.approx([1, 2, 3, 3], abs=0.011)


def test_a_cut_removes_strata_and_does_not_bend_them(tmp_path):
    write_dem(tmp_path / "before.tif", lambda east, north: 108 + 0 * east)
    write_layer(tmp_path / "holes.shp", shapely.points([(30, 0)]), SOIL_BASE=[3.0])
    sections, _ = models(
        project(tmp_path, terrain={"original_ground": "before.tif"}, boreholes={"file": "holes.shp"}, **TWO_SOILS)
    )
    assert {zone.material: zone.shape.bounds for zone in sections[0].geometry.zones}["soil"] == pytest.approx(
        (-40, 105, -13.5, 108)
    )


def test_a_hole_that_stops_short_only_bounds_the_base(tmp_path):
    holes = shapely.points([(0, 0), (20, 0), (40, 0), (60, 0)])
    write_layer(tmp_path / "holes.shp", holes, SOIL_BASE=[5.0, None, None, 5.0], DEPTH=[9.0, 1.0, 8.0, 9.0])
    path = project(
        tmp_path, lambda east, north: 100 + 0 * east, boreholes={"file": "holes.shp", "depth": "DEPTH"}, **TWO_SOILS
    )
    sections, findings = models(path)
    assert [100 - level(s.layers[1].top, 0) for s in sections] == pytest.approx([5, 6.5, 8, 5], abs=0.011)
    (stopped,) = (finding for finding in findings if "not reached" in finding)
    assert "each of row 2, row 3 has no SOIL_BASE" in stopped
