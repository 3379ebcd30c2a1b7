"""Nails, anchors, geosynthetics and piles: their keys, and where each lies in the ground."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

import numpy as np
import shapely
from pydantic import BeforeValidator, Field, model_validator

from geoslope.errors import Notice
from geoslope.fields import FORCE, LENGTH, LINE_LOAD
from geoslope.model.described import STRESS, described
from geoslope.model.lines import spanning
from geoslope.model.partition import below
from geoslope.model.schema import Array, InputModel, KeyProblems, NonNegative, Number, Positive, problem_at
from geoslope.model.strength.base import StrengthFactors
from geoslope.model.units import Units

MOST_SUPPORTS = 500
# In metres: how far above the ground a head may be drawn, and how far inside it one of a bar goes unremarked.
ON_GROUND, _BEHIND_FACING = 0.05, 0.5

SupportType = Literal["nail", "end-anchor", "grouted-anchor", "geosynthetic", "pile"]
Application = Literal["active", "passive"]
Direction = Literal["axial", "tangent", "bisector", "normal"]


class _Law(NamedTuple):
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    application: Application = "passive"
    directions: tuple[Direction, ...] = ("axial", "tangent", "bisector")  # the first is the default


_LAWS: dict[str, _Law] = {
    "nail": _Law(("tensile_capacity", "bond_strength"), ("head_capacity",)),
    "end-anchor": _Law(("tensile_capacity",), (), "active"),
    "grouted-anchor": _Law(("tensile_capacity", "bond_strength", "bond_length"), ("head_capacity",), "active"),
    "geosynthetic": _Law(("tensile_capacity",), ("head_capacity", "interface_friction_angle", "adhesion")),
    "pile": _Law(("shear_capacity",), directions=("tangent", "normal")),
}
# The types that use each key of capacity.
TYPES_USING = {
    key: [name for name, other in _LAWS.items() if key in (*other.required, *other.optional)]
    for law in _LAWS.values()
    for key in (*law.required, *law.optional)
}


class SupportKeys(InputModel):
    """What a support is, wherever it lies."""

    type: SupportType = described("Type", "Each type has its own capacities.", is_common=True)
    spacing: Annotated[Number, Field(ge=0.01)] = described(
        "Spacing", "Between supports along the road.", 1.0, unit=LENGTH, is_common=True
    )
    tensile_capacity: Positive | None = described(
        "Tensile capacity", "Of each bar, or of a unit width of a sheet.", None, unit=FORCE, is_common=True
    )
    head_capacity: NonNegative | None = described(
        "Head capacity", "What the plate or the facing holds.", None, unit=FORCE, usual="it never governs"
    )
    bond_strength: Positive | None = described(
        "Bond strength", "The pull-out force for each unit of length.", None, unit=LINE_LOAD, is_common=True
    )
    bond_length: Positive | None = described("Bond length", "Of a grouted anchor, at its tail.", None, unit=LENGTH)
    interface_friction_angle: Annotated[Number, Field(ge=0, lt=90)] | None = described(
        "Interface friction angle", "Between a sheet and the soil.", None, unit="°", usual="no pull-out"
    )
    adhesion: NonNegative | None = described("Adhesion", "Between a sheet and the soil.", None, unit=STRESS)
    shear_capacity: Positive | None = described("Shear capacity", "Of each pile.", None, unit=FORCE)
    application: Application | None = described(
        "Application",
        "Active capacities are allowable ones. Passive ones are ultimate, and are divided by F.",
        None,
        usual="active for anchors, and else passive",
    )
    direction: Direction | None = described(
        "Direction of the force",
        "Along the support, along the slip surface, halfway between, or square to a pile.",
        None,
        usual="axial, or tangent for piles",
    )

    @model_validator(mode="after")
    def _keys_suit_type(self) -> Self:
        law, where = _LAWS[self.type], f'type = "{self.type}"'
        given = {key for key in TYPES_USING if getattr(self, key) is not None}
        faults = {key: f"is missing; {where} needs it" for key in law.required if key not in given}
        unused = sorted(given - {*law.required, *law.optional})
        faults |= dict.fromkeys(unused, f"has no effect with {where}; remove it or change that")
        if self.direction not in (None, *law.directions):
            faults["direction"] = f"does not suit {where}; choose from {', '.join(law.directions)}"
        if faults:
            raise KeyProblems([((key,), text) for key, text in faults.items()])
        return self

    @property
    def is_passive(self) -> bool:
        return (self.application or _LAWS[self.type].application) == "passive"

    @property
    def is_anchor(self) -> bool:
        return self.type.endswith("anchor")

    @property
    def force_direction(self) -> Direction:
        return self.direction or _LAWS[self.type].directions[0]

    @property
    def has_bond(self) -> bool:
        return (self.bond_strength, self.interface_friction_angle, self.adhesion) != (None, None, None)

    def at(self, head: Array, tail: Array) -> Support:
        own = self.model_dump(include=set(SupportKeys.model_fields), exclude_unset=True)
        return Support(**own, head=head.tolist(), tail=tail.tolist())

    def check_bond_fits(self, length: float) -> None:
        if (self.bond_length or 0.0) > length * (1 + 1e-9):
            raise problem_at(("bond_length",), f"is more than the anchor's length, {length:.4g}; shorten it")

    def describe(self, units: Units) -> str:
        """Its values in one line, for a legend."""
        force = units.line_load if self.type == "geosynthetic" else units.force
        values = {
            "tensile": (self.tensile_capacity, force),
            "shear": (self.shear_capacity, force),
            "head": (self.head_capacity, force),
            "bond": (self.bond_strength, units.line_load),
            "bond length": (self.bond_length, units.length),
            "interface": (self.interface_friction_angle, "deg"),
            "adhesion": (self.adhesion, units.stress),
            "spacing": (None if self.type == "geosynthetic" and self.spacing == 1 else self.spacing, units.length),
        }
        words = [f"{name} {value:.6g} {unit}" for name, (value, unit) in values.items() if value is not None]
        return ", ".join([*words, "passive" if self.is_passive else "active", self.force_direction])


def _as_point(value: Any) -> Any:
    point = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(point, list | tuple) or len(point) != 2:
        raise ValueError(f"must be a point, as [x, z], but is {value!r}")
    return point


Point = Annotated[tuple[Number, Number], BeforeValidator(_as_point)]


class Support(SupportKeys):
    """A `[[supports]]` table of a section. `angle` is anticlockwise from +x."""

    head: Point
    tail: Point | None = None
    length: Positive | None = None
    angle: Number | None = None

    @model_validator(mode="after")
    def _has_one_line(self) -> Self:
        polar = [key for key in ("length", "angle") if getattr(self, key) is not None]
        if self.tail is not None and polar:
            raise problem_at((polar[0],), "conflicts with tail; give tail, or else length and angle")
        if self.tail is None and len(polar) < 2:
            raise problem_at((), "needs tail = [x, z], or both length and angle")
        if self.tail == self.head:
            raise problem_at(("tail",), "is at the head, which leaves no length; move it")
        self.check_bond_fits(self.full_length)
        return self

    @property
    def ends(self) -> Array:
        """The head, and then the tail."""
        angle, length, (x, z) = math.radians(self.angle or 0.0), self.length or 0.0, self.head
        return np.array([self.head, self.tail or (x + length * math.cos(angle), z + length * math.sin(angle))])

    @property
    def full_length(self) -> float:
        return self.length or math.dist(self.head, self.tail or self.head)

    def factored(self, factors: StrengthFactors, whole: float, structural: float) -> Support:
        """Active capacities are allowable ones already. `whole` divides every passive one."""
        if not self.is_passive:
            return self
        divisors = dict.fromkeys(("tensile_capacity", "head_capacity", "shear_capacity"), structural)
        divisors |= {"bond_strength": max(factors.friction, factors.cohesion), "adhesion": factors.cohesion}
        changes = {key: value / (by * whole) for key, by in divisors.items() if (value := getattr(self, key))}
        if self.interface_friction_angle:
            friction = math.tan(math.radians(self.interface_friction_angle)) / (factors.friction * whole)
            changes["interface_friction_angle"] = math.degrees(math.atan(friction))
        return self.replace(**changes)


def soil_under(ground: Array, ends: Array, slack: float) -> shapely.Geometry:
    """The ground, held level past its edges as far as these points go, and grown by `slack`."""
    points = ends.reshape(-1, 2)
    line = spanning(ground, points[:, 0].min() - 1, points[:, 0].max() + 1)
    return below(line, min(points[:, 1].min(), ground[:, 1].min()) - 1).buffer(slack, quad_segs=2)


def check_supports(supports: Sequence[Support], ground: Array, units: Units) -> None:
    """A support in the air has no bond, and one that points the wrong way would hold nothing in silence."""
    if not supports:
        return
    ends, slack = np.array([support.ends for support in supports]), ON_GROUND / units.metres
    soil, (left, right) = soil_under(ground, ends, slack), ground[[0, -1], 0]
    for index in np.flatnonzero(~shapely.covers(soil, shapely.linestrings(ends))).tolist():
        head, support = shapely.Point(ends[index, 0]), supports[index]
        if left <= head.x <= right and not soil.covers(head):
            near = shapely.shortest_line(shapely.LineString(ground), head).coords[0]
            text = f"is {math.dist(near, head.coords[0]):.3g} {units.length} off the ground, in the air; the nearest "
            raise problem_at(("supports", index, "head"), text + "point on it is [{:.6g}, {:.6g}]".format(*near))
        if left <= head.x <= right:
            x, z = shapely.shortest_line(shapely.LineString(ends[index]) - soil, head).coords[0]
            mend = "move the tail" if support.tail else "shorten it, or check its angle, which is anticlockwise from +x"
            raise problem_at(("supports", index), f"leaves the ground at ({x:.5g}, {z:.5g}); {mend}")
    for index in np.flatnonzero((ends[:, 0, 0] < left - slack) | (ends[:, 0, 0] > right + slack)).tolist():
        text = f"is off the ground, which runs from x = {left:g} to {right:g}; move it"
        raise problem_at(("supports", index, "head"), text)


def support_notices(supports: Sequence[Support], ground: Array, units: Units) -> Iterator[Notice]:
    if not supports:
        return
    ends = np.array([support.ends for support in supports])
    cover = shapely.distance(shapely.LineString(ground), shapely.points(ends[:, 0]))
    outside = (ends[:, 1, 0] < ground[0, 0] - 1e-6) | (ends[:, 1, 0] > ground[-1, 0] + 1e-6)
    is_bar = np.array([support.type == "nail" or support.is_anchor for support in supports])
    has_idle_head = np.array([each.head_capacity is not None and not each.has_bond for each in supports])
    for chosen, text in (
        (is_bar & (cover > _BEHIND_FACING / units.metres), "The head is buried, and is taken to hold as on the face"),
        (outside, "The tail is beyond the edge of the section, where the ground is taken to go on as it ends"),
        (has_idle_head, "With no interface_friction_angle or adhesion the force is constant, whatever the head holds"),
    ):
        if chosen.any():
            numbers = ", ".join(map(str, np.flatnonzero(chosen) + 1))
            yield Notice("assumption", f"{text}: support{'s' * int(chosen.sum() > 1)} {numbers}.")
