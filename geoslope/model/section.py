"""A cross-section: the one model that every importer ends in."""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field, PrivateAttr, TypeAdapter, ValidatorFunctionWrapHandler, field_validator, model_validator

from geoslope.errors import Notice
from geoslope.model.geometry import Geometry
from geoslope.model.inferred import InferredLine
from geoslope.model.lines import Line
from geoslope.model.loads import LineLoad, Seismic, Surcharge, TensionCrack, Water
from geoslope.model.logs import Log
from geoslope.model.materials import Material, doubtful_values
from geoslope.model.partition import partition
from geoslope.model.plotter import plotter
from geoslope.model.schema import InputModel, Number, Points, problem_at, suggest
from geoslope.model.supports import MOST_SUPPORTS, Support, check_supports, support_notices
from geoslope.model.units import UNITS, UnitSystem
from geoslope.model.water.rain import Rain
from geoslope.model.water.seepage import Seepage
from geoslope.model.water_checks import check_water, water_notices

_LEVEL: TypeAdapter[float] = TypeAdapter(Number)
_LINE: TypeAdapter[Any] = TypeAdapter(Line)
# Scenarios and studies change a section's values, and need not rebuild its geometry.
_shared_partition = lru_cache(maxsize=64)(partition)


class Layer(InputModel):
    """Everything below `top`, until a later layer takes over. The first layer has no top."""

    material: str
    top: Line | None = None


class Region(InputModel):
    """A polygon of one material, drawn over the layers and over earlier regions."""

    material: str
    polygon: Annotated[Points, Field(min_length=3)]


class Provenance(NamedTuple):
    """What an importer repaired or assumed, the boreholes that a figure should show, and the lines it inferred."""

    notices: tuple[Notice, ...] = ()
    logs: tuple[Log, ...] = ()
    inferred: tuple[InferredLine, ...] = ()


