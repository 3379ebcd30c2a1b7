"""The keys of a project file."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, Strict, model_validator

from geoslope.corridor.batch import Scenario
from geoslope.equilibrium.methods import Analysis
from geoslope.errors import InputError, Notice
from geoslope.model.loads import Seismic, TensionCrack
from geoslope.model.materials import Material
from geoslope.model.schema import Names, NonNegative, Number, Positive, Table, problem_at, suggest
from geoslope.model.units import UnitSystem
from geoslope.search.limits import Limits
from geoslope.search.named import Plan
from geoslope_io.files import blaming
from geoslope_io.readers.dxf.keys import DrawingKeys
from geoslope_io.readers.text import read_toml

Crs = Annotated[str, BeforeValidator(lambda value: f"EPSG:{value}" if type(value) is int else value)]


class TerrainKeys(Table):
    dem: Names | None = None
    crs: Crs | None = None
    z_unit: Literal["m", "ft", "us-ft"] | None = None
    original_ground: Names | None = None
    fill: str | None = None


class SectionKeys(Table):
    alignment: str | None = None
    dxf: str | None = None
    layer: str | None = None
    crs: Crs | None = None
    route_column: str | None = None
    spacing: Annotated[Number, Field(ge=0.01)] = 10.0
    half_width: Annotated[Positive, Field(le=1e5)] = 40.0
    start_chainage: Number = 0.0


class BoreholeKeys(Table):
    file: str
    layer: str | None = None
    crs: Crs | None = None
    id: str | None = None
    collar: str | None = None
    depth: str | None = None
    water: str | None = None


class LayerKeys(Table):
    material: str
    thickness: Positive | None = None
    base: str | None = None


class WaterKeys(Table):
    depth: NonNegative | None = None
    unit_weight: Positive | None = None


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
    analysis: AnalysisKeys = AnalysisKeys()
    scenarios: Annotated[tuple[Scenario, ...], Field(min_length=1)] = (Scenario(name="static"),)

    @model_validator(mode="after")
    def _has_a_source(self) -> Self:
        if self.sections.dxf is None:
            needed = {
                ("terrain", "dem"): self.terrain.dem,
                ("sections", "alignment"): self.sections.alignment,
                ("layers",): self.layers,
            }
            for path, value in needed.items():
                if not value:
                    raise problem_at(path, "is missing; add it")
            if "drawing" in self.model_fields_set:
                raise problem_at(("drawing",), "needs sections.dxf; add that, or remove this table")
        elif self.boreholes and not (self.sections.alignment and self.layers):
            raise problem_at(
                ("boreholes",), "need sections.alignment to place the sheet's sections, and [[layers]]; add them"
            )
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        named = [(("layers", n, "material"), layer.material) for n, layer in enumerate(self.layers)]
        for path, name in [*named, (("terrain", "fill"), self.terrain.fill)]:
            if name is not None and name not in self.materials:
                raise problem_at(path, f"'{name}' is not a material; {suggest(name, self.materials)}")
        *upper, last = self.layers or (LayerKeys(material=""),)
        if last.thickness is not None or last.base is not None:
            raise problem_at(
                ("layers", len(upper)), "the last layer has no base; remove its thickness, or add a layer below it"
            )
        for index, layer in enumerate(upper):
            if layer.thickness is None and self.boreholes is None:
                raise problem_at(("layers", index, "thickness"), "is missing; give it, or add [boreholes]")
            if layer.thickness is not None and layer.base is not None:
                raise problem_at(("layers", index), "has both thickness and base; keep one")
        if self.terrain.fill and not (self.terrain.original_ground or self.boreholes or self.sections.dxf):
            raise problem_at(("terrain", "fill"), "lies above the original ground; add original_ground or [boreholes]")
        if self.water.depth is not None and self.boreholes and self.boreholes.water:
            raise problem_at(("water", "depth"), "conflicts with boreholes.water; keep one")
        names = [scenario.name for scenario in self.scenarios]
        for index, name in enumerate(names):
            if name in names[:index]:
                raise problem_at(("scenarios", index, "name"), f"'{name}' is used twice; rename one")
        return self


def read_project_keys(path: Path, notices: list[Notice]) -> ProjectKeys:
    keys = read_toml(path, notices)
    with blaming(path):
        if "ground" in keys:
            raise InputError("is a section file, not a project file. Use `geoslope section`.")
        return ProjectKeys(**keys)
