"""The shared examples of logs and sheets that release 0.2.0 misread, each with the result that its notes give."""

import shutil
import tomllib

import ezdxf
import numpy as np
import pytest

import geoslope_io
from geoslope_io.project.loading import open_project
from real_logs import with_strengths
from reference import SHARED
from working_sheets import material_at


@pytest.fixture
def example(shared, tmp_path):
    def copied(name):
        for file in (SHARED / "inputs" / name).iterdir():
            shutil.copyfile(file, tmp_path / file.name)
        return tmp_path

    return copied


def built(path):
    with open_project(path) as opened:
        return {model.station.id: model.section for model in opened.station_models()}


def lowest(path):
    return geoslope_io.run(path, workers=1).sections["fos"].min()


@pytest.mark.parametrize(
    ("name", "project", "twin", "tolerance"),
    [
        ("rock-under-holes-that-met-none", "project", "no_rock", 1e-3),
        ("findings-flood-hides-lost-peat", "project", "twice", 0.05),
        ("ags-water-rise-and-dry-holes", "dry", "no_water", 2e-3),
        ("ags-water-rise-and-dry-holes", "rise", "risen", 1e-6),
        ("strata-ends-hang-free", "project", "full", 0.01),
        ("ground-pieces-just-miss", "project", "tolerant", 0.01),
        ("sheet-scale-assumed", "project", "scaled", 1e-6),
        ("false-level-axis", "project", "scaled", 1e-6),
    ],
)
def test_each_gives_the_factor_of_its_twin(example, name, project, twin, tolerance):
    folder = example(name)
    assert lowest(folder / f"{project}.toml") == pytest.approx(lowest(folder / f"{twin}.toml"), rel=tolerance)


@pytest.mark.parametrize(
    ("name", "project", "probes"),
    [
        ("strata-ends-hang-free", "short_20", {(80, 7): "sand", (-80, 3): "rock", (0, -3): "seam", (0, -12): "rock"}),
        ("strata-ends-hang-free", "short_40", {(80, 7): "sand", (-80, 3): "rock", (0, -3): "seam", (0, -12): "rock"}),
        ("label-in-the-excavation", "project", {(-30, 7): "sand", (30, 7): "sand", (0, -1): "rock", (0, 7): None}),
        ("false-level-axis", "scaled", {(0, -0.1): "sand", (0, 0.1): None, (30, 9.9): "sand", (30, 10.1): None}),
    ],
)
def test_each_has_its_materials(example, name, project, probes):
    (section,) = built(example(name) / f"{project}.toml").values()
    assert {place: material_at(section, *place) for place in probes} == probes


def test_the_framed_sheet(example):
    assert list(built(example("framed-sheet") / "project.toml")) == ["2+000", "2+020", "2+040"]


def test_the_water_level(example):
    (section,) = built(example("no-water-level-on-a-sheet") / "project.toml").values()
    assert section.geometry.water_table.pond_levels == (12,)


def test_the_working_sheet_runs_from_init_with_only_its_scale_given(example):
    folder = example("working-sheet")
    path = with_strengths(geoslope_io.init(folder / "sheet.dxf", to=folder / "mine.toml"))
    path.write_text(path.read_text().replace("# scale =", "scale = [0.5, 0.1]"))
    probes = {(-50, 94): 1, (0, 84): 1, (-50, 91.4): 2, (55, 93): 3, (-50, 86): 4, (50, 86): 4}
    for sections in (built(path), built(folder / "project.toml")):
        assert list(sections) == ["2+100", "2+125", "2+150"]
        for section in sections.values():
            assert np.interp(0, *section.geometry.ground.T) == pytest.approx(85)
            assert {place: int(material_at(section, *place)[0]) for place in probes} == probes
    checked = geoslope_io.check(path)
    assert sum("was carried on by" in finding for finding in checked.findings) == 3 * 6
    rings = ezdxf.readfile(checked.repairs).modelspace().query("CIRCLE")
    assert len(rings) == sum(finding.kind == "repair" for finding in checked.findings)
    assert set(geoslope_io.run(path, workers=1).sections["status"]) == {"ok"}


def test_init_from_ags(example):
    folder = example("init-from-ags")
    path = geoslope_io.init(folder / "dem.tif", folder / "road.csv", folder / "site.ags", to=folder / "p.toml")
    assert list(tomllib.loads(path.read_text())["materials"]) == ["topsoil", "clay", "mudstone", "sand"]
    assert geoslope_io.check(with_strengths(path)).boreholes == 3


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("dem.tif road.csv collars.csv --intervals logs.csv", "clay, rock"),
        ("dem.tif roads.dxf", "--layer"),
        ("grid.asc road.csv", "--crs"),
    ],
)
def test_init_has_no_dead_end(example, cli, monkeypatch, words, said):
    monkeypatch.chdir(folder := example("init-dead-ends"))
    assert said in cli("init", *words.split()).stdout
    assert (folder / "project.toml").exists()
