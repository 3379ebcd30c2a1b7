"""Where fiona has no wheel, pyogrio writes the GeoPackage."""

import shutil
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import pytest

import geoslope_io
from builders import growing_cut, named_everywhere, project
from geoslope_io.results import geopackage
from geoslope_io.results.layer_writer import Schema, write_rows

pytestmark = pytest.mark.filterwarnings("error:.*crs:UserWarning", "error::RuntimeWarning")


def hide_fiona(monkeypatch):
    monkeypatch.setitem(sys.modules, "fiona", None)


def stored(folder):
    """Every table's columns and rows, without the times of writing."""
    with closing(sqlite3.connect(folder / "results.gpkg")) as database:

        def rows(statement):
            return database.execute(statement).fetchall()

        names = [name for (name,) in rows("SELECT table_name FROM gpkg_contents")]
        tables = {name: (rows(f"PRAGMA table_info({name})"), rows(f"SELECT * FROM {name}")) for name in names}
        return tables | {
            "run": rows("SELECT * FROM run WHERE key != 'time'"),
            "version": rows("PRAGMA user_version"),
            "geometry": rows("SELECT * FROM gpkg_geometry_columns"),
            "contents": rows("SELECT table_name, data_type, srs_id FROM gpkg_contents"),
            "indexed": rows("SELECT table_name FROM gpkg_extensions WHERE extension_name = 'gpkg_rtree_index'"),
        }


def road(folder):
    """With every status, missing values of each type, an empty layer and a study's fields."""
    keys = named_everywhere("黏土") | {"studies": {"yield_acceleration": True}}
    return project(folder, growing_cut, sections={"spacing": 10}, **keys)


def sheet(folder):
    """It has no coordinate system."""
    sample = Path(__file__).parents[2] / "sample_data/sheet"
    return shutil.copytree(sample, folder / "sheet", ignore=shutil.ignore_patterns("results")) / "project.toml"


@pytest.mark.parametrize("make", [road, sheet])
def test_both_libraries_write_the_same(tmp_path, monkeypatch, make):
    pytest.importorskip("fiona")
    monkeypatch.setattr(geopackage, "_ROWS_PER_BATCH", 4)
    path = make(tmp_path)
    by_fiona = stored(geoslope_io.run(path).folder)
    hide_fiona(monkeypatch)
    (path.parent / "results/results.gpkg").unlink()
    by_pyogrio = stored(geoslope_io.run(path).folder)
    assert by_pyogrio.keys() == by_fiona.keys()
    for name, table in by_fiona.items():
        assert by_pyogrio[name] == table, name


@pytest.mark.parametrize("is_hidden", [False, True])
@pytest.mark.parametrize("name", ["Urgent! road", "cut; fill"])
def test_results_in_a_folder_whose_name_pyogrio_would_cut(tmp_path, monkeypatch, name, is_hidden):
    if is_hidden:
        hide_fiona(monkeypatch)
    assert len(geoslope_io.run(project(tmp_path), tmp_path / name).critical_surfaces) == 4


def test_a_failure_to_write_is_the_systems_error(tmp_path, monkeypatch):
    hide_fiona(monkeypatch)
    with pytest.raises(OSError, match=r"results\.gpkg: "):
        write_rows(tmp_path / "missing/results.gpkg", Schema("run", {"key": "str"}), [{"key": "a"}], is_new=True)


def test_qgis_styles_what_pyogrio_wrote(tmp_path, monkeypatch, layers_in_qgis):
    hide_fiona(monkeypatch)
    layers = layers_in_qgis(geoslope_io.run(project(tmp_path)).folder)
    assert {(layer["renderer"], layer["crs"]) for layer in layers.values()} == {("RuleRenderer", "EPSG:32633")}
