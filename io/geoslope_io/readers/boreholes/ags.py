"""The groups of an AGS4 or AGS3 file. A group is parsed only if it is asked for, so a fault in another is harmless."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from geoslope.errors import InputError, Notice
from geoslope_io.readers.header import column_names
from geoslope_io.readers.records import Records, is_blank
from geoslope_io.readers.table import number
from geoslope_io.readers.text import read_text

_GROUP = {
    4: re.compile(r'"?GROUP"?\s*([,;\t])\s*"?(\w+)"?[\s,;"]*', re.IGNORECASE),
    3: re.compile(r'()"?\*\*\??(\w+)"?[\s,"]*'),
}
_DESCRIPTOR = re.compile(r'"?(HEADING|UNIT|TYPE|DATA)"?\s*[,;\t]', re.IGNORECASE)
# These describe the file, and say nothing of the ground.
_ABOUT_THE_FILE = {"PROJ", "TRAN", "TYPE", "UNIT", "ABBR", "DICT", "FILE", "CODE"}


@dataclass
class _Block:
    """One occurrence of a group."""

    name: str
    separator: str
    lines: list[tuple[int, str]] = field(default_factory=list)


class AgsFile:
    """Headings keep the names that the file gives them, less the * and ? of AGS3."""

    def __init__(self, path: Path, notices: list[Notice], found: list[Notice]) -> None:
        lines = [line.strip(" \ufeff\xa0") for line in read_text(path, notices).split("\n")]
        versions = (version for line in lines for version, start in _GROUP.items() if start.fullmatch(line))
        self.version, self._found = next(versions, 0), found
        if not self.version:
            raise InputError(
                f'{path}: is not AGS4 or AGS3: no line starts a group, as "GROUP","LOCA" or "**HOLE" does.'
            )
        self._blocks: list[_Block] = []
        self._parsed: dict[str, Records] = {}
        for place, line in enumerate(lines, 1):
            if start := _GROUP[self.version].fullmatch(line):
                self._blocks.append(_Block(start[2].upper(), start[1] or ","))
            elif self._blocks and line.strip(",;\t"):
                self._blocks[-1].lines.append((place, line))

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(block.name for block in self._blocks if block.name not in _ABOUT_THE_FILE))

    def needed(self, name: str) -> Records:
        if not self.group(name).rows:
            holes = "LOCA" if self.version == 4 else "HOLE"
            raise InputError(f"has no data in group {name}. It needs {holes} for the holes and GEOL for their strata.")
        return self.group(name)

    def group(self, name: str) -> Records:
        """With no rows if the file lacks it."""
        if name not in self._parsed:
            parts = [self._records(block) for block in self._blocks if block.name == name]
            self._parsed[name] = parts[0] if len(parts) == 1 else _joined(name, parts, self._found)
        return self._parsed[name]

    def abbreviations(self, heading: str | None) -> dict[str, str]:
        """What ABBR says of a heading's codes, by the code in lower case. Nothing needs them, so a fault passes."""
        with suppress(InputError):
            rows = (row for _, row in self.group("ABBR").rows if row.get("ABBR_HDNG") == heading)
            return {row.get("ABBR_CODE", "").casefold(): row.get("ABBR_DESC", "") for row in rows}
        return {}

    def _records(self, block: _Block) -> Records:
        headings: list[str] = []
        units: dict[str, str] = {}
        rows: list[tuple[str, dict[str, str]]] = []
        for line, kind, cells in self._rows(block):
            if kind == "HEADING":
                headings = column_names([cell.strip("*? ").upper() for cell in cells], ())
            elif kind == "UNIT":
                units = {heading: unit.strip() for heading, unit in zip(headings, cells, strict=True)}
            elif kind == "DATA":
                rows.append((f"line {line}", dict(zip(headings, cells, strict=True))))
            elif kind == "CONT" and rows:
                for heading, cell in zip(headings, cells, strict=True):
                    rows[-1][1][heading] += cell
        trimmed = [(place, {name: " ".join(cell.split()) for name, cell in row.items()}) for place, row in rows]
        return Records(headings, [(place, row) for place, row in trimmed if any(row.values())], units)

    def _rows(self, block: _Block) -> Iterator[tuple[int, str, list[str]]]:
        """The line, the kind and the cells of each row, which may run over several lines."""
        waiting, width, mended = block.lines[::-1], 0, []
        while waiting:
            line, text = waiting.pop()
            kind = self._kind(text)
            if kind == "HEADING":
                while self.version == 3 and waiting and self._kind(waiting[-1][1]) == kind:
                    text = f"{text.rstrip(', ')},{waiting.pop()[1]}"
                cells = _split(text.rstrip(block.separator), block.separator)[0]
                while cells and not cells[-1].strip():
                    cells.pop()
                width = len(cells)
                yield line, kind, cells[self.version == 4 :]
                continue
            if block.separator not in text and kind in (None, "DATA"):
                self._found.append(Notice("dropped_row", f"line {line} is no row of {block.name}, and is left out."))
                continue
            if kind is None or not width:
                mend = "Put the headings above it." if kind else 'Begin it with "DATA", or delete it.'
                raise InputError(f"line {line}: is not a row that group {block.name} can have here. {mend}")
            is_broken = False
            while (fitted := _fitted(text, block.separator, width)) is None and self._goes_on(text, waiting, width):
                is_broken = is_broken or kind == "DATA"
                text += f" {waiting.pop()[1]}"
            if fitted is None and kind != "TYPE":
                raise InputError(
                    f"line {line}: has {len(_split(text, block.separator)[0])} fields, but group {block.name} has "
                    f"{width}. Look for a lost comma or quote."
                )
            mended += [str(line)] * is_broken
            if fitted is not None:
                yield line, kind, fitted[1:] if self.version == 4 else fitted if kind == "DATA" else ["", *fitted[1:]]
        if mended:
            text = f"rows of {block.name} that run over several lines are joined: line {', '.join(mended)}."
            self._found.append(Notice("repair", text))

    def _kind(self, text: str) -> str | None:
        if self.version == 4:
            return start[1].upper() if (start := _DESCRIPTOR.match(text)) else None
        marks = {"*": "HEADING", "<UNITS>": "UNIT", "<CONT>": "CONT"}
        return next((kind for mark, kind in marks.items() if text.lstrip('"').upper().startswith(mark)), "DATA")

    def _goes_on(self, text: str, waiting: list[tuple[int, str]], width: int) -> bool:
        if not waiting or text.count('","') >= width:
            return False
        if self.version == 4:
            return self._kind(waiting[-1][1]) is None
        return self._kind(waiting[-1][1]) == "DATA" and not re.search(r'[^,]"$', text)


