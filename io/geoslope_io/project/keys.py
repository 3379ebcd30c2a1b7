"""The keys of a project file."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from geoslope.model.lines import Line
from geoslope.model.loads import Seismic, TensionCrack
from geoslope.model.materials import Material
from geoslope.model.schema import InputModel, Names, NonNegative, Number, Positive, problem_at, suggest
from geoslope.model.units import UNITS, UnitSystem
from geoslope.studies.registry import Studies
from geoslope.studies.scenarios import ONLY_STATIC, check_scenarios
from geoslope.studies.template import check_bench
from geoslope_io.project.analysis_keys import AnalysisKeys, Scenarios
from geoslope_io.readers.boreholes.keys import BoreholeKeys
from geoslope_io.readers.document_keys import DocumentKeys
from geoslope_io.readers.dxf.keys import DrawingKeys
from geoslope_io.readers.keys import USUAL_HALF_WIDTH, Crs, DatumKeys, LayerKeys, SectionKeys, ZoneKeys, at_most_one


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class TerrainKeys(InputModel):
    dem: Names | None = None
    crs: Crs | None = None
    z_unit: Literal["m", "ft", "us-ft"] | None = None
    nodata: Annotated[tuple[Number, ...], BeforeValidator(_as_list)] | None = None
    band: Annotated[int, Field(ge=1, strict=True)] | str | None = None
    original_ground: Names | None = None
    fill: str | None = None


class WaterKeys(InputModel):
    depth: NonNegative | None = None
    raster: Names | None = None
    level: Number | None = None
    table: Line | None = None
    unit_weight: Positive | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        at_most_one(self, "depth", "raster", "level", "table")
        return self

    @property
    def is_drawn(self) -> bool:
        """The same line on every section, which is a pond where it is above the ground."""
        return self.level is not None or self.table is not None

    @property
    def is_given(self) -> bool:
        return self.is_drawn or self.depth is not None or bool(self.raster)


class DesignKeys(InputModel):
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
    profile_name: Names | None = None

    @model_validator(mode="after")
    def _is_one_design(self) -> Self:
        for key in sorted(self.model_fields_set - {"dem", "surface", "name"}) or ("width",):
            at_most_one(self, "dem", "surface", key)
        at_most_one(self, "formation_level", "profile", "profile_name")
        if not (self.dem or self.surface or (self.width and self.batter)):
            raise problem_at((), "needs dem, or surface, or a template with width and batter")
        check_bench(self.bench_height, self.bench_width)
        return self


class ProjectKeys(InputModel):
    name: str = ""
    units: UnitSystem = "SI"
    terrain: TerrainKeys = TerrainKeys()
    datum: DatumKeys = DatumKeys()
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
    document: DocumentKeys = DocumentKeys()

    @model_validator(mode="before")
    @classmethod
    def _with_usual_width(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("units") == "US" and isinstance(keys.get("sections"), dict):
            return keys | {"sections": {"half_width": USUAL_HALF_WIDTH / UNITS["US"].metres} | keys["sections"]}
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
        if self.water.is_given and self.boreholes and self.boreholes.water:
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
