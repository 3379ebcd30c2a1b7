"""Changing some keys of a project file, and leaving its other keys and its comments."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table, Whitespace

from geoslope_io.files import replacing
from geoslope_io.readers.text import FORMAT, read_text, read_toml


def edit_project(
    path: Path, before: dict[str, Any] | None, after: dict[str, Any], source: Path, renamed: Mapping[str, str]
) -> None:
    """Only what differs from `before` is changed, so edits made meanwhile in `source` stay. None starts afresh.

    A material that is `renamed` keeps its place and its comments.
    """
    if before is None or not source.exists():
        text = tomlkit.dumps({"format": FORMAT, **after})
    elif before == after and source == path:
        return
    else:
        read_toml(source, [])  # refuses a file that has been broken meanwhile
        document, before = tomlkit.parse(read_text(source, [])), copy.deepcopy(before)
        for keys in (document, before) if renamed else ():
            _rename(keys.get("materials", {}), renamed)
        _apply(document, before, after)
        text = tomlkit.dumps(document)
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8")


def _rename(table: Any, renamed: Mapping[str, str]) -> None:
    entries = {renamed.get(name, name): table[name] for name in table}
    for name in list(table):
        del table[name]
    table.update(entries)


def _apply(table: Any, before: dict[str, Any], after: dict[str, Any]) -> None:
    for key in before.keys() - after.keys():
        table.pop(key, None)
    for key, new in after.items():
        old, held = before.get(key), table.get(key)
        if new == old:
            continue
        if all(isinstance(value, dict) for value in (held, old, new)):
            _apply(held, before[key], new)
        elif all(map(_is_tables, (held, old, new))) and len(held) == len(before[key]) == len(new):
            for entries in zip(held, before[key], new, strict=True):
                _apply(*entries)
        elif held is None and isinstance(table, Table) and not isinstance(new, dict):
            _add(table, key, new)
        else:
            table[key] = new


def _add(table: Table, key: str, value: Any) -> None:
    """Comments after a blank line at a table's end are about the next one, so the key goes before them."""
    body = table.value.body
    last = max((place for place, (name, _) in enumerate(body) if name is not None), default=-1)
    end = next((place for place in range(last + 1, len(body)) if isinstance(body[place][1], Whitespace)), len(body))
    after, body[end:] = body[end:], []
    table[key] = value
    body.extend(after)


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)
