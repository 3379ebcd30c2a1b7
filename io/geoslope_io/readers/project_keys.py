"""The keys of a project file."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geoslope.model.lines import Line
from geoslope.model.loads import Seismic, TensionCrack
from geoslope.model.materials import Material
from geoslope.model.schema import Names, NonNegative, Number, Positive, Table, problem_at, suggest
from geoslope.model.units import UNITS, UnitSystem
from geoslope.studies.programme import Studies
from geoslope.studies.scenarios import ONLY_STATIC, check_scenarios
from geoslope.studies.template import check_bench
from geoslope_io.readers.analysis_keys import AnalysisKeys, Scenarios
from geoslope_io.readers.dxf.keys import DrawingKeys

_USUAL_HALF_WIDTH = 40.0  # metres, in either system of units

Crs = Annotated[str, BeforeValidator(lambda value: f"EPSG:{value}" if type(value) is int else value)]


def _as_texts(value: Any) -> Any:
    return [str(item) if type(item) is int else item for item in (value if isinstance(value, list) else [value])]


def _at_most_one(table: Table, *keys: str) -> None:
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise problem_at((given[1],), f"conflicts with {given[0]}; keep one")


# Codes of units, which may be written as numbers.
Codes = Annotated[tuple[str, ...], BeforeValidator(_as_texts), Field(min_length=1)]


class TerrainKeys(Table):
    dem: Names | None = None
    crs: Crs | None = None
    z_unit: Literal["m", "ft", "us-ft"] | None = None
    original_ground: Names | None = None
    fill: str | None = None


class _RangeKeys(Table):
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
    half_width: Annotated[Positive, Field(le=1e5)] = _USUAL_HALF_WIDTH
    max_half_width: Annotated[Positive, Field(le=5e5)] | None = None
    start_chainage: Number | None = None
    chainages: tuple[Number, ...] | None = None

    @model_validator(mode="after")
    def _has_one_layout(self) -> Self:
        _at_most_one(self, "lines", "dxf", "chainages")
        for key in ("from_chainage", "to_chainage"):
            _at_most_one(self, key, "dxf", "chainages")
        if self.max_half_width is not None and self.dxf is not None:
            raise problem_at(("max_half_width",), "has no effect on a sheet, whose sections cannot grow; remove it")
        if self.max_half_width is not None and self.lines is None and self.max_half_width < self.half_width:
            mend = "raise it, or lower half_width"
            raise problem_at(("max_half_width",), f"cannot be less than half_width, {self.half_width:.5g}; {mend}")
        return self


class BoreholeKeys(Table):
    file: str
    layer: str | None = None
    crs: Crs | None = None
    values: Literal["depth", "elevation"] = "depth"
    id: str | None = None
    collar: str | None = None
    depth: str | None = None
    water: str | None = None
    intervals: str | None = None
    sheet: str | None = None
    top: str | None = None
    base: str | None = None
    code: str | None = None
    ignore: Codes | None = None


class LayerKeys(Table):
    material: str
    thickness: Positive | None = None
    raster: Names | None = None
    base: str | None = None
    codes: Codes | None = None
    follow: Literal["ground", "elevation"] = "ground"

    @model_validator(mode="after")
    def _has_one_base(self) -> Self:
        _at_most_one(self, "thickness", "raster", "base")
        if self.follow == "elevation" and not self.is_logged:
            raise problem_at(("follow",), "applies only to a base from the boreholes; remove it")
        return self

    @property
    def is_logged(self) -> bool:
        return self.thickness is None and self.raster is None


class WaterKeys(Table):
    depth: NonNegative | None = None
    raster: Names | None = None
    unit_weight: Positive | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        _at_most_one(self, "depth", "raster")
        return self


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


class DesignKeys(Table):
    dem: Names | None = None
    surface: str | None = None
    name: str | None = None
    width: Positive | None = None
    batter: Annotated[Number, Field(ge=0.01)] | None = None
    fill_batter: Annotated[Number, Field(ge=0.01)] = 2.0
    bench_height: Annotated[Number, Field(ge=0.5)] | None = None
    bench_width: NonNegative | None = None
    formation_level: Number | None = None
    profile: Line | None = None

    @model_validator(mode="after")
    def _is_one_design(self) -> Self:
        for key in sorted(self.model_fields_set - {"dem", "surface", "name"}) or ("width",):
            _at_most_one(self, "dem", "surface", key)
        _at_most_one(self, "formation_level", "profile")
        if not (self.dem or self.surface or (self.width and self.batter)):
            raise problem_at((), "needs dem, or surface, or a template with width and batter")
        check_bench(self.bench_height, self.bench_width)
        return self


class ProjectKeys(Table):
    name: str = ""
    units: UnitSystem = "SI"
    terrain: TerrainKeys = TerrainKeys()
    sections: SectionKeys
    drawing: DrawingKeys = DrawingKeys()
    boreholes: BoreholeKeys | None = None
    materials: dict[str, Material]
    layers: tuple[LayerKeys, ...] = ()
    water: WaterKeys = WaterKeys()
    seismic: Seismic = Seismic()
    tension_crack: TensionCrack = TensionCrack(depth=0.0)
    zones: tuple[ZoneKeys, ...] = ()
    design: DesignKeys | None = None
    analysis: AnalysisKeys = AnalysisKeys()
    scenarios: Scenarios = ONLY_STATIC
    studies: Studies = Studies()

    @model_validator(mode="before")
    @classmethod
    def _with_usual_width(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("units") == "US" and isinstance(keys.get("sections"), dict):
            return keys | {"sections": {"half_width": _USUAL_HALF_WIDTH / UNITS["US"].metres} | keys["sections"]}
        return keys

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if self.sections.dxf is None:
            needed = {
                ("terrain", "dem"): self.terrain.dem,
                ("sections", "alignment"): self.sections.alignment or self.sections.lines,
                ("layers",): self.layers,
            }
            for path, value in needed.items():
                if not value:
                    raise problem_at(path, "is missing; add it")
            if "drawing" in self.model_fields_set:
                raise problem_at(("drawing",), "needs sections.dxf; add that, or remove this table")
        elif self.design:
            raise problem_at(
                ("design",), "needs a DEM; on a sheet, draw the design line and name it first in drawing.ground"
            )
        elif self.boreholes and not (self.sections.alignment and self.layers):
            raise problem_at(
                ("boreholes",), "need sections.alignment to place the sheet's sections, and [[layers]]; add them"
            )
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        named = [(("layers", n, "material"), layer.material) for n, layer in enumerate(self.layers)]
        named += [
            (("zones", n, "materials"), name)
            for n, zone in enumerate(self.zones)
            for pair in zone.materials.items()
            for name in pair
        ]
        for path, name in [*named, (("terrain", "fill"), self.terrain.fill)]:
            if name is not None and name not in self.materials:
                raise problem_at(path, f"'{name}' is not a material; {suggest(name, self.materials)}")
        *upper, last = self.layers or (LayerKeys(material=""),)
        if not last.is_logged or last.base is not None:
            raise problem_at(
                ("layers", len(upper)), "the last layer has no base; remove its thickness, or add a layer below it"
            )
        for index, layer in enumerate(upper):
            if layer.is_logged and self.boreholes is None:
                raise problem_at(("layers", index, "thickness"), "is missing; give it, or add [boreholes]")
        if self.terrain.fill and not (
            self.terrain.original_ground or self.boreholes or self.sections.dxf or self.design
        ):
            raise problem_at(("terrain", "fill"), "lies above the original ground; add original_ground or [boreholes]")
        if (self.water.depth is not None or self.water.raster) and self.boreholes and self.boreholes.water:
            raise problem_at(("water",), "conflicts with boreholes.water; keep one")
        return self

    @model_validator(mode="after")
    def _can_be_studied(self) -> Self:
        check_scenarios(self.scenarios, self.materials)
        self.studies.check(self.scenarios, self.materials)
        for index, scenario in enumerate(self.scenarios):
            if scenario.water and scenario.water.table:
                raise problem_at(
                    ("scenarios", index, "water", "table"), "is for one section; give depth, rise or raster"
                )
        if self.studies.batter and not (self.design and self.design.width):
            raise problem_at(("studies", "batter"), "needs a template; add [design] with width and batter")
        return self
