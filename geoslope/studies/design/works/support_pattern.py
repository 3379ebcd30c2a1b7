"""Rows of supports on a face."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
import shapely
from pydantic import Field, model_validator

from geoslope.errors import Notice
from geoslope.fields import LENGTH
from geoslope.model.described import described
from geoslope.model.schema import Array, NonNegative, Number, Positive, problem_at
from geoslope.model.supports import MOST_SUPPORTS, ON_GROUND, SupportKeys, soil_under
from geoslope.model.units import Units
from geoslope.studies.design.works.base import Extent, Site, Work, edges_passed, no_face

# In degrees below the horizontal. Bars slope so that they can be grouted.
_USUAL_INCLINATIONS, _OF_BARS = {"geosynthetic": 0.0, "pile": 90.0}, 15.0
# A support that the ground cuts to less than this share of its length is left out.
_SHORTEST = 0.05

Inclination = Annotated[Number, Field(ge=-45, le=90)]
RowSpacing = Annotated[Number, Field(ge=0.1)]


class SupportPattern(SupportKeys, Work):
    table, order, unit = "supports", 2, LENGTH

    length: Positive | None = described("Length", "Of each support.", None, unit=LENGTH, is_common=True)
    inclination: Inclination | None = described(
        "Inclination",
        "Below the horizontal, into the face.",
        None,
        unit="°",
        usual="15 for bars, 0 for sheets and 90 for piles",
    )
    row_spacing: RowSpacing | None = described(
        "Height between rows", "Rows go up the face as far as its crest.", None, unit=LENGTH, is_common=True
    )
    first_row: NonNegative | None = described(
        "Lowest row", "Its height above the toe.", None, unit=LENGTH, usual="half the height between rows"
    )
    max_height: Positive | None = described(
        "No row above", "A height above the toe.", None, unit=LENGTH, usual="the crest"
    )
    heights: Annotated[tuple[NonNegative, ...], Field(min_length=1, max_length=MOST_SUPPORTS)] | None = described(
        "Or heights of the rows", "Above the toe.", None, unit=LENGTH, is_common=True
    )

    @model_validator(mode="after")
    def _has_rows(self) -> Self:
        self.check_rows()
        return self

    def check_rows(self) -> None:
        if self.length is None:
            raise problem_at(("length",), "is missing; add it")
        if (self.row_spacing is None) == (self.heights is None):
            raise problem_at((), "needs row_spacing, or heights = [...] above the toe, but not both")
        for key in ("first_row", "max_height"):
            if self.heights and getattr(self, key) is not None:
                raise problem_at((key,), "conflicts with heights; keep one")
        self.check_bond_fits(self.length)

    def extent(self, site: Site) -> Extent:
        face, slack = site.face, ON_GROUND / site.units.metres
        if face is None:
            return no_face("supports")
        heights = self._heights(face.height)
        heads = [face.at(height) for height in heights if height <= face.height + slack]
        notices = [f"{len(heights) - len(heads)} of the rows of supports would be above the crest, and are left out."]
        notices *= len(heads) < len(heights)
        heads = [head for head in heads if any(low <= head[0] <= high for low, high in site.allowed)]
        if not heads:
            return Extent(notices=[Notice("assumption", text) for text in notices])
        usual = _USUAL_INCLINATIONS.get(self.type, _OF_BARS)
        angle = math.radians(usual if self.inclination is None else self.inclination)
        along = (self.length or 0.0) * np.array([face.inward * math.cos(angle), -math.sin(angle)])
        whole = np.array([(head, head + along) for head in heads])
        lines = list(self._in_ground(whole, site.ground, slack))
        length = sum(math.dist(*ends) for ends in lines)
        if length < len(whole) * (self.length or 0.0) - slack:
            notices.append("Supports that would come out of the ground are cut short there, or left out if anchors.")
        edges, repairs = edges_passed(site.ground, whole[:, 1]), [Notice("repair", text) for text in notices]
        return Extent(length / self.spacing, len(lines) / self.spacing, lines, edges, repairs)

    def _heights(self, face: float) -> list[float]:
        if self.row_spacing is None:
            return list(self.heights or ())
        first = 0.5 * self.row_spacing if self.first_row is None else self.first_row
        return np.arange(first, min(face, self.max_height or face) + 1e-9, self.row_spacing).tolist()

    def _in_ground(self, whole: Array, ground: Array, slack: float) -> Iterator[Array]:
        soil, lines = soil_under(ground, whole, 0.5 * slack), shapely.linestrings(whole)
        for (head, tail), line, is_whole in zip(whole, lines, shapely.covers(soil, lines), strict=True):
            share = 1.0 if is_whole else (line - soil).distance(shapely.Point(head)) / line.length
            if is_whole or (share > _SHORTEST and not self.is_anchor):
                yield np.array([head, head + share * (tail - head)])

    def built(self, site: Site) -> Site:
        supports = [self.at(*ends) for ends in self.extent(site).lines]
        return replace(site, section=site.section.replace(supports=[*site.section.supports, *supports]))

    def summary(self, units: Units) -> str:
        capacity = self.tensile_capacity or self.shear_capacity
        return (
            f"{self.length:g} {units.length} long, of {capacity:g} {units.force}, "
            f"at {self.spacing:g} by {self.row_spacing:g} {units.length}"
        )
