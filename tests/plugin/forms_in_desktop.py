"""Run inside the QGIS desktop: the forms that the engine describes."""

from importlib import import_module
from pathlib import Path

import pytest
from driving import (
    PACKAGE,
    WORK,
    answering,
    choosing,
    iface,
    keys_of,
    layer_named,
    opened,
    press,
    said,
    screenshot,
    settle,
    tick,
    type_in,
)
from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QUrl
from qgis.PyQt.QtTest import QTest

PROJECT = WORK / "project.toml"
# For each kind of field, what is typed and the value that it must give.
TYPED = {
    "number": ("1.5", 1.5),
    "numbers": ("1; -2.5", [1, -2.5]),
    "points": ("0; 1\n2\t3", [[0, 1], [2, 3]]),
    "text": ("12", "12"),
    "choice": ("it's", "it's"),
    "texts": ('a, b; "c; d"', ["a, b", "c; d"]),
    "any": ("2", 2),
}


def opened_out(editor, path=()):
    """Every editor below this one, with each table ticked and each list given a row."""
    if hasattr(editor, "add_button"):
        if not editor.rows:
            editor.add_button.click()
        if hasattr(name := editor.rows[0].editors.get(" name"), "set_text"):
            name.set_text("first")
        key, row = next(editor.children())
        yield from () if editor.field["kind"] == "mapping" else opened_out(row, (*path, key))
    elif hasattr(editor, "editors"):
        if hasattr(editor, "heading") and hasattr(editor.heading.title, "click"):
            editor.heading.title.setChecked(True)
        for key, child in editor.children():
            if key != " name":
                yield (*path, key), child
                yield from opened_out(child, (*path, key))


def test_every_key_of_the_project_file_has_a_field_that_sets_it(plugin):
    form, seen = opened(plugin, PROJECT).form, set()
    for path, editor in [pair for page in form._pages for pair in opened_out(page)]:
        if only_with := editor.field.get("only_with"):
            editor.owner.editors[only_with[0]].set_text(only_with[1][0])
        form.reveal(path)
        assert editor.widget.isVisible(), path
        assert editor.widget.isEnabled(), path
        if editor.field["kind"] in (*TYPED, "switch"):
            text, expected = TYPED.get(editor.field["kind"], ("", not editor.field["default"]))
            editor.set_text(text) if text else editor.widget.click()
            value = form.keys()
            for key in path:
                value = value[key]
            assert value == expected, path
        seen.add("".join(f".{key}" for key in path if key not in (0, "first")))
    assert set((WORK / "keys.txt").read_text().splitlines()) - seen == set()
    form.reveal(["studies"])
    screenshot("opened-out", plugin.projects.setup)


def test_a_later_key_appears_with_no_work_in_the_plugin(plugin):
    later = {"name": "nails", "label": "Nails", "help": "", "kind": "number", "page": "Supports", "unit": {"SI": "m"}}
    form = import_module(f"{PACKAGE}.form.pages").Form([later], ["Supports"])
    type_in(form, nails="6")
    assert (form.keys(), form.editor("nails").label) == ({"nails": 6}, "Nails (m)")


def test_the_units_follow_the_system_and_the_help_has_the_range(plugin):
    form = opened(plugin, PROJECT).form
    weight = form.editor("materials", "soil", "unit_weight")
    assert weight.label == "Unit weight (kN/m³)"
    type_in(form, units="US")
    assert weight.label == "Unit weight (pcf)"
    assert "below 90" in form.editor("materials", "soil", "friction_angle").help


def test_a_fault_is_marked_as_it_is_typed_and_leads_to_its_field(plugin):
    setup = opened(plugin, PROJECT)
    field = setup.form.editor("materials", "soil", "friction_angle")
    type_in(setup.form, "materials", "soil", friction_angle="95")
    setup.form.reveal(["name"])
    settle(plugin)
    assert said(setup).startswith("Soils > Materials > soil > Friction angle: must be less than 90")
    assert "less than 90" in field.fault
    assert not field.widget.isVisible()
    setup.messages.anchorClicked.emit(QUrl("0"))
    assert field.widget.isVisible()
    type_in(setup.form, "materials", "soil", friction_angle="30")
    settle(plugin)
    assert (field.fault, setup.messages.faults) == ("", [])


