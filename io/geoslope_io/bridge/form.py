"""A table of keys as the plugin's form: each key's kind, label, unit, range and help, from its declaration."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import Any

from geoslope.model.described import Hints
from geoslope.model.schema import InputModel
from geoslope.model.strength.registry import KEY_BOUNDS, STRENGTH_MODELS
from geoslope.model.supports import TYPES_USING
from geoslope.model.units import UNITS
from geoslope.studies.parameters import OTHER_KEYS

Field = dict[str, Any]
Schema = Mapping[str, Any]
# Every number has a limit of this size, only to keep products finite.
_NO_LIMIT = 1e12
_LIMITS = (
    ("exclusiveMinimum", "above"),
    ("minimum", "at least"),
    ("exclusiveMaximum", "below"),
    ("maximum", "at most"),
)


@cache
def form_of(model: type[InputModel]) -> Field:
    """A field of the kind `table`, `list` or `named` has its own fields under `keys`."""
    schema = model.model_json_schema()
    return {"name": "", "label": "", "kind": "table", "keys": _fields(schema, schema.get("$defs", {}))}


def _fields(table: Schema, models: Schema) -> list[Field]:
    fields = [_field(name, own, name in table.get("required", ()), models) for name, own in table["properties"].items()]
    for field in fields if table["title"] == "Material" else ():
        if users := [
            name for name, each in STRENGTH_MODELS.items() if field["name"] in (*each.required, *each.optional)
        ]:
            field["only_with"] = ["strength", users]
    for field in fields if table["title"] == "RoadSupportKeys" else ():
        if field["name"] in TYPES_USING:
            field["only_with"] = ["type", TYPES_USING[field["name"]]]
    return fields


def _field(name: str, declared: Schema, is_required: bool, models: Schema) -> Field:
    options = declared.get("anyOf") or declared.get("allOf") or [declared]
    own, default = next(each for each in options if each.get("type") != "null"), _given(declared.get("default"))
    field = {
        "name": name,
        "label": declared.get("title") or name.replace("_", " ").capitalize(),
        "help": declared.get("description", ""),
        "is_required": is_required,
        "default": default,
        **{hint: declared[hint] for hint in Hints.__annotations__ if hint in declared},
        **_kind(own, models),
    }
    if "entries" in declared:
        # Only what changes is given, so nothing is required and nothing has a default.
        changed = {"is_required": False, "default": None, "usual": "unchanged", "only_with": None}
        field |= {"kind": "named", "keys": [each | changed for each in _fields(models[declared["entries"]], models)]}
    if field.get("names") == "parameter":
        field["choices"] = [*(f"materials.{{material}}.{key}" for key in KEY_BOUNDS), *OTHER_KEYS]
    field["unit"] = {system: _unit(field.get("unit", ""), system) for system in UNITS}
    return field


def _kind(own: Schema, models: Schema) -> Field:
    def table(reference: Schema) -> list[Field]:
        return _fields(models[reference["$ref"].rpartition("/")[2]], models)

    kind = own.get("type")
    inner = own.get("items") or own.get("prefixItems", [None])[0] or own.get("additionalProperties")
    if "$ref" in own:
        return {"kind": "table", "keys": table(own)}
    if isinstance(inner, dict) and "$ref" in inner:
        return {"kind": "list" if kind == "array" else "named", "keys": table(inner)}
    if kind == "array" and inner:
        return {"kind": {"string": "texts", "number": "numbers", "array": "points"}.get(inner.get("type", ""), "any")}
    if kind in ("number", "integer"):
        return {"kind": "number", "range": _range(own)}
    if "enum" in own:
        return {"kind": "choice", "choices": own["enum"]}
    return {"kind": {"string": "text", "boolean": "switch", "object": "mapping"}.get(kind or "", "any")}


def _range(own: Schema) -> str:
    limits = [f"{words} {own[key]:,.10g}" for key, words in _LIMITS if abs(own.get(key, _NO_LIMIT)) < _NO_LIMIT]
    return " and ".join(limits)


def _unit(unit: str, system: str) -> str:
    return unit.format(**UNITS[system]._asdict()).replace("m3", "m³")


def _given(value: Any) -> Any:
    """A default as a file would hold it."""
    if isinstance(value, dict):
        return {key: _given(each) for key, each in value.items() if each is not None}
    return [*map(_given, value)] if isinstance(value, list) else value
