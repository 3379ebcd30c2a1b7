import numpy as np
import pytest
import shapely

import geoslope_io
from builders import CIRCLE, EAST, NORTH, SOIL, project, write_dem, write_layer
from geoslope import Circle, solve
from geoslope.corridor.boreholes import KrigedSurface
from geoslope_io.project.loading import open_project

SOILS = {"materials": {"lens": SOIL, "rock": SOIL | {"cohesion": 50}, "fill": SOIL}}


def hillside(east, north):
    return 100 + 0.2 * north + 1.5 * np.sin(east / 20) + np.cos(north / 15)


def true_levels(east, north):
    """A cover that follows the ground, a lens that pinches out, and a dipping bed of rock."""
    cover = hillside(east, north) - 2 - 0.02 * east
    lens = cover - np.maximum(2 - 0.05 * east + 0.01 * north, 0)
    return np.array([cover, lens, 80 + 0.1 * east + 0.05 * north])


def sections(path):
    with open_project(path) as opened:
        return {
            station_model.station.chainage: station_model.section for station_model in opened.station_models()
        }, opened.findings


def level(line, offsets):
    return np.interp(offsets, *np.array(line).T)


def material_at(section, x, z):
    return next(zone.material for zone in section.geometry.zones if shapely.contains_xy(zone.shape, x, z))


@pytest.mark.parametrize(
    ("terrain", "at_holes", "mean", "worst"), [({"original_ground": "dem.tif"}, 0.011, 0.1, 0.4), ({}, 0.03, 0.2, 0.7)]
)
def test_dipping_and_pinching_strata(tmp_path, terrain, at_holes, mean, worst):
    east, north = (axis.ravel() for axis in np.meshgrid([0.0, 30, 60], [-30.0, 0, 30]))
    depths = hillside(east, north) - true_levels(east, north)
    write_layer(
        tmp_path / "holes.gpkg", shapely.points(east, north), **dict(zip(("soil", "lens", "fill"), depths, strict=True))
    )
    layers = [
        {"material": "soil"},
        {"material": "lens"},
        {"material": "fill", "follow": "elevation"},
        {"material": "rock"},
    ]
    found, findings = sections(
        project(
            tmp_path,
            hillside,
            terrain=terrain,
            sections={"spacing": 5},
            boreholes={"file": "holes.gpkg"},
            layers=layers,
            **SOILS,
        )
    )
    offsets = np.arange(-30, 31, 5.0)
    tops = np.array([[level(layer.top, offsets) for layer in section.layers[1:]] for section in found.values()])
    errors = np.abs(tops - [true_levels(chainage + 0 * offsets, -offsets) for chainage in found])
    assert errors[::6, :, ::6].max() < at_holes
    assert np.sqrt((errors**2).mean()) < mean
    assert errors.max() < worst
    assert (np.diff(tops, axis=1) <= 1e-9).all()
    assert tops[-1, 0, ::6] == pytest.approx(tops[-1, 1, ::6], abs=1e-6)
    assert [finding.count("the base of") for finding in findings if finding.kind == "leave_one_out"] == [3]


def test_leave_one_out_is_what_refitting_gives():
    random = np.random.default_rng(0)
    points, values = random.random((8, 2)), random.random(8)
    refitted = [
        KrigedSurface(np.delete(points, n, 0), np.delete(values, n))._fit(points[[n]] - np.delete(points, n, 0)[0])[0]
        for n in range(8)
    ]
    assert KrigedSurface(points, values).leave_one_out() == pytest.approx(values - refitted)


def test_a_boundary_and_water_from_rasters(tmp_path):
    write_dem(tmp_path / "rock.tif", lambda east, north: 97 + 0.1 * north)
    write_dem(tmp_path / "water.tif", lambda east, north: 102 + 0 * north)
    layers = [{"material": "soil", "raster": "rock.tif"}, {"material": "rock"}]
    section = sections(project(tmp_path, layers=layers, water={"raster": "water.tif"}, **SOILS))[0][20]
    assert level(section.layers[1].top, [-30, 30]) == pytest.approx([100, 94])
    assert level(section.water.table, [-30, 30]) == pytest.approx([102, 100])


def test_zones_by_chainage_and_by_polygon(tmp_path):
    write_layer(
        tmp_path / "geology.gpkg", [shapely.box(-9, 12, 30, 60), shapely.box(-9, -60, 90, 12)], UNIT=["Till", "Sand"]
    )
    zones = [
        {"file": "geology.gpkg", "column": "unit", "codes": "til*", "materials": {"soil": "lens"}},
        {"from_chainage": 50, "materials": {"soil": "fill"}},
    ]
    found, _ = sections(
        project(tmp_path, zones=zones, layers=[{"material": "soil", "thickness": 4}, {"material": "rock"}], **SOILS)
    )
    assert [
        [material_at(section, x, z) for x, z in ((-30, 107), (-10, 101), (-30, 90))] for section in found.values()
    ] == [
        ["lens", "soil", "rock"],
        ["lens", "soil", "rock"],
        ["soil", "soil", "rock"],
        ["fill", "fill", "rock"],
    ]


