"""The `[document]` table of a project file, a section file, or a file of its own."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from geoslope.errors import InputError, Notice
from geoslope_io.drawing.sheets.stationery import Stationery
from geoslope_io.files import beside, errors_at
from geoslope_io.readers.document_keys import DocumentKeys, document_keys
from geoslope_io.readers.file_kinds import read_keys

_WANTED = "Give a TOML file with a [document] table, such as the project file."


def read_document(path: Path, is_required: bool = False) -> DocumentKeys:
    table = read_keys(path, _WANTED, []).get("document")
    with errors_at(path):
        if table is None and is_required:
            raise InputError(f"has no [document] table. {_WANTED}")
        return document_keys({} if table is None else table)


def stationery_of(
    keys: DocumentKeys, file: Path, name: str, units: str, materials: Collection[str], notices: list[Notice]
) -> Stationery:
    """`file` is the one that holds the keys."""
    template = beside(file.parent, keys.template) if keys.template else None
    return Stationery.of(keys, name, units, materials, template, notices)
