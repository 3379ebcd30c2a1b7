"""The studies through files: `geoslope study` on one section, and a run on a road."""

import json
import tomllib

import numpy as np
import pytest
import tomli_w
from pypdf import PdfReader

import geoslope
import geoslope_io
from builders import SOIL, project, slope, write_dem

COHESION = "materials.soil.cohesion"
PULSE = [0.5] * 30 + [0.0] * 100
STUDIES = {
    "scenarios": ["static"],
    "newmark": {"record": "quake.csv", "units": "g", "magnitude": 7},
    "probability": {"variables": [{"parameter": COHESION, "distribution": "lognormal", "cov": 0.9}], "samples": 2000},
    "back_analysis": {"parameter": COHESION, "target_fos": 1.2},
}
SCENARIOS = [
    {"name": "static"},
    {"name": "storm", "water": {"depth": 1}, "target_fos": 1.2},
    {"name": "quake", "tbdy": {"sds": 0.5}, "target_fos": 1.0},
    {"name": "code", "eurocode": "DA1", "traffic": {"pressure": 12, "width": 8}},
]


def write_pulse(folder):
    (folder / "quake.csv").write_text("\n".join(f"{0.01 * n:.2f},{value}" for n, value in enumerate(PULSE)))


@pytest.fixture(scope="module")
def studied(tmp_path_factory):
    folder = tmp_path_factory.mktemp("road")
    write_pulse(folder)
    return geoslope_io.run(project(folder, sections={"spacing": 60}, scenarios=SCENARIOS, studies=STUDIES))


def test_each_side_has_one_governing_scenario(studied):
    governing = studied.sections.query("governing == 1")
    assert governing.groupby(["section_id", "side"]).size().tolist() == [1] * 4
    left = studied.sections.query("side == 'left' and section_id == '0+000'")
    assert left["scenario"][left["governing"] == 1].item() == "storm"
    assert left["scenario"][(left["fos"] / left["target_fos"]).idxmin()] == "storm"
    assert left["load_case"].fillna("").tolist()[:2] == ["", ""]
    assert left["load_case"].tolist()[3].startswith("DA1-2")


def test_every_rows_factor_comes_back_from_its_stored_model(studied):
    for row in studied.sections.query("status == 'ok'").itertuples():
        assert studied.solution(row.section_id, row.side, row.scenario).fos == pytest.approx(row.fos, rel=1e-6)


def test_design_values_are_not_passed_off_as_the_soils_own(studied, tmp_path):
    def exported(sections, name, scenario):
        geoslope_io.export(studied.folder, sections, tmp_path / name, scenario=scenario)
        return (tmp_path / name).read_text("utf-8")

    for name in ("one.svg", "one.dxf"):
        assert "design values" in exported("0+000", name, "code")
        assert "design values" not in exported("0+000", name, "static")
    assert f"c {SOIL['cohesion']} kPa" in exported(["0+000", "0+060"], "two.dxf", "code")


@pytest.mark.parametrize(("scenario", "divisor"), [("static", 1), ("code", 1.25)])
def test_the_calculation_says_when_its_inputs_are_design_values(studied, tmp_path, scenario, divisor):
    (path,) = geoslope_io.write_report(studied.folder, tmp_path / "one.pdf", sections=["0+000"], scenario=scenario)
    words = " ".join(page.extract_text() for page in PdfReader(path).pages)
    inputs = words.split("Inputs")[1].split("Coordinates")[0]
    assert f"c {SOIL['cohesion'] / divisor:g} kPa" in inputs
    assert ("design values" in inputs) == (scenario == "code")


def test_a_rows_study_values_hold_in_plain_analyses(studied):
    row, section = studied.sections.iloc[0], studied.section("0+000")
    assert geoslope.search(section.replace(seismic={"kh": row["ky"]})).fos == pytest.approx(1, abs=0.005)
    assert row["displacement"] == pytest.approx(geoslope.newmark(PULSE, 0.01, row["ky"]))
    weaker = section.replace(materials={"soil": SOIL | {"cohesion": row["back_value"]}})
    assert geoslope.search(weaker).fos == pytest.approx(1.2, abs=0.004)
    alone = geoslope.reliability(section, **STUDIES["probability"])
    assert row["probability_low"] <= alone.probability <= row["probability_high"]
    assert row["reliability_index"] == pytest.approx(alone.index, rel=0.05)
    assert row["leading_input"] == COHESION
    assert studied.sections.query("scenario != 'static'")["ky"].isna().all()


