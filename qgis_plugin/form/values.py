"""A key's value as text, and back. Text that is no value stays text, for the engine to refuse at its field."""

from __future__ import annotations

import csv
import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

Field = dict[str, Any]
Keys = dict[str, Any]
TABLES = ("table", "list", "named", "mapping")
# A comma with no space after it may be a decimal one, or mark thousands, so it parts nothing.
_BETWEEN_NUMBERS = r"\s*;\s*|,?\s+"


def spelt(value: Any, kind: str) -> str:
    if value is None or (isinstance(value, str) and kind != "texts"):
        return value or ""
    if kind == "texts" and value:
        items = value if isinstance(value, list) else [value]
        return "; ".join(_quoted(str(item)) for item in items)
    if kind == "numbers" and value and isinstance(value, list):
        return "; ".join(map(str, value))
    if kind == "points" and value and isinstance(value, list):
        return "\n".join(spelt(point, "numbers") for point in value)
    return json.dumps(value).removesuffix(".0")


def _quoted(item: str) -> str:
    return '"{}"'.format(item.replace('"', '""')) if ";" in item or item.startswith('"') else item


def parsed(text: str, kind: str) -> Any:
    """Empty text is no value."""
    text = text.strip()
    if not text or kind in ("text", "choice"):
        return text or None
    if kind == "texts":
        return [item.strip() for item in next(csv.reader([text], delimiter=";", skipinitialspace=True)) if item.strip()]
    if kind == "numbers":
        return [] if text == "[]" else [_number(word) for word in re.split(_BETWEEN_NUMBERS, text) if word]
    if kind == "points":
        return [parsed(line, "numbers") for line in text.splitlines() if line.strip()]
    if kind == "number":
        return _number(text)
    try:
        return json.loads(text, parse_constant=str)
    except ValueError:
        return text


def _number(text: str) -> Any:
    try:
        number = float(text)
    except ValueError:
        return text
    return (
        text
        if not math.isfinite(number) or "_" in text
        else int(number)
        if number.is_integer() and abs(number) < 1e15
        else number
    )


def get(keys: Any, path: str) -> Any:
    for name in path.split("."):
        keys = keys.get(name) if isinstance(keys, dict) else None
    return keys


def paths_in(fields: Sequence[Field], table: Keys) -> Iterator[tuple[Keys, Field]]:
    """Each key that names files, with the table that holds it."""
    for field in (each for each in fields if table.get(each["name"])):
        value = table[field["name"]]
        if "takes" in field:
            yield table, field
        elif "keys" in field:
            for row in [value] if field["kind"] == "table" else value.values() if field["kind"] == "named" else value:
                yield from paths_in(field["keys"], row)


def each_name(value: Any, change: Callable[[str], str]) -> Any:
    """Of a value that is one name or a list of them."""
    return (
        [each_name(item, change) for item in value]
        if isinstance(value, list)
        else change(value)
        if isinstance(value, str)
        else value
    )


def renamed(value: Any, names: str, kind: str, old: str, new: str) -> Any:
    """`names` is what the value names, and `kind` what has been renamed."""
    if names == "parameter" and kind == "material":
        pattern = rf"materials\.{re.escape(old)}(\.\w+)"
        return each_name(
            value, lambda name: f"materials.{new}{found[1]}" if (found := re.fullmatch(pattern, name)) else name
        )
    return each_name(value, lambda name: new if name == old else name) if names == kind else value
