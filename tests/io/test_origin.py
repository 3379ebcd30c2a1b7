"""Results belong to one project, and say so when it has changed."""

import os
import shutil
import sqlite3
from contextlib import closing
from importlib import import_module
from pathlib import Path

import pytest
import shapely
from typer.testing import CliRunner

import geoslope_io
from builders import project, write_dem, write_layer
from geoslope_io.bridge.outputs import standing
from geoslope_io.cli import app

RELEASED = Path(__file__).parents[1] / "released/format-1"


@pytest.fixture
def first(tmp_path):
    path = project(tmp_path, terrain={"dem": "dem*.tif"}, sections={"spacing": 60})
    geoslope_io.run(path, workers=1)
    return path


@pytest.fixture
def second(first):
    path = first.with_name("second.toml")
    path.write_text(first.read_text().replace("cohesion = 8", "cohesion = 20"))
    return path


def lowest(folder):
    return geoslope_io.read_results(folder).sections["fos"].min()


def outdated(folder):
    return standing(str(folder / "results"))["outdated"]


def test_a_second_project_is_refused_the_firsts_folder_and_its_mend_works(cli, refused, second, tmp_path):
    assert cli("check", tmp_path / "project.toml").exit_code == 0
    before = {path: path.read_bytes() for path in (tmp_path / "results").glob("*.*") if path.is_file()}
    message = " ".join(refused("run", second).split())
    assert "holds the results of another project, project.toml" in message
    assert cli("check", second).exit_code == 0
    assert 'output = "results_second"' in message
    second.write_text(f'output = "results_second"\n{second.read_text()}')
    assert cli("run", second).exit_code == 0
    assert lowest(tmp_path / "results_second") > 1.3 * lowest(tmp_path / "results")
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(("typed", "is_replaced"), [("y\n", True), ("\n", False)])
def test_a_terminal_asks(monkeypatch, second, tmp_path, typed, is_replaced):
    monkeypatch.setattr(import_module("geoslope_io.cli.run"), "is_attended", lambda: True)
    before = lowest(tmp_path / "results")
    done = CliRunner().invoke(app, ["run", str(second)], input=typed)
    assert "Replace them? [y/N]" in " ".join(done.stderr.split())
    assert (done.exit_code == 0) == (lowest(tmp_path / "results") != before) == is_replaced


def test_a_script_that_names_the_folder_is_only_warned(cli, second, tmp_path):
    done = cli("run", second, "--out", tmp_path / "results")
    assert done.exit_code == 0
    assert "project.toml" in done.stderr
    assert standing(str(tmp_path / "results"))["project"] == str(second)


def test_a_job_that_is_moved_or_touched_is_still_current_and_its_own(cli, first, tmp_path, tmp_path_factory):
    moved = shutil.copytree(tmp_path, tmp_path_factory.mktemp("moved") / "job")
    for name in ("dem.tif", "project.toml"):
        os.utime(moved / name, (1e9, 1e9))
    # As QGIS does to a GeoPackage that it only opens.
    with closing(sqlite3.connect(moved / "road.gpkg")) as database:
        database.execute("PRAGMA journal_mode = WAL")
    assert standing(str(moved / "results")) == {"project": str(moved / "project.toml"), "outdated": ""}
    assert cli("run", moved / "project.toml").exit_code == 0


CHANGES = {
    "project.toml": lambda path: path.write_text(path.read_text().replace("cohesion = 8", "cohesion = 2")),
    "dem.tif": lambda path: write_dem(path, lambda east, north: 100 + north / 2),
    "dem2.tif": write_dem,
    "road.gpkg": lambda path: write_layer(path, [shapely.LineString([(0, 1), (60, 1)])]),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_is_named_until_the_next_run(cli, first, tmp_path, name):
    assert outdated(tmp_path) == ""
    CHANGES[name](tmp_path / name)
    assert f"out of date: {name} changed" in outdated(tmp_path)
    assert "out of date" in cli("export", tmp_path / "results", "--section", "0+000", "--to", tmp_path / "a.dxf").stderr
    geoslope_io.run(first, workers=1)
    assert outdated(tmp_path) == ""


def test_results_of_the_last_release_know_their_project_by_its_name(refused, tmp_path):
    job = shutil.copytree(RELEASED, tmp_path / "job")
    (job / "results").mkdir()
    (job / "results.gpkg").rename(job / "results/results.gpkg")
    assert standing(str(job / "results")) == {"project": str(job / "project.toml"), "outdated": ""}
    assert "another project" in " ".join(refused("run", shutil.copy(job / "project.toml", job / "b.toml")).split())
    (job / "holes.csv").unlink()
    assert "holes.csv changed" in outdated(job)
