"""Inside the QGIS desktop: installing the zip, acting as its user, waiting, and reading the screen."""

import os
import sqlite3
import sys
import time
import tomllib
import traceback
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

import pyplugin_installer
import pytest
import qgis.utils
from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialog, QFileDialog, QMessageBox

PACKAGE, WORK, iface = "geoslope_qgis", Path(os.environ["WORK"]), qgis.utils.iface
LEFT = Qt.MouseButton.LeftButton
# Pixels that Windows takes from the screen's height: for its task bar, and for a window's title.
TASK_BAR, TITLE_BAR = 40, 31
# What the plugin's slots raise would otherwise open a dialog that waits for a click.
uncaught = []
# What the user will say to the next questions, and the questions so far.
answers, questions = [], []
_answerer = QTimer(interval=30)


def _answer():
    if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
        questions.append(box.text())
        wanted = answers.pop(0) if answers else None
        button = next((each for each in box.buttons() if each.text().replace("&", "") == wanted), None)
        if button is None:
            uncaught.append(f"unforeseen question: {box.text()}")
        box.reject() if button is None else button.click()


@cache
def installed():
    sys.excepthook = lambda *error: uncaught.append("".join(traceback.format_exception(*error)))
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    screen = iface.mainWindow().screen().geometry()
    iface.mainWindow().setGeometry(0, TITLE_BAR, screen.width(), screen.height() - TASK_BAR - TITLE_BAR)
    _answerer.timeout.connect(_answer)
    _answerer.start()
    return qgis.utils.plugins[PACKAGE]


@pytest.fixture
def plugin():
    """The same one for every test. Nothing that it raises goes unnoticed."""
    yield installed()
    errors, uncaught[:], answers[:] = list(uncaught), [], []
    assert not errors, "\n".join(errors)


@contextmanager
def answering(*said):
    """Yields the list of the questions, all of which must have been asked by the end."""
    answers[:], questions[:] = said, []
    yield questions
    assert not answers


def wait_until(is_done, seconds=300):
    deadline = time.monotonic() + seconds
    while not is_done():
        assert time.monotonic() < deadline, "waited in vain"
        QApplication.processEvents()
        time.sleep(0.005)
    QApplication.processEvents()


def settle(plugin):
    def is_idle():
        windows = filter(None, (plugin.projects.setup, plugin.drafts.trial))
        return not plugin.background.jobs and not any(window.pause.isActive() for window in windows)

    wait_until(is_idle, 600)
    # A job's message is pushed on the next turn of the event loop.
    QTest.qWait(20)


def press(plugin, window, text, entry=None):
    """`entry` is in the button's menu."""
    assert window.buttons[text].isEnabled()
    window.buttons[text].click() if entry is None else entry_of(window.buttons[text].menu(), entry).trigger()
    settle(plugin)


def entry_of(menu, text):
    menu.aboutToShow.emit()
    (action,) = (each for each in menu.actions() if each.text() == text)
    return action


def act(plugin, text):
    plugin.actions[text].trigger()
    settle(plugin)


def type_in(form, *path, **texts):
    """Key by key, into the fields of the table at `path`."""
    for name, text in texts.items():
        editor = dict(form.walk())[(*path, name)]
        editor.line.selectAll()
        QTest.keyClick(editor.line, Qt.Key.Key_Delete)
        QTest.keyClicks(editor.line, text) if text.isascii() else editor.set_text(text)


def tick(form, *path):
    form.editor(*path).heading.title.click()


def pick_layer(form, layer, *path):
    entry_of(form.editor(*path).layers, layer.name()).trigger()


def use_engine(plugin, program):
    window = plugin.projects.engine
    window.program.setText(str(program))
    press(plugin, window, "Use")
    return window.status.text()


def opened(plugin, path):
    """The set-up window with that project in it, whatever it had before."""
    if plugin.background.bridge.engine is None:
        use_engine(plugin, os.environ["ENGINE"])
    if setup := plugin.projects.setup:
        setup.draft.discard_edits()
    plugin.projects.with_project(path, lambda setup, _: setup.bring_up())
    settle(plugin)
    return plugin.projects.setup


def drawn_texts(path):
    return {feature["Text"] for feature in QgsVectorLayer(str(path), "", "ogr").getFeatures() if feature["Text"]}


def line_of(section_id, side):
    feature = next(layer_named("Sections").getFeatures(f"section_id = '{section_id}' AND side = '{side}'"))
    return feature.geometry().asPolyline()


def choosing(monkeypatch, path):
    """Stands in for the user in the next file dialog."""
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))


def message():
    text = iface.messageBar().currentItem().text()
    iface.messageBar().clearWidgets()
    return text


def said(setup):
    return setup.messages.toPlainText()


def stored(folder, statement):
    with closing(sqlite3.connect(folder / "results.gpkg")) as database:
        return database.execute(statement).fetchall()


def keys_of(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def layer_named(name):
    (layer,) = QgsProject.instance().mapLayersByName(name)
    return layer


def click_map(point):
    canvas = iface.mapCanvas()
    at = canvas.getCoordinateTransform().transform(point)
    QTest.mouseClick(canvas.viewport(), LEFT, pos=QPoint(round(at.x()), round(at.y())))


def picture_of(widget):
    """With a pixel for each of its own units, whatever the screen's scaling."""
    return widget.grab().toImage().scaled(widget.size())


def screenshot(name, window=None):
    """Of one window, or of the whole screen. No window may be too large for the screen."""
    QTest.qWait(300)
    iface.mapCanvas().waitWhileRendering()
    screen = iface.mainWindow().screen()
    for each in QApplication.topLevelWidgets():
        if each.isVisible() and (isinstance(each, QDialog) or each is iface.mainWindow()):
            assert each.width() <= screen.size().width()
            assert each.height() <= screen.size().height() - TASK_BAR - TITLE_BAR
    (window.grab() if window else screen.grabWindow(0)).save(str(WORK / f"{name}.png"))
