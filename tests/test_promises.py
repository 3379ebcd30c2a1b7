"""What a release made keeps working. The files in `released` are never written again."""

import csv
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import geoslope
import geoslope_io
from builders import CIRCLE
from public_names import public_names

RELEASED = Path(__file__).with_name("released")


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(RELEASED / "format-1", tmp_path / "stored")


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
