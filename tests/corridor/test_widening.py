import numpy as np
import pytest
import shapely

import geoslope_io
from builders import SOIL, project, slope, write_layer
from geoslope import search
from geoslope_io.project.loading import open_project

CLAY = {"strength": "undrained", "unit_weight": 19, "cohesion": 40}


def high_cut(east, north):
    """Twenty metres high, with its crest 36 m to the left."""
    return 100 + np.clip((north - 6) / 1.5, 0, 20) + 0 * east


def left_rows(results):
    return results.sections.query("side == 'left'")


def extent(section):
    return section.ground[0][0], section.ground[-1][0]


@pytest.mark.parametrize("half_width", [10, 15, 37])
def test_a_narrow_section_grows_to_the_factor_of_the_whole_slope(tmp_path, half_width):
    results = geoslope_io.run(project(tmp_path, high_cut, sections={"half_width": half_width}))
    whole = search(slope(ground=[[-50, 120], [-36, 120], [-6, 100], [40, 100]], bottom=60))
    assert left_rows(results)["fos"].tolist() == pytest.approx([whole.fos] * 4, rel=2e-3)
    assert not left_rows(results)["warning_kinds"].str.contains("edge|slope_continues").any()
    assert extent(results.section("0+020"))[1] == half_width


@pytest.mark.parametrize("limit", [12, 14])
def test_a_side_stops_at_its_limit_and_is_then_unproven(tmp_path, limit):
    results = geoslope_io.run(project(tmp_path, high_cut, sections={"half_width": 12, "max_half_width": limit}))
    rows = left_rows(results)
    assert extent(results.section("0+020")) == (-limit, 12)
    assert (rows["fos"] > rows["target_fos"]).all()
    assert set(rows["verdict"]) == {"unproven"}
    assert rows["warning_kinds"].str.contains("slope_continues").all()


def test_the_bottom_deepens_for_a_deep_slide(tmp_path):
    def low_bank(east, north):
        return 100 + np.clip((north + 3) / 3, 0, 2) + 0 * east

    keys = {"materials": {"soil": CLAY | {"cohesion": 10}}, "analysis": {"surface": "circular"}}
    small, grown = (
        geoslope_io.run(project(tmp_path, low_bank, sections=widths, **keys), tmp_path / name)
        for name, widths in (("a", {"half_width": 8, "max_half_width": 8}), ("b", {"half_width": 8}))
    )
    assert grown.section("0+020").bottom < small.section("0+020").bottom - 20
    # Taylor's number for a flat slope on clay of unlimited depth.
    assert grown.sections["fos"].min() == pytest.approx(5.52 * 10 / (19 * 2), rel=0.01)
    assert grown.sections["fos"].min() < small.sections["fos"].min()


def test_growing_moves_nothing_that_was_there(tmp_path):
    holes = shapely.points([(0, 5), (25, -10), (40, 22), (60, 0)])
    write_layer(tmp_path / "holes.shp", holes, SOIL_BASE=[2.0, 6.0, 0.0, 3.0], WATER=[4.0, 3.0, 7.0, 5.0])
    path = project(
        tmp_path,
        lambda east, north: 100 + 0.1 * north + 0.3 * np.sin(north / 3 + east / 9),
        sections={"half_width": 15},
        boreholes={"file": "holes.shp", "water": "WATER"},
        materials={"rock": SOIL | {"cohesion": 80}},
        layers=[{"material": "soil"}, {"material": "rock"}],
    )
    with open_project(path) as opened:
        pairs = [
            (station_model.section, station_model.widened([-1]).widened([-1, 1]).section)
            for station_model in opened.station_models()
        ]
    for first, grown in pairs:
        assert (extent(first), extent(grown)) == ((-15, 15), (-33.75, 22.5))
        x = np.linspace(-15, 15, 301)
        for line in (lambda s: s.ground, lambda s: s.layers[1].top, lambda s: s.water.table):
            assert np.interp(x, *np.array(line(grown)).T) == pytest.approx(
                np.interp(x, *np.array(line(first)).T), abs=1e-6
            )


def test_the_default_width_is_the_same_length_in_feet(tmp_path):
    path = project(tmp_path, lambda east, north: 100 + 0 * east, units="US")
    path.write_text(path.read_text().replace("half_width = 40", ""))
    with open_project(path) as opened:
        assert extent(next(opened.station_models()).section) == pytest.approx((-40 / 0.3048, 40 / 0.3048))


def test_a_limit_below_the_first_width_is_refused(tmp_path, refused):
    assert "cannot be less than half_width" in refused("check", project(tmp_path, sections={"max_half_width": 30}))
