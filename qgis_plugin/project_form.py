"""The tabs of the set-up window: which keys of a project they show, and where."""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QFormLayout, QLabel, QTabWidget, QWidget

from .editors import Field, FieldEditor, TableEditor
from .keys import Keys, get
from .layer_picker import Input, LayerPicker
from .sources import Copy

_NEW = {
    "format": 1,
    "analysis": {"min_depth": 1},
    "tension_crack": {"depth": "auto"},
    "materials": {"soil": {}},
    "layers": [{"material": "soil"}],
}
_WATER_LEVELS = "highest strike monitored all none"
_METHODS = (
    "spencer morgenstern-price bishop janbu janbu-corrected janbu-rigorous corps-1 corps-2 lowe-karafiath "
    "sarma-1 sarma-2 sarma-3 correia ordinary ordinary-force"
)


def _one_of(names: str) -> Callable[[], Sequence[str]]:
    return names.split


class ProjectForm(QTabWidget):
    def __init__(self) -> None:
        super().__init__()
        self.pickers: dict[str, LayerPicker] = {}
        self.editors: dict[str, Any] = {}
        self._road()
        self._boreholes()
        self._soils()
        self._analysis()
        self._reading()
        self.load(None, Path())

    def _tab(self, title: str, *rows: Input | Field | tuple[str, Sequence[Field]] | str) -> None:
        page = QWidget()
        form = QFormLayout(page)
        for row in rows:
            if isinstance(row, Input):
                self.pickers[row.path] = LayerPicker(row)
                form.addRow(row.label, self.pickers[row.path])
            elif isinstance(row, Field):
                self.editors[row.path] = FieldEditor(row)
                form.addRow(row.label, self.editors[row.path].widget)
            elif isinstance(row, str):
                form.addRow(QLabel(row, wordWrap=True))
            else:
                self.editors[row[0]] = TableEditor(*row, is_named=row[0] == "materials")
                form.addRow(self.editors[row[0]])
        self.addTab(page, title)

    def _columns(self, *paths: str) -> Callable[[], Sequence[str]]:
        return lambda: [name for path in paths for name in self.pickers[path].columns()]

    def _material_names(self) -> list[str]:
        return self.editors["materials"].names()

    def _road(self) -> None:
        self._tab(
            "Road",
            Field("name", "Name"),
            Field("units", "Units", hint="SI: m, kN/m³, kPa", choices=_one_of("SI US")),
            Input("terrain.dem", "DEM", "Raster", crs_path="terrain.crs"),
            Field("terrain.z_unit", "Its vertical unit", hint="as the file states", choices=_one_of("m ft us-ft")),
            Input("terrain.original_ground", "Original ground", "Raster"),
            Input("sections.alignment", "Alignment", "Line", "sections.layer", "sections.crs"),
            Field("sections.route_column", "Route column", choices=self._columns("sections.alignment")),
            Field("sections.spacing", "Spacing", float, "10"),
            Field("sections.half_width", "Half-width", float, "40 m or 131 ft"),
            Field("sections.max_half_width", "It may grow to", float, "five half-widths"),
            Field("sections.start_chainage", "Start chainage", float, "as the file states, or 0"),
        )

    def _boreholes(self) -> None:
        holes, logs, found = self._columns("boreholes.file"), self._columns("boreholes.intervals"), "found by its name"
        self._tab(
            "Boreholes",
            Input("boreholes.file", "Boreholes", "Point", "boreholes.layer", "boreholes.crs"),
            Field("boreholes.id", "Hole name", hint=found, choices=holes),
            Field("boreholes.collar", "Collar level", hint=found, choices=holes),
            Field("boreholes.depth", "Hole depth", hint=found, choices=holes),
            Field("boreholes.water", "Water", hint=found, choices=holes),
            Field("boreholes.water_level", "Level that counts", hint="highest", choices=_one_of(_WATER_LEVELS)),
            Field("boreholes.values", "Values are", hint="depth", choices=_one_of("depth elevation")),
            Field("boreholes.reach", "Reach of a hole", float, "200 m or 656 ft"),
            "Name each layer's base column under Soils, or choose a table with a row for each logged interval:",
            Input("boreholes.intervals", "Logs", "No geometry", "boreholes.sheet"),
            Field("boreholes.top", "Top", hint=found, choices=logs),
            Field("boreholes.base", "Base", hint=found, choices=logs),
            Field("boreholes.code", "Unit", hint=found, choices=logs),
        )

    def _soils(self) -> None:
        materials = [
            Field("name", "Material"),
            Field("strength", "Strength", hint="Empty: mohr-coulomb", choices=_one_of("undrained impenetrable")),
            Field("unit_weight", "Unit weight", float, "kN/m³ or pcf"),
            Field("saturated_unit_weight", "Saturated", float, "The unit weight below the water table"),
            Field("cohesion", "Cohesion", float, "kPa or psf"),
            Field("friction_angle", "Friction (°)", float),
            Field("ru", "ru", float, "Replaces the water table in this material"),
        ]
        layers = [
            Field("material", "Layer's material", choices=self._material_names),
            Field("thickness", "Thickness", float, "Empty: from the boreholes"),
            Field("base", "Base column", choices=self._columns("boreholes.file")),
            Field("codes", "Logged units", list, "With commas between them"),
        ]
        order = "Layers, from the top down. The last has no thickness and no base."
        self._tab("Soils", ("materials", materials), order, ("layers", layers))

    def _analysis(self) -> None:
        scenarios = [
            Field("name", "Scenario"),
            Field("target_fos", "Target", float),
            Field("seismic.kh", "kh", float),
            Field("water.depth", "Water depth", float),
            Field("eurocode", "Eurocode 7", choices=_one_of("DA1 DA2 DA3")),
        ]
        self._tab(
            "Analysis",
            Field("analysis.method", "Method", hint="spencer", choices=_one_of(_METHODS)),
            Field("analysis.surface", "Surfaces", hint="general", choices=_one_of("general circular")),
            Field("analysis.min_depth", "Least depth", float, "0"),
            Field("analysis.target_fos", "Target factor", float, "1.5"),
            Field("water.depth", "Water depth", float, "from the boreholes, or dry"),
            Field("water.level", "Or a level of standing water", float),
            Field("tension_crack.depth", "Tension crack's depth", float, "no crack", _one_of("auto")),
            Field("tension_crack.water_fill", "Share of it with water", float, "0"),
            "With no scenario there is one, static.",
            ("scenarios", scenarios),
        )

    def _reading(self) -> None:
        self._tab(
            "Reading",
            "These settle what a file leaves open. Check tells you when one is needed.",
            Field("terrain.band", "Band of levels", hint="a number or a name"),
            Field("terrain.nodata", "No-data value", float, "as the raster declares"),
            Field("datum.operations", "Changes of datum", list, "EPSG names or codes, with commas between them"),
            Field("datum.accept_approximate", "Accept an approximate one", bool, "no", _one_of("yes no")),
            Field("boreholes.grid", "Grid of the holes", hint="national", choices=_one_of("national local geographic")),
            Field(
                "boreholes.inclination",
                "Inclination",
                hint="found by its name",
                choices=self._columns("boreholes.file"),
            ),
            Field("boreholes.inclination_from", "It is measured from", choices=_one_of("horizontal vertical")),
        )

    def load(self, keys: Keys | None, folder: Path) -> None:
        self.loaded: Keys = _NEW if keys is None else keys
        for editor in self.editors.values():
            editor.load(self.loaded)
        for picker in self.pickers.values():
            picker.load(self.loaded, folder)

    def saved(self, project: Path) -> tuple[Keys, list[Copy]]:
        """Every key of the project, shown or not, and the layers that must be copied beside it."""
        keys = copy.deepcopy(self.loaded)
        for editor in self.editors.values():
            editor.save(keys)
        copies = [each for picker in self.pickers.values() for each in picker.save(keys, project)]
        if get(keys, "boreholes.file") is None:
            keys.pop("boreholes", None)
        return keys, copies
