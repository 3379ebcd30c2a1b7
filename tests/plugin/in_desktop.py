"""Run inside the QGIS desktop, in order, as one user's afternoon. test_plugin.py starts it."""

import os
import re
import sqlite3
import subprocess
import tomllib
from contextlib import closing
from pathlib import Path

import processing
import pytest
import qgis.utils
from driving import (
    LEFT,
    PACKAGE,
    WORK,
    choosing,
    click_map,
    iface,
    installed,
    layer_named,
    message,
    press,
    screenshot,
    settle,
    uncaught,
    use_engine,
    wait_until,
)
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEvent, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDockWidget

ROAD, OLD = WORK / "côte road", Path(os.environ["SOURCE"]) / "tests/released/format-1"
AWKWARD = "it's <b>黏土</b>"


@pytest.fixture(scope="module")
def plugin():
    return installed()


@pytest.fixture(autouse=True)
def nothing_uncaught():
    yield
    errors, uncaught[:] = list(uncaught), []
    assert not errors


def stored(folder, statement):
    with closing(sqlite3.connect(folder / "results/results.gpkg")) as database:
        return database.execute(statement).fetchall()


def keys_of(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def type_in(form, **texts):
    for path, text in texts.items():
        form.editors[path.replace("__", ".")].text.setText(text)


def fill(editor, *rows):
    while editor.table.rowCount() < len(rows):
        editor.add()
    for row, texts in enumerate(rows):
        for column, text in enumerate(texts):
            editor.table.item(row, column).setText(text)


def pick(form, path, layer):
    form.pickers[path].refresh()
    form.pickers[path].setCurrentIndex(form.pickers[path].findData(layer.id()))


def test_a_missing_engine_is_explained_and_one_is_offered(plugin, monkeypatch):
    plugin.actions["Set up and run…"].trigger()
    choosing(monkeypatch, ROAD / "project.toml")
    press(plugin, plugin.setup, "Open…")
    assert "engine was not found" in plugin.setup.findings.toPlainText()
    assert plugin.engine.isVisible()
    screenshot("engine", plugin.engine)


def test_the_wrong_program_or_version_is_refused(plugin):
    older = WORK / "older"
    older.write_text("#!/bin/sh\necho geoslope 0.1.0\n")
    older.chmod(0o755)
    assert "is version 0.1.0, but this plugin needs" in use_engine(plugin, older)
    assert "not a working geoslope engine" in use_engine(plugin, WORK / "nothing")
    assert "not a working geoslope engine" in use_engine(plugin, "/usr/bin/python3")


def test_the_engine_is_installed_from_the_source_folder(plugin):
    plugin.engine.python.setText(os.environ["ENGINE"])
    plugin.engine.source.setText(str(WORK))
    press(plugin, plugin.engine, "Install")
    assert "neither a wheel" in plugin.engine.status.text()
    plugin.engine.source.setText(os.environ["SOURCE"])
    press(plugin, plugin.engine, "Install")
    assert f"is ready, at {WORK}" in plugin.engine.status.text()
    assert f"is ready, at {WORK}" in use_engine(plugin, "")


def test_the_engine_ignores_qgiss_environment(plugin):
    os.environ.update(PYTHONHOME="/usr", PYTHONPATH="/usr/lib/python3/dist-packages", PROJ_LIB="/usr/share/proj")
    assert "is ready" in use_engine(plugin, Path(os.environ["ENGINE"]).with_name("geoslope"))
    plugin.engine.hide()


def test_the_sample_opens_and_saves_with_its_comments_and_hidden_keys(plugin, monkeypatch):
    before = (ROAD / "project.toml").read_text()
    choosing(monkeypatch, ROAD / "project.toml")
    press(plugin, plugin.setup, "Open…")
    form = plugin.setup.form
    assert "SEAM_BASE" in form.pickers["boreholes.file"].columns()
    type_in(form, sections__spacing="20")
    press(plugin, plugin.setup, "Save")
    assert (ROAD / "project.toml").read_text() == before.replace("spacing = 10", "spacing = 20")


def test_the_first_press_of_run_shows_the_findings(plugin):
    press(plugin, plugin.setup, "Run")
    assert "105 stations, 29 boreholes" in plugin.setup.findings.toPlainText()
    assert "Leave one out" in plugin.setup.findings.toPlainText()
    assert not (ROAD / "results" / "results.gpkg").exists()
    for number, name in enumerate(("road", "boreholes", "soils", "analysis", "reading")):
        plugin.setup.form.setCurrentIndex(number)
        screenshot(f"setup-{name}", plugin.setup)


def test_cancel_stops_the_run(plugin):
    plugin.setup.buttons["Run"].click()
    wait_until(lambda: plugin.setup.progress.value() >= 5)
    screenshot("setup-running", plugin.setup)
    press(plugin, plugin.setup, "Cancel")
    assert plugin.setup.findings.toPlainText() == "Cancelled."
    assert not (ROAD / "results/results.gpkg").exists()


def test_the_sample_runs_while_qgis_answers_and_its_layers_load(plugin):
    dem = iface.addRasterLayer(str(ROAD / "dem.tif"), "dem")
    seen, clock = set(), QTimer(interval=50)
    clock.timeout.connect(lambda: seen.add(plugin.setup.progress.value()))
    clock.start()
    press(plugin, plugin.setup, "Run")
    clock.stop()
    assert len(seen) > 10
    assert re.search(r"Of 210 rows: 22 below target, \d+ unproven, 0 without", plugin.setup.findings.toPlainText())
    group = QgsProject.instance().layerTreeRoot().findGroup("Sample road (made up)")
    assert {node.layer().renderer().type() for node in group.findLayers()} == {"RuleRenderer"}
    assert [node.layer().labelsEnabled() for node in group.findLayers()] == [True, True, False, True, False]
    assert layer_named("Ground that would move").featureCount() == layer_named("Reaches below target").featureCount()
    assert layer_named("Sections").featureCount() == 210
    assert dem.isValid()
    plugin.setup.hide()


def test_the_dock_starts_at_the_worst_and_steps(plugin):
    dock = plugin.viewer.dock
    ((worst, fos),) = stored(ROAD, "SELECT section_id, min(fos) FROM sections")
    assert dock.title.text() == f"Section {worst}"
    assert f"F = {fos:.3f}, below 1.4" in dock.words.toPlainText()
    chainage = dock.row["chainage"]
    press(plugin, dock, "Next")
    assert [feature["chainage"] for feature in layer_named("Sections").selectedFeatures()] == [chainage + 20]
    press(plugin, dock, "Previous")
    press(plugin, dock, "Previous")
    assert dock.row["chainage"] == chainage - 20
    press(plugin, dock, "Worst")
    assert dock.row["section_id"] == worst
    iface.messageBar().clearWidgets()
    middle = layer_named("Sections").selectedFeatures()[0].geometry().boundingBox().center()
    iface.mapCanvas().setExtent(QgsRectangle(middle, middle).buffered(170))
    iface.mapCanvas().refresh()
    screenshot("results")


def line_of(section_id, side):
    (feature,) = layer_named("Sections").getFeatures(f"section_id = '{section_id}' AND side = '{side}'")
    return feature.geometry().asPolyline()


def test_a_click_on_the_map_changes_the_dock(plugin):
    dock = plugin.viewer.dock
    before = dock.view.grab().toImage()
    click_map(line_of("0+400", "right")[1])
    assert (dock.title.text(), dock.row["side"]) == ("Section 0+400", "right")
    assert dock.view.grab().toImage() != before


def test_a_click_on_the_chart_selects_on_the_map(plugin):
    chart = plugin.viewer.dock.chart
    row = next(row for row in chart.rows if row["section_id"] == "1+740" and row["side"] == "left")
    QTest.mouseClick(chart, LEFT, pos=chart.place(chart.axes(), row).toPoint())
    (selected,) = layer_named("Sections").selectedFeatures()
    assert (selected["section_id"], selected["side"]) == ("1+740", "left")
    assert iface.mapCanvas().extent().intersects(selected.geometry().boundingBox())


def drawn_sections(path):
    texts = {feature["Text"] for feature in QgsVectorLayer(str(path), "", "ogr").getFeatures() if feature["Text"]}
    return sorted(text for text in texts if len(text) == 5 and text[1] == "+")


def test_sections_dragged_out_on_the_chart_go_to_dxf(plugin, monkeypatch):
    chart = plugin.viewer.dock.chart
    QTest.mousePress(chart, LEFT, pos=chart.axes().at(410, 1).toPoint())
    QTest.mouseRelease(chart, LEFT, pos=chart.axes().at(470, 1).toPoint())
    choosing(monkeypatch, ROAD / "chosen é.dxf")
    press(plugin, plugin.viewer.dock, "DXF…")
    assert "Wrote 3 section(s)" in message()
    assert drawn_sections(ROAD / "chosen é.dxf") == ["0+420", "0+440", "0+460"]


def test_a_quick_section_in_another_system_gives_the_runs_factor(plugin):
    canvas, layer = iface.mapCanvas(), layer_named("Sections")
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    ends = [canvas.mapSettings().layerToMapCoordinates(layer, line_of("1+860", side)[1]) for side in ("left", "right")]
    canvas.setExtent(QgsRectangle(*ends).buffered(40))
    plugin.actions["Quick section"].trigger()
    for end in ends:
        click_map(end)
    settle(plugin)
    ((fos,),) = stored(ROAD, "SELECT min(fos) FROM sections WHERE section_id = '1+860'")
    assert plugin.viewer.dock.title.text() == "Quick section"
    (label,) = (shape.label for shape in plugin.viewer.dock.view.drawing.shapes if shape.role == "factor")
    assert float(label) == pytest.approx(fos, rel=0.02)
    screenshot("quick")
    plugin.viewer.quick_section([[0, 0], [80, 0]])
    settle(plugin)
    assert "Draw" in message()
    QgsProject.instance().setCrs(layer.crs())


def test_a_rerun_updates_the_loaded_layers_and_keeps_their_style(plugin):
    layer, dock, path = layer_named("Sections"), plugin.viewer.dock, ROAD / "project.toml"
    layer.setOpacity(0.8)
    # An edit by hand while the window is open survives too.
    path.write_text(path.read_text() + "\n[studies]\nyield_acceleration = true\n")
    type_in(plugin.setup.form, sections__spacing="300")
    fill(plugin.setup.form.editors["scenarios"], ["static"], [AWKWARD, "1.3", "0.15"])
    press(plugin, plugin.setup, "Check")
    press(plugin, plugin.setup, "Run")
    assert layer_named("Sections") is layer
    assert (layer.opacity(), layer.renderer().type(), layer.providerType()) == (0.8, "RuleRenderer", "ogr")
    assert [feature["governing"] for feature in layer.getFeatures()] == [1] * 14
    for index, name in ((1, "static"), (2, AWKWARD)):
        dock.scenario.setCurrentIndex(index)
        dock.scenario.activated.emit(index)
        assert [feature["scenario"] for feature in layer.getFeatures()] == [name] * 14
        assert dock.title.text().endswith(name)
    dock.quantity.setCurrentIndex(dock.quantity.findData("ky"))
    dock.quantity.activated.emit(dock.quantity.currentIndex())
    assert "Yield acceleration (g): " in dock.words.toPlainText()
    iface.zoomToActiveLayer()
    screenshot("scenarios")


def test_the_model_opens_in_the_browser(plugin, monkeypatch):
    opened = []
    monkeypatch.setattr("qgis.PyQt.QtGui.QDesktopServices.openUrl", lambda url: opened.append(url.toLocalFile()))
    press(plugin, plugin.setup, "See model")
    assert opened == [str(ROAD / "results" / "model.html")]
    assert "Long section" in (ROAD / "results" / "model.html").read_text(encoding="utf-8")
    screenshot("see model", plugin.setup)


def test_a_failed_run_says_why_and_leaves_the_layers(plugin):
    press(plugin, plugin.setup, "Check")
    (ROAD / "original_ground.tif").rename(ROAD / "away.tif")
    press(plugin, plugin.setup, "Run")
    (ROAD / "away.tif").rename(ROAD / "original_ground.tif")
    assert "original_ground.tif: no such file" in plugin.setup.findings.toPlainText()
    assert "no such file" in message()
    assert layer_named("Sections").featureCount() == 14


def test_a_saved_qgis_project_reopens_with_its_dock(plugin):
    QgsProject.instance().write(str(WORK / "map.qgz"))
    QgsProject.instance().clear()
    assert plugin.viewer.dock.run is None
    iface.addProject(str(WORK / "map.qgz"))
    settle(plugin)
    layer_named("Sections").selectByExpression("section_id = '0+900'")
    assert plugin.viewer.dock.title.text().startswith("Section 0+900")
    QgsProject.instance().clear()


def test_a_new_project_from_a_memory_layer_and_a_filtered_one(plugin, monkeypatch):
    folder, form = WORK / "new é", plugin.setup.form
    folder.mkdir()
    dem = iface.addRasterLayer(str(ROAD / "dem.tif"), "dem")
    drawn = QgsVectorLayer(str(ROAD / "centreline.shp"), "drawn").materialize(QgsFeatureRequest())
    holes = QgsVectorLayer(str(ROAD / "boreholes.shp"), "holes")
    holes.setSubsetString("BH_ID < 'BH11'")
    QgsProject.instance().addMapLayers([drawn, holes])
    press(plugin, plugin.setup, "New")
    for path, layer in (("terrain.dem", dem), ("sections.alignment", drawn), ("boreholes.file", holes)):
        pick(form, path, layer)
    type_in(form, sections__spacing="1,000", boreholes__id="BH_ID")
    fill(form.editors["materials"], [AWKWARD, "", "19", "", "5", "30"], ["rock", "", "22", "", "50", "35"])
    fill(form.editors["layers"], [AWKWARD, "", "COLL_BASE"], ["rock"])
    choosing(monkeypatch, folder / "project.toml")
    press(plugin, plugin.setup, "Check")
    assert "Spacing: '1,000' is not a number" in plugin.setup.findings.toPlainText()
    type_in(form, sections__spacing="500")
    press(plugin, plugin.setup, "Check")
    assert "5 stations, 10 boreholes" in plugin.setup.findings.toPlainText()
    assert "The layer holes is copied" in plugin.setup.findings.toPlainText()
    keys = keys_of(folder / "project.toml")
    assert keys["materials"][AWKWARD] == {"unit_weight": 19, "cohesion": 5, "friction_angle": 30}
    assert (keys["format"], keys["terrain"]) == (1, {"dem": "../côte road/dem.tif"})
    holes.setSubsetString("BH_ID < 'BH06'")
    press(plugin, plugin.setup, "Check")
    assert "5 stations, 5 boreholes" in plugin.setup.findings.toPlainText()
    press(plugin, plugin.setup, "Run")
    assert AWKWARD in plugin.viewer.dock.words.toPlainText()


def test_the_provider_runs_into_loaded_results_and_exports(plugin):
    project = WORK / "new é/project.toml"
    project.write_text(project.read_text(encoding="utf-8").replace("= 500", "= 700"), encoding="utf-8")
    found = processing.run("geoslope:run", {"PROJECT": str(project), "OUTPUT": str(project.with_name("results"))})
    settle(plugin)
    assert layer_named("Sections").featureCount() == len(plugin.viewer.dock.shown) == 6
    assert Path(found["REPORT"]).is_file()
    for choice, expected in (({"SECTIONS": "0+700"}, 1), ({"LAYER": found["SECTIONS"]}, 3), ({}, 3)):
        asked = {"RESULTS": found["RESULTS"], "OUTPUT": "TEMPORARY_OUTPUT", **choice}
        assert len(drawn_sections(processing.run("geoslope:exportdxf", asked)["OUTPUT"])) == expected
    with pytest.raises(QgsProcessingException, match="has no section '9'"):
        processing.run("geoslope:exportdxf", {**asked, "SECTIONS": "9"})


def test_a_rerun_outside_qgis_is_noticed(plugin):
    project = WORK / "new é/project.toml"
    project.write_text(project.read_text(encoding="utf-8").replace("= 700", "= 1200"), encoding="utf-8")
    subprocess.run([os.environ["ENGINE"], "-I", "-m", "geoslope_io", "run", project], env={}, check=True)
    press(plugin, plugin.viewer.dock, "Worst")
    assert layer_named("Sections").featureCount() == len(plugin.viewer.dock.shown) == 4


def test_the_first_formats_results_load_and_other_files_are_refused(plugin, monkeypatch):
    QgsProject.instance().clear()
    (WORK / "old.gpkg").write_bytes((OLD / "results.gpkg").read_bytes())
    for path in (WORK / "old.gpkg", WORK / "new é/project_alignment_copy.gpkg"):
        choosing(monkeypatch, path)
        plugin.actions["Load results…"].trigger()
        settle(plugin)
    assert "is not the result of a geoslope run" in message()
    layer_named("Sections").selectByExpression("section_id = '0+060'")
    assert "Left: no data" in plugin.viewer.dock.words.toPlainText()
    assert iface.mapCanvas().extent().height() == pytest.approx(80, rel=0.5)
    screenshot("no-data")


def painted(view, x, z):
    """The darkest pixel near a point of the section, and the colour of the one at it."""
    picture, at = view.grab().toImage(), view._axes(*view.drawing.box).at(x, z).toPoint()
    near = [picture.pixelColor(at.x() + a, at.y() + b) for a in (-1, 0, 1) for b in (-1, 0, 1)]
    return min(colour.lightness() for colour in near), near[4]


def test_older_results_are_drawn_with_no_stored_shapes(plugin):
    layer_named("Sections").selectByExpression("section_id = '0+040'")
    view = plugin.viewer.dock.view
    assert {"stratum", "ground", "slip", "factor"} <= {shape.role for shape in view.drawing.shapes}
    x, z = next(shape for shape in view.drawing.shapes if shape.role == "ground").parts[0][-1]
    assert painted(view, x - 5, z - 2)[1].name() != "#ffffff" == painted(view, x - 5, z + 2)[1].name()
    screenshot("older")


def test_loads_and_ponds_are_drawn(plugin):
    QgsProject.instance().clear()
    plugin.viewer.load(WORK / "loaded")
    settle(plugin)
    view = plugin.viewer.dock.view
    on_line_load, beside_it, on_surcharge = (painted(view, *at)[0] for at in ((12, 7), (5, 9), (50, 11.5)))
    assert max(on_line_load, on_surcharge) < 200 < beside_it
    pond = painted(view, -15, 1)[1]
    assert pond.blue() > pond.red() + 20
    screenshot("loads")


def test_the_reading_tab_writes_and_shows_its_keys(plugin):
    form = plugin.setup.form
    form.load(None, WORK)
    type_in(form, terrain__nodata="0", datum__operations="EPSG:1803, EPSG:8048", datum__accept_approximate="yes")
    keys, _ = form.saved(WORK / "reading.toml")
    assert keys["terrain"]["nodata"] == 0
    assert keys["datum"] == {"operations": ["EPSG:1803", "EPSG:8048"], "accept_approximate": True}
    form.load(keys, WORK)
    assert form.editors["datum.accept_approximate"].text.text() == "yes"


def test_unloading_in_mid_run_leaves_nothing_behind(plugin):
    plugin.setup.open_project(ROAD / "project.toml")
    settle(plugin)
    type_in(plugin.setup.form, sections__spacing="5")
    press(plugin, plugin.setup, "Check")
    plugin.setup.buttons["Run"].click()
    wait_until(lambda: plugin.setup.progress.value() >= 1)
    assert qgis.utils.unloadPlugin(PACKAGE)
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks(), 10)
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert QgsApplication.processingRegistry().providerById("geoslope") is None
    assert iface.mainWindow().findChild(QDockWidget, "geoslopeDock") is None
    layer_named("Sections").selectAll()
    QgsProject.instance().clear()
