"""Changes of datum. The expected places come from the published parameters, and not from PROJ's choice."""

import json
import re
import tomllib

import numpy as np
import pytest
import rasterio
import shapely
from pyproj import CRS, Transformer
from pyproj.crs import CoordinateOperation

import geoslope_io
from builders import EAST, NORTH, cutting, project, write_dem, write_layer
from geoslope import InputError
from geoslope_io.bridge.requests import answer
from geoslope_io.project.loading import open_project

# EPSG's AGD66 to GDA94 (4), for Victoria and New South Wales, and then its GDA94 to GDA2020 (1).
AGD66_TO_GDA2020 = (
    "+proj=pipeline +step +inv +proj=utm +zone=55 +south +ellps=aust_SA +step +proj=cart +ellps=aust_SA "
    "+step +proj=helmert +x=-119.353 +y=-48.301 +z=139.484 +rx=-0.415 +ry=-0.26 +rz=-0.437 +s=-0.613 "
    "+convention=coordinate_frame +step +proj=helmert +x=0.06155 +y=-0.01087 +z=-0.04019 +rx=-0.0394924 "
    "+ry=-0.0327221 +rz=-0.0328979 +s=-0.009994 +convention=coordinate_frame "
    "+step +inv +proj=cart +ellps=GRS80 +step +proj=utm +zone=55 +south +ellps=GRS80"
)
EASTWARD = np.array([[0, 0], [60.1, 0]])
# The same grid with no datum named, for which no release of PROJ can know a shift.
NO_DATUM = "+proj=utm +zone=55 +south +ellps=aust_SA"
# Older releases know only a ballpark shift from AGD66, and newer ones want a grid.
REFUSAL = "(no accurate|the best) change of datum"
MELBOURNE = np.array([330_000.0, 5_830_000.0])


def place_dem(path, crs, origin, size=500, levels=cutting):
    """Cells of 2 m around a road that runs east from the origin."""
    east, north = np.meshgrid(np.arange(-size, size, 2.0), np.arange(size, -size, -2.0))
    transform = rasterio.Affine(2, 0, origin[0] - size - 1, 0, -2, origin[1] + size + 1)
    with rasterio.open(
        path, "w", width=size, height=size, count=1, dtype="float32", crs=crs, transform=transform
    ) as dem:
        dem.write(levels(east, north), 1)


def site(folder, dem_crs, origin, road=None, road_crs=None, **tables):
    place_dem(folder / "site.tif", dem_crs, origin)
    road = origin + EASTWARD if road is None else road
    (folder / "road.csv").write_text("x,y\n" + "\n".join(f"{x:.9f},{y:.9f}" for x, y in road))
    sections = {"alignment": "road.csv", "crs": road_crs or dem_crs}
    return project(folder, terrain={"dem": "site.tif"}, sections=sections, **tables)


def in_agd66(points):
    return np.column_stack(Transformer.from_pipeline(AGD66_TO_GDA2020).transform(*points.T, direction="INVERSE"))


def old_road(folder, crs="EPSG:20255", **tables):
    return site(folder, "EPSG:7855", MELBOURNE, in_agd66(MELBOURNE + EASTWARD), crs, **tables)


def start_and_datums(path):
    with open_project(path) as opened:
        return opened.stations[0].centre, [each for each in opened.findings if each.kind == "datum"]


def offered(message):
    return tomllib.loads(re.search(r"operations = \[.*?\]", message)[0])


def test_a_ballpark_shift_is_refused_and_the_mend_works(refused, tmp_path):
    message = refused("check", old_road(tmp_path))
    assert re.search(f"road.csv: {REFUSAL}", message)
    start, (finding,) = start_and_datums(old_road(tmp_path, datum=offered(message)))
    assert start == pytest.approx(MELBOURNE, abs=0.01)
    assert "AGD66 to GDA94 (4)" in finding
    assert "accuracy of 1.01 m" in finding


