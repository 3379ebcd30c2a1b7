import numpy as np
import pytest
import rasterio
from rasterio import Affine
from rasterio.shutil import copy
from rasterio.warp import Resampling, calculate_default_transform, reproject

import geoslope_io
import reference
from builders import EAST, NORTH, cutting, project, write_dem
from geoslope_io.project.loading import open_project
from geoslope_io.readers.raster.mosaic import Mosaic, RasterOptions

FOOT = 1200 / 3937


@pytest.mark.parametrize(
    ("name", "crs", "shape", "unit", "probe", "missing", "levels"),
    [
        ("oso_2014_6ft_usfeet.tif", None, (1025, 1131), FOOT, (1313441, 1077265, 289.735), 0, (246.06, 902.34)),
        ("slovenia_tm1_1m_nan_cells.tif", None, (1000, 1000), 1, (564500, 146499, 261.57), 500, (254.97, 325.05)),
        (
            "carrizo_2m_south_up.tif",
            "EPSG:32611",
            (900, 505),
            1,
            (241532.441, 3909679.74, 669.115),
            0,
            (628.92, 702.68),
        ),
        ("west_bijou_gully.asc", "EPSG:26913", (89, 43), 1, (559769.5, 4380353.5, 1701.278), 2739, (1680.78, 1725.43)),
    ],
)
def test_the_shared_dems(shared, name, crs, shape, unit, probe, missing, levels):
    dem = Mosaic(reference.DATA / "dem", [name], RasterOptions(crs), [])
    rows, columns = np.indices(shape).reshape(2, -1) + 0.5
    cells = dem.metres_at(np.column_stack([columns, rows, np.ones_like(rows)]) @ dem.tiles[0].to_map.T) / unit
    assert dem.metres_at(np.array([probe[:2]], float))[0] / unit == pytest.approx(probe[2], abs=0.005)
    assert np.isnan(cells).sum() == missing
    assert (np.nanmin(cells), np.nanmax(cells)) == pytest.approx(levels, abs=0.006)
    dem.close()


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_a_warped_dem_gives_the_same_factors(shared, tmp_path, crs):
    path = reference.road_project(tmp_path, "oso", 25)
    plain = geoslope_io.run(path).sections
    source = reference.DATA / "dem" / reference.ROADS["oso"][0]
    with rasterio.open(source) as dem:
        # On a finer grid, so that the warp itself does not blur the slopes.
        # GDAL does not know the file's spelling of its datum, and would warp it by a ballpark shift.
        own = "EPSG:2927"
        transform, width, height = calculate_default_transform(own, crs, 3 * dem.width, 3 * dem.height, *dem.bounds)
        with rasterio.open(
            tmp_path / "warped.tif",
            "w",
            **dem.profile | {"crs": crs, "transform": transform, "width": width, "height": height},
        ) as warped:
            grids = {"src_transform": dem.transform, "src_crs": own}
            reproject(dem.read(1), rasterio.band(warped, 1), resampling=Resampling.bilinear, **grids)
    path.write_text(path.read_text().replace(f'"{source}"', '"warped.tif"\nz_unit = "us-ft"'))
    found = geoslope_io.run(path).sections
    assert found.crs == crs
    assert np.median(np.abs(found["fos"] / plain["fos"] - 1)) < 0.01


def plane(east, north):
    return 100 + 0.2 * north + 0.05 * east


def write_grid(path, transform, size=(150, 150), crs="EPSG:32633", convert=lambda z: z, dtype="float64", **extras):
    rows, columns = np.indices(size) + 0.5
    east, north = (
        transform.a * columns + transform.b * rows + transform.c,
        transform.d * columns + transform.e * rows + transform.f,
    )
    with rasterio.open(
        path, "w", width=size[1], height=size[0], count=1, dtype=dtype, crs=crs, transform=transform
    ) as dem:
        dem.write(convert(plane(east - EAST, north - NORTH)).astype(dtype), 1)
        for key, value in extras.items():
            setattr(dem, key, value)


@pytest.mark.parametrize("kind", ["glob", "list", "vrt", "ascii", "scaled", "south-up", "rotated", "compound", "feet"])
def test_any_raster_gives_the_same_ground(tmp_path, kind):
    upright, terrain = Affine(1, 0, EAST - 40, 0, -1, NORTH + 75), {"dem": "grid.tif"}
    write_grid(tmp_path / "grid.tif", upright)
    if kind in ("glob", "list"):
        for name, north in (("a", 75), ("b", 10)):
            write_grid(tmp_path / f"tile_{name}.tif", Affine(1, 0, EAST - 40, 0, -1, NORTH + north), (65, 150))
        terrain = {"dem": "tile_*.tif" if kind == "glob" else ["tile_a.tif", "tile_b.tif"]}
    elif kind in ("vrt", "ascii"):
        terrain = {"dem": "grid.vrt" if kind == "vrt" else "grid.asc"}
        copy(tmp_path / "grid.tif", tmp_path / terrain["dem"], driver="VRT" if kind == "vrt" else "AAIGrid")
    elif kind == "scaled":
        write_grid(
            tmp_path / "grid.tif",
            upright,
            convert=lambda z: np.round((z - 90) * 200),
            dtype="int16",
            scales=(0.005,),
            offsets=(90,),
        )
    elif kind == "south-up":
        write_grid(tmp_path / "grid.tif", Affine(1, 0, EAST - 40, 0, 1, NORTH - 75))
    elif kind == "rotated":
        write_grid(tmp_path / "grid.tif", Affine(0.8, 0.6, EAST - 75, 0.6, -0.8, NORTH + 15))
    else:
        crs, terrain = (
            ("EPSG:32633+6360", terrain) if kind == "compound" else ("EPSG:32633", terrain | {"z_unit": "us-ft"})
        )
        write_grid(tmp_path / "grid.tif", upright, crs=crs, convert=lambda z: z / FOOT)
    with open_project(project(tmp_path, terrain=terrain)) as opened:
        for station_model in opened.station_models():
            offsets, levels = np.array(station_model.section.ground).T
            assert not station_model.notices
            assert offsets[[0, -1]] == pytest.approx([-40, 40])
            assert levels == pytest.approx(plane(station_model.station.chainage, -offsets), abs=0.003)


def test_feet_read_as_metres_are_doubted(tmp_path):
    def kinds(levels):
        return [finding.kind for finding in geoslope_io.check(project(tmp_path, levels)).findings]

    assert "vertical_unit" in kinds(lambda east, north: cutting(east, north) / FOOT)
    assert "vertical_unit" not in kinds(cutting)


def test_coarse_cells_are_doubted(tmp_path):
    path = project(tmp_path, terrain={"dem": "coarse.tif"})
    write_dem(tmp_path / "fine.tif")
    with rasterio.open(tmp_path / "fine.tif") as fine:
        layout = fine.profile | {"width": 11, "height": 11, "transform": Affine(10, 0, EAST - 25, 0, -10, NORTH + 55)}
        with rasterio.open(tmp_path / "coarse.tif", "w", **layout) as coarse:
            coarse.write(fine.read(1)[::10, ::10], 1)
    results = geoslope_io.run(path)
    assert "coarse_dem" in [finding.kind for finding in results.findings]
    assert results.sections.query("side == 'left'")["warning_kinds"].str.contains("coarse_dem").all()
