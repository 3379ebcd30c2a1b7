"""A cross-section: the one model that every importer ends in."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property, lru_cache
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, PrivateAttr, TypeAdapter, ValidatorFunctionWrapHandler, field_validator, model_validator

from geoslope.errors import Notice
from geoslope.model.lines import Line
from geoslope.model.loads import LineLoad, Seismic, Surcharge, TensionCrack, Water
from geoslope.model.logs import Log
from geoslope.model.materials import Material, doubtful_values
from geoslope.model.partition import Partition, partition
from geoslope.model.plotter import plotter
from geoslope.model.schema import Number, Points, Table, problem_at, suggest
from geoslope.model.units import UNITS, UnitSystem
from geoslope.model.water_table import WaterTable, water_table

_LEVEL: TypeAdapter[float] = TypeAdapter(Number)
_LINE: TypeAdapter[Any] = TypeAdapter(Line)
# Scenarios and studies change a section's values, and need not rebuild its geometry.
_shared_partition = lru_cache(maxsize=64)(partition)


class Layer(Table):
    """Everything below `top`, until a later layer takes over. The first layer has no top."""

    material: str
    top: Line | None = None


class Region(Table):
    """A polygon of one material, drawn over the layers and over earlier regions."""

    material: str
    polygon: Annotated[Points, Field(min_length=3)]


class Section(Table):
    """A slope in two dimensions. The arguments are the keys of a section file; tables may be dicts."""

    name: str = ""
    units: UnitSystem = "SI"
    ground: Line | None = None
    bottom: Number | Line | None = None
    materials: dict[str, Material]
    layers: tuple[Layer, ...] = ()
    regions: tuple[Region, ...] = ()
    water: Water = Water()
    surcharges: tuple[Surcharge, ...] = ()
    line_loads: tuple[LineLoad, ...] = ()
    seismic: Seismic = Seismic()
    tension_crack: TensionCrack = TensionCrack(depth=0.0)

    _import_notices: tuple[Notice, ...] = PrivateAttr(())
    _logs: tuple[Log, ...] = PrivateAttr(())

    @field_validator("bottom", mode="wrap")
    @classmethod
    def _level_or_line(cls, value: Any, _union: ValidatorFunctionWrapHandler) -> Any:
        # Left to the union, one fault would be reported twice.
        if value is None:
            return None
        return (_LINE if isinstance(value, list | tuple | np.ndarray) else _LEVEL).validate_python(value)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if not self.layers and not self.regions:
            raise problem_at((), "the section has no soil; add [[layers]] or [[regions]]")
        if self.layers and self.ground is None:
            raise problem_at(("ground",), "is missing; layers start at the ground, so add it")
        for key in ("layers", "regions"):
            for index, zone in enumerate(getattr(self, key)):
                if zone.material not in self.materials:
                    mend = suggest(zone.material, self.materials)
                    raise problem_at((key, index, "material"), f"'{zone.material}' is not a material; {mend}")
        for index, layer in enumerate(self.layers):
            if index == 0 and layer.top is not None:
                raise problem_at(("layers", 0, "top"), "the first layer starts at the ground; remove this key")
            if index > 0 and layer.top is None:
                raise problem_at(("layers", index, "top"), "is missing; every layer but the first needs it")
        self._check_loads_are_on_ground()
        return self

    def _check_loads_are_on_ground(self) -> None:
        left, right = self._partition.ground[[0, -1], 0]
        mend = f"is off the ground, which runs from x = {left:g} to {right:g}; move it"
        for index, surcharge in enumerate(self.surcharges):
            if surcharge.x[1] <= left or surcharge.x[0] >= right:
                raise problem_at(("surcharges", index, "x"), mend)
        for index, load in enumerate(self.line_loads):
            if not left <= load.x <= right:
                raise problem_at(("line_loads", index, "x"), mend)

    @cached_property
    def _partition(self) -> Partition:
        return _shared_partition(
            self.ground,
            self.bottom,
            tuple((layer.material, layer.top) for layer in self.layers),
            tuple((region.material, region.polygon) for region in self.regions),
        )

    @cached_property
    def _water_table(self) -> WaterTable | None:
        if self.water.table is None:
            return None
        return water_table(np.array(self.water.table), self._partition.ground, self._partition.size)

    @property
    def _water_unit_weight(self) -> float:
        return self.water.unit_weight or UNITS[self.units].water_unit_weight

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Repairs and assumptions made in building the model, and values that look wrong."""
        of_water = self._water_table.notices if self._water_table else ()
        return (
            *self._import_notices,
            *self._partition.notices,
            *of_water,
            *doubtful_values(self.materials, self.units),
        )

    def _noting(self, notices: Iterable[Notice]) -> Self:
        """For importers: add what they repaired or assumed."""
        self._import_notices += tuple(notices)
        return self

    def _showing(self, logs: Iterable[Log]) -> Self:
        """For importers: the boreholes that a figure should show."""
        self._logs = tuple(logs)
        return self

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some keys changed."""
        return super().replace(**changes)._noting(self._import_notices)._showing(self._logs)

    def plot(self, ax: Any = None) -> Any:
        """Draw the section, and return the matplotlib axes. See `geoslope_io.plot`."""
        return plotter()(self, ax)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Section) and self.model_dump() == other.model_dump()

    def __repr__(self) -> str:
        left, right = self._partition.ground[[0, -1], 0]
        return (
            f"<Section {self.name!r}: x {left:g} to {right:g} {UNITS[self.units].length}, {', '.join(self.materials)}>"
        )

    __str__ = __repr__
