"""The tables of a project file that tell a reader what to read."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geoslope.model.schema import InputModel, Names, Number, Positive, problem_at

USUAL_HALF_WIDTH = 40.0  # metres, in either system of units

Crs = Annotated[str, BeforeValidator(lambda value: f"EPSG:{value}" if type(value) is int else value)]


def _as_texts(value: Any) -> Any:
    return [str(item) if type(item) is int else item for item in (value if isinstance(value, list) else [value])]


def at_most_one(table: InputModel, *keys: str) -> None:
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise problem_at((given[1],), f"conflicts with {given[0]}; keep one")


# Codes of units, which may be written as numbers.
Codes = Annotated[tuple[str, ...], BeforeValidator(_as_texts), Field(min_length=1)]


class _RangeKeys(InputModel):
    from_chainage: Number | None = None
    to_chainage: Number | None = None

    @property
    def chainage_range(self) -> tuple[float, float]:
        return (
            -math.inf if self.from_chainage is None else self.from_chainage,
            math.inf if self.to_chainage is None else self.to_chainage,
        )


class SectionKeys(_RangeKeys):
    alignment: str | None = None
    lines: str | None = None
    dxf: str | None = None
    layer: str | None = None
    lines_layer: str | None = None
    crs: Crs | None = None
    route_column: str | None = None
    spacing: Annotated[Number, Field(ge=0.01)] = 10.0
    half_width: Annotated[Positive, Field(le=1e5)] = USUAL_HALF_WIDTH
    max_half_width: Annotated[Positive, Field(le=5e5)] | None = None
    start_chainage: Number | None = None
    chainages: tuple[Number, ...] | None = None

    @model_validator(mode="after")
    def _has_one_layout(self) -> Self:
        at_most_one(self, "lines", "dxf", "chainages")
        for key in ("from_chainage", "to_chainage"):
            at_most_one(self, key, "dxf", "chainages")
        if self.max_half_width is not None and self.dxf is not None:
            raise problem_at(("max_half_width",), "has no effect on a sheet, whose sections cannot grow; remove it")
        if self.max_half_width is not None and self.lines is None and self.max_half_width < self.half_width:
            mend = "raise it, or lower half_width"
            raise problem_at(("max_half_width",), f"cannot be less than half_width, {self.half_width:.5g}; {mend}")
        return self


class DatumKeys(InputModel):
    operations: Names | None = None
    accept_approximate: bool = False


class LayerKeys(InputModel):
    material: str
    thickness: Positive | None = None
    raster: Names | None = None
    base: str | None = None
    codes: Codes | None = None
    follow: Literal["ground", "elevation"] = "ground"

    @model_validator(mode="after")
    def _has_one_base(self) -> Self:
        at_most_one(self, "thickness", "raster", "base")
        if self.follow == "elevation" and not self.is_logged:
            raise problem_at(("follow",), "applies only to a base from the boreholes; remove it")
        return self

    @property
    def is_logged(self) -> bool:
        return self.thickness is None and self.raster is None


class ZoneKeys(_RangeKeys):
    materials: dict[str, str]
    route: str | None = None
    file: str | None = None
    layer: str | None = None
    crs: Crs | None = None
    column: str | None = None
    codes: Codes | None = None

    @model_validator(mode="after")
    def _is_somewhere(self) -> Self:
        if (self.column is None) != (self.codes is None) or (self.column and not self.file):
            raise problem_at((), "column and codes pick polygons from a file; give all three, or only the file")
        if self.from_chainage is not None and self.to_chainage is not None and self.from_chainage > self.to_chainage:
            raise problem_at(("to_chainage",), "is below from_chainage; swap them")
        return self
