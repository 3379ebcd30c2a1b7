"""The keys of a project file."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, Strict, model_validator

from geoslope.corridor.batch import Scenario
from geoslope.equilibrium.methods import Analysis
from geoslope.errors import InputError, Notice
from geoslope.model.lines import Line
from geoslope.model.loads import Seismic, TensionCrack
from geoslope.model.materials import Material
from geoslope.model.schema import KeyPath, KeyProblems, Names, NonNegative, Number, Positive, Table, problem_at, suggest
from geoslope.model.units import UnitSystem
from geoslope.search.limits import Limits
from geoslope.search.named import Plan
from geoslope_io.files import Faults
from geoslope_io.readers.dxf.keys import DrawingKeys
from geoslope_io.readers.text import read_toml

Crs = Annotated[str, BeforeValidator(lambda value: f"EPSG:{value}" if type(value) is int else value)]


def _as_texts(value: Any) -> Any:
    return [str(item) if type(item) is int else item for item in (value if isinstance(value, list) else [value])]


def _at_most_one(table: Table, *keys: str) -> None:
    given = [key for key in keys if getattr(table, key) is not None]
    if len(given) > 1:
        raise problem_at((given[1],), f"conflicts with {given[0]}; keep one")


# Codes of units, which may be written as numbers.
Codes = Annotated[tuple[str, ...], BeforeValidator(_as_texts), Field(min_length=1)]
_OPTIONAL = ("name", "analysis", "seismic", "tension_crack", "scenarios")
_NEEDED = (
    "terrain",
    "dem",
    "sections",
    "alignment",
    "materials",
    "layers",
    "material",
    "file",
    "thickness",
    "boreholes",
)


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
    half_width: Annotated[Positive, Field(le=1e5)] = 40.0
    start_chainage: Number | None = None
    chainages: tuple[Number, ...] | None = None

    @model_validator(mode="after")
    def _has_one_layout(self) -> Self:
        _at_most_one(self, "lines", "dxf", "chainages")
        for key in ("from_chainage", "to_chainage"):
            _at_most_one(self, key, "dxf", "chainages")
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
        if (self.bench_height is None) != (self.bench_width is None):
            raise problem_at((), "a bench needs both bench_height and bench_width")
        return self


class AnalysisKeys(Table):
    method: str = "spencer"
    interslice: Any = None
    surface: str = "general"
    optimiser: str | None = None
    effort: Number = 1.0
    min_depth: NonNegative = 0.0
    max_depth: Positive | None = None
    target_fos: Positive = 1.5
    seed: Annotated[int, Strict(), Field(ge=0)] = 0

    @model_validator(mode="after")
    def _is_workable(self) -> Self:
        self.plan()
        self.depths()
        return self

    def plan(self) -> Plan:
        return Plan(Analysis(self.method, self.interslice), self.surface, self.optimiser, self.effort)

    def depths(self) -> Limits:
        return Limits(min_depth=self.min_depth, max_depth=self.max_depth)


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
    scenarios: Annotated[tuple[Scenario, ...], Field(min_length=1)] = (Scenario(name="static"),)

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
        names = [scenario.name for scenario in self.scenarios]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise problem_at(("scenarios", index, "name"), f"'{name}' is used twice; rename one")
        return self


def read_project_keys(path: Path, notices: list[Notice], faults: Faults) -> ProjectKeys:
    """Faults that need not stop the files from being read are noted, and stood in for."""
    keys = read_toml(path, notices)
    if "ground" in keys:
        raise InputError(f"{path}: is a section file, not a project file. Use `geoslope section`.")
    while True:
        try:
            return ProjectKeys(**keys)
        except KeyProblems as error:
            faults.messages += [f"{path}: {KeyProblems([problem])}" for problem in error.problems]
            if not all([_stand_in(keys, *problem) for problem in error.problems]):  # noqa: C419 (each must be tried)
                faults.raise_any()


def _stand_in(keys: dict[str, Any], path: KeyPath, text: str) -> bool:
    """Mend one fault in `keys` well enough to go on looking for others. False if that cannot be done."""
    if path and path[0] in _OPTIONAL:
        keys.pop(str(path[0]), None)
    elif len(path) > 1 and path[0] == "materials":
        keys["materials"][path[1]] = {"unit_weight": 20, "cohesion": 1}
    elif text.startswith("unknown key"):
        table: Any = keys
        for key in path[:-1]:
            table = table[key]
        del table[path[-1]]
        # A misspelt key that is needed would be reported again as missing.
        return not text.endswith(tuple(f"'{key}'?" for key in _NEEDED))
    else:
        return False
    return True
