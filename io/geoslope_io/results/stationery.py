"""The stationery of stored results: that of their run, or of a `[document]` table that is given in its place."""

from __future__ import annotations

import base64
import gzip
import logging
import tempfile
from pathlib import Path

from geoslope.errors import Notice
from geoslope_io.drawing.sheets.stationery import Stationery
from geoslope_io.files import PathLike, errors_at
from geoslope_io.project.document import read_document, stationery_of
from geoslope_io.readers.document_keys import DocumentKeys, document_keys
from geoslope_io.results.reader import ResultsReader


def packed_template(data: bytes) -> str:
    return base64.b64encode(gzip.compress(data, mtime=0)).decode()


def stored_document(reader: ResultsReader, document: PathLike | None = None) -> DocumentKeys:
    return reader.run.document if document is None else read_document(Path(document), is_required=True)


def stored_stationery(reader: ResultsReader, document: PathLike | None = None, **changes: object) -> Stationery:
    """`changes` are keys of the table, with None for those that stay."""
    run, notices = reader.run, list[Notice]()
    keys = stored_document(reader, document).model_dump(exclude_none=True)
    own = document_keys(keys | {key: value for key, value in changes.items() if value is not None})
    if document is not None:
        with errors_at(document):
            stationery = stationery_of(own, Path(document), run.name, run.units, run.materials, notices)
        for notice in notices:
            logging.getLogger("geoslope").warning(notice)
        return stationery
    with tempfile.TemporaryDirectory() as folder, errors_at(reader.path):
        template = None
        for row in reader.table("template"):
            template = Path(folder, "template.dxf")
            template.write_bytes(gzip.decompress(base64.b64decode(str(row["dxf"]))))
        return Stationery.of(own, run.name, run.units, run.materials, template, notices)
