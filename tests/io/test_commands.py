import csv
import json

import numpy as np
import pytest
import shapely

import geoslope_io
from builders import CIRCLE, POLYLINE, SOIL, project, random_keys, slope, write_dem, write_layer
from geoslope import Section, solve
from geoslope_io.runner import output_files


@pytest.fixture
def section_file(tmp_path):
    geoslope_io.write_section(slope(), tmp_path / "cut.toml")
    return tmp_path / "cut.toml"


def test_the_sample_runs_and_its_seam_fails(cli, tmp_path):
    assert cli("example", tmp_path / "my road").exit_code == 0
    assert sum(path.stat().st_size for path in (tmp_path / "my road").iterdir()) < 3e6
    assert "210 stations, 29 boreholes" in cli("check", tmp_path / "my road/project.toml").stdout
    assert "reach(es) below target" in cli("run", tmp_path / "my road/project.toml").stdout
    results = geoslope_io.read_results(tmp_path / "my road/results")
    written = {
        "results.gpkg",
        "results.csv",
        "results.xlsx",
        "results.dxf",
        "plan.dxf",
        "long_section.dxf",
        "report.html",
        "remedies.toml",
    }
    assert {path.name for path in results.folder.iterdir() if path.is_file()} == written | {"model.html"}
    (bounded,), (remedy,) = (
        results.sections.dropna(subset="upper_bound").itertuples(),
        results.remedies.query("chosen == 1").itertuples(),
    )
    assert bounded.verdict == "below" and remedy.from_chainage <= bounded.chainage <= remedy.to_chainage
    report = (results.folder / "report.html").read_text("utf-8")
    assert remedy.outcome == "meets" and remedy.design in report and f"{bounded.upper_bound:.3f}" in report
    worst = results.section(results.reaches["worst_section_id"][0])
    assert "clay_seam" in [zone.material for zone in worst.geometry.zones]
    assert results.reaches["min_fos"][0] < 1 < results.sections["fos"].median()


def test_example_overwrites_no_edit(cli, refused, tmp_path):
    cli("example", tmp_path)
    (tmp_path / "project.toml").write_text("# mine")
    assert "Choose an empty folder" in refused("example", tmp_path)
    assert (tmp_path / "project.toml").read_text() == "# mine"


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"terrain": {"dem": "dme.tif"}}, "dme.tif: no such file. Did you mean dem.tif?"),
        ({"terrain": {"dem": "road.gpkg"}}, "is not a raster"),
        ({"terrain": {"dem": "bare.tif"}}, "bare.tif: has no coordinate system"),
        ({"terrain": {"crs": "nowhere"}}, "not a known coordinate system"),
        ({"sections": {"spaceing": 5}}, "sections.spaceing: unknown key; did you mean 'spacing'?"),
        ({"sections": {"alignment": "far.gpkg"}}, "lies off the DEM"),
        ({"sections": {"alignment": "holes.shp"}}, "holds no line"),
        ({"sections": {"alignment": "dem.tif"}}, "not a vector layer"),
        ({"materials": {"soil": SOIL | {"unit_weight": -19}}}, "materials.soil.unit_weight: must be greater than 0"),
        ({"layers": [{"material": "soil", "thickness": 3}]}, "the last layer has no base"),
        ({"layers": [{"material": "soil"}] * 2}, "layers[1].thickness: is missing"),
        ({"analysis": {"method": "bishops"}}, "did you mean 'bishop'?"),
        (
            {"layers": [{"material": "soil"}] * 2, "boreholes": {"file": "holes.shp"}},
            "has no column for the base of soil",
        ),
        (
            {"layers": [{"material": "soil", "base": "B"}, {"material": "soil"}], "boreholes": {"file": "holes.shp"}},
            "BH1: B is -2.0",
        ),
        ({"format": 2}, "is in format 2"),
    ],
)
def test_a_bad_project_gets_one_message(refused, tmp_path, command, tables, words):
    write_dem(tmp_path / "bare.tif", crs=None)
    write_layer(tmp_path / "far.gpkg", [shapely.LineString([(900, 0), (960, 0)])])
    write_layer(tmp_path / "holes.shp", shapely.points([(0, 0)]), ID=["BH1"], B=[-2.0])
    message = refused(command, project(tmp_path, **tables))
    assert words in message
    assert "project.toml" in message
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (OSError("disk full"), 2)])
def test_earlier_results_survive_a_broken_run(cli, tmp_path, monkeypatch, fault, status):
    cli("run", project(tmp_path))
    before = {path: path.read_bytes() for path in (tmp_path / "results").glob("[!.]*")}

    def fail(*_):
        raise fault

    monkeypatch.setattr(output_files, "write_page", fail)
    assert cli("run", project(tmp_path, sections={"spacing": 30})).exit_code == status
    assert {path: path.read_bytes() for path in (tmp_path / "results").glob("[!.]*")} == before


