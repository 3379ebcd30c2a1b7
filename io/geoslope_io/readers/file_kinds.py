"""Telling what a file is, so that one of the wrong kind is told which kinds would do."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from geoslope.errors import InputError, Notice
from geoslope_io.files import existing
from geoslope_io.readers.text import read_toml

DXF, DWG, AGS, TABLE = "a DXF drawing", "a DWG file", "an AGS file", "a table"
SHAPEFILE, LAYER, DATABASE = "a shapefile", "a GIS layer", "a GeoPackage or other database"
PDF, RASTER = "a PDF", "a raster or a picture"
_BY_CONTENT = {
    rb"AC[12][\d.]{3}": DWG,
    rb"AutoCAD Binary DXF|\s*(?:999\s*\n.*\n\s*)*0\s+SECTION\s": DXF,
    rb"%PDF": PDF,
    rb"\0\0\x27\x0a": SHAPEFILE,
    rb"SQLite format 3": DATABASE,
    rb"II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff|(?i:\s*ncols\s+\d)": RASTER,
    rb"LASF": "a point cloud",
    rb'\s*("GROUP",|"\*\*[A-Z]{4}")': AGS,
    rb"(?s:.*)<LandXML\b": "a LandXML file",
}
_BY_SUFFIX = {
    ".dxf": DXF,
    ".dwg": DWG,
    ".dgn": "a MicroStation drawing",
    ".shp .shx .dbf .prj .cpg": SHAPEFILE,
    ".gpkg .geojson .kml .kmz .gml .fgb .tab .mif": LAYER,
    ".xlsx .xlsm": "a workbook",
    ".xlsb .xls .ods .numbers": "a workbook in a format that is not read",
    ".tif .tiff .png .jpg .jpeg .vrt .img": RASTER,
    ".pdf": PDF,
    ".xml .landxml": "an XML file",
    ".json": "a JSON file",
    ".ags": AGS,
    ".doc .docx .odt .rtf .html": "a document",
    ".zip .7z .rar .gz": "an archive",
}
# Several kinds begin in each of these ways, so the name is asked first.
_BY_CONTAINER = {
    rb"(?i)\s*<(\?xml|!doctype|html)": "an XML or HTML file",
    rb"\xd0\xcf\x11\xe0": "a workbook in a format that is not read",
    rb"\{\\rtf": "a document",
    rb"(?s)PK\x03\x04.*xl/": "a workbook",
    rb"PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!": "an archive",
}


def kind_of(path: Path) -> str | None:
    """Such as "a workbook". None for TOML, and for plain text of no known kind."""
    try:
        with existing(path).open("rb") as file:
            head = file.read(4096).removeprefix(b"\xef\xbb\xbf")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
    suffix = path.suffix.lower()
    kinds = [
        *(kind for pattern, kind in _BY_CONTENT.items() if re.match(pattern, head)),
        *(kind for suffixes, kind in _BY_SUFFIX.items() if suffix in suffixes.split()),
        *(kind for pattern, kind in _BY_CONTAINER.items() if re.match(pattern, head)),
    ]
    return kinds[0] if kinds else TABLE if suffix in (".csv", ".tsv", ".xyz") else None


def is_plain_text(path: Path) -> bool:
    return kind_of(path) in (None, TABLE)


def wrong_kind(path: Path, wanted: str) -> InputError:
    return InputError(f"{path}: is {kind_of(path) or 'not a kind of file that is read'}. Give {wanted}.")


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
