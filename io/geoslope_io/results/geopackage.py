"""results.gpkg: the layers, their styles, and all that is needed to stand alone."""

from __future__ import annotations

import json
import sqlite3
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import shapely

from geoslope.corridor.stationing import Station
from geoslope.digests import source_version
from geoslope.errors import notice_pairs
from geoslope.fields import ResultField
from geoslope.model.section import Section
from geoslope.version import __version__
from geoslope_io.drawing.long_section import Column
from geoslope_io.drawing.palette import material_colours
from geoslope_io.drawing.shapes import plain_styles
from geoslope_io.findings import summarised
from geoslope_io.project.base import Project
from geoslope_io.project.road_logs import drawn_on, logs_along
from geoslope_io.readers.text import FORMAT
from geoslope_io.results.fields import Shown, shown_fields
from geoslope_io.results.headline import Headline
from geoslope_io.results.hillshade import hillshade_tiles
from geoslope_io.results.layer_writer import Schema, write_rows
from geoslope_io.results.layers import Feature, MappedRow, result_layers, row_features
from geoslope_io.results.long_sections import LONG_COLUMNS, long_row
from geoslope_io.results.models import MODEL_COLUMNS, model_rows
from geoslope_io.results.records import StoredReach
from geoslope_io.results.stationery import packed_template
from geoslope_io.results.styles import SECTIONS_IN_RAIN, style

_STYLE_FIELDS = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), "str"),
    **dict.fromkeys(("styleName", "styleQML", "styleSLD", "description", "owner", "ui"), "str"),
    "useAsDefault": "bool",
    "update_time": "datetime",
}
_WARNING_COLUMNS = dict.fromkeys(("section_id", "side", "scenario", "kind", "text"), "str")
# Each write opens the file again, so rows wait for one another. The workers idle while the last batch is written.
_ROWS_PER_BATCH = 400


