"""The keys of a project file as nested dictionaries, addressed by dotted paths."""

from __future__ import annotations

import math
from typing import Any

from .engine import Problem

Keys = dict[str, Any]


def get(keys: Keys, path: str) -> Any:
    value: Any = keys
    for name in path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value


def put(keys: Keys, path: str, value: Any) -> None:
    """None removes the key, and with it a table that is left empty."""
    name, _, rest = path.partition(".")
    if rest:
        if get(keys, path) == value:
            return
        table = keys[name] if isinstance(keys.get(name), dict) else {}
        put(table, rest, value)
        value = table or None
    if value is None:
        keys.pop(name, None)
    else:
        keys[name] = value


def spelt(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def parsed(text: str, kind: type, place: str) -> Any:
    """`kind` is str, float, bool, or list for names with commas between them. Empty text is no value."""
    text = text.strip()
    if not text or kind is str:
        return text or None
    if kind is bool:
        if text.lower() not in ("yes", "no"):
            raise Problem(f"{place}: '{text}' is neither yes nor no. Choose one.")
        return text.lower() == "yes"
    if kind is list:
        return [name.strip() for name in text.split(",") if name.strip()]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise Problem(f"{place}: '{text}' is not a number. Write it as 1234.5, with no comma.")
    return int(number) if number.is_integer() else number
