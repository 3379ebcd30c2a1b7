"""The editor of a key that names a file: typed, browsed for, or taken from a layer of the QGIS project."""

from __future__ import annotations

from html import escape
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QFileDialog, QMenu, QMessageBox, QToolButton, QWidget

from ..problems import Problem
from ..widgets import side_by_side, tool_button
from .editors import Context, TextEditor
from .sources import fitting_layers, relative, source_of
from .values import Field, spelt

_FILTERS = {
    "raster": "*.tif *.tiff *.vrt *.asc *.img",
    "line": "*.gpkg *.shp *.geojson *.kml *.xml *.landxml *.dxf *.csv *.xlsx",
    "point": "*.ags *.gpkg *.shp *.geojson *.csv *.xlsx",
    "polygon": "*.gpkg *.shp *.geojson",
    "table": "*.csv *.xlsx *.dbf",
}


class FileEditor(TextEditor):
    def __init__(self, field: Field, context: Context, owner: Any) -> None:
        super().__init__(field, context, owner)
        self._kinds = [kind for kind in field["takes"] if kind in _FILTERS]
        self.browse = tool_button("Folder…" if "folder" in field["takes"] else "File…", self._browse)
        self.layers = QMenu(self.line)
        self.layers.aboutToShow.connect(self._list_layers)
        button = QToolButton(text="Layer ", popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        button.setMenu(self.layers)
        self.widget = QWidget()
        self.widget.setProperty("help", self.line.property("help"))
        self.widget.setFocusProxy(self.line)
        row = side_by_side(self.line, *[button] * bool(self._kinds), self.browse)
        row.setStretch(0, 1)
        self.widget.setLayout(row)

    def _browse(self) -> None:
        title, takes = self.field["label"], self.field["takes"]
        start = str((self.context.folder / self.text).parent if self.text else self.context.folder)
        usual = f"Usual files ({' '.join(_FILTERS[kind] for kind in self._kinds)});;" * (takes == self._kinds)
        if "folder" in takes:
            files = [QFileDialog.getExistingDirectory(self.widget, title, start)]
        elif self.field["kind"] == "texts":
            files = QFileDialog.getOpenFileNames(self.widget, title, start, f"{usual}All files (*)")[0]
        else:
            files = [QFileDialog.getOpenFileName(self.widget, title, start, f"{usual}All files (*)")[0]]
        if any(files):
            self._take([relative(Path(file), self.context.folder) for file in files], None, None)

    def _list_layers(self) -> None:
        self.layers.clear()
        for layer in fitting_layers(self._kinds):
            action = self.layers.addAction(layer.name().replace("&", "&&"))
            action.triggered.connect(lambda _, layer=layer: self._take_layer(layer))
        if self.layers.isEmpty():
            self.layers.addAction(f"QGIS has no {self._kinds[0]} layer open").setEnabled(False)

    def _take_layer(self, layer: Any) -> None:
        try:
            name, table, crs = source_of(layer, self.context.folder)
        except Problem as problem:
            QMessageBox.warning(self.widget, "geoslope", f"<p>{escape(str(problem))}</p>")
        else:
            self._take([name], table, crs)

    def _take(self, names: list[str], table: str | None, crs: str | None) -> None:
        """The layer and the system that were given for another file go with it."""
        text = spelt(names if self.field["kind"] == "texts" else names[0], self.field["kind"])
        for hint, value in (("layer_key", table), ("crs_key", crs)):
            if hint in self.field and (value or text != self.text):
                self.owner.editors[self.field[hint]].set_text(value or "")
        self.set_text(text)
