"""Remedies on one section and along a made-up road."""

import json
import math
import shutil
import sqlite3
import tomllib
from contextlib import closing
from types import SimpleNamespace

import ezdxf
import numpy as np
import openpyxl
import pytest
import tomli_w
from scipy.optimize import minimize_scalar
from typer.testing import CliRunner

import geoslope_io
from builders import SOIL, project, slope
from geoslope import InputError, search
from geoslope.corridor.batters import CutReach, CutSide, proved
from geoslope.slip_search.critical import Searcher
from geoslope.studies.design.remedy import SPARE
from geoslope.studies.design.required_force import required_force
from geoslope.studies.design.sizing import Sizing, answered
from geoslope.studies.design.trials import Finding, Trial
from geoslope.studies.scenario_search import search_scenarios
from geoslope.studies.scenarios import Scenario
from geoslope_io.cli import app
from geoslope_io.runner import executors
from geoslope_io.writers.section_file import section_keys

BARS = [{"name": "thin", "tensile_capacity": 60, "rate": 40}, {"name": "thick", "tensile_capacity": 200, "rate": 55}]
NAILS = {"lengths": [4, 8, 12], "spacings": [1.5, 2.5], "bond_strength": 25, "bars": BARS, "head_rate": 30}
REMEDY = {"nails": NAILS, "regrade": {"rate": 25}, "berm": {"rate": 30}, "dewatering": {"most": 4}}
QUICK = {"method": "bishop", "surface": "circular", "min_depth": 1}
SCENARIOS = [{"name": "static"}, {"name": "quake", "seismic": {"kh": 0.15}, "target_fos": 1.15}]


def force(section, target, method="janbu", **options):
    searcher = Searcher.of(method, options)
    (found,) = search_scenarios(section, [Scenario(name="")], searcher)
    return required_force(found, searcher, target).force


@pytest.mark.parametrize("target", [1.0, 1.5])
def test_the_force_on_a_vertical_cut_is_coulombs_thrust(target):
    """On planes, with the strength divided by the target. Bedding at every such angle keeps the search to them."""
    soil = {"strength": "anisotropic", "unit_weight": 19, "cohesion": 1e4, "bedding_angles": [50, 70]}
    ground, friction = [[-20, 0], [0, 0], [0, 8], [30, 8]], math.atan(math.tan(math.radians(30)) / target)
    section = slope(soil | {"bedding_cohesion": 4, "bedding_friction_angle": 30}, ground=ground)

    def thrust(angle):
        cohesion = 4 / target * 8 / math.sin(angle) * math.cos(friction)
        return (0.5 * 19 * 64 / math.tan(angle) * math.sin(angle - friction) - cohesion) / math.cos(angle - friction)

    most = -minimize_scalar(lambda angle: -thrust(angle), bounds=np.radians([50, 70])).fun
    assert force(section, target) == pytest.approx(most, rel=0.002)


def test_the_force_grows_with_the_target_from_nothing_at_the_slopes_own_factor():
    fos = search(slope()).fos
    none, little, more = (force(slope(), target, "spencer") for target in (0.99 * fos, 1.01 * fos, 1.3 * fos))
    assert none == 0 < little < 0.06 * more


def sized(ladders, needs):
    """A design is a tuple of its size and its strength. Section n needs the strength `needs[n]`."""
    asked = []

    def ask(requests):
        asked.extend(requests)
        return [Trial([Finding("", 1.0, design[1] / needs[section])]) for _, (design, section) in requests]

    (found,) = answered([Sizing(ladders, lambda design: design[0], range(len(needs)), 0.0).least()], ask)
    return found, asked


@pytest.mark.parametrize("seed", range(20))
def test_the_sizing_finds_the_least_design_that_passes_everywhere(seed):
    draw = np.random.default_rng(seed).uniform
    ladders = [list(map(tuple, np.cumsum(draw(0.1, 1, (12, 2)), axis=0))) for _ in range(4)]
    needs = draw(1, 8, 9)
    passing = [design for ladder in ladders for design in ladder if design[1] >= needs.max()]
    found, asked = sized(ladders, needs)
    assert found.is_enough == bool(passing)
    if passing:
        assert found.design == min(passing) and len(found.trials) == len(needs)
    assert len(set(asked)) == len(asked) < 100


def test_a_reachs_batter_is_flattened_until_every_section_passes_with_it():
    """The first section passes when steep, fails from 1.4 to 1.7 as a weak layer is laid bare, and passes again."""
    members = tuple(CutSide(SimpleNamespace(id=name), "left", own, None, None) for name, own in (("a", 1), ("b", 1.5)))

    def designed(sides, steepest):
        return [
            each._replace(batter=1.71 if each.station.id == "a" and steepest < 1.71 else steepest) for each in sides
        ]

    found = proved(CutReach(members, (1, 1), members[1]), designed)
    assert (found.flattest.station.id, [each.batter for each in found.members]) == ("a", [1.71, 1.71])