def test_a_ballpark_shift_may_be_accepted(refused, tmp_path):
    assert "road.csv: no accurate change of datum" in refused("check", old_road(tmp_path, NO_DATUM))
    start, (finding,) = start_and_datums(old_road(tmp_path, NO_DATUM, datum={"accept_approximate": True}))
    assert np.hypot(*(start - MELBOURNE)) == pytest.approx(205, abs=2)
    assert "hundreds of metres off" in finding


def test_a_missing_grid_is_refused_and_the_mend_works(refused, tmp_path):
    if any(grid.available for grid in CoordinateOperation.from_epsg(7710).grids):
        pytest.skip("the grid OSTN15 is installed")
    # The Ordnance Survey's worked example, in its guide to coordinate systems.
    origin, road = np.array([651409.804, 313177.450]), [[1.716073973, 52.658007833], [1.7169, 52.658007833]]
    message = refused("check", site(tmp_path, "EPSG:27700", origin, road, "EPSG:4326"))
    assert "needs the grid uk_os_OSTN15" in message
    for datum in (offered(message), {"operations": "EPSG:1314"}, {"accept_approximate": True}):
        start, (finding,) = start_and_datums(site(tmp_path, "EPSG:27700", origin, road, "EPSG:4326", datum=datum))
        assert np.hypot(*(start - origin)) < 5
        assert "OSGB36 to WGS 84 (6), with a stated accuracy of 2 m" in finding


def test_a_datum_is_known_by_the_name_of_its_system(tmp_path):
    wkt = CRS("EPSG:2927").to_wkt("WKT1_GDAL").replace("NAD83_High_Accuracy_Reference_Network", "HARN_of_1983")
    origin = np.array([1_313_441.0, 1_077_265.0])
    spelt = re.sub(r",AUTHORITY\[.*?\]", "", wkt)
    assert "HARN_of_1983" in spelt
    with open_project(site(tmp_path, "EPSG:2927", origin, road_crs=spelt)) as opened:
        assert opened.frame.to_map(opened.stations[0].centre[None])[0] == pytest.approx(origin, abs=1e-3)
        assert "datum" not in {finding.kind for finding in opened.findings}


@pytest.mark.parametrize("name", ["AGD66", "EPSG:7855", "nonsense"])
def test_an_unknown_operation_is_named(refused, tmp_path, name):
    assert f"'{name}' is not a known change" in refused("check", old_road(tmp_path, datum={"operations": name}))


@pytest.mark.parametrize("kind", ["raster", "holes", "zone", "lines", "surface"])
def test_every_kind_of_file_is_held_to_it(refused, tmp_path, kind):
    x, y = in_agd66(MELBOURNE[None])[0]
    if kind == "raster":
        place_dem(tmp_path / "other.tif", "EPSG:20255", (x, y), levels=lambda east, north: 90 + north / 10)
        tables = {"water": {"raster": "other.tif"}}
    elif kind == "holes":
        (tmp_path / "other.csv").write_text(f"id,x,y\nBH1,{x},{y}")
        tables = {"boreholes": {"file": "other.csv", "crs": 20255}}
    elif kind == "surface":
        points = "".join(f'<P id="{n}">{y + b} {x + a} 99</P>' for n, (a, b) in enumerate([(-9, -9), (99, 0), (-9, 9)]))
        (tmp_path / "other.xml").write_text(
            '<LandXML><Units><Metric linearUnit="meter"/></Units><CoordinateSystem epsgCode="20255"/>'
            f"<Surface>{points}<F>0 1 2</F></Surface></LandXML>"
        )
        tables = {"design": {"surface": "other.xml"}}
    else:
        shape = shapely.box(-9, -9, 9, 9) if kind == "zone" else shapely.LineString([(10, -30), (10, 30)])
        write_layer(
            tmp_path / "other.gpkg",
            [shapely.transform(shape, lambda at: at + np.array([x - EAST, y - NORTH]))],
            "EPSG:20255",
        )
        tables = {"zones": [{"file": "other.gpkg", "materials": {"soil": "soil"}}]} if kind == "zone" else {}

    def path(**datum):
        made = site(tmp_path, "EPSG:7855", MELBOURNE, **tables, **datum)
        if kind == "lines":
            made.write_text(
                made.read_text()
                .replace('alignment = "road.csv"', 'lines = "other.gpkg"')
                .replace('crs = "EPSG:7855"', "")
            )
        return made

    message = refused("check", path())
    assert re.search(rf"other\.\w+: {REFUSAL}", message)
    with open_project(path(datum=offered(message))) as opened:
        assert [each.kind for each in opened.findings].count("datum") == 1
        if kind == "raster":
            assert opened.rasters[-1].levels(MELBOURNE[None]) == pytest.approx([90], abs=0.01)