class GeoPackage:
    """Takes features a section at a time, and appends them in batches."""

    def __init__(self, path: Path, project: Project, checksums: dict[str, str], origin: Mapping[str, Any]) -> None:
        self._path, self._project, self._checksums, self._origin = path, project, checksums, origin
        self._layers, self._written = result_layers(project.keys), set[str]()
        self._waiting: dict[str, list[Mapping[str, object]]] = defaultdict(list)
        self._stations: list[Station] = []  # as wide as they grew
        self._columns: dict[str, dict[str, Column]] = defaultdict(dict)  # by route and section
        self._headline = Headline()

    def add_section(self, mapped: Sequence[MappedRow]) -> None:
        rows = [each.row for each in mapped]
        for each in mapped:
            self.add_features(row_features(self._project, each))
        self._waiting["models"] += model_rows(rows)
        self._waiting["row_warnings"] += [
            dict(zip(_WARNING_COLUMNS, (row.station.id, row.side, row.scenario, notice.kind, str(notice)), strict=True))
            for row in rows
            for notice in row.warnings
        ]
        station, section = rows[0].station, rows[0].model.section
        self._stations.append(station)
        column = Column.of(station.running_chainage, section if isinstance(section, Section) else None)
        self._columns[station.route][station.id] = column
        self._headline.add(rows)
        if len(self._waiting["sections"]) >= _ROWS_PER_BATCH:
            self._flush()

    def add_features(self, features: Iterable[Feature]) -> None:
        for layer, points, values in features:
            self._waiting[layer].append({"geom": points.tolist(), **values})

    def finish(self) -> None:
        self._flush()
        project = self._project
        styles = [_style_row(layer, layer) for layer in (*self._layers, "moving_ground")]
        styles += [_style_row("sections", SECTIONS_IN_RAIN)] if project.keys.studies.thresholds else []
        self._write("layer_styles", _STYLE_FIELDS, styles)
        self._write("long_sections", LONG_COLUMNS, self._long_rows())
        if template := project.stationery.template:
            self._write("template", {"dxf": "str"}, [{"dxf": packed_template(template.data)}])
        self._write("hillshade", {"corners": "str", "jpeg": "str"}, hillshade_tiles(project, self._stations))
        self._write(
            "run",
            {"key": "str", "value": "str"},
            ({"key": key, "value": json.dumps(value)} for key, value in self._run().items()),
        )
        try:
            with closing(sqlite3.connect(self._path)) as database:
                for table in ("sections", "models", "row_warnings"):
                    database.execute(f"CREATE INDEX {table}_by_id ON {table} (section_id)")
        except sqlite3.Error as error:
            raise OSError(f"{self._path.name}: {error}") from error

    def add_moving_ground(self, reaches: Iterable[tuple[StoredReach, shapely.MultiPolygon]]) -> None:
        """It is worked out from the finished file, just as it is for older results."""
        fields = {each.name: each.kind.__name__ for each in self._layers["reaches"].fields}
        rows = (reach._asdict() | {"geom": outline.__geo_interface__["coordinates"]} for reach, outline in reaches)
        self._write("moving_ground", fields, rows, "MultiPolygon")

    def _long_rows(self) -> Iterator[dict[str, str]]:
        project = self._project
        logs, colours = logs_along(project), material_colours(project.keys.materials)
        for route, columns in self._columns.items():
            near = drawn_on(route, logs)
            centreline = project.frame.to_map(project.routes[route].points)
            yield long_row(route, columns, near, centreline, colours, project.units.length)

    def _run(self) -> dict[str, Any]:
        project = self._project
        places = project.frame.to_map(project.ground_model.places).tolist()
        columns = [each.name for each in self._layers["sections"].fields]

        def listed(fields: Iterable[ResultField]) -> list[tuple[str, str, int]]:
            return [(each.name, each.heading(project.units), each.decimals) for each in fields]

        return {
            "format": FORMAT,
            "version": __version__,
            "engine": source_version(),
            "time": datetime.now(UTC).strftime("%Y-%m-%d %H:%M UTC"),
            "settings": project.keys.model_dump(mode="json"),
            "headline": str(self._headline),
            "checksums": self._checksums,
            "origin": self._origin,
            "findings": notice_pairs(summarised(project.findings)),
            "boreholes": [[hole.name, *place] for hole, place in zip(project.holes, places, strict=True)],
            "section_width": project.section_width,
            # The rest is for the plugin. The first is for that of release 0.2.0.
            "study_fields": listed(project.keys.studies.asked_fields()),
            "caption_fields": listed(shown_fields(Shown.IN_TABLE, columns)),
            "chart_fields": listed(shown_fields(Shown.IN_CHART, columns)),
            "factored": [scenario.name for scenario in project.keys.scenarios if scenario.is_factored],
            "shape_styles": plain_styles(),
        }

    def _flush(self) -> None:
        tables = {
            name: ({each.name: each.kind.__name__ for each in layer.fields}, layer.geometry)
            for name, layer in self._layers.items()
        } | {"models": (MODEL_COLUMNS, "None"), "row_warnings": (_WARNING_COLUMNS, "None")}
        for name, (fields, geometry) in tables.items():
            rows = self._waiting.pop(name, [])
            if rows or name not in self._written:
                self._write(name, fields, rows, geometry)

    def _write(
        self, name: str, fields: dict[str, str], rows: Iterable[Mapping[str, object]], geometry: str = "None"
    ) -> None:
        crs = self._project.frame.crs if geometry != "None" else None
        schema = Schema(name, fields, geometry, crs.to_wkt() if crs else None)
        write_rows(self._path, schema, rows, is_new=name not in self._written)
        self._written.add(name)


def _style_row(layer: str, name: str) -> dict[str, Any]:
    # QGIS silently ignores a style whose schema is NULL, or whose geometry column is misnamed.
    known = {"f_table_name": layer, "f_geometry_column": "geom", "styleName": name, "styleQML": style(name)}
    return dict.fromkeys(_STYLE_FIELDS, "") | known | {"useAsDefault": name == layer, "update_time": None}
