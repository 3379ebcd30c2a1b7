"""What a release made keeps working. The files in `released` are never written again."""

import base64
import csv
import gzip
import json
import re
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import openpyxl
import pytest
from pypdf import PdfReader

import geoslope
import geoslope_io
from builders import CIRCLE
from public_names import public_names

RELEASED = Path(__file__).with_name("released")


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(RELEASED / "format-1", tmp_path / "stored")


@pytest.fixture
def studied(tmp_path):
    """Release 0.2.0 wrote these results, and printed study.json for `geoslope study section.toml --json`."""
    return shutil.copytree(RELEASED / "format-1-studies", tmp_path / "studied")


def rows_of(folder):
    return list(csv.DictReader((folder / "results.csv").read_text("utf-8").splitlines()))


def test_every_public_name_is_kept_and_listed():
    listed = set((RELEASED / "names.txt").read_text().splitlines())
    assert not listed - public_names(), "a released name has gone"
    assert not public_names() - listed, "a new name is a promise: make it private, or add it to names.txt"


def test_a_stored_section_gives_its_factor(stored):
    assert geoslope.solve(geoslope_io.read_section(stored / "section.toml"), CIRCLE).fos == pytest.approx(1.4556932)


def test_a_stored_project_gives_its_results_in_the_same_fields(stored):
    old, new = geoslope_io.read_results(stored), geoslope_io.run(stored / "project.toml")
    assert new.sections["status"].tolist() == old.sections["status"].tolist()
    # As the share of the strength in use, since the factor of nearly level ground has no bound.
    before, now = 1 / old.sections["fos"], 1 / new.sections["fos"]
    # The stored factor of a surface that the section's edge held back was too high.
    held = old.sections["warning_kinds"].str.contains("edge")
    assert list(now[~held]) == pytest.approx(list(before[~held]), abs=0.001, nan_ok=True)
    assert list(now[held] > before[held]) == [True] * 3
    for layer in ("sections", "critical_surfaces", "reaches", "modes"):
        assert dict(getattr(old, layer).dtypes).items() <= dict(getattr(new, layer).dtypes).items()
    old_header, new_header = (
        next(csv.reader((folder / "results.csv").read_text().splitlines())) for folder in (stored, new.folder)
    )
    assert new_header[: len(old_header)] == old_header


def test_stored_results_open_whole(stored):
    results = geoslope_io.read_results(stored)
    assert (len(results.sections), len(results.modes)) == (16, 11)
    for row in results.critical_surfaces.itertuples():
        assert results.solution(row.section_id, row.side, row.scenario).fos == pytest.approx(row.fos, rel=1e-6)
    for ending in ("toml", "dxf", "svg"):
        geoslope_io.export(stored, "0+040", stored / f"one.{ending}", scenario="earthquake")
    assert geoslope_io.read_section(stored / "one.toml") == results.section("0+040", "earthquake")
    page, *_ = geoslope_io.write_report(stored)
    assert "1.045" in page.read_text(encoding="utf-8")
    assert (stored / "results.gpkg").read_bytes() == (RELEASED / "format-1/results.gpkg").read_bytes()


def test_a_newer_format_is_refused_by_name(stored, refused):
    with closing(sqlite3.connect(stored / "results.gpkg")) as database, database:
        database.execute("UPDATE run SET value = '7' WHERE key = 'format'")
    for name in ("project.toml", "section.toml"):
        (stored / name).write_text((stored / name).read_text().replace("format = 1", "format = 7"))
    for command, name in (("report", "results.gpkg"), ("run", "project.toml"), ("section", "section.toml")):
        assert f"{name}: is in format 7" in refused(command, stored / name)


LAYERS = {"sections": 12, "critical_surfaces": 12, "modes": 12, "reaches": 1, "batters": 2}
WORDS = ("section_id", "route", "side", "scenario", "status", "method", "direction", "load_case", "leading_input")
# How far each figure may move when another processor rounds differently, and a search ends on a slightly other surface.
CLOSE = {
    **{key: {"abs": 0} for key in ("chainage", "target_fos", "governing")},
    "fos": {"rel": 0.002},
    "ky": {"abs": 0.002},
    **{key: {"rel": 0.08} for key in ("depth", "area", "left_offset", "right_offset")},
    **{key: {"rel": 0.04} for key in ("displacement", "regression_displacement", "regression_high")},
    **{key: {"abs": 0.003} for key in ("failure_probability", "probability_low", "probability_high")},
    "reliability_index": {"rel": 0.05},
    "back_value": {"abs": 0.15},
    "batter": {"abs": 0.011},
    "cut_area": {"rel": 0.01},
}


