"""Run inside the QGIS desktop, last."""

import qgis.utils
from driving import PACKAGE, WORK, iface, layer_named, opened, settle, type_in, wait_until
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent
from qgis.PyQt.QtWidgets import QDockWidget

ROAD = WORK / "côte road"


def test_unloading_in_mid_run_leaves_nothing_behind(plugin):
    QgsProject.instance().clear()
    plugin.viewer.load(ROAD / "results")
    settle(plugin)
    type_in(opened(plugin, ROAD / "project.toml").form, "sections", spacing="5")
    plugin.projects.setup.buttons["Run"].click()
    wait_until(lambda: plugin.projects.setup.progress.value() >= 1)
    engine = plugin.background.bridge._child
    assert qgis.utils.unloadPlugin(PACKAGE)
    assert not engine.is_running
    wait_until(lambda: not QgsApplication.taskManager().countActiveTasks(), 10)
    QgsApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert QgsApplication.processingRegistry().providerById("geoslope") is None
    assert iface.mainWindow().findChild(QDockWidget, "geoslopeDock") is None
    layer_named("Sections").selectAll()
    QgsProject.instance().clear()
