"""A run in which nothing is below its target, and nothing is proved either, must not read as a pass."""

import json

import ezdxf
import numpy as np
import pytest
from pypdf import PdfReader

import geoslope_io
from builders import SOIL, project, slope
from geoslope import Notice, solve_scenarios
from geoslope.verdicts import DOUBTS, verdict_of
from geoslope_io.drawing.glossary import MEANINGS
from geoslope_io.drawing.palette import UNPROVEN

NARROW = {"sections": {"half_width": 12, "max_half_width": 12}, "tension_crack": {"depth": "auto"}}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return geoslope_io.run(project(tmp_path_factory.mktemp("road"), **NARROW))


def headline(results):
    lowest = results.sections["fos"].min()
    return f"Of 8 rows: 0 below target, 4 unproven, 0 without a result. The lowest factor is {lowest:.3f}."


@pytest.mark.parametrize(
    ("fos", "kinds", "verdict"),
    [
        (1.4, [], "below"),
        (1.4, ["edge"], "below"),
        (1.5, [], "meets"),
        (1.6, ["base_tension", "sliver", "centreline"], "meets"),
        (1.6, ["base_tension", "edge"], "unproven"),
        (1.6, ["lambda_limit"], "unproven"),
        (2.0, ["lambda_limit"], "meets"),
        (4.0, ["slope_continues"], "unproven"),
        (9.0, ["edge"], "meets"),
    ],
)
def test_a_doubt_counts_only_where_it_could_change_the_answer(fos, kinds, verdict):
    assert verdict_of(fos, 1.5, kinds) == verdict


def test_warnings_are_ranked_and_each_doubt_is_explained():
    assert [Notice(kind, "").rank for kind in ("lambda_limit", "sliver", "repair")] == ["too_high", "too_low", "note"]
    assert DOUBTS.keys() <= MEANINGS.keys()


def test_rows_have_a_verdict_only_with_a_factor(results):
    rows = results.sections
    assert rows["verdict"].dropna().tolist() == ["unproven"] * 4
    assert rows["verdict"].isna().tolist() == (rows["status"] == "flat").tolist()
    assert set(rows["warning_rank"].dropna()) == {"too_high"}


def test_the_terminal_gives_the_headline(cli, tmp_path, results):
    path = project(tmp_path, **NARROW)
    assert headline(results) in " ".join(cli("run", path).output.split())
    done = json.loads(cli("run", path, "--progress", "json").stdout.splitlines()[-1])
    assert (done["headline"], done["verdicts"]["unproven"]) == (headline(results), 4)


def test_the_report_and_the_calculation_give_the_headline(results):
    geoslope_io.write_report(results.folder)
    assert headline(results) in (results.folder / "report.html").read_text(encoding="utf-8")
    assert headline(results) in " ".join(PdfReader(results.folder / "calculation.pdf").pages[0].extract_text().split())


def test_qgis_gives_unproven_rows_their_own_symbol(results, layers_in_qgis):
    assert layers_in_qgis(results.folder)["sections"]["colours"][::2] == [[UNPROVEN.colour]] * 4


@pytest.mark.parametrize("name", ["results.dxf", "plan.dxf"])
def test_drawings_give_unproven_rows_their_own_layer(results, name):
    drawn = ezdxf.readfile(results.folder / name).modelspace()
    assert sum(entity.dxf.layer.endswith("_UNPROVEN") for entity in drawn) >= 4


def test_the_crack_is_stored_with_its_row(tmp_path):
    results = geoslope_io.run(project(tmp_path, tension_crack={"depth": "auto"}))
    row, found = results.sections.iloc[0], results.solution("0+000", "left")
    assert row["crack_depth"] > 0.5
    assert (found.fos, found.crack_depth) == pytest.approx((row["fos"], row["crack_depth"]), rel=1e-6)
    # The line on the map runs from ground to ground, up the crack.
    (x, y, top), foot = results.critical_surfaces.geometry[0].coords[:2]
    assert (top, foot) == (pytest.approx(108), pytest.approx((x, y, 108 - row["crack_depth"])))


def test_a_scenario_of_one_section_has_a_verdict():
    section = slope(SOIL, ground=[[-30, 0], [0, 0], [20, 10]])
    found = solve_scenarios(section, [{"name": "a", "target_fos": 1.3}, {"name": "b", "target_fos": 2}])
    assert [(each.verdict, each.governing) for each in found] == [("unproven", False), ("below", True)]


def test_a_doubt_about_a_study_leaves_the_verdict_alone(tmp_path):
    def low_bank(east, north):
        return 100 + np.clip((north - 4) / 3, 0, 1.5) + 0 * east

    path = project(tmp_path, low_bank, studies={"yield_acceleration": True}, analysis={"target_fos": 4})
    rows = geoslope_io.run(path).sections.query("side == 'left'")
    assert (rows["fos"] < DOUBTS["edge"] * rows["target_fos"]).all()
    assert set(rows["verdict"]) == {"meets"}
    assert all("study_doubt" in kinds and "edge" not in kinds for kinds in rows["warning_kinds"])
