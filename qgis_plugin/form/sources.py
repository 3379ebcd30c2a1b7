"""From a layer in QGIS to a file that the engine can read."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..problems import Cancelled, Feedback, Problem
from ..result_layers import TABLE_PROPERTY, path_of

COPY_PROPERTY, _DIGEST_PROPERTY = "geoslope/copy", "geoslope/copied"
_LOCAL, _MOST_COMPARED = ("ogr", "delimitedtext", "memory"), 5000
_READ_IN_PLACE = (".gpkg", ".shp", ".geojson")
# By QGIS's number of each type of geometry.
_KINDS = {0: "point", 1: "line", 2: "polygon", 4: "table"}


def relative(path: Path, folder: Path) -> str:
    """The form of a project that has no file yet has no folder, and keeps whole paths."""
    try:
        return (Path(os.path.relpath(path, folder)) if folder.is_absolute() else path).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def fitting_layers(kinds: Collection[str]) -> list[Any]:
    def kind_of(layer: Any) -> str | None:
        if isinstance(layer, QgsVectorLayer):
            return _KINDS.get(getattr(layer.geometryType(), "value", layer.geometryType()))
        return "raster" if isinstance(layer, QgsRasterLayer) else None

    layers = sorted(QgsProject.instance().mapLayers().values(), key=lambda layer: layer.name())
    return [
        each for each in layers if kind_of(each) in kinds and each.isValid() and not each.customProperty(TABLE_PROPERTY)
    ]


def source_of(layer: Any, folder: Path) -> tuple[str, str | None, str | None]:
    """The file to name for a layer, the layer within it, and any system that the file does not state."""
    if isinstance(layer, QgsRasterLayer):
        if (file := _raster_file(layer)) is None:
            raise Problem(f"{layer.name()} is not a file. Export it as a GeoTIFF, and choose that.")
        return relative(file, folder), None, _assigned_crs(layer)
    if (file := _vector_file(layer)) is not None:
        return relative(file, folder), _layer_name(layer), None
    stem = re.sub(r"\W+", "_", layer.name())[:40]
    name = f"{stem}_{layer.id()[-4:]}_copy.{'gpkg' if layer.isSpatial() else 'csv'}"
    layer.setCustomProperty(COPY_PROPERTY, name)
    return name, None, None


def _copied_layer(file: Path) -> Any:
    """The plugin of release 0.2.0 noted the copy's whole path."""
    layers = QgsProject.instance().mapLayers().values()
    return next((each for each in layers if each.customProperty(COPY_PROPERTY) in (file.name, str(file))), None)


def copies_among(files: Iterable[Path]) -> list[Copy]:
    """Each is written again whenever the project is used, so that it follows its layer's edits."""
    return [Copy(layer, file) for file in dict.fromkeys(files) if (layer := _copied_layer(file)) is not None]


def changed_since_copied(files: Iterable[str]) -> list[str]:
    """The names of the layers that these files of a run were copied from, and no longer match."""
    layers = filter(None, (_copied_layer(Path(file)) for file in files))
    return [each.name() for each in layers if each.customProperty(_DIGEST_PROPERTY) not in (None, _digest(each))]


def _digest(layer: Any) -> str:
    """It is taken every few seconds on the main thread, so a large or remote layer has none."""
    if layer.providerType() not in _LOCAL or layer.featureCount() > _MOST_COMPARED:
        return "none"
    rows = [(each.geometry().asWkt(), each.attributes()) for each in layer.getFeatures()]
    return hashlib.sha256(repr((layer.crs().toWkt(), rows)).encode()).hexdigest()


def write_copies(copies: Iterable[Copy], feedback: Feedback) -> None:
    for each in copies:
        each.write(feedback)


def columns_of(file: Path) -> list[str]:
    """Of every layer in it."""
    layers = [_copied_layer(file)]
    if layers[0] is None:
        parts = QgsProviderRegistry.instance().providerMetadata("ogr").querySublayers(str(file))
        layers = [QgsVectorLayer(part.uri(), "", "ogr") for part in parts]
    return list(dict.fromkeys(name for layer in layers for name in layer.fields().names()))


def _layer_name(layer: Any) -> str | None:
    return QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("layerName") or None


def _assigned_crs(layer: Any) -> str | None:
    """The system that the user set in QGIS, where that is not the file's own."""
    crs = layer.crs()
    return (crs.authid() or crs.toWkt()) if crs.isValid() and crs != layer.dataProvider().crs() else None


def _raster_file(layer: Any) -> Path | None:
    path = path_of(layer)
    return path if layer.providerType() == "gdal" and path and path.is_file() and not _layer_name(layer) else None


def _vector_file(layer: Any) -> Path | None:
    """None unless the file holds just what QGIS shows: no filter, edit, join or other coordinate system."""
    path = path_of(layer)
    is_plain = (
        layer.providerType() == "ogr"
        and layer.isSpatial()
        and not (layer.subsetString() or layer.isModified() or _assigned_crs(layer))
        and layer.fields().count() == layer.dataProvider().fields().count()
    )
    return path if is_plain and path and path.suffix.lower() in _READ_IN_PLACE and path.is_file() else None


class Copy:
    """A layer as it is now. Made on the main thread, and written on any."""

    def __init__(self, layer: Any, path: Path) -> None:
        self.path, self.note = path, f"The layer {layer.name()} is copied, as it is now, to {path.name}."
        self._features, self._fields, self._crs = QgsVectorLayerFeatureSource(layer), layer.fields(), layer.crs()
        layer.setCustomProperty(_DIGEST_PROPERTY, _digest(layer))
        self._kind, self._context = QgsWkbTypes.linearType(layer.wkbType()), QgsProject.instance().transformContext()

    def write(self, feedback: Feedback) -> None:
        options = QgsVectorFileWriter.SaveVectorOptions()
        options.driverName, options.fileEncoding = self.path.suffix[1:].upper(), "UTF-8"
        if options.driverName == "GPKG":
            options.layerOptions = ["FID=geoslope_fid"]  # The layer's own fid may repeat.
        writer = QgsVectorFileWriter.create(str(self.path), self._fields, self._kind, self._crs, self._context, options)
        for feature in self._features.getFeatures():
            if feedback.isCanceled():
                raise Cancelled("Cancelled.")
            geometry = feature.geometry()
            geometry.convertToStraightSegment()
            feature.setGeometry(geometry)
            if not writer.addFeature(feature):
                raise Problem(f"{self.path} cannot be written ({writer.errorMessage()}). Close it, or free the disk.")
