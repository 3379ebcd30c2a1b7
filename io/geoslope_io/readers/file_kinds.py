"""Telling what a file is, so that one of the wrong kind is told which kinds would do."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from geoslope.errors import InputError, Notice
from geoslope_io.files import existing
from geoslope_io.readers.text import read_toml

DXF, DWG = "a DXF drawing", "a DWG file"
_BY_CONTENT = {
    rb"AC[12][\d.]{3}": DWG,
    rb"AutoCAD Binary DXF|(?:\xef\xbb\xbf)?\s*(?:999\s*\n.*\n\s*)*0\s+SECTION\s": DXF,
    rb"%PDF": "a PDF",
    rb"\0\0\x27\x0a": "a shapefile",
    rb"SQLite format 3": "a GeoPackage or other database",
    rb"II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff": "a raster or a picture",
    rb"LASF": "a point cloud",
    rb"(?s:.*)<LandXML\b": "a LandXML file",
}
_BY_SUFFIX = {
    ".dwg": DWG,
    ".dgn": "a MicroStation drawing",
    ".shp .shx .dbf .prj .cpg": "a part of a shapefile",
    ".gpkg .geojson .kml .kmz .gml .fgb .tab .mif": "a GIS layer",
    ".xlsx .xlsm .xlsb .xls .ods": "a workbook",
    ".csv .tsv .xyz": "a table",
    ".tif .tiff .asc .vrt .img": "a raster",
    ".xml .landxml": "an XML file",
    ".json": "a JSON file",
    ".ags": "an AGS file",
    ".doc .docx .odt .rtf .html": "a document",
    ".zip .7z .gz": "an archive",
}


def kind_of(path: Path) -> str | None:
    """Such as "a workbook". None for TOML, and for what is not known."""
    try:
        with existing(path).open("rb") as file:
            head = file.read(1024)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
    by_content = (kind for pattern, kind in _BY_CONTENT.items() if re.match(pattern, head))
    by_suffix = (kind for suffixes, kind in _BY_SUFFIX.items() if path.suffix.lower() in suffixes.split())
    return next(by_content, None) or next(by_suffix, None)


def refuse_other_kinds(path: Path, wanted: str, drawings: bool = False) -> None:
    """`wanted` is a sentence that says what would do. With `drawings`, a DXF does."""
    kind = kind_of(path)
    if drawings and kind == DWG:
        raise InputError(f"{path}: is {kind}. In your CAD program, save it as DXF.")
    if kind is not None and not (drawings and kind == DXF):
        raise InputError(f"{path}: is {kind}. {wanted}")


def read_keys(path: Path, wanted: str, notices: list[Notice]) -> dict[str, Any]:
    """A TOML file, whatever its name."""
    if path.suffix.lower() == ".toml":
        try:
            return read_toml(path, notices)
        except InputError:
            refuse_other_kinds(path, wanted)
            raise
    refuse_other_kinds(path, wanted)
    try:
        return read_toml(path, notices)
    except InputError as error:
        raise InputError(f"{error} {wanted}") from None