def test_a_scenarios_water_raster_is_its_water_table(tmp_path):
    write_dem(tmp_path / "flood.tif", lambda east, north: 99.5 + 0 * east)
    scenarios = [{"name": "dry"}, {"name": "flood", "water": {"raster": "flood.tif"}}]
    results = geoslope_io.run(project(tmp_path, sections={"spacing": 100}, scenarios=scenarios))
    assert results.section("0+000", "dry").water.table is None
    assert np.array(results.section("0+000", "flood").water.table)[:, 1] == pytest.approx(99.5)


def test_a_reachs_batter_meets_the_target_in_a_plain_run(tmp_path):
    def ridge(east, north):
        return 106 + east / 30 + 0 * north

    design = {"width": 10, "formation_level": 100, "batter": 1}
    results = geoslope_io.run(project(tmp_path, ridge, design=design, studies={"batter": {}}))
    reach = results.batters.query("side == 'left'").iloc[0]
    batters = results.sections.query("side == 'left'")["batter"].tolist()
    assert batters == sorted(set(batters))
    assert (reach["batter"], reach["from_chainage"], reach["to_chainage"]) == (batters[-1], 0, 60)
    depth = np.linspace(6, 8, 1000)
    assert reach["volume"] == pytest.approx(60 * np.mean(5 * depth + 0.5 * reach["batter"] * depth**2), rel=0.005)

    built = geoslope_io.run(project(tmp_path, ridge, design=design | {"batter": reach["batter"]}), tmp_path / "plain")
    assert built.sections["fos"].min() == pytest.approx(1.503, abs=0.005)


def test_a_study_with_no_answer_leaves_the_rows_factor(tmp_path):
    studies = {"back_analysis": {"parameter": COHESION, "target_fos": 0.2}}
    row = geoslope_io.run(project(tmp_path, sections={"spacing": 100}, studies=studies)).sections.iloc[0]
    assert row["status"] == "ok"
    assert "study_failed" in row["warning_kinds"]
    assert "No value of materials.soil.cohesion" in row["warnings"]


@pytest.mark.parametrize(
    ("studies", "words"),
    [
        ({"batter": {}}, "studies.batter: needs a template"),
        ({"newmark": {"record": "none.csv"}}, "none.csv: no such file"),
        ({"scenarios": ["statik"]}, "did you mean 'static'"),
        ({"probability": {"variables": [{"parameter": COHESION, "mean": -9, "sd": 1}]}}, "studies.probability"),
    ],
)
def test_a_bad_study_stops_a_run_before_it_starts(refused, tmp_path, studies, words):
    assert words in refused("run", project(tmp_path, studies=studies))
    assert not (tmp_path / "results").exists()


def test_the_same_tables_work_in_a_section_file(cli, tmp_path):
    path = tmp_path / "cut.toml"
    write_pulse(tmp_path)
    geoslope_io.write_section(slope(), path)
    path.write_text(tomli_w.dumps(tomllib.loads(path.read_text()) | {"scenarios": SCENARIOS, "studies": STUDIES}))
    static, *others = json.loads(cli("study", path, "--json", "--plot", tmp_path / "study.png").stdout)["scenarios"]
    assert static["ky"] == pytest.approx(geoslope.yield_acceleration(slope()).ky, abs=1e-3)
    assert static["newmark"]["displacement"] == pytest.approx(geoslope.newmark(PULSE, 0.01, static["ky"]))
    assert [each["name"] for each in others if each["governing"]] == ["storm"]
    assert "code: overdesign factor" in cli("study", path).stdout
    assert json.loads(cli("section", path, "--ky", "--json").stdout)["ky"] == pytest.approx(static["ky"], abs=1e-3)
