"""Inside the QGIS desktop: installing the zip, waiting, and reading the screen."""

import os
import sys
import time
from pathlib import Path

import pyplugin_installer
import qgis.utils
from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog

PACKAGE, WORK, iface = "geoslope_qgis", Path(os.environ["WORK"]), qgis.utils.iface
LEFT = Qt.MouseButton.LeftButton
# What the plugin's slots raise would otherwise open a dialog that waits for a click.
uncaught = []


def installed():
    sys.excepthook = lambda *error: uncaught.append(error[1])
    pyplugin_installer.instance().installFromZipFile(os.environ["PLUGIN_ZIP"])
    iface.mainWindow().setGeometry(0, 0, 1400, 860)
    return qgis.utils.plugins[PACKAGE]


def wait_until(is_done, seconds=300):
    deadline = time.monotonic() + seconds
    while not is_done():
        assert time.monotonic() < deadline, "waited in vain"
        QApplication.processEvents()
        time.sleep(0.005)
    QApplication.processEvents()


def settle(plugin):
    wait_until(lambda: not plugin.background.jobs)
    # A job's message is pushed on the next turn of the event loop.
    QTest.qWait(20)


def press(plugin, window, text):
    assert window.buttons[text].isEnabled()
    window.buttons[text].click()
    settle(plugin)


def use_engine(plugin, program):
    plugin.engine.program.setText(str(program))
    press(plugin, plugin.engine, "Use")
    return plugin.engine.status.text()


def choosing(monkeypatch, path):
    """Stands in for the user in the next file dialog."""
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))


def message():
    text = iface.messageBar().currentItem().text()
    iface.messageBar().clearWidgets()
    return text


def layer_named(name):
    (layer,) = QgsProject.instance().mapLayersByName(name)
    return layer


def click_map(point):
    canvas = iface.mapCanvas()
    at = canvas.getCoordinateTransform().transform(point)
    QTest.mouseClick(canvas.viewport(), LEFT, pos=QPoint(round(at.x()), round(at.y())))


def screenshot(name, window=None):
    QTest.qWait(300)
    iface.mapCanvas().waitWhileRendering()
    (window or iface.mainWindow()).grab().save(str(WORK / f"{name}.png"))