def test_a_key_that_is_not_known_is_shown_so_that_it_can_be_cleared(plugin):
    path = WORK / "misspelt.toml"
    path.write_text(PROJECT.read_text().replace("spacing", "spaceing"))
    setup = opened(plugin, path)
    assert "spaceing" in said(setup)
    type_in(setup.form, "sections", spaceing="", spacing="20")
    press(plugin, setup, "Save")
    assert keys_of(path) == keys_of(PROJECT)


def test_a_crack_and_a_proposed_cut_are_previewed_unsaved(plugin):
    setup, before = opened(plugin, PROJECT), PROJECT.read_text()
    tick(setup.form, "design")
    type_in(setup.form, "design", width="10", batter="1", formation_level="97")
    type_in(setup.form, "tension_crack", depth="2")
    press(plugin, setup, "Preview")
    page = plugin.drafts.preview
    ground = next(shape for shape in page.panel.view.drawing.shapes if shape.role == "ground").parts[0]
    assert min(level for _, level in ground) == pytest.approx(97)
    assert "crack 2 m" in page.panel.words.toPlainText()
    assert PROJECT.read_text() == before
    screenshot("proposed-cut")
    type_in(setup.form, "design", batter="2")
    assert "out of date" in page.outdated.text()
    QgsProject.instance().removeMapLayer(layer_named("Section lines (preview)"))
    assert plugin.dock.page is plugin.viewer.page


def test_a_project_is_started_from_a_dxf_sheet(plugin, monkeypatch):
    setup = opened(plugin, PROJECT)
    press(plugin, setup, "New…")
    press(plugin, setup.start, "Create…")
    assert setup.start.fault.text() == "DEM, or DXF sheet: is missing; fill it in"
    choosing(monkeypatch, WORK / "sheet.dxf")
    setup.start.form.editor("ground").browse.click()
    choosing(monkeypatch, WORK / "drawn.toml")
    press(plugin, setup.start, "Create…")
    assert setup.draft.path == Path(WORK / "drawn.toml"), setup.start.fault.text()
    type_in(setup.form, "materials", "soil", unit_weight="19", cohesion="8", friction_angle="27")
    press(plugin, setup, "Preview")
    assert plugin.drafts.preview.panel.title.text() == "Model of section 0+000"
    screenshot("sheet")
    press(plugin, plugin.drafts.preview, "Try…")
    assert plugin.drafts.trial.found["sides"][0]["fos"] > 1
    press(plugin, plugin.drafts.trial, "Drop")
    press(plugin, plugin.drafts.preview, "Close")


def test_a_sheets_results_load_without_complaint(plugin):
    QgsProject.instance().clear()
    iface.messageBar().clearWidgets()
    type_in(plugin.projects.setup.form, output="drawn")
    press(plugin, plugin.projects.setup, "Run")
    screenshot("sheet-results")
    assert layer_named("Sections").featureCount() == 8
    assert not iface.messageBar().items()


def test_renaming_a_material_that_a_sheet_names_is_questioned(plugin):
    setup = plugin.projects.setup
    type_in(setup.form, "materials", "soil", **{" name": "sand"})
    with answering("Go back") as questions:
        press(plugin, setup, "Run")
    assert "The DXF sheet names soil" in questions[0]
    assert [*keys_of(WORK / "drawn.toml")["materials"]] == ["soil"]


def test_a_list_offers_the_names_that_the_project_has_now(plugin):
    form = opened(plugin, PROJECT).form
    form.editor("materials").add_button.click()
    form.reveal(["layers", 0, "material"])
    box = form.editor("layers", 0, "material").widget
    box.showPopup()
    for key in (Qt.Key.Key_Down, Qt.Key.Key_Enter):
        QTest.keyClick(box.view(), key)
    assert form.keys()["layers"] == [{"material": "material 2"}]
