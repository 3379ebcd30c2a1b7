import numpy as np
import pytest
import rasterio
import shapely
import tomli_w
from scipy.ndimage import map_coordinates

import geoslope_io
import reference

pytestmark = pytest.mark.usefixtures("shared")


def test_oso(tmp_path):
    # The reference sections end at 45 m.
    results = geoslope_io.run(reference.road_project(tmp_path, "oso", 1, max_half_width=45))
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


@pytest.mark.parametrize("width", [{}, {"half_width": 40}])
def test_oso_in_feet_fails_at_ten_stations_however_narrow_it_starts(tmp_path, width):
    def failing(name, widths):
        dem, alignment = reference.ROADS["oso"]
        keys = {
            "format": 1,
            "units": "US",
            "terrain": {"dem": str(reference.DATA / "dem" / dem)},
            "sections": {"alignment": str(reference.DATA / "alignments" / alignment), "spacing": 75, **widths},
            "materials": {"soil": {"unit_weight": 120, "cohesion": 200, "friction_angle": 34}},
            "layers": [{"material": "soil"}],
        }
        (tmp_path / "feet.toml").write_text(tomli_w.dumps(keys))
        rows = geoslope_io.run(tmp_path / "feet.toml", tmp_path / name).sections.query("verdict == 'below'")
        return dict(zip(rows["section_id"], rows["fos"], strict=True))

    wide = failing("wide", {"half_width": 200, "max_half_width": 200})
    assert (len(wide), min(wide.values())) == (10, pytest.approx(1.13, abs=0.005))
    assert failing("narrow", width) == pytest.approx(wide, rel=0.02)


def test_slovenia(tmp_path):
    sections = geoslope_io.run(reference.road_project(tmp_path, "slovenia", 5)).sections
    assert len(sections) == 198
    assert set(sections["status"]) <= {"ok", "no_data"}
    assert sections["warning_kinds"].str.contains("no_data_bridged").any()
    assert sections["warning_kinds"].str.contains("no_data_cut_short").any()
    assert sections["fos"].min() > 1
    assert sections["depth"].max() < 20
