"""results.gpkg: the layers, their styles, and all that is needed to stand alone."""

from __future__ import annotations

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import fiona
from fiona._err import CPLE_BaseError
from fiona.errors import FionaError

from geoslope.corridor.jobs import source_version
from geoslope.corridor.rows import Row
from geoslope.corridor.stationing import Station
from geoslope.model.section import provenance_of
from geoslope.version import __version__
from geoslope_io.project.base import Project
from geoslope_io.readers.text import FORMAT
from geoslope_io.results.fields import FIELDS, STUDY_FIELDS, label
from geoslope_io.results.headline import Headline
from geoslope_io.results.hillshade import hillshade_tiles
from geoslope_io.results.layers import Features, result_layers
from geoslope_io.results.styles import style
from geoslope_io.writers.section_file import section_keys

_STYLE_FIELDS = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), "str"),
    **dict.fromkeys(("styleName", "styleQML", "styleSLD", "description", "owner", "ui"), "str"),
    "useAsDefault": "bool",
    "update_time": "datetime",
}
_MODEL_FIELDS = dict.fromkeys(("section_id", "scenario", "model", "solutions", "details"), "str")
# What `solutions` holds in format 1. The rest of a slide goes in `details`, which a reader may ignore.
_SOLUTION_KEYS = ("fos", "method", "points", "circle", "label", "target_fos")
_ROWS_PER_BATCH = 400


class GeoPackage:
    """Takes features a section at a time, and appends them in batches."""

    def __init__(self, path: Path, project: Project, checksums: dict[str, str]) -> None:
        self._path, self._project, self._checksums = path, project, checksums
        self._layers, self._written = result_layers(project), set[str]()
        self._waiting: Features = defaultdict(list)
        self._models: list[dict[str, Any]] = []
        self._stations: list[Station] = []  # as wide as they grew
        self._headline = Headline()

    def add(self, features: Features, rows: Sequence[Row] = ()) -> None:
        for name, own in features.items():
            self._waiting[name] += own
        self._models += model_rows(rows)
        self._stations += [row.station for row in rows[:1]]
        self._headline.add(values for _, values in features.get("sections", ()))
        if len(self._waiting["sections"]) >= _ROWS_PER_BATCH:
            self._flush()

    def finish(self) -> None:
        self._flush()
        project = self._project
        self._write("layer_styles", _STYLE_FIELDS, map(_style_row, self._layers))
        self._write("hillshade", {"corners": "str", "jpeg": "str"}, hillshade_tiles(project, self._stations))
        self._write(
            "run",
            {"key": "str", "value": "str"},
            ({"key": key, "value": json.dumps(value)} for key, value in self._run().items()),
        )
        try:
            with closing(sqlite3.connect(self._path)) as database:
                database.executescript(
                    "CREATE INDEX sections_by_id ON sections (section_id); CREATE INDEX models_by_id ON "
                    "models (section_id);"
                )
        except sqlite3.Error as error:
            raise OSError(f"{self._path.name}: {error}") from error

    def _run(self) -> dict[str, Any]:
        project, length = self._project, self._project.units.length
        places = project.frame.to_map(project.ground_model.places).tolist()
        studied = [name for name in self._layers["sections"].fields if name in STUDY_FIELDS]
        return {
            "format": FORMAT,
            "version": __version__,
            "engine": source_version(),
            "time": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
            "settings": project.keys.model_dump(mode="json"),
            "headline": str(self._headline),
            "checksums": self._checksums,
            "findings": [[notice.kind, notice] for notice in project.findings],
            "boreholes": [[hole.name, *place] for hole, place in zip(project.holes, places, strict=True)],
            "study_fields": [[name, label(name, length), FIELDS[name].decimals] for name in studied],
        }

    def _flush(self) -> None:
        for name, layer in self._layers.items():
            fields, features = {field: FIELDS[field].kind for field in layer.fields}, self._waiting.pop(name, [])
            if features or name not in self._written:
                rows = ({"geom": points.tolist(), **values} for points, values in features)
                self._write(name, fields, rows, layer.geometry)
        self._write("models", _MODEL_FIELDS, self._models)
        self._models = []

    def _write(self, name: str, fields: dict[str, str], rows: Iterable[dict[str, Any]], geometry: str = "None") -> None:
        crs = self._project.frame.crs if geometry != "None" else None
        # QGIS 3.22 warns of any version after 1.3.
        new = {
            "schema": {"geometry": geometry, "properties": fields},
            "crs_wkt": crs and crs.to_wkt(),
            "VERSION": "1.2",
        }
        mode, options = ("a", {}) if name in self._written else ("w", new)
        self._written.add(name)
        try:
            with fiona.open(self._path, mode, driver="GPKG", layer=name, **options) as layer:
                layer.writerecords(
                    {
                        "geometry": {"type": "LineString", "coordinates": row["geom"]} if "geom" in row else None,
                        "properties": {field: row.get(field) for field in fields},
                    }
                    for row in rows
                )
        except (FionaError, CPLE_BaseError, RuntimeError) as error:
            raise OSError(f"{self._path.name}: {error}") from error


def _style_row(layer: str) -> dict[str, Any]:
    # QGIS silently ignores a style whose schema is NULL, or whose geometry column is misnamed.
    known = {"f_table_name": layer, "f_geometry_column": "geom", "styleName": layer, "styleQML": style(layer)}
    return dict.fromkeys(_STYLE_FIELDS, "") | known | {"useAsDefault": True, "update_time": None}


def model_rows(rows: Sequence[Row]) -> Iterator[dict[str, Any]]:
    """For each scenario of one section. Where the sides' load cases differ, the model is that of the lower."""
    for scenario, group in groupby(rows, lambda row: row.scenario):
        sides = list(group)
        solved = [(row, row.slide.plain()) for row in sides if row.slide]
        section = min((row for row, _ in solved), key=lambda row: row.fos, default=sides[0]).section
        if section is None:
            continue
        keys = section_keys(section)
        others = {
            row.side: section_keys(row.section) for row, _ in solved if row.section and row.section is not section
        }
        details = {
            "slides": {
                row.side: {key: slide[key] for key in slide if key not in _SOLUTION_KEYS} for row, slide in solved
            },
            "changes": {
                side: {key: own[key] for key in own if own[key] != keys.get(key)} for side, own in others.items()
            },
            "logs": provenance_of(section).logs,
        }
        if section.geometry.water_table and len(section.geometry.water_table.line) > len(section.water.table or ()):
            details["water"] = section.geometry.water_table.line.tolist()
        yield {
            "section_id": sides[0].station.id,
            "scenario": scenario,
            "model": json.dumps(keys),
            "solutions": json.dumps({row.side: {key: slide[key] for key in _SOLUTION_KEYS} for row, slide in solved}),
            "details": json.dumps(details),
        }