def _split(text: str, separator: str) -> list[list[str]]:
    """The ways to part a row. Where every field is quoted, a stray quote does not end one."""
    ways = []
    if quoted := re.fullmatch(rf'"(.*)"[\s{separator}]*', text):
        ways.append([cell.replace('""', '"') for cell in re.split(rf'" *{separator} *"', quoted[1])])
    try:
        ways.append(next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True)))
    except csv.Error:
        return ways or [text.split(separator)]
    # A row that keeps the rules is read by them.
    return ways[::-1]


def _fitted(text: str, separator: str, width: int) -> list[str] | None:
    """The row's fields, if it is whole."""
    if text.count('"') % 2 and not re.search(rf'[^{separator}]"[\s{separator}]*$', text):
        return None
    fitting = (cells[:width] for cells in _split(text, separator) if len(cells) >= width and not any(cells[width:]))
    return next(fitting, None)


def _joined(name: str, parts: list[Records], found: list[Notice]) -> Records:
    """A group that is given several times, as where files were pasted together."""
    columns = list(dict.fromkeys(column for part in parts for column in part.columns))
    units = {column: {part.units.get(column, "") for part in parts if part.is_filled(column)} for column in columns}
    rows: dict[tuple[str, ...], tuple[str, dict[str, str]]] = {}
    for part in parts:
        for place, row in part.rows:
            cells = {column: str(row.get(column, "")) for column in columns}
            for column, cell in cells.items():
                if len(units[column]) > 1 and number(cell) is not None and not is_blank(part.units.get(column)):
                    cells[column] = f"{cell} {part.units[column]}"
            rows.setdefault(tuple(cells.values()), (place, cells))
    if parts:
        text = f"group {name} is given {len(parts)} times. All its rows are read, and identical ones count once."
        found.append(Notice("repair", text))
    if name == "GEOL":
        _require_one_log_each(parts, {place for place, _ in rows.values()})
    return Records(columns, list(rows.values()), {column: min(own) for column, own in units.items() if len(own) == 1})


def _require_one_log_each(parts: list[Records], kept: set[str]) -> None:
    tops: dict[tuple[str, float | None], str] = {}
    for part in parts:
        own = {
            (row.get("LOCA_ID") or row.get("HOLE_ID", ""), number(row.get("GEOL_TOP"))): place
            for place, row in part.rows
            if place in kept
        }
        for key in (key for key in own if key in tops):
            raise InputError(
                f"{own[key]}: {key[0]} is logged again, and not as on {tops[key]}. Delete one of its logs."
            )
        tops |= own
