import csv
import json
import sqlite3
from contextlib import closing

import ezdxf
import geopandas
import numpy as np
import pytest
import shapely

import geoslope_io
from builders import growing_cut, named_everywhere, project
from geoslope_io.drawing.palette import BANDS, FLAT, NO_RESULT

AWKWARD = '=黏土 <b>"a";%%d^'


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    keys = named_everywhere(AWKWARD) | {
        "scenarios": [{"name": AWKWARD}],
    }
    return geoslope_io.run(project(tmp_path_factory.mktemp("road"), growing_cut, sections={"spacing": 5}, **keys))


def test_the_geopackage_suits_old_qgis_and_stands_alone(results):
    with closing(sqlite3.connect(results.folder / "results.gpkg")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (10200,)
        run = {key: json.loads(value) for key, value in database.execute("SELECT key, value FROM run")}
    assert run["checksums"].keys() == {"project.toml", "dem.tif", "road.gpkg"}
    assert run["settings"]["analysis"]["method"] == "spencer"
    assert results.critical_surfaces.has_z.all()
    assert len(results.critical_surfaces) == (results.sections["status"] == "ok").sum()


def test_empty_layers_keep_their_fields(tmp_path):
    results = geoslope_io.run(project(tmp_path, lambda east, north: 100 + 0 * east))
    assert set(results.sections["status"]) == {"flat"}
    assert results.reaches.empty
    assert "min_fos" in results.reaches


def test_qgis_draws_every_row_in_its_colour(results, layers_in_qgis):
    layers = layers_in_qgis(results.folder)
    assert {(layer["renderer"], layer["crs"]) for layer in layers.values()} == {("RuleRenderer", "EPSG:32633")}
    expected = [
        BANDS[np.searchsorted([1, 1.5, 1.8], row.fos)]
        if row.status == "ok"
        else FLAT
        if row.status == "flat"
        else NO_RESULT
        for row in results.sections.itertuples()
    ]
    assert layers["sections"]["colours"] == [[band.colour] for band in expected]
    assert len(set(expected)) == 6
    assert all(len(colours) == 1 for layer in layers.values() for colours in layer["colours"])


def test_the_csv_holds_the_rows_and_no_formula(results):
    rows = list(csv.DictReader((results.folder / "results.csv").read_text(encoding="utf-8").splitlines()))
    assert [float(row["fos"] or "nan") for row in rows] == pytest.approx(results.sections["fos"].tolist(), nan_ok=True)
    assert {row["scenario"] for row in rows} == {"'" + AWKWARD}


@pytest.mark.parametrize("name", ["results.dxf", "plan.dxf"])
def test_drawings_pass_the_audit_and_open_in_gdal(results, name):
    auditor = ezdxf.readfile(results.folder / name).audit()
    assert not auditor.errors
    assert not auditor.fixes
    assert len(geopandas.read_file(results.folder / name)) > len(results.sections)


def test_the_sheet_shows_every_section_and_factor(results):
    texts = [text.dxf.text for text in ezdxf.readfile(results.folder / "results.dxf").modelspace().query("TEXT")]
    assert set(results.sections["section_id"]) <= set(texts)
    assert {f"{fos:.3f}" for fos in results.critical_surfaces["fos"]} <= set(texts)
    assert '=黏土 <b>"a";%%%%%%d^ ' in texts


def test_the_plan_holds_the_surfaces_in_three_dimensions(results):
    lines = ezdxf.readfile(results.folder / "plan.dxf").modelspace().query("POLYLINE")
    drawn = np.vstack([list(line.points()) for line in lines])
    assert drawn == pytest.approx(shapely.get_coordinates(results.critical_surfaces.geometry, include_z=True))
