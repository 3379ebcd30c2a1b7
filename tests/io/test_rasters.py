"""What a raster states, and what it leaves unsaid. The true ground is the builders' cutting."""

import numpy as np
import pytest
import rasterio
from rasterio.shutil import copy

import geoslope_io
from builders import CRS, EAST, NORTH, cutting, project
from geoslope_io.project.loading import open_project

FOOT = 0.3048


def write_tile(path, convert=lambda z: z, west=-20, east=81, cell=1, crs=CRS, tags=None, **stated):
    """`convert` may give several bands."""
    x, y = np.meshgrid(np.arange(west, east, cell, float), np.arange(50, -51.0, -cell))
    bands = np.reshape(convert(cutting(x, y)), (-1, *x.shape))
    transform = rasterio.Affine(cell, 0, EAST + west - cell / 2, 0, -cell, NORTH + 50 + cell / 2)
    size = {"count": len(bands), "height": x.shape[0], "width": x.shape[1]}
    with rasterio.open(path, "w", dtype="float32", crs=crs, transform=transform, **size) as tile:
        tile.write(bands)
        tile.update_tags(**tags or {})
        for key, value in stated.items():
            setattr(tile, key, value)


def read(folder, dem="t*.tif", **terrain):
    """The ground of each section, and the findings."""
    with open_project(project(folder, terrain={"dem": dem, **terrain})) as opened:
        return [np.array(each.section.ground) for each in opened.station_models()], opened.findings


def assert_is_the_cutting(grounds):
    assert len(grounds) == 4
    for offsets, levels in (ground.T for ground in grounds):
        assert levels == pytest.approx(cutting(0, -offsets), abs=0.01)


@pytest.mark.parametrize(
    ("metres", "stated"),
    [
        (FOOT, {"units": ("foot",)}),
        (FOOT, {"units": ("Foot_US",)}),
        (FOOT, {"units": ("US Survey Feet",)}),
        (0.01, {"units": ("cm",)}),
        (FOOT, {"tags": {"VERTICAL_UNITS": "feet"}}),
        (FOOT, {"crs": "EPSG:32633+6360"}),
        (-1, {"crs": "EPSG:32633+5715"}),
    ],
    ids=str,
)
@pytest.mark.parametrize("names", ["ab", "ba"])
def test_each_tile_has_its_own_unit(tmp_path, metres, stated, names):
    write_tile(tmp_path / f"t{names[0]}.tif", lambda z: z / metres, east=30, **stated)
    write_tile(tmp_path / f"t{names[1]}.tif", west=30, units=("metre",))
    assert_is_the_cutting(read(tmp_path)[0])


def test_a_tile_that_states_no_unit_beside_one_in_feet(refused, tmp_path):
    write_tile(tmp_path / "ta.tif", lambda z: z / FOOT, east=30, units=("ft",))
    write_tile(tmp_path / "tb.tif", west=30)
    assert "tb.tif: states no vertical unit" in refused("check", project(tmp_path, terrain={"dem": "t*.tif"}))
    assert_is_the_cutting(read(tmp_path, z_unit="m")[0])


def test_a_file_that_states_two_units_is_refused(refused, tmp_path):
    write_tile(tmp_path / "t.tif", crs="EPSG:32633+6360", units=("metre",))
    assert "both in feet and in metres" in refused("check", project(tmp_path, terrain={"dem": "t.tif"}))
    assert_is_the_cutting(read(tmp_path, z_unit="m")[0])


def test_the_unit_in_the_prj_of_an_ascii_grid(tmp_path):
    write_tile(tmp_path / "feet.tif", lambda z: z / FOOT)
    copy(tmp_path / "feet.tif", tmp_path / "t.asc", driver="AAIGrid")
    (tmp_path / "t.prj").write_text("Projection UTM\nZone 33\nDatum WGS84\nZunits FEET\nUnits METERS\nParameters\n")
    assert_is_the_cutting(read(tmp_path, "t.*")[0])


def test_one_of_several_bands(refused, tmp_path):
    write_tile(tmp_path / "t.tif", lambda z: [z + 9, z], descriptions=("first return", "bare earth"))
    message = refused("check", project(tmp_path, terrain={"dem": "t.tif"}))
    assert "t.tif: has the bands 1 (first return), 2 (bare earth)" in message
    for band in (2, "Bare Earth"):
        assert_is_the_cutting(read(tmp_path, band=band)[0])
    write_tile(tmp_path / "t.tif", lambda z: [z + 9, z / FOOT], descriptions=("error", "Elevation"), units=("m", "ft"))
    assert_is_the_cutting(read(tmp_path)[0])


