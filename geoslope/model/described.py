"""How a key of a file is put to the user. The plugin's forms are built from these declarations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, TypedDict, Unpack, cast

from pydantic import Field
from pydantic_core import PydanticUndefined

# Units that follow the project's system. `geoslope.fields` has that of length.
STRESS, UNIT_WEIGHT = "{stress}", "{unit_weight}"

Page = Literal[
    "Road",
    "Boreholes",
    "Soils",
    "Water",
    "Proposed cut",
    "Works and loads",
    "Analysis",
    "Scenarios",
    "Studies",
    "Output",
]
InputKind = Literal["raster", "line", "point", "polygon", "table", "file", "folder"]


class Hints(TypedDict, total=False):
    unit: str
    is_common: bool  # in view from the start; other keys are folded away
    usual: str  # what leaving the key out means, where its default does not say
    choices: Sequence[str]  # to offer, where its type does not list them
    parts: Sequence[str]  # the names of the numbers in a pair or a point
    page: Page  # of a key at the top of the file
    takes: Sequence[InputKind]  # of a path: the kinds of map layer or file that will do
    layer_key: str  # of a path: the keys beside it that take a map layer's name and coordinate system
    crs_key: str
    column_of: Sequence[str]  # it names a column in the first of these files that is given
    defines: Literal["material", "scenario"]  # its entries have names that other keys use
    names: Literal["material", "scenario", "parameter"]
    implied_by: Sequence[str]  # the key whose value it takes if left out, and the table that it then bears on
    entries: str  # the model whose keys its entries may change


def described(label: str, meaning: str, default: Any = PydanticUndefined, **hints: Unpack[Hints]) -> Any:
    return Field(default, title=label, description=meaning, json_schema_extra=cast(Any, hints))
