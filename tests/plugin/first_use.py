"""Run inside the QGIS desktop, in order: from an empty profile and the zip to a calculation, with no terminal."""

import os
import sys
from importlib import import_module

import pytest
from driving import (
    PACKAGE,
    WORK,
    act,
    choosing,
    click_map,
    iface,
    layer_named,
    message,
    pick_layer,
    press,
    said,
    screenshot,
    settle,
    stored,
    tick,
    type_in,
    wait_until,
)
from qgis.core import QgsLayoutExporter, QgsLayoutItemLabel, QgsLayoutItemLegend, QgsLayoutItemScaleBar, QgsProject

JOB = WORK / "Oso"
SOILS = {"coll_sand": ("150", "32"), "glac_clay": ("500", "28"), "till_gravel": ("300", "38")}


def test_the_engine_is_offered_before_any_form(plugin):
    iface.addRasterLayer(os.environ["DEM"], "lidar")
    iface.addVectorLayer(os.environ["ROAD"], "road", "ogr").setName("road")
    act(plugin, "Set up and run…")
    assert plugin.projects.setup is None
    assert plugin.projects.engine.isVisible()
    screenshot("01-engine")


def test_with_no_python_it_says_what_to_install_and_where_from(plugin, monkeypatch):
    monkeypatch.setattr(import_module(f"{PACKAGE}.engine_dialog"), "find_pythons", list)
    press(plugin, plugin.projects.engine, "Install")
    assert "3.11 to 3.14" in plugin.projects.engine.status.text()
    assert 'href="https://www.python.org/downloads/"' in plugin.projects.engine.status.text()
    screenshot("02-no-python")


def test_one_button_installs_it_with_qgiss_own_python(plugin, monkeypatch):
    window, seen = plugin.projects.engine, set()
    monkeypatch.setattr(import_module(f"{PACKAGE}.programs"), "_on_path", list)
    monkeypatch.setattr(import_module(f"{PACKAGE}.programs"), "_unix_folders", list)
    window.buttons["Install"].click()
    window.job.progressChanged.connect(seen.add)
    wait_until(lambda: window.progress.value() > 20 or window.job is None)
    screenshot("03-installing")
    settle(plugin)
    assert "is ready" in window.status.text()
    assert len(seen) > 10
    (settings,) = (WORK / "profiles").rglob("pyvenv.cfg")
    assert f"home = {sys.base_prefix}" in settings.read_text()
    assert not window.isVisible()
    assert plugin.projects.setup.start.isVisible()


def test_the_project_is_proposed_from_two_layers_and_an_ags_file(plugin, monkeypatch):
    setup, start = plugin.projects.setup, plugin.projects.setup.start
    pick_layer(start.form, layer_named("lidar"), "ground")
    pick_layer(start.form, layer_named("road"), "alignment")
    choosing(monkeypatch, JOB / "holes.ags")
    start.form.editor("boreholes").browse.click()
    screenshot("04-start")
    choosing(monkeypatch, JOB / "valley road")
    press(plugin, start, "Create…")
    assert setup.isVisible(), start.fault.text()
    assert setup.form.defining("material").names() == [*SOILS]
    assert setup.form.editor("materials", "coll_sand", "cohesion").label == "Cohesion (psf)"
    screenshot("05-proposal")


def test_the_sections_and_their_models_are_seen_before_there_is_a_strength(plugin):
    setup, page = plugin.projects.setup, plugin.drafts.preview
    type_in(setup.form, "sections", spacing="100")
    press(plugin, setup, "Preview")
    lines = layer_named("Section lines (preview)")
    assert lines.featureCount() == page.station.count() > 10
    assert lines.extent().contains(layer_named("road").extent().center())
    (line,) = lines.getFeatures("section_id = '7+00'")
    screenshot("06-preview")
    click_map(line.geometry().centroid().asPoint())
    settle(plugin)
    assert page.panel.title.text() == "Model of section 7+00"
    assert [name for name, *_ in page.panel.view.drawing.legend] == [*SOILS]
    assert "are not complete" in page.panel.words.toPlainText()
    screenshot("07-model")
    press(plugin, page, "Set up…")