def uneven_cut(east, north):
    """Too deep in the middle of the road's length."""
    return 100 + np.clip((north - 12) / 1.3, 0, np.interp(east, [0, 20, 40, 60], [2, 7, 8, 2]))


@pytest.fixture(scope="module")
def road(tmp_path_factory):
    tables = {"water": {"depth": 4}, "analysis": QUICK, "scenarios": SCENARIOS, "studies": {"remedy": REMEDY}}
    path = project(tmp_path_factory.mktemp("remedies"), uneven_cut, **tables)
    return path, geoslope_io.run(path)


def rerun(path, name, keys):
    text = tomli_w.dumps({key: value for key, value in tomllib.loads(path.read_text()).items() if key != "studies"})
    (other := path.with_name(f"{name}.toml")).write_text(f"{text}\n{keys}", encoding="utf-8")
    return geoslope_io.run(other, path.with_name(name), workers=1).sections


def test_each_option_that_is_enough_leaves_no_row_below_its_target(road):
    path, results = road
    options = results.remedies.set_index("option")
    assert results.sections.query("verdict == 'below'")["section_id"].unique().tolist() == ["0+020", "0+040"]
    assert options.query("outcome == 'meets'").index.tolist() == ["force", "regrade", "berm", "nails"]
    for name in ("regrade", "berm", "nails"):
        rows = rerun(path, name, options["keys"][name])
        worst = rows.loc[(rows["fos"] / rows["target_fos"])[rows["section_id"].isin(["0+020", "0+040"])].idxmin()]
        assert "below" not in set(rows["verdict"]) and worst["fos"] == pytest.approx(
            options["min_fos"][name], abs=0.004
        )
    assert "gives no more than" in options["reason"]["dewatering"]


def test_the_next_lesser_design_is_not_enough(road):
    path, results = road
    keys = results.remedies.set_index("option")["keys"]
    for name, key, less in (("regrade", "batter", 0.05), ("nails", "length", 4)):
        ((table, (own,)),) = tomllib.loads(keys[name]).items()
        rows = rerun(path, f"less_{name}", tomli_w.dumps({table: [own | {key: own[key] - less}]}))
        assert (rows["fos"] / rows["target_fos"]).min() < 1 + SPARE


def test_quantities_and_costs_and_the_cheapest(road):
    _, results = road
    options = results.remedies.set_index("option")
    batter = tomllib.loads(options["keys"]["regrade"])["regrades"][0]["batter"]
    assert options["quantity"]["regrade"] == pytest.approx(20 * 0.5 * (batter - 1.3) * (7**2 + 8**2), rel=0.04)
    assert options["cost"]["regrade"] == pytest.approx(25 * options["quantity"]["regrade"])
    nails = tomllib.loads(options["keys"]["nails"])["supports"][0]
    count = 20 * sum(len(np.arange(0.5, height / nails["spacing"])) for height in (7, 8)) / nails["spacing"]
    rate = {60: 40, 200: 55}[nails["tensile_capacity"]]
    assert options.loc["nails", ["support_count", "cost"]].tolist() == pytest.approx(
        [count, count * (30 + rate * nails["length"])]
    )
    assert options["chosen"].idxmax() == options["cost"].idxmin() and options["chosen"].sum() == 1
    assert options["keys"][options["chosen"].idxmax()] in (results.folder / "remedies.toml").read_text("utf-8")


def test_the_fill_that_is_assumed_is_reported(road):
    assert any("are filled with soil" in str(finding) for finding in road[1].findings)
    assert road[1].remedies.set_index("option")["design"]["berm"].startswith("soil, ")


def test_only_a_row_below_its_target_needs_a_force(road):
    rows = road[1].sections.dropna(subset="fos")
    assert ((rows["required_force"] > 0) == (rows["verdict"] == "below")).all()


def test_the_options_are_in_every_output(road):
    folder, chosen = road[1].folder, road[1].remedies.query("chosen == 1").iloc[0]
    assert chosen["design"] in (report := (folder / "report.html").read_text("utf-8")) and "corrosion" in report
    assert chosen["design"] in {
        cell.value for row in openpyxl.load_workbook(folder / "results.xlsx")["remedies"] for cell in row
    }
    space = ezdxf.readfile(folder / "results.dxf").modelspace()
    assert space.query('*[layer=="GS_REMEDY"]') and any("(chosen)" in each.dxf.text for each in space.query("TEXT"))
    with closing(sqlite3.connect(folder / "results.gpkg")) as database:
        (drawing,) = database.execute("SELECT drawing FROM models WHERE section_id = '0+040'").fetchone()
    assert "remedy" in {shape["role"] for shape in json.loads(drawing)["shapes"]} and chosen["design"] in drawing


