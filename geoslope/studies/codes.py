"""Design codes, each as the load cases that it asks for. docs/reference/studies.md names the source of every number."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import Annotated, Any

from pydantic import Field

from geoslope.model.described import described
from geoslope.model.loads import Action, LineLoad, Seismic, Surcharge
from geoslope.model.materials import Material, strength_model
from geoslope.model.schema import InputModel, Number
from geoslope.model.section import Section, water_unit_weight
from geoslope.model.water.grid import Grid

Factor = Annotated[Number, Field(ge=0.5, le=5)]
# EN 1997-1:2004, table A.3.
_FAVOURABLE = {"permanent": 1.0, "variable": 0.0}


class Tbdy(InputModel):
    """TBDY 2018: the short-period design spectral acceleration, and the topographic factor."""

    sds: Annotated[Number, Field(gt=0, le=4)] = described(
        "Spectral acceleration SDS", "The design value for short periods.", unit="g", is_common=True
    )
    st: Annotated[Number, Field(ge=1, le=2)] = described(
        "Topographic factor ST", "It multiplies the coefficients.", 1.0, is_common=True
    )

    def coefficients(self) -> dict[str, Seismic]:
        kh = 0.2 * self.sds * self.st
        return {"kv down": Seismic(kh=kh, kv=0.5 * kh), "kv up": Seismic(kh=kh, kv=-0.5 * kh)}


class PartialFactors(InputModel):
    """Actions are multiplied by the first two, and strengths divided by the rest."""

    permanent: Factor = described(
        "Permanent actions",
        "It multiplies the weight of soil and water, and permanent loads.",
        1.0,
        is_common=True,
        usual="the code's, or 1",
    )
    variable: Factor = described(
        "Variable actions",
        "It multiplies traffic and other variable loads.",
        1.0,
        is_common=True,
        usual="the code's, or 1",
    )
    friction: Factor = described(
        "Friction", "It divides the tangent of the friction angle.", 1.0, is_common=True, usual="the code's, or 1"
    )
    cohesion: Factor = described(
        "Cohesion", "It divides the effective cohesion.", 1.0, is_common=True, usual="the code's, or 1"
    )
    undrained: Factor = described(
        "Undrained strength",
        "It divides the strength of a soil with no friction.",
        1.0,
        is_common=True,
        usual="the code's, or 1",
    )
    resistance: Factor = described(
        "Resistance",
        "It divides the whole shear strength, and passive supports.",
        1.0,
        is_common=True,
        usual="the code's, or 1",
    )
    supports: Factor = described("Supports", "It divides the tensile, head and shear capacities of passive ones.", 1.0)

    def applied(self, section: Section, favourable: Collection[int] = ()) -> Section:
        """The section with design values. Its factor of safety is the overdesign factor.

        `favourable` numbers the loads that hold the slope up, counting surcharges and then line loads.
        """
        factors = [self.on_load(load.action, index in favourable) for index, load in enumerate(loads_of(section))]
        return section.replace(
            materials={name: self._material(material) for name, material in section.materials.items()},
            # Soil and water come from a single source, gravity, and so take one factor.
            water=section.water.replace(
                unit_weight=self.permanent * water_unit_weight(section), grid=self._grid(section.water.grid)
            ),
            surcharges=[
                load.replace(pressure=[factor * value for value in load.pressure])
                for load, factor in zip(section.surcharges, factors, strict=False)
                if factor
            ],
            line_loads=[
                load.replace(force=factor * load.force)
                for load, factor in zip(section.line_loads, factors[len(section.surcharges) :], strict=True)
                if factor
            ],
            supports=[support.factored(self, self.resistance, self.supports) for support in section.supports],
        )

    def on_load(self, action: Action, is_favourable: bool) -> float:
        return _FAVOURABLE[action] if is_favourable else getattr(self, action)

    def _grid(self, grid: Grid | None) -> Grid | None:
        if grid is None or grid.quantity == "head":
            return grid
        return grid.replace(points=[(x, z, self.permanent * pressure) for x, z, pressure in grid.points])

    def _material(self, material: Material) -> Material:
        changes: dict[str, Any] = {"unit_weight": self.permanent * material.unit_weight}
        if material.saturated_unit_weight:
            changes["saturated_unit_weight"] = self.permanent * material.saturated_unit_weight
        if material.suction_angle:
            # The factor on water's weight is taken out again, as it must not add to the suction's strength.
            tangent = math.tan(math.radians(material.suction_angle)) / (self.friction * max(self.permanent, 1.0))
            changes["suction_angle"] = math.degrees(math.atan(tangent))
            changes["max_suction"] = material.max_suction and self.permanent * material.max_suction
        design = strength_model(material).factored(material, self)
        reduction = material.strength_reduction * self.resistance * design.reduction
        return material.replace(**changes, **design.keys, strength_reduction=reduction)


_A1, _A2 = {"permanent": 1.35, "variable": 1.5}, {"permanent": 1.0, "variable": 1.3}
_M2 = {"friction": 1.25, "cohesion": 1.25, "undrained": 1.4}
# EN 1997-1:2004, annex A: tables A.3, A.4 and A.14.
APPROACHES: dict[str, dict[str, PartialFactors]] = {
    "DA1": {"DA1-1": PartialFactors(**_A1), "DA1-2": PartialFactors(**_A2, **_M2)},
    "DA1-1": {"DA1-1": PartialFactors(**_A1)},
    "DA1-2": {"DA1-2": PartialFactors(**_A2, **_M2)},
    "DA2": {"DA2": PartialFactors(**_A1, resistance=1.1)},
    "DA3": {"DA3": PartialFactors(**_A2, **_M2)},
}


def loads_of(section: Section) -> list[Surcharge | LineLoad]:
    return [*section.surcharges, *section.line_loads]


def combinations(approach: str | None, own: PartialFactors | None) -> dict[str, PartialFactors]:
    changes = own.model_dump(exclude_unset=True) if own else {}
    named = APPROACHES[approach] if approach else {"factored": PartialFactors()}
    return {name: factors.replace(**changes) for name, factors in named.items()}