def test_a_projection_alone_changes_no_datum(tmp_path):
    origin = np.array([500_000.0, 5e6])
    road = np.column_stack(Transformer.from_crs(32633, 32632).transform(*(origin + EASTWARD).T))
    start, datums = start_and_datums(site(tmp_path, "EPSG:32633", origin, road, "EPSG:32632"))
    assert start == pytest.approx(origin, abs=1e-3)
    assert not datums


def test_a_system_in_grads_is_true_to_scale(tmp_path):
    results = geoslope_io.run(site(tmp_path, "EPSG:27572", np.array([600_000.0, 2_200_000.0])), workers=1)
    assert not any("true scale" in finding for finding in results.findings)
    assert results.sections.geometry.length.min() == pytest.approx(40, abs=1e-6)


def test_a_mirrored_system_does_not_swap_the_sides(tmp_path):
    # Krovak counts x to the south and y to the west, so y grows to the right of a road that runs along x.
    rows = geoslope_io.run(site(tmp_path, "EPSG:2065", np.array([1_045_000.0, 745_000.0])), workers=1).sections
    assert set(rows.query("status == 'ok'")["side"]) == {"right"}


def test_levels_on_two_vertical_datums_are_refused(refused, tmp_path):
    def path(water, **tables):
        write_dem(tmp_path / "a.tif", crs=CRS("EPSG:32633+5703").to_wkt())
        write_dem(tmp_path / "b.tif", lambda east, north: 90 / 0.3048006 + 0 * east, crs=CRS(water).to_wkt())
        return project(tmp_path, terrain={"dem": "a.tif"}, water={"raster": "b.tif"}, **tables)

    assert "b.tif: its levels are on National Geodetic Vertical Datum 1929" in refused("check", path("EPSG:32633+5702"))
    assert len(start_and_datums(path("EPSG:32633+5702", datum={"accept_approximate": True}))[1]) == 1
    assert not start_and_datums(path("EPSG:32633+6360"))[1]


def test_a_line_drawn_on_the_map_is_held_to_it(tmp_path):
    def quick(crs, ends):
        request = {"verb": "quick", "project": str(site(tmp_path, "EPSG:7855", MELBOURNE)), "crs": crs}
        (tmp_path / "request.json").write_text(json.dumps(request | {"ends": ends.tolist()}))
        return answer(tmp_path / "request.json")

    ends = MELBOURNE + np.array([[30, 30], [30, -30]])
    with pytest.raises(InputError, match="Set the QGIS project's coordinate system"):
        quick(NO_DATUM, in_agd66(ends))
    moved = np.column_stack(Transformer.from_crs(7855, 28355).transform(*ends.T))
    found = quick("EPSG:28355", moved)
    assert found["slide"]["fos"] == pytest.approx(quick("EPSG:7855", ends)["slide"]["fos"], rel=1e-3)
    assert np.array(found["line"])[:, 0] == pytest.approx(moved[0, 0], abs=0.01)
