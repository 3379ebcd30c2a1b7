"""Run by the system's Python: opens a GeoPackage in QGIS and prints how each layer is styled.

Usage: qgis_probe.py results.gpkg [map.png]
"""

import json
import sys

from qgis.core import QgsApplication, QgsMapRendererSequentialJob, QgsMapSettings, QgsVectorLayer
from qgis.PyQt.QtCore import QSize


def render(layers, extent, size):
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setExtent(extent.buffered(5))
    settings.setOutputSize(size)
    settings.setFlag(QgsMapSettings.Antialiasing, False)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def colours(layer):
    """The colours that each feature is drawn in, on its own."""
    drawn = []
    for feature in list(layer.getFeatures()):
        layer.setSubsetString(f"fid = {feature.id()}")
        image = render([layer], feature.geometry().boundingBox(), QSize(40, 40))
        drawn.append(sorted({image.pixelColor(x, y).name() for x in range(40) for y in range(40)} - {"#ffffff"}))
    return drawn


def main():
    names = ("reaches", "critical_surfaces", "modes", "sections")
    layers = [QgsVectorLayer(f"{sys.argv[1]}|layername={name}", name, "ogr") for name in names]
    if len(sys.argv) > 2:
        render(layers, layers[-1].extent(), QSize(1800, 600)).save(sys.argv[2])
    found = {
        layer.name(): {"renderer": layer.renderer().type(), "crs": layer.crs().authid(), "colours": colours(layer)}
        for layer in layers
    }
    print(json.dumps(found))


application = QgsApplication([], False)
application.initQgis()
main()
application.exitQgis()
