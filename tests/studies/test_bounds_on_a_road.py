"""The bounds as a check of the search: on one section, and along a made-up road."""

import json
import math
import re
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
import tomli_w
from pypdf import PdfReader
from typer.testing import CliRunner

import geoslope_io
import reference
from builders import SOIL, cutting, kinds, project, slope
from geoslope import Circle, InputError, bounds, search, solve
from geoslope.slip_search.critical import Searcher
from geoslope.studies.bounds import BoundsStudy
from geoslope.verdicts import verdict_of
from geoslope_io.cli import app

COARSE = {"gap": 0.08}
SEAM = {
    "materials": {"soil": SOIL | {"cohesion": 25}, "seam": {"unit_weight": 18, "friction_angle": 9, "cohesion": 1}},
    "layers": [
        {"material": "soil"},
        {"material": "seam", "top": [[-30, -2], [50, 4]]},
        {"material": "soil", "top": [[-30, -2.4], [50, 3.6]]},
    ],
}


def deepening(east, north):
    """A cut on the left that fails at the last two of four stations, and a low one on the right."""
    return 100 + (cutting(east, north) - 100) * (0.55 + east / 100) + np.clip((-north - 6) / 2, 0, 2)


def bounded(results):
    rows = results.sections.dropna(subset="upper_bound")
    return sorted(zip(rows.section_id, rows.side, strict=True))


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    folder = tmp_path_factory.mktemp("road")
    path = project(folder, deepening, analysis={"target_fos": 1.6}, studies={"bounds": COARSE | {"passing": 1}})
    return path, geoslope_io.run(path, workers=1)


def test_the_worst_of_each_reach_and_the_nearest_pass_are_checked(road):
    rows = road[1].sections
    passing = rows[rows.fos >= 1.6].nsmallest(1, "fos")
    assert len(road[1].reaches) == 1
    assert bounded(road[1]) == sorted(
        [(road[1].reaches.worst_section_id[0], "left"), (passing.section_id.item(), "left")]
    )
    checked = rows.dropna(subset="upper_bound")
    assert (checked.upper_bound / checked.lower_bound <= 1.08).all()
    assert ((0.97 * checked.lower_bound < checked.fos) & (checked.fos < 1.03 * checked.upper_bound)).all()


def test_the_bounds_stand_in_the_report_the_calculation_and_the_drawings(road, tmp_path):
    path, results = road
    row, folder = results.sections.nsmallest(1, "fos").iloc[0], path.parent / "results"
    lower, upper = f"{row.lower_bound:.3f}", f"{row.upper_bound:.3f}"
    assert f"<td>{lower}</td><td>{upper}</td>" in (folder / "report.html").read_text("utf-8")
    assert CliRunner().invoke(app, ["report", str(folder), "--to", str(tmp_path / "a.pdf")]).exit_code == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages).split())
    assert f"between {lower} and {upper}" in text
    drawing = ezdxf.readfile(folder / "results.dxf").modelspace()
    assert len(drawing.query('*[layer=="GS_MECHANISM"]')) == 2
    assert any(f"bounds {lower} to {upper}" in each.dxf.text for each in drawing.query("TEXT"))


def test_a_run_resumes_with_its_bounds_and_workers_change_nothing(road, tmp_path, monkeypatch):
    path, first = road
    names = ["fos", "lower_bound", "upper_bound"]
    assert geoslope_io.run(path, tmp_path, workers=2).sections[names].equals(first.sections[names])
    (tmp_path / "report.html").unlink()
    monkeypatch.setattr(BoundsStudy, "run", None)
    monkeypatch.setattr(Searcher, "find", None)
    steps = []
    again = geoslope_io.run(path, tmp_path, workers=1, progress=lambda *step: steps.append(step))
    assert again.sections[names].equals(first.sections[names])
    assert [step for step in steps if step[0] == step[1]] == [(6, 6)]


def test_a_named_section_has_the_bounds_of_each_side_and_of_design_values(tmp_path):
    scenarios = [{"name": "static"}, {"name": "design", "eurocode": "DA1"}]
    studies = {"bounds": COARSE | {"sections": "0+060"}}
    results = geoslope_io.run(project(tmp_path, deepening, scenarios=scenarios, studies=studies), workers=1)
    rows = results.sections.dropna(subset="upper_bound")
    assert bounded(results) == [("0+060", "left")] * 2 + [("0+060", "right")] * 2
    assert ((0.95 * rows.lower_bound < rows.fos) & (rows.fos < 1.03 * rows.upper_bound)).all()
    assert rows[rows.side == "right"].lower_bound.min() > rows[rows.side == "left"].upper_bound.max()
    assert [("strengthened" in each) for each in rows.warning_kinds] == list(rows.side == "right")


def test_a_section_that_the_road_lacks_is_refused_before_any_search(tmp_path):
    with pytest.raises(InputError, match=r"project\.toml: studies\.bounds\.sections: .*'0\+065'.* 0\+000 to 0\+060"):
        geoslope_io.run(project(tmp_path, studies={"bounds": {"sections": ["0+065"]}}))


