"""Opening a DXF file, whatever wrote it."""

from __future__ import annotations

import codecs
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import ezdxf
from ezdxf.audit import AuditError
from ezdxf.document import Drawing
from ezdxf.lldxf.types import DXFTag
from ezdxf.recover import Recover

from geoslope.errors import InputError, Notice
from geoslope_io.files import errors_at
from geoslope_io.limits import LARGEST_DRAWING, within_size
from geoslope_io.readers.dxf.code_pages import recoded
from geoslope_io.readers.dxf.tags import SAVE_AGAIN, TagReader
from geoslope_io.readers.file_kinds import refuse_other_kinds

# Its findings are reported as notices; left alone, it would also print them.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())

_EXPORT = "Export the drawing from your CAD program as DXF."


def read_drawing(path: Path, notices: list[Notice]) -> Drawing:
    """The drawing as it stands. It is not audited, since an audit alters or deletes what it finds damaged."""
    refuse_other_kinds(path, f"It is not a DXF file, and only that will do here. {_EXPORT}", drawings=True)
    try:
        data = within_size(path, LARGEST_DRAWING).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check its permissions.") from None
    with damage_in(path):
        if data.startswith(b"AutoCAD Binary DXF"):
            if b"EOF" not in data[-4096:]:
                raise InputError("is truncated: it ends before its EOF mark. Copy or save it again.")
            return ezdxf.readfile(path)
        if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            data = data.decode("utf-16", "replace").encode()
        if b"SECTION" not in data[:65536]:
            raise InputError(f"is not a DXF file. {_EXPORT}")
        return _from_text(data.removeprefix(codecs.BOM_UTF8).rstrip(b"\x1a\0"), path.name, notices)


def open_drawing(path: Path, notices: list[Notice]) -> Drawing:
    """The drawing, made sound enough to be saved again."""
    drawing = read_drawing(path, notices)
    with damage_in(path):
        drawing.audit()
    return drawing


@contextmanager
def damage_in(path: Path) -> Iterator[None]:
    with errors_at(path):
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # A damaged file can raise nearly anything in the parser.
            raise InputError(f"is damaged ({error}). {SAVE_AGAIN}") from None


def _from_text(data: bytes, name: str, notices: list[Notice]) -> Drawing:
    reader = TagReader(data)
    assumptions: list[str] = []
    tags = recoded(reader.tags(), assumptions)
    recovered = Recover.run(io.BytesIO(), loader=lambda _: iter(tags))
    repairs = reader.repairs()
    for code, message in (*recovered.errors, *recovered.fixes):
        is_entity = code == AuditError.FOUND_TAG_OUTSIDE_SECTION and "section: (0," in message
        if is_entity or code == AuditError.MISSING_SECTION_NAME_TAG:
            raise InputError(f"is damaged: a part of it is in no named section ({message}). {SAVE_AGAIN}")
        if code == AuditError.REMOVED_UNSUPPORTED_SECTION and b"SPATIAL_FILTER" in data:
            raise InputError(f"has clipped blocks, but its header gives no version that can hold them. {SAVE_AGAIN}")
        if code == AuditError.DECODING_ERROR:
            repairs.append("Some characters of its texts could not be decoded. Check the names of its layers.")
        elif code == AuditError.MISSING_ENDSEC_TAG:
            repairs.append("A missing ENDSEC mark was added.")
    notices += [Notice("assumption", f"{name}: {text}") for text in assumptions]
    notices += [Notice("repair", f"{name}: {text}") for text in dict.fromkeys(repairs)]
    return Drawing.from_tags(_in_order(recovered))


def _in_order(recovered: Recover) -> Iterator[DXFTag]:
    for section in recovered.section_dict.values():
        for record in section:
            yield from record
        yield DXFTag(0, "ENDSEC")
    yield DXFTag(0, "EOF")
