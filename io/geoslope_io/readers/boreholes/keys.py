"""The keys of `[boreholes]`."""

from __future__ import annotations

from typing import Literal

from geoslope.model.schema import InputModel, Positive
from geoslope_io.readers.keys import Codes, Crs
from geoslope_io.readers.units import Reference

USUAL_REACH = 200.0  # metres, in either system of units


class BoreholeKeys(InputModel):
    file: str
    layer: str | None = None
    crs: Crs | None = None
    grid: Literal["national", "local", "geographic"] | None = None
    values: Literal["depth", "elevation"] = "depth"
    id: str | None = None
    collar: str | None = None
    depth: str | None = None
    water: str | None = None
    water_level: Literal["highest", "strike", "monitored", "all", "none"] = "highest"
    inclination: str | None = None
    inclination_from: Literal["horizontal", "vertical"] | None = None
    intervals: str | None = None
    sheet: str | None = None
    top: str | None = None
    base: str | None = None
    code: str | None = None
    ignore: Codes | None = None
    reach: Positive | None = None

    @property
    def reference(self) -> Reference:
        """What a column is measured from, unless it says otherwise."""
        return "level" if self.values == "elevation" else "depth"