def test_a_row_that_the_bounds_cannot_cover_says_why_and_keeps_its_factor(tmp_path):
    keys = {"tension_crack": {"depth": 1, "water_fill": 1}, "studies": {"bounds": {"sections": "0+000"}}}
    row = geoslope_io.run(project(tmp_path, **keys), workers=1).sections.iloc[0]
    assert "study_failed" in row.warning_kinds and "water in a crack" in row.warnings
    assert row.fos > 0 and (row.upper_bound is None or math.isnan(row.upper_bound))


def test_a_row_whose_upper_bound_is_below_its_target_does_not_meet_it(tmp_path):
    """Circles cannot follow the seam, so they pass a cut that fails."""
    materials = {"soil": SOIL | {"cohesion": 30}, "seam": SEAM["materials"]["seam"]}
    layers = [{"material": "soil", "thickness": 3}, {"material": "seam", "thickness": 0.3}, {"material": "soil"}]
    keys = {"materials": materials, "layers": layers, "sections": {"chainages": [20]}}
    first = geoslope_io.run(project(tmp_path, **keys, analysis={"surface": "circular"}), workers=1).sections.iloc[0]
    analysis = {"surface": "circular", "target_fos": round(0.99 * first.fos, 3)}
    path = project(tmp_path, **keys, analysis=analysis, studies={"bounds": {"gap": 0.05}})
    row = geoslope_io.run(path, workers=1).sections.iloc[0]
    assert row.upper_bound < row.target_fos <= row.fos
    assert {"above_upper_bound", "bound_below_target"} <= set(row.warning_kinds.split())
    assert row.verdict == "unproven"


def test_a_miss_is_found_again_from_the_mechanism(monkeypatch):
    section, searcher = slope(**SEAM), Searcher.of("spencer", {})
    missed = solve(section, Circle(6, 22, 25))
    result = BoundsStudy(gap=0.05).run(missed, searcher, 1.0)
    assert missed.fos > 1.2 * result.found.upper
    assert result.solution.fos < 1.03 * result.found.upper
    assert kinds(result.solution) & {"searched_again", "above_upper_bound"} == {"searched_again"}
    # The mechanism's own outline is a good surface, before any search has improved it.
    starts = []
    monkeypatch.setattr(Searcher, "find", lambda self, section, earlier: starts.extend(earlier) or missed)
    BoundsStudy(gap=0.05).run(missed, searcher)
    assert min(start.fos for start in starts) < 1.15 * result.found.upper


def test_a_factor_just_above_the_upper_bound_is_no_miss_but_cannot_pass_a_target_between_them():
    section, searcher = slope(), Searcher.of("spencer", {})
    upper = bounds(section, 0.08).upper
    critical = replace(search(section), fos=1.02 * upper)
    found = BoundsStudy(gap=0.08).run(critical, searcher, critical.fos - 1e-3).solution
    assert kinds(found) - kinds(critical) == {"bound_below_target"}
    assert verdict_of(found.fos, found.fos - 1e-3, kinds(found)) == "unproven"


@pytest.fixture
def cut_file(tmp_path):
    keys = reference.cut("cut_22").model_dump(mode="json", exclude_unset=True)
    (tmp_path / "cut.toml").write_text(tomli_w.dumps({"format": 1, **keys}), "utf-8")
    return tmp_path / "cut.toml"


def test_the_command_prints_the_bounds_and_draws_the_mechanism(cut_file):
    picture = cut_file.with_suffix(".svg")
    result = CliRunner().invoke(
        app, ["section", str(cut_file), "--bounds", "--gap", "0.06", "--json", "--plot", str(picture)]
    )
    found = json.loads(result.stdout)
    assert found["lower_bound"] <= 1.426 and found["upper_bound"] >= 1.385
    assert 'id="flow"' in picture.read_text("utf-8")


def test_a_section_file_takes_the_same_table(cut_file):
    cut_file.write_text(cut_file.read_text("utf-8") + "\n[studies.bounds]\ngap = 0.06\n", "utf-8")
    lower, upper = re.search(
        r"Bounds (\S+) to (\S+),", CliRunner().invoke(app, ["study", str(cut_file)]).stdout
    ).groups()
    assert float(lower) <= 1.426 and float(upper) >= 1.385


@pytest.mark.parametrize(
    ("words", "mend"),
    [
        ("--gap 0.1", "Give --bounds"),
        ("--bounds --gap 3", "0.03"),
        ("--bounds --ky", "--ky"),
        ("--bounds --left 0,1", "--left"),
    ],
)
def test_options_that_do_not_go_together_are_refused(cut_file, words, mend):
    result = CliRunner().invoke(app, ["section", str(cut_file), *words.split()])
    assert result.exit_code == 2 and mend in result.stderr