def test_other_rates_choose_again_with_no_new_search_but_the_last(road, monkeypatch):
    path, results = road
    keys, solved, solve = tomllib.loads(path.read_text()), [], executors.solve_job
    keys["studies"]["remedy"]["berm"]["rate"] = 0.01
    path.with_name("cheap.toml").write_text(tomli_w.dumps(keys))
    shutil.copytree(results.folder / ".geoslope", path.with_name("cheap") / ".geoslope")
    monkeypatch.setattr(executors, "solve_job", lambda job, *rest: solved.append(job.only_side) or solve(job, *rest))
    again = geoslope_io.run(path.with_name("cheap.toml"), path.with_name("cheap"), workers=1).remedies
    assert again.query("chosen == 1")["option"].tolist() == ["berm"] and set(solved) <= {None}
    assert again["design"].tolist() == results.remedies["design"].tolist()


def study(folder, section, **tables):
    path = folder / "cut.toml"
    path.write_text(tomli_w.dumps(section_keys(section) | {"analysis": QUICK} | tables))
    done = CliRunner().invoke(app, ["study", str(path), "--json", "--remedied", str(folder / "mended.toml")])
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


def test_a_section_is_written_with_its_remedy(tmp_path):
    found = study(
        tmp_path,
        slope(),
        scenarios=[*SCENARIOS, {"name": "code", "eurocode": "DA3"}],
        analysis=QUICK | {"target_fos": 1.9},
        studies={"remedy": REMEDY | {"choose": "nails"}},
    )
    options = {each["option"]: each for each in found["remedies"]}
    assert options["nails"]["chosen"] and "no water table" in options["dewatering"]["reason"]
    assert [each["required_force"] > 0 for each in found["scenarios"]] == [
        each["verdict"] == "below" for each in found["scenarios"]
    ]
    again = json.loads(CliRunner().invoke(app, ["study", str(tmp_path / "mended.toml"), "--json"]).stdout)
    assert [each["verdict"] for each in again["scenarios"]] == ["meets"] * 3 and again["scenarios"][0]["supports"]


def test_water_is_lowered_beside_another_work_only_when_nothing_else_will_do(tmp_path):
    wet = slope(SOIL | {"cohesion": 3}, water={"table": slope().ground})
    remedy = {"regrade": {"flattest": 2.8}, "berm": {"widths": [0.5]}}
    options = {each["option"]: each for each in study(tmp_path, wet, studies={"remedy": remedy})["remedies"]}
    assert [name for name, each in options.items() if each["chosen"]] == ["regrade and dewatering"]
    assert options["regrade"]["outcome"] == options["dewatering"]["outcome"] == "not_enough"
    assert "[studies.remedy.nails]" in options["nails"]["reason"] and "m deep" in options["regrade"]["reason"]
    assert "Name a stronger material" in options["buttress"]["reason"]
    assert (
        1.5 <= search(geoslope_io.read_section(tmp_path / "mended.toml"), "circular", "bishop", min_depth=1).fos < 1.55
    )


@pytest.mark.parametrize(
    ("remedy", "words"),
    [
        ({"choose": "anchors"}, r"choose: needs the table \[studies.remedy.anchors\]"),
        ({"nails": NAILS | {"lengths": []}}, "nails.lengths: must have at least 1"),
        ({"anchors": NAILS | {"bond_length": 6}}, "lengths: has 4, which is less than bond_length"),
        ({"berm": {"material": "rubble"}}, "berm.material: 'rubble' is not a material"),
    ],
)
def test_bad_choices_are_refused_by_name(tmp_path, remedy, words):
    with pytest.raises(InputError, match=words):
        geoslope_io.check(project(tmp_path, studies={"remedy": remedy}))


def test_only_the_reaches_at_the_given_chainages_get_bounds_and_remedies(tmp_path, caplog):
    def two_cuts(east, north):
        return 100 + np.clip((north - 12) / 1.3, 0, np.interp(east, [0, 20, 40, 60], [8, 2, 2, 7]))

    studies = {"remedy": {}, "bounds": {"gap": 0.2, "passing": 0}, "reaches_at": [30, 60]}
    analysis = QUICK | {"target_fos": 1.6}
    with caplog.at_level("INFO", "geoslope"):
        results = geoslope_io.run(project(tmp_path, two_cuts, analysis=analysis, studies=studies))
    assert sorted(results.reaches["from_chainage"]) == [0, 60]
    assert results.sections.dropna(subset="upper_bound")["section_id"].tolist() == ["0+060"]
    assert set(results.remedies["from_chainage"]) == {60}
    left_out, designed = results.sections.query("verdict == 'below'")["required_force"]
    assert np.isnan(left_out) and designed > 0
    assert "No reach is below its target at 30," in caplog.text and "at 60" not in caplog.text
