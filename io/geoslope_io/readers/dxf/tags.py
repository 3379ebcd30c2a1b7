"""The lines of a text DXF as pairs of group code and value.

ezdxf would cut a damaged number short, or drop a misplaced coordinate, and go on. Here each is mended or refused first.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

from ezdxf.lldxf.types import TYPE_TABLE, DXFTag

from geoslope.errors import InputError

SAVE_AGAIN = "Open it in CAD, run AUDIT, and save it again."

_TEXTS = {b"TEXT", b"MTEXT", b"ATTRIB", b"ATTDEF"}
_SHAPES = {
    *(b"LINE", b"LWPOLYLINE", b"POLYLINE", b"VERTEX", b"ARC", b"CIRCLE", b"ELLIPSE", b"SPLINE", b"SOLID", b"TRACE"),
    *(b"3DFACE", b"HATCH", b"MPOLYGON", b"INSERT", b"BLOCK", *_TEXTS),
}
# The records whose numbers can change a section or an alignment.
_READ = {*_SHAPES, b"LAYER", b"MULTILEADER", b"MLEADER", b"SPATIAL_FILTER", b"GEODATA"}
# Linetype scale, lineweight, true colour and transparency; from 1000, other programs' data.
_APPEARANCE = {48, 370, 420, 440, *range(1000, 1072)}
_FREE_TEXT = {1, 3, 4, *range(300, 310), 999, 1000}
_X_CODES = (10, 11, 12, 13, 210)
_COORDINATES = {x + step: x for x in _X_CODES for step in (0, 10, 20)}
_CODE = re.compile(rb"\s*-?\d{1,4}\s*")
_NAME = re.compile(rb"\s*\w*[A-Za-z]\w*\s*")
_WITH_COMMA = re.compile(rb"[-+]?\d*,\d*(?:[eE][-+]?\d+)?")
_MAYBE_THOUSANDS = re.compile(rb"[-+]?[1-9]\d{0,2},\d{3}")


class TagReader:
    def __init__(self, data: bytes) -> None:
        self._lines = data.split(b"\n" if data.count(b"\n") * 2 > data.count(b"\r") // 2 else b"\r")
        self._mended: dict[str, list[int]] = {}
        self._commas: list[tuple[int, bytes]] = []

    def repairs(self) -> list[str]:
        return [
            f"{what}, at line {lines[0]}" + (f" and {len(lines) - 1} more." if len(lines) > 1 else ".")
            for what, lines in self._mended.items()
        ]

    def tags(self) -> list[DXFTag]:
        """With their values as bytes, as `ezdxf.recover` takes them."""
        tags: list[DXFTag] = []
        for kind, line, record in self._records():
            if kind in _SHAPES:
                record = self._whole(kind, line, record)
            if kind == b"LWPOLYLINE" and len({value for code, value in record if code == 30}) > 1:
                record = self._in_3d(line, record)
            tags += [DXFTag(code, value) for code, value in record]
        if self._commas and all(_MAYBE_THOUSANDS.fullmatch(value) for _, value in self._commas):
            line, value = self._commas[0]
            raise InputError(
                f"line {line}: the comma in {value.decode()} may mark decimals or thousands. "
                "Export the drawing again with decimal points."
            )
        return tags

    def _note(self, what: str, line: int) -> None:
        self._mended.setdefault(what, []).append(line)

    def _records(self) -> Iterator[tuple[bytes, int, list[tuple[int, bytes]]]]:
        """Each entity or table entry: its type, its first line and its tags."""
        lines, index, last = self._lines, 0, len(self._lines) - 1
        kind, start = b"", 1
        record: list[tuple[int, bytes]] = []
        while index < last and kind != b"EOF":
            try:
                code = int(lines[index])
            except ValueError:
                if lines[index].strip():
                    raise _damaged(index + 1, f"'{_shown(lines[index])}' stands where a group code should") from None
                index += 1
                continue
            value = lines[index + 1].rstrip(b"\r")
            index += 2
            if code == 0:
                yield kind, start, record
                if not value.strip() or _CODE.fullmatch(value):
                    raise _damaged(index, f"'{_shown(value)}' stands where the type of an entity should")
                value = value.strip().upper()
                kind, start, record = value, index, []
            elif code in _FREE_TEXT:
                while index < last and self._continues_text(index, kind):
                    if code != 999:
                        self._note("A line break in a text was read as a space", index)
                    value += b" " + lines[index].rstrip(b"\r")
                    index += 1
            elif (number := TYPE_TABLE.get(code)) is not None:
                try:
                    sound = math.isfinite(number(value)) and b"_" not in value
                except (ValueError, OverflowError):
                    sound = False
                if not sound:
                    value = self._number(kind, code, value.strip(), index)
            if code != 999:
                # A long text is stored in pieces, and one may end between two words.
                is_piece = code == 303 or (code == 3 and kind in _TEXTS)
                record.append((code, value if is_piece else value.rstrip(b" \t")))
        if kind != b"EOF":
            # Recovery would return half a drawing as if it were whole.
            raise InputError("is truncated: it ends before its EOF mark. Copy or save it again.")
        yield kind, start, record

    def _continues_text(self, index: int, kind: bytes) -> bool:
        line, after = self._lines[index : index + 2]
        if _CODE.fullmatch(line):
            return kind in _TEXTS and not self._in_step(index) and self._in_step(index + 1)
        # If a line has been lost, this may be the next entity.
        return not (line.strip() in _SHAPES and after.strip() in (b"5", b"8"))

    def _in_step(self, start: int) -> bool:
        """Whether codes and values alternate from here to the next entity."""
        for index in range(start, len(self._lines) - 1, 2):
            if not _CODE.fullmatch(self._lines[index]):
                return False
            if int(self._lines[index]) == 0:
                return bool(_NAME.fullmatch(self._lines[index + 1]))
        return False

    def _number(self, kind: bytes, code: int, value: bytes, line: int) -> bytes:
        has_comma = bool(_WITH_COMMA.fullmatch(value))
        try:
            number = float(value.replace(b",", b".") if has_comma else re.sub(rb"[dD_]", _exponent, value))
        except ValueError:
            number = math.nan
        is_whole = TYPE_TABLE[code] is int
        if math.isfinite(number) and (number.is_integer() or not is_whole):
            if has_comma:
                self._commas.append((line, value))
                self._note("A decimal comma was read as a point", line)
            return repr(int(number) if is_whole else number).encode()
        if kind in _READ and code not in _APPEARANCE and (code != 62 or kind == b"LAYER"):
            what = "a whole number" if is_whole else "a number"
            raise _damaged(line, f"'{_shown(value)}' in a {kind.decode()} is not {what}")
        self._note("A damaged number that does not bear on the lines was passed over", line)
        return b"0"

    def _whole(self, kind: bytes, line: int, record: list[tuple[int, bytes]]) -> list[tuple[int, bytes]]:
        """The entity with each point as x, y and z in a row."""
        codes = [code for code, _ in record]
        if kind == b"LWPOLYLINE" and 90 in codes and (stated := int(record[codes.index(90)][1])) > codes.count(10):
            raise _damaged(line, f"a polyline of {stated} vertices has only {codes.count(10)}")
        misplaced = {
            _COORDINATES[code]
            for before, (code, value), after in zip([-1, *codes], record, [*codes[1:], -1], strict=False)
            if code in _COORDINATES
            and (after != code + 10 if code in _X_CODES else before != code - 10)
            and (code - 20 not in _X_CODES or float(value) != 0)
        }
        for x in misplaced:
            point = {code: value for code, value in record if _COORDINATES.get(code) == x}
            # Of an extrusion, and of a polyline's elevation, some writers give only the z.
            is_whole = x == 210 or kind == b"POLYLINE" or (x in point and x + 10 in point)
            if not is_whole or any(codes.count(code) > 1 for code in point):
                raise _damaged(line, f"a point of a {kind.decode()} lacks its x or its y")
            first = next(index for index, (code, _) in enumerate(record) if code in point)
            rest = [tag for tag in record[first:] if tag[0] not in point]
            record = [*record[:first], *((code, point.get(code, b"0")) for code in (x, x + 10, x + 20)), *rest]
        return record

    def _in_3d(self, line: int, record: list[tuple[int, bytes]]) -> list[tuple[int, bytes]]:
        """Some GIS exports give each vertex of a flat polyline a z, which ezdxf would drop."""
        own = dict(record)
        if any(code == 42 and float(value) for code, value in record):
            return record
        self._note("A flat polyline with a z at each vertex was read as a 3D polyline", line)
        shared = [(100, b"AcDbEntity"), *((code, own[code]) for code in (8, 60, 67) if code in own)]
        flags = b"%d" % (8 | int(own.get(70, b"0")) & 1)
        tags = [(0, b"POLYLINE"), *shared, (100, b"AcDb3dPolyline"), (66, b"1"), (70, flags)]
        for code, value in record:
            if code == 10:
                tags += [(0, b"VERTEX"), *shared, (100, b"AcDbVertex"), (100, b"AcDb3dPolylineVertex"), (70, b"32")]
            if code in (10, 20, 30):
                tags.append((code, value))
        return [*tags, (0, b"SEQEND"), *shared]


def _exponent(match: re.Match[bytes]) -> bytes:
    """Fortran writes 1.5D+02. Python alone takes 1_5 for a number."""
    return b"?" if match[0] == b"_" else b"e"


def _shown(value: bytes) -> str:
    return value.strip()[:40].decode("ascii", "replace")


def _damaged(line: int, what: str) -> InputError:
    return InputError(f"is damaged at line {line}: {what}. {SAVE_AGAIN}")
