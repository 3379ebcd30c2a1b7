"""The engine's messages for someone who sees fields and labels, and no file of keys."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from geoslope.errors import GeoslopeError
from geoslope.model.schema import KeyPath, KeyProblems
from geoslope_io.bridge.form import Field, form_of
from geoslope_io.project.keys import ProjectKeys

_PATH = r"[a-z_]+(?:\[\d+\])?(?:\.[a-z_]+(?:\[\d+\])?)*"
# Not within quotes or a file's name, where the words are the user's.
_KEY = re.compile(rf"(?<![\w'\"`/\\.-])(?:\[\[?(?P<table>{_PATH})\]\]?|`?(?P<key>{_PATH})`?)(?![\w'\"/\\-]|\.\w)")
_REWORDED = {
    "must be a number, written without quotes, but": "must be a number such as 1234.5, with no comma or unit, but",
    ", written without quotes,": "",
    "is missing; add it": "is missing; fill it in",
    "; remove it": "; clear it",
    "Name that file after it.": "Choose it from a layer or a file.",
}


def located(error: GeoslopeError, project: Path) -> list[dict[str, Any]]:
    """Each fault with the path of its field, that field's place in words, and its text."""
    found = [(each.path, each.text) for each in error.problems] if isinstance(error, KeyProblems) else None
    return [fault_at(path, text) for path, text in found or _split(str(error), project)]


def fault_at(path: KeyPath, text: str) -> dict[str, Any]:
    # Pydantic adds the name of each type that it tried for a value.
    if len(path) > 1 and isinstance(path[-1], str) and (_along(path)[-2] or {}).get("kind") in ("any", "number"):
        path = path[:-1]
    fields = _along(path)
    place = [
        part
        for key, field in zip(path, fields, strict=True)
        for part in [_label(field) if field else f"row {key + 1}" if isinstance(key, int) else key]
    ]
    pages = [fields[0].get("page")] if fields and fields[0] else []
    return {
        "path": path,
        "place": " > ".join(dict.fromkeys(filter(None, [*pages, *place]))),
        "text": worded(text, path),
    }


def worded(text: str, path: KeyPath = ()) -> str:
    """With labels for keys. A key of one word is a label only beside `path`, and only where it cannot be prose."""

    def label(match: re.Match[str]) -> str:
        is_key = "_" in match[0] or "`" in match[0] or text[match.end() :].startswith(" = ")
        is_key = is_key or text[: match.start()].endswith("conflicts with ")
        found = _named(match, path, is_key)
        return f"\u201c{_label(_along(found)[-1] or {})}\u201d" if found else match[0]

    for old, new in _REWORDED.items():
        text = text.replace(old, new)
    text = re.sub(r"--column (\w+)=NAME", r"boreholes.\1", text)
    return _KEY.sub(label, text)


def _named(match: re.Match[str], near: KeyPath, is_key: bool) -> KeyPath | None:
    """The key that some words of a message name."""
    path = _path_of(match["table"] or match["key"])
    if match["table"] or len(path) > 1:
        tried = [path]
    elif is_key:
        tried = [(*near[:size], *path) for size in range(len(near), -1, -1)] + _unique_keys().get(str(path[0]), [])
    else:
        return None
    return next((each for each in tried if _is_known(each)), None)


def _split(message: str, project: Path) -> Iterator[tuple[KeyPath, str]]:
    """A fault in an input file starts with the key that names the file. One that would mend it is a better place."""
    for text in re.split(r"\n  (?! )", message):
        path, text = _headed(text.removeprefix(f"{project}: ")) or ((), text)
        mends = (_named(match, path, text[match.end() :].startswith(" = ")) for match in _KEY.finditer(text))
        yield next((each for each in mends if each and isinstance(each[-1], str) and len(each) > 1), path), text


def _headed(text: str) -> tuple[KeyPath, str] | None:
    """The key that a message starts with, and the rest. A name of the user's in a table of texts stays in the rest."""
    for head in (rf"({_PATH}): ", r"([a-z_]+\.[a-z_]+)\."):
        if (found := re.match(head, text)) and _is_known(path := _path_of(found[1])):
            return path, text[found.end() :]
    return None


def _path_of(spelt: str) -> KeyPath:
    return tuple(int(word) - 1 if word.isdigit() else word for word in re.findall(r"\w+", spelt))


def _is_known(path: KeyPath) -> bool:
    fields = _along(path)
    return bool(fields[0] and (fields[-1] or (isinstance(path[-1], int) and fields[-2])))


def _along(path: Sequence[str | int]) -> list[Field | None]:
    """The field at each step of a path. A row's number or name has none, and nor has an unknown key."""
    fields: list[Field | None] = []
    within, is_row = form_of(ProjectKeys)["keys"], False
    for key in path:
        field = None if is_row else next((each for each in within if each["name"] == key), None)
        within = within if is_row else (field or {}).get("keys", ())
        is_row = field is not None and field["kind"] in ("list", "named")
        fields.append(field)
    return fields


def _label(field: Mapping[str, Any]) -> str:
    label = field.get("label", "").removeprefix("Or ").removeprefix("a ").partition(",")[0]
    return label[:1].upper() + label[1:]


@cache
def _unique_keys() -> dict[str, list[KeyPath]]:
    """The keys of the top tables whose name no other has."""
    found: dict[str, list[KeyPath]] = {}
    for table in (each for each in form_of(ProjectKeys)["keys"] if each["kind"] == "table"):
        for field in table["keys"]:
            found.setdefault(field["name"], []).append((table["name"], field["name"]))
    return {name: paths for name, paths in found.items() if len(paths) == 1 and "_" in name}