class Section(InputModel):
    """A slope in two dimensions, with x to the right and z up. It may face either way.

    The arguments are the keys of a section file (see docs/reference/section-file.md), and tables may be dicts.
    A section cannot be changed; `replace` makes another.

    Parameters
    ----------
    name : str, optional
        For titles and messages.
    units : {"SI", "US"}, default "SI"
        m, kN/m3 and kPa; or ft, pcf and psf.
    ground : array_like of shape (n, 2), optional
        Points (x, z) in order of x, in m or ft. A vertical step repeats x. Required with `layers`.
    bottom : float or array_like of shape (n, 2), optional
        A level or a line that no surface goes below. By default, the underside of the regions; or, with layers,
        half the section's width below its lowest point.
    materials : dict of str to Material or dict
        By name.
    layers : sequence of dict, optional
        From the top down, each with `material` and, but for the first, a line `top`.
    regions : sequence of dict, optional
        Each with `material` and `polygon`, drawn over the layers and over earlier regions.
    water : dict, optional
        The line `table`, which is a pond where it is above the ground, and water's `unit_weight`. A `grid` of
        pressures or heads may stand for the table.
    surcharges : sequence of dict, optional
        Each with `x` as [left, right] and `pressure` in kPa or psf, and optionally `direction` and `action`.
    line_loads : sequence of dict, optional
        Each with `x` and `force` in kN/m or lb/ft, and optionally `angle` in degrees and `action`.
    seismic : dict, optional
        `kh`, out of the slope, and `kv`, downward, in g.
    tension_crack : dict, optional
        `depth` in m or ft, or "auto"; and optionally `max_depth`, and `water_depth` or `water_fill`.
    supports : sequence of dict, optional
        Nails, anchors, geosynthetics and piles (see docs/reference/supports.md). Each has a `type`, a `head`, its
        capacities, and either a `tail` or a `length` and an `angle`.
    azimuth : float, optional
        The direction of +x, in degrees clockwise from north. A material with a `bedding_dip` needs it.
    seepage : dict, optional
        The heads `left` and `right`, `recharge`, `ponds` and `drains`, which docs/reference/water.md describes.
    rain : dict, optional
        A `model`, `steps` of hours and mm/h, and a `background`, which docs/reference/rain.md describes.

    Raises
    ------
    InputError
        If a key is wrong or the geometry cannot be built. The message names the key.

    Examples
    --------
    A slope 10 m high, at 1 in 2:

    >>> from geoslope import Section
    >>> section = Section(
    ...     ground=[[-30, 0], [0, 0], [20, 10], [50, 10]],
    ...     bottom=-15,
    ...     materials={"clay": {"unit_weight": 20, "cohesion": 10, "friction_angle": 20}},
    ...     layers=[{"material": "clay"}],
    ... )
    >>> section
    <Section '': x -30 to 50 m, clay>
    >>> section.replace(seismic={"kh": 0.1}).seismic.kh
    0.1
    """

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
    supports: Annotated[tuple[Support, ...], Field(max_length=MOST_SUPPORTS)] = ()
    azimuth: Annotated[Number, Field(ge=0, le=360)] | None = None
    seepage: Seepage | None = None
    rain: Rain | None = None

    _provenance: Provenance = PrivateAttr(Provenance())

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
        check_supports(self.supports, self.geometry.ground, UNITS[self.units])
        for name, material in self.materials.items():
            if material.bedding_dip is not None and self.azimuth is None:
                text = f"is missing; the dip of {name} needs the direction of +x from north. Or give bedding_angles"
                raise problem_at(("azimuth",), text)
        check_water(self)
        return self

    def _check_loads_are_on_ground(self) -> None:
        left, right = self.geometry.ground[[0, -1], 0]
        mend = f"is off the ground, which runs from x = {left:g} to {right:g}; move it"
        for index, surcharge in enumerate(self.surcharges):
            if surcharge.x[1] <= left or surcharge.x[0] >= right:
                raise problem_at(("surcharges", index, "x"), mend)
        for index, load in enumerate(self.line_loads):
            if not left <= load.x <= right:
                raise problem_at(("line_loads", index, "x"), mend)

    @property
    def geometry(self) -> Geometry:
        """What the keys work out to, in m or ft.

        Returns
        -------
        Geometry
            Its `ground` is an array of (x, z) from left to right, even if only regions were given. Its `zones` fill
            the section once: one for each layer or region that shows, with the name of its `material` and its
            `shape`, a shapely MultiPolygon.

        Examples
        --------
        >>> from geoslope import Section
        >>> section = Section(
        ...     materials={"fill": {"unit_weight": 20, "friction_angle": 35}},
        ...     regions=[{"material": "fill", "polygon": [[0, 0], [20, 10], [30, 10], [30, 0]]}],
        ... )
        >>> section.geometry.ground.tolist()
        [[0.0, 0.0], [20.0, 10.0], [30.0, 10.0]]
        >>> [(zone.material, zone.shape.area) for zone in section.geometry.zones]
        [('fill', 200.0)]
        """
        return self._geometry

    # Under a public name, pydantic would count the cached value among the keys.
    @cached_property
    def _geometry(self) -> Geometry:
        parts = _shared_partition(
            self.ground,
            self.bottom,
            tuple((layer.material, layer.top) for layer in self.layers),
            tuple((region.material, region.polygon) for region in self.regions),
        )
        return Geometry(parts, self.water.table, self.seepage or self.water.grid)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Repairs and assumptions made in building the model, and values that look wrong.

        Returns
        -------
        tuple of Notice
            Every solution of the section carries them too.
        """
        doubts = doubtful_values(self.materials, self.units)
        return (*self._provenance.notices, *self.geometry.notices, *doubts, *self._notices)

    @cached_property
    def _notices(self) -> tuple[Notice, ...]:
        return (*support_notices(self.supports, self.geometry.ground, UNITS[self.units]), *water_notices(self))

    def replace(self, **changes: Any) -> Section:
        """A validated copy with some keys changed.

        Parameters
        ----------
        **changes : any
            Arguments of `Section`. A table or a list is replaced whole, not merged.

        Returns
        -------
        Section

        Raises
        ------
        InputError
            If the changed section is not valid.
        """
        return with_provenance(super().replace(**changes), self._provenance)

    def plot(self, ax: Any = None) -> Any:
        """Draw the section. See `geoslope_io.plot`.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default, those of a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        return plotter()(self, ax)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Section) and self.model_dump() == other.model_dump()

    def __repr__(self) -> str:
        left, right = self.geometry.ground[[0, -1], 0]
        return (
            f"<Section {self.name!r}: x {left:g} to {right:g} {UNITS[self.units].length}, {', '.join(self.materials)}>"
        )

    __str__ = __repr__


def water_unit_weight(section: Section) -> float:
    return section.water.unit_weight or UNITS[section.units].water_unit_weight


# These two are the importers' interface. As members of `Section` they would be promised to users.


def provenance_of(section: Section) -> Provenance:
    return section._provenance  # noqa: SLF001


def with_provenance(section: Section, provenance: Provenance) -> Section:
    """Sets it on a section that has just been made."""
    section._provenance = provenance  # noqa: SLF001
    return section