def test_a_run_without_strengths_leads_to_their_fields(plugin):
    setup = plugin.projects.setup
    setup.form.tabs.setCurrentIndex(0)
    press(plugin, setup, "Run")
    assert setup.form.editor("materials", "coll_sand", "unit_weight").widget.isVisible()
    assert "Soils > Materials > coll_sand > Unit weight: is missing" in said(setup)
    assert "unit_weight" not in said(setup)
    screenshot("08-faults")


def test_one_press_runs_it_with_traffic(plugin):
    setup, form = plugin.projects.setup, plugin.projects.setup.form
    for name, (cohesion, friction) in SOILS.items():
        type_in(form, "materials", name, unit_weight="120", cohesion=cohesion, friction_angle=friction)
    settle(plugin)
    assert not setup.messages.faults
    screenshot("09-soils")
    form.reveal(["scenarios", 0, "traffic"])
    tick(form, "scenarios", 0, "traffic")
    type_in(form, "scenarios", 0, "traffic", pressure="250", width="24")
    for number in range(form.tabs.count()):
        form.tabs.setCurrentIndex(number)
        screenshot(f"10-page-{number}")
    setup.buttons["Run"].click()
    wait_until(lambda: setup.progress.value() > 10 or not plugin.background.jobs)
    screenshot("11-running")
    settle(plugin)
    assert said(setup).startswith("Finished.")
    screenshot("12-finished")
    press(plugin, setup, "Close")
    assert not QgsProject.instance().mapLayersByName("Section lines (preview)")
    assert "load" in {shape.role for shape in plugin.viewer.page.panel.view.drawing.shapes}
    screenshot("13-results")


def test_a_change_is_tried_and_kept(plugin):
    page = plugin.viewer.page
    press(plugin, page, "Try…")
    trial = plugin.drafts.trial
    before = min(side["fos"] for side in trial.found["sides"] if side["fos"])
    assert before == pytest.approx(page.row["fos"], rel=0.005)
    screenshot("14-trial")
    tick(trial.form, "water")
    type_in(trial.form, "water", depth="5")
    type_in(trial.form, name="wet")
    settle(plugin)
    tried = min(side["fos"] for side in trial.found["sides"] if side["fos"])
    assert tried < before
    screenshot("15-tried")
    press(plugin, trial, "Keep as a scenario")
    screenshot("16-kept")
    section = page.row["section_id"]
    press(plugin, plugin.projects.setup, "Run")
    press(plugin, plugin.projects.setup, "Close")
    assert page.run.scenarios == ["static", "wet"]
    statement = f"SELECT min(fos) FROM sections WHERE section_id = '{section}' AND scenario = 'wet'"
    assert stored(JOB / "results", statement)[0][0] == pytest.approx(tried, rel=0.005)


@pytest.mark.parametrize(
    ("entry", "name"), [("Calculation…", "calculation.pdf"), ("Sheets…", "sheets.pdf"), ("Picture…", "section.png")]
)
def test_the_outputs_of_the_worst_section(plugin, monkeypatch, entry, name):
    choosing(monkeypatch, JOB / name)
    press(plugin, plugin.viewer.page, "Output", entry)
    screenshot(f"17-{name}")
    assert "Wrote 1 section(s)" in message()
    assert (JOB / name).read_bytes()[1:4] == name[-3:].upper().encode()


def test_a_print_layout_has_the_map_its_legend_and_the_runs_date(plugin):
    press(plugin, plugin.viewer.page, "Output", "Print layout")
    (designer,) = iface.openLayoutDesigners()
    layout = designer.layout()
    (legend,) = (item for item in layout.items() if isinstance(item, QgsLayoutItemLegend))
    assert layer_named("Sections").id() in legend.model().rootGroup().findLayerIds()
    assert legend.linkedMap().extent().contains(layer_named("Sections").extent())
    (bar,) = (item for item in layout.items() if isinstance(item, QgsLayoutItemScaleBar))
    assert bar.unitLabel().startswith("ft")
    assert 50 <= bar.unitsPerSegment() <= 200
    words = " ".join(item.currentText() for item in layout.items() if isinstance(item, QgsLayoutItemLabel))
    assert plugin.viewer.page.run.dated in words
    assert "On the map: Governing scenario" in words
    screenshot("18-layout")
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 100
    assert QgsLayoutExporter(layout).exportToImage(str(JOB / "layout.png"), settings) == 0
    designer.close()
