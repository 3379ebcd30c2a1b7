"""results.gpkg: the layers, their styles, and all that is needed to stand alone."""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import Any

import fiona
from fiona.errors import FionaError

from geoslope.corridor.batch import SideResult
from geoslope.version import __version__
from geoslope_io.project import Project
from geoslope_io.readers.text import FORMAT
from geoslope_io.writers.layers import Layer
from geoslope_io.writers.section_file import section_keys
from geoslope_io.writers.slides import Slide
from geoslope_io.writers.styles import style

_STYLE_FIELDS = {
    **dict.fromkeys(("f_table_catalog", "f_table_schema", "f_table_name", "f_geometry_column"), "str"),
    **dict.fromkeys(("styleName", "styleQML", "styleSLD", "description", "owner", "ui"), "str"),
    "useAsDefault": "bool",
    "update_time": "datetime",
}


def write_geopackage(path: Path, project: Project, layers: dict[str, Layer], rows: Sequence[SideResult]) -> None:
    crs = project.frame.crs.to_wkt() if project.frame.crs else None
    for name, layer in layers.items():
        features = (
            ({"type": "LineString", "coordinates": points.tolist()}, values) for points, values in layer.features
        )
        _write(path, name, layer.geometry, layer.fields, features, crs)
    _write_table(path, "layer_styles", _STYLE_FIELDS, map(_style_row, layers))
    _write_table(path, "models", dict.fromkeys(("section_id", "scenario", "model", "solutions"), "str"), _models(rows))
    run = {
        "format": FORMAT,
        "version": __version__,
        "settings": project.keys.model_dump(mode="json"),
        "checksums": {_relative(file, project.path.parent): _sha256(file) for file in project.inputs},
        "findings": [[notice.kind, notice] for notice in project.findings],
    }
    _write_table(
        path,
        "run",
        {"key": "str", "value": "str"},
        ({"key": key, "value": json.dumps(value)} for key, value in run.items()),
    )


def _write(
    path: Path,
    name: str,
    geometry: str,
    fields: dict[str, str],
    features: Iterable[tuple[Any, dict[str, Any]]],
    crs: str | None,
) -> None:
    schema = {"geometry": geometry, "properties": fields}
    try:
        # QGIS 3.22 warns of any version after 1.3.
        with fiona.open(path, "w", driver="GPKG", layer=name, schema=schema, crs_wkt=crs, VERSION="1.2") as layer:
            layer.writerecords({"geometry": shape, "properties": values} for shape, values in features)
    except (FionaError, RuntimeError) as error:
        raise OSError(f"{path.name}: {error}") from error


def _write_table(path: Path, name: str, fields: dict[str, str], rows: Iterable[dict[str, Any]]) -> None:
    _write(path, name, "None", fields, ((None, row) for row in rows), None)


def _style_row(layer: str) -> dict[str, Any]:
    # QGIS silently ignores a style whose schema is NULL, or whose geometry column is misnamed.
    known = {"f_table_name": layer, "f_geometry_column": "geom", "styleName": layer, "styleQML": style(layer)}
    return dict.fromkeys(_STYLE_FIELDS, "") | known | {"useAsDefault": True, "update_time": None}


def _models(rows: Sequence[SideResult]) -> Iterator[dict[str, Any]]:
    for (section_id, scenario), group in groupby(rows, lambda row: (row.task.station.id, row.scenario)):
        sides = list(group)
        if sides[0].section is not None:
            slides = {
                row.side: asdict(Slide.of(row.solution, row.side, row.target_fos)) for row in sides if row.solution
            }
            model = json.dumps(section_keys(sides[0].section))
            yield {"section_id": section_id, "scenario": scenario, "model": model, "solutions": json.dumps(slides)}


def _relative(file: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return file.as_posix()


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
