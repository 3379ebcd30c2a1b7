"""Files that hold no table or record, told by their first bytes or their ending."""

from __future__ import annotations

import re
from pathlib import Path

from geoslope.errors import InputError
from geoslope_io.files import existing

_KINDS = {
    "a PDF": (rb"%PDF", ".pdf"),
    "a raster or a picture": (
        rb"II[*+]\0|MM\0[*+]|\x89PNG|\xff\xd8\xff|(?i:\s*ncols\s+\d)",
        ".tif .tiff .png .jpg .jpeg .vrt .img",
    ),
    "a CAD drawing": (rb"AC10\d\d|AutoCAD Binary|\s*0\s+SECTION\s", ".dxf .dwg .dgn"),
    "an AGS file": (rb'\s*("GROUP",|"\*\*[A-Z]{4}")', ".ags"),
    "an XML or HTML file": (rb"(?i)\s*<(\?xml|!doctype|html|landxml)", ".xml .landxml .html"),
    "a GIS layer": (rb"SQLite format|\0\0\x27\x0a", ".shp .shx .dbf .gpkg .geojson .kml .kmz"),
    "a workbook in a format that is not read": (rb"\xd0\xcf\x11\xe0", ".xls .xlsb .ods .numbers"),
    "a document": (rb"\{\\rtf", ".doc .docx .odt .rtf"),
    "a workbook": (rb"(?s)PK\x03\x04.*xl/", ".xlsx .xlsm"),
    "an archive": (rb"PK\x03\x04|\x1f\x8b|7z\xbc\xaf|Rar!", ".zip .7z .rar .gz"),
}


def foreign_kind(path: Path) -> str | None:
    """What the file is, in words. None if it may be plain text."""
    try:
        with existing(path).open("rb") as file:
            start = file.read(4096).removeprefix(b"\xef\xbb\xbf")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
    by_ending = (kind for kind, (_, endings) in _KINDS.items() if path.suffix.lower() in endings.split())
    by_content = (kind for kind, (signature, _) in _KINDS.items() if re.match(signature, start))
    return next(by_ending, None) or next(by_content, None)


def wrong_kind(path: Path, wanted: str) -> InputError:
    return InputError(f"{path}: is {foreign_kind(path) or 'not a kind of file that is read'}. Give {wanted}.")
