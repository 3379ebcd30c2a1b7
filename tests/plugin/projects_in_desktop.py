"""Run inside the QGIS desktop: no edit or result is lost, and none is shown for what it is not."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest
from driving import (
    WORK,
    act,
    answering,
    choosing,
    click_map,
    drawn_texts,
    iface,
    keys_of,
    layer_named,
    line_of,
    message,
    opened,
    picture_of,
    press,
    said,
    screenshot,
    settle,
    stored,
    tick,
    type_in,
    wait_until,
)
from qgis.core import QgsLayoutItemLabel, QgsPointXY, QgsProject, QgsRectangle

LOWEST = "SELECT min(fos) FROM sections"


@pytest.fixture
def folder():
    """A small road with one soil, which has been run."""
    QgsProject.instance().clear()
    own = Path(tempfile.mkdtemp(dir=WORK))
    shutil.copytree(WORK / "results", own / "results")
    for name in ("project.toml", "dem.tif", "road.gpkg"):
        shutil.copy(WORK / name, own)
    return own


@pytest.fixture
def setup(plugin, folder):
    window = opened(plugin, folder / "project.toml")
    plugin.viewer.load(folder / "results")
    settle(plugin)
    return window


def test_a_first_scenario_joins_the_static_one(plugin, setup, folder):
    setup.form.editor("scenarios").add_button.click()
    tick(setup.form, "scenarios", 1, "seismic")
    type_in(setup.form, "scenarios", 1, "seismic", kh="0.1")
    press(plugin, setup, "Run")
    assert plugin.viewer.page.run.scenarios == ["static", "scenario 2"]


def test_one_press_of_run_after_an_edit_runs_it(plugin, setup, folder):
    before = stored(folder / "results", LOWEST)
    type_in(setup.form, "materials", "soil", cohesion="4")
    press(plugin, setup, "Run")
    assert stored(folder / "results", LOWEST) < before
    assert "soil: 19 kN/m3, c 4 kPa" in plugin.viewer.page.panel.words.toPlainText()


def test_a_renamed_material_is_followed_wherever_it_is_named(plugin, setup, folder):
    form = setup.form
    form.editor("scenarios").add({"name": "soft", "materials": {"soil": {"cohesion": 2}}})
    form.editor("materials").add({" name": "clay", "unit_weight": 18, "cohesion": 5})
    form.editor("zones").add({"from_chainage": 0, "to_chainage": 10, "materials": {"soil": "clay"}})
    # On the way, what is typed is the other material's name.
    type_in(form, "materials", "soil", **{" name": "clayey sand"})
    press(plugin, setup, "Check")
    keys = keys_of(folder / "project.toml")
    assert [*keys["materials"]] == ["clayey sand", "clay"]
    assert keys["layers"] == [{"material": "clayey sand"}]
    assert keys["scenarios"][1]["materials"] == {"clayey sand": {"cohesion": 2}}
    assert keys["zones"][0]["materials"] == {"clayey sand": "clay"}
    assert said(setup).startswith("4 stations")


@pytest.mark.parametrize("button", ["New…", "Open…"])
def test_edits_are_not_dropped_without_asking(plugin, setup, folder, monkeypatch, button):
    choosing(monkeypatch, "")
    type_in(setup.form, "sections", spacing="30")
    with answering("Cancel"):
        press(plugin, setup, button)
    assert setup.draft.is_edited
    assert not setup.start.isVisible()
    with answering("Save"):
        press(plugin, setup, button)
    type_in(setup.form, "sections", spacing="40")
    with answering("Discard"):
        press(plugin, setup, button)
    assert keys_of(folder / "project.toml")["sections"]["spacing"] == setup.form.keys()["sections"]["spacing"] == 30
    setup.start.hide()


def test_qgis_does_not_close_on_edits_without_asking(plugin, setup):
    type_in(setup.form, "sections", spacing="30")
    QgsProject.instance().clear()
    with answering("Cancel") as questions:
        iface.actionExit().trigger()
    assert "project.toml has edits that are not saved" in questions[0]


def test_a_second_project_asks_before_it_replaces_the_firsts_results(plugin, setup, folder):
    first, second = (folder / "results/results.gpkg").read_bytes(), folder / "second.toml"
    second.write_text((folder / "project.toml").read_text().replace("cohesion = 8", "cohesion = 20"))
    opened(plugin, second)
    with answering("Cancel") as questions:
        press(plugin, setup, "Run")
    assert "the results of another project, project.toml" in questions[0]
    with answering("Keep both"):
        press(plugin, setup, "Run")
    assert (folder / "results/results.gpkg").read_bytes() == first
    assert stored(folder / keys_of(second)["output"], LOWEST) > stored(folder / "results", LOWEST)
    type_in(setup.form, output="")
    with answering("Replace them"):
        press(plugin, setup, "Run")
    assert stored(folder / "results_second", LOWEST) == stored(folder / "results", LOWEST)


@pytest.mark.parametrize(("name", "results"), [("wet.toml", "results_wet"), ("other/wet.toml", "other/results")])
def test_save_as_leaves_the_first_project_and_its_results(plugin, setup, folder, monkeypatch, name, results):
    (folder / "other").mkdir()
    before = [(folder / each).read_bytes() for each in ("project.toml", "results/results.gpkg")]
    type_in(setup.form, "water", depth="1")
    choosing(monkeypatch, folder / name)
    press(plugin, setup, "Save as…")
    press(plugin, setup, "Run")
    assert stored(folder / results, LOWEST) < stored(folder / "results", LOWEST)
    assert [(folder / each).read_bytes() for each in ("project.toml", "results/results.gpkg")] == before


def test_results_give_their_date_and_strengths_and_are_flagged_after_an_edit(plugin, setup, folder):
    page, ((time,),) = plugin.viewer.page, stored(folder / "results", "SELECT value FROM run WHERE key = 'time'")
    assert page.dated.text() == f"Run on {time[1:-1]}."
    assert not page.outdated.isVisible()
    type_in(setup.form, "materials", "soil", cohesion="2")
    assert "edits that are not saved" in page.outdated.text()
    press(plugin, setup, "Save")
    assert "out of date: project.toml changed" in page.outdated.text()
    assert "c 8 kPa" in page.panel.words.toPlainText()
    assert QgsProject.instance().layerTreeRoot().findGroup("OUT OF DATE: results")
    setup.hide()
    screenshot("out-of-date")
    press(plugin, setup, "Run")
    assert not page.outdated.isVisible()
    assert QgsProject.instance().layerTreeRoot().findGroup("results")


def test_an_input_that_changes_behind_the_plugin_is_noticed_and_its_outputs_ask(plugin, setup, folder, monkeypatch):
    page = plugin.viewer.page
    type_in(setup.form, name="[% 1 + 1 %]")
    press(plugin, setup, "Run")
    press(plugin, page, "Output", "Print layout")
    with (folder / "dem.tif").open("ab") as dem:
        dem.write(b"\0")
    wait_until(page.outdated.isVisible, 30)
    (designer,) = iface.openLayoutDesigners()
    words = [item.currentText() for item in designer.layout().items() if isinstance(item, QgsLayoutItemLabel)]
    assert {"[% 1 + 1 %]", page.outdated.text()} < set(words)
    designer.close()
    choosing(monkeypatch, folder / "one.dxf")
    for answer in ("Go back", "Use them anyway"):
        assert not (folder / "one.dxf").exists()
        with answering(answer) as questions:
            press(plugin, page, "Output", "DXF…")
    assert "dem.tif changed" in questions[0]
    assert (folder / "one.dxf").exists()


def test_results_that_a_terminal_replaces_are_loaded_again_without_a_click(plugin, setup, folder):
    page, path = plugin.viewer.page, folder / "project.toml"
    before = page.row["fos"]
    path.write_text(path.read_text().replace("cohesion = 8", "cohesion = 2"))
    subprocess.run([os.environ["ENGINE"], "-I", "-m", "geoslope_io", "run", path], env={}, check=True)
    wait_until(lambda: page.row["fos"] < before, 20)
    settle(plugin)
    assert page.row["fos"] == stored(folder / "results", f"{LOWEST} WHERE fid = {page.row['fid']}")[0][0]
    assert not page.outdated.text()


def test_each_selected_section_gets_a_picture(plugin, setup, folder, monkeypatch):
    layer_named("Sections").selectByExpression("chainage IN (20, 40)")
    choosing(monkeypatch, folder / "cut")
    press(plugin, plugin.viewer.page, "Output", "Picture…")
    assert sorted(path.name for path in folder.glob("*.png")) == ["cut_0+020.png", "cut_0+040.png"]
    with answering("No"):
        press(plugin, plugin.viewer.page, "Output", "Picture…")


def quick_factor(plugin):
    """On a line between two stations."""
    ends = [QgsPointXY(end.x() + 10, end.y()) for side in ("left", "right") for end in line_of("0+020", side)[1:]]
    iface.mapCanvas().setExtent(QgsRectangle(*ends).buffered(20))
    act(plugin, "Quick section")
    for end in ends:
        click_map(end)
    settle(plugin)
    return next(shape.label for shape in plugin.drafts.quick.panel.view.drawing.shapes if shape.role == "factor")


def test_a_quick_section_exports_itself_and_not_the_station_before_it(plugin, setup, folder, monkeypatch):
    type_in(setup.form, "materials", "soil", cohesion="20")
    factor = quick_factor(plugin)
    assert not plugin.viewer.page.buttons["Output"].isVisible()
    choosing(monkeypatch, folder / "quick.dxf")
    press(plugin, plugin.drafts.quick, "Output", "DXF…")
    assert "Wrote the quick section" in message()
    words = " ".join(drawn_texts(folder / "quick.dxf"))
    assert factor in words
    assert f"{plugin.viewer.page.row['fos']:.3f}" not in words
    layer_named("Sections").selectByExpression("section_id = '0+040'")
    assert plugin.dock.page is plugin.viewer.page


def test_a_quick_section_takes_unsaved_edits_and_goes_with_a_rerun(plugin, setup, folder):
    first = float(quick_factor(plugin))
    assert first == pytest.approx(stored(folder / "results", LOWEST)[0][0], rel=0.01)
    type_in(setup.form, "materials", "soil", cohesion="2")
    assert "out of date" in plugin.drafts.quick.outdated.text()
    assert float(quick_factor(plugin)) < 0.85 * first
    assert keys_of(folder / "project.toml")["materials"]["soil"]["cohesion"] == 8
    assert plugin.drafts.line_tool.has_mark
    press(plugin, setup, "Run")
    assert not plugin.drafts.line_tool.has_mark
    assert plugin.dock.tabs.count() == 1


def test_the_selection_has_the_colour_of_no_band(plugin, setup):
    setup.hide()
    layer, canvas = layer_named("Sections"), iface.mapCanvas()
    layer.selectByExpression("section_id = '0+020' AND side = 'right'")
    end = line_of("0+020", "right")[1]
    canvas.setExtent(QgsRectangle(end, end).buffered(30))
    canvas.refresh()
    screenshot("selection")
    picture, at = picture_of(canvas.viewport()), canvas.getCoordinateTransform().transform(end.x(), end.y() + 10)
    hues = [picture.pixelColor(round(at.x()) + step, round(at.y())).hue() for step in range(-3, 4)]
    assert 180 <= min(hues) <= max(hues) <= 195, hues
    legend = [rule.symbol().color() for rule in layer.renderer().rootRule().children()]
    assert all(abs(colour.hue() - hues[3]) > 15 for colour in legend if colour.saturation() > 60)


def test_a_trial_that_is_dropped_changes_nothing_and_a_fault_leaves_no_factor(plugin, setup, folder):
    before = (folder / "project.toml").read_bytes()
    press(plugin, plugin.viewer.page, "Try…")
    trial = plugin.drafts.trial
    type_in(trial.form, "materials", "soil", cohesion="0")
    assert not trial.buttons["Keep as a scenario"].isEnabled()
    settle(plugin)
    # An infinite slope at 1 in 1.5: tan 27° over 2/3.
    assert trial.found["sides"][0]["fos"] == pytest.approx(0.7643, rel=0.02)
    type_in(trial.form, "materials", "soil", friction_angle="120")
    settle(plugin)
    assert "Friction angle: must be less than 90" in trial.fault.text()
    assert trial.form.editor("materials", "soil", "friction_angle").fault
    assert (trial.panel.view.drawing, trial.panel.words.toPlainText()) == (None, "")
    screenshot("trial-fault")
    press(plugin, trial, "Drop")
    assert not setup.draft.is_edited
    assert (folder / "project.toml").read_bytes() == before


def test_a_kept_trial_holds_only_what_changed_and_needs_a_name_of_its_own(plugin, setup, folder):
    press(plugin, plugin.viewer.page, "Try…")
    trial = plugin.drafts.trial
    type_in(trial.form, "materials", "soil", cohesion="3")
    for name in ("static", "soft"):
        assert trial.isVisible()
        type_in(trial.form, name=name)
        settle(plugin)
        press(plugin, trial, "Keep as a scenario")
    keys = keys_of(folder / "project.toml")
    assert keys["scenarios"] == [{"name": "static"}, {"name": "soft", "materials": {"soil": {"cohesion": 3}}}]
    assert keys["materials"]["soil"]["cohesion"] == 8