def test_progress_as_json_is_all_that_is_printed(cli, tmp_path):
    events = [json.loads(line) for line in cli("run", project(tmp_path), "--progress", "json").stdout.splitlines()]
    assert [event["done"] for event in events[:-1]] == [0, 1, 2, 3, 4]
    assert events[-1]["counts"] == {"ok": 4, "flat": 4}


def test_an_exported_section_gives_the_rows_factor(cli, refused, tmp_path):
    results = geoslope_io.run(project(tmp_path, water={"depth": 2}))
    cli("export", results.folder, "--section", "0+020", "--to", tmp_path / "one.toml")
    found = json.loads(cli("section", tmp_path / "one.toml", "--json").stdout)
    assert found["fos"] == pytest.approx(results.sections["fos"].min(), rel=1e-3)
    assert {"method", "lambda", "surface", "warnings"} <= found.keys()
    assert "they run from 0+000 to 0+060" in refused(
        "export", results.folder, "--section", "9", "--to", tmp_path / "x.dxf"
    )


def test_a_section_file_reads_back_the_same(tmp_path):
    section = Section(**random_keys(0), name='é "1"\n', tension_crack={"depth": 1}, line_loads=[{"x": 3, "force": 2}])
    section = section.replace(materials={**section.materials, "黏土.2": SOIL})
    geoslope_io.write_section(section, tmp_path / "cut.toml")
    assert geoslope_io.read_section(tmp_path / "cut.toml") == section


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_section_file_in_another_encoding(section_file, encoding):
    section_file.write_bytes(
        ('name = "Déblai côté est"\n' + section_file.read_text()).replace("\n", "\r\n").encode(encoding)
    )
    assert geoslope_io.read_section(section_file) == slope(name="Déblai côté est")


@pytest.mark.parametrize(
    "spell",
    [
        lambda x, z: f"{x},{z}",
        lambda x, z: f"{x};{z}".replace(".", ","),
        lambda x, z: f"  {x}   {z}",
        lambda x, z: f'"{x}"\t"{z}"\n',
    ],
)
def test_a_polyline_however_it_is_saved(cli, section_file, tmp_path, spell):
    rows = [("x", "z"), *POLYLINE.vertices.tolist()]
    (tmp_path / "slip.csv").write_text("Trial surface\n" + "\n".join(spell(*row) for row in rows))
    found = json.loads(cli("section", section_file, "--polyline", tmp_path / "slip.csv", "--json").stdout)
    assert found["fos"] == pytest.approx(solve(slope(), POLYLINE).fos)


def test_a_checker_can_redo_the_sum_from_the_slice_table(cli, section_file, tmp_path):
    cli("section", section_file, "--circle", "6,22,23.5", "--method", "bishop", "--slices", tmp_path / "slices.csv")
    rows = list(csv.DictReader((tmp_path / "slices.csv").read_text().splitlines()))
    x, z, b, w, c, fos = (
        np.array([float(row[name]) for row in rows]) for name in ("x", "z", "width", "weight", "cohesion", "fos")
    )
    alpha, phi = (np.radians([float(row[name]) for row in rows]) for name in ("base_angle", "friction_angle"))
    strength = (c * b + w * np.tan(phi)) / (np.cos(alpha) + np.sin(alpha) * np.tan(phi) / fos)
    by_hand = strength @ np.hypot(x - CIRCLE.xc, z - CIRCLE.zc) / (w @ (x - CIRCLE.xc))
    assert by_hand == pytest.approx(fos[0], rel=1e-8)
    assert by_hand == pytest.approx(solve(slope(), CIRCLE, "bishop").fos, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--circle", "1,2"], "--circle takes 3 numbers"),
        (["--circle", "6,22,23.5", "--min-depth", "2"], "--min-depth is for a search"),
        (["--circle", "-15,5,8"], "no driving force"),
        (["--polyline", "missing.csv"], "no such file"),
        (["--surface", "round"], "Unknown search"),
    ],
)
def test_bad_section_options_get_one_message(refused, section_file, options, words):
    assert words in refused("section", section_file, *options)
