import numpy as np
import pytest
import rasterio
import shapely
from scipy.ndimage import map_coordinates

import geoslope_io
import reference

pytestmark = pytest.mark.usefixtures("shared")


def test_oso(tmp_path):
    results = geoslope_io.run(reference.road_project(tmp_path, "oso", 1))
    assert len(results.sections) == len(results.critical_surfaces) == 822
    lower = results.sections.groupby("chainage")["fos"].min()
    for check in reference.SEARCHED:
        if check["case"].startswith("lidar_oso_valley"):
            assert lower[int(check["case"][-3:])] == pytest.approx(check["best_known"], rel=0.04)
    x, y, z = np.vstack(
        [shapely.get_coordinates(line, include_z=True)[[0, -1]] for line in results.critical_surfaces.geometry]
    ).T
    with rasterio.open(reference.DATA / "dem" / reference.ROADS["oso"][0]) as dem:
        rows, columns = rasterio.transform.rowcol(dem.transform, x, y, op=float)
        # In feet. Straight lines between samples cut the corners of the bilinear surface a little.
        assert z == pytest.approx(map_coordinates(dem.read(1), [rows - 0.5, columns - 0.5], order=1), abs=0.35)
    assert len(results.modes)


def test_slovenia(tmp_path):
    sections = geoslope_io.run(reference.road_project(tmp_path, "slovenia", 5)).sections
    assert len(sections) == 198
    assert set(sections["status"]) <= {"ok", "no_data"}
    assert sections["warning_kinds"].str.contains("no_data_bridged").any()
    assert sections["warning_kinds"].str.contains("no_data_cut_short").any()
    assert sections["fos"].min() > 1
    assert sections["depth"].max() < 20