def test_a_benched_template_in_sidelong_ground(tmp_path):
    design = {"formation_level": 100, "width": 10, "batter": 1, "bench_height": 3, "bench_width": 2, "fill_batter": 1}
    keys = {
        "terrain": {"fill": "fill"},
        "water": {"depth": 1},
        "layers": [{"material": "soil", "thickness": 2}, {"material": "rock"}],
    }
    section = sections(project(tmp_path, lambda east, north: 101 + 0.4 * north, design=design, **keys, **SOILS))[0][20]
    corners = np.array(
        [
            (-40, 117),
            (-50 / 3, 101 + 20 / 3),
            (-15, 106),
            (-13, 106),
            (-10, 103),
            (-8, 103),
            (-5, 100),
            (5, 100),
            (20 / 3, 101 - 8 / 3),
            (40, 85),
        ]
    )
    assert level(section.ground, corners[:, 0]) == pytest.approx(corners[:, 1])
    assert [material_at(section, x, z) for x, z in ((-5, 99.5), (5, 99.5), (5, 98), (-35, 114))] == [
        "rock",
        "fill",
        "soil",
        "soil",
    ]
    assert level(section.water.table, [-35, -5]) == pytest.approx([114, 100])


@pytest.mark.parametrize("kind", ["dem", "surface"])
def test_a_design_surface_is_the_template(tmp_path, kind):
    def ground(east, north):
        return 108 + 0 * east

    write_dem(
        tmp_path / "design.tif",
        lambda east, north: np.where(abs(north) <= 21, 100 + np.maximum(abs(north) - 5, 0) / 2, np.nan),
    )
    edges = [(-21, 108), (-5, 100), (5, 100), (21, 108)]
    points = "".join(
        f'<P id="{2 * n + end}">{NORTH + y} {EAST - 9 + 80 * end} {z}</P>'
        for n, (y, z) in enumerate(edges)
        for end in (0, 1)
    )
    faces = "".join(f"<F>{n} {n + 1} {n + 2}</F>" for n in range(6))
    (tmp_path / "design.xml").write_text(
        '<LandXML><Units><Metric linearUnit="meter"/></Units><Surfaces><Surface '
        f'name="S"><Definition><Pnts>{points}</Pnts><Faces>{faces}</Faces></Definition></Surface></Surfaces></LandXML>'
    )
    keys = {"layers": [{"material": "soil", "thickness": 5}, {"material": "rock"}], **SOILS}
    template = sections(project(tmp_path, ground, design={"formation_level": 100, "width": 10, "batter": 2}, **keys))[
        0
    ][20]
    design = sections(
        project(tmp_path, ground, design={kind: "design.tif" if kind == "dem" else "design.xml"}, **keys)
    )[0][20]
    circle = Circle(CIRCLE.xc + 3, 120, 20)
    assert solve(design, circle).fos == pytest.approx(solve(template, circle).fos, rel=1e-6)
    assert level(design.layers[1].top, 0) == pytest.approx(103)


def test_a_batter_that_does_not_daylight_is_flagged(tmp_path):
    design = {"formation_level": 90, "width": 10, "batter": 2.5}
    rows = geoslope_io.run(project(tmp_path, design=design, sections={"max_half_width": 40})).sections
    assert rows["warning_kinds"].str.contains("design").tolist() == [True, False] * 4
    rows = geoslope_io.run(project(tmp_path, design=design)).sections
    assert not rows["warning_kinds"].str.contains("design").any()


def test_a_layer_leaves_no_trace_between_holes_that_lack_it(tmp_path):
    east, north = [-10, 12, 35, 62, 78], [-4, 5, -3, 6, -5]
    cover = np.array([2.0, 2.2, 2.1, 2.4, 2.0])
    write_layer(
        tmp_path / "holes.gpkg", shapely.points(east, north), soil=cover, lens=cover + np.array([0, 0, 0, 1, 2])
    )
    layers = [{"material": name} for name in ("soil", "lens", "rock")]
    keys = {"sections": {"spacing": 10, "half_width": 12}, "boreholes": {"file": "holes.gpkg"}, "layers": layers}
    found, _ = sections(project(tmp_path, hillside, **keys, **SOILS))
    has_lens = [any(zone.material == "lens" for zone in section.geometry.zones) for section in found.values()]
    assert has_lens == [False] * 4 + [True] * 3
