"""A road's cross-section as a template, set into the existing ground."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from geoslope.errors import InputError
from geoslope.model.schema import Array, InputModel, NonNegative, Number, Positive, problem_at
from geoslope.model.section import Section

Batter = Annotated[Number, Field(ge=0.01, le=20)]


@dataclass(frozen=True)
class Formation:
    """A level formation about x = 0, with a batter from each edge to the ground. Batters are run per unit of rise."""

    level: float
    width: float
    batter: float
    fill_batter: float = 2.0
    bench_height: float | None = None
    bench_width: float = 0.0

    def built(self, existing: Array) -> tuple[Array, dict[int, bool]]:
        """The new ground, and for the sides -1 and 1, whether the batter meets the old."""
        (left, left_meets), (right, right_meets) = (self._side(_outward(existing, sign)) for sign in (-1, 1))
        return np.vstack([(left * (-1, 1))[::-1], [0, self.level], right]), {-1: left_meets, 1: right_meets}

    def is_cut(self, existing: Array, sign: int) -> bool:
        return bool(np.interp(self.width / 2, *_outward(existing, sign).T) > self.level)

    def cut_area(self, existing: Array, sign: int) -> float:
        """What is dug out on one side of the centreline."""
        outward = _outward(existing, sign)
        line = np.vstack([[0, self.level], self._side(outward)[0]])
        gap = np.interp(line[:, 0], *outward.T) - line[:, 1]
        low, high = np.minimum(gap[:-1], gap[1:]), np.maximum(gap[:-1], gap[1:])
        crossing = np.divide(high**2, high - low, out=np.zeros_like(low), where=(low < 0) & (high > 0))
        return float(0.5 * np.diff(line[:, 0]) @ np.where(low >= 0, low + high, crossing))

    def _side(self, existing: Array) -> tuple[Array, bool]:
        """Outward from the centreline, and whether the batter met the ground."""
        offsets, ground = existing.T
        edge, far, in_cut = self.width / 2, offsets[-1], self.is_cut(existing, 1)
        corners = [(edge, self.level)]
        while corners[-1][0] < far:
            at, z = corners[-1]
            if in_cut and self.bench_height:
                crest = (at + self.bench_height * self.batter, z + self.bench_height)
                corners += [crest, (crest[0] + self.bench_width, crest[1])]
            else:
                corners.append((far, z + (far - at) / (self.batter if in_cut else -self.fill_batter)))
        # The strata under the formation need points too.
        x = np.union1d(offsets[offsets > 0], [at for at, _ in corners if at <= far])
        design, natural = np.interp(x, *np.transpose(corners)), np.interp(x, offsets, ground)
        gap = (natural - design) * (1 if in_cut else -1)
        met = np.flatnonzero((gap <= 0) & (x >= edge))
        if not met.size:
            return np.column_stack([x, design]), False
        index = met[0]
        share = gap[index - 1] / (gap[index - 1] - gap[index]) if x[index] > edge else 1.0
        daylight = x[index - 1] + share * (x[index] - x[index - 1])
        crest_point = [daylight, np.interp(daylight, x, natural)]
        return np.vstack(
            [np.column_stack([x, design])[:index], crest_point, np.column_stack([x, natural])[index:]]
        ), True


@dataclass(frozen=True, eq=False)
class Cutting:
    """A section before it is cut, the water tables that its scenarios bring, and the template."""

    existing: Section
    formation: Formation
    water_tables: Mapping[str, Array] = field(default_factory=dict)

    def is_cut(self, sign: int) -> bool:
        return self.formation.is_cut(self.existing.geometry.ground, sign)


class CutKeys(InputModel):
    """A template about x = 0 in one section."""

    width: Positive
    formation_level: Number
    fill_batter: Batter = 2.0
    bench_height: Annotated[Number, Field(ge=0.5)] | None = None
    bench_width: NonNegative | None = None

    @model_validator(mode="after")
    def _has_whole_benches(self) -> Self:
        check_bench(self.bench_height, self.bench_width)
        return self

    def cutting(self, section: Section, batter: float) -> Cutting:
        ground, edge = section.geometry.ground, self.width / 2
        if not section.layers or not ground[0, 0] < -edge < edge < ground[-1, 0]:
            raise InputError(f"A cut needs [[layers]], and ground beyond x = {-edge:g} and {edge:g}.")
        if min(zone.shape.bounds[1] for zone in section.geometry.zones) >= self.formation_level:
            raise InputError("formation_level is not above the section's bottom. Lower `bottom`.")
        formation = Formation(
            self.formation_level, self.width, batter, self.fill_batter, self.bench_height, self.bench_width or 0.0
        )
        if not any(formation.is_cut(ground, sign) for sign in (-1, 1)):
            raise InputError("formation_level is above the ground at both edges, so nothing is cut. Lower it.")
        return Cutting(section, formation)


def check_bench(height: float | None, width: float | None) -> None:
    if (height is None) != (width is None):
        raise problem_at((), "a bench needs both bench_height and bench_width")


def _outward(line: Array, sign: int) -> Array:
    return (line * (sign, 1))[::sign]