def filled(value, lower=0, unit=1):
    """The ground, with a margin of this value from 20 m to the right of the road."""
    return lambda z: np.where(np.arange(len(z))[:, None] > 70, value, (z - lower) / unit)


@pytest.mark.parametrize(("value", "unit"), [(0, 1), (-99, 1), (255, 1), (-9999, 1), (-999, FOOT), (9999, FOOT)])
def test_a_margin_of_undeclared_no_data_is_named_and_left_out(tmp_path, value, unit):
    write_tile(tmp_path / "t.tif", filled(value, unit=unit), units=("m" if unit == 1 else "ft",))
    grounds, findings = read(tmp_path)
    assert_is_the_cutting(grounds)
    (finding,) = (each for each in findings if each.kind == "undeclared_no_data")
    assert f"t.tif: cells of {value}" in finding


def test_the_side_beside_the_zeros_is_flat(tmp_path):
    write_tile(tmp_path / "t.tif", filled(0))
    rows = geoslope_io.run(project(tmp_path, terrain={"dem": "t.tif"}), workers=1).sections
    assert rows["status"].tolist() == ["ok", "flat"] * 4


def test_zeros_that_may_be_ground_are_kept_until_the_key_says(tmp_path):
    write_tile(tmp_path / "t.tif", filled(0, lower=92))
    grounds, findings = read(tmp_path)
    assert grounds[0][-1, 1] == 0
    assert any("they are taken as ground" in finding for finding in findings)
    grounds, findings = read(tmp_path, nodata=0)
    assert grounds[0][-1] == pytest.approx([20, 8])
    assert "undeclared_no_data" not in {finding.kind for finding in findings}
    write_tile(tmp_path / "t.tif", filled(0))
    assert read(tmp_path, nodata=[])[0][0][-1, 1] == 0


def test_ground_that_comes_down_to_zero_is_no_fill(tmp_path):
    write_tile(tmp_path / "t.tif", lambda z: z - 100)
    grounds, findings = read(tmp_path)
    assert grounds[0][-1].tolist() == [40, 0]
    assert "undeclared_no_data" not in {finding.kind for finding in findings}


def test_zeros_around_a_design_are_no_excavation(tmp_path):
    write_tile(tmp_path / "t.tif", filled(0))
    with open_project(project(tmp_path, design={"dem": "t.tif"})) as opened:
        assert_is_the_cutting([np.array(each.section.ground) for each in opened.station_models()])


@pytest.mark.parametrize("names", ["ab", "ba"])
def test_a_coarse_tile_is_doubted_and_does_not_blur_a_fine_one(tmp_path, names):
    write_tile(tmp_path / f"t{names[0]}.tif", east=30)
    write_tile(tmp_path / f"t{names[1]}.tif", west=35, cell=10)
    with open_project(project(tmp_path, terrain={"dem": "t*.tif"})) as opened:
        models = list(opened.station_models())
        assert "coarse_dem" in {finding.kind for finding in opened.findings}
    assert [model.cell_size for model in models] == pytest.approx([1, 1, 10, 10])
    assert_is_the_cutting([np.array(model.section.ground) for model in models[:2]] * 2)


def test_tiles_that_overlap_and_differ_are_named(tmp_path):
    write_tile(tmp_path / "ta.tif")
    for rise in (0, 2):
        write_tile(tmp_path / "tb.tif", lambda z, rise=rise: z + rise, west=30)
        grounds, findings = read(tmp_path)
        assert_is_the_cutting(grounds)
        assert any("ta.tif and tb.tif overlap, and differ by up to 2.0 m" in each for each in findings) == bool(rise)


def test_a_file_of_several_rasters_names_them(refused, tmp_path):
    write_tile(tmp_path / "t.tif")
    for name in ("DSM", "DTM"):
        copy(tmp_path / "t.tif", tmp_path / "both.gpkg", driver="GPKG", RASTER_TABLE=name, APPEND_SUBDATASET="YES")
    assert "holds the rasters DSM, DTM" in refused("check", project(tmp_path, terrain={"dem": "both.gpkg"}))