def test_stored_studies_open_with_every_layer_and_field(studied):
    results = geoslope_io.read_results(studied)
    with closing(sqlite3.connect(studied / "results.gpkg")) as database:
        for layer, count in LAYERS.items():
            opened, stored = getattr(results, layer), database.execute(f"SELECT * FROM {layer} ORDER BY fid")
            columns = dict(zip((each[0] for each in stored.description), zip(*stored, strict=True), strict=True))
            assert len(opened) == count
            assert opened.length.min() > 0
            for name in columns.keys() - {"fid", "geom"}:
                assert opened[name].dropna().tolist() == [each for each in columns[name] if each is not None], name
    assert results.sections.query("scenario == 'static'")[list(CLOSE)].notna().all(axis=None)


def test_stored_studies_give_back_their_solutions_and_sections(studied):
    results = geoslope_io.read_results(studied)
    for row in results.critical_surfaces.itertuples():
        assert results.solution(row.section_id, row.side, row.scenario).fos == pytest.approx(row.fos, rel=1e-6)
    for scenario in ("static", "eurocode", "earthquake"):
        geoslope_io.export(studied, "0+040", studied / "one.toml", scenario=scenario)
        assert geoslope_io.read_section(studied / "one.toml") == results.section("0+040", scenario)
    for name in ("one.dxf", "one.svg"):
        geoslope_io.export(studied, "0+040", studied / name, scenario="eurocode")
        assert "1.115" in (studied / name).read_text("utf-8")


def test_stored_studies_give_the_three_reports(studied):
    written = {path.suffix: path for path in geoslope_io.write_report(studied)}
    # The page holds its data as gzip in base 64, which always starts with these letters.
    packs = re.findall(r"H4sI[\w+/=]+", written[".html"].read_text("utf-8"))
    data = "".join(gzip.decompress(base64.b64decode(pack)).decode() for pack in packs)
    assert all(words in data for words in ("Yield acceleration", "Probability of failure", "DA1-2"))
    cells = [cell for sheet in openpyxl.load_workbook(written[".xlsx"]) for row in sheet.values for cell in row]
    (worst,) = geoslope_io.read_results(studied).sections.query("fos < target_fos").itertuples()
    for name in ("fos", "ky", "displacement", "failure_probability", "back_value", "cut_area"):
        assert pytest.approx(getattr(worst, name)) in cells, name
    assert "1.501" in " ".join(page.extract_text() for page in PdfReader(written[".pdf"]).pages)
    assert (studied / "results.gpkg").read_bytes() == (RELEASED / "format-1-studies/results.gpkg").read_bytes()


def test_a_stored_project_gives_its_studies_in_the_same_columns(studied):
    old, new = geoslope_io.read_results(studied), geoslope_io.run(studied / "project.toml", workers=1)
    before, now = rows_of(studied), rows_of(new.folder)
    assert list(now[0])[: len(before[0])] == list(before[0])
    for then, row in zip(before, now, strict=True):
        assert [row[name] for name in WORDS] == [then[name] for name in WORDS]
        for name, margin in CLOSE.items():
            found, stored = (float(each[name] or "nan") for each in (row, then))
            assert found == pytest.approx(stored, nan_ok=True, **margin), name
    for layer in LAYERS:
        assert dict(getattr(old, layer).dtypes).items() <= dict(getattr(new, layer).dtypes).items()
    assert new.batters["volume"].tolist() == pytest.approx(old.batters["volume"].tolist(), rel=0.01)
    assert new.reaches["worst_section_id"].tolist() == old.reaches["worst_section_id"].tolist()


def key_paths(printed, path=""):
    """Every key, after those that lead to it. The keys of `rejected` are only the reasons that happened to occur."""
    if isinstance(printed, list):
        return {path}.union(*(key_paths(each, path) for each in printed))
    if isinstance(printed, dict) and not path.endswith(".rejected"):
        return {path}.union(*(key_paths(value, f"{path}.{key}") for key, value in printed.items()))
    return {path}


def test_a_stored_section_file_prints_every_key_of_its_studies(studied, cli):
    old = json.loads((studied / "study.json").read_text())
    new = json.loads(cli("study", studied / "section.toml", "--json").stdout)
    assert key_paths(old) - key_paths(new) == set()
    assert new["design"]["batter"] == pytest.approx(old["design"]["batter"], **CLOSE["batter"])
    for then, now in zip(old["scenarios"], new["scenarios"], strict=True):
        assert then.keys() <= now.keys()
        assert all(now[key] == then[key] for key in ("name", "target_fos", "load_case", "governing", "method"))
        # The section is cut to the batter, which may differ by one step.
        assert now["fos"] == pytest.approx(then["fos"], rel=0.006)
    then, now = old["scenarios"][0], new["scenarios"][0]
    assert now["ky"] == pytest.approx(then["ky"], abs=0.005)
    for study, key in (("newmark", "displacement"), ("probability", "index"), ("back_analysis", "value")):
        assert now[study][key] == pytest.approx(then[study][key], rel=0.05)
